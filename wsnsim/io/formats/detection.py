"""Tells the formats apart, and hands a file to its reader."""

from wsnsim.io.data_file import TableFile
from wsnsim.io.formats.arrays import is_mat, is_npy, read_mat, read_npy, read_npz
from wsnsim.io.formats.delimited import read_delimited
from wsnsim.io.formats.in_memory import read_in_memory
from wsnsim.io.formats.json_positions import is_json, json_header_line, read_json
from wsnsim.io.formats.ns2 import is_ns2, read_ns2
from wsnsim.io.formats.records import points_sheet
from wsnsim.io.formats.tsplib import is_tsplib, read_tsplib
from wsnsim.io.formats.xlsx import is_xlsx, read_xlsx
from wsnsim.io.formats.xml_positions import read_xml
from wsnsim.io.geo.geojson import Layer
from wsnsim.io.geo.sources import layer_or_text, open_file
from wsnsim.io.messages import shown
from wsnsim.io.tables.sheet import Sheet
from wsnsim.io.xml_text import is_xml


def read_sheet(file: TableFile) -> Sheet:
    """Read a table in any format. Binary formats are tried first. Delimited text, which has no mark, comes last."""
    if file.in_memory:
        return read_in_memory(file.in_memory.cells, file)
    data, archive = open_file(file)
    if archive and is_xlsx(archive):
        return read_xlsx(archive, file)
    if archive and archive.ending_in(".npy"):
        return read_npz(archive, file)
    if is_npy(data):
        return read_npy(data, file)
    if is_mat(data):
        return read_mat(data, file)
    content = layer_or_text(data, archive, file)
    del data, archive  # Free the bytes before the rows are made.
    if isinstance(content, Layer):
        return points_sheet(content, file)
    return _read_text(content, file)


def _read_text(text: str, file: TableFile) -> Sheet:
    suffix = file.path.suffix.lower()
    if header_line := json_header_line(text):
        file.note(f"the line above the table, {shown(header_line)}, is skipped.")
        return read_delimited(text.replace(header_line, "", 1), file)
    if is_json(text, suffix):
        return read_json(text, file)
    if is_xml(text, suffix):
        return read_xml(text, file)
    if is_ns2(text):
        return read_ns2(text, file)
    if is_tsplib(text):
        return read_tsplib(text, file)
    return read_delimited(text, file)
