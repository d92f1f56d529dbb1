"""Time and memory of `greedy` and `colgen` at 1,000 and 10,000 sensors, each in a new process.

python benchmarks/scale.py [SCENARIO ...]
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from markdown_table import header, row
from planner_support import OUTSIDE, ROOT, verified_plan

import wsnsim

SECONDS_PER_SENSOR = 0.012
"""The time limit of `colgen`: 12 s for 1,000 sensors."""


def measure(path: Path, planner: str, time_limit: float | None) -> tuple[object, ...]:
    solution = verified_plan(path, planner, time_limit=time_limit)
    peak_mib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return solution.uncovered, f"{solution.energy_mah:,.0f}", f"{solution.plan_seconds:.2f}", round(peak_mib)


def instance(width: int, height: int) -> Path:
    """Return the scenario file of a field with a sensor per m² and a sink per 100 m².

    Without the folder `shared`, the layout is drawn by that recipe.
    """
    count = width * height
    stored = OUTSIDE / "benchmarks" / "scale" / f"{count}.toml"
    if stored.is_file():
        return stored
    path = ROOT / "build" / "scale" / stored.name
    path.parent.mkdir(parents=True, exist_ok=True)
    positions = np.random.default_rng(1).uniform(0, (width, height), (count, 2))
    np.savetxt(path.with_suffix(".csv"), positions, fmt="%.3f", delimiter=",", header="x,y", comments="")
    sinks = ", ".join(f"{{ x = {x}, y = {y} }}" for y in range(5, height, 10) for x in range(5, width, 10))
    field = f"{{ width = {width}, height = {height} }}"
    path.write_text(f'sinks = [{sinks}]\nfield = {field}\nsensors = {{ file = "{count}.csv" }}\n', encoding="utf-8")
    return path


def main() -> None:
    paths = [Path(argument) for argument in sys.argv[1:]] or [instance(50, 20), instance(100, 100)]
    header(["Sensors", "Planner", "Uncovered", "mAh", "Seconds", "Peak MiB"])
    for path in paths:
        sensors = len(wsnsim.load_scenario(path).sensor_ids)
        for planner, time_limit in (("greedy", None), ("colgen", SECONDS_PER_SENSOR * sensors)):
            with ProcessPoolExecutor(1) as fresh:
                figures = fresh.submit(measure, path, planner, time_limit).result()
            row(f"{sensors:,}", planner, *figures)


if __name__ == "__main__":
    main()
