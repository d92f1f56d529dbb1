"""How `inspect` shows the choices that were made in reading a scenario's tables."""

from functools import partial
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wsnsim.io.data_file import Reading, TableFile

_MOST_UNUSED = 20
"""The unused columns that the terminal lists. `--json` has them all."""


def table_facts(table: "TableFile") -> dict[str, Any]:
    """The entry of a table in `inspect --json`. A choice that its format does not have is None."""
    from wsnsim.io.schema import DELIMITERS

    reading = table.reading
    name_of_delimiter = {characters: name for name, characters in DELIMITERS.items()}
    parts = {kind: reading.part if kind == reading.part_kind else None for kind in ("sheet", "list", "layer")}
    return {
        "key": table.key,
        "file": table.path.name,
        **parts,
        "delimiter": name_of_delimiter.get(reading.delimiter, reading.delimiter or None),
        "orientation": _orientation(reading),
        "transposed": reading.transposed,
        "columns": reading.columns,
        "unused": reading.unused,
    }


def _orientation(reading: "Reading") -> str:
    """What the rows and columns of the file stand for, in words."""
    row, column = ("column", "row") if reading.transposed else ("row", "column")
    if reading.column_is:
        return f"a matrix, with a {row} for each {reading.row_is} and a {column} for each {reading.column_is}"
    return f"a {row} for each {reading.row_is}"


def table_lines(facts: dict[str, Any]) -> list[str]:
    """The same for the terminal: where the table came from, and then a line for each choice."""
    source = [facts["file"]]
    source += [f"{kind} {facts[kind]!r}" for kind in ("sheet", "list", "layer") if facts[kind]]
    if facts["delimiter"]:
        source.append(f"split at each {facts['delimiter']}")
    name = partial(_column_name, transposed=facts["transposed"])
    unused = [name(column) for column in facts["unused"][:_MOST_UNUSED]]
    if len(facts["unused"]) > _MOST_UNUSED:
        unused.append(f"and {len(facts['unused']) - _MOST_UNUSED:,} more")
    choices = {
        "Orientation": facts["orientation"],
        "Columns": ", ".join(f"{role} = {name(column)}" for role, column in facts["columns"].items()),
        "Unused": ", ".join(unused) or ("none" if facts["columns"] else ""),
    }
    lines = [f"{facts['key']}: {', '.join(source)}"]
    return lines + [f"  {label:<14}{text}" for label, text in choices.items() if text]


def _column_name(column: str | int, *, transposed: bool) -> str:
    if isinstance(column, str):
        return repr(column)
    return f"row {column}" if transposed else f"column {column}"
