"""What each departure from the paper is worth, as the table in docs/paper.md.

python benchmarks/departures.py [SCENARIO] [--seeds N]
"""

import argparse
import inspect
from collections.abc import Callable
from statistics import fmean

import wsnsim
from wsnsim_planners.ea import ea
from wsnsim_planners.grasp import grasp_r
from wsnsim_planners.search.departures import NAMES

PLANNERS: dict[str, Callable[..., object]] = {"ea": ea, "grasp-r": grasp_r}
SETTINGS: dict[str, dict[str, object]] = {
    "the defaults": {},
    "`fitness=paper`": {"fitness": "paper"},
    **{f"`{name}=false`": {name: False} for name in NAMES},
    "`published=true`": {"published": True},
    "`published=true`, `fitness=objective`": {"published": True, "fitness": "objective"},
    "`published=true`, `sweep=true`": {"published": True, "sweep": True},
}


def mean_figures(scenario: str, planner: str, params: dict[str, object], seeds: int) -> str:
    """Return the mean uncovered point-periods and mAh as one cell, which is empty if the planner lacks a parameter."""
    accepted = inspect.signature(PLANNERS[planner]).parameters
    if any(name not in accepted for name in params):
        return ""
    plans = [wsnsim.plan(scenario, planner, params=params, seed=seed) for seed in range(seeds)]
    uncovered = fmean(plan.uncovered for plan in plans)
    energy_mah = fmean(plan.energy_mah for plan in plans)
    return f"{uncovered:.1f} / {energy_mah:,.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", default="50x5")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print("| Setting | `ea` | `grasp-r` |\n|---|---:|---:|")
    for label, params in SETTINGS.items():
        cells = (mean_figures(options.scenario, planner, params, options.seeds) for planner in PLANNERS)
        print(f"| {label} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
