"""Chooses a table among the sheets of a workbook or the lists of a document, and names those that are left."""

import re

from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import as_toml, shown
from wsnsim.io.schema import TABLE_KEYS
from wsnsim.io.tables.headings import words_of

_WORDS_OF_TABLE = {
    "links": r"links?|edges?|edgelist|adj|adjacency|neighbou?rs?|connectivity|connections|prr|pdr|delivery",
    "sensing": r"covers?|coverage|senses|sensing",
    "demand": r"targets?|pois?|demands?",
    "sensors": r"sensors?|nodes?|motes?",
}
"""The words in a name that say which table it is for. Where several fit, the first is the likeliest."""
_LETTERS_OF_TABLE = {"sensors": "sensor|node|mote", "demand": "demand|target|poi"}
"""Weaker signs, as in "points". They speak for a table, but not against another."""
_POSITIONS = re.compile(r"xyz?|pos|(position|coord|coordinate|location)s?", re.IGNORECASE)
_CONTENTS = {"links": "the links", "sensing": "what the sensors sense", "demand": "the demand points"}
"""The tables that a file of sensors may hold as well, in words."""
_MOST_RIVALS = 3
"""The other sheets or lists that a notice names."""


def _last_name(name: str) -> str:
    """The name of a list without those of the objects around it."""
    return name.rpartition(".")[2]


def tables_named(name: str) -> list[str]:
    """The sections whose tables a name mentions."""
    words = words_of(_last_name(name))
    return [section for section, pattern in _WORDS_OF_TABLE.items() if any(re.fullmatch(pattern, w) for w in words)]


def is_named_for(name: str, file: TableFile) -> bool:
    """Whether the name of a sheet or a list suggests the table that is being read."""
    letters = _LETTERS_OF_TABLE.get(file.section)
    has_letters = letters is not None and re.search(letters, _last_name(name).lower()) is not None
    return has_letters or file.section in tables_named(name)


def is_for_another(name: str, file: TableFile) -> bool:
    """Whether the name of a sheet or a list suggests another table, and not this one."""
    return _mentions_another(name, file) and not is_named_for(name, file)


def _mentions_another(name: str, file: TableFile) -> bool:
    names_positions = file.lists_pairs and _POSITIONS.fullmatch(_last_name(name)) is not None
    return names_positions or any(section != file.section for section in tables_named(name))


def choose_part(names: list[str], kind: str, file: TableFile) -> str:
    """The sheet or list with the likeliest name. `kind` is the key that would choose it.

    Equally likely ones get a question. Only in a workbook that serves no other table does the first come first.
    """
    ranks = {name: _rank(name, kind, file) for name in names}
    best_rank = min(ranks.values())
    likeliest = [name for name in names if ranks[name] == best_rank]
    free = [name for name in likeliest if name not in file.parts_in_use] or likeliest
    first_comes_first = kind == "sheet" and free == likeliest
    if len(likeliest) > 1 and not first_comes_first:
        remedy = f"To read {shown(free[0])}, set {file.setting(kind, free[0])}."
        if kind == "list":
            remedy += " A * matches any part of a name."
        raise file.error(f"the {kind}s {shown(likeliest)} could each be {file.key}. {remedy}")

    chosen = likeliest[0]
    others = [name for name in names if name != chosen]
    rivals = [name for name in others if not is_for_another(name, file) and name not in file.parts_in_use]
    if rivals:
        remedy = f"To change that, set {file.setting(kind, rivals[0])}."
        file.note(f"the {kind} {shown(chosen)} is read, not {', '.join(map(shown, rivals[:_MOST_RIVALS]))}. {remedy}")
    for name in others:
        if is_for_another(name, file):
            note_other_table(name, file)
    return chosen


def _rank(name: str, kind: str, file: TableFile) -> tuple[bool, ...]:
    """What speaks against a name, with the weightiest first. The lowest rank is the likeliest."""
    is_nested = kind == "list" and "." in name
    return (name != file.section, not is_named_for(name, file), _mentions_another(name, file), is_nested)


def note_other_table(name: str, file: TableFile) -> None:
    """Say that a sheet or a list beside the sensors is not used, if its name suggests another table."""
    sections = tables_named(name)
    if sections and sections[0] in _CONTENTS:
        offer_table(sections[0], shown(_last_name(name)), file)


def offer_table(section: str, what: str, file: TableFile, *, further_key: str = "") -> None:
    """Say that `what`, in the file of sensors, is not used, and how to read it as the table of a section."""
    if file.section == "sensors" and TABLE_KEYS[section] not in file.keys_in_use:
        remedy = naming_this_file(section, file)
        if further_key:
            remedy += f" and {further_key}"
        file.note(f"{what} is not used. To read it as {_CONTENTS[section]}, {remedy}.")


def naming_this_file(section: str, file: TableFile) -> str:
    """The remedy that makes the file of sensors the table of another section as well."""
    if file.in_memory:
        return f"give the same table as {TABLE_KEYS[section]}"
    return f"set {TABLE_KEYS[section]} = {as_toml(file.options.file)}"
