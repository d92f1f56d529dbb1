"""Reads a Shapefile or a GeoPackage with pyogrio, which the extra `gis` installs."""

import json
import tempfile
import warnings
from pathlib import Path, PurePosixPath
from typing import Any

import shapely

from wsnsim.errors import InputError, suggestion
from wsnsim.io.archives import Archive
from wsnsim.io.data_file import DataFile
from wsnsim.io.files import exists, read_bytes
from wsnsim.io.geo.coordinates import looks_like_degrees
from wsnsim.io.geo.geojson import Layer, features_of
from wsnsim.io.messages import LONGEST_REASON, as_toml, shown
from wsnsim.io.schema import FieldSection, FileSection
from wsnsim.model.limits import MAX_DATA_BYTES
from wsnsim.model.projection import WGS84

_SHAPEFILE_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
"""The files that belong with a .shp file."""
_SHAPEFILE_SIGNATURE = b"\x00\x00\x27\x0a"
_GEOPACKAGE_NAME = "site.gpkg"
"""The name that the copy of a GeoPackage gets."""


def gis_parts(data: bytes, archive: Archive | None, file: DataFile[FileSection]) -> dict[str, bytes]:
    """The contents of a GeoPackage or of Shapefiles, by file name. It is empty for any other format."""
    if _is_geopackage(data):
        return {_GEOPACKAGE_NAME: data}
    if data.startswith(_SHAPEFILE_SIGNATURE):
        return _companions(file.path) | {"site.shp": data}
    if archive and archive.ending_in(".shp"):
        return _zipped_shapefiles(archive, file)
    return {}


def _is_geopackage(data: bytes) -> bool:
    application_id = data[68:72]  # Here SQLite says which program's database it is.
    return data.startswith(b"SQLite format 3") and application_id.startswith(b"GP")


def _companions(shapefile: Path) -> dict[str, bytes]:
    """The files beside a .shp file that belong with it. Their suffixes may be in capitals."""
    parts = {}
    for suffix in _SHAPEFILE_COMPANIONS:
        for path in (shapefile.with_suffix(suffix.upper()), shapefile.with_suffix(suffix)):
            if exists(path):
                parts[f"site{suffix}"] = read_bytes(path, MAX_DATA_BYTES)
    return parts


def _zipped_shapefiles(archive: Archive, file: DataFile[FileSection]) -> dict[str, bytes]:
    """The parts of an archive's Shapefiles, under names without a folder or a drive, which are safe to write."""
    members: dict[str, str] = {}
    for suffix in (".shp", *_SHAPEFILE_COMPANIONS):
        for member in archive.ending_in(suffix):
            stem = PurePosixPath(member.replace("\\", "/")).stem
            name = stem.replace(":", "_") + suffix
            if name in members:
                raise file.error("it holds several Shapefiles of one name. Unpack it, and give one of them.")
            members[name] = member
    return {name: archive.read(member) for name, member in members.items()}


def read_gis(parts: dict[str, bytes], file: DataFile[FileSection]) -> Layer:
    """Read one layer from what `gis_parts` found."""
    is_geopackage = _GEOPACKAGE_NAME in parts
    kind = "GeoPackage" if is_geopackage else "Shapefile"
    try:
        import pyogrio
    except ImportError:
        raise file.error(f'this is a {kind}. To read it, run: pip install "wsnsim[gis]"') from None
    _check_shapefiles_are_whole(parts, file)
    # GDAL gets a copy, so that it opens only what has passed the size limits.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        try:
            for name, content in parts.items():
                Path(folder, name).write_bytes(content)
            # GDAL opens a folder of Shapefiles as one source, with a layer for each.
            source = Path(folder, _GEOPACKAGE_NAME) if is_geopackage else Path(folder)
            kind_of_layer = dict(pyogrio.list_layers(source).tolist())
            layer = _chosen_layer(kind_of_layer, file)
            if is_geopackage or len(kind_of_layer) > 1:
                file.reading.part_kind = "layer"
                file.reading.part = layer
            if pyogrio.read_info(source, layer=layer)["features"] > file.row_limit:
                raise file.too_many_rows()
            meta, _, packed, columns = pyogrio.raw.read(
                source, layer=layer, encoding=file.options.encoding, max_features=file.row_limit + 1
            )
            shapes = shapely.from_wkb(packed)
        except InputError:
            raise
        except (RuntimeError, ValueError, OSError, shapely.errors.ShapelyError) as error:
            reason = str(error).replace(folder, "")[:LONGEST_REASON]
            raise file.error(f"this is not a readable {kind} ({reason}). Export it again.") from None
    values = {name: column.tolist() for name, column in zip(meta["fields"], columns, strict=True)}
    properties = [{name: column[row] for name, column in values.items()} for row in range(len(shapes))]
    crs = None if "Undefined" in str(meta["crs"]) else meta["crs"]
    return layer_of(shapes, properties, crs, file)


