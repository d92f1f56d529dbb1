"""Names the formats that are not read, so that a refusal can say what the file is and what to do."""

from wsnsim.io.archives import Archive
from wsnsim.io.data_file import DataFile
from wsnsim.io.messages import EXPORT_REMEDY
from wsnsim.io.schema import FileSection

_Format = tuple[str, str]
"""What a file is, and the remedy."""
_UNPACK_REMEDY = "Unpack it, and give the file inside."
_PICKLE = ("a Python pickle", f"Opening one can run code. {EXPORT_REMEDY}")
_SHAPEFILE_PART = ("one part of a Shapefile", "Give the file that ends in .shp.")
_BINARY_START = 64
"""Bytes. A binary file has a zero byte this early, and a table does not."""

_BY_SIGNATURE = {
    b"\xd0\xcf\x11\xe0": ("an old or password-protected Excel file", "Save it as plain xlsx or CSV."),
    b"\x1f\x8b": ("a gzip archive", _UNPACK_REMEDY),
    b"BZh91AY": ("a bzip2 archive", _UNPACK_REMEDY),
    b"\xfd7zXZ": ("an xz archive", _UNPACK_REMEDY),
    b"\x28\xb5\x2f\xfd": ("a Zstandard archive", _UNPACK_REMEDY),
    b"7z\xbc\xaf": ("a 7-Zip archive", _UNPACK_REMEDY),
    b"Rar!\x1a": ("a RAR archive", _UNPACK_REMEDY),
    b"%PDF-": ("a PDF document", EXPORT_REMEDY),
    b"{\\rtf": ("an RTF document", "Save it as plain text."),
    b"\x89PNG": ("a PNG image", EXPORT_REMEDY),
    b"\xff\xd8\xff": ("a JPEG image", EXPORT_REMEDY),
    b"II*\x00": ("a TIFF image", EXPORT_REMEDY),
    b"MM\x00*": ("a TIFF image", EXPORT_REMEDY),
    b"\x89HDF": ("an HDF5 or NetCDF file", EXPORT_REMEDY),
    b"CDF\x01": ("a NetCDF file", EXPORT_REMEDY),
    b"MATLAB 7.3": ("a MATLAB 7.3 file", "Save it again with the option -v7."),
    b"PAR1\x15": ("a Parquet file", EXPORT_REMEDY),
    b"ARROW1": ("a Feather file", EXPORT_REMEDY),
    b"fgb\x03": ("a FlatGeobuf file", EXPORT_REMEDY),
    b"AC10": ("an AutoCAD drawing", EXPORT_REMEDY),
    b"SQLite format 3": ("an SQLite database", EXPORT_REMEDY),
    b"\x80\x02": _PICKLE,
    b"\x80\x03": _PICKLE,
    b"\x80\x04": _PICKLE,
    b"\x80\x05": _PICKLE,
}
_BY_SUFFIX = {
    ".dbf": _SHAPEFILE_PART,
    ".shx": _SHAPEFILE_PART,
    ".prj": _SHAPEFILE_PART,
    ".dxf": ("a DXF drawing", EXPORT_REMEDY),
    ".tar": ("a tar archive", _UNPACK_REMEDY),
}
_BY_ARCHIVE_MEMBER = {
    "content.xml": ("an OpenDocument file", "Save it as xlsx or CSV."),
    "word/document.xml": ("a Word document", EXPORT_REMEDY),
    "xl/workbook.bin": ("a binary Excel workbook", "Save it as xlsx or CSV."),
    "xl/workbook.xml": ("an xlsx workbook", EXPORT_REMEDY),
    "Index/Document.iwa": ("an Apple Numbers file", EXPORT_REMEDY),
}


def refuse_other_format(data: bytes, file: DataFile[FileSection], archive: Archive | None) -> None:
    """Refuse any archive, and any file that starts or is named like a format that is not read."""
    found = _format_of_archive(archive) if archive else _format_of_file(data, file.path.suffix.lower())
    if found:
        what, remedy = found
        raise file.error(f"this is {what}, which is not read as {file.key}. {remedy}")


def _format_of_archive(archive: Archive) -> _Format:
    for name in archive.names:
        if name in _BY_ARCHIVE_MEMBER:
            return _BY_ARCHIVE_MEMBER[name]
    return "a ZIP archive", _UNPACK_REMEDY


def _format_of_file(data: bytes, suffix: str) -> _Format | None:
    is_binary = b"\0" in data[:_BINARY_START]
    for signature, found in _BY_SIGNATURE.items():
        could_be_an_id = signature.isalnum() and not is_binary  # A table may start with an id such as AC1015.
        if data.startswith(signature) and not could_be_an_id:
            return found
    return _BY_SUFFIX.get(suffix)
