"""Recognises what looks like a sink, a battery, a range or a weight, so that none is dropped without a word."""

import re

from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.tables.cells import read_share
from wsnsim.io.tables.headings import interpret, words_of
from wsnsim.io.tables.parts import offer_table

_SINK = "sink|gateway|gw|base.?station|base|bs|depot|coordinator|border.?router|root"
SINK_NAME = re.compile(rf"({_SINK})([-_ ]?node)?[-_ ]?\d*", re.IGNORECASE)
"""What a sink may be called, such as "GW1" or "sink node"."""
_SINK_WORD = rf"\b({_SINK})s?(pos\w*|[xy]|\d+)?\b"
"""A word about sinks in the name of a column or a setting, such as "gateways" or "sinkx"."""
_VAGUE_SINK_NAMES = ("base", "root")
"""They may also say where on a plant or a pole the sensor is."""
_NAME_BEFORE_NUMBER = re.compile(r"[^\W\d][^\d:=,;]{0,40}(?=[:=,;\s(\[]+[-+]?\d)")
"""The name of a setting in free text: "range" in "range = 30 m"."""
_LONGEST_REMARK = 200
"""Characters of a title or a comment that are looked at."""

_LISTS_OF_IDS = {
    "links": (re.compile("(neighbou?rs?|links|peers|adjacent)(ids?)?"), "delivery"),
    "sensing": (re.compile("covers|senses|targets"), "senses"),
}
"""The names of a column that lists, for each sensor, its part of another table, and the role that it then lacks."""
_PER_POINT_NAMES = {
    "weight": re.compile("w|.*weight|priority|importance"),
    "degree": re.compile("k|.*degree|kcover(age)?"),
}

_BATTERY_REMEDY = "To set the battery, use sensors.battery_mah or battery_j."
_REMEDIES = {
    "sink": "To place a sink, use --sink (sinks).",
    "radio_radius": "To set the radio radius, use --radio-radius (sensors.radio_radius).",
    "sensing_radius": "To set the sensing radius, use --sensing-radius (sensors.sensing_radius).",
    "radius": "To set a radius, use --sensing-radius or --radio-radius.",
    "energy": _BATTERY_REMEDY,
    "battery_mah": _BATTERY_REMEDY,
    "battery_j": _BATTERY_REMEDY,
}


def mentions_sink(name: str) -> bool:
    """Whether the name of a column, a list or a setting has a word for a sink in it."""
    words = words_of(name[:_LONGEST_REMARK])
    return re.search(_SINK_WORD, " ".join(words)) is not None


def marks_sink(cell: str, heading: str) -> bool:
    """Whether a cell of the column of roles says that its node is a sink."""
    cell = cell.strip().lower()
    if cell in _VAGUE_SINK_NAMES:
        return interpret(heading).role == "role"
    if SINK_NAME.fullmatch(cell):
        return True
    return read_share(cell) == 1 and mentions_sink(heading)


def note_setting(name: str, what: str, file: TableFile) -> bool:
    """Say that `what` is not used, if its name suggests that it matters. Return whether the name does."""
    last_part = name.rpartition(".")[2]
    topic = "sink" if mentions_sink(name) else interpret(last_part).role
    if topic not in _REMEDIES:
        return False
    if file.section == "sensors":
        file.note(f"{what} is not used. {_REMEDIES[topic]}")
    return True


def note_remark(text: str, place: str, file: TableFile) -> None:
    """Say that a title or a comment is not used, if it gives a setting, as "sink: 50 50" does."""
    for name in _NAME_BEFORE_NUMBER.findall(text[:_LONGEST_REMARK]):
        if note_setting(name, f"{place}, {shown(text.strip())},", file):
            return


def note_unused_column(heading: str, column: str | int, file: TableFile) -> None:
    """Say that a column is not used, if its heading suggests that it matters. `column` is how a key would name it."""
    if file.section == "demand":
        remedy = _remedy_for_points(heading, column, file)
    else:
        remedy = _remedy_for_sensors(heading, column, file)
    what = f"column {shown(heading)}"
    if remedy:
        file.note(f"{what} is ignored. {remedy}")
    elif mentions_sink(heading):
        note_setting(heading, what, file)
    for section, (pattern, share) in _LISTS_OF_IDS.items():
        if pattern.fullmatch("".join(words_of(heading))):
            offer_table(section, what, file, further_key=f"{section}.columns.{share} = false")


def _remedy_for_points(heading: str, column: str | int, file: TableFile) -> str:
    """How to use a column that looks like a weight or a degree. It is empty for any other column."""
    name = "".join(words_of(heading))
    for role, pattern in _PER_POINT_NAMES.items():
        if pattern.fullmatch(name) and role not in file.options.columns.chosen():
            return f"If it is each point's {role}, set {file.setting(f'columns.{role}', column)}."
    return ""


def _remedy_for_sensors(heading: str, column: str | int, file: TableFile) -> str:
    """How to use a column that looks like a range, a heading or a battery. It is empty for any other column."""
    meaning = interpret(heading)
    if meaning.role == "radio_radius":
        return (
            "One radio radius holds for all sensors: set it with --radio-radius. "
            "For links that differ from sensor to sensor, use radio.link_table."
        )
    if meaning.role == "radius":
        return (
            f"If it is the sensing radius, set {file.setting('columns.sensing_radius', column)}. "
            "One radio radius holds for all sensors (--radio-radius)."
        )
    if meaning.role == "heading" and "sensors.field_of_view" not in file.keys_in_use:
        return f"If each sensor senses a sector, give its angle: set {file.setting('field_of_view', 90)}, for example."
    if meaning.role != "energy" and heading.strip().lower() != "e":
        return ""
    remedies = []
    if meaning.unit in ("", "j"):
        remedies.append(f"If it is the battery in joules, set {file.setting('columns.battery_j', column)}.")
    if meaning.unit in ("", "mah", "ah"):
        remedies.append(f"If it is the battery in mAh, set {file.setting('columns.battery_mah', column)}.")
    return " ".join(remedies) or "If it is the battery, convert it to mAh or joules."
