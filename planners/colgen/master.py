"""The master problem: for how many periods to use each known tree, within the batteries.

It is a linear program. Tree k is used for x[k] ≥ 0 periods, which may be a fraction. In one period it draws d[i, k]
from sensor i, over and above sleeping. Sensor i may spend B[i], and T periods are left to plan.

For a fixed horizon:

    minimise     Σ_k c[k] x[k]
    subject to   Σ_k d[i, k] x[k] ≤ B[i]    for each sensor i
                 Σ_k x[k] = T

    where        c[k] = point_value × (points that tree k leaves uncovered)
                        + Σ_i d[i, k]
                        + (the charge to wake its sensors once) / (the whole horizon)

For the longest lifetime, only trees that meet the target are added, and d[i, k] is all that an active sensor draws:

    maximise     Σ_k x[k]                  over the trees with an active sensor
    subject to   Σ_k d[i, k] x[k] ≤ B[i]   for each sensor i
                 Σ_k x[k] ≤ T

What a sensor pays for sleep depends on when it is last used, so that is left to the dive.

The lifetime is solved as a minimum, with c[k] = −typical_mah. Under both objectives tree 0 has every sensor asleep, so
that there is always a solution. The program does not know the order of the trees, so it cannot count the wake-ups. Its
callers take one wake-up off B[i] for each sensor that is asleep.

The duals give a price p[i] ≥ 0 for each sensor's charge, and a price q for a period. A new tree can improve the
solution if its reduced cost, c[k] + Σ_i p[i] × (its coefficient for sensor i) − q, is below zero.
"""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from wsnsim_planners.search.problem import SLACK, Floats, Ints, Problem
from wsnsim_planners.search.state import ASLEEP


@dataclass(frozen=True, eq=False)
class Tree:
    """One column of the master."""

    parents: Ints
    drawn_mah: Floats
    """Per sensor, d: what it draws from its budget in one period. Wake-ups are left out."""
    uncovered: int


@dataclass(frozen=True, eq=False)
class Mix:
    """A solution of the master."""

    periods: Floats
    """Per tree, x."""
    price: Floats
    """Per sensor, p: what one more mAh would be worth."""
    period_price: float
    """q."""
    steps: int
    """The steps that the simplex method took."""


class Master:
    """The program in HiGHS, which keeps its basis from one solve to the next.

    There, charges are in units of a typical sensor-period, which keeps the solver's tolerances meaningful.
    """

    def __init__(self, problem: Problem, point_value: float) -> None:
        self.problem = problem
        self.point_value = point_value
        self.seeks_lifetime = problem.task.objective == "lifetime"
        self.trees: list[Tree] = []
        self._known: set[bytes] = set()
        self._highs: Any = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        sensors = problem.sensor_count
        no_columns = np.empty(0, dtype=np.int32)
        for _ in range(sensors + 1):  # One row for each battery, and the last for the periods.
            self._highs.addRow(-np.inf, np.inf, 0, no_columns, np.empty(0))
        all_asleep = np.full(sensors, ASLEEP, dtype=np.int32)
        self.empty_tree = Tree(all_asleep, np.zeros(sensors), int(problem.group_size.sum()))
        self.add(self.empty_tree)

    def cost(self, tree: Tree) -> float:
        """Return c for a tree."""
        active = np.count_nonzero(tree.parents != ASLEEP)
        if self.seeks_lifetime:
            return -self.problem.typical_mah if active else 0.0
        waking_mah = self.problem.wake_mah * active / self.problem.task.periods
        return float(self.point_value * tree.uncovered + tree.drawn_mah.sum() + waking_mah)

    def reduced_cost(self, tree: Tree, mix: Mix) -> float:
        return self.cost(tree) + float(mix.price @ tree.drawn_mah) - mix.period_price

    def add(self, tree: Tree) -> bool:
        """Add a tree as a column if it is new, and return whether it was."""
        key = tree.parents.tobytes()
        if key in self._known:
            return False
        self._known.add(key)
        self.trees.append(tree)
        unit = self.problem.typical_mah
        column = np.append(tree.drawn_mah / unit, 1.0)
        rows = np.flatnonzero(column).astype(np.int32)
        self._highs.addCol(self.cost(tree) / unit, 0, np.inf, len(rows), rows, column[rows])
        return True

    def restrict(self, limit_mah: Floats, budget_mah: Floats, periods: int) -> None:
        """Set B to `limit_mah` and T to `periods`, and rule out the trees that do not fit `budget_mah` even once."""
        fewest_periods = 0 if self.seeks_lifetime else periods
        lower = np.append(np.full(self.problem.sensor_count, -np.inf), fewest_periods)
        upper = np.append(limit_mah / self.problem.typical_mah, periods)
        rows = np.arange(len(upper), dtype=np.int32)
        self._highs.changeRowsBounds(len(rows), rows, lower, upper)

        drawn_mah = np.array([tree.drawn_mah for tree in self.trees])
        fits = np.all(drawn_mah <= budget_mah + SLACK, axis=1)
        columns = np.arange(len(fits), dtype=np.int32)
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), np.where(fits, np.inf, 0))

    def solve(self) -> Mix:
        """Return the best mix of the known trees. It is all zeros if HiGHS finds no optimum."""
        self._highs.run()
        steps = self._highs.getInfo().simplex_iteration_count
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return Mix(np.zeros(len(self.trees)), np.zeros(self.problem.sensor_count), 0.0, steps)
        solution = self._highs.getSolution()
        duals = np.array(solution.row_dual)
        price = np.maximum(-duals[:-1], 0)
        period_price = duals[-1] * self.problem.typical_mah
        return Mix(np.array(solution.col_value), price, period_price, steps)
