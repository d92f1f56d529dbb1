"""Turns what the user asked for into the list of runs, refusing bad input before any is made."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from numbers import Integral
from typing import NamedTuple

from wsnsim.errors import InputError
from wsnsim.model.scenario import Scenario
from wsnsim.planning.contract import Objective
from wsnsim.planning.settings import check_search
from wsnsim.simulation.settings import SimulationSettings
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
    simulation: SimulationSettings,
    overrides: Mapping[str, object] | None = None,
    vary: Mapping[str, object] | None = None,
    topologies: int | None = None,
) -> Design:
    """List a run for every scenario, planner, parameter value and seed.

    `overrides` are for the scenarios that are given by name or file.
    """
    check_search(objective=objective, time_limit=time_limit, reserve=reserve)
    seeds = seed_list(seeds)
    sweep = checked_sweep(vary, topologies)
    if sweep:
        check_size(sweep.size * len(seeds))
        cases = sweep_cases(scenarios, overrides or {}, sweep)
    else:
        cases = load_cases(scenarios, overrides)
    named_planners = name_planners(planners)
    if not cases or not named_planners:
        missing = "planners" if cases else "scenarios"
        raise InputError(f"the study has no {missing}. Name at least one.")
    variants = cross(named_planners, params, time_limit)
    check_size(len(cases) * len(variants) * len(seeds))

    one_layout_each = {(case.base_name, case.varied): scenario for case, scenario in cases.items()}
    conditions, reacting = set_conditions(one_layout_each.values(), objective, reserve, simulation)
    cells = [Cell(case=case, variant=variant, seeds=seeds) for case in cases for variant in variants]
    manifest = Manifest(format=FORMAT, conditions=conditions, cells=cells)
    packed_planners = [named.packed for named in named_planners]
    if reacting is not None:
        packed_planners.append(reacting)
    return Design(manifest, cases, packed_planners)


def seed_list(seeds: int | Iterable[int]) -> list[int]:
    """The seeds of a study, each once, from their number or from a list of them."""
    listed = []
    if isinstance(seeds, Integral):
        check_size(int(seeds))
        listed = list(range(int(seeds)))
    elif isinstance(seeds, Iterable):
        listed = list(islice(seeds, MAX_RUNS + 1))  # Enough to refuse an endless iterator as too large.
    all_valid = all(isinstance(seed, Integral) and seed >= 0 for seed in listed)
    if not listed or not all_valid:
        raise InputError(
            f"seeds = {seeds!r} is not valid. Give how many, 1 or more, or a list of whole numbers from 0."
        )
    return list(dict.fromkeys(map(int, listed)))
