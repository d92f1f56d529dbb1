"""Closes the gap between a plan and its bounds, on coverage first and then on charge."""

import math

import numpy as np

import wsnsim
from wsnsim_planners.ilp.checking import Candidate, NearMisses
from wsnsim_planners.ilp.source_flows import SourceFlows
from wsnsim_planners.linear.model import Model, Rows
from wsnsim_planners.linear.relaxation import TOLERANCE, CutRelaxation, covering_bound
from wsnsim_planners.linear.solver import Solver, SolverResult
from wsnsim_planners.search.problem import Floats, Ints, Problem

CHARGE_TOLERANCE = 1e-6
RELATIVE_CHARGE_TOLERANCE = 1e-9
"""A plan is better only if it saves so many mAh. A bound may also fall short by this share of the charge."""
QUICK_NODES = 200
"""The limit on nodes for side searches, which find their plan early or not at all."""


class Proof:
    """Holds the best plan, and a bound on one criterion at a time."""

    def __init__(self, problem: Problem, start: Ints) -> None:
        self.problem = problem
        self.relaxation = CutRelaxation(self.problem)
        self.flows = SourceFlows(self.relaxation.model)
        self.exact = Model(self.problem, rows=self.problem.task.periods)
        self.near_misses = NearMisses(self.exact)
        self.best = Candidate.of(self.exact, start)
        self.most_uncovered: int | None = None
        """None while coverage is the criterion. For the charge, it is the coverage that a plan must match."""
        self.bound = 0.0

    def prove(self, monitor: wsnsim.Monitor) -> wsnsim.Proposal:
        """Return the best plan and the best bounds that the time allows."""
        least_uncovered = self._bound_coverage(monitor.part(monitor.seconds_left / 2))
        least_mah = self._bound_charge(monitor)
        if least_uncovered < self.best.uncovered and not monitor.should_stop():  # The charge left some time over.
            before = self.best
            least_uncovered = self._bound_coverage(monitor, known=least_uncovered)
            if self.best is not before:
                least_mah = max(least_mah, self._bound_charge(monitor))
        if least_uncovered == self.best.uncovered and least_mah == self.best.extra_mah:
            self._prolong(monitor)
        uncovered_bound, energy_bound_mah = self.problem.in_full(least_uncovered, least_mah)
        return wsnsim.Proposal(self.problem.with_sinks(self._longer_lived_way()), uncovered_bound, energy_bound_mah)

    def _longer_lived_way(self) -> Ints:
        """Return the best plan, reversed in time if it then lives longer, costs no more and is still feasible."""
        reverse = Candidate.of(self.exact, self.best.parents[::-1])
        is_as_good = reverse.is_feasible and reverse.rank <= self.best.rank
        return reverse.parents if is_as_good and reverse.lifetime > self.best.lifetime else self.best.parents

    def _bound_coverage(self, monitor: wsnsim.Monitor, known: int = 0) -> int:
        """Return a lower bound on the uncovered point-periods, starting from one that is `known`."""
        self.most_uncovered = None
        self.bound = known
        self._close(monitor)
        return min(self.best.uncovered, math.ceil(self.bound - TOLERANCE))

    def _bound_charge(self, monitor: wsnsim.Monitor) -> float:
        """Return a lower bound on the charge of any plan that covers as much as the best one."""
        problem = self.problem
        self.most_uncovered = self.best.uncovered
        # This is below zero only where sleeping is the dearer state.
        trivial = min(0.0, problem.upkeep_mah) * problem.sensor_count * problem.task.periods
        self.bound = max(trivial, covering_bound(problem, monitor, self.most_uncovered))
        self._close(monitor)
        return self.best.extra_mah if self._closed else self.bound

    @property
    def _cutoff(self) -> float:
        """What a better plan must get below."""
        if self.most_uncovered is None:
            return self.best.uncovered - 0.5
        return self.best.extra_mah - CHARGE_TOLERANCE

    @property
    def _closed(self) -> bool:
        """Whether the bound leaves no room for a better plan."""
        if self.most_uncovered is None:
            return self.bound > self.best.uncovered - 1 + TOLERANCE
        rounding = RELATIVE_CHARGE_TOLERANCE * abs(self.best.extra_mah)
        return self.bound >= self._cutoff - CHARGE_TOLERANCE - rounding

    def _close(self, monitor: wsnsim.Monitor) -> None:
        """Solve ever stronger models: the cut relaxation, one row in whole numbers, and at last every period."""
        if self._closed:
            return
        self._solve_relaxation(monitor.part(monitor.seconds_left / 2))
        if self.exact.rows > 1:
            self._solve_one_row(monitor)
        self._solve_every_period(monitor)

    def _solve_relaxation(self, monitor: wsnsim.Monitor) -> None:
        result = self.relaxation.solve(monitor, self.most_uncovered)
        self._raise_bound(result)
        if result.values is not None:
            self.flows.follow(result.values)

    def _solve_one_row(self, monitor: wsnsim.Monitor) -> None:
        """Solve the one-row model in whole numbers, and again whenever its solution calls for more source flows."""
        model = self.relaxation.model
        while not self._closed and not monitor.should_stop():
            flow_columns = self.flows.width - model.width
            upper = np.append(model.upper_bounds(), np.full(flow_columns, model.length))
            result = self._solver(model, upper, self.flows.rows()).solve_whole(monitor, self._cutoff)
            self._raise_bound(result)
            if result.values is None or not result.finished:
                return
            if not self.flows.follow(result.values):
                self._spread_over_periods(result.values, monitor)
                return

    def _solve_every_period(self, monitor: wsnsim.Monitor) -> None:
        """Solve the exact model, and again whenever its optimum turns out to be a near miss."""
        while not self._closed and not monitor.should_stop():
            solver = self._solver(self.exact)
            self.near_misses.keep_from(solver)
            result = solver.solve_whole(monitor, self._cutoff)
            self._raise_bound(result)
            found = self._plan_of(result)
            self._adopt(found)
            if found is None or self._closed:
                return
            self.near_misses.add(found)

    def _raise_bound(self, result: SolverResult) -> None:
        self.bound = max(self.bound, result.bound)
        if self.most_uncovered is not None:
            self.problem.report_bound(self.bound)

    def _solver(self, model: Model, upper: Floats | None = None, *more: Rows) -> Solver:
        """Set up a model in whole numbers for the present criterion, with any other upper bounds and `more` rows."""
        if upper is None:
            upper = model.upper_bounds()
        solver = Solver(upper, *model.constraints(self.relaxation.cuts, self.most_uncovered), *more)
        solver.minimise(model.objective(self.most_uncovered))
        solver.require_whole(model.whole_width)
        return solver

    def _spread_over_periods(self, values: Floats, monitor: wsnsim.Monitor) -> None:
        """Look for a better plan among the few links that the one-row solution uses."""
        is_used = values[self.relaxation.model.columns("parent")] > 0.5
        upper = self.exact.upper_bounds()
        upper[self.exact.columns("parent")] = is_used
        solver = self._solver(self.exact, upper)
        solver.configure(mip_max_nodes=QUICK_NODES)
        self._adopt(self._plan_of(solver.solve_whole(monitor, self._cutoff)))

    def _adopt(self, found: Candidate | None) -> None:
        """Keep a plan if it is feasible, and better than the best one."""
        if found is not None and found.is_feasible and found.rank < self.best.rank:
            self.best = found
            self.problem.report(found.uncovered, found.extra_mah)

    def _plan_of(self, result: SolverResult) -> Candidate | None:
        """Return a solution's plan, if any. It is scored afresh: a solver's tolerances are looser than the model's."""
        if result.values is None:
            return None
        return Candidate.of(self.exact, self.exact.decode(result.values))

    def _prolong(self, monitor: wsnsim.Monitor) -> None:
        """Among plans as good on both criteria, make a short search for one that meets the target for longer."""
        model = self.exact
        problem = self.problem
        if problem.allowance < 0:
            return
        while True:
            wanted = self.best.lifetime + 1
            if wanted > model.rows:
                return
            holes = model.in_every_row(model.on_target()).matrix
            solver = self._solver(model)
            solver.add(Rows.of(holes[:wanted], upper=problem.allowance))
            solver.configure(mip_max_nodes=QUICK_NODES)
            just_above_best = self.best.extra_mah + 10 * CHARGE_TOLERANCE
            found = self._plan_of(solver.solve_whole(monitor, cutoff=just_above_best))
            if found is None or not found.is_feasible:
                return
            if found.rank > self.best.rank or found.lifetime < wanted:
                return
            self.best = found
