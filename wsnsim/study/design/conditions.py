"""The options that all runs of a study share: checked once, and kept as JSON."""

from collections.abc import Iterable

from wsnsim.model.scenario import Scenario
from wsnsim.planning.contract import Objective
from wsnsim.simulation.failures import warn_of_empty_outages
from wsnsim.simulation.settings import SimulationSettings
from wsnsim.study.packing.packed_planner import PackedPlanner, pack
from wsnsim.study.provenance import wsnsim_code
from wsnsim.study.store.manifest import Conditions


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
        simulation=simulation.as_stored(),
        react_with=None if reacting is None else reacting.source,
        code=wsnsim_code(),
    )
    return conditions, reacting
