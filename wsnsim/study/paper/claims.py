"""Checks what the paper claims against the runs of a reproduction. Every threshold here is the paper's own."""

from collections.abc import Callable, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np
from scipy import stats

from wsnsim.study.analysis.gaps import Gaps, mean_gaps
from wsnsim.study.analysis.groups import Group
from wsnsim.study.analysis.ranking import BY_COVERAGE_THEN_ENERGY, Rank
from wsnsim.study.paper.published import ParameterTable
from wsnsim.study.statistics import SHORTEST_SECONDS
from wsnsim.study.store.record import Record

HOLDS = "holds"
FAILS = "does not hold"
OPEN = "not shown"
SIGNIFICANCE = 0.05
SOLVED_UP_TO_SENSORS = 60
SHARE_SOLVED_BY_EA = 18 / 20
LARGEST_GRASP_PERCENT = 4.81
LEAST_SPEED_UP = 6
GREATEST_SPEED_UP = 20
_PERMUTATIONS = 9999
"""With the order that was seen, they give a p-value in steps of 0.0001."""

Judgement = tuple[str, str]
"""The verdict on a claim, and the evidence for it."""


class Claim(NamedTuple):
    text: str
    verdict: str
    evidence: str


class Finding(NamedTuple):
    """One claim, checked with the planners as published and again with wsnsim's defaults."""

    published: Claim
    defaults: Claim

    @property
    def depends_on_departures(self) -> bool:
        return self.published.verdict != self.defaults.verdict

    def summary(self) -> dict[str, str | bool]:
        return {
            "claim": self.published.text,
            "verdict": self.published.verdict,
            "evidence": self.published.evidence,
            "verdict_with_defaults": self.defaults.verdict,
            "evidence_with_defaults": self.defaults.evidence,
            "depends_on_departures": self.depends_on_departures,
        }

    def describe(self) -> str:
        lines = [f"{self.published.text}: {self.published.verdict}.", self.published.evidence]
        if self.depends_on_departures:
            lines += [
                f"This depends on wsnsim's departures. With them: {self.defaults.verdict}.",
                self.defaults.evidence,
            ]
        return "\n    ".join(lines)


class Contest(NamedTuple):
    """The three planners on one instance."""

    ea: Group
    grasp: Group
    ilp: Group

    @property
    def on_equal_seeds(self) -> "Contest":
        """The contest with equally many runs of both heuristics.

        With more runs, one would have a better best and a worse worst by chance.
        """
        count = min(len(self.ea.runs), len(self.grasp.runs))
        ea = self.ea.with_seeds(sorted(self.ea.runs)[:count])
        grasp = self.grasp.with_seeds(sorted(self.grasp.runs)[:count])
        return Contest(ea, grasp, self.ilp)

    @property
    def speed_up(self) -> float:
        """How many times as long as the EA GRASP-R takes, in the mean."""
        return _seconds(self.grasp) / _seconds(self.ea)

    @property
    def proven(self) -> bool:
        """Whether `ilp` proved its plan optimal."""
        return any(run.planned["status"] == "optimal" for run in self.ilp.runs.values())

    @property
    def optimum_known(self) -> bool:
        if self.ea.case.best_known is None:
            return self.proven
        _, _, known_to_be_optimal = self.ea.case.best_known
        return self.proven or known_to_be_optimal


def parameter_claims(table: ParameterTable, groups: Sequence[Group]) -> list[Claim]:
    """The claims that plans and times grow with a table's parameter. `groups` are in its rising order."""
    qualities = []
    times = []
    for seed in _shared_seeds(groups):
        runs = [group.runs[seed] for group in groups]
        qualities.append([_quality(run) for run in runs])
        times.append([(run.planned["plan_seconds"],) for run in runs])
    cause = f"{table.rising} (Table {table.numeral})"
    return [Claim(f"Plans improve with {cause}", *trend(qualities)), Claim(f"Time grows with {cause}", *trend(times))]


def _shared_seeds(groups: Sequence[Group]) -> list[int]:
    """The seeds with which every group finished a run."""
    if not groups:
        return []
    return sorted(seed for seed in groups[0].runs if all(seed in group.runs for group in groups))


