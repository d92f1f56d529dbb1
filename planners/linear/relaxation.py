"""The linear relaxation of the whole horizon as one row, tightened with connectivity cuts."""

import numpy as np
from scipy.sparse import diags_array, hstack

import wsnsim
from wsnsim_planners.linear.cuts import violated_cuts
from wsnsim_planners.linear.model import Model, Rows
from wsnsim_planners.linear.sleepers import Sleepers
from wsnsim_planners.linear.solver import Solver, SolverResult
from wsnsim_planners.search.problem import Floats, Problem

TOLERANCE = 1e-6
"""A solver's values and bounds may be off by about this much."""
MOST_ROUNDS = 30
"""The most rounds of cuts. The bound has long stopped rising by then."""
TIGHT = 1e-3
"""A cut with less slack than this is kept for later solves."""
MOST_LINKS_TO_BRANCH = 1000
BRANCHING_NODES = 100
"""On so few links, a short solve in whole numbers closes much of the gap in a second or two."""


class CutRelaxation:
    """Bounds the uncovered point-periods or, given a limit on those, the charge."""

    def __init__(self, problem: Problem, cuts: Rows | None = None) -> None:
        self.model = Model(problem, rows=1)
        self.cuts = cuts or Rows.of(np.zeros((0, self.model.row_width)))
        """Those that were tight at the last solution, as constraints on one period."""

    def solve(self, monitor: wsnsim.Monitor, most_uncovered: int | None, least_gain: float = 0.0) -> SolverResult:
        """Cut until nothing is violated, or a round raises a positive bound by less than the share `least_gain`."""
        model = self.model
        solver = Solver(model.upper_bounds(), *model.constraints(self.cuts, most_uncovered))
        solver.minimise(model.objective(most_uncovered))
        best = SolverResult()
        for _ in range(MOST_ROUNDS):
            result = solver.solve_linear(monitor)
            if result.values is None:
                break
            gain = result.bound - best.bound
            best = result
            if result.bound > 0 and gain < least_gain * result.bound - TOLERANCE:
                break
            cuts = violated_cuts(model, result.values, monitor)
            if cuts is None:
                break
            solver.add(model.in_every_row(cuts))
            self.cuts = Rows.stacked([self.cuts, cuts])
        if best.values is not None:
            self._keep_tight_cuts(best.values)
        return best

    def _keep_tight_cuts(self, values: Floats) -> None:
        cuts = self.cuts
        left_sides = cuts.matrix @ values[: self.model.row_width]
        tight = left_sides < cuts.lower * self.model.length + TIGHT
        self.cuts = Rows(cuts.matrix[tight], cuts.lower[tight], cuts.upper[tight])


def least_period_cost(problem: Problem, price: Floats, monitor: wsnsim.Monitor, rounds: int) -> float:
    """Return a lower bound on what a period on target costs at these prices per mAh, waking and sleeping left out.

    Each active sensor pays for its own link, and for the cheapest way that its data could take from its parent on.
    That needs no flows, so the program is small: it is a Steiner tree's, with so many rounds of connectivity cuts.
    """
    model = Model(problem.with_periods(1), rows=1)
    cost = np.zeros(model.width)
    cost[model.columns("parent")[0]] = price[problem.sender] * problem.upkeep_mah + problem.link_costs(price)
    constraints = Rows.stacked([model.covering(), model.on_target()])
    solver = Solver(model.upper_bounds(), model.in_every_row(constraints))
    solver.minimise(cost)
    least = -np.inf
    for _ in range(rounds):
        result = solver.solve_linear(monitor)
        least = max(least, result.bound)
        if result.values is None:
            break
        cuts = violated_cuts(model, result.values, monitor)
        if cuts is None:
            break
        solver.add(model.in_every_row(cuts))
    if len(problem.sender) <= MOST_LINKS_TO_BRANCH:
        solver.require_whole(model.columns("on")[0])
        solver.configure(mip_max_nodes=BRANCHING_NODES, mip_allow_restart=False, mip_pscost_minreliable=0)
        above_any_tree = float(np.abs(cost).sum()) + 1
        least = max(least, solver.solve_whole(monitor, cutoff=above_any_tree).bound)
    return least


def covering_bound(problem: Problem, monitor: wsnsim.Monitor, most_uncovered: int) -> float:
    """Return a weak bound on the charge that is quick at any size. Each sensor pays only for its own cheapest link."""
    sensors = problem.sensor_count
    periods = problem.task.periods
    degree = problem.group_degree.astype(float)
    cheapest_send = np.full(sensors, problem.send_mah.max(initial=0))
    np.minimum.at(cheapest_send, problem.sender, problem.send_mah)
    # Columns: periods on for each sensor, then periods uncovered for each group.
    upper = np.full(sensors + len(problem.group_size), float(periods))
    watchers = hstack([problem.cover.astype(float), diags_array(degree)])
    uncovered = np.append(np.zeros(sensors), problem.group_size)[np.newaxis]
    solver = Solver(upper, Rows.of(watchers, lower=degree * periods), Rows.of(uncovered, upper=most_uncovered))
    period_mah = problem.upkeep_mah + cheapest_send
    paid_mah = period_mah * Sleepers.of(problem).least_paid_share()
    solver.minimise(np.minimum(period_mah, paid_mah))  # A saving, where sleep is dearer, may count in full.
    return solver.solve_linear(monitor).bound
