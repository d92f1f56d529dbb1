"""Checks a scenario's keys, and words the first fault for the user."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from wsnsim.errors import InputError, suggestion
from wsnsim.io.messages import newer_format, shown
from wsnsim.io.scenario.key_rules import check_section, refuse_conflicts
from wsnsim.io.schema import FORMAT, PAIR_SECTIONS, TABLE_KEYS, ScenarioKeys, Section

_LONGEST_KEY = 100
"""Characters that are compared with the known keys, which are all far shorter."""
_LIKENESS_ELSEWHERE = 0.75
"""A key of another section is the less likely intent, so it must be closer than difflib's usual 0.6."""
_TINY_LIMIT = 1e-3
"""A lower limit under this only keeps quotients finite. To someone who wrote 0, the rule is "above 0"."""
_COMPLAINTS = {
    "finite_number": "is not finite. Use an ordinary number.",
    "float_type": "is not a number. Write one like 2.5, with no quotes or unit.",
    "int_type": "is not a whole number. Write one like 7, with no quotes or unit.",
    "bool_type": "is neither true nor false. Write one of them, with no quotes.",
    "string_type": "is not text. Put it in quotes.",
    "string_too_short": "is empty. Fill it in, or remove the key.",
    "list_type": "is not a list. Put its entries in square brackets.",
    "model_type": "is not a table of keys. Write it as a [section], or like {{ key = value }}.",
    "greater_than": "is too small. Use a number above {gt:g}.",
    "greater_than_equal": "is too small. Use a number of at least {ge:g}.",
    "less_than_equal": "is past the limit. Use a number of at most {le:,.0f}.",
    "literal_error": "is not one of the choices. Use {expected}.",
    "too_short": "is empty. Add an entry, or remove the key.",
    "too_long": "has {actual_length:,} entries, past the limit. Use at most {max_length:,}.",
}


def validate(table: Mapping[str, Any], where: str) -> ScenarioKeys:
    """The checked keys of a table as TOML gives it. `where` names the table in messages."""
    version = table.get("format")
    if isinstance(version, int | float) and version > FORMAT:
        raise newer_format(where, version, FORMAT)
    try:
        keys = ScenarioKeys.model_validate(table, context=check_section)
    except ValidationError as error:
        # A misspelt key is the likely cause of any other fault.
        faults = error.errors()
        unknown_keys = [fault for fault in faults if fault["type"] == "extra_forbidden"]
        first_fault = (unknown_keys or faults)[0]
        raise InputError(f"{where}: {_describe(first_fault)}") from None
    refuse_conflicts(keys, where)
    return keys


def known_keys(section: type[Section] = ScenarioKeys, prefix: str = "") -> Iterator[str]:
    """Every dotted key, sections included."""
    for name, entry in section.model_fields.items():
        yield prefix + (entry.alias or name)
        if inner := _section_in(entry.annotation):
            yield from known_keys(inner, f"{prefix}{name}.")


def is_key(section: str, name: str) -> bool:
    """Whether a section, such as "radio", has a key of this name."""
    inner = _section_in(ScenarioKeys.model_fields[section].annotation)
    return inner is not None and name in inner.model_fields


def _section_in(annotation: object) -> type[Section] | None:
    """The section that a key's type holds, as in `list[SinkSection] | None`."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    for argument in get_args(annotation):
        if section := _section_in(argument):
            return section
    return None


def _describe(fault: ErrorDetails) -> str:
    """One of Pydantic's faults as a message that names the key, the value and the remedy."""
    key = _key_at(fault["loc"])
    kind = fault["type"]
    value = fault["input"]
    if kind == "extra_forbidden":
        *section, name = (part for part in fault["loc"] if isinstance(part, str))
        return f"unknown key {shown(key)}. {_remedy_for_unknown('.'.join(section), name)}"
    if kind == "missing":
        return f"{key} is missing. Add it."
    if kind == "value_error" and isinstance(value, dict):  # The fault is in a whole section.
        return f"{key} {_complaint(fault)}"
    return f"{key} = {shown(value)} {_complaint(fault)}"


def _key_at(location: tuple[int | str, ...]) -> str:
    """A key as the user knows it, such as `sinks[1].x`. The entries of a list count from 1."""
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location]
    return "".join(parts)[1:]


def _complaint(fault: ErrorDetails) -> str:
    """What is wrong with a value, and the remedy."""
    kind = fault["type"]
    context = fault.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "greater_than_equal" and 0 < context["ge"] < _TINY_LIMIT and fault["input"] <= 0:
        return _COMPLAINTS["greater_than"].format(gt=0)
    if kind in _COMPLAINTS:
        return _COMPLAINTS[kind].format(**context)
    return f"is not valid. {fault['msg']}."


def _remedy_for_unknown(section: str, name: str) -> str:
    """Suggest the key that was most likely meant, in this section or in another."""
    name = name[:_LONGEST_KEY].lower()
    for reading in PAIR_SECTIONS:  # The keys that read a table are looked for beside the one that names it.
        if TABLE_KEYS[reading].startswith(f"{section}.") and is_key(reading, name):
            return _suggest_moving(name, reading)
    here = []
    section_of: dict[str, str] = {}  # For each key of the other sections, the first that has it.
    for key in known_keys():
        its_section, _, its_name = key.rpartition(".")
        if its_section == section:
            here.append(its_name)
        else:
            section_of.setdefault(its_name, its_section)

    if longer := [key for key in here if key.startswith(f"{name}_") or key == f"{name}s"]:
        return f"Did you mean {longer[0]!r}?"
    if name in section_of and name not in here:
        return _suggest_moving(name, section_of[name])
    close_elsewhere = get_close_matches(name, section_of, cutoff=_LIKENESS_ELSEWHERE)
    if close_elsewhere and not get_close_matches(name, here):
        return _suggest_moving(close_elsewhere[0], section_of[close_elsewhere[0]])
    return suggestion(name, here)


def _suggest_moving(name: str, section: str) -> str:
    if section:
        return f"Did you mean '{section}.{name}'?"
    return f"Did you mean {name!r}, which goes above the first [section]?"
