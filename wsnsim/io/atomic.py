"""Writes files so that a failure leaves the old content whole, and a file that is held open loses no result."""

import errno
import glob
import itertools
import logging
import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wsnsim.errors import InputError

STAND_IN_LABEL = "wsnsim-new"
"""A stand-in, such as runs.wsnsim-new-1.csv, has the new content of a held file. No user would choose this name."""


class HeldOpenError(InputError):
    """Another program holds a file open, as a spreadsheet program does on Windows, so that it cannot be changed."""


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes `path` if the block succeeds."""
    with scratch_for(path) as scratch:
        yield scratch
        put_in_place(scratch, path)


@contextmanager
def scratch_for(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path beside `path`, with the same suffix. A failure to write is reported as one of `path`."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{uuid.uuid4().hex[:12]}{target.suffix}"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this exists and is not a regular file. Choose another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
    except OSError as error:
        raise InputError(f"{path}: cannot write it ({error.strerror or error}). Choose another place.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def put_in_place(scratch: Path, path: str | os.PathLike[str]) -> None:
    with detecting_hold(path):
        scratch.replace(os.path.realpath(path))


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


@contextmanager
def detecting_hold(path: str | os.PathLike[str]) -> Iterator[None]:
    """Raise HeldOpenError if the block is denied access to a file that the user has the right to change.

    Windows gives the same error for a held file as for a lack of permission, so the rights tell them apart.
    """
    try:
        yield
    except PermissionError as error:
        may_change_it = os.access(path, os.R_OK | os.W_OK)
        if error.errno == errno.EACCES and may_change_it:
            raise HeldOpenError(f"{path}: another program holds it open. Close it there, and try again.") from error
        raise


def save_result(path: Path, write: Callable[[Path], None]) -> Path:
    """Call `write` with the path, or with a stand-in if the file is held open. Return where the content is.

    Earlier stand-ins are replaced or deleted, as the file itself would be.
    """
    # A scratch file lies beside a link's target, and can be renamed only within that file system.
    file = Path(os.path.realpath(path)) if path.is_symlink() else path
    for place in itertools.chain([path], numbered_names(file, STAND_IN_LABEL)):
        with suppress(HeldOpenError):
            write(place)
            break
    if place != path:
        note_held(path, stand_in=place)
    _delete_stand_ins(file, but=place)
    return place


def note_held(file: Path, stand_in: Path | None = None) -> None:
    """Give the one notice on a held file. `stand_in` has its new content, if there is any."""
    new_content = f" The new content is in {stand_in}." if stand_in else ""
    notice = f"{file} is out of date, because another program holds it open.{new_content}"
    logging.getLogger("wsnsim").warning("%s Close %s before you run again.", notice, file.name)


def numbered_names(file: Path, label: str) -> Iterator[Path]:
    """Yield name.LABEL-1.csv, name.LABEL-2.csv and so on, without end."""
    for number in itertools.count(1):
        yield file.with_name(f"{file.stem}.{label}-{number}{file.suffix}")


def _delete_stand_ins(file: Path, but: Path) -> None:
    start = f"{file.stem}.{STAND_IN_LABEL}-"
    for found in sorted(file.parent.glob(f"{glob.escape(start)}*{glob.escape(file.suffix)}")):
        number = found.name.removeprefix(start).removesuffix(file.suffix)
        if found == but or not number.isdecimal():
            continue
        try:
            with suppress(OSError), detecting_hold(found):
                found.unlink()
        except HeldOpenError:
            note_held(found)
