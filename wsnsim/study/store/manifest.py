"""What a study consists of: the content of `study.json`."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pydantic import BaseModel, JsonValue

from wsnsim.planning.contract import Objective
from wsnsim.report.text.units import Unit, unit_for
from wsnsim.study.packing.origin import PlannerOrigin

FORMAT = 1
REACT_BY_KIND = "by kind"
"""The stored reaction of a study with failures that names none: a strategy runs live, and a plan is kept."""
FAILURE_SPAN = "failure_span"
"""The key that says what a share of failures is spread over. Without it, that is each plan's own length."""
KeyValue = bool | int | float | str
"""What stands in tables for a value of a varied key."""


def value_text(value: KeyValue) -> str:
    """Write a value as a scenario file would, with at most 12 digits for a float."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value)


def setting_text(values: Iterable[tuple[str, KeyValue]]) -> str:
    """Write keys with their values, as in 'sensors.count = 50, periods = 4'."""
    return ", ".join(f"{key} = {value_text(value)}" for key, value in values)


class SweepPlace(BaseModel, frozen=True):
    """Where a scenario stands in a sweep. An older release ignores this, and sees many separate scenarios."""

    scenario: str
    """The name of the scenario that it was made from."""
    values: tuple[tuple[str, KeyValue], ...]
    """Each varied key, with the value that it has here."""
    topology: int | None
    """The `sensors.seed` of its random layout."""


class Case(BaseModel, frozen=True):
    """A scenario of the study."""

    name: str
    digest: str
    """Changes with the scenario's content. It also names the snapshot's file."""
    sensors: int
    points: int
    period_hours: float
    required_points: int
    best_known: tuple[int, float, bool] | None = None
    """Uncovered point-periods, charge in mAh, and whether they are proven optimal."""
    joules_per_mah: float | None = None
    """Only for a scenario that is reported in joules."""
    every_sensor_reports: bool = False
    sweep: SweepPlace | None = None

    @property
    def base_name(self) -> str:
        """The name without the sweep's values and topology."""
        return self.sweep.scenario if self.sweep else self.name

    @property
    def varied(self) -> tuple[tuple[str, KeyValue], ...]:
        return self.sweep.values if self.sweep else ()

    @property
    def topology(self) -> int | None:
        return self.sweep.topology if self.sweep else None

    @property
    def unit(self) -> Unit:
        return unit_for(self.joules_per_mah)


class Variant(BaseModel, frozen=True):
    """A planner at one point of its parameter grid."""

    label: str
    """The planner's name, followed by the parameters that tell its variants apart."""
    planner: str
    source: PlannerOrigin
    params: dict[str, JsonValue]
    """The parameters that the user set."""
    settings: dict[str, JsonValue]
    """All parameters, defaults included."""
    time_limit: float | None


class Conditions(BaseModel, frozen=True):
    """What all runs of a study share."""

    objective: Objective
    reserve: float
    simulation: dict[str, JsonValue]
    """The keywords of `simulate`, but for `react_with`, and perhaps `FAILURE_SPAN`. Without `react`, plans are kept."""
    react_with: PlannerOrigin | None
    code: str
    """Changes with the version of wsnsim, and with the source that decides a run's record."""

    @property
    def ranks_by_lifetime(self) -> bool:
        """Whether the runs differ in length, so that what they left uncovered cannot rank them."""
        return self.objective == "lifetime" or bool(self.simulation.get("run_on"))

    @property
    def fails_a_share(self) -> bool:
        """Whether a share of the sensors fails. Only such failures need a span of time to be spread over."""
        failures = self.simulation.get("failures")
        return isinstance(failures, dict) and bool(failures.get("share"))


class Cell(BaseModel, frozen=True):
    """The runs of one variant on one scenario: a line of the summary."""

    case: Case
    variant: Variant
    seeds: list[int]


class RunSpec(NamedTuple):
    """One run to make."""

    case: Case
    variant: Variant
    seed: int
    conditions: Conditions

    @property
    def inputs(self) -> dict[str, JsonValue]:
        """All that decides the result. Names and places are not among it."""
        return {
            "scenario": self.case.digest,
            "planner": self.variant.source.model_dump(),
            "settings": self.variant.settings,
            "time_limit": self.variant.time_limit,
            "seed": self.seed,
            **self.conditions.model_dump(),
        }

    @property
    def id(self) -> str:
        """The run's id. It starts with a letter and a dash so that no spreadsheet reads it as a number."""
        inputs_text = json.dumps(self.inputs, sort_keys=True)
        digest = hashlib.sha256(inputs_text.encode()).hexdigest()
        return f"r-{digest[:16]}"


class Manifest(BaseModel, frozen=True):
    """All the runs that a study is to have, whether or not they have been made."""

    format: int
    conditions: Conditions
    cells: list[Cell]

    def specs(self) -> Iterator[RunSpec]:
        """Yield every run, in the order of runs.csv."""
        for cell in self.cells:
            for seed in cell.seeds:
                yield RunSpec(cell.case, cell.variant, seed, self.conditions)
