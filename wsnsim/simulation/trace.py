"""Streams the events of a run to a CSV file."""

import csv
import os
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from wsnsim.errors import InputError
from wsnsim.io.atomic import put_in_place, save_result, scratch_for
from wsnsim.model.scenario import Scenario
from wsnsim.text import printable, spreadsheet_text

TraceFile = str | os.PathLike[str]
COLUMNS = ("time_s", "event", "node", "peer", "kind", "detail")
NOBODY = -1
_INPUT_SUFFIXES = (".json", ".py", ".toml")
"""Those of plans, plug-ins and scenarios, which a trace must not overwrite."""
_SHORT = reprlib.Repr()
_SHORT.maxstring = 120
_SHORT.maxother = 120


class Trace:
    """Writes a row for each event. Nodes are given by number, and written by id."""

    def __init__(self, file: TextIO, node_ids: Sequence[str]) -> None:
        self._write = csv.writer(file).writerow
        self._names = [*map(spreadsheet_text, node_ids), ""]  # The last is that of NOBODY.
        self._ids = node_ids
        self._parent: dict[int, int] = {}
        """The routes as last written."""
        self._write(COLUMNS)

    def note(self, hours: float, event: str, node: int, peer: int = NOBODY, kind: str = "", detail: str = "") -> None:
        names = self._names
        self._write((f"{hours * 3600:.6f}", event, names[node], names[peer], kind, spreadsheet_text(detail)))

    def listed(self, nodes: Iterable[int]) -> str:
        """The ids of these nodes, with spaces between them."""
        return " ".join(self._ids[node] for node in nodes)

    def note_death(self, hours: float, sensor: int, *, failed: bool) -> None:
        self._parent.pop(sensor, None)
        self.note(hours, "death", sensor, detail="failed" if failed else "ran dry")

    def note_plan(self, hours: float, parent: Mapping[int, int]) -> None:
        """Note who sleeps, wakes or changes route. Under a plan, a sensor is awake exactly while it has a parent."""
        for sensor in sorted(self._parent.keys() - parent.keys()):
            self.note(hours, "sleep", sensor)
            del self._parent[sensor]
        for sensor in sorted(parent.keys() - self._parent.keys()):
            self.note(hours, "wake", sensor)
        self.note_routes(hours, parent)

    def note_routes(self, hours: float, parent: Mapping[int, int]) -> None:
        """Note each sensor whose parent differs from the one last written."""
        for sensor in sorted(self._parent.keys() | parent.keys()):
            to = parent.get(sensor, NOBODY)
            if to != self._parent.get(sensor):
                self.note(hours, "route", sensor, to)
        self._parent = dict(parent)


def shown(payload: object) -> str:
    """A payload, cut short and on one line."""
    words = _SHORT.repr(payload).split()
    return printable(" ".join(words))


def check_trace(path: object, scenario: Scenario) -> None:
    """Refuse a path that is no file's name, or that may be an input's."""
    if path is None:
        return
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"trace is {path!r}. Give the path of a CSV file to write.")
    target = Path(path)
    if target.suffix.lower() in _INPUT_SUFFIXES:
        raise InputError(f"{path}: a trace is a CSV file, and this name may be an input's. End it with .csv.")
    if target.is_dir():
        raise InputError(f"{path}: this is a folder. Give the trace a file's name, such as trace.csv.")
    if target.exists() and any(file.exists() and file.samefile(path) for file in scenario.source_files):
        raise InputError(f"{path}: this is an input, and the trace would overwrite it. Choose another name.")


@contextmanager
def open_trace(path: TraceFile | None, scenario: Scenario) -> Iterator[Trace | None]:
    """Open a trace for one run, or give None if there is no path.

    A run that ends in an error keeps its trace, which is then wanted most. So the error is held back until the file is
    in place.
    """
    if path is None:
        yield None
        return
    check_trace(path, scenario)
    held_error: BaseException | None = None
    with scratch_for(path) as scratch:
        with scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            try:
                yield Trace(file, scenario.node_ids)
            except (InputError, KeyboardInterrupt) as error:
                held_error = error
        save_result(Path(path), lambda place: put_in_place(scratch, place))
    if held_error is not None:
        raise held_error
