"""The paper's experiments as one study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wsnsim.planning.settings import check_search
from wsnsim.simulation.settings import SimulationSettings
from wsnsim.study.design.cases import load_cases
from wsnsim.study.design.conditions import set_conditions
from wsnsim.study.design.design import Design, seed_list
from wsnsim.study.design.grid import NamedPlanner, check_size, name_planners
from wsnsim.study.paper.published import INSTANCES, PARAMETER_TABLES
from wsnsim.study.store.manifest import FORMAT, Case, Cell, Manifest

TUNING_INSTANCE = "60x6"
"""The instance on which Tables I to III vary the parameters."""
EA = "ea"
GRASP = "grasp-r"
ILP = "ilp"
PAPER_SEEDS = 30
PUBLISHED = "published"
"""The planners' parameter that turns off every departure from the paper."""
_METHODS: tuple[dict[str, object], ...] = ({PUBLISHED: True}, {})
"""The parameters of a heuristic as published, and with wsnsim's defaults."""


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


FULL = Form(
    seeds=PAPER_SEEDS,
    ilp_seconds=60,
    values={table.parameter: tuple(table.rows) for table in PARAMETER_TABLES},
    instances=tuple(INSTANCES),
)
QUICK = Form(
    seeds=3,
    ilp_seconds=5,
    values={"generations": (30, 100, 200), "population": (10, 40, 80), "local_search": (0.0, 0.2, 0.9)},
    instances=("40x4", "50x5", "60x6", "100x7"),
)


def design_reproduction(form: Form) -> Design:
    """The runs of a reproduction.

    Each heuristic runs as published and with wsnsim's defaults. The exact solver runs once on each instance.
    """
    check_search(time_limit=form.ilp_seconds)
    seeds = seed_list(form.seeds)
    ea_seeds = seed_list(form.ea_seeds)
    scenarios = load_cases([*form.instances, TUNING_INSTANCE])
    cases = {case.name: case for case in scenarios}
    named_planners = name_planners([EA, GRASP, ILP])
    ea, grasp, ilp = named_planners
    entrants = []
    for method in _METHODS:
        entrants.append((ea.variant(method, None, shown=method), ea_seeds))
        entrants.append((grasp.variant(method, None, shown=method), seeds))
    entrants.append((ilp.variant({}, form.ilp_seconds), [0]))
    cells = []
    for name in form.instances:
        cells += [Cell(case=cases[name], variant=variant, seeds=own_seeds) for variant, own_seeds in entrants]
    cells += _parameter_cells(form, cases[TUNING_INSTANCE], ea, seeds)
    check_size(sum(len(cell.seeds) for cell in cells))
    conditions, _ = set_conditions(scenarios.values(), "energy", 0.0, SimulationSettings())
    manifest = Manifest(format=FORMAT, conditions=conditions, cells=cells)
    return Design(manifest, scenarios, [named.packed for named in named_planners])


def _parameter_cells(form: Form, case: Case, ea: NamedPlanner, seeds: list[int]) -> list[Cell]:
    """The runs for Tables I to III, which each vary one parameter of `ea`."""
    cells = []
    for method in _METHODS:
        for parameter, values in form.values.items():
            for value in values:
                params = method | {parameter: value}
                cells.append(Cell(case=case, variant=ea.variant(params, None, shown=params), seeds=seeds))
    return cells