def _quality(run: Record) -> tuple[float, ...]:
    """The rank of a run's plan, turned round so that larger is better."""
    return tuple(-score for score in BY_COVERAGE_THEN_ENERGY.of_run(run.planned))


def trend(rows: Sequence[Sequence[tuple[float, ...]]]) -> Judgement:
    """Page's test that values rise along the rows, one row a seed, by permutation since ties are common.

    Its statistic is the sum, over all values, of a value's rank within its row times its place in that row.
    """
    if len(rows) < 2:
        return OPEN, "It takes two seeds or more."
    ranks = np.array([_ranks_within(row) for row in rows])
    places = np.arange(ranks.shape[1])
    seen = (ranks @ places).sum()
    copies = np.tile(ranks, (_PERMUTATIONS, 1, 1))
    shuffled = np.random.default_rng(0).permuted(copies, axis=2)
    by_chance = (shuffled @ places).sum(axis=1)
    p_rising = float(1 + np.count_nonzero(by_chance >= seen)) / (1 + _PERMUTATIONS)
    p_falling = float(1 + np.count_nonzero(by_chance <= seen)) / (1 + _PERMUTATIONS)
    return _significant(p_rising, p_falling), f"Trend test over {len(rows)} seeds: {_p_text(p_rising)}."


def _ranks_within(row: Sequence[tuple[float, ...]]) -> list[float]:
    """The rank of each value, from 1. Values that tie share the mean of their ranks."""
    rising = sorted(row)
    # SciPy ranks numbers and not tuples, so each value is replaced by how many are below it.
    return list(stats.rankdata([rising.index(value) for value in row]))


def contest_claims(contests: Sequence[Contest]) -> list[Claim]:
    """The claims of Tables IV and V, which compare the three planners."""
    checks: dict[str, Callable[[Sequence[Contest]], Judgement]] = {
        "The EA finds the optimum on 18 of 20 instances of up to 60 sensors": _finds_optimum,
        "The EA's average plan is better than GRASP-R's": _better_on_average,
        "The EA's worst plan is better than GRASP-R's": _better_at_worst,
        "Where the optimum is unknown, the EA's best plan is as good as GRASP-R's": _as_good_when_unknown,
        "GRASP-R comes very close to the optimum (within 4.81 % on average)": _grasp_is_close,
        "GRASP-R takes at least 6 times as long as the EA": _always_slower,
        "GRASP-R takes up to 20 times as long as the EA": _much_slower,
        "Both take less time than the exact solver": _quicker_than_exact,
        "The exact solver solves no instance of 100 sensors": _largest_unsolved,
    }
    if not contests:
        return [Claim(text, OPEN, "No instance has runs of all three planners.") for text in checks]
    return [Claim(text, *check(contests)) for text, check in checks.items()]


def _finds_optimum(contests: Sequence[Contest]) -> Judgement:
    best = [each.ea.gaps_to_best[0] for each in contests if each.ea.case.sensors <= SOLVED_UP_TO_SENSORS]
    if not best:
        return OPEN, "No such instance was run."
    reached = best.count(Gaps(coverage_points=0, energy_percent=0))
    tied = sum(gap.coverage_points == 0 for gap in best)
    evidence = f"Its best run equals the best known plan on {reached} of {len(best)}, and its coverage on {tied}."
    return _verdict(reached / len(best) >= SHARE_SOLVED_BY_EA), evidence


def _better_on_average(contests: Sequence[Contest]) -> Judgement:
    return _sign_test(contests, lambda group: group.mean_rank)


def _better_at_worst(contests: Sequence[Contest]) -> Judgement:
    return _sign_test(contests, _worst_rank)


