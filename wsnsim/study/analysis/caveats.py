"""How the runs of a study went, and what in that limits trust in its verdict."""

from collections.abc import Sequence
from typing import NamedTuple

from wsnsim.study.analysis.groups import Group, finished_runs
from wsnsim.study.store.manifest import Manifest
from wsnsim.study.store.record import Record


class RunCounts(NamedTuple):
    finished: int
    failed: int
    broken: int
    """Finished runs whose plan broke in simulation."""
    unexplained: int
    """Finished runs whose plan held, yet whose simulation disagrees with the planner for no stated cause."""
    pending: int


def count_runs(manifest: Manifest, groups: Sequence[Group]) -> RunCounts:
    runs = finished_runs(groups)
    failed = sum(group.failed for group in groups)
    total = sum(len(cell.seeds) for cell in manifest.cells)
    return RunCounts(
        finished=len(runs),
        failed=failed,
        broken=sum(_broke(run) for run in runs),
        unexplained=sum(run.unexplained for run in runs),
        pending=total - len(runs) - failed,
    )


def caveats(groups: Sequence[Group], counts: RunCounts) -> list[str]:
    """The lines of the verdict that follow its findings."""
    runs = finished_runs(groups)
    lines = []
    if counts.failed:
        ended = counts.failed + counts.finished
        lines.append(f"{counts.failed:,} of {ended:,} runs failed. The figures leave out failed runs.")
    lines += _on_confirmation(runs, counts)
    open_ended = sum(run.lifetime_is_at_least for run in runs)
    if open_ended and groups[0].by_lifetime:
        lines.append(
            f"{open_ended:,} of {len(runs):,} runs were still on target at their horizon, so the ranking may not hold."
        )
    cut = sum(run.planned["stopped_by"] == "time limit" for run in runs)
    if cut:
        lines.append(f"The time limit cut {cut:,} of {len(runs):,} searches; their results depend on the machine.")
    if counts.pending:
        lines.append(f"Runs still to be made: {counts.pending:,}.")
    return lines


def _on_confirmation(runs: Sequence[Record], counts: RunCounts) -> list[str]:
    """The lines that say whether the simulations found what the planners promised."""
    lines = []
    if counts.broken:
        lines.append(f"{counts.broken:,} of {len(runs):,} plans broke in simulation.")
    plans = [run for run in runs if not run.is_protocol]
    differing = sum(not run.confirmed and not _broke(run) for run in plans)
    if plans and all(run.confirmed for run in plans):
        lines.append("The simulation confirmed every plan.")
    elif differing:
        lines.append(f"In {differing:,} of {len(runs):,} runs the simulated figures differ from the planned ones.")
    if len(plans) < len(runs):
        lines.append(
            "Protocols make no plan to confirm, and ran in the packet engine. Upper bounds are those of plans."
        )
    if counts.unexplained:
        lines.append(
            f"Nothing explains the difference in {counts.unexplained:,} of them, so this is a fault in wsnsim."
        )
    return lines


def _broke(run: Record) -> bool:
    return bool(run.simulated["violations"])
