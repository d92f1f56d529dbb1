"""The rounds until the first, half and last death of `direct`, `mte` and `leach`, beside the published figures.

    python benchmarks/clustering.py [--layouts 20] [--joules 0.5]

The setting and the figures are those of Heinzelman, Chandrakasan and Balakrishnan, "Energy-Efficient Communication
Protocol for Wireless Microsensor Networks" (2000), Table 2. The simulator and the independent checker verify each plan.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from markdown_table import header, row
from planner_support import verified_plan

import wsnsim

PUBLISHED = {
    0.25: {"direct": (55, 117), "mte": (5, 221), "leach": (394, 665)},
    0.5: {"direct": (109, 234), "mte": (8, 429), "leach": (932, 1312)},
    1.0: {"direct": (217, 468), "mte": (15, 843), "leach": (1848, 2608)},
}
"""The rounds of the first and the last death, by the joules in a battery."""
TARGET_PERCENT = {"direct": (3, 3), "mte": (None, 5), "leach": (10, 10)}
"""How close each mean should come at 0.5 J."""
HORIZON_FACTOR = 1.3
"""The horizon, as a multiple of the published last death. Every sensor must be dead by its end."""
DEATHS = ("rounds_to_first_death", "rounds_to_half_dead", "rounds_to_all_dead")
SETTING = """
periods = {periods}
sinks = [{{ x = 25.0, y = 150.0 }}]
field = {{ width = 50.0, height = 50.0 }}
demand = {{ at_sensors = true }}
sensors = {{ file = "layout.csv", radio_radius = 160.0, battery_j = {joules} }}
energy = {{ profile = "first-order", aggregation = {aggregation}, bits = 2000, free_space_pj = 100, multipath_pj = 0 }}
"""


def measure(strategy: str, joules: float, layout: int, folder: Path) -> list[float]:
    """The rounds of the three deaths on one layout, and the seconds of planning a round."""
    positions = np.random.default_rng(layout).uniform(0, 50, (100, 2))
    rows = "".join(f"{name},{x:.3f},{y:.3f}\n" for name, (x, y) in enumerate(positions, 1))
    (folder / "layout.csv").write_text("id,x,y\n" + rows)
    _, last_death = PUBLISHED[joules][strategy]
    periods = round(HORIZON_FACTOR * last_death)
    aggregation = "true" if strategy == "leach" else "false"
    path = folder / "setting.toml"
    path.write_text(SETTING.format(periods=periods, joules=joules, aggregation=aggregation))
    solution = verified_plan(path, strategy, seed=layout)
    summary = wsnsim.simulate(path, solution).summary()
    if summary[DEATHS[-1]] is None:
        raise SystemExit(f"{strategy}, layout {layout}: some sensors outlived {periods} rounds.")
    rounds = [float(str(summary[name])) for name in DEATHS]
    return [*rounds, solution.plan_seconds / periods]


def compared(mean: float, published: int, target: int | None) -> str:
    """A mean with its distance from the published figure, and whether that is within the target percentage."""
    percent = 100 * (mean / published - 1)
    if target is None:
        return f"{mean:.1f} ({percent:+.1f} %)"
    verdict = "within" if abs(percent) <= target else "MISSES"
    return f"{mean:.1f} ({percent:+.1f} %, {verdict} {target} %)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--layouts", type=int, default=20)
    parser.add_argument("--joules", type=float, choices=PUBLISHED, default=0.5)
    options = parser.parse_args()
    header(["Strategy", "First death", "Published", "Half dead", "Last death", "Published", "Planning, ms a round"])
    with tempfile.TemporaryDirectory() as folder:
        for strategy, (published_first, published_last) in PUBLISHED[options.joules].items():
            runs = [measure(strategy, options.joules, layout, Path(folder)) for layout in range(options.layouts)]
            first, half, last, seconds = np.mean(runs, axis=0)
            first_target, last_target = TARGET_PERCENT[strategy] if options.joules == 0.5 else (None, None)
            first_cell = compared(first, published_first, first_target)
            last_cell = compared(last, published_last, last_target)
            row(
                strategy, first_cell, published_first, f"{half:.1f}", last_cell, published_last, f"{1000 * seconds:.2f}"
            )


if __name__ == "__main__":
    main()
