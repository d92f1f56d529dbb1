"""Worker processes that each make one call at a time, for studies and for `robustness`.

A pool of several processes breaks as a whole when one dies, and cannot say whose fault it was. So each worker is a
pool of one: a call that kills its process, or has to be killed, takes no other with it. The processes are loky's,
which unlike those of `multiprocessing` do not run the user's script again when they start.

A new process imports this module before it is set up, and until then Ctrl-C would end it. So this module imports no
other part of wsnsim, and no library but loky, which the process has loaded already.
"""

import logging
import os
import re
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
"""One thread each, as other runs take the other cores. A fixed hash seed gives a set the same order in every worker."""
IDLE_SECONDS = 300
"""A worker with nothing to do ends after this long, in case nobody is left to close it."""
PARENT_CHECK_SECONDS = 0.2
"""How often a worker checks that the process which started it is still alive."""
_CLEAR_LINE = "\r\x1b[K"

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class WorkerDied(RuntimeError):
    """The process ended before it gave an answer."""


class WorkerTimedOut(RuntimeError):
    """The process was killed because its call took too long."""


class Workers:
    """A set of worker processes. Any number of threads may `call`; there are as many processes as calls at a time."""

    def __init__(self, prepare: Callable[[], object] | None = None) -> None:
        """A process calls `prepare` when it starts and before each call, outside any time-out."""
        self._prepare = prepare or _do_nothing
        self._last_call: dict[ProcessPoolExecutor, Future[Any]] = {}
        self._idle: list[ProcessPoolExecutor] = []
        self._closed = False
        self._lock = threading.Lock()

    def call(self, function: Callable[..., Answer], *arguments: object, timeout: float | None = None) -> Answer:
        """Call the function in a worker, and return or raise what it does.

        After `timeout` seconds, the worker is killed with all the processes that it started.
        """
        worker = self._take()
        try:
            future = self._submit(worker, function, *arguments)
            # Unlike `result`, this tells our time-out from one that the function raised.
            error = future.exception(timeout)
            if isinstance(error, BrokenProcessPool):
                raise error
        except TimeoutError:
            self._discard(worker)
            raise WorkerTimedOut from None
        except BrokenProcessPool as broken:
            self._discard(worker)
            raise WorkerDied(_cause_of_death(broken)) from None
        self._idle.append(worker)
        answer: Answer = future.result()
        return answer

    def start(self, count: int) -> None:
        """Start processes now, and let them prepare in the background. Otherwise each starts when a call needs it."""
        self._idle += [self._new_worker() for _ in range(count)]

    def as_they_end(
        self, calling: Callable[[Item], Answer], items: Iterable[Item], at_a_time: int
    ) -> Generator[tuple[Item, Answer]]:
        """Yield each item with the answer of `calling`, which uses these workers. Stopping early closes them."""
        threads = ThreadPoolExecutor(at_a_time)
        try:
            item_of = {threads.submit(calling, item): item for item in items}
            for future in as_completed(item_of):
                item = item_of.pop(future)
                yield item, future.result()
        except BaseException:
            threads.shutdown(wait=False, cancel_futures=True)
            self.close()
            raise
        finally:
            threads.shutdown()

    def close(self) -> None:
        """End all processes, busy or not."""
        with self._lock:
            self._closed = True
        for worker in list(self._last_call):
            self._discard(worker)

    def _take(self) -> ProcessPoolExecutor:
        """Return a worker that is alive and prepared, so that no call is blamed for a death or a delay before it."""
        while True:
            try:
                worker = self._idle.pop()
            except IndexError:
                break
            with suppress(WorkerDied):  # It died while it was idle, so try the next.
                return self._prepared(worker)
        return self._prepared(self._new_worker())

    def _prepared(self, worker: ProcessPoolExecutor) -> ProcessPoolExecutor:
        """Return the worker once it has called `prepare`."""
        try:
            self._submit(worker, self._prepare).result()
        except BrokenProcessPool as broken:
            self._discard(worker)
            raise WorkerDied(_cause_of_death(broken)) from None
        return worker

    def _new_worker(self) -> ProcessPoolExecutor:
        # loky warns when it replaces a worker whose memory has grown, as it does by compiling kernels. No call is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given", UserWarning)
        worker = ProcessPoolExecutor(
            max_workers=1, timeout=IDLE_SECONDS, initializer=_set_up_process, initargs=(os.getpid(),), env=ENVIRONMENT
        )
        self._submit(worker, self._prepare)
        return worker

    def _discard(self, worker: ProcessPoolExecutor) -> None:
        """Kill the worker's process, and forget it."""
        last_call = self._last_call.pop(worker, None)
        if last_call is None:  # Another thread was first.
            return
        # loky's own thread crashes if it is shut down in the moment before it takes up a call.
        while not (last_call.running() or last_call.done()):
            time.sleep(0.001)
        worker.shutdown(kill_workers=True)

    def _submit(self, worker: ProcessPoolExecutor, function: Callable[..., object], *arguments: object) -> Future[Any]:
        with self._lock:
            if self._closed:
                raise RuntimeError("the workers have been stopped")
            future: Future[Any] = worker.submit(function, *arguments)
            self._last_call[worker] = future
        return future


_spare_workers: list[Workers] = []


@contextmanager
def reused_workers() -> Iterator[Workers]:
    """Lend workers, and keep them for the next caller if all goes well. To start them can take longer than the work."""
    try:
        workers = _spare_workers.pop()
    except IndexError:
        workers = Workers()
    try:
        yield workers
    except BaseException:
        workers.close()
        raise
    _spare_workers.append(workers)


def _cause_of_death(error: Exception) -> str:
    """Say how a worker died. loky gives the exit code only inside its message, so it is left out if it is not found."""
    code = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
    how = f" with {code[1]}" if code else ""
    return f"the worker process died{how} during this run: a crash, a call to exit, or too little memory."


# The functions below run in the worker process.


def _set_up_process(parent_pid: int) -> None:
    # Ctrl-C is for the study to act on. Here it would cut a search short, and the run would look finished.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Standard output goes to standard error, so that what a plug-in prints does not mix with the results.
    os.dup2(2, 1)
    _print_notices()
    if os.name == "posix":
        threading.Thread(target=_end_with_parent, args=(parent_pid,), daemon=True).start()


def _print_notices() -> None:
    """Print the notices that no run holds back. One of them cannot wait: that kernels are being compiled."""
    line_start = _CLEAR_LINE if os.isatty(2) else ""  # A progress bar may stand on the line.
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter(line_start + "Note: %(message)s"))
    logging.getLogger("wsnsim").addHandler(handler)


def _end_with_parent(parent_pid: int) -> None:
    while os.getppid() == parent_pid:
        time.sleep(PARENT_CHECK_SECONDS)
    os._exit(1)


def _do_nothing() -> None:
    """Return at once, which shows that the process has started and is alive."""
