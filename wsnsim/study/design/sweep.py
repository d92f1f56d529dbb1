"""Makes the scenarios of a sweep: each base scenario at every setting of the varied keys, on every random layout."""

import json
import logging
import math
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

from wsnsim.errors import InputError
from wsnsim.io.scenario.snapshot import save_snapshot
from wsnsim.io.scenario_file import layout_seed, load_scenario
from wsnsim.model.scenario import Scenario
from wsnsim.running.notices import held_notices
from wsnsim.study.design.cases import Scenarios, Source, case_of, named_sources
from wsnsim.study.design.grid import listed_values, unused_name
from wsnsim.study.store.manifest import Case, KeyValue, SweepPlace, setting_text

_SEED_KEY = "sensors.seed"
_MOST_NOTICES = 5
"""Every layout may have a remark of its own, and hundreds would bury the results."""


class Sweep(NamedTuple):
    """The keys that a study varies, and the number of random layouts for each setting of them."""

    choices: Mapping[str, Mapping[KeyValue, object]]
    """For each varied key, its values by their labels. A label stands for its value in tables."""
    topologies: int | None

    @property
    def size(self) -> int:
        """The number of scenarios that it makes of each base scenario."""
        settings = math.prod(len(values) for values in self.choices.values())
        return settings * (self.topologies or 1)


class _Version(NamedTuple):
    """A base scenario at one setting, on one layout."""

    scenario: Scenario
    setting: tuple[tuple[str, KeyValue], ...]
    """Each varied key, with the label of its value."""
    topology: int | None

    def case(self, base_name: str) -> Case:
        details = list(self.setting)
        if self.topology is not None:
            details.append(("topology", self.topology))
        place = SweepPlace(scenario=base_name, values=self.setting, topology=self.topology)
        return case_of(f"{base_name} ({setting_text(details)})", self.scenario, place)


def checked_sweep(vary: Mapping[str, object] | None, topologies: int | None) -> Sweep | None:
    """Return the sweep that these arguments of `compare` ask for, or None if they ask for none."""
    if vary is None:
        vary = {}
    if not isinstance(vary, Mapping) or not all(isinstance(key, str) for key in vary):
        raise InputError(f'vary = {vary!r} is not valid. Give values by key, as in {{"sensors.count": [50, 100]}}.')
    if topologies is not None:
        is_whole_number = isinstance(topologies, Integral) and not isinstance(topologies, bool)
        if not is_whole_number or topologies < 1:
            raise InputError(f"topologies = {topologies!r} is not valid. Give how many random layouts, 1 or more.")
        topologies = int(topologies)
    if not vary and topologies is None:
        return None
    choices = {key: _labelled_values(key, given) for key, given in vary.items()}
    if topologies and len(choices.get(_SEED_KEY, ())) > 1:
        raise InputError(f"topologies already varies {_SEED_KEY}. Give one value for it, which is the first layout's.")
    return Sweep(choices, topologies)


def sweep_cases(scenarios: Scenarios, overrides: Mapping[str, object], sweep: Sweep) -> dict[Case, Scenario]:
    """Load all the scenarios of a sweep, and return each under its case. The `overrides` hold for all of them."""
    set_and_varied = [key for key in sweep.choices if key in overrides]
    if set_and_varied:
        raise InputError(f"{set_and_varied[0]} is both set and varied. Keep one of the two.")
    cases: dict[Case, Scenario] = {}
    base_names: list[str] = []
    with held_notices() as notices:
        for given_name, source in named_sources(scenarios):
            base_name = ""
            for version in _versions(source, overrides, sweep):
                if not base_name:  # A scenario's own name is known only once it is loaded.
                    base_name = unused_name(given_name or version.scenario.name, base_names)
                # The copy has no links or coverage tables, which would fill the memory over hundreds of layouts.
                bare_copy = replace(version.scenario)
                cases[version.case(base_name)] = bare_copy
            base_names.append(base_name)
    _say_once(notices)
    return cases


