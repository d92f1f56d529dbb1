"""Reads NumPy and MATLAB files. Nothing is ever unpickled."""

import io
import math
import struct
import subprocess
import sys
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from wsnsim.errors import InputError
from wsnsim.io.archives import Archive
from wsnsim.io.data_file import TableFile
from wsnsim.io.formats.in_memory import read_in_memory
from wsnsim.io.formats.nested_lists import document_sheet
from wsnsim.io.json_text import JsonText
from wsnsim.io.messages import LONGEST_REASON, reason_of
from wsnsim.io.table_in_memory import TableInMemory
from wsnsim.io.tables.sheet import Sheet
from wsnsim.model.limits import MAX_DATA_BYTES, MAX_MATRIX_CELLS, MIB

_MAT_HEADER_BYTES = 128
"""What comes before a MAT-file's first variable. Its last two bytes give the byte order."""
_MAT_COMPRESSED = 15
"""The type of a compressed variable."""
_MAT_REMEDY = "Save the positions as a plain matrix, or as CSV."


def is_npy(data: bytes) -> bool:
    return data.startswith(b"\x93NUMPY")


def is_mat(data: bytes) -> bool:
    return data.startswith(b"MATLAB 5.0 MAT-file")


def read_npy(data: bytes, file: TableFile) -> Sheet:
    table = TableInMemory(_load_array(data, file))
    return read_in_memory(table.cells, file)


def read_npz(archive: Archive, file: TableFile) -> Sheet:
    arrays = {}
    for member in archive.ending_in(".npy"):
        name = member[: -len(".npy")]
        arrays[name] = _load_array(archive.read(member), file)
    _check_cells(sum(array.size for array in arrays.values()), file)
    document = {name: _as_json(array) for name, array in arrays.items()}
    return document_sheet(document, file)


def read_mat(data: bytes, file: TableFile) -> Sheet:
    try:
        _check_unpacked_size(data, file)
    except zlib.error:
        raise file.error(f"this MATLAB file is damaged. {_MAT_REMEDY}") from None
    document = JsonText(_mat_as_json(data, file), file.path).parse()
    if list(document) == ["None"]:  # SciPy's name for what it cannot read.
        raise file.error(f"it holds a MATLAB table or object. {_MAT_REMEDY}")
    return document_sheet(document, file)


def _mat_as_json(data: bytes, file: TableFile) -> str:
    """The variables of a MAT-file as JSON, from a process of its own that a damaged file may crash."""
    script = Path(__file__).with_name("mat_to_json.py")
    command = [sys.executable, "-P", str(script), str(MAX_MATRIX_CELLS)]
    process = subprocess.run(command, input=data, capture_output=True, check=False)
    if process.returncode:
        complaint = process.stderr.decode(errors="replace").strip()
        last_line = complaint.rpartition("\n")[2]
        reason = last_line[:LONGEST_REASON] or "it is damaged"
        raise file.error(f"this is not a readable MATLAB file ({reason}). {_MAT_REMEDY}")
    return process.stdout.decode()


def _load_array(data: bytes, file: TableFile) -> Any:
    """The array in an npy file. Its header is checked before any memory is taken for it."""
    stream = io.BytesIO(data)
    try:
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
        if dtype.hasobject:
            raise file.error("it holds pickled Python objects, which can run code. Save an array of numbers, or CSV.")
        _check_cells(math.prod(max(length, 1) for length in shape), file)
        if math.prod(shape) * dtype.itemsize > len(data):
            raise ValueError("it is cut short")
        return np.load(io.BytesIO(data), allow_pickle=False)
    except InputError:
        raise
    except Exception as error:  # A damaged header fails in Python's own parser, in many ways.
        raise file.error(f"this is not a readable NumPy file ({reason_of(error)}). Save it again.") from None


def _check_cells(count: int, file: TableFile) -> None:
    if count > MAX_MATRIX_CELLS:
        raise file.error(f"it is past the limit of {MAX_MATRIX_CELLS:,} cells. Save only the positions.")


def _check_unpacked_size(data: bytes, file: TableFile) -> None:
    """Refuse a MAT-file whose variables would unpack to more than the limit."""
    is_little_endian = data[_MAT_HEADER_BYTES - 2 : _MAT_HEADER_BYTES] == b"IM"
    tag = struct.Struct("<II" if is_little_endian else ">II")  # A variable starts with its type and its size.
    position = _MAT_HEADER_BYTES
    room = MAX_DATA_BYTES
    while position + tag.size <= len(data):
        kind, size = tag.unpack_from(data, position)
        position += tag.size
        if kind == _MAT_COMPRESSED:
            packed = memoryview(data)[position : position + size]
            room -= len(zlib.decompressobj().decompress(packed, room + 1))
        else:
            room -= size
        position += size
        if room < 0:
            raise file.error(f"unpacked, it is past the limit of {MAX_DATA_BYTES // MIB} MiB. Save only the positions.")


def _as_json(array: Any) -> Any:
    """The array as JSON would give it: nested lists, or an object of columns if it has named fields."""
    if array.dtype.names:
        return {name: _as_json(array[name]) for name in array.dtype.names}
    return array.tolist()
