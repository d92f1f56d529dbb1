"""Recognises what looks like a sink, a battery or a range, so that none is dropped without a word."""

import re

from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.tables.headings import interpret, words_of

_SINK = "sink|gateway|gw|base.?station|base|bs|depot|coordinator|border.?router|root"
SINK_NAME = re.compile(rf"({_SINK})([-_ ]?node)?[-_ ]?\d*", re.IGNORECASE)
"""What a sink may be called, such as "GW1" or "sink node"."""
_SINK_WORD = rf"\b({_SINK})s?(pos\w*|[xy]|\d+)?\b"
"""A word about sinks in the name of a column or a setting, such as "gateways" or "sinkx"."""
_VAGUE_SINK_NAMES = ("base", "root")
"""They may also say where on a plant or a pole the sensor is."""
_TICKS = ("1", "1.0", "true", "yes", "y", "x")
"""The ways to say yes in a column such as "is_sink"."""
_NAME_BEFORE_NUMBER = re.compile(r"[^\W\d][^\d:=,;]{0,40}(?=[:=,;\s(\[]+[-+]?\d)")
"""The name of a setting in free text: "range" in "range = 30 m"."""
_LONGEST_REMARK = 200
"""Characters of a title or a comment that are looked at."""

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
    return cell in _TICKS and mentions_sink(heading)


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


def note_unused_column(name: str, file: TableFile) -> None:
    """Say that a column is not used, if its name suggests a range, a battery or a sink."""
    remedy = _remedy_for_column(name, file)
    if remedy:
        file.note(f"column {shown(name)} is ignored. {remedy}")
    elif mentions_sink(name):
        note_setting(name, f"column {shown(name)}", file)


def _remedy_for_column(name: str, file: TableFile) -> str:
    """How to use a column that looks like a range or a battery. It is empty for any other column."""
    meaning = interpret(name)
    key = f"{file.section}.columns"
    quoted = '"' + shown(name.strip())[1:-1] + '"'
    if meaning.role == "radio_radius":
        return (
            "One radio radius holds for all sensors: set it with --radio-radius. "
            "For links that differ from sensor to sensor, use radio.link_table."
        )
    if meaning.role == "radius":
        return (
            f"If it is the sensing radius, set {key}.sensing_radius = {quoted}. "
            "One radio radius holds for all sensors (--radio-radius)."
        )
    if meaning.role != "energy":
        return ""
    remedies = []
    if meaning.unit in ("", "j"):
        remedies.append(f"If it is the battery in joules, set {key}.battery_j = {quoted}.")
    if meaning.unit in ("", "mah", "ah"):
        remedies.append(f"If it is the battery in mAh, set {key}.battery_mah = {quoted}.")
    return " ".join(remedies) or "If it is the battery, convert it to mAh or joules."
