"""Reads positions from XML: Cooja simulations, GPX waypoints and KML placemarks."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from wsnsim.io.data_file import TableFile
from wsnsim.io.formats.records import points_sheet
from wsnsim.io.geo.kml import kml_layer
from wsnsim.io.messages import LONGEST_EXCERPT, shown
from wsnsim.io.tables.parts import offer_table
from wsnsim.io.tables.sheet import Sheet
from wsnsim.io.xml_text import parse_xml

_POSITION_ENDS = ("</x>", "</wpt>", "</Point>")
"""The tag that closes once for each position, in Cooja, GPX and KML."""
_SINK_TYPE = re.compile("sink|root|server|border|gateway", re.IGNORECASE)
"""Words in the description of a Cooja mote type that suggest a sink."""
_EDGES = "simulation/radiomedium/edge"


def read_xml(text: str, file: TableFile) -> Sheet:
    if max(map(text.count, _POSITION_ENDS)) > file.row_limit:
        raise file.too_many_rows()
    root = parse_xml(text, file)
    if root.tag == "simconf" and file.section == "links":
        return Sheet(["from", "to", "delivery"], enumerate(_edges(root), 1), "edge")
    if root.tag == "simconf":
        _note_cooja_settings(root, file)
        return Sheet(["id", "x", "y", "z"], enumerate(_motes(root), 1), "mote")
    if root.tag == "gpx":
        return Sheet(["id", "lon", "lat", "z", "type"], enumerate(_waypoints(root), 1), "waypoint", ids_are_names=True)
    if root.tag == "kml":
        return points_sheet(kml_layer(root), file)
    raise file.error(f"XML that starts with {shown(root.tag)} is not a known layout. Use Cooja, GPX, KML or CSV.")


def _note_cooja_settings(root: Element, file: TableFile) -> None:
    """Say that the radio range and the edges are not read, and that motes which look like sinks are sensors."""
    edge_count = len(root.findall(_EDGES))
    if edge_count:
        offer_table("links", f"its list of {edge_count:,} edges", file)
    radio_range = root.findtext("simulation/radiomedium/transmitting_range")
    if radio_range:
        file.note(f"only positions are read. Its transmitting_range is {radio_range.strip()[:LONGEST_EXCERPT]} m.")
    for mote_type in root.iterfind("simulation/motetype"):
        name = mote_type.findtext("description", "")
        if _SINK_TYPE.search(name):
            file.note(f"motes of the type {shown(name)} are read as sensors. To make one the sink, use --sink ID.")
            return


def _motes(root: Element) -> Iterator[list[str]]:
    # Plug-ins refer to motes by tags of the same name, outside <simulation>.
    for mote in root.iterfind("simulation//mote[interface_config]"):
        position = mote.find("interface_config/pos")
        if position is None:  # Older files have a tag for each axis.
            coordinates = [mote.findtext(f"interface_config/{axis}", "") for axis in "xyz"]
        else:
            coordinates = [position.get(axis, "") for axis in "xyz"]
        yield [mote.findtext("interface_config/id", ""), *coordinates]


def _edges(root: Element) -> Iterator[list[str]]:
    """The links of Cooja's directed graph medium."""
    for edge in root.iterfind(_EDGES):
        yield [edge.findtext("source", ""), edge.findtext("dest/radio", ""), edge.findtext("dest/ratio", "")]


def _waypoints(root: Element) -> Iterator[list[str]]:
    for point in root.iter("wpt"):
        yield [
            point.findtext("name", ""),
            point.get("lon", ""),
            point.get("lat", ""),
            point.findtext("ele", ""),
            point.findtext("type", ""),
        ]
