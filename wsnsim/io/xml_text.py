"""Parses XML within the limits, and expands no entities."""

import io
import re
from xml.etree.ElementTree import Element, ParseError

from wsnsim.io.data_file import DataFile
from wsnsim.io.messages import too_deep
from wsnsim.io.schema import FileSection
from wsnsim.model.limits import MAX_ELEMENTS, MAX_NESTING

_SUFFIXES = (".csc", ".xml", ".gpx", ".kml", ".kmz")
_XML_START = re.compile(r"\s*<(\?xml|!DOCTYPE|simconf|gpx|kml)")


def is_xml(text: str, suffix: str) -> bool:
    return suffix in _SUFFIXES or _XML_START.match(text) is not None


def parse_xml(text: str, file: DataFile[FileSection]) -> Element:
    """Parse the text into a tree, with the namespaces dropped from its tags."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    element_count = text.count("<") - text.count("</")
    if element_count > MAX_ELEMENTS:
        raise file.error(f"it is past the limit of {MAX_ELEMENTS:,} elements. Give the positions as CSV.")
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), events=("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > MAX_NESTING:
                raise too_deep(file.path)
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise file.error("it declares XML entities, which are not expanded. Remove its DOCTYPE.") from None
    except ParseError as error:
        raise file.error(f"this is not well-formed XML ({error}). Correct it, or save it again.") from None
    root: Element = element  # The root is the last element to end.
    return root
