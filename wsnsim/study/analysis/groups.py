"""The runs of each variant on each scenario. In a sweep, every layout at every setting is a scenario of its own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from wsnsim.study.analysis.gaps import Gaps, Yardstick
from wsnsim.study.analysis.ranking import Figures, Rank, ranking_of_plans, ranking_of_runs
from wsnsim.study.analysis.samples import Mean, Samples
from wsnsim.study.store.manifest import Case, Cell, Conditions, Manifest, RunSpec, Variant
from wsnsim.study.store.record import Record
from wsnsim.study.store.rows import RowMaker


@dataclass(frozen=True, eq=False)
class Group:
    """The runs of one variant on one scenario that have ended."""

    case: Case
    variant: Variant
    conditions: Conditions
    runs: dict[int, Record]
    """Those that finished, by seed."""
    failed: int
    yardstick: Yardstick | None
    """None when no run on this scenario finished."""
    row_maker: RowMaker

    def with_seeds(self, seeds: Iterable[int]) -> "Group":
        """The same group with only some of its finished runs."""
        return replace(self, runs={seed: self.runs[seed] for seed in seeds})

    @cached_property
    def samples(self) -> Samples:
        """The finished runs, with each seed as a sample."""
        rows_by_seed = {}
        for seed, record in self.runs.items():
            spec = RunSpec(self.case, self.variant, seed, self.conditions)
            rows_by_seed[seed] = [self.row_maker.row(spec, record)]
        return Samples(rows_by_seed)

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
        return self.conditions.ranks_by_lifetime

    @property
    def is_protocol(self) -> bool:
        return any(run.is_protocol for run in self.runs.values())

    def rank_of(self, run: Record) -> Rank:
        return ranking_of_runs(self.conditions).of_run(run.simulated)

    @cached_property
    def ranked(self) -> list[Record]:
        """The finished runs, best first."""
        return sorted(self.runs.values(), key=self.rank_of)

    @property
    def mean_rank(self) -> Rank:
        return ranking_of_runs(self.conditions).of_mean(self.samples)

    @property
    def lifetime_bound(self) -> float | None:
        """The periods that no plan for this scenario can outlast, if the study's plans aim at the longest lifetime."""
        if self.yardstick is None or self.conditions.objective != "lifetime":
            return None
        return self.yardstick.lifetime_bound

    @cached_property
    def gaps_to_best(self) -> list[Gaps]:
        """The gaps of each plan to the best plan for this scenario, best first."""
        if self.yardstick is None:
            return []
        return [self.yardstick.to_best(plan) for plan in self._ranked_plans]

    @cached_property
    def gaps_to_bound(self) -> list[Gaps]:
        """The gaps of each plan to the tightest bounds for this scenario, best first."""
        if self.yardstick is None:
            return []
        return [self.yardstick.to_bound(plan) for plan in self._ranked_plans]

    @cached_property
    def _ranked_plans(self) -> list[Figures]:
        """The planners' own figures, best first. Gaps use these, since bounds know no failures or lost packets."""
        plans = [run.planned for run in self.runs.values()]
        return sorted(plans, key=ranking_of_plans(self.conditions).of_run)


def group_runs(manifest: Manifest, records: Mapping[str, Record]) -> list[Group]:
    """A group for each cell of the manifest, in its order."""
    row_maker = RowMaker(manifest)
    groups = [_group(cell, manifest.conditions, records, row_maker) for cell in manifest.cells]
    yardsticks = _yardsticks(groups, manifest.conditions)
    return [replace(group, yardstick=yardsticks.get(group.case)) for group in groups]


def by_scenario(groups: Iterable[Group]) -> dict[str, list[Group]]:
    scenarios: dict[str, list[Group]] = {}
    for group in groups:
        scenarios.setdefault(group.case.name, []).append(group)
    return scenarios


def finished_runs(groups: Iterable[Group]) -> list[Record]:
    return [run for group in groups for run in group.runs.values()]


def _group(cell: Cell, conditions: Conditions, records: Mapping[str, Record], row_maker: RowMaker) -> Group:
    """The runs of a cell, still without the yardstick, which takes the runs of all variants."""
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
    return Group(cell.case, cell.variant, conditions, finished, failed, yardstick=None, row_maker=row_maker)


def _yardsticks(groups: Iterable[Group], conditions: Conditions) -> dict[Case, Yardstick]:
    """The yardstick of each scenario on which some run finished."""
    plans_by_case: dict[Case, list[Figures]] = {}
    for group in groups:
        plans_by_case.setdefault(group.case, []).extend(run.planned for run in group.runs.values())
    return {case: Yardstick(case, conditions, plans) for case, plans in plans_by_case.items() if plans}
