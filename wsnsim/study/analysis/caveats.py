"""How the runs of a study went, and what in that limits trust in its verdict."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from wsnsim.report.text.wording import counted, listed
from wsnsim.study.analysis.groups import Group, finished_runs
from wsnsim.study.store.manifest import FAILURE_SPAN, Conditions, Manifest
from wsnsim.study.store.record import Record

_EFFECTS_OF_LIMITS = {
    "time limit": "their results depend on the machine",
    "size limit": "no plan can hold more periods, so raise period_hours to see further",
    "period limit": "their lifetime has no bound, so raise periods to see further",
}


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
    lines += _on_reactions(groups)
    lines += _on_failure_span(groups[0].conditions, runs)
    lines += _on_limits(groups)
    if counts.pending:
        lines.append(f"Runs still to be made: {counts.pending:,}.")
    return lines


def impossibility_lines(groups: Sequence[Group]) -> list[str]:
    """A line if some runs are not physically possible, with where they are and the first reason."""
    impossible = [(group.case.name, run) for group in groups for run in group.runs.values() if run.impossibilities]
    if not impossible:
        return []
    count = f"{len(impossible):,} of {len(finished_runs(groups)):,} runs"
    places = listed(list(dict.fromkeys(name for name, _ in impossible)), most=3)
    _, first = impossible[0]
    return [f"Not physically possible: {count}, on {places}. {first.impossibilities[0]}"]


def _on_limits(groups: Sequence[Group]) -> list[str]:
    """The lines that say what a horizon or a limit cut short."""
    runs = finished_runs(groups)
    lines = []
    open_ended = sum(run.lifetime_is_at_least for run in finished_runs(group for group in groups if group.by_lifetime))
    if open_ended:
        lines.append(
            f"{open_ended:,} of {len(runs):,} runs were still on target at their horizon, so the ranking may not hold."
        )
    if any(group.runs and group.case.every_sensor_reports and not group.by_lifetime for group in groups):
        lines.append(
            "No sensor died, so this says nothing of who lasts longest. Raise periods, or use the lifetime objective."
        )
    stopped_by = Counter(run.planned["stopped_by"] for run in runs)
    for limit, effect in _EFFECTS_OF_LIMITS.items():
        if stopped_by[limit]:
            lines.append(f"The {limit} cut {stopped_by[limit]:,} of {len(runs):,} searches; {effect}.")
    if stopped := sum(run.simulated.get("ended_by") == "period limit" for run in runs):
        lines.append(f"A limit on periods stopped {stopped:,} of {len(runs):,} simulations; see --max-periods.")
    return lines


def _on_reactions(groups: Sequence[Group]) -> list[str]:
    """A line if some variants reacted to failures while others kept a plan that was made before them."""
    if "failures" not in groups[0].conditions.simulation:
        return []
    finished = [group for group in groups if group.runs]
    keeping = [group for group in finished if _kept_its_plan(group.ranked[0])]
    if not keeping or len(keeping) == len(finished):
        return []
    names = listed(list(dict.fromkeys(group.variant.label for group in keeping)))
    return [f"The plans of {names} were kept as made, while the others reacted to failures; see --react."]


def _kept_its_plan(run: Record) -> bool:
    return not run.is_protocol and run.simulated.get("react") == "keep"


def _on_failure_span(conditions: Conditions, runs: Sequence[Record]) -> list[str]:
    """A line on when a share of the sensors failed, if the objective gives the runs no common length."""
    if not runs or not conditions.fails_a_share or conditions.objective != "lifetime":
        return []
    if FAILURE_SPAN not in conditions.simulation:
        return ["This study spread the failures over each plan's own length, so the planners met different ones."]
    spans = {run.failure_periods or 0 for run in runs}
    length = f" ({counted(spans.pop(), 'period')})" if len(spans) == 1 else ""
    span = (
        "lifetime bound" if all("lifetime_bound" in run.planned for run in runs) else "lifetime bound or else periods"
    )
    return [
        f"One seed gives all planners the same failures, spread over the scenario's {span}{length}. "
        "A run that ends sooner meets fewer of them."
    ]


def _on_confirmation(runs: Sequence[Record], counts: RunCounts) -> list[str]:
    """The lines that say whether the simulations found what the planners promised."""
    lines = []
    if counts.broken:
        lines.append(f"{counts.broken:,} of {len(runs):,} plans broke in simulation.")
    plans = [run for run in runs if not run.is_protocol]
    differing = sum(not run.confirmed and not _broke(run) for run in plans)
    if plans and all(run.confirmed and not run.impossibilities for run in plans):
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
