"""The paper's experiments as one study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wsnsim.planning.make_plan import check_options
from wsnsim.study.design.cases import load_cases
from wsnsim.study.design.conditions import set_conditions
from wsnsim.study.design.design import Design, seed_list
from wsnsim.study.design.grid import check_size, name_planners
from wsnsim.study.paper.published import INSTANCES, SWEEPS
from wsnsim.study.store.manifest import FORMAT, Cell, Manifest

SWEPT_INSTANCE = "60x6"
EA, GRASP, ILP = "ea", "grasp-r", "ilp"
PAPER_SEEDS = 30
PUBLISHED = "published"
"""The planners' parameter that turns off every departure from the paper."""


@dataclass(frozen=True)
class Form:
    """How much of the paper to repeat."""

    seeds: int
    ilp_seconds: float
    values: Mapping[str, Sequence[float]]
    """For each parameter of Tables I to III, the rows to make."""
    instances: Sequence[str]
    """The lines of Tables IV and V to make."""
    ea_seeds: int = PAPER_SEEDS
    """For `ea` in Tables IV and V, since the paper's main claim is about the best of that many runs."""


FULL = Form(PAPER_SEEDS, 60, {sweep.parameter: tuple(sweep.rows) for sweep in SWEEPS}, tuple(INSTANCES))
QUICK = Form(
    seeds=3,
    ilp_seconds=5,
    values={"generations": (30, 100, 200), "population": (10, 40, 80), "local_search": (0.0, 0.2, 0.9)},
    instances=("40x4", "50x5", "60x6", "100x7"),
)


def design_reproduction(form: Form) -> Design:
    """Each heuristic runs as published and with wsnsim's defaults. The exact solver runs once on each instance."""
    check_options(seed=0, time_limit=form.ilp_seconds, objective="energy", reserve=0)
    seeds, ea_seeds = seed_list(form.seeds), seed_list(form.ea_seeds)
    scenarios = load_cases(dict.fromkeys([*form.instances, SWEPT_INSTANCE]).keys())
    cases = {case.name: case for case in scenarios}
    named_planners = ea, grasp, ilp = name_planners([EA, GRASP, ILP])
    methods: list[dict[str, object]] = [{PUBLISHED: True}, {}]
    contest = [
        (named.variant(method, None, method), own)
        for method in methods
        for named, own in ((ea, ea_seeds), (grasp, seeds))
    ]
    contest.append((ilp.variant({}, form.ilp_seconds), [0]))
    cells = [Cell(case=cases[name], variant=variant, seeds=own) for name in form.instances for variant, own in contest]
    swept = [method | {key: value} for method in methods for key, values in form.values.items() for value in values]
    cells += [Cell(case=cases[SWEPT_INSTANCE], variant=ea.variant(each, None, each), seeds=seeds) for each in swept]
    check_size(sum(len(cell.seeds) for cell in cells))
    conditions, _ = set_conditions(scenarios.values(), "energy", 0.0, {})
    manifest = Manifest(format=FORMAT, conditions=conditions, cells=cells)
    return Design(manifest, scenarios, [named.packed for named in named_planners])
