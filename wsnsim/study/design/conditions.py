"""The options that all runs of a study share: checked once, and kept as JSON."""

from collections.abc import Iterable

from pydantic import JsonValue

from wsnsim.model.scenario import Scenario
from wsnsim.planning.contract import Objective
from wsnsim.simulation.failures import warn_of_empty_outages
from wsnsim.simulation.settings import SimulationSettings
from wsnsim.study.packing.packed_planner import PackedPlanner, pack
from wsnsim.study.provenance import wsnsim_code
from wsnsim.study.store.manifest import FAILURE_SPAN, REACT_BY_KIND, Conditions


def set_conditions(
    scenarios: Iterable[Scenario], objective: Objective, reserve: float, simulation: SimulationSettings
) -> tuple[Conditions, PackedPlanner | None]:
    """The study's conditions, and the planner that reacts to failures if one is named.

    A bad option is refused now, and not once for every run.
    """
    reacting = None
    if simulation.react_with is not None:
        plugin, reacting = pack(simulation.react_with)
        plugin.settings(simulation.react_params)
    for scenario in scenarios:
        simulation.check_fit(scenario)
        warn_of_empty_outages(scenario, simulation.failures)
    conditions = Conditions(
        objective=objective,
        reserve=reserve,
        simulation=_stored(simulation, objective),
        react_with=None if reacting is None else reacting.source,
        code=wsnsim_code(),
    )
    return conditions, reacting


def _stored(simulation: SimulationSettings, objective: Objective) -> dict[str, JsonValue]:
    """The simulation's options, with the rules for failures spelt out. Studies saved by 0.1.0 had other rules."""
    stored = simulation.as_stored()
    if simulation.failures:
        stored.setdefault("react", REACT_BY_KIND)
    if simulation.failures.share:
        stored[FAILURE_SPAN] = "lifetime bound" if objective == "lifetime" else "periods"
    return stored


def simulation_under(conditions: Conditions) -> SimulationSettings:
    """The settings that a study's runs had, whichever release saved it."""
    stored = {"react": "keep", **conditions.simulation}
    stored.pop(FAILURE_SPAN, None)
    if stored["react"] == REACT_BY_KIND:
        del stored["react"]
    return SimulationSettings.from_stored(stored)
