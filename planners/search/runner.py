"""Runs searches in threads, so that the caller's thread is free to notice Ctrl-C and the time limit."""

import functools
import logging
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from numba.core import event

import wsnsim
from wsnsim_planners.search.records import Stop, new_record

Answer = TypeVar("Answer")
POLL_SECONDS = 0.02
"""Short beside any time limit, and long enough to cost nothing."""
GRACE_SECONDS = 1.0
"""How far past the limit a first plan may go on, since no plan at all would be worse."""


class Runner:
    """Runs jobs while it watches the monitor. It tells their kernels to end through the flags in `stop`."""

    def __init__(self, monitor: wsnsim.Monitor) -> None:
        self.monitor = monitor
        self._overdue_at = math.inf
        self.stop = new_record(Stop)

    @property
    def stopped(self) -> bool:
        return bool(self.stop.raised)

    def run(self, job: Callable[[], Answer]) -> Answer:
        return self.run_all([job])[0]

    def run_all(self, jobs: Sequence[Callable[[], Answer]]) -> list[Answer]:
        """Run each job in a thread of its own, and return their answers in the same order."""
        with _clock_stopped_while_compiling(self.monitor), ThreadPoolExecutor(len(jobs)) as pool:
            futures = [pool.submit(job) for job in jobs]
            try:
                while wait(futures, timeout=POLL_SECONDS).not_done:
                    self._poll()
            except BaseException:
                self.stop.raised = True
                self.stop.overdue = True
                raise
            return [future.result() for future in futures]

    def _poll(self) -> None:
        monitor = self.monitor
        if not self.stopped and monitor.should_stop():
            self.stop.raised = True
            self._overdue_at = monitor.seconds + GRACE_SECONDS
        self.stop.overdue = monitor.seconds > self._overdue_at
        monitor.progress(None)


@functools.cache
def _announce_compiling() -> None:
    """Say that kernels are being compiled. The cache makes this happen only once."""
    logging.getLogger("wsnsim").warning(
        "Compiling this planner's kernels, which takes about half a minute. Later runs reuse them."
    )


class _CompileListener(event.Listener):  # type: ignore[misc,unused-ignore]
    """Stops the monitor's clock while any thread compiles kernels or loads them."""

    def __init__(self, monitor: wsnsim.Monitor) -> None:
        self.monitor = monitor
        self.depth = 0
        """Events that have started and not yet ended."""
        self.pause = ExitStack()
        self.lock = threading.Lock()

    def on_start(self, event: Any) -> None:
        with self.lock:
            self.depth += 1
            if self.depth == 1:
                self.pause.enter_context(self.monitor.setting_up())
            if event.kind == "numba:compile":
                _announce_compiling()

    def on_end(self, event: Any) -> None:
        with self.lock:
            self.depth -= 1
            if self.depth == 0:
                self.pause.close()


@contextmanager
def _clock_stopped_while_compiling(monitor: wsnsim.Monitor) -> Iterator[None]:
    listener = _CompileListener(monitor)
    with event.install_listener("numba:compiler_lock", listener), event.install_listener("numba:compile", listener):
        yield
