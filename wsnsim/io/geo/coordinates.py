"""Works out what a file's coordinates mean, and brings them to the metres of the model."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wsnsim.errors import InputError
from wsnsim.io.data_file import DataFile
from wsnsim.io.geo.geojson import UNDECLARED
from wsnsim.io.messages import shown
from wsnsim.io.schema import METRES_PER_UNIT, FieldSection, FileSection
from wsnsim.model.arrays import BoolArray, FloatArray
from wsnsim.model.limits import MAX_COORDINATE, MAX_SITE_RADIUS
from wsnsim.model.projection import WGS84, Projection, transform

Locator = Callable[[int], str]
"""Names the file and the line or key of a position."""

_METRES_PER_DEGREE = 111_000
"""Along a meridian, roughly."""
_SPANS_FROM_ZERO = 4
"""A site in metres usually starts near its origin. One in degrees lies many times its own size away from (0, 0)."""
_WIDEST_IN_DEGREES = 5
"""The largest span that suggests degrees."""
_WIDEST_IF_ROUNDED = 0.5
"""Numbers with two decimals at most are likely metres, so they suggest degrees only below this span."""
_SITE_LIMIT = f"the limit of {MAX_SITE_RADIUS / 1000:.0f} km"


@dataclass(frozen=True)
class CoordinateFrame:
    """A coordinate system on the globe, or else a plain unit of length."""

    crs: str | None = None
    in_degrees: bool = False
    metres_per_unit: float = 1.0
    stated: bool = True
    """False when nothing said what the numbers are."""
    units_key: str = ""
    """The key that would overrule the system, if that only comes from the file's format."""

    @property
    def unit(self) -> str:
        """The name of its unit of length, such as "ft"."""
        return next(unit for unit, metres in METRES_PER_UNIT.items() if metres == self.metres_per_unit)


DEGREES = CoordinateFrame(WGS84, in_degrees=True)
UNSTATED = CoordinateFrame(stated=False)


def frame_of(
    xy: FloatArray,
    file: DataFile[FileSection],
    *,
    unit: str = "",
    declared: str | None = None,
    site_frame: CoordinateFrame | None,
) -> CoordinateFrame:
    """Decide what the numbers are: by the scenario's keys, or what the file declares, or the `unit` in its header."""
    if file.options.crs or file.options.units:
        return _chosen_frame(file, unit)
    if declared is None:
        return _unit_frame(unit)
    key = units_key(file)
    if declared == UNDECLARED:
        return replace(_undeclared_frame(xy, file, site_frame), units_key=key)
    return replace(_named_frame(declared, "crs", file), units_key=key)


def units_key(file: DataFile[FileSection]) -> str:
    """The key that gives the units of this file, and of no other."""
    options = file.options
    shares_its_section = isinstance(options, FieldSection) and options.given("file", "polygon", "walls_units")
    return "field.walls_units" if file.key == "field.walls" and shares_its_section else f"{file.section}.units"


def _chosen_frame(file: DataFile[FileSection], header_unit: str) -> CoordinateFrame:
    """The frame that the key `crs` or `units` gives. It must not contradict a header in degrees."""
    options = file.options
    section = file.section
    if options.crs:
        frame = _named_frame(options.crs, f"{section}.crs", file)
        setting = f"{section}.crs = {shown(options.crs)}"
    else:
        frame = _unit_frame(options.units)
        setting = f"{section}.units = {shown(options.units)}"
    if header_unit == "degrees" and not frame.in_degrees:
        raise file.error(f"{setting}, but the columns are in degrees. Remove the key, or set {section}.columns.")
    return frame


