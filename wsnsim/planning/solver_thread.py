"""The thread of a solver that may not listen when it is told to stop."""

import threading
from collections.abc import Callable


class SolverThread(threading.Thread):
    """A daemon, so that a solver which was left behind does not keep the program from ending."""

    def __init__(self, solve: Callable[[], object]) -> None:
        super().__init__(target=solve, daemon=True)


def is_any_solver_running() -> bool:
    return any(isinstance(thread, SolverThread) for thread in threading.enumerate())
