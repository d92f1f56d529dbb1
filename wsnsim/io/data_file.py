"""A file that a scenario names, with the keys that say how to read it."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from wsnsim.errors import InputError
from wsnsim.io.schema import FileSection, TableSection
from wsnsim.io.table_in_memory import TableInMemory
from wsnsim.io.text_encodings import decode, other_readings
from wsnsim.model.limits import MAX_DEMAND_POINTS, MAX_SENSORS, MAX_TABLE_PAIRS

Options_co = TypeVar("Options_co", bound=FileSection, covariant=True)


@dataclass(frozen=True)
class DataFile(Generic[Options_co]):
    """A file, and the section of the scenario that says how to read it."""

    path: Path
    section: str
    options: Options_co
    notices: list[str]
    """The scenario's notices, which `note` adds to."""
    key: str = "file"
    """The key of the section that names it."""
    in_memory: TableInMemory | None = None
    """What stands in for the file. `path` is then only a name for messages."""
    lists_positions: bool = True
    """If false, the table's layout is judged by its shape alone, and its header is left among the rows."""

    @property
    def row_limit(self) -> int:
        limit, _ = self._limit()
        return limit

    def too_many_rows(self) -> InputError:
        limit, what = self._limit()
        return self.error(f"{self.section}.{self.key} is past the limit of {limit:,} {what}. Split the site.")

    def _limit(self) -> tuple[int, str]:
        """The most rows that this file may have, and what they stand for."""
        if self.key != "file":
            return MAX_TABLE_PAIRS, "rows"
        if self.section == "sensors":
            return MAX_SENSORS, "sensors"
        return MAX_DEMAND_POINTS, "demand points"

    def error(self, message: str, place: str = "") -> InputError:
        """An error that names the file, and perhaps a place in it, such as "line 3"."""
        where = f"{self.path}, {place}" if place else self.path
        return InputError(f"{where}: {message}")

    def note(self, message: str) -> None:
        self.notices.append(f"{self.path.name}: {message}")

    def text(self, data: bytes) -> str:
        """Decode the file's bytes, with a notice if the encoding has to be guessed."""
        return decode(data, self.path, self.options.encoding, on_guess=partial(self._note_code_page, data))

    def _note_code_page(self, data: bytes, code_page: str) -> None:
        if self.key.endswith("table"):  # No key gives the encoding of a sensing table or a link table.
            remedy = "save it as UTF-8"
        else:
            remedy = f"set {self.section}.encoding"
            others = other_readings(data, code_page)
            if others:
                remedy += f", as in {others}"
        self.note(f"this is not Unicode; read as {code_page}. If names look wrong, {remedy}.")


TableFile = DataFile[TableSection]
