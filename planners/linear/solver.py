"""HiGHS, made to stop on time and to claim only what it has proved."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

import wsnsim
from wsnsim_planners.linear.model import Rows
from wsnsim_planners.search.problem import Floats, Ints

Status = highspy.HighsModelStatus
PATIENCE_SECONDS = 0.7
"""How long to wait for HiGHS once it has been told to stop. Some of its phases do not listen."""
POLL_SECONDS = 0.05
"""How often the clock is read while HiGHS works: often enough that Ctrl-C feels prompt."""
_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")


@dataclass
class SolverResult:
    values: Floats | None = None
    """The value of each column in the best solution, if one was found."""
    bound: float = -np.inf
    """No solution costs less."""
    finished: bool = False
    """Whether the solver proved its answer before it was stopped."""
    reduced_costs: Floats | None = None


class Solver:
    """Minimises over columns from 0 to `upper`."""

    def __init__(self, upper: Floats, *rows: Rows) -> None:
        self.highs = highspy.Highs()
        self.width = len(upper)
        self.highs.silent()
        self.configure(mip_pscost_minreliable=2)  # Strong branching is slow on these models.
        self.highs.addVars(self.width, np.zeros(self.width), upper)
        for block in rows:
            self.add(block)

    def add(self, rows: Rows) -> None:
        matrix = rows.matrix
        start = matrix.indptr[:-1].astype(np.int32)
        index = matrix.indices.astype(np.int32)
        _check(self.highs.addRows(len(rows.lower), rows.lower, rows.upper, matrix.nnz, start, index, matrix.data))

    def minimise(self, cost: Floats) -> None:
        _check(self.highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost))

    def require_whole(self, columns: Ints | int) -> None:
        """Make these columns integers. A number stands for the first so many."""
        listed = np.arange(columns) if isinstance(columns, int) else columns
        chosen = listed.astype(np.int32)
        self.highs.changeColsIntegrality(len(chosen), chosen, np.ones(len(chosen), dtype=np.uint8))

    def configure(self, **options: bool | float | str) -> None:
        for name, value in options.items():
            _check(self.highs.setOptionValue(name, value))

    def solve_linear(self, monitor: wsnsim.Monitor) -> SolverResult:
        """Solve the linear program. The result is empty unless it was solved to the optimum."""
        if not self._run(monitor) or self.highs.getModelStatus() != Status.kOptimal:
            return SolverResult()
        solution = self.highs.getSolution()
        return SolverResult(
            values=np.array(solution.col_value),
            bound=self.highs.getObjectiveValue(),
            finished=True,
            reduced_costs=np.array(solution.col_dual),
        )

    def solve_whole(self, monitor: wsnsim.Monitor, cutoff: float) -> SolverResult:
        """Look for the best solution below `cutoff`. The bound is `cutoff` when there is none."""
        outcome = SolverResult()

        def keep(event: Any) -> None:
            if event.data_out.objective_function_value < cutoff:
                outcome.values = np.array(event.data_out.mip_solution)

        def listen(event: Any) -> None:
            outcome.bound = min(event.data_out.mip_dual_bound, cutoff)
            event.data_in.user_interrupt = monitor.should_stop()

        # The plan to beat is nearly always optimal already, so the time goes to the proof.
        heuristics_off = {f"mip_heuristic_run_{name}": False for name in _HEURISTICS}
        self.configure(**heuristics_off, mip_heuristic_effort=0.0)
        self.configure(mip_rel_gap=0.0, objective_bound=float(cutoff))
        self.highs.cbMipImprovingSolution.subscribe(keep)
        self.highs.cbMipInterrupt.subscribe(listen)
        has_ended = self._run(monitor)
        if has_ended and self.highs.getModelStatus() == Status.kSolveError:
            # A solution was within the tolerances of the presolved model, but not within those of the original.
            self.configure(presolve="off")
            has_ended = self._run(monitor)
        if not has_ended:
            return SolverResult(outcome.values, outcome.bound)
        status = self.highs.getModelStatus()
        info = self.highs.getInfo()
        if status in (Status.kInfeasible, Status.kObjectiveBound):
            return SolverResult(bound=cutoff, finished=True)
        has_solution = info.primal_solution_status == highspy.kSolutionStatusFeasible
        if has_solution and info.objective_function_value < cutoff:
            outcome.values = np.array(self.highs.getSolution().col_value)
        if status in (Status.kOptimal, Status.kSolutionLimit):  # The latter is also the limit on nodes.
            outcome.bound = min(info.mip_dual_bound, cutoff)
            outcome.finished = status == Status.kOptimal
        return outcome

    def _run(self, monitor: wsnsim.Monitor) -> bool:
        """Solve until the monitor says stop. Returns False if there was no time to start, or HiGHS was left behind."""
        if monitor.should_stop():
            return False
        self.configure(time_limit=self.highs.getRunTime() + monitor.seconds_left)
        thread = monitor.start_solver(self._solve_in_thread)
        while thread.is_alive() and not monitor.should_stop():
            thread.join(POLL_SECONDS)
            monitor.progress(None)
        thread.join(PATIENCE_SECONDS)
        return not thread.is_alive()

    def _solve_in_thread(self) -> None:
        try:
            self.highs.run()
        finally:
            # As highspy does in its own solver thread: on Windows, ending with HiGHS's workers alive can deadlock.
            highspy.Highs.resetThreadScheduler(False)


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the model or an option")
