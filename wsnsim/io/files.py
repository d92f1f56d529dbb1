"""The one place where users' files are found and opened."""

import stat
from contextlib import suppress
from pathlib import Path

from wsnsim.errors import InputError, suggestion
from wsnsim.model.limits import MIB


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a regular file of at most `limit` bytes."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: this is a folder or a device. Give the path of a file.")
        if status.st_size > limit:
            raise InputError(
                f"{path}: its size, {status.st_size:,} bytes, is past the limit of {limit // MIB} MiB for such a file. "
                "Remove what is not needed, or split the site."
            )
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. {missing_file_remedy(path)}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path and its permissions.") from None


def exists(path: Path) -> bool:
    """Whether the path exists. Unlike `Path.exists`, it raises nothing for a name that the system cannot hold."""
    try:
        return path.exists()
    except (OSError, ValueError):
        return False


def missing_file_remedy(path: Path) -> str:
    """Suggest a file with a similar name in the same folder, if there is one."""
    with suppress(OSError, ValueError):
        remedy = suggestion(path.name, (entry.name for entry in path.parent.iterdir()))
        if remedy.startswith("Did"):
            return remedy
    return "Check the path."
