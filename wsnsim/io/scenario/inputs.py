"""What a scenario is built from: its checked keys, and the files that they name."""

from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import TypeVar

from wsnsim.errors import InputError
from wsnsim.io.data_file import DataFile, TableFile
from wsnsim.io.files import exists, missing_file_remedy
from wsnsim.io.messages import shown
from wsnsim.io.scenario.key_rules import keys_in_use
from wsnsim.io.schema import TABLE_KEYS, FileSection, ScenarioKeys
from wsnsim.io.table_in_memory import TableInMemory

Options = TypeVar("Options", bound=FileSection)


class ScenarioInputs:
    """The keys of a scenario, and where they came from. The steps of loading add to its lists.

    `path` is the scenario file, or None for a mapping. In a quick start there is no scenario file, and `path` is the
    file of positions. `where` names the scenario in messages.
    """

    def __init__(self, keys: ScenarioKeys, path: Path | None, where: str, *, quick_start: bool) -> None:
        self.keys = keys
        self.path = path or Path("scenario")
        self.where = where
        self.quick_start = quick_start
        self.notices: list[str] = []
        self.warnings: list[str] = []
        """The weak spots that only the keys can explain. The others are found from the scenario itself."""
        self.files = [path] if path else []
        self.tables: list[TableFile] = []

    def data_file(self, key: str, section: str, options: Options) -> DataFile[Options]:
        """The file that a dotted key names, or else the scenario's own. `options` are the keys of `section`."""
        file = DataFile(self.path, key, section, options, self.notices, keys_in_use(self.keys))
        value = attrgetter(key)(self.keys)
        if isinstance(value, TableInMemory):
            return replace(file, path=Path(key), in_memory=value)
        is_the_quick_start = self.quick_start and key == "sensors.file"
        if is_the_quick_start or not isinstance(value, str):
            return file
        path = self._locate(value, key)
        self.files.append(path)
        return replace(file, path=path)

    def table_file(self, section: str) -> TableFile:
        """The table that a section says how to read. It is added to `tables`."""
        file = self.data_file(TABLE_KEYS[section], section, getattr(self.keys, section))
        in_the_same_file = [table for table in self.tables if table.path.resolve() == file.path.resolve()]
        parts_in_use = {table.reading.part for table in in_the_same_file}
        file = replace(file, parts_in_use=parts_in_use, lists_positions=not file.lists_pairs)
        self.tables.append(file)
        return file

    def _locate(self, name: str, key: str) -> Path:
        """The file of this name, beside the scenario. The name may have been written on Windows, or start with ~."""
        folder = self.path.parent
        if exists(folder / name):
            return folder / name
        with_slashes = name.replace("\\", "/")
        path = Path.home() / with_slashes[2:] if with_slashes.startswith("~/") else folder / with_slashes
        if not exists(path):
            raise InputError(
                f"{self.where}: {key} = {shown(name)}, but there is no file {path}. "
                f"{missing_file_remedy(path)} Paths are relative to the scenario file."
            )
        return path