def _versions(source: Source, overrides: Mapping[str, object], sweep: Sweep) -> Iterator[_Version]:
    """Load one base scenario at every setting, on every layout."""
    if isinstance(source, Scenario):
        yield from _versions_of_loaded(source, overrides, sweep)
        return
    for labels in product(*sweep.choices.values()):
        setting = tuple(zip(sweep.choices, labels, strict=True))
        keys = dict(overrides)
        for key, label in setting:
            keys[key] = sweep.choices[key][label]
        if sweep.topologies is None:
            yield _Version(load_scenario(source, keys), setting, topology=None)
            continue
        first_seed = layout_seed(source, keys)
        if first_seed is None:
            where = "the scenario" if isinstance(source, Mapping) else source
            raise InputError(
                f"{where}: its sensors are at listed positions, so it has no random layouts. Leave out topologies to "
                "study this layout, or set sensors.count in a scenario file to scatter that many sensors over its "
                "field."
            )
        for seed in range(first_seed, first_seed + sweep.topologies):
            scenario = load_scenario(source, keys | {_SEED_KEY: seed})
            yield _Version(scenario, setting, topology=seed)


def _versions_of_loaded(scenario: Scenario, overrides: Mapping[str, object], sweep: Sweep) -> Iterator[_Version]:
    """Vary a scenario that is loaded already, by way of its snapshot. Only keys that a snapshot takes can vary."""
    remedy = 'Give its file or bundled name instead, and fix keys with single values, as in vary={"periods": [5]}.'
    if sweep.topologies:
        raise InputError(f"{scenario.name}: a loaded Scenario has fixed positions, so no random layouts. {remedy}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario.json")
        save_snapshot(scenario, path)
        try:
            for version in _versions(path, overrides, sweep):
                renamed = replace(version.scenario, name=scenario.name, source_files=scenario.source_files)
                yield version._replace(scenario=renamed)
        except InputError as error:
            message = str(error).replace(str(path), scenario.name)  # The user knows nothing of the temporary file.
            raise InputError(f"{message} {remedy}") from None


def _labelled_values(key: str, given: object) -> dict[KeyValue, object]:
    """Return the values of a varied key by their labels. A mapping brings its own labels."""
    if isinstance(given, Mapping):
        labelled: dict[KeyValue, object] = {str(name): value for name, value in given.items()}
    else:
        values = listed_values(given)
        labelled = dict(zip(_labels(key, values), values, strict=True))
    if not labelled:
        raise InputError(f"the varied key {key!r} has no values. Give at least one.")
    return labelled


def _labels(key: str, values: Sequence[object]) -> list[KeyValue]:
    """Return a label for each value. Lists of sinks get brief ones, as long as those still tell them apart."""
    exact = [_exact_label(key, value) for value in values]
    if key != "sinks":
        return exact
    brief = [_brief_sinks_label(value) for value in values]
    return brief if len(set(brief)) == len(set(exact)) else exact


def _exact_label(key: str, value: object) -> KeyValue:
    """Return a label that leaves nothing out: a number or a text itself, and a list or a table as JSON."""
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, os.PathLike):
        return str(value)
    try:
        return json.dumps(value, ensure_ascii=False, default=lambda number: number.item())
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"a value of {key!r} is too large for a table's cell. Name the values, as in "
            f'vary={{"{key}": {{"old": ..., "new": ...}}}}.'
        ) from None


def _brief_sinks_label(sinks: object) -> KeyValue:
    """Return a label for a list of sinks, such as 'shed + (20, 15)'."""
    if not isinstance(sinks, list | tuple) or not all(isinstance(sink, Mapping) for sink in sinks):
        return _exact_label("sinks", sinks)
    return " + ".join(_id_or_position(sink) for sink in sinks)


def _id_or_position(sink: Mapping[str, object]) -> str:
    if sink.get("id"):
        return str(sink["id"])
    coordinates = [str(sink[axis]) for axis in ("x", "y", "lat", "lon") if axis in sink]
    return f"({', '.join(coordinates)})"


def _say_once(notices: Sequence[str]) -> None:
    """Log the first few distinct notices, and how many more there are."""
    log = logging.getLogger("wsnsim")
    distinct = list(dict.fromkeys(notices))
    for notice in distinct[:_MOST_NOTICES]:
        log.warning("%s", notice)
    if len(distinct) > _MOST_NOTICES:
        more = len(distinct) - _MOST_NOTICES
        log.warning("%d more remarks on the sweep's scenarios are left out. `wsnsim inspect` shows those of one.", more)
