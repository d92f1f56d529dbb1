"""Writes the exact model for another solver."""

import tempfile
from pathlib import Path

import highspy

import wsnsim
from wsnsim_planners.linear.model import KINDS, Model, Rows
from wsnsim_planners.linear.solver import Solver
from wsnsim_planners.search.state import overriding_value


def check_name(file: str) -> None:
    if Path(file).suffix not in (".mps", ".lp"):
        raise wsnsim.InputError(f"'ilp': parameter write = {file!r} names no format. End the name with .mps or .lp.")


def write_model(model: Model, cuts: Rows, file: str) -> None:
    """Write a model with one objective for both criteria: weight × uncovered point-periods + mAh.

    The weight is more than the charge of any plan, so coverage comes first.
    """
    problem = model.problem
    periods = problem.task.periods
    sleeping_mah = problem.sleeping_mah(periods)
    weight = float(round(overriding_value(problem) / problem.scale + sleeping_mah + 1))
    solver = Solver(model.upper_bounds(), *model.constraints(cuts, None))
    solver.minimise(weight * model.uncovered() + model.energy() / problem.scale)
    solver.require_whole(model.whole_width)
    solver.highs.changeObjectiveOffset(weight * problem.hopeless_points * periods + sleeping_mah)
    for column, name in enumerate(_names(model)):
        solver.highs.passColName(column, name)
    _save(solver, file)


def _save(solver: Solver, file: str) -> None:
    """Write to a scratch file and then rename it, so that a failure leaves no half-written file."""
    path = Path(file)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            scratch = Path(folder, f"wsnsim{path.suffix}")
            if solver.highs.writeModel(str(scratch)) == highspy.HighsStatus.kError:
                raise OSError(0, "HiGHS could not write it")
            scratch.replace(path)
    except OSError as error:
        raise wsnsim.InputError(f"{file}: cannot write it ({error.strerror}). Choose another place.") from error


def _names(model: Model) -> list[str]:
    """Name each column, as in `parent_t2_7_sink`.

    Sensors are numbered from 1, in file order. Their ids are not used, because the formats allow few characters.
    """
    problem = model.problem
    sensors = [str(number) for number in range(1, model.sensor_count + 1)]
    groups = [str(number) for number in range(1, model.sizes["hole"] + 1)]
    nodes = [*sensors, "sink"]
    ends = zip(problem.sender.tolist(), problem.receiver.tolist(), strict=True)
    links = [f"{nodes[sender]}_{nodes[receiver]}" for sender, receiver in ends]
    items = {"parent": links, "relayed": links, "on": sensors, "wake": sensors, "hole": groups}
    names = []
    for t in range(1, model.rows + 1):
        for kind in KINDS:
            names += [f"{kind}_t{t}_{item}" for item in items[kind]]
    names += [f"used_{sensor}" for sensor in sensors]
    for t in range(1, model.rows + 1):
        names += [f"lasting_t{t}_{sensors[sensor]}" for sensor in model.sleepers.limited]
    for kind in ("dry", "unpaid"):
        names += [f"{kind}_{sensors[sensor]}" for sensor in model.sleepers.drainable]
    return names
