"""Finds a table among the lists of a JSON document or the variables of a file, and the sinks beside it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from wsnsim.errors import suggestion
from wsnsim.io.data_file import TableFile
from wsnsim.io.formats.records import EXAMPLE, records_sheet, with_nested_members
from wsnsim.io.messages import shown
from wsnsim.io.tables.columns import position_columns
from wsnsim.io.tables.headings import COMPASS_LETTERS
from wsnsim.io.tables.hints import mentions_sink, note_setting
from wsnsim.io.tables.pair_headings import ENDS, is_pair_header
from wsnsim.io.tables.parts import choose_part, is_for_another, is_named_for, note_other_table
from wsnsim.io.tables.sheet import Sheet

_Path = tuple[str, ...]
"""The keys that lead to a value. The items of a list are numbered from 1."""
_Finder = Callable[[Any, TableFile], list[Any]]
"""Gives the rows or records of a value that is a table of the wanted kind, and nothing for any other."""
_MOST_MEMBERS = 1000
"""Of one object or list, those that are searched. More are data, and not structure."""
_SAMPLE = 10
"""The first items of a list or an object, by which its kind is judged."""
_MOST_SETTINGS = 100
"""Of an object beside the positions, the members that are looked at for a notice."""
_MOST_COLUMNS = 20
"""An object with more members, of two or three values each, holds positions by id and not columns."""


def document_sheet(document: Any, file: TableFile) -> Sheet:
    """The sheet for the document's table. For sensors, it includes any sinks that are listed apart."""
    lists = _candidate_lists(document, file)
    paths = _chosen_paths(list(lists), file)
    if not paths:
        return records_sheet(_records_without_positions(document, file), file)
    records = [record for path in paths for record in lists[path]]
    sheet = records_sheet(records, file)
    if any(paths):
        file.reading.part_kind = "list"
        file.reading.part = file.options.list or _dotted(paths[0])
    if file.section != "sensors":
        return sheet
    sinks = _sinks_among(_neighbours(document, paths, sheet.header), file)
    if not sinks:
        return sheet
    return replace(sheet, sinks=records_sheet(sinks, file))


def _members(value: Any) -> Iterator[tuple[str, Any]]:
    """The names and values inside an object, or inside a list of objects."""
    if isinstance(value, dict):
        yield from islice(value.items(), _MOST_MEMBERS)
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for number, item in enumerate(value[:_MOST_MEMBERS], 1):
            yield str(number), item


def _candidate_lists(document: Any, file: TableFile) -> dict[_Path, list[Any]]:
    """The records of each list that may be the table. Where positions may be left out, those with them come first."""
    if file.lists_pairs:
        return _without_settings(dict(_lists(document, (), _pair_records, file)), document, file)
    lists = dict(_lists(document, (), _records, file))
    if file.lists_positions or any(not is_for_another(_dotted(path), file) for path in lists):
        return lists
    return lists | dict(_lists(document, (), _id_records, file))


def _without_settings(lists: dict[_Path, list[Any]], document: Any, file: TableFile) -> dict[_Path, list[Any]]:
    """The lists, without objects such as {"channels": [11, 12]}, which could pass for a list for each id."""
    surer = {
        path: records
        for path, records in lists.items()
        if isinstance(_value_at(document, path), list) or is_named_for(_dotted(path), file)
    }
    has_a_rival = any(not is_for_another(_dotted(path), file) for path in surer)
    return surer if has_a_rival and not file.options.list else lists


def _lists(value: Any, path: _Path, find: _Finder, file: TableFile) -> Iterator[tuple[_Path, list[Any]]]:
    """Every table within a value. One inside another is looked for only if the user names a list."""
    records = find(value, file)
    if records:
        yield path, records
    if not records or file.options.list:
        for name, member in _members(value):
            yield from _lists(member, (*path, name), find, file)


def _is_flat(value: Any) -> bool:
    """Whether the value is a list or an object that holds no others."""
    if not isinstance(value, list | dict):
        return False
    items = value.values() if isinstance(value, dict) else value
    return not any(isinstance(item, list | dict) for item in islice(items, _SAMPLE))


def _id_records(value: Any, _: TableFile) -> list[Any]:
    """The nodes in a list of records or of bare ids."""
    if not isinstance(value, list):
        return []
    return [[item] for item in value] if _is_flat(value) else value


def _pair_records(value: Any, file: TableFile) -> list[Any]:
    """The pairs in a list of rows or records, an object of columns, or an object with a list or a row for each id."""
    if isinstance(value, list):
        return [] if _is_flat(value) else value
    if not isinstance(value, dict):
        return []
    records = _split_frame(value, file) or _pairs_from_columns(value, file)
    if records or not all(map(_is_flat, value.values())):
        return records
    if _holds_only_objects(value):
        return _with_keys_as_ids(value)
    first, second = ENDS[file.section]
    return [{first: key, second: items} for key, items in value.items()]


