"""An integer solve over the pool, which can join periods that different searches found."""

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

import wsnsim
from wsnsim_planners.annealing.polishing import ScoredPlan
from wsnsim_planners.colgen import tuning
from wsnsim_planners.colgen.master import Tree
from wsnsim_planners.linear.model import Rows
from wsnsim_planners.linear.relaxation import TOLERANCE
from wsnsim_planners.linear.solver import Solver
from wsnsim_planners.search.compact_plan import CompactPlan
from wsnsim_planners.search.problem import SLACK, Problem


def recombine(problem: Problem, trees: list[Tree], best: ScoredPlan, monitor: wsnsim.Monitor) -> CompactPlan | None:
    """Look for a mix of the latest trees that would beat the best plan if each sensor in it woke only once.

    This is the master in whole numbers, with a further column for each sensor that says whether it is used.
    """
    trees = trees[-tuning.RECOMBINED_TREES :]
    periods = problem.task.periods
    drawn = np.array([tree.drawn_mah for tree in trees]).T  # Sensors × trees.
    sensors = np.flatnonzero(drawn.any(axis=1))
    waking = problem.activation_mah(problem.task.awake)[sensors]
    most_drawn = periods * drawn[sensors].max(axis=1)
    budget = np.minimum(problem.budget_mah(periods)[sensors] - waking, most_drawn) + SLACK
    point_value = tuning.RECOMBINING_POINT_VALUE * problem.typical_mah
    tree_cost = drawn.sum(axis=0) + [point_value * tree.uncovered for tree in trees]

    # Columns: periods of each tree, then whether each sensor is used.
    upper = np.append(np.full(len(trees), float(periods)), np.ones(len(sensors)))
    overdraft = hstack([csr_array(drawn[sensors]), -diags_array(budget)])
    all_periods = np.append(np.ones(len(trees)), np.zeros(len(sensors)))[np.newaxis]
    solver = Solver(upper, Rows.of(overdraft, upper=0), Rows.of(all_periods, periods, periods))
    solver.minimise(np.append(tree_cost, waking))
    solver.require_whole(solver.width)
    solver.configure(mip_max_nodes=tuning.RECOMBINING_NODES)
    cost_of_best = point_value * best.uncovered + best.extra_mah
    values = solver.solve_whole(monitor, cutoff=cost_of_best - TOLERANCE).values
    if values is None:
        return None

    lengths = values[: len(trees)].round().astype(np.int64)
    parents = np.array([tree.parents for tree in trees])
    return CompactPlan(parents[lengths > 0], lengths[lengths > 0])
