"""Opens a file that may hold features: GeoJSON, KML, KMZ, WKT, a Shapefile or a GeoPackage."""

import re

import shapely

from wsnsim.io import wkt
from wsnsim.io.archives import ZIP_SIGNATURE, Archive
from wsnsim.io.data_file import DataFile
from wsnsim.io.files import read_bytes
from wsnsim.io.geo.geojson import Layer, geojson_layer, is_geojson
from wsnsim.io.geo.gis import gis_parts, layer_of, read_gis
from wsnsim.io.geo.kml import kml_layer
from wsnsim.io.json_text import JsonText
from wsnsim.io.messages import LONGEST_REASON
from wsnsim.io.other_formats import refuse_other_format
from wsnsim.io.schema import FileSection
from wsnsim.io.xml_text import is_xml, parse_xml
from wsnsim.model.limits import MAX_DATA_BYTES

_XML_CODE_PAGE = re.compile(rb"""<\?xml[^>]*encoding=["']((?i:iso-8859-[1-9]|iso-8859-15|windows-125[0-8]))["']""")
"""An XML declaration that names a Western or Windows code page."""
_OPENING_BRACKET = re.compile(r"\s*[\[{]")


def open_file(file: DataFile[FileSection]) -> tuple[bytes, Archive | None]:
    """The file's bytes, and the archive that they hold if it is a ZIP file."""
    data = read_bytes(file.path, MAX_DATA_BYTES)
    archive = Archive(data, file) if data.startswith(ZIP_SIGNATURE) else None
    return data, archive


def layer_or_text(data: bytes, archive: Archive | None, file: DataFile[FileSection]) -> Layer | str:
    """The features of a GIS file, or the text of a KMZ or a plain file. Any other format is refused by name."""
    parts = gis_parts(data, archive, file)
    if parts:
        return read_gis(parts, file)
    if archive and archive.ending_in(".kml"):
        data = _main_kml(archive, file)
    else:
        refuse_other_format(data, file, archive)
    declaration = _XML_CODE_PAGE.match(data)
    if declaration and not file.options.encoding:
        code_page = declaration[1].decode()
        data = data.decode(code_page, errors="replace").encode()
    return file.text(data)


def _main_kml(archive: Archive, file: DataFile[FileSection]) -> bytes:
    """The main document of a KMZ: doc.kml, or else the one in the fewest folders."""
    documents = archive.ending_in(".kml")
    main = "doc.kml" if "doc.kml" in documents else min(documents, key=lambda name: name.count("/"))
    if len(documents) > 1:
        file.note(f"only {main!r} is read, of {len(documents)} KML files. To read another, unpack the archive.")
    return archive.read(main)


def read_layer(file: DataFile[FileSection]) -> Layer:
    """The features of a file of areas or lines. A file of another kind has none."""
    content = layer_or_text(*open_file(file), file)
    if isinstance(content, Layer):
        return content
    suffix = file.path.suffix.lower()
    if is_xml(content, suffix):
        return kml_layer(parse_xml(content, file))
    if _OPENING_BRACKET.match(content) or suffix.endswith("json"):
        document = JsonText(content, file.path).parse()
        return geojson_layer(document, file) if is_geojson(document) else Layer([], None)
    return _wkt_layer(content, file)


def _wkt_layer(text: str, file: DataFile[FileSection]) -> Layer:
    """The areas and lines that are written as WKT anywhere in the text. Their ids count from 1."""
    try:
        shapes = [shapely.from_wkt(geometry) for geometry in wkt.AREA_OR_LINE.findall(text)]
    except shapely.errors.ShapelyError as error:
        reason = str(error).strip()[:LONGEST_REASON]
        raise file.error(f"this is not valid WKT ({reason}). Correct it.") from None
    if not shapes:
        return Layer([], None)
    properties = [{"id": number} for number in range(1, len(shapes) + 1)]
    return layer_of(shapes, properties, wkt.declared_crs(text), file)