def _pairs_from_columns(value: dict[str, Any], file: TableFile) -> list[Any]:
    """The pairs in {"from": [..], "to": [..]}. The columns are the members of one length whose names make a header."""
    members = {name: item for name, item in _members(value) if _is_flat(item)}
    has_a_matrix = any(isinstance(item, list) and not _is_flat(item) for _, item in _members(value))
    if has_a_matrix and file.section == "sensing":
        return []  # Lists of sensors and of points only label that matrix.
    for example in islice(members.values(), _MOST_COLUMNS):
        names = [name for name, item in members.items() if _are_alike(item, example)]
        if is_pair_header(names, file):
            return _zipped(members, example, file)
    return []


def _split_frame(value: dict[str, Any], file: TableFile) -> list[Any]:
    """The rows of a data frame that pandas wrote with orient="split". A table of pairs keeps the labels of its rows."""
    names = value.get("columns")
    rows = value.get("data")
    if not (isinstance(names, list) and isinstance(rows, list)):
        return []
    labels = value.get("index")
    has_a_label_for_each_row = isinstance(labels, list) and len(labels) == len(rows)
    has_labels = has_a_label_for_each_row and (labels == names or labels != list(range(len(rows))))
    if not (file.lists_pairs and has_labels and all(isinstance(row, list) for row in rows)):
        return [names, *rows]
    labelled = [[label, *row] for label, row in zip(value["index"], rows, strict=True)]
    return [["", *names], *labelled]


def _is_located_record(value: Any, file: TableFile) -> bool:
    """Whether the value is an object with one position, such as {"x": 1, "y": 2} or {"wkt": "POINT (1 2)"}."""
    if not isinstance(value, dict):
        return False
    sample = islice(value.values(), _SAMPLE)
    if len(value) > 1 and all(_is_located_record(item, file) for item in sample):
        return False  # It holds many positions, and is not one.
    record = with_nested_members(value)
    plain_names = [name for name, item in record.items() if not isinstance(item, list | dict)]
    if position_columns(plain_names, file):
        return True
    return any(str(item).startswith("POINT") for item in record.values())


def _is_bare_position(value: Any) -> bool:
    """Whether the value is like [x, y] or [x, y, z]."""
    return isinstance(value, list) and len(value) in (2, 3) and not isinstance(value[0], list | dict)


def _records(value: Any, file: TableFile) -> list[Any]:
    """The positions in a list of rows or records, an object of columns, or an object of positions by id."""
    if isinstance(value, list):
        has_positions = any(isinstance(item, list) or _is_located_record(item, file) for item in value[:_SAMPLE])
        return value if has_positions else []
    if not isinstance(value, dict) or not value:
        return []
    return _split_frame(value, file) or _records_from_columns(value, file) or _records_by_id(value, file)


def _records_by_id(value: dict[str, Any], file: TableFile) -> list[Any]:
    """The positions in {"a": {"x": 1, "y": 2}, ..} or {"a": [1, 2], ..}."""
    sample = islice(value.values(), _SAMPLE)
    if all(_is_located_record(item, file) for item in sample) and _holds_only_objects(value):
        return _with_keys_as_ids(value)
    if all(map(_is_bare_position, value.values())):
        return [{"id": key, "position": item} for key, item in value.items()]
    return []


def _holds_only_objects(value: dict[str, Any]) -> bool:
    return all(isinstance(item, dict) for item in value.values())


def _with_keys_as_ids(value: dict[str, Any]) -> list[Any]:
    return [{"id": key} | item for key, item in value.items()]


def _records_from_columns(value: dict[str, Any], file: TableFile) -> list[Any]:
    """The positions in {"x": [..], "y": [..]}, or in {"x": {"0": ..}, "y": {"0": ..}} as pandas writes it."""
    columns = {name: item for name, item in _members(value) if isinstance(item, list | dict)}
    names = list(columns)
    axes = [names[index] for index in position_columns(names, file)]
    if not axes or _axes_are_ids(axes, columns, file):
        return []
    x_name, y_name = axes
    x = columns[x_name]
    y = columns[y_name]
    if not _are_alike(x, y):
        raise file.error(f"{x_name!r} has {len(x):,} values and {y_name!r} has {len(y):,}. Make them match.")
    return _zipped(columns, x, file)


def _zipped(members: dict[str, Any], example: Any, file: TableFile) -> list[Any]:
    """The records that the members make as columns, of those that are like the example."""
    if len(example) > file.row_limit:
        raise file.too_many_rows()
    table = {}
    for name, column in members.items():
        # Beside two or three sensors, the position of a sink is as long as a column.
        is_a_sink = mentions_sink(name) and _is_bare_position(column)
        if _are_alike(column, example) and not is_a_sink:
            table[name] = column if isinstance(column, list) else [column.get(key) for key in example]
    rows = zip(*table.values(), strict=True)
    return [dict(zip(table, row, strict=True)) for row in rows]


