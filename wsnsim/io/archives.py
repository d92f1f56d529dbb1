"""Opens ZIP archives within the size limits."""

import io
import zipfile
import zlib
from pathlib import PurePosixPath

from wsnsim.io.data_file import DataFile
from wsnsim.io.messages import EXPORT_REMEDY
from wsnsim.io.schema import FileSection
from wsnsim.model.limits import MAX_DATA_BYTES, MIB

ZIP_SIGNATURE = b"PK\x03\x04"
_DAMAGE = (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError, EOFError, OSError)
"""What zipfile raises for a damaged archive, or for one with a password."""


class Archive:
    def __init__(self, data: bytes, file: DataFile[FileSection]) -> None:
        self._file = file
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE:
            raise file.error("this is a damaged xlsx, KMZ or ZIP file. Save or download it again.") from None
        if sum(member.file_size for member in self._zip.infolist()) > MAX_DATA_BYTES:
            raise file.error(f"unpacked, it is past the limit of {MAX_DATA_BYTES // MIB} MiB. {EXPORT_REMEDY}")
        # macOS adds a folder of its own, whose files have the same suffixes as the real ones.
        self.names = [name for name in self._zip.namelist() if not name.startswith("__MACOSX/")]

    def ending_in(self, suffix: str) -> list[str]:
        return [name for name in self.names if PurePosixPath(name).suffix.lower() == suffix]

    def read(self, name: str) -> bytes:
        """Unpack a member, up to the size that it declares."""
        member = self._zip.getinfo(name)
        # With other methods of packing, zipfile cannot stop at that size.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self._file.error("it is packed by an unusual method. Save it again, or unpack it.")
        try:
            with self._zip.open(member) as stream:
                return stream.read(member.file_size)
        except _DAMAGE:
            raise self._file.error("this archive is damaged or has a password. Save or download it again.") from None
