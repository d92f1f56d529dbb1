"""The rules between a scenario's keys: which choose a model, exclude or need one another, or suit a snapshot.

The tables state each fact once. Refusals, notices, overrides, snapshots and the guesses of `wsnsim init` all follow
from them. A rule names a key with its section, or a key with one value, as in `radio.routing = false`.
"""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple, TypeVar

from wsnsim.errors import InputError
from wsnsim.io import schema
from wsnsim.io.schema import ScenarioKeys, Section
from wsnsim.model.energy import Energy
from wsnsim.model.first_order import PER_BIT_FIELDS
from wsnsim.model.links.base import LinkModel
from wsnsim.model.links.discs import RadioDiscs
from wsnsim.model.links.measured import MeasuredLinks
from wsnsim.model.links.no_routing import NoRouting
from wsnsim.model.profiles import MOTES, PROFILES
from wsnsim.model.sensing.base import SensingModel
from wsnsim.model.sensing.discs import SensingDiscs
from wsnsim.model.sensing.own_point import OwnPoint
from wsnsim.model.sensing.sectors import SensingSectors
from wsnsim.model.sensing.table import SensingTable

Model = TypeVar("Model")

# Which key chooses which model.

SENSING_RULES: dict[str, type[SensingModel]] = {
    "demand.at_sensors": OwnPoint,
    "sensors.sensing_table": SensingTable,
    "sensors.field_of_view": SensingSectors,
}
"""The keys that put another model in the place of the sensing discs. A scenario may use one of them."""
LINK_RULES: dict[str, type[LinkModel]] = {
    "radio.routing = false": NoRouting,
    "radio.link_table": MeasuredLinks,
}
"""The keys that put another model in the place of the radio discs. A scenario may use one of them."""
_SWITCHES = (
    "demand.degree",
    "sensors.columns.heading",
    "field.walls",
    "mac.check_interval_ms",
    "energy.aggregation",
)
"""These keys, and those that choose a model, count as not given if they are at their default, false or empty."""

# Which keys exclude each other.

_FIRST_ORDER = 'energy.profile = "first-order"'


class _Conflict(NamedTuple):
    """Two keys that a scenario may not have together."""

    first: str
    second: str
    reason: str = ""
    """Left out where the names of two keys of one section say enough."""


class _Alternatives(_Conflict):
    """Two ways to say one thing. They conflict, but an override of one takes the place of the other."""


def _conflicts() -> list[_Conflict]:
    """All conflicts. Where a scenario has several, the first is reported."""
    same_points = "both say where the demand points are"
    return [
        _Alternatives("field.file", "field.polygon"),
        _Alternatives("field.file", "field.width"),
        _Alternatives("field.file", "field.height"),
        _Alternatives("field.polygon", "field.width"),
        _Alternatives("field.polygon", "field.height"),
        _Alternatives("demand.file", "demand.spacing"),
        _Alternatives("sensors.file", "sensors.count"),
        _Alternatives("traffic.packets_per_period", "traffic.interval_s"),
        _Alternatives("sensors.battery_mah", "sensors.battery_j", "both give the battery"),
        *(_Conflict(*pair, "both say which nodes are linked") for pair in combinations(LINK_RULES, 2)),
        _Alternatives("demand.at_sensors", "demand.file", same_points),
        _Alternatives("demand.at_sensors", "demand.spacing", same_points),
        *(_Conflict(*pair, "both say what a sensor senses") for pair in combinations(SENSING_RULES, 2)),
        _Conflict("demand.at_sensors", "demand.degree", "only one sensor senses each point, so none could be covered"),
        _Conflict("sensors.sensing_table", "demand.spacing", "the points of a grid have no names for the table to use"),
        _Conflict(_FIRST_ORDER, "energy.reception_ma", "both give the cost of receiving"),
        _Conflict(_FIRST_ORDER, "energy.transmit_duty", "both give the cost of sending"),
        _Conflict("mac.check_interval_ms", "energy.reception_ma", "both give the cost of receiving"),
        _Conflict("mac.check_interval_ms", "energy.transmit_duty", "both give the cost of sending"),
        _Conflict("energy.radio_transmit_ma", "radio.levels", "both give the current while sending"),
    ]


# Which keys belong to another, or need it.

