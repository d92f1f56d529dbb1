"""A plan as a sequence of trees, each held for some periods, and the way from there to a planner's answer."""

from dataclasses import dataclass

import numpy as np

from wsnsim_planners.search.problem import Bools, Ints, Problem


@dataclass(frozen=True, eq=False)
class CompactPlan:
    parents: Ints
    """Rows × sensors. Each row is one tree."""
    lengths: Ints
    """Per row, the periods for which it is held."""

    @classmethod
    def empty(cls, sensors: int) -> "CompactPlan":
        return cls(np.empty((0, sensors), dtype=np.int32), np.empty(0, dtype=np.int64))

    @classmethod
    def of_periods(cls, parents: Ints) -> "CompactPlan":
        """Make a plan that holds each row for one period."""
        return cls(parents, np.ones(len(parents), dtype=np.int64))

    @property
    def rows(self) -> int:
        return len(self.lengths)

    @property
    def periods(self) -> int:
        return int(self.lengths.sum())

    def reordered(self, order: Ints) -> "CompactPlan":
        return CompactPlan(self.parents[order], self.lengths[order])

    def merged(self) -> "CompactPlan":
        """Join neighbouring rows that are equal."""
        if not self.periods:
            return self
        differs_from_previous = np.any(self.parents[1:] != self.parents[:-1], axis=1)
        firsts = np.flatnonzero(np.append(True, differs_from_previous))
        return CompactPlan(self.parents[firsts], np.add.reduceat(self.lengths, firsts))

    def split(self, rows: int, rng: np.random.Generator) -> "CompactPlan":
        """Cut the longest rows in two, at random, until there are so many. A search can then change each part."""
        lengths = self.lengths.tolist()
        origins = list(range(self.rows))
        while len(lengths) < min(rows, self.periods):
            longest = int(np.argmax(lengths))
            first_part = int(rng.integers(1, lengths[longest]))
            lengths[longest] -= first_part
            lengths.insert(longest, first_part)
            origins.insert(longest, origins[longest])
        return CompactPlan(self.parents[origins], np.array(lengths, dtype=np.int64))

    def followed_by(self, parents: Ints, length: int) -> "CompactPlan":
        return CompactPlan(np.vstack([self.parents, parents]), np.append(self.lengths, length))


def expand(problem: Problem, plan: CompactPlan) -> Ints:
    """Return the parent matrix that a planner answers with. It has one row for each period, and real sinks."""
    return np.repeat(problem.with_sinks(plan.parents), plan.lengths, axis=0)


def finish(problem: Problem, plan: CompactPlan) -> Ints:
    """Expand a plan, reversed in time if it then lives longer. That costs the same, if all sensors start asleep."""
    if not problem.task.awake.any():
        met = meets_target(problem, plan.parents)
        if lifetime(met[::-1], plan.lengths[::-1]) > lifetime(met, plan.lengths):
            plan = CompactPlan(plan.parents[::-1], plan.lengths[::-1])
    return expand(problem, plan)


def meets_target(problem: Problem, parents: Ints) -> Bools:
    """Return which rows of a parent matrix meet the coverage target."""
    covered = [problem.covered_points(row) for row in parents]
    return np.array(covered) >= problem.task.required_points


def lifetime(met: Bools, lengths: Ints) -> int:
    """Count the periods before the first row that has not `met` the target."""
    all_met_so_far = np.logical_and.accumulate(met)
    return int(lengths[all_met_so_far].sum())
