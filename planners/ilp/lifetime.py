"""Proves a lifetime: no plan meets the target for one period more."""

import wsnsim
from wsnsim_planners.annealing.polishing import Polisher, ScoredPlan
from wsnsim_planners.ilp.size import fits
from wsnsim_planners.linear.model import Model, Rows
from wsnsim_planners.linear.relaxation import TOLERANCE, CutRelaxation
from wsnsim_planners.linear.solver import Solver, SolverResult
from wsnsim_planners.search.compact_plan import CompactPlan, finish


def prove_lifetime(polisher: Polisher, best: ScoredPlan, monitor: wsnsim.Monitor) -> wsnsim.Proposal:
    """Ask for a plan of one period more, again and again, until it is shown that there is none or the time is up."""
    problem = polisher.problem
    cuts = None
    bound = None
    while best.plan.periods < problem.task.periods:
        periods = best.plan.periods + 1
        longer = problem.with_periods(periods)
        relaxation = CutRelaxation(longer, cuts)
        exact = Model(longer, rows=periods)
        result = _find_on_target(relaxation, exact, monitor)
        cuts = relaxation.cuts
        if result.values is None:
            if result.finished:
                bound = best.plan.periods
            break
        found = polisher.score(CompactPlan.of_periods(exact.decode(result.values)))
        if found.shortfall:  # The solver's tolerances are looser than the model's.
            break
        best = found
        problem.report(best.uncovered, best.extra_mah, periods)
    return wsnsim.Proposal(finish(problem, best.plan), lifetime_bound=bound)


def _find_on_target(relaxation: CutRelaxation, exact: Model, monitor: wsnsim.Monitor) -> SolverResult:
    """Look for a solution of the exact model that always meets the target. If it finishes without one, there is none.

    Two weaker models go first, since they may show that much sooner: the relaxation, and its one row in whole numbers.
    """
    problem = exact.problem
    least_uncovered = relaxation.solve(monitor.part(monitor.seconds_left / 2), None).bound
    if least_uncovered > (problem.allowance + TOLERANCE) * exact.rows:
        return SolverResult(finished=True)
    one_row = _solve_on_target(relaxation.model, relaxation.cuts, monitor.part(monitor.seconds_left / 2))
    if one_row.finished and one_row.values is None:
        return one_row
    if not fits(problem.task.network, exact.rows):
        return SolverResult()
    return _solve_on_target(exact, relaxation.cuts, monitor)


def _solve_on_target(model: Model, cuts: Rows, monitor: wsnsim.Monitor) -> SolverResult:
    """Solve a model in whole numbers, with every row on target. Any solution will do, so there is no objective."""
    solver = Solver(model.upper_bounds(), *model.constraints(cuts, None), model.in_every_row(model.on_target()))
    solver.require_whole(model.width)
    return solver.solve_whole(monitor, cutoff=1.0)
