"""A lock between processes that no kill can leave behind."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout


@contextmanager
def exclusive(path: Path, wait_seconds: float = 0) -> Iterator[bool]:
    """Hold the lock on a file, and yield whether the caller may go ahead.

    That is False if another process kept the lock for all of `wait_seconds`.
    """
    with ExitStack() as stack:
        try:
            # A soft lock is only a file, which would outlive a killed process.
            stack.enter_context(FileLock(path, timeout=wait_seconds, fallback_to_soft=False))
            free = True
        except Timeout:
            free = False
        except (OSError, NotImplementedError):  # The file system has no locks, so go ahead without one.
            free = True
        yield free