def _undeclared_frame(
    xy: FloatArray, file: DataFile[FileSection], site_frame: CoordinateFrame | None
) -> CoordinateFrame:
    """The frame of GeoJSON that names none: degrees if that is possible, or else that of the other positions."""
    if _could_be_one_site(xy) or (site_frame and site_frame.in_degrees):
        return DEGREES
    if site_frame:
        file.note("these are not the degrees that GeoJSON should have, so they are read like the other positions.")
        return CoordinateFrame(site_frame.crs)
    section = file.section
    extent = f"from {xy.min(axis=0).tolist()} to {xy.max(axis=0).tolist()}"
    if _on_the_globe(xy).all():
        raise file.error(
            f"as [longitude, latitude], its positions {extent} are past {_SITE_LIMIT} from the middle of a site. "
            "Split the site, or remove a stray position. "
            f'If they are metres, set {section}.units = "m"; or name their system in {section}.crs.'
        )
    raise file.error(
        f"its coordinates, {extent}, are not the [longitude, latitude] of one site. "
        f'Correct them, or set {section}.units = "m" or {section}.crs to say what they are.'
    )


def _unit_frame(unit: str | None) -> CoordinateFrame:
    if not unit:
        return UNSTATED
    if unit == "degrees":
        return DEGREES
    return CoordinateFrame(metres_per_unit=METRES_PER_UNIT[unit])


def _named_frame(name: str, key: str, file: DataFile[FileSection]) -> CoordinateFrame:
    """The frame of a coordinate system such as "EPSG:32611". `key` says in a message where that name stood."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS.from_user_input(name).to_2d()
    except (CRSError, ValueError):
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        remedy = f'Set {file.section}.crs to a code such as "EPSG:4326" or "EPSG:32611".'
        raise file.error(f"{key} = {shown(name)} is not a known coordinate system. {remedy}")
    if crs.equals(WGS84, ignore_axis_order=True):
        return DEGREES
    return CoordinateFrame(crs.to_string(), in_degrees=crs.is_geographic)


def _on_the_globe(lonlat: FloatArray) -> BoolArray:
    """Which positions are within the range of angles. Some files count longitudes from 0 to 360."""
    lon, lat = lonlat.T
    return np.asarray((lon >= -180) & (lon <= 360) & (np.abs(lat) <= 90))


def _unwrapped(lonlat: FloatArray) -> FloatArray:
    """The positions with longitudes that run on across the 180th meridian, and do not jump by 360 degrees."""
    lon, lat = lonlat.T
    turns = np.round((lon - lon[0]) / 360)
    return np.column_stack([lon - 360 * turns, lat])


def _could_be_one_site(lonlat: FloatArray) -> bool:
    """Whether the numbers, taken as degrees, are on the globe and close enough together for one site."""
    if not _on_the_globe(lonlat).all():
        return False
    width_at_equator, height = np.ptp(_unwrapped(lonlat), axis=0) * _METRES_PER_DEGREE
    width = width_at_equator * np.cos(np.radians(lonlat[0, 1]))
    return bool(np.hypot(width, height) <= 2 * MAX_SITE_RADIUS)


def looks_like_degrees(xy: FloatArray) -> bool:
    """Whether the numbers could be angles, in a cluster that is small beside its distance from zero."""
    reach = np.abs(xy).max(axis=0)
    span = np.ptp(xy, axis=0).max()
    too_large = reach.min() > 90 or reach.max() > 180  # Either axis may be the latitude.
    near_the_origin = reach.max() <= _SPANS_FROM_ZERO * span
    if too_large or near_the_origin:
        return False
    has_two_decimals = np.allclose(xy, xy.round(2), rtol=0, atol=1e-9)
    if has_two_decimals:
        return bool(0 < span < _WIDEST_IF_ROUNDED)
    return bool(span <= _WIDEST_IN_DEGREES)


class Plane:
    """The model's metres. On the globe, it is the azimuthal equidistant projection about the middle of the site."""

    def __init__(self, frame: CoordinateFrame, anchors: FloatArray, locate: Locator) -> None:
        """`anchors` are the positions, in `frame`, whose middle is the middle of the site."""
        self.frame = frame
        self._local_crs = ""
        if frame.crs:
            lon, lat = _middle(_to_lonlat(anchors, frame, locate))
            self._local_crs = f"+proj=aeqd +lon_0={lon:.6f} +lat_0={lat:.6f} +datum=WGS84 +units=m"

    def projection(self, origin: FloatArray) -> Projection:
        """The way back to the user's coordinates, from positions that have had `origin` (m) subtracted."""
        if not self._local_crs:
            return Projection(metres_per_unit=self.frame.metres_per_unit)
        return Projection(self.frame.crs, f"{self._local_crs} +x_0={-origin[0]:.0f} +y_0={-origin[1]:.0f}")

    def place(self, xy: FloatArray, frame: CoordinateFrame, locate: Locator) -> FloatArray:
        """Convert positions to metres. Those with no coordinate system of their own are in the site's."""
        if not self._local_crs:
            return _scaled_to_metres(xy, frame, locate)
        lonlat = _to_lonlat(xy, frame if frame.crs else self.frame, locate)
        metres = transform(lonlat, WGS84, self._local_crs)
        is_near = np.hypot(*metres.T) <= MAX_SITE_RADIUS
        order = ": x is the longitude" if self.frame.in_degrees else ""
        complaint = (
            f"is past {_SITE_LIMIT} from the middle of the site, which is in {self.frame.crs}. "
            f"Check for a stray position, or for latitude and longitude the wrong way round{order}."
        )
        _refuse(~is_near, xy, locate, complaint)
        return metres


