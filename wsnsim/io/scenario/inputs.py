"""What a scenario is built from: its checked keys, and the files that they name."""

from pathlib import Path
from typing import TypeVar

from wsnsim.errors import InputError
from wsnsim.io.data_file import DataFile
from wsnsim.io.files import exists, missing_file_remedy
from wsnsim.io.messages import shown
from wsnsim.io.schema import FileSection, ScenarioKeys
from wsnsim.io.table_in_memory import TableInMemory

Options = TypeVar("Options", bound=FileSection)


class ScenarioInputs:
    """The keys of a scenario, and where they came from. The steps of loading add to `notices` and `files`.

    `path` is the scenario file, or None for a mapping. In a quick start there is no scenario file, and `path` is the
    file of positions. `where` names the scenario in messages.
    """

    def __init__(self, keys: ScenarioKeys, path: Path | None, where: str, *, quick_start: bool) -> None:
        self.keys = keys
        self.path = path or Path("scenario")
        self.where = where
        self.quick_start = quick_start
        self.notices: list[str] = []
        self.files = [path] if path else []

    def data_file(self, section: str, options: Options, key: str = "file") -> DataFile[Options]:
        """The file that a key of a section names, or else the scenario's own."""
        value = getattr(getattr(self.keys, section), key)
        if isinstance(value, TableInMemory):
            return DataFile(Path(f"{section}.{key}"), section, options, self.notices, key, value)
        is_the_quick_start = self.quick_start and (section, key) == ("sensors", "file")
        if is_the_quick_start or not isinstance(value, str):
            return DataFile(self.path, section, options, self.notices, key)
        path = self._locate(value, f"{section}.{key}")
        self.files.append(path)
        return DataFile(path, section, options, self.notices, key)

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
