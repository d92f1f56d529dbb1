"""Recognises the names of the columns in a list of pairs: links, or sensors with the points that they sense."""

import re

from wsnsim.io.data_file import TableFile
from wsnsim.io.tables.headings import column_named, words_of

ENDS = {"links": ("from", "to"), "sensing": ("sensor", "point")}
"""The roles of the two ids of a pair, for each kind of table."""
SURE, LIKELY, VAGUE = range(3)
"""The ranks of a name: it can only mean its role, or it usually does, or it may mean much else."""

_AROUND_AN_END = (
    "(?:node|mote|id)?(?:{})s?(?:node|mote|ieee)?(?:id|name|no|nr|number|index|idx|mac|eui|ip|addr|address)?s?"
)
"""What may stand around the name of an end, as in "source node id"."""
_END_NAMES = {
    "from": ("from|source|src|sender|transmitter", "tx|sending|transmitting|router", "id|name|node|mote|sensor"),
    "to": ("to|destination|dest|dst|target|receiver", "rx|receiving|neighbou?r|peer|adjacent", "link"),
    "sensor": ("sensor|node|mote|camera|device", "cam|detector|coveredby", "id|name"),
    "point": ("point|target|demand|demandpoint|poi", "zone|room|area|cell|region|location|object", "cover|sense"),
}
_SHARE_ENDING = "(ratio|rate|probability)?(percent|pct)?"
_NOT_THE_OPPOSITE = "(?!un|not|non|invis|.*(miss|loss|lost|drop|fail|error))"
"""A name such as "uncovered" or "delivery failures" has the word for its opposite in it."""
_COUNT = "(n|num|total|count|packets?|pkts?|frames?)*"
_SHARE_NAMES = {
    "delivery": (
        f"(packet|frame|link)?(delivery|reception|success|pdr|prr|psr){_SHARE_ENDING}",
        f"{_NOT_THE_OPPOSITE}.*(pdr|prr|deliver|success|reception).*",
        f"(link)?(probability|prob|p|ratio|quality|reliability|value|n?lq){_SHARE_ENDING}|.*(tq|linkquality)",
    ),
    "loss": (f"(?!path)(.*(loss|lost|drop|fail|failure)|(packet|frame)?error|per|plr|fer){_SHARE_ENDING}",),
    "senses": (
        "senses|sensed|covers|covered|value",
        f"{_NOT_THE_OPPOSITE}.*(cover|sens(?!or)|detect|see|visib|inrange|prob).*|flag|p",
    ),
    "sent": (f"{_COUNT}(sent|tx|transmitted){_COUNT}",),
    "received": (f"{_COUNT}(received|rx|recv|rcvd|delivered){_COUNT}",),
}
_NAMES = {role: tuple(map(_AROUND_AN_END.format, names)) for role, names in _END_NAMES.items()} | _SHARE_NAMES
"""For each role, a pattern for the names of each rank, with their words joined."""
_OTHER_MEASURE = re.compile(
    r"\b(rssi?|snr|sinr|dbm?|gain|path ?loss|etx|cost|metric|dist\w*|length|delay|latency|ber"
    r"|std\w*|sd|var|ci|min|max)\b"
)
"""What else is measured of a link, and the spread of a measure. Neither gives a delivery."""
_REMARK = re.compile(r"[(\[].*")
_LONGEST_HEADING = 100
"""Characters that are looked at. A longer cell is a remark."""


def rank_as(role: str, heading: str) -> int | None:
    """The rank with which a heading names a role, or None if it does not."""
    stem = _REMARK.sub("", heading[:_LONGEST_HEADING])
    name = "".join(words_of(stem))
    for rank, pattern in enumerate(_NAMES[role]):
        if re.fullmatch(pattern, name):
            return rank
    return None


def is_other_measure(heading: str) -> bool:
    """Whether a heading names a signal strength, a cost or the like."""
    return _OTHER_MEASURE.search(" ".join(words_of(heading[:_LONGEST_HEADING]))) is not None


def named_ends(header: list[str], file: TableFile) -> list[int]:
    """The two columns of ids, if this row of cells is a header that surely names them, or that the user's keys name."""
    chosen = file.options.columns.chosen()
    columns = []
    for role in ENDS[file.section]:
        choice = chosen.get(role)
        if isinstance(choice, str):
            column = column_named(choice, header)
        else:
            column = next((index for index, name in enumerate(header) if rank_as(role, name) == SURE), None)
        if column is None:
            return []
        columns.append(column)
    return columns


def is_pair_header(cells: list[str], file: TableFile) -> bool:
    """Whether a row names both ends of a pair, or names the share of a link in its last cell."""
    if named_ends(cells, file):
        return True
    has_room_for_ends = len(cells) > 2 and file.section == "links"
    return has_room_for_ends and SURE in (rank_as("delivery", cells[-1]), rank_as("loss", cells[-1]))
