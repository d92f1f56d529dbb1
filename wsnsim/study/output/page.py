"""A study's report.html."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from wsnsim.report.html.page import write_page
from wsnsim.study.analysis.formatting import ShownTable
from wsnsim.study.analysis.group_tables import group_columns
from wsnsim.study.analysis.groups import Group, by_scenario
from wsnsim.study.analysis.pooling import values_by_key
from wsnsim.study.analysis.results import StudyResults
from wsnsim.study.store.manifest import Manifest, Variant, value_text
from wsnsim.study.store.record import Record
from wsnsim.study.store.rows import columns_of


class Picture(NamedTuple):
    png: bytes
    caption: str


def write_report(
    results: StudyResults, file: Path, pictures: Sequence[Picture], tables: Sequence[ShownTable], *, pooled: bool
) -> None:
    """Write the page. It shows `tables` if they are pooled, and else a table for each scenario under their note."""
    counts = results.counts
    scenarios = by_scenario(results.groups)
    problems = _problems(results.manifest, results.records)
    write_page(
        file,
        "wsnsim.study.output",
        "study.html",
        title=_title(results.pools.scenarios),
        verdict=results.verdict_lines,
        sound=not (problems or counts["pending"]),
        figures=pictures,
        wide=pooled or len(scenarios) > 1,
        pooled=tables if pooled else [],
        tables=[] if pooled else [_scenario_table(name, groups) for name, groups in scenarios.items()],
        note=tables[0].note,
        problems=problems,
        settings=_settings(results),
    )


def _title(scenarios: Sequence[str]) -> str:
    subject = scenarios[0] if len(scenarios) == 1 else f"{len(scenarios)} scenarios"
    return f"Planners compared on {subject}"


def _scenario_table(name: str, groups: Sequence[Group]) -> dict[str, object]:
    columns = group_columns(groups)
    del columns["Scenario"]
    yardstick = groups[0].yardstick
    return {"name": name, "reference": yardstick.describe() if yardstick else None, "columns": columns}


def _problems(manifest: Manifest, records: Mapping[str, Record]) -> dict[str, list[object]]:
    """The table of runs that failed or broke. Those of one variant that went wrong in the same way share a row."""
    counts: Counter[tuple[str, str, str]] = Counter()
    for spec in manifest.specs():
        record = records.get(spec.id)
        problem = _problem_of(record) if record else None
        if problem is not None:
            counts[spec.case.name, spec.variant.label, problem] += 1
    rows = [
        {"Scenario": scenario, "Planner": planner, "Runs": count, "What happened": problem}
        for (scenario, planner, problem), count in counts.items()
    ]
    return columns_of(rows)


def _problem_of(record: Record) -> str | None:
    """The first thing that went wrong in a run, if anything did."""
    if record.error:
        return record.error
    if record.unexplained:
        return "The simulation disagrees with the planner, and nothing explains it."
    faults = [*record.simulated["violations"], *record.impossibilities]
    return faults[0] if faults else None


def _settings(results: StudyResults) -> dict[str, list[str]]:
    """The table of what all runs share, what was varied, each variant's parameters, and the software."""
    conditions = results.manifest.conditions
    shared = {"objective": conditions.objective, "reserve": conditions.reserve, "engine": "flow"}
    lines = [("All runs", _assignments(shared | conditions.simulation))]
    varied = values_by_key(case.varied for case in results.pools.cases)
    lines += [(key, ", ".join(map(value_text, values))) for key, values in varied.items()]
    variants = {cell.variant.label: cell.variant for cell in results.manifest.cells}
    lines += [(label, _parameters(variant)) for label, variant in variants.items()]
    versions = {_assignments(record.versions) for record in results.records.values() if record.versions}
    lines += [("Versions", text) for text in sorted(versions)]
    return {"": [name for name, _ in lines], "Settings": [text for _, text in lines]}


def _parameters(variant: Variant) -> str:
    limit = {"time limit (s)": variant.time_limit} if variant.time_limit else {}
    return _assignments(variant.settings | limit) or "no parameters"


def _assignments(values: Mapping[str, object]) -> str:
    return ", ".join(f"{name} = {'not set' if value is None else value}" for name, value in values.items())
