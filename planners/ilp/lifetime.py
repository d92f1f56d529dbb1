"""Proves a lifetime: no plan meets the target for one period more."""

import wsnsim
from wsnsim_planners.ilp.checking import Candidate, NearMisses
from wsnsim_planners.ilp.size import fits
from wsnsim_planners.linear.model import Model, Rows
from wsnsim_planners.linear.relaxation import TOLERANCE, CutRelaxation
from wsnsim_planners.linear.solver import Solver
from wsnsim_planners.search.problem import Ints, Problem

ANY_COST = 1.0
"""The cutoff for a model with no objective, which every solution gets below."""


def prove_lifetime(problem: Problem, best: Ints, monitor: wsnsim.Monitor) -> wsnsim.Proposal:
    """Ask for a plan of one period more, again and again, until it is shown that there is none or the time is up."""
    cuts = None
    is_proven = False
    while len(best) < problem.task.periods:
        periods = len(best) + 1
        longer = problem.with_periods(periods)
        relaxation = CutRelaxation(longer, cuts)
        is_proven = _rules_out(relaxation, monitor)
        cuts = relaxation.cuts
        if is_proven or not fits(problem.task.network, periods):
            break
        found, is_proven = _find_on_target(Model(longer, rows=periods), cuts, monitor)
        if found is None:
            break
        best = found.parents
        problem.report(found.uncovered, found.extra_mah, periods)
    return wsnsim.Proposal(problem.with_sinks(best), lifetime_bound=len(best) if is_proven else None)


def _rules_out(relaxation: CutRelaxation, monitor: wsnsim.Monitor) -> bool:
    """Return whether the relaxation, or its one row in whole numbers, shows that no plan always meets the target."""
    problem = relaxation.model.problem
    least_uncovered = relaxation.solve(monitor.part(monitor.seconds_left / 2), None).bound
    if least_uncovered > (problem.allowance + TOLERANCE) * problem.task.periods:
        return True
    solver = _solver_on_target(relaxation.model, relaxation.cuts)
    one_row = solver.solve_whole(monitor.part(monitor.seconds_left / 2), ANY_COST)
    return one_row.finished and one_row.values is None


def _find_on_target(exact: Model, cuts: Rows, monitor: wsnsim.Monitor) -> tuple[Candidate | None, bool]:
    """Return a plan that always meets the target, if one is found, and whether it is proven that there is none."""
    near_misses = NearMisses(exact)
    while True:
        solver = _solver_on_target(exact, cuts)
        near_misses.keep_from(solver)
        result = solver.solve_whole(monitor, ANY_COST)
        if result.values is None:
            return None, result.finished
        found = Candidate.of(exact, exact.decode(result.values))
        if found.is_feasible and found.on_target.all():
            return found, False
        near_misses.add(found)


def _solver_on_target(model: Model, cuts: Rows) -> Solver:
    """Set up a model in whole numbers, with every row on target. Any solution will do, so there is no objective."""
    solver = Solver(model.upper_bounds(), *model.constraints(cuts, None), model.in_every_row(model.on_target()))
    solver.require_whole(model.whole_width)
    return solver