def _check_shapefiles_are_whole(parts: dict[str, bytes], file: DataFile[FileSection]) -> None:
    for name, content in parts.items():
        if not name.endswith(".shp"):
            continue
        index_name = name.removesuffix(".shp") + ".shx"
        if not content.startswith(_SHAPEFILE_SIGNATURE) or index_name not in parts:
            raise file.error("this Shapefile is not whole. Keep its .shp, .shx, .dbf and .prj files together.")


def layer_of(shapes: Any, properties: list[dict[str, Any]], crs: str | None, file: DataFile[FileSection]) -> Layer:
    """Shapely's geometries as features. With no `crs` they are in degrees if they look so, and otherwise plain."""
    xy = shapely.get_coordinates(shapes)
    is_stated = crs or file.options.crs or file.options.units
    if not is_stated and len(xy) and looks_like_degrees(xy):
        file.note(f'it names no coordinate system, and is read as degrees. If not, set {file.section}.units = "m".')
        crs = WGS84
    features = [
        {"geometry": json.loads(text or "null"), "properties": values}
        for text, values in zip(shapely.to_geojson(shapes), properties, strict=True)
    ]
    return Layer(list(features_of(features, file)), crs)


def _chosen_layer(kind_of_layer: dict[str, str | None], file: DataFile[FileSection]) -> str:
    """The layer that the key names, or else the only one whose kind of geometry suits."""
    key, wanted, suitable_kinds = _layer_request(file)
    with_geometry = {name: kind for name, kind in kind_of_layer.items() if kind}
    names = list(with_geometry)
    if wanted:
        if wanted not in names:
            raise file.error(f"{key} = {shown(wanted)}, but no layer has that name. {suggestion(wanted, names)}")
        return wanted
    fitting = _layers_of_kind(with_geometry, suitable_kinds) or names
    if not fitting:
        raise file.error("it has no layer of points, lines or areas. Export one.")
    if len(fitting) > 1:
        raise file.error(f"it has the layers {shown(fitting)}. To read the first, set {key} = {as_toml(fitting[0])}.")
    if len(names) > 1:
        file.note(f"layer {shown(fitting[0])} is read, of {shown(names)}. To change that, set {key}.")
    return fitting[0]


def _layer_request(file: DataFile[FileSection]) -> tuple[str, str | None, list[str]]:
    """The key that names this file's layer, its value, and the kinds of geometry that suit, with the best first."""
    if not isinstance(file.options, FieldSection):
        return f"{file.section}.layer", file.options.layer, ["Point"]
    if file.key == "field.walls":
        return f"{file.section}.walls_layer", file.options.walls_layer, ["LineString", "Polygon"]
    return f"{file.section}.layer", file.options.layer, ["Polygon"]


def _layers_of_kind(kind_of_layer: dict[str, str], kinds: list[str]) -> list[str]:
    """The layers that have the first of the `kinds` that any has. A "MultiPoint Z" counts as a "Point"."""
    for wanted in kinds:
        names = [name for name, kind in kind_of_layer.items() if wanted in kind]
        if names:
            return names
    return []
