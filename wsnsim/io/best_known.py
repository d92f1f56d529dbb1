"""The best known results of the paper's benchmark instances."""

import csv
import functools

from wsnsim.io.scenario.bundled import bundled_folder, bundled_paths
from wsnsim.io.scenario.snapshot import scenario_digest
from wsnsim.io.scenario_file import load_scenario
from wsnsim.model.scenario import Scenario


def best_known(scenario: Scenario) -> tuple[int, float, bool] | None:
    """The best known result, if the scenario is a benchmark instance.

    It is the uncovered point-periods, the charge (mAh), and whether they are proven optimal.
    """
    name = f"{len(scenario.sensor_ids)}x{scenario.periods}"
    row = _row_of(name)
    if row is None or scenario_digest(scenario) != _digest_of(name):
        return None
    return int(row["uncovered"]), float(row["energy_mah"]), row["proven_optimal"] == "yes"


def _row_of(name: str) -> dict[str, str] | None:
    path = bundled_folder() / "paper" / "best-known.csv"
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            if row["instance"] == name:
                return row
    return None


@functools.cache
def _digest_of(name: str) -> str:
    return scenario_digest(load_scenario(bundled_paths()[name]))
