"""The folder that results go to. It never keeps old results beside new ones, and never loses a user's file."""

import hashlib
import json
import logging
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wsnsim.errors import InputError
from wsnsim.io.atomic import STAND_IN_LABEL, HeldOpenError, detecting_hold, note_held, numbered_names, write_text
from wsnsim.report.text.tables import Columns, write_csv

LEDGER = ".wsnsim.json"
"""The file that lists what wsnsim wrote, with a digest of each file. It tells results from a user's own files."""
FORMAT = 1


def check_writable(file: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a file that could not be written, or that is one of the inputs. Nothing is left behind."""
    if _is_among(file, inputs):
        raise InputError(f"{file}: this is an input, and the results would overwrite it. Choose another --out.")
    try:
        if file.exists() and not file.is_file():
            raise InputError(f"{file}: a result must go here, but this is not a regular file. Choose another --out.")
        nearest = next(folder for folder in file.resolve().parents if folder.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest}: this is a file, where a folder is needed. Choose another --out.")
        tempfile.TemporaryFile(dir=nearest).close()
    except InputError:  # It is a ValueError too, and must not be wrapped in a second message.
        raise
    except (OSError, RuntimeError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{file}: cannot write there ({reason}). Choose another --out.") from error


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False


def _is_among(file: Path, others: Iterable[Path]) -> bool:
    return any(same_file(file, other) for other in others)


class ResultFolder:
    """A folder for the files in `names`. Making one checks that they can be written, and changes nothing.

    The first write clears the files of an earlier run, except for those that are now `inputs`. A file that another
    program holds open stays as it is, and its new content goes to a stand-in. Call `finish` after the last write.
    """

    def __init__(self, path: str | os.PathLike[str], names: Iterable[str], inputs: Iterable[Path] = ()) -> None:
        self.path = Path(path)
        self.names = tuple(names)
        self.written: dict[str, Path] = {}
        """Where each file went, by its name: to that name, or to a stand-in."""
        self._inputs = tuple(inputs)
        self._digests: dict[str, str] = {}
        self._held_leftovers: set[str] = set()
        """The earlier results that were held open when the folder was cleared, and have no new content so far."""
        for name in (*self.names, LEDGER):
            check_writable(self.path / name, self._inputs)
        self._read_ledger()  # This refuses a folder that a newer wsnsim wrote.

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """Yield the path at which to write a file, and record the file afterwards."""
        if not self.written:
            self._clear()
        file = self.path / name
        is_free = self._clear_away(name)
        place = file if is_free else _free_name(file, STAND_IN_LABEL)
        yield place
        self.written[name] = place
        self._held_leftovers -= {name, place.name}
        self._digests[place.name] = _digest(place)
        self._write_ledger()
        if not is_free:
            note_held(file, stand_in=place)

    def finish(self) -> None:
        """Clear away the earlier results that were held open and got no new content. Name those that still are held."""
        for name in sorted(self._held_leftovers):
            if self._clear_away(name):
                self._write_ledger()
            else:
                note_held(self.path / name)

    def write_json(self, name: str, document: object) -> None:
        with self.writing(name) as path:
            write_text(path, json.dumps(document, indent=2, allow_nan=False) + "\n")

    def write_table(self, name: str, columns: Columns) -> None:
        with self.writing(name) as path:
            write_csv(path, columns)

    def _clear(self) -> None:
        """Clear away earlier results, but for inputs. What stays in the folder stays in the ledger."""
        self._digests = self._read_ledger()
        earlier = [name for name in self._digests if not _is_among(self.path / name, self._inputs)]
        for name in earlier:
            if not self._clear_away(name):
                self._held_leftovers.add(name)

    def _clear_away(self, name: str) -> bool:
        """Delete a file that is as a run left it, and move any other aside. Return False if it is held open."""
        file = self.path / name
        try:
            with suppress(OSError), detecting_hold(file):  # A file that cannot be read or deleted is moved aside.
                if name in self._digests and not file.is_symlink() and _digest(file) == self._digests[name]:
                    file.unlink()
            _move_aside(file)
        except HeldOpenError:
            return False
        self._digests.pop(name, None)
        return True

    def _write_ledger(self) -> None:
        ledger = {"format": FORMAT, "files": self._digests}
        write_text(self.path / LEDGER, json.dumps(ledger, indent=1) + "\n")

    def _read_ledger(self) -> dict[str, str]:
        """The recorded digests of the files that are still here, by name. A missing or damaged ledger has none."""
        try:
            ledger = json.loads((self.path / LEDGER).read_bytes())
            is_newer = ledger["format"] > FORMAT
            recorded = dict(ledger["files"])
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return {}
        if is_newer:
            raise InputError(f"{self.path}: a newer wsnsim wrote this folder. Upgrade, or choose another --out.")
        # The names come from the folder itself, so that a ledger cannot point to a file outside it.
        present = [file.name for file in self.path.iterdir() if file.name in recorded and file.is_file()]
        return {name: recorded[name] for name in present}


def _move_aside(file: Path) -> None:
    """If the file exists, keep it under another name, and say so."""
    if not os.path.lexists(file):
        return
    kept = _free_name(file, "kept")
    try:
        with detecting_hold(file):
            file.rename(kept)
    except OSError as error:
        raise InputError(f"{file}: cannot move it aside ({error.strerror}). Choose another --out.") from error
    logging.getLogger("wsnsim").warning("%s is not as a run left it, so it is kept as %s.", file, kept.name)


def _free_name(file: Path, label: str) -> Path:
    """The first of name.LABEL-1.csv, name.LABEL-2.csv and so on that is not taken."""
    return next(name for name in numbered_names(file, label) if not os.path.lexists(name))


def _digest(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
