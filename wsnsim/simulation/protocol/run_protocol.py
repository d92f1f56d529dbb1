"""`simulate_protocol`: runs a protocol on every sensor, and returns what was recorded."""

import logging
import math
import time
from collections.abc import Callable

from wsnsim.errors import InputError, PlannerError
from wsnsim.model.mote import duty_cycled
from wsnsim.model.scenario import Scenario
from wsnsim.planning.make_plan import scenario_bound
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.settings import PlanSettings
from wsnsim.simulation.failures import draw_failures, failure_span
from wsnsim.simulation.nodes.coverage import coverage_of
from wsnsim.simulation.nodes.per_scenario import once_per_scenario
from wsnsim.simulation.protocol.simulator import ProtocolSimulator
from wsnsim.simulation.result import Result
from wsnsim.simulation.settings import SimulationSettings
from wsnsim.simulation.simulate import default_period_limit, warn_of_default_limit
from wsnsim.simulation.trace import open_trace

MOST_FRAMES = 3_000_000
"""A few minutes of simulation. A run to the end of the network's life stops here, unless the caller sets a limit."""


def simulate_protocol(
    scenario: Scenario,
    planning: PlanSettings,
    settings: SimulationSettings,
    on_progress: Callable[[float], None] | None = None,
) -> Result:
    """Run a protocol for the scenario's periods or, under the lifetime objective, until nothing reaches a sink.

    A study gives all its runs the same settings, so the engine and the reaction, which are for plans, are passed over.
    """
    plugin = planning.plugin
    log = logging.getLogger("wsnsim")
    if settings.reaction != "keep":
        log.warning("protocol %r reacts by its own rules: --react is for plans.", plugin.name)
    periods = 0 if planning.objective == "lifetime" else scenario.periods
    # The default limit is the flow engine's, since MOST_FRAMES limits the traffic.
    limit = settings.max_periods or default_period_limit(scenario, periods, "flow")
    most_frames = MOST_FRAMES if settings.max_periods is None else math.inf
    if periods and not settings.run_on:
        limit = min(limit, periods)
    coverage_of(scenario)  # Built here with the links, so that the clock below leaves them out.
    failure_periods = settings.failure_periods or periods
    if settings.failures.share and not failure_periods:
        failure_periods = _lifetime_failure_span(scenario)

    started = time.perf_counter()
    drawn = draw_failures(scenario, settings.failures, failure_periods, settings.seed)
    with open_trace(settings.trace, scenario) as trace:
        simulator = ProtocolSimulator(scenario, plugin, planning.all_params(), drawn, settings.seed, trace)
        try:
            ending = simulator.run(periods, limit, most_frames, on_progress or _ignore_progress)
        except PlannerError as error:
            original = _original_of(error)
            raise original from original.__cause__
    result = simulator.result(ending, started)
    if ending == "period limit" and result.periods < limit:
        log.warning(
            "the run stopped after %s periods at the limit of %s frames, while the network still reached a sink. "
            "Set --max-periods (max_periods in Python) to lift that limit.",
            f"{result.periods:,}",
            f"{MOST_FRAMES:,}",
        )
    else:
        warn_of_default_limit(result, settings)
    assert result.protocol is not None
    if not result.protocol.working.any():
        log.warning(
            "protocol %r put no sensor to work. A sensor covers points only after node.start_sensing().", plugin.name
        )
    return result


@once_per_scenario
def _lifetime_failure_span(scenario: Scenario) -> int:
    """The bound is worked out in full, or else the failures would depend on a time limit."""
    return failure_span(scenario, scenario_bound(scenario, reserve=0.0).bound.periods)


def _ignore_progress(done: float) -> None:
    pass


def _original_of(error: PlannerError) -> PlannerError:
    """The error as it was first raised. SimPy raises a copy of what passes through a process, caused by the first."""
    cause = error.__cause__
    if isinstance(cause, PlannerError) and cause.args == error.args:
        return cause
    return error


def check_protocol(scenario: Scenario, plugin: Plugin) -> None:
    """Refuse a scenario that no protocol can run on."""
    if duty_cycled(scenario.energy):
        raise InputError(
            f"protocol {plugin.name!r} switches its radio itself, and cannot run with mac.check_interval_ms. "
            "Choose a planner, or set that key to 0. A working mote then lasts only days, so keep period_hours short."
        )
    if not scenario.link_model.has_routing:
        raise InputError(
            f"protocol {plugin.name!r} needs links for its messages, and radio.routing = false leaves none. "
            "Remove that key, or choose a planner."
        )