def _axes_are_ids(axes: list[str], members: dict[str, Any], file: TableFile) -> bool:
    """Whether two members that are called x and y, or e and n, are only two of the nodes in an object by id."""
    first = members[axes[0]]
    if not _is_bare_position(first):
        return _is_located_record(first, file)
    return len(members) > _MOST_COLUMNS or {axis.lower() for axis in axes} == COMPASS_LETTERS


def _are_alike(column: Any, other: Any) -> bool:
    return type(column) is type(other) and len(column) == len(other)


def _dotted(path: _Path) -> str:
    return ".".join(path)


def _chosen_paths(paths: list[_Path], file: TableFile) -> list[_Path]:
    """The lists to read: those that the user names, or else the only one, or else the only likely one."""
    if file.options.list:
        return _named_paths(file.options.list, paths, file)
    not_sinks = [path for path in paths if not (path and mentions_sink(path[-1]))]
    candidates = not_sinks or paths
    if len(candidates) < 2:
        return candidates
    by_name = {_dotted(path): path for path in candidates}
    return [by_name[choose_part(list(by_name), "list", file)]]


def _named_paths(wanted: str, paths: list[_Path], file: TableFile) -> list[_Path]:
    """The paths that match a dotted name, in which * stands for any text without a dot."""
    pattern = re.escape(wanted).replace(r"\*", "[^.]*")
    matches = [path for path in paths if re.fullmatch(pattern, _dotted(path))]
    if not matches:
        remedy = suggestion(wanted, [_dotted(path) for path in paths])
        raise file.error(f"{file.section}.list = {shown(wanted)}, but no list has that name. {remedy}")
    return matches


def _records_without_positions(document: Any, file: TableFile) -> list[Any]:
    """The records of a document with no positions, which may still be a table of ids or of pairs."""
    if isinstance(document, list):
        return document
    if isinstance(document, dict) and _holds_only_objects(document):
        return _with_keys_as_ids(document)
    if file.lists_pairs:
        raise file.error(f"{shown(document)} holds no table. Give a list of records, one for each pair, or a matrix.")
    raise file.error(f"{shown(document)} holds no list of positions. {EXAMPLE}")


def _neighbours(document: Any, paths: list[_Path], header: list[str]) -> Iterator[tuple[str, Any]]:
    """The members of the objects on the way to the chosen lists, apart from the data itself."""
    on_the_way = dict.fromkeys(path[:length] for path in paths for length in range(len(path) + 1))
    for path in on_the_way:
        value = _value_at(document, path)
        if not isinstance(value, dict):
            continue
        is_chosen = path in paths
        if is_chosen and value.keys().isdisjoint(header):
            continue  # Its members are the positions, by id.
        for name, member in _members(value):
            is_a_column = is_chosen and name in header
            if not is_a_column and (*path, name) not in on_the_way:
                yield name, member


def _value_at(document: Any, path: _Path) -> Any:
    value = document
    for name in path:
        value = dict(_members(value))[name]
    return value


def _sinks_among(members: Iterator[tuple[str, Any]], file: TableFile) -> list[Any]:
    """The records of the members that are named as sinks. Other members get a notice if they seem to matter."""
    sinks: dict[str, list[Any]] = {}
    for name, value in members:
        is_about_sinks = mentions_sink(name)
        records = _sink_records(value, file) if is_about_sinks else []
        if records:
            sinks[name] = records
        elif isinstance(value, dict) and not is_about_sinks:
            note_other_table(name, file)
            for key, item in islice(value.items(), _MOST_SETTINGS):
                _note_member(f"{name}.{key}", item, file)
        else:
            _note_member(name, value, file)
    return [record for records in sinks.values() for record in records]


def _note_member(name: str, value: Any, file: TableFile) -> None:
    """Say that a member is not used, if it seems to be a setting or another table."""
    key = name.rpartition(".")[2]
    is_a_setting = note_setting(name, f"{shown(key)} = {shown(value)}", file)
    if not is_a_setting and isinstance(value, list) and value:
        note_other_table(name, file)


def _sink_records(value: Any, file: TableFile) -> list[Any]:
    """The sinks in a value, as records.

    Three numbers may be an id and a position, or a position and a height. They are read only for a single sink, and
    only if all are floats or the last is 0.
    """
    if _is_bare_position(value):
        is_clear = len(value) == 2 or not value[2] or all(isinstance(item, float) for item in value)
        return [{"position": value}] if is_clear else []
    if _is_located_record(value, file):
        return [value]
    records = _records(value, file)
    if all(isinstance(record, list) and len(record) == 2 for record in records):
        return [{"position": record} for record in records]
    if all(isinstance(record, dict) for record in records):
        return records
    return []
