"""The options that all runs share: checked once, kept as JSON, and turned back into keywords for each run."""

import inspect
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic_core import PydanticSerializationError, to_jsonable_python

from wsnsim.errors import InputError, suggestion
from wsnsim.model.scenario import Scenario
from wsnsim.planning.contract import Objective
from wsnsim.running.options import dry_run, without_reactions
from wsnsim.simulation.failures import Failures
from wsnsim.simulation.simulate import simulate
from wsnsim.study.packing.packed_planner import PackedPlanner, pack
from wsnsim.study.provenance import wsnsim_code
from wsnsim.study.store.manifest import Conditions

_DEFAULTS = {
    name: parameter.default
    for name, parameter in inspect.signature(simulate).parameters.items()
    if parameter.kind is parameter.KEYWORD_ONLY and name not in ("seed", "trace", "on_progress")
}


def set_conditions(
    scenarios: Iterable[Scenario], objective: Objective, reserve: float, simulation: Mapping[str, Any]
) -> tuple[Conditions, list[PackedPlanner]]:
    """Also returns the planner that reacts to failures, if one is named."""
    for name in simulation.keys() - _DEFAULTS.keys():
        raise InputError(f"a study has no option {name!r}. {suggestion(name, [*_DEFAULTS, 'seeds', 'workers'])}")
    # Spelling out a default must not make a run a different one.
    given = {name: value for name, value in simulation.items() if value != _DEFAULTS[name] and value != Failures()}
    packed_planners = []
    if "react_with" in given:
        plugin, packed = pack(given.pop("react_with"))
        plugin.settings(given.get("react_params"))
        packed_planners.append(packed)
    for scenario in scenarios:
        _try_out(scenario, given)
    try:
        kept = to_jsonable_python(given, fallback=lambda number: number.item())
    except (PydanticSerializationError, AttributeError):
        raise InputError(f"the options {given!r} cannot be kept in a study's files. Give numbers or text.") from None
    reacting_origin = packed_planners[0].source if packed_planners else None
    code = wsnsim_code()
    return Conditions(
        objective=objective, reserve=reserve, simulation=kept, react_with=reacting_origin, code=code
    ), packed_planners


def simulation_keywords(conditions: Conditions) -> dict[str, Any]:
    keywords: dict[str, Any] = dict(conditions.simulation)
    if "failures" in keywords:
        keywords["failures"] = Failures(**keywords["failures"])
    return keywords


def _try_out(scenario: Scenario, keywords: Mapping[str, Any]) -> None:
    """Refuse a bad option now, and not once for every run. Who reacts differs from run to run, and is left out."""
    dry_run(scenario, without_reactions(keywords))
