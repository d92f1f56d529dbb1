"""The `planners` command."""

import math
from typing import Any

from wsnsim.cli.terminal import JsonFlag, console, show, show_json
from wsnsim.errors import PlannerError
from wsnsim.planning import DEFAULT_PLANNER
from wsnsim.text import printable


def planners(as_json: JsonFlag = False) -> None:
    """List the installed planners, strategies and protocols, with their parameters."""
    from wsnsim.planning.plugins.registry import installed_names

    entries = [_describe(name) for name in installed_names()]
    if as_json:
        show_json({"planners": entries, "default": DEFAULT_PLANNER})
        return
    for entry in entries:
        _show_entry(entry)
    show("\nChoose one with --planner NAME, and set its parameters with --param KEY=VALUE.")


def _show_entry(entry: dict[str, Any]) -> None:
    from rich.padding import Padding
    from rich.table import Table
    from rich.text import Text

    title = entry["name"]
    if title == DEFAULT_PLANNER:
        title += " (default)"
    description = entry.get("error") or entry["description"]
    console().print(Text(printable(title), "bold"))
    console().print(Padding.indent(printable(description), 2))

    table = Table.grid(padding=(0, 2))
    for key, parameter in entry.get("parameters", {}).items():
        setting = Text(printable(f"{key}={parameter['default']}"), "cyan")
        table.add_row(setting, printable(parameter["description"]))
    if table.row_count:
        console().print(Padding.indent(table, 4))


def _describe(name: str) -> dict[str, Any]:
    """Describe an installed plug-in in JSON values. If it cannot be loaded, give the error instead."""
    from wsnsim.planning.plugins.registry import resolve

    try:
        plugin = resolve(name)
    except PlannerError as error:
        return {"name": name, "error": str(error)}
    parameters = {}
    for key, parameter in plugin.parameters.items():
        default = "(required)" if parameter.required else _json_value(parameter.default)
        parameters[key] = {"default": default, "description": parameter.description}
    return {"name": name, "kind": plugin.kind, "description": plugin.description, "parameters": parameters}


def _json_value(value: object) -> object:
    """Return the value if JSON has such a one, and otherwise its `repr`."""
    if isinstance(value, bool | int | str | None):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    return repr(value)