_READING_KEYS = tuple(schema.TableSection.model_fields)
"""The keys of a section that name a table, and say how to read it."""
_POSITION_KEYS = ("units", "crs", "decimal", "skip_unplaced")
"""Those of them that say nothing about a table of pairs."""
_DETAILS = {
    "sensors.file": _READING_KEYS,
    "sensors.count": ("seed",),
    "demand.file": _READING_KEYS,
    "field.file": ("feature", "layer", "encoding", "units", "crs"),
    "field.width": ("holes",),
    "field.height": ("holes",),
}
"""When an override takes the place of a key, these keys of its section go with it."""
_NEEDS = {
    "radio.wall_loss_db": "field.walls",
    "radio.least_delivery": "radio.link_table",
    "mac.check_duration_ms": "mac.check_interval_ms",
    "energy.fusion_nj": "energy.aggregation",
    "sensors.columns.heading": "sensors.field_of_view",
    **{f"[{section}]": schema.TABLE_KEYS[section] for section in schema.PAIR_SECTIONS},
}
"""Each of these keys has no effect without the other."""
_DEFAULT_FROM = {"sensors.radio_radius": "radio.levels"}
"""Each of these keys need not be given with the other, which can supply its value."""
_FIRST_ORDER_KEYS = tuple(f"energy.{name}" for name in PER_BIT_FIELDS)
"""These are refused under any other profile."""
DATA_SHEET_KEYS = ("energy.radio_receive_ma", "energy.radio_transmit_ma", "energy.processor_ma", "energy.sensing_ma")
_MOTE_KEYS = ("mac.check_interval_ms", "mac.check_duration_ms", *DATA_SHEET_KEYS)
"""These are refused unless the profile is a mote."""
_RADIO_DISC_KEYS = (
    "sensors.radio_radius",
    "radio.wall_loss_db",
    "radio.path_loss_exponent",
    "radio.shadowing_db",
    "radio.link_margin_db",
)
"""These have no effect on a link model that has no radius."""
_ROUTING_KEYS = ("radio.levels", "energy.aggregation", *_FIRST_ORDER_KEYS)
"""These have no effect on a link model that has no routing."""
_SENSING_DISC_KEYS = ("sensors.sensing_radius",)
"""These have no effect on a sensing model that has no radius."""

# Which keys a snapshot may adjust. It may also adjust any key that is a field of its link or sensing model.

_ADJUSTABLE_KEYS = (
    "periods",
    "period_hours",
    "coverage_target",
    "sensors.sensing_radius",
    "sensors.radio_radius",
    "sensors.battery_mah",
    "sensors.battery_j",
    "radio.shadowing_db",
    "radio.link_margin_db",
)
_ADJUSTABLE_SECTIONS = ("energy", "traffic", "mac")
FIXED_IN_A_SNAPSHOT = ("energy.profile", "energy.volts", "energy.radio_transmit_ma", "sensors.field_of_view")
"""The exceptions. Stored batteries, levels or headings depend on these."""


def sensing_rule(keys: ScenarioKeys) -> type[SensingModel]:
    """The sensing model that the keys choose."""
    return _chosen(SENSING_RULES, keys) or SensingDiscs


def link_rule(keys: ScenarioKeys, default: type[LinkModel] = RadioDiscs) -> type[LinkModel]:
    """The link model that the keys choose."""
    return _chosen(LINK_RULES, keys) or default


def _chosen(rules: Mapping[str, Model], keys: ScenarioKeys) -> Model | None:
    in_use = keys_in_use(keys)
    return next((model for key, model in rules.items() if key in in_use), None)


def keys_in_use(keys: ScenarioKeys) -> set[str]:
    """The keys that were given and are not switched off, in both of the forms that rules name."""
    switches = {*_SWITCHES, *SENSING_RULES, *LINK_RULES}
    in_use = set()
    for key, value, default in _given_keys(keys):
        is_on = bool(value) and value != default
        if is_on or key not in switches:
            in_use.add(key)
        if isinstance(value, bool | str):
            in_use.add(f"{key} = {json.dumps(value)}")
    return in_use