def _middle(lonlat: FloatArray) -> FloatArray:
    """The middle of the box around the positions, or their median if they are too far apart for one site."""
    lonlat = _unwrapped(lonlat)
    if _could_be_one_site(lonlat):
        return np.asarray((lonlat.min(axis=0) + lonlat.max(axis=0)) / 2)
    # The median stays with the site when one position strays, so the stray one gets the blame.
    median_row = (len(lonlat) - 1) // 2
    return np.asarray(np.sort(lonlat, axis=0)[median_row])


def _scaled_to_metres(xy: FloatArray, frame: CoordinateFrame, locate: Locator) -> FloatArray:
    """Convert positions for a site that is not on the globe."""
    if frame.crs is not None:
        in_metres = f'set {frame.units_key} = "m"' if frame.units_key else "give it as x and y"
        complaint = (
            f"is on the globe, but the site is in plain metres. If this is in metres too, {in_metres}. "
            "If not, give the sensors' coordinate system in sensors.crs."
        )
        raise _fault(0, xy, locate, complaint)
    too_far = (np.abs(xy) > MAX_COORDINATE / frame.metres_per_unit).any(axis=1)
    _refuse(too_far, xy, locate, f"is past the limit of {MAX_COORDINATE:g} m from the origin. Correct it.")
    return xy * frame.metres_per_unit


def _to_lonlat(xy: FloatArray, frame: CoordinateFrame, locate: Locator) -> FloatArray:
    """Convert positions to longitude and latitude in WGS 84."""
    from pyproj.exceptions import ProjError

    if frame.in_degrees:
        complaint = "is not a longitude (-180 to 180) and a latitude (-90 to 90). Check their order and units."
        _refuse(~_on_the_globe(xy), xy, locate, complaint)
    try:
        lonlat = transform(xy, frame.crs or WGS84, WGS84)
    except ProjError:
        lonlat = np.full_like(xy, np.inf)
    is_a_place = np.isfinite(lonlat).all(axis=1)
    _refuse(~is_a_place, xy, locate, f"is not a place on Earth in {frame.crs}. Check the crs.")
    return lonlat


def _refuse(wrong: BoolArray | np.bool_, xy: FloatArray, locate: Locator, complaint: str) -> None:
    """Raise the error for the first position that is `wrong`, if any is."""
    if wrong.any():
        raise _fault(int(wrong.argmax()), xy, locate, complaint)


def _fault(index: int, xy: FloatArray, locate: Locator, complaint: str) -> InputError:
    return InputError(f"{locate(index)}: ({xy[index, 0]}, {xy[index, 1]}) {complaint}")
