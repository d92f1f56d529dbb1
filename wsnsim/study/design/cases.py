"""Loads and names the scenarios of a study."""

import os
from collections.abc import Iterable, Mapping

from wsnsim.io.best_known import best_known
from wsnsim.io.scenario.snapshot import scenario_digest
from wsnsim.io.scenario_file import ScenarioSource, load_scenario
from wsnsim.model.scenario import Scenario
from wsnsim.study.design.grid import unused_name
from wsnsim.study.store.manifest import Case, SweepPlace

Source = ScenarioSource | Mapping[str, object]
Scenarios = ScenarioSource | Iterable[Source] | Mapping[str, Source]


def named_sources(sources: Scenarios) -> list[tuple[str | None, Source]]:
    """List the sources, each with the name that the user gave it, or None. A repeated file or name counts once."""
    if isinstance(sources, Mapping):
        return [(str(name), source) for name, source in sources.items()]
    if isinstance(sources, str | os.PathLike | Scenario):
        return [(None, sources)]
    distinct: list[Source] = []
    for source in sources:
        is_repeated = isinstance(source, str | os.PathLike) and source in distinct
        if not is_repeated:
            distinct.append(source)
    return [(None, source) for source in distinct]


def load_cases(sources: Scenarios, overrides: Mapping[str, object] | None = None) -> dict[Case, Scenario]:
    """Load the scenarios, and return each under its case.

    Scenarios of one name but different content are numbered. One that is given twice counts once.
    """
    cases: dict[Case, Scenario] = {}
    seen = set()
    for given_name, source in named_sources(sources):
        scenario = source if isinstance(source, Scenario) else load_scenario(source, overrides)
        name = scenario.name if given_name is None else given_name
        taken_names = [case.name for case in cases]
        case = case_of(unused_name(name, taken_names), scenario)
        if (name, case.digest) not in seen:
            seen.add((name, case.digest))
            cases[case] = scenario
    return cases


def case_of(name: str, scenario: Scenario, place: SweepPlace | None = None) -> Case:
    """Return what the study's manifest says about a scenario."""
    return Case(
        name=name,
        digest=scenario_digest(scenario)[:16],
        sensors=len(scenario.sensor_ids),
        points=scenario.total_points,
        period_hours=scenario.period_hours,
        required_points=scenario.network.required_points,
        best_known=best_known(scenario),
        joules_per_mah=scenario.energy.joules_per_mah if scenario.energy.in_joules else None,
        every_sensor_reports=scenario.every_sensor_reports,
        sweep=place,
    )