def _given_keys(section: Section, prefix: str = "") -> Iterator[tuple[str, object, object]]:
    """The dotted name, the value and the default of each key that was given. A section's name is in brackets."""
    for name in section.model_fields_set:
        value = getattr(section, name)
        if isinstance(value, Section):
            yield f"[{prefix}{name}]", value, None
            yield from _given_keys(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value, type(section).model_fields[name].default


def refuse_conflicts(keys: ScenarioKeys, where: str) -> None:
    """Refuse keys that do not go together. `check_section` has already seen each section on its own."""
    in_use = keys_in_use(keys)
    for first, second, reason in _conflicts():
        if first in in_use and second in in_use:
            raise InputError(f"{where}: {first} does not go with {second}: {reason}. Remove one.")
    profile = f'energy.profile = "{keys.energy.profile}"'
    first_order_keys = [key for key in _FIRST_ORDER_KEYS if key in in_use]
    if first_order_keys and _FIRST_ORDER not in in_use:
        raise InputError(
            f"{where}: {first_order_keys[0]} does not go with {profile}. Set {_FIRST_ORDER}, or remove the key."
        )
    mote_keys = [key for key in _MOTE_KEYS if key in in_use]
    if mote_keys and not PROFILES[keys.energy.profile].model.has_data_sheet:
        raise InputError(
            f"{where}: {mote_keys[0]} does not go with {profile}, which is not a mote. "
            f"Set energy.profile to one of {', '.join(MOTES)}, or remove the key."
        )


def idle_key_notices(keys: ScenarioKeys) -> list[str]:
    """A notice for each key that was given and changes nothing."""
    in_use = keys_in_use(keys)
    causes = {key: f"without {needed}" for key, needed in _NEEDS.items() if needed not in in_use}
    rules = {rule: idle for rule, idle in _made_idle().items() if rule in in_use}
    for rule, idle in rules.items():
        causes |= dict.fromkeys(idle, f"with {rule}")
    if len(rules) > 1:  # Neither links nor sensing go by distance.
        causes["field.walls"] = f"on links or sensing with {' and '.join(rules)}"
    return [f"{key} has no effect {cause}." for key, cause in causes.items() if key in in_use]


def _made_idle() -> dict[str, tuple[str, ...]]:
    """For each key that chooses a model with no radius, the keys that then have no effect."""
    idle: dict[str, tuple[str, ...]] = {}
    for key, links in LINK_RULES.items():
        if not links.has_radius:
            idle[key] = _RADIO_DISC_KEYS if links.has_routing else _RADIO_DISC_KEYS + _ROUTING_KEYS
    for key, sensing in SENSING_RULES.items():
        if not sensing.has_radius:
            idle[key] = _SENSING_DISC_KEYS
    return idle


def replaces_a_disc(keys: ScenarioKeys) -> bool:
    """Whether links or sensing follow a rule that needs no positions."""
    return not (link_rule(keys).has_radius and sensing_rule(keys).has_radius)


def why_positions_are_needed(keys: ScenarioKeys) -> str | None:
    """The end of a sentence that says why the sensors need positions, with the remedy. None if they need none."""
    if sensing_rule(keys).has_radius:
        return "sensing goes by distance. Set sensors.sensing_table or demand.at_sensors."
    links = link_rule(keys)
    if links.has_radius:
        return "links go by distance. Set radio.link_table, or radio.routing = false."
    if links.has_routing and PROFILES[keys.energy.profile].model.charges_by_distance:
        return f'energy.profile = "{keys.energy.profile}" charges by distance. Choose another profile.'
    return None


def has_a_value(keys: ScenarioKeys, key: str) -> bool:
    """Whether a key was given, or else the key that can supply its value."""
    return not keys_in_use(keys).isdisjoint([key, _DEFAULT_FROM.get(key)])


def alternatives_to(key: str) -> list[str]:
    """The other ways to say what this key says."""
    return _opposite(key, [conflict for conflict in _conflicts() if isinstance(conflict, _Alternatives)])


def replaced_by_override(key: str) -> list[str]:
    """The keys of the same section, by their own names, that an override of this key takes the place of."""
    names = []
    for alternative in alternatives_to(key):
        names.append(alternative.partition(".")[2])
        names.extend(_DETAILS.get(alternative, ()))
    return names


def keys_that_overrule(key: str) -> list[str]:
    """The keys beside which this one is refused, has no effect, or is not needed."""
    others = _opposite(key, _conflicts())
    others += [rule for rule, idle in _made_idle().items() if key in idle]
    if key in _DEFAULT_FROM:
        others.append(_DEFAULT_FROM[key])
    return others


def _opposite(key: str, conflicts: list[_Conflict]) -> list[str]:
    """The other key of each conflict that this key is in."""
    return [second if first == key else first for first, second, _ in conflicts if key in (first, second)]


def snapshot_can_adjust(key: str, energy: Energy) -> bool:
    """Whether a snapshot with this energy model takes an override of a key that is no link or sensing model's own."""
    if key.startswith(FIXED_IN_A_SNAPSHOT):
        return False
    if key in _MOTE_KEYS:
        return energy.has_data_sheet
    # An unknown name in these sections passes, so that it gets the usual suggestion.
    section, _, name = key.partition(".")
    in_adjustable_section = section in _ADJUSTABLE_SECTIONS and re.fullmatch(r"\w+", name) is not None
    return in_adjustable_section or key in _ADJUSTABLE_KEYS


def check_section(section: Section) -> None:
    """Raise ValueError if the keys of one section do not go together. The message follows the section's name."""
    match section:
        case schema.SensorsSection():
            _check_table(section, "sensors")
            if not section.given("file", "count"):
                raise ValueError('gives no positions. Add file = "nodes.csv", or count = 60 for a random layout.')
        case schema.DemandSection():
            _check_table(section, "demand")
        case schema.SensingSection():
            _check_pairs(section, "sensing")
        case schema.LinksSection():
            _check_pairs(section, "links")
        case schema.LinkColumns():
            _check_link_columns(section)
        case schema.FieldSection():
            _check_field(section)
        case schema.SinkSection():
            _check_sink(section)
        case schema.TrafficSection():
            _one_alternative(section, "traffic")
        case schema.ColumnsSection() if (section.x or section.y) and (section.lat or section.lon):
            raise ValueError("mixes x or y with lat or lon. Keep one pair.")
        case schema.LevelSection() if len(section.given("dbm", "distance")) != 1:
            raise ValueError("needs either dbm or distance. Write { dbm = 0, ma = 17 } or { distance = 30, ma = 17 }.")
        case schema.MacSection() if 0 < section.check_interval_ms <= section.check_duration_ms:
            raise ValueError(
                f"has check_interval_ms = {section.check_interval_ms:g}, but one check takes check_duration_ms = "
                f"{section.check_duration_ms:g}. Use a longer interval, in milliseconds, or 0 to listen always."
            )


def _check_table(section: Section, name: str) -> None:
    _only_with(section, "file", *_READING_KEYS)
    _not_both(section, "units", "crs")
    _one_alternative(section, name)


def _check_pairs(section: Section, name: str) -> None:
    if section.given("file"):
        raise ValueError(
            f"has file, but it only says how to read the table. Name the file in {schema.TABLE_KEYS[name]}."
        )
    if given := section.given(*_POSITION_KEYS):
        raise ValueError(f"has {given[0]}, which goes with positions. Remove it.")


def _check_link_columns(columns: schema.LinkColumns) -> None:
    _both_or_neither(columns, "received", "sent")
    ways = [way for way in ("delivery", "loss", "received") if getattr(columns, way)]
    if len(ways) > 1:
        raise ValueError(f"has both {ways[0]} and {ways[1]}. Keep one.")


def _check_field(field: schema.FieldSection) -> None:
    _one_alternative(field, "field")
    _both_or_neither(field, "width", "height")
    _not_both(field, "units", "crs")
    _only_with(field, "walls", "walls_layer", "walls_units")
    _only_with(field, "file", "feature", "layer")
    walls_are_in_a_file = isinstance(field.walls, str)
    if not walls_are_in_a_file:
        _only_with(field, "file", "encoding")
    if field.file:
        return
    if not field.walls:  # A width and a height are in metres, so beside them the units are those of the walls.
        _only_with(field, "polygon", "units", "crs")
    if not field.width:
        _only_with(field, "polygon", "holes")


def _check_sink(sink: Section) -> None:
    _both_or_neither(sink, "x", "y")
    _both_or_neither(sink, "lat", "lon")
    _not_both(sink, "x", "lat")
    if not sink.model_fields_set:
        raise ValueError("is empty. Give x and y, or lat and lon, or the id of a listed node.")


def _one_alternative(section: Section, name: str) -> None:
    """Refuse the conflicts within this section that need no reason."""
    prefix = f"{name}."
    for first, second, reason in _conflicts():
        if first.startswith(prefix) and not reason:
            _not_both(section, first.removeprefix(prefix), second.removeprefix(prefix))


def _not_both(section: Section, first: str, second: str) -> None:
    if len(section.given(first, second)) == 2:
        raise ValueError(f"has both {first} and {second}. Keep one.")


def _both_or_neither(section: Section, first: str, second: str) -> None:
    given = section.given(first, second)
    if len(given) == 1:
        raise ValueError(f"has {given[0]} alone. Give both {first} and {second}.")


def _only_with(section: Section, needed: str, *names: str) -> None:
    given = section.given(*names)
    if given and not section.given(needed):
        raise ValueError(f"has {given[0]}, which goes with {needed}. Add {needed}, or remove {given[0]}.")
