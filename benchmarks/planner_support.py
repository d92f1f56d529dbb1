"""What the planner benchmarks share."""

import csv
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import wsnsim
from wsnsim.io.best_known import best_known

ROOT = Path(__file__).resolve().parents[1]
OUTSIDE = ROOT.parent / "shared"
"""Data that is not ours to bundle, in a folder beside the checkout."""
CHECKER = ROOT / "tests" / "check_plan.py"
PAPER_INSTANCES = [f"{sensors}x{periods}" for sensors in (40, 45, 50, 55, 60, 100) for periods in (4, 5, 6, 7)]


def paper_instance(name: str) -> Path:
    return ROOT / "scenarios" / "paper" / f"{name}.toml"


def read_rows(table: Path) -> list[dict[str, str]]:
    """Read a CSV file that has a header."""
    return list(csv.DictReader(table.read_text().splitlines()))


def verified_plan(path: Path, planner: Any, **options: Any) -> wsnsim.Solution:
    """Plan a scenario file, and stop the benchmark unless the simulator and the independent checker both agree."""
    scenario = wsnsim.load_scenario(path)
    solution = wsnsim.plan(scenario, planner, **options)
    simulated = wsnsim.simulate(scenario, solution.plan).summary()
    checked = _checker_verdict(path, solution.plan)
    for verdict in (simulated, checked):
        energy_mah = float(str(verdict["energy_mah"]))
        same_charge = math.isclose(energy_mah, solution.energy_mah, rel_tol=1e-9, abs_tol=1e-5)
        if verdict["violations"] or verdict["uncovered"] != solution.uncovered or not same_charge:
            raise SystemExit(f"{path}: {solution} is not confirmed: {verdict}")
    return solution


def _checker_verdict(scenario_file: Path, plan: wsnsim.Plan) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        plan_file = Path(folder, "plan.json")
        wsnsim.save_plan(plan, plan_file)
        output = subprocess.check_output([sys.executable, CHECKER, scenario_file, plan_file])
    return json.loads(output)


def reference(name: str) -> tuple[int, float]:
    """Return the uncovered point-periods and the charge (mAh) of the best known plan of a bundled instance."""
    known = best_known(wsnsim.load_scenario(name))
    assert known is not None
    return known[0], known[1]
