"""The clock, the stop flag and the progress record of one search."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from wsnsim.model.energy import rounded_mah
from wsnsim.planning.solver_thread import SolverThread


@dataclass(frozen=True)
class Step:
    """The best plan at one moment of a search."""

    seconds: float
    uncovered: int
    energy_mah: float
    periods: int


@dataclass(frozen=True)
class Progress:
    """What a progress display shows. `done` runs from 0 to 1, or is None when the end is not known."""

    done: float | None
    best: Step | None
    lifetime_bound: int | None = None
    energy_bound_mah: float | None = None


class Monitor:
    """The clock of a search, which a planner finds in `task.monitor`."""

    def __init__(
        self, periods: int, time_limit: float | None = None, on_progress: Callable[[Progress], None] | None = None
    ) -> None:
        self.time_limit = time_limit
        self._periods = periods
        self._on_progress = on_progress
        self._started = time.perf_counter()
        self._paused_at: float | None = None
        self._done: float | None = None
        self.setup_seconds = 0.0
        self._bound_seconds = 0.0
        self.history: list[Step] = []
        self._lifetime_bound: int | None = None
        self._energy_bound_mah: float | None = None
        self.interrupted = False
        self.cut_short = False
        self._outer: Monitor | None = None

    @property
    def seconds(self) -> float:
        """The seconds spent searching, without set-up and the lifetime bound."""
        now = time.perf_counter() if self._paused_at is None else self._paused_at
        return now - self._started - self.setup_seconds - self._bound_seconds

    @property
    def seconds_left(self) -> float:
        """The seconds until the time limit. It is infinite if there is none, and zero after Ctrl-C."""
        if self.interrupted:
            return 0.0
        left = math.inf
        if self.time_limit is not None:
            left = max(0.0, self.time_limit - self.seconds - self._bound_seconds)
        if self._outer is not None:
            left = min(left, self._outer.seconds_left)
        return left

    def should_stop(self) -> bool:
        """Return true at the time limit or after Ctrl-C. Call it often, and then return your best plan."""
        if self.seconds_left > 0:
            return False
        for monitor in self._chain():
            monitor.cut_short = True
        return True

    def report(self, uncovered: int, energy_mah: float, *, periods: int | None = None) -> None:
        """Record a plan's figures for the convergence plot, if it is the best so far.

        Args:
            uncovered: Its uncovered point-periods.
            energy_mah: The charge that it draws, in mAh.
            periods: Its length, if that differs from the task's.
        """
        length = self._periods if periods is None else periods
        step = Step(self.seconds, int(uncovered), float(energy_mah), length)
        if not self.history or _rank(step) < _rank(self.history[-1]):
            self.history.append(step)
            self.progress(None)

    def report_bound(self, *, periods: int | None = None, energy_mah: float | None = None) -> None:
        """Show a bound on the lifetime or on the charge beside the best plan. Return it in a Proposal too."""
        if periods is not None:
            self._lifetime_bound = periods
        if energy_mah is not None:
            self._energy_bound_mah = energy_mah
        self.progress(None)

    def progress(self, done: float | None) -> None:
        """Show that a share `done`, from 0 to 1, of the search is over. None repeats the last share."""
        if done is not None:
            self._done = done
        if self._outer is not None:
            self._outer.progress(None)
        if self._on_progress is not None:
            best = self.history[-1] if self.history else None
            self._on_progress(Progress(self._share_done(), best, self._lifetime_bound, self._energy_bound_mah))

    @contextmanager
    def setting_up(self) -> Iterator[None]:
        """Stop the clock for one-off work such as compiling; it is reported apart from the search."""
        started = time.perf_counter()
        running = [monitor for monitor in self._chain() if monitor._paused_at is None]
        for monitor in running:
            monitor._paused_at = started
        try:
            yield
        finally:
            for monitor in running:
                monitor.setup_seconds += time.perf_counter() - started
                monitor._paused_at = None

    def part(self, seconds: float = math.inf) -> "Monitor":
        """A silent monitor for a sub-search, which stops after `seconds` or when this one does."""
        inner = Monitor(self._periods, seconds if math.isfinite(seconds) else None)
        inner._outer = self
        return inner

    def book_as_bound(self, seconds: float) -> None:
        """Take time that has passed off the search's clock. It still counts toward the time limit."""
        self._bound_seconds += seconds

    def start_solver(self, solve: Callable[[], object]) -> SolverThread:
        """Run a solver in a thread that may be left behind. A command then still ends cleanly."""
        thread = SolverThread(solve)
        thread.start()
        return thread

    def _share_done(self) -> float | None:
        """The share that the planner reported, or that of the time limit which has passed, if that is more."""
        if not self.time_limit:
            return self._done
        share_of_time = (self.seconds + self._bound_seconds) / self.time_limit
        return min(1.0, max(self._done or 0.0, share_of_time))

    def _chain(self) -> list["Monitor"]:
        """This monitor, and all those that it is a part of."""
        if self._outer is None:
            return [self]
        return [self, *self._outer._chain()]


def _rank(step: Step) -> tuple[int, int, float]:
    """Lower is better: the longest plan first, then the best covered, then the cheapest."""
    return -step.periods, step.uncovered, rounded_mah(step.energy_mah)
