"""Checks the solver's plans in plain arithmetic, and rules out those that only its tolerances let through.

HiGHS takes 0.999999 for 1. So it may return a plan that overdraws a battery by a millionth of a period's charge, or
that costs so much more than it says. Such a near miss proves nothing, and the solver must be asked again without it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

import wsnsim
from wsnsim_planners.linear.model import Model, Rows
from wsnsim_planners.linear.solver import Solver
from wsnsim_planners.search.compact_plan import meets_target
from wsnsim_planners.search.problem import SLACK, Bools, Floats, Ints, Problem

MOST_OVERDRAFT_MAH = 0.999e-9
"""The model allows 1e-9. A little of that is kept back, since the core adds up the charge in another order."""
STRICT_TOLERANCE = 1e-9
"""The solver's tolerance after a near miss. At its usual 1e-6, the same trees could miss again in every order."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A plan with its figures, in the terms of Problem. A sleeper may run dry under either objective."""

    parents: Ints
    """Periods × sensors."""
    uncovered: int
    extra_mah: float
    on_target: Bools
    """Per period."""
    overdrawn: Bools
    """Periods × sensors: who is active and has spent too much by the end of the period."""

    @classmethod
    def of(cls, model: Model, parents: Ints) -> "Candidate":
        problem = model.problem
        is_on = parents != wsnsim.ASLEEP
        extra_mah = _extra_mah(model, parents)
        spent_mah = np.cumsum(extra_mah + problem.sleep_mah, axis=0)
        # A scaled battery holds the searches' slack already, less the part that they add themselves.
        limit_mah = problem.task.battery_mah + SLACK + (MOST_OVERDRAFT_MAH - SLACK) * problem.scale
        covered = sum(problem.covered_points(row) for row in parents)
        paid_mah = model.sleepers.paid_mah(extra_mah.sum(axis=0))
        return cls(
            parents=parents,
            uncovered=int(problem.group_size.sum()) * len(parents) - covered,
            extra_mah=round(float(paid_mah.sum()), 7),  # Rounded, so that plans of equal charge tie.
            on_target=meets_target(problem, parents),
            overdrawn=is_on & (spent_mah > limit_mah),
        )

    @property
    def is_feasible(self) -> bool:
        return not self.overdrawn.any()

    @property
    def rank(self) -> tuple[int, float]:
        """Lower is better."""
        return self.uncovered, self.extra_mah

    @property
    def lifetime(self) -> int:
        return int(np.logical_and.accumulate(self.on_target).sum())


class NearMisses:
    """The plans that an exact model must not offer again."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.cuts: list[Rows] = []

    def keep_from(self, solver: Solver) -> None:
        for cut in self.cuts:
            solver.add(cut)
        if self.cuts:
            solver.configure(mip_feasibility_tolerance=STRICT_TOLERANCE)

    def add(self, missed: Candidate) -> None:
        """Rule out a plan. If it overdraws a battery, rule out every plan that loads that sensor in the same way."""
        parents = missed.parents
        sends = parents != wsnsim.ASLEEP
        sleeps = ~sends
        if not missed.is_feasible:
            period, sensor = np.argwhere(missed.overdrawn)[0]
            so_far = np.arange(len(parents))[:, np.newaxis] <= period
            sends = so_far & _in_subtree(self.model.problem, parents, sensor)
            sleeps &= so_far & (np.arange(parents.shape[1]) == sensor)
        self.cuts.append(self._not_all_of(parents, sends, sleeps))

    def _not_all_of(self, parents: Ints, sends: Bools, sleeps: Bools) -> Rows:
        """Return the cut: one that `sends` must leave its parent, or one that `sleeps` must be on."""
        model = self.model
        periods, senders = np.nonzero(sends)
        links = model.problem.links_of(senders, parents[sends])
        coefficients = np.zeros(model.width)
        coefficients[model.columns("parent")[periods, links]] = 1
        coefficients[model.columns("on")[sleeps]] = -1
        return Rows.of(csr_array(coefficients[np.newaxis]), upper=len(links) - 1)


def _extra_mah(model: Model, parents: Ints) -> Floats:
    """Return what each sensor would draw beyond sleeping in each period, as periods × sensors."""
    problem = model.problem
    is_on = parents != wsnsim.ASLEEP
    was_on = np.vstack([problem.task.awake, is_on[:-1]])
    sources = np.zeros(parents.shape)
    for periods, _, nodes in _hops(problem, parents):
        np.add.at(sources, (periods, nodes), 1)

    periods, senders = np.nonzero(is_on)
    links = problem.links_of(senders, parents[is_on])
    values = np.zeros(model.rows * model.row_width)
    values[model.columns("parent")[periods, links]] = 1
    values[model.columns("relayed")[periods, links]] = sources[is_on] - 1
    values[model.columns("on")] = is_on
    values[model.columns("wake")] = is_on & ~was_on
    by_period = values.reshape(model.rows, model.row_width)
    return np.asarray(by_period @ model.draw().T)


def _in_subtree(problem: Problem, parents: Ints, sensor: int) -> Bools:
    """Mark, in each period, the sources whose data this sensor sends. It is one of them while it is on."""
    marked = np.zeros(parents.shape, dtype=bool)
    for periods, sources, nodes in _hops(problem, parents):
        marked[periods, sources] |= nodes == sensor
    return marked


def _hops(problem: Problem, parents: Ints) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Follow all routes at once. Yield, hop by hop, each one's period and source, and the sensor that it has got to."""
    periods, sources = np.nonzero(parents != wsnsim.ASLEEP)
    nodes = sources
    while len(nodes):
        yield periods, sources, nodes
        nodes = parents[periods, nodes]
        goes_on = nodes != problem.root
        periods = periods[goes_on]
        sources = sources[goes_on]
        nodes = nodes[goes_on]