def _sign_test(contests: Sequence[Contest], rank: Callable[[Group], Rank]) -> Judgement:
    """The sign test that the EA ranks better than GRASP-R, over the instances on which they do not tie."""
    even_contests = [each.on_equal_seeds for each in contests]
    ranks = [(rank(each.ea), rank(each.grasp)) for each in even_contests]
    wins = sum(ea < grasp for ea, grasp in ranks)
    losses = sum(ea > grasp for ea, grasp in ranks)
    p_better = _chance_of_at_least(wins, wins + losses)
    p_worse = _chance_of_at_least(losses, wins + losses)
    evidence = f"Better on {wins} instances, worse on {losses}, equal on {len(contests) - wins - losses}."
    return _significant(p_better, p_worse), f"{evidence} Sign test: {_p_text(p_better)}."


def _chance_of_at_least(heads: int, tosses: int) -> float:
    """The probability that a fair coin shows heads so often, or more."""
    return float(stats.binom.sf(heads - 1, tosses, 0.5))


def _as_good_when_unknown(contests: Sequence[Contest]) -> Judgement:
    unknown = [each.on_equal_seeds for each in contests if not each.optimum_known]
    if not unknown:
        return OPEN, "The optimum is known on every instance that was run."
    as_good = sum(_best_rank(each.ea) <= _best_rank(each.grasp) for each in unknown)
    return _verdict(as_good == len(unknown)), f"As good or better on {as_good} of {len(unknown)} such instances."


def _grasp_is_close(contests: Sequence[Contest]) -> Judgement:
    means = [mean_gaps(each.grasp.gaps_to_best) for each in contests]
    coverage = max(gap.coverage_points or 0 for gap in means)
    energy = max(gap.energy_percent or 0 for gap in means)
    evidence = f"Its largest average gaps are {coverage:.2f} pp in coverage and {energy:.2f} % in energy."
    return _verdict(max(coverage, energy) <= LARGEST_GRASP_PERCENT), evidence


def _always_slower(contests: Sequence[Contest]) -> Judgement:
    ratios = [each.speed_up for each in contests]
    evidence = f"The least ratio of mean times is {min(ratios):.1f}, the median {median(ratios):.1f}."
    return _verdict(min(ratios) >= LEAST_SPEED_UP), evidence


def _much_slower(contests: Sequence[Contest]) -> Judgement:
    greatest = max(each.speed_up for each in contests)
    return _verdict(greatest >= GREATEST_SPEED_UP), f"The greatest ratio is {greatest:.1f}."


def _quicker_than_exact(contests: Sequence[Contest]) -> Judgement:
    """Whether both heuristics end before `ilp`. Only a proof can refute that, and not a search that was cut short."""
    not_sooner = [each for each in contests if max(_seconds(each.ea), _seconds(each.grasp)) >= _seconds(each.ilp)]
    beaten = sum(each.proven for each in not_sooner)
    evidence = (
        f"Both ended sooner than ilp on {len(contests) - len(not_sooner)} of {len(contests)} instances; "
        f"ilp had its proof before one of them ended on {beaten}."
    )
    if beaten:
        return FAILS, evidence
    if not_sooner:
        return OPEN, evidence
    return HOLDS, evidence


def _largest_unsolved(contests: Sequence[Contest]) -> Judgement:
    """Whether `ilp` proves none of the largest instances. A time limit lets runs refute that, but not confirm it."""
    large = [each for each in contests if each.ea.case.sensors > SOLVED_UP_TO_SENSORS]
    solved = sum(each.proven for each in large)
    verdict = FAILS if solved else OPEN
    return verdict, f"Within its time limit, ilp proved {solved} of {len(large)} optimal."


def _seconds(group: Group) -> float:
    return max(SHORTEST_SECONDS, group.seconds.value or 0.0)


def _best_rank(group: Group) -> Rank:
    return min(group.ranks.values())


def _worst_rank(group: Group) -> Rank:
    return max(group.ranks.values())


def _verdict(holds: bool) -> str:
    return HOLDS if holds else FAILS


def _significant(p_for: float, p_against: float) -> str:
    """The verdict from two one-sided tests: one for the claim, and one for its opposite."""
    if p_for < SIGNIFICANCE:
        return HOLDS
    if p_against < SIGNIFICANCE:
        return FAILS
    return OPEN


def _p_text(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
