"""A file that a scenario names, with the keys that say how to read it, and a record of how it was read."""

from collections.abc import Set
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from wsnsim.errors import InputError
from wsnsim.io.messages import as_toml
from wsnsim.io.schema import PAIR_SECTIONS, FileSection, TableSection
from wsnsim.io.table_in_memory import TableInMemory
from wsnsim.io.text_encodings import decode, other_readings
from wsnsim.model.limits import MAX_DEMAND_POINTS, MAX_SENSORS, MAX_TABLE_PAIRS

Options_co = TypeVar("Options_co", bound=FileSection, covariant=True)


@dataclass
class Reading:
    """The choices that were made in reading a table. Each step of reading fills in its own."""

    part_kind: str = ""
    """The key that chooses the table among those of its file: "sheet", "list" or "layer"."""
    part: str = ""
    delimiter: str = ""
    row_is: str = ""
    """What a row stands for, such as "sensor". If the table is `transposed`, a column does."""
    column_is: str = ""
    """The same for the columns of a matrix."""
    transposed: bool = False
    columns: dict[str, str | int] = field(default_factory=dict)
    """The column of each role: its heading, or its number from 1 if it has none."""
    unused: list[str | int] = field(default_factory=list)


@dataclass(frozen=True)
class DataFile(Generic[Options_co]):
    """A file, and the section of the scenario that says how to read it."""

    path: Path
    key: str
    """The dotted key that names it."""
    section: str
    options: Options_co
    notices: list[str]
    """The scenario's notices, which `note` adds to."""
    keys_in_use: Set[str] = frozenset()
    """The scenario's keys, so that no notice offers a table that it already has."""
    parts_in_use: Set[str] = frozenset()
    """The sheets or lists of this file that other tables have taken."""
    known_ids: Set[str] = frozenset()
    """The ids that a table of pairs refers to. A row that starts with one is not a title."""
    in_memory: TableInMemory | None = None
    """What stands in for the file. `path` is then only a name for messages."""
    lists_positions: bool = True
    """If false, the table's layout is judged by its shape alone, and its header is left among the rows."""
    reading: Reading = field(default_factory=Reading)

    @property
    def lists_pairs(self) -> bool:
        return self.section in PAIR_SECTIONS

    @property
    def row_limit(self) -> int:
        limit, _ = self._limit()
        return limit

    def too_many_rows(self) -> InputError:
        limit, what = self._limit()
        return self.error(f"{self.key} is past the limit of {limit:,} {what}. Split the site.")

    def _limit(self) -> tuple[int, str]:
        """The most rows that this file may have, and what they stand for."""
        if self.section == "sensors":
            return MAX_SENSORS, "sensors"
        if self.section == "demand":
            return MAX_DEMAND_POINTS, "demand points"
        return MAX_TABLE_PAIRS, "rows"

    def error(self, message: str, place: str = "") -> InputError:
        """An error that names the file, and perhaps a place in it, such as "line 3"."""
        where = f"{self.path}, {place}" if place else self.path
        return InputError(f"{where}: {message}")

    def note(self, message: str) -> None:
        """Add a notice, unless the scenario has it already."""
        notice = f"{self.path.name}: {message}"
        if notice not in self.notices:
            self.notices.append(notice)

    def setting(self, name: str, value: object) -> str:
        """A key of this file's section with a value, as a remedy offers it: sensors.sheet = "Motes"."""
        return f"{self.section}.{name} = {as_toml(value)}"

    def text(self, data: bytes) -> str:
        """Decode the file's bytes, with a notice if the encoding has to be guessed."""
        return decode(data, self.path, self.options.encoding, on_guess=partial(self._note_code_page, data))

    def _note_code_page(self, data: bytes, code_page: str) -> None:
        remedy = f"set {self.section}.encoding"
        others = other_readings(data, code_page)
        if others:
            remedy += f", as in {others}"
        self.note(f"this is not Unicode; read as {code_page}. If names look wrong, {remedy}.")


TableFile = DataFile[TableSection]
