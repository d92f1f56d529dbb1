"""What a run shows of its stages."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Protocol

from wsnsim.model.scenario import Scenario
from wsnsim.planning.monitor import Progress

OnSearch = Callable[[Progress], None]
OnShare = Callable[[float], None]
"""Is told the share of the work, from 0 to 1, that is done."""


class Display(Protocol):
    """Each stage of a run takes place inside one of these contexts, which yields the stage's progress callback."""

    def planning(self, planner: str, scenario: Scenario) -> AbstractContextManager[OnSearch | None]: ...

    def simulating(self, label: str) -> AbstractContextManager[OnShare | None]: ...

    def writing(self) -> AbstractContextManager[object]: ...

    def stopped_after_saving(self, plan_file: Path) -> None:
        """Is called when an error or Ctrl-C ends a run whose plan is already written."""


class SilentDisplay:
    """Shows nothing. It only passes the search's progress on, if the caller asked for it."""

    def __init__(self, on_search: OnSearch | None = None) -> None:
        self._on_search = on_search

    def planning(self, planner: str, scenario: Scenario) -> AbstractContextManager[OnSearch | None]:
        return nullcontext(self._on_search)

    def simulating(self, label: str) -> AbstractContextManager[None]:
        return nullcontext()

    def writing(self) -> AbstractContextManager[None]:
        return nullcontext()

    def stopped_after_saving(self, plan_file: Path) -> None:
        pass
