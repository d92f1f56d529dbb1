"""Progress on standard error: a live bar on a terminal, and a line now and then in a log."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from wsnsim.cli.terminal import console, say
from wsnsim.text import printable

if TYPE_CHECKING:
    from wsnsim.model.scenario import Scenario
    from wsnsim.planning.monitor import Progress

LOG_EVERY_SECONDS = 10.0
ALMOST_DONE = 0.999
"""The most that a bar shows. Rich stops its clock at 100 %, and a search can run on a little past that."""

Update = Callable[[float | None, str], None]
"""Takes the share done, from 0 to 1 (None leaves it as it was), and a few words on the state."""


@contextmanager
def progress_bar(label: str) -> Iterator[Update]:
    """Show `label` while the block runs. The bar pulses until it is given a share, and leaves nothing behind."""
    if not console(stderr=True).is_interactive:
        yield _ProgressLog(label).update
        return
    from rich import progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=20),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[detail]}", markup=False),
    )
    with progress.Progress(*columns, console=console(stderr=True), transient=True) as bar:
        task = bar.add_task(printable(label), total=None, detail="")

        def update(done: float | None, detail: str) -> None:
            total = None if done is None else 1.0
            completed = None if done is None else min(done, ALMOST_DONE)
            bar.update(task, total=total, completed=completed, detail=printable(detail))

        yield update


class ProgressBars:
    """The `Display` of the commands: a bar for each stage of a run."""

    @contextmanager
    def planning(self, planner: str, scenario: Scenario) -> Iterator[Callable[[Progress], None]]:
        with progress_bar(f"Planning with {planner}") as update:
            yield lambda progress: update(progress.done, _search_state(progress, scenario))

    @contextmanager
    def simulating(self, label: str) -> Iterator[Callable[[float], None]]:
        with progress_bar(label) as update:
            yield lambda done: update(done, "")

    def writing(self) -> AbstractContextManager[object]:
        return progress_bar("Writing the results")

    def stopped_after_saving(self, plan_file: Path) -> None:
        say(f"The plan is safe in {plan_file}; 'wsnsim simulate' can take it from there.")


def _search_state(progress: Progress, scenario: Scenario) -> str:
    """The best plan so far and the bounds, in a few words."""
    from wsnsim.report.text.durations import duration_in_brackets
    from wsnsim.report.text.units import unit_of

    unit = unit_of(scenario)
    best = progress.best
    phrases = []
    if best:
        drawn = f"{unit.number(best.energy_mah)} {unit.symbol}"
        length = duration_in_brackets(best.periods * scenario.period_hours)
        phrases.append(f"{best.periods:,} periods{length}, {best.uncovered:,} uncovered, {drawn}")
    if progress.lifetime_bound is not None:
        phrases.append(f"at most {progress.lifetime_bound:,} periods")
    if progress.energy_bound_mah is not None:
        phrases.append(f"at least {unit.number(progress.energy_bound_mah)} {unit.symbol}")
    return "; ".join(phrases)


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keep standard output for the result, whatever a plug-in or a solver that it starts may print."""
    with ExitStack() as undo:
        with suppress(OSError):
            original = os.dup(1)
            undo.callback(os.close, original)
            os.dup2(2, 1)
            undo.callback(os.dup2, original, 1)
        undo.enter_context(redirect_stdout(sys.stderr))
        yield


class _ProgressLog:
    """Progress where there is no terminal: the label at once, and then a line now and then."""

    def __init__(self, label: str) -> None:
        say(f"{label}...")
        self._label = label
        self._started = time.monotonic()
        self._last_line_at = self._started

    def update(self, done: float | None, detail: str) -> None:
        now = time.monotonic()
        if now - self._last_line_at < LOG_EVERY_SECONDS:
            return
        self._last_line_at = now
        parts = [f"{now - self._started:.0f} s"]
        if done is not None:
            parts.append(f"{done:.0%}")
        if detail:
            parts.append(detail)
        say(f"{self._label}: {', '.join(parts)}")
