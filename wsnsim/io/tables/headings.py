"""Recognises the usual spellings of column names, and the units in them."""

import re
import unicodedata
from typing import NamedTuple

_SPELLINGS = {
    "x": "x east easting eastings e xpos posx xcoord coordx xloc locx xd utmx utme",
    "y": "y north northing northings n ypos posy ycoord coordy yloc locy yd utmy utmn",
    "z": "z height altitude alt elevation elev ele zpos posz zcoord",
    "lat": "lat latitude latitud latitudine breite breitengrad laty ylat latn latituden latitudenorth",
    "lon": "lon long lng longitude longitud longitudine lange langengrad lonx xlon longx lone longitudee longitudeeast",
    "sensing_radius": "sensingradius sensingrange senseradius senserange sensing sensingr rs rsense coverageradius "
    "coveragerange detectionradius detectionrange sensorradius sensorrange",
    "battery_mah": "battery batterycapacity batterycharge batt initialbattery mah",
    "heading": "heading azimuth bearing direction orientation facing",
    "time": "time t timestamp datetime date step timestep simtime",
    "role": "role type kind class category function devicetype devicerole",
}
"""The names that give a column its role, in lower case and with their words joined."""
_ROLE_OF = {spelling: role for role, spellings in _SPELLINGS.items() for spelling in spellings.split()}
COMPASS_LETTERS = frozenset(("e", "n"))
"""These may stand for easting and northing, but also for much else."""
_LOOKS_LIKE = {
    "radio_radius": r"(radio|comm|tx|transmi|link|rf).*(range|radius|dist)|(range|radius).*(radio|comm|tx)|^r(c|tx)$",
    "radius": r"radius|radii|(?<!o)range|^r$|^reach$",  # But not "orange".
    "energy": r"energy|batt|capacity|^charge|charge$|joule|^e(0|o|init\w*)$",
}
"""Names that are not sure enough to be read, but that get a notice. The first pattern that is found decides."""

_THING = "(sensor|node|mote|device|station|point|target|site|tag)"
_SURE_IDS = (
    "id|identifier",
    f"{_THING}(id|identifier)|id{_THING}",
    f"{_THING}?(mac|eui|eui64|deveui|uid|uuid|serial)(addr|address|no|number)?",
)
_VAGUE_IDS = (
    f"{_THING}(name|no|nr|num|number)?",
    "name|label|nom|nome|nombre",
    r"id\d+|code",
    "index|idx|no|nr|num|number|fid|objectid|addr|address",
)
_ID_PATTERNS = (*_SURE_IDS, *_VAGUE_IDS)
"""The names of a column of ids, from the surest to the weakest. A pattern's index is its rank."""
SURE_ID_RANK = len(_SURE_IDS) - 1
"""The last rank whose names can only mean an id."""
_NAME_FOR_PEOPLE = re.compile("name|label|nom|nome|nombre|site")

_UNIT_SPELLINGS = {
    "m": "m meter meters metre metres",
    "km": "km kilometer kilometers kilometre kilometres",
    "dm": "dm",
    "cm": "cm centimeter centimeters centimetre centimetres",
    "mm": "mm millimeter millimeters millimetre millimetres",
    "ft": "ft foot feet",
    "in": "in inch inches",
    "yd": "yd yard yards",
    "degrees": "deg degree degrees dd",
    "mah": "mah",
    "ah": "ah",
    "j": "j joule joules",
}
_UNIT_OF = {spelling: unit for unit, spellings in _UNIT_SPELLINGS.items() for spelling in spellings.split()}

_LONGEST_HEADING = 200
"""Characters that are looked at. A longer cell is a remark, and would only slow the patterns."""
_FILLER = re.compile(
    r"pos|position|coord|coords|coordinate|coordinates|location|loc|axis|node|sensor|mote|point|utm|gps|wgs\d*|84|in"
    r"|local|decimal|geo|st"
)
"""Words that add nothing to a name: "GPS position X" means x."""
_OPENING_BRACKET = re.compile(r"[(\[]")
_CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W_]+")


