"""Stops a protocol that loops without yielding. It uses no signal, so it works in any thread and in a worker."""

import ctypes
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

PATIENCE_SECONDS = 5.0
"""The most processor time for one turn, which normally takes microseconds. A pause in a debugger uses none."""
_LOOKS = 20
"""How often the watchdog looks within that time."""


class Stuck(BaseException):
    """Raised inside the protocol. It is no Exception, so that the protocol's own handlers let it pass."""


class Watchdog:
    """A thread that raises `Stuck` in the simulation's thread when one turn of a protocol takes too long."""

    def __init__(self) -> None:
        self.turns = 0
        """Counts up as a protocol's turn starts and as it ends, so it is odd during one."""

    @contextmanager
    def watching(self) -> Iterator[None]:
        over = threading.Event()
        thread = threading.Thread(target=self._watch, args=(threading.get_ident(), over), daemon=True)
        thread.start()
        try:
            yield
        finally:
            over.set()
            thread.join()

    def _watch(self, watched: int, over: threading.Event) -> None:
        turns_seen = self.turns
        since = time.process_time()
        while not over.wait(PATIENCE_SECONDS / _LOOKS):
            is_in_same_turn = self.turns == turns_seen and turns_seen % 2 == 1
            if not is_in_same_turn:
                turns_seen = self.turns
                since = time.process_time()
            elif time.process_time() - since > PATIENCE_SECONDS:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(watched), ctypes.py_object(Stuck))
