"""Holds back the notices that the library logs, where they would be given more than once."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def held_notices() -> Iterator[list[str]]:
    """Yield a list that gets each notice in place of the log."""
    notices: list[str] = []

    def hold(record: logging.LogRecord) -> bool:
        notices.append(record.getMessage())
        return False

    logger = logging.getLogger("wsnsim")
    logger.filters.insert(0, hold)  # The first filter gets the notice, and that must be the innermost.
    try:
        yield notices
    finally:
        logger.removeFilter(hold)