class Meaning(NamedTuple):
    """What the name of a column says about it."""

    role: str
    """A key of the `columns` table, "z", a key of _LOOKS_LIKE, or empty."""
    unit: str = ""
    """A key of _UNIT_SPELLINGS, or else what stands in brackets where a unit would be."""
    rank: int = 0
    """Of several columns with one role, the lowest is the likeliest."""


def interpret(name: str) -> Meaning:
    """Guess the role and the unit of a column from its name, such as "Pos X (m)"."""
    if name.strip() == "#":
        return Meaning("id", rank=len(_ID_PATTERNS))
    stem, *bracketed = _OPENING_BRACKET.split(name[:_LONGEST_HEADING], maxsplit=1)
    words = words_of(stem)
    remark = words_of("".join(bracketed).replace("%", "percent"))
    unit = _last_unit(remark)
    if not unit and len(words) > 1 and words[-1] in _UNIT_OF:  # As in x_cm.
        unit = _UNIT_OF[words.pop()]

    whole = "".join(words)
    for rank, pattern in enumerate(_ID_PATTERNS):
        if re.fullmatch(pattern, whole):
            return Meaning("id", rank=rank)

    core = "".join(_without_filler(words))
    role = _role(whole, core, unit)
    if not unit:
        # In "Easting (x)", the remark only repeats the role. In "x (px)", it is a unit that is not known.
        unit = "".join(word for word in _without_filler(remark) if _ROLE_OF.get(word) != role)
    return Meaning(role, unit, _rank(whole, core))


def _last_unit(words: list[str]) -> str:
    for word in reversed(words):
        if word in _UNIT_OF:
            return _UNIT_OF[word]
    return ""


def _without_filler(words: list[str]) -> list[str]:
    return [word for word in words if not _FILLER.fullmatch(word)]


def _role(whole: str, core: str, unit: str) -> str:
    """The role of a column that is not the ids. `core` is its `whole` name without the filler words."""
    if core == "capacity" and unit in ("mah", "ah"):
        return "battery_mah"
    role = _ROLE_OF.get(whole) or _ROLE_OF.get(core)
    if role == "battery_mah" and unit == "j":
        return "battery_j"
    if role:
        return role
    for likeness, pattern in _LOOKS_LIKE.items():
        if re.search(pattern, core):
            return likeness
    return ""


def _rank(whole: str, core: str) -> int:
    """The rank of a name among those of one role: "x" comes first, and then "pos x", "e" and "pos e"."""
    rank = 2 if core in COMPASS_LETTERS else 0
    if core != whole:
        rank += 1
    return rank


def is_a_name(heading: str) -> bool:
    """Whether a column holds names for people to read, which need not differ as ids must."""
    return any(map(_NAME_FOR_PEOPLE.fullmatch, words_of(heading)[-1:]))


def unit_named(text: str) -> str:
    """The unit that a whole cell names, or nothing."""
    return _UNIT_OF.get("".join(words_of(text)), "")


def words_of(text: str) -> list[str]:
    """The words of a name, in lower case and without accents: "posX_Höhe" gives pos, x and hohe."""
    text = text.replace("°", " deg ")
    text = text.replace("mAh", " mah")  # Its capital does not start a word.
    text = _CAMEL_CASE_JOINT.sub(" ", text)
    text = unicodedata.normalize("NFKD", text).casefold()
    unaccented = "".join(letter for letter in text if not unicodedata.combining(letter))
    return _WORD.findall(unaccented)


def column_named(name: str, header: list[str]) -> int | None:
    """The first column with this name, in any case. If there is none, the only one that adds a unit in brackets."""
    wanted = name.strip().casefold()
    headings = [heading.strip().casefold() for heading in header]
    if wanted in headings:
        return headings.index(wanted)
    with_a_unit = [index for index, heading in enumerate(headings) if heading.startswith(f"{wanted} (")]
    return with_a_unit[0] if len(with_a_unit) == 1 else None
