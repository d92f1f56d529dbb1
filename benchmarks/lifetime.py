"""`colgen`'s longest lifetime and its bound, on instances where relays limit the network and on the farm.

python benchmarks/lifetime.py [NAME ...]
"""

import sys
import time
from pathlib import Path

from markdown_table import header, row
from planner_support import read_rows, verified_plan

import wsnsim

FOLDER = Path(__file__).with_name("lifetime_instances")
TIME_LIMITS = {"one-sink-1000": 60}
FARM_TARGETS = {"farm": 1.0, "farm-95": 0.95}


def farm_row(name: str) -> None:
    """Print a row for the farm. Only the simulator confirms it: the checker does not know low-power listening."""
    started = time.perf_counter()
    farm = wsnsim.load_scenario("farm", {"coverage_target": FARM_TARGETS[name]})
    run = wsnsim.run(farm, objective="lifetime")
    if not run.confirmed:
        raise SystemExit(run.verdict)
    seconds = time.perf_counter() - started
    row(name, run.solution.lifetime_periods, "", run.solution.lifetime_bound, "", f"{seconds:.1f}")


def instance_row(name: str, known: dict[str, str]) -> None:
    solution = verified_plan(FOLDER / f"{name}.toml", "colgen", objective="lifetime", time_limit=TIME_LIMITS.get(name))
    seconds = solution.plan_seconds + solution.bound_seconds
    reference = known["longest_known"]
    row(name, solution.lifetime_periods, reference, solution.lifetime_bound, known["mix"], f"{seconds:.1f}")


def main() -> None:
    known = {entry["instance"]: entry for entry in read_rows(FOLDER / "reference.csv")}
    names = sys.argv[1:] or [*known, *FARM_TARGETS]
    wsnsim.plan("40x4", time_limit=0.1)  # Loads the kernels.
    header(["Instance", "Lifetime", "Reference", "Bound", "Mix", "Seconds"])
    for name in names:
        if name in FARM_TARGETS:
            farm_row(name)
        else:
            instance_row(name, known[name])


if __name__ == "__main__":
    main()
