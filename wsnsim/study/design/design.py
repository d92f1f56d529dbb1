"""Turns what the user asked for into the list of runs, refusing bad input before any is made."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

from wsnsim.errors import InputError
from wsnsim.model.scenario import Scenario
from wsnsim.planning.contract import Objective
from wsnsim.planning.make_plan import check_options
from wsnsim.study.design.cases import Scenarios, load_cases
from wsnsim.study.design.conditions import set_conditions
from wsnsim.study.design.grid import MAX_RUNS, Planners, check_size, cross, name_planners
from wsnsim.study.design.sweep import checked_sweep, sweep_cases
from wsnsim.study.packing.packed_planner import PackedPlanner
from wsnsim.study.store.manifest import FORMAT, Case, Cell, Manifest


class Design(NamedTuple):
    """A manifest with the scenarios and planners that it names."""

    manifest: Manifest
    scenarios: Mapping[Case, Scenario]
    packed_planners: Sequence[PackedPlanner]


def design_study(
    scenarios: Scenarios,
    planners: Planners,
    *,
    seeds: int | Iterable[int],
    params: Mapping[str, object],
    time_limit: float | None,
    objective: Objective,
    reserve: float,
    simulation: Mapping[str, Any],
    overrides: Mapping[str, object] | None = None,
    vary: Mapping[str, object] | None = None,
    topologies: int | None = None,
) -> Design:
    """`overrides` are for the scenarios that are given by name or file."""
    check_options(seed=0, time_limit=time_limit, objective=objective, reserve=reserve)
    seeds = seed_list(seeds)
    if sweep := checked_sweep(vary, topologies):
        check_size(sweep.size * len(seeds))
    cases = sweep_cases(scenarios, overrides or {}, sweep) if sweep else load_cases(scenarios, overrides)
    named_planners = name_planners(planners)
    if not cases or not named_planners:
        raise InputError(f"the study has no {'planners' if cases else 'scenarios'}. Name at least one.")
    variants = cross(named_planners, params, time_limit)
    check_size(len(cases) * len(variants) * len(seeds))
    one_layout_each = {(case.base_name, case.varied): scenario for case, scenario in cases.items()}
    conditions, reacting = set_conditions(one_layout_each.values(), objective, reserve, simulation)
    cells = [Cell(case=case, variant=variant, seeds=seeds) for case in cases for variant in variants]
    manifest = Manifest(format=FORMAT, conditions=conditions, cells=cells)
    return Design(manifest, cases, [*(named.packed for named in named_planners), *reacting])


def seed_list(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, Integral):
        check_size(int(seeds))
        seeds = range(int(seeds)) or seeds
    if isinstance(seeds, Iterable):
        listed = [seed for seed, _ in zip(seeds, range(MAX_RUNS + 1), strict=False)]
        if listed and all(isinstance(seed, Integral) and seed >= 0 for seed in listed):
            return list(dict.fromkeys(map(int, listed)))
    raise InputError(f"seeds = {seeds!r} is not valid. Give how many, 1 or more, or a list of whole numbers from 0.")
