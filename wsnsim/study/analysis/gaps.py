"""How far simulated runs are from the best run or the best known plan, and from a bound.

The energy objective is lexicographic, so a distance has two parts. The coverage gap is always defined. The energy
gap is defined only between plans that tie in coverage, since a plan that covers less is cheaper for that very reason.
"""

from collections.abc import Sequence
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from wsnsim.report.text.wording import at_least
from wsnsim.study.analysis.ranking import BY_COVERAGE_THEN_ENERGY, Figures, Ranking, for_ties
from wsnsim.study.store.manifest import Case, Conditions
from wsnsim.study.store.record import Record

_CHANGING_THE_PROBLEM = ("failures", "engine", "max_periods", "react_with")
"""With any of these options, the runs do not face what the best known plans were made for."""


class Gaps(NamedTuple):
    coverage_points: float | None = None
    """Percentage points of all point-periods."""
    energy_percent: float | None = None
    lifetime_percent: float | None = None


def mean_gaps(gaps: Sequence[Gaps]) -> Gaps:
    """The mean of each kind of gap, over the plans for which it is defined."""
    means = []
    for values in zip(*gaps, strict=True):
        defined = [value for value in values if value is not None]
        means.append(fmean(defined) if defined else None)
    return Gaps(*means)


def count_energy_gaps(gaps: Sequence[Gaps]) -> int:
    return sum(gap.energy_percent is not None for gap in gaps)


class Yardstick:
    """What the runs on one scenario are measured against. A bound from any planner serves for all."""

    def __init__(self, case: Case, conditions: Conditions, ranking: Ranking, runs: Sequence[Record]) -> None:
        self._points = case.points
        self._unit = case.unit
        self._plans = [run.planned for run in runs]
        self._by_lifetime = ranking.by_lifetime
        self._runs_differ_in_length = conditions.ranks_by_lifetime
        self.at_least_runs = sum(run.lifetime_is_at_least for run in runs)
        """How many runs might have lasted longer."""
        self.is_best_known = False
        """Whether gaps are to the best known plan, which no run of the study need have reached."""
        figures = [run.simulated for run in runs]
        if self._by_lifetime:
            self._best = max(figures, key=lambda run: run["lifetime_periods"])
            return
        rank = BY_COVERAGE_THEN_ENERGY.of_run
        self._best = min(figures, key=rank)
        is_changed = conditions.reserve or any(option in conditions.simulation for option in _CHANGING_THE_PROBLEM)
        if case.best_known and not is_changed:
            uncovered, energy_mah, _ = case.best_known
            known = {"uncovered": uncovered, "energy_mah": energy_mah}
            if rank(known) <= rank(self._best):
                self._best = known
                self.is_best_known = True

    def describe(self) -> str:
        """Where the best figures come from, and what they are."""
        origin = "best known" if self.is_best_known else "best in this study"
        if self._by_lifetime:
            return f"{origin}: {at_least(self.at_least_runs > 0)}{self._best['lifetime_periods']:,} periods"
        return f"{origin}: {self._best['uncovered']:,} uncovered, {self._unit.text(self._best['energy_mah'])}"

    @cached_property
    def lifetime_bound(self) -> float | None:
        """The tightest bound on the lifetime, in periods, that came with any run."""
        return min(_bounds(self._plans, "lifetime_bound"), default=None)

    def to_best(self, run: Figures) -> Gaps:
        """The gaps of a simulated run to the best."""
        best = self._best
        if self._by_lifetime:
            return Gaps(lifetime_percent=_percent_below(run["lifetime_periods"], best["lifetime_periods"]))
        ties = run["uncovered"] == best["uncovered"]
        energy_gap = _percent_above(run["energy_mah"], best["energy_mah"]) if ties else None
        return Gaps(self._coverage_gap(run, best["uncovered"]), energy_gap)

    def to_bound(self, run: Figures) -> Gaps:
        """The gaps of a simulated run to the tightest bounds that hold for it.

        Bounds are those of plans in the planners' model. So a gap may be negative, as for a protocol that outlasts one.
        """
        if self._runs_differ_in_length:
            return Gaps(lifetime_percent=_percent_below(run["lifetime_periods"], self.lifetime_bound))
        plans = [plan for plan in self._plans if plan["periods"] == run["periods"]]
        fewest = max(_bounds(plans, "uncovered_bound"), default=None)
        # An energy bound holds only for plans that cover at least as much as the one it came with.
        covering_no_more = [plan for plan in plans if plan["uncovered"] >= run["uncovered"]]
        cheapest = max(_bounds(covering_no_more, "energy_bound_mah"), default=None)
        return Gaps(self._coverage_gap(run, fewest), _percent_above(run["energy_mah"], cheapest))

    def _coverage_gap(self, run: Figures, fewest_uncovered: float | None) -> float | None:
        if fewest_uncovered is None:
            return None
        point_periods = max(1, self._points * run["periods"])
        return float(100 * (run["uncovered"] - fewest_uncovered) / point_periods)


def _bounds(plans: Sequence[Figures], key: str) -> list[float]:
    return [plan[key] for plan in plans if key in plan]


def _percent_above(value: float, reference: float | None) -> float | None:
    """How far a value lies above a reference, in % of the reference."""
    if reference is None:
        return None
    if for_ties(value) == for_ties(reference):
        return 0.0
    if reference == 0:
        return None
    return 100 * (value - reference) / reference


def _percent_below(value: float, reference: float | None) -> float | None:
    above = _percent_above(value, reference)
    return -above if above else above
