"""How runs and variants rank, and whether the lead of one variant over another is more than chance."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any, NamedTuple

from wsnsim.simulation.result import DEATH_ROUNDS
from wsnsim.study.analysis.samples import Conversion, Mean, Samples
from wsnsim.study.store.manifest import Case, Conditions

Figures = Mapping[str, Any]
"""The summary of a solution or of a simulation, or a row of runs.csv."""

Rank = tuple[float, ...]
"""A score on each criterion, in their order. Smaller is better."""


def for_ties(value: float) -> float:
    """The value, rounded so that noise breaks no tie, whether a run draws thousands of mAh or millionths."""
    if abs(value) >= 100:
        return round(value, 4)
    if abs(value) >= 1:
        return round(value, 6)
    return round(value, 10)


class Criterion(NamedTuple):
    """A figure to rank by."""

    column: str
    more_is_better: bool = False

    def score(self, value: float) -> float:
        """The figure as part of a rank, where smaller is better."""
        return for_ties(-value if self.more_is_better else value)


LIFETIME = Criterion("lifetime_periods", more_is_better=True)
UNCOVERED = Criterion("uncovered")
ENERGY = Criterion("energy_mah")
DEATHS = tuple(Criterion(column, more_is_better=True) for column in DEATH_ROUNDS)


class Lead(NamedTuple):
    """How far one variant is ahead of another, on the first criterion in which their means differ."""

    criterion: Criterion
    leader: Samples
    follower: Samples

    @property
    def amount(self) -> Mean:
        """The paired difference in the leader's favour, between the figures as they were ranked."""
        return self.amount_in(self.criterion.column, for_ties)

    def amount_in(self, column: str, convert: Conversion = float) -> Mean:
        """The paired difference in the leader's favour, in a column that has the criterion's figure in any unit."""
        if self.criterion.more_is_better:
            return self.leader.minus(self.follower, column, convert)
        return self.follower.minus(self.leader, column, convert)

    @property
    def is_clear(self) -> bool:
        """Whether the lead's whole 95 % confidence interval lies above zero.

        It never is if the follower's figure was cut short, since the follower may in truth last longer.
        """
        amount = self.amount
        mean, ci95 = amount.estimate
        if mean is None or ci95 is None or amount.may_be_lower:
            return False
        return mean > ci95


class Ranking(NamedTuple):
    """An order from best to worst. Each criterion counts only where those before it tie."""

    criteria: tuple[Criterion, ...]
    measure: str
    """What the best variant has, in the words of the verdict."""

    @property
    def by_lifetime(self) -> bool:
        """Whether the lifetime comes first."""
        return self.criteria[0] == LIFETIME

    def of_run(self, figures: Figures) -> Rank:
        return tuple(criterion.score(figures[criterion.column]) for criterion in self.criteria)

    def of_mean(self, samples: Samples) -> Rank:
        """The mean score on each criterion. There must be at least one sample."""
        rank = []
        for criterion in self.criteria:
            scores = samples.values(criterion.column, criterion.score)
            rank.append(for_ties(fmean(scores.values())))
        return tuple(rank)

    def lead(self, leader: Samples, follower: Samples) -> Lead | None:
        """The lead of the better variant over the worse, or None if they tie."""
        for criterion, own, other in zip(self.criteria, self.of_mean(leader), self.of_mean(follower), strict=True):
            if own != other:
                return Lead(criterion, leader, follower)
        return None


BY_LIFETIME = Ranking((LIFETIME,), "longest mean lifetime")
BY_COVERAGE_THEN_ENERGY = Ranking((UNCOVERED, ENERGY), "best mean (coverage, then energy)")
BY_DEATHS = Ranking((LIFETIME, *DEATHS, UNCOVERED, ENERGY), "best mean (lifetime and deaths first)")
"""For networks in which every sensor reports, where the first death ends the lifetime unless the target is lowered.

The lifetime comes first, or else a planner could put off every death by keeping its sensors silent.
"""


def ranking_for(case: Case, conditions: Conditions, *, saw_deaths: bool) -> Ranking:
    """How a study ranks the simulations of a scenario. Total energy misleads once sensors die, as they draw nothing."""
    if conditions.ranks_by_lifetime:
        return BY_LIFETIME
    return BY_DEATHS if case.every_sensor_reports and saw_deaths else BY_COVERAGE_THEN_ENERGY
