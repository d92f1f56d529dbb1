"""The runs of each variant on each scenario. In a sweep, every layout at every setting is a scenario of its own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from wsnsim.report.text.left_out import LeftOut
from wsnsim.study.analysis.gaps import Gaps, Yardstick
from wsnsim.study.analysis.limits import with_limits
from wsnsim.study.analysis.ranking import Rank, Ranking, ranking_for
from wsnsim.study.analysis.samples import Mean, Samples
from wsnsim.study.store.manifest import Case, Cell, Conditions, Manifest, RunSpec, Variant
from wsnsim.study.store.record import Record
from wsnsim.study.store.rows import Row, RowMaker


@dataclass(frozen=True, eq=False)
class Group:
    """The runs of one variant on one scenario that have ended."""

    case: Case
    variant: Variant
    conditions: Conditions
    runs: dict[int, Record]
    """Those that finished, by seed."""
    failed: int
    ranking: Ranking
    yardstick: Yardstick | None
    """None when no run on this scenario finished."""
    row_maker: RowMaker

    def with_seeds(self, seeds: Iterable[int]) -> "Group":
        """The same group with only some of its finished runs."""
        return replace(self, runs={seed: self.runs[seed] for seed in seeds})

    @cached_property
    def _rows(self) -> dict[int, Row]:
        """The figures of each finished run, by seed."""
        rows = {}
        for seed, record in self.runs.items():
            spec = RunSpec(self.case, self.variant, seed, self.conditions)
            rows[seed] = with_limits(self.row_maker.row(spec, record), spec, record)
        return rows

    @cached_property
    def samples(self) -> Samples:
        """The finished runs, with each seed as a sample."""
        return Samples({seed: [row] for seed, row in self._rows.items()})

    @property
    def lifetime(self) -> Mean:
        """The mean lifetime, in periods."""
        return self.samples.mean("lifetime_periods")

    @property
    def seconds(self) -> Mean:
        """The mean planning time."""
        return self.samples.mean("plan_seconds")

    @property
    def by_lifetime(self) -> bool:
        return self.ranking.by_lifetime

    @property
    def is_protocol(self) -> bool:
        return any(run.is_protocol for run in self.runs.values())

    @property
    def left_out(self) -> LeftOut | None:
        """What the lifetimes on this scenario leave out. None if no run tells."""
        for run in self.runs.values():
            figures = run.simulated
            if "unreachable_sensors" in figures:
                case = self.case
                return LeftOut(figures["unreachable_sensors"], case.sensors, figures["uncoverable_points"], case.points)
        return None

    @cached_property
    def ranks(self) -> dict[int, Rank]:
        """The rank of each finished run, by seed."""
        return {seed: self.ranking.of_run(row) for seed, row in self._rows.items()}

    @cached_property
    def ranked(self) -> list[Record]:
        """The finished runs, best first."""
        return [self.runs[seed] for seed in sorted(self.runs, key=self.ranks.__getitem__)]

    @property
    def mean_rank(self) -> Rank:
        return self.ranking.of_mean(self.samples)

    @property
    def lifetime_bound(self) -> float | None:
        """The periods that no plan for this scenario can outlast, if the study's plans aim at the longest lifetime."""
        if self.yardstick is None or self.conditions.objective != "lifetime":
            return None
        return self.yardstick.lifetime_bound

    @cached_property
    def gaps_to_best(self) -> list[Gaps]:
        """The gaps of each run to the best for this scenario, best first."""
        if self.yardstick is None:
            return []
        return [self.yardstick.to_best(run.simulated) for run in self.ranked]

    @cached_property
    def gaps_to_bound(self) -> list[Gaps]:
        """The gaps of each run to the tightest bounds for this scenario, best first."""
        if self.yardstick is None:
            return []
        return [self.yardstick.to_bound(run.simulated) for run in self.ranked]


def group_runs(manifest: Manifest, records: Mapping[str, Record]) -> list[Group]:
    """A group for each cell of the manifest, in its order."""
    row_maker = RowMaker(manifest)
    conditions = manifest.conditions
    ended = [_ended_runs(cell, conditions, records) for cell in manifest.cells]
    runs_by_case: dict[Case, list[Record]] = {}
    for cell, (finished, _) in zip(manifest.cells, ended, strict=True):
        runs_by_case.setdefault(cell.case, []).extend(finished.values())

    # It is asked of the whole study, so that all its layouts and settings are ranked alike.
    saw_deaths = any(case.every_sensor_reports and _any_death(runs) for case, runs in runs_by_case.items())
    rankings = {case: ranking_for(case, conditions, saw_deaths=saw_deaths) for case in runs_by_case}
    yardsticks = {
        case: Yardstick(case, conditions, rankings[case], runs) for case, runs in runs_by_case.items() if runs
    }

    groups = []
    for cell, (finished, failed) in zip(manifest.cells, ended, strict=True):
        case = cell.case
        yardstick = yardsticks.get(case)
        groups.append(Group(case, cell.variant, conditions, finished, failed, rankings[case], yardstick, row_maker))
    return groups


def by_scenario(groups: Iterable[Group]) -> dict[str, list[Group]]:
    scenarios: dict[str, list[Group]] = {}
    for group in groups:
        scenarios.setdefault(group.case.name, []).append(group)
    return scenarios


def finished_runs(groups: Iterable[Group]) -> list[Record]:
    return [run for group in groups for run in group.runs.values()]


def _ended_runs(cell: Cell, conditions: Conditions, records: Mapping[str, Record]) -> tuple[dict[int, Record], int]:
    """The finished runs of a cell by their seed, and the number that failed."""
    finished = {}
    failed = 0
    for seed in cell.seeds:
        record = records.get(RunSpec(cell.case, cell.variant, seed, conditions).id)
        if record is None:
            continue
        if record.finished:
            finished[seed] = record
        else:
            failed += 1
    return finished, failed


def _any_death(runs: Iterable[Record]) -> bool:
    return any(run.simulated.get("rounds_to_first_death") is not None for run in runs)
