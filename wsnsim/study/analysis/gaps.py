"""How far plans are from the best known plan and from a bound.

The energy objective is lexicographic, so a distance has two parts. The coverage gap is always defined. The energy
gap is defined only between plans that tie in coverage, since a plan that covers less is cheaper for that very reason.
"""

from collections.abc import Sequence
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from wsnsim.study.analysis.ranking import Figures, for_ties, ranking_of_plans
from wsnsim.study.store.manifest import Case, Conditions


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
    """What the plans for one scenario are measured against. A bound from any planner serves for all."""

    def __init__(self, case: Case, conditions: Conditions, plans: Sequence[Figures]) -> None:
        self._points = case.points
        self._unit = case.unit
        self._plans = plans
        self._by_lifetime = conditions.objective == "lifetime"
        rank = ranking_of_plans(conditions).of_run
        self._best = min(plans, key=rank)
        self._origin = "best in this study"
        # The best known plans are for the energy objective, with no reserve.
        if case.best_known and not self._by_lifetime and not conditions.reserve:
            uncovered, energy_mah, _ = case.best_known
            known = {"uncovered": uncovered, "energy_mah": energy_mah}
            if rank(known) <= rank(self._best):
                self._best = known
                self._origin = "best known"

    def describe(self) -> str:
        """Where the best plan comes from, and its figures."""
        if self._by_lifetime:
            return f"{self._origin}: {self._best['lifetime_periods']:,} periods"
        return f"{self._origin}: {self._best['uncovered']:,} uncovered, {self._unit.text(self._best['energy_mah'])}"

    @cached_property
    def lifetime_bound(self) -> float | None:
        """The tightest bound on the lifetime, in periods, that came with any run."""
        return min(_bounds(self._plans, "lifetime_bound"), default=None)

    def to_best(self, plan: Figures) -> Gaps:
        """The gaps of a plan to the best plan."""
        best = self._best
        if self._by_lifetime:
            return Gaps(lifetime_percent=_percent_off(plan["lifetime_periods"], best["lifetime_periods"]))
        ties = plan["uncovered"] == best["uncovered"]
        energy_gap = _percent_off(plan["energy_mah"], best["energy_mah"]) if ties else None
        return Gaps(self._coverage_gap(plan, best["uncovered"]), energy_gap)

    def to_bound(self, plan: Figures) -> Gaps:
        """The gaps of a plan to the tightest bounds that hold for it."""
        if self._by_lifetime:
            return Gaps(lifetime_percent=self._lifetime_gap(plan["lifetime_periods"]))
        fewest = max(_bounds(self._plans, "uncovered_bound"), default=None)
        # An energy bound holds only for plans that cover at least as much as the one it came with.
        covering_no_more = [other for other in self._plans if other["uncovered"] >= plan["uncovered"]]
        cheapest = max(_bounds(covering_no_more, "energy_bound_mah"), default=None)
        return Gaps(self._coverage_gap(plan, fewest), _percent_off(plan["energy_mah"], cheapest))

    def _lifetime_gap(self, periods: int) -> float | None:
        """The gap to the bound in %. It is negative for a protocol that outlasts the bound, which is that of plans."""
        if self.lifetime_bound is None:
            return None
        gap = _percent_off(periods, self.lifetime_bound)
        if gap and periods > self.lifetime_bound:
            return -gap
        return gap

    def _coverage_gap(self, plan: Figures, fewest_uncovered: float | None) -> float | None:
        if fewest_uncovered is None:
            return None
        point_periods = max(1, self._points * plan["periods"])
        return float(100 * (plan["uncovered"] - fewest_uncovered) / point_periods)


def _bounds(plans: Sequence[Figures], key: str) -> list[float]:
    return [plan[key] for plan in plans if key in plan]


def _percent_off(value: float, reference: float | None) -> float | None:
    """The distance of a value from a reference, in % of the reference."""
    if reference is None:
        return None
    if for_ties(value) == for_ties(reference):
        return 0.0
    if reference == 0:
        return None
    return 100 * abs(value - reference) / reference
