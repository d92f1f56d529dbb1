"""`simulate_protocol`: checks its arguments, runs a protocol and returns what was recorded."""

import logging
import math
import time
from collections.abc import Callable, Mapping

from wsnsim.errors import InputError, PlannerError
from wsnsim.model.mote_energy import duty_cycled
from wsnsim.model.scenario import Scenario
from wsnsim.planning.contract import Objective
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.simulation.checks import whole_number
from wsnsim.simulation.failures import Failures, checked_failures, draw_failures
from wsnsim.simulation.nodes.coverage import coverage_of
from wsnsim.simulation.protocol.simulator import ProtocolSimulator
from wsnsim.simulation.result import Result
from wsnsim.simulation.simulate import period_limit, warn_of_limit
from wsnsim.simulation.trace import TraceFile, open_trace

MOST_FRAMES = 3_000_000
"""A few minutes of simulation. A run to the end of the network's life stops here, unless the caller sets a limit."""


def simulate_protocol(
    scenario: Scenario,
    plugin: Plugin,
    params: Mapping[str, object] | None,
    objective: Objective,
    *,
    seed: int = 0,
    run_on: bool = False,
    max_periods: int | None = None,
    failures: Failures | None = None,
    trace: TraceFile | None = None,
    on_progress: Callable[[float], None] | None = None,
    **for_plans: object,
) -> Result:
    """For the scenario's periods or, under the lifetime objective, until nothing reaches a sink.

    The keywords are those of `simulate`. A study gives all its runs the same, so those for plans are passed over.
    """
    check_protocol(scenario, plugin)
    if for_plans.get("react", "keep") != "keep":
        logging.getLogger("wsnsim").warning("protocol %r reacts by its own rules: --react is for plans.", plugin.name)
    seed, settings = whole_number("the seed", seed), plugin.settings(params)
    periods = 0 if objective == "lifetime" else scenario.periods
    limit = period_limit(scenario, scenario.periods, "flow", max_periods)  # MOST_FRAMES limits the traffic.
    if periods and not run_on:
        limit = min(limit, periods)
    coverage_of(scenario)  # Built here with the links, so that the clock below leaves them out.

    started = time.perf_counter()
    drawn = draw_failures(scenario, checked_failures(failures), scenario.periods, seed)
    with open_trace(trace, scenario) as tracing:
        simulator = ProtocolSimulator(scenario, plugin, settings, drawn, seed, tracing)
        try:
            ending = simulator.run(
                periods, limit, MOST_FRAMES if max_periods is None else math.inf, on_progress or (lambda _: None)
            )
        except PlannerError as error:
            cause = error.__cause__  # SimPy raises a copy of what passes through a process, with the first as cause.
            first = cause if isinstance(cause, PlannerError) and cause.args == error.args else error
            raise first from first.__cause__
    result = simulator.result(ending, started)
    if ending == "period limit" and max_periods is None:
        warn_of_limit(result.periods)
    if result.protocol and not result.protocol.working.any():
        logging.getLogger("wsnsim").warning(
            "protocol %r put no sensor to work. A sensor covers points only after node.start_sensing().", plugin.name
        )
    return result


def check_protocol(scenario: Scenario, plugin: Plugin) -> None:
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
