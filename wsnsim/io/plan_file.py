"""Reads and writes plan files."""

import json
import os
import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import Any

from wsnsim.errors import InputError
from wsnsim.io.atomic import write_text
from wsnsim.io.files import read_bytes
from wsnsim.io.json_text import JsonText
from wsnsim.io.messages import newer_format, shown
from wsnsim.io.text_encodings import decode
from wsnsim.model.limits import MAX_PLAN_BYTES, check_horizon, longest_horizon
from wsnsim.model.plan import Plan
from wsnsim.model.scenario import Scenario

FORMAT = 1
_DEATHS_KEY = "dead_after_periods"
_OTHER_CONTAINERS = 1000
"""Room for the arrays and objects that another program keeps in a plan file under keys of its own."""
_EXAMPLE = 'A plan file reads like {"format": 1, "periods": [{"a": "sink1", "b": "a"}]}.'


def load_plan(path: str | os.PathLike[str], scenario: Scenario) -> Plan:
    """Read a plan file.

    Args:
        path: The JSON file.
        scenario: The scenario whose ids the plan uses.

    Returns:
        The plan. Its ids are checked, but only `simulate` or `evaluate` can say whether its routes work.

    Raises:
        InputError: If the file is not a plan, or names a node that the scenario lacks.
    """
    file = Path(path)
    sensor_count = len(scenario.sensor_ids)
    text = JsonText(decode(read_bytes(file, MAX_PLAN_BYTES), file), file)
    # A plan that is far too long is refused before it is parsed. Periods are at depth 2, but further keys may have
    # members there too, hence the slack.
    possible_periods = text.container_counts[2]
    if possible_periods > 2 * longest_horizon(sensor_count) + sensor_count + _OTHER_CONTAINERS:
        check_horizon(possible_periods, sensor_count, f"{file}: periods")
    document = text.parse()
    periods = _periods(document, file)
    check_horizon(len(periods), sensor_count, f"{file}: periods")
    try:
        plan = Plan.from_routes(scenario, _respelt(periods, scenario))
    except InputError as error:
        raise InputError(f"{file}, {error}") from None
    return replace(plan, dead_after=_dead_after(document, len(periods), file))


def save_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write a plan file, with one period on each line.

    Args:
        plan: The plan, such as `solution.plan`.
        path: The JSON file. An existing file is replaced only once the new one is complete.
    """
    lines = ",\n".join(json.dumps(period) for period in plan.routes())
    deaths = f', "{_DEATHS_KEY}": {json.dumps(dict(plan.dead_after))}' if plan.dead_after else ""
    write_text(path, f'{{"format": {FORMAT}, "periods": [\n{lines}\n]{deaths}}}\n')


def _respelt(periods: list[dict[str, str]], scenario: Scenario) -> list[dict[str, str]]:
    """The routes with each id spelt as in the scenario. Some systems store an accent as a character of its own."""
    accented = [name for name in scenario.node_ids if not name.isascii()]
    if not accented:
        return periods
    spellings = {unicodedata.normalize(form, name): name for name in accented for form in ("NFC", "NFD")}
    # If both spellings are ids of the scenario, each names its own node.
    spellings |= {name: name for name in scenario.node_ids if name in spellings}

    def spelt(name: str) -> str:
        return spellings.get(name, name) if isinstance(name, str) else name

    return [{spelt(sensor): spelt(parent) for sensor, parent in routes.items()} for routes in periods]


def _dead_after(document: dict[str, Any], period_count: int, file: Path) -> dict[str, int] | None:
    """The deaths that a strategy noted in its plan. Those past the plan's end are dropped, as it may have been cut."""
    deaths = document.get(_DEATHS_KEY, {})
    if not isinstance(deaths, dict) or not all(type(periods) is int and periods >= 0 for periods in deaths.values()):
        raise InputError(
            f"{file}: {_DEATHS_KEY} = {shown(deaths)} does not give whole periods by sensor id. "
            "Correct it, or remove the key."
        )
    return {sensor: periods for sensor, periods in deaths.items() if periods <= period_count} or None


def _periods(document: Any, file: Path) -> list[dict[str, str]]:
    """The routes of each period, from a document whose form and version are checked here."""
    if not isinstance(document, dict):
        raise InputError(f"{file}: {shown(document)} is not a plan. {_EXAMPLE}")
    version = document.get("format", FORMAT)
    if type(version) is int and version > FORMAT:
        raise newer_format(file, version, FORMAT)
    if version != FORMAT or version is True:  # In Python, True equals 1.
        raise InputError(f"{file}: format = {shown(version)} is not a format version. Use the number {FORMAT}.")
    if "periods" not in document:
        raise InputError(f'{file}: the key "periods" is missing among {shown(list(document))}. {_EXAMPLE}')
    periods = document["periods"]
    if not isinstance(periods, list):
        raise InputError(f"{file}: periods = {shown(periods)} is not a list. {_EXAMPLE}")
    for number, routes in enumerate(periods, 1):
        if not isinstance(routes, dict):
            raise InputError(f"{file}, period {number}: {shown(routes)} does not map sensors to parents. {_EXAMPLE}")
    return periods
