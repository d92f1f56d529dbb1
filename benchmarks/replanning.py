"""How much lifetime each reaction wins back when 10 % of the sensors fail. Draws docs/images/replanning.png.

python benchmarks/replanning.py [SEEDS]
"""

import sys
from pathlib import Path

import numpy as np
from markdown_table import print_table

import wsnsim
from wsnsim.report.plots import style
from wsnsim.study.robustness.trials import Trials
from wsnsim.study.statistics import mean_band

PLANNER = "greedy"
REACTIONS = {"keep": "Keep the plan", "repair": "Repair routes", "replan": "Re-plan"}
PICTURE = Path(__file__).parent.parent / "docs" / "images" / "replanning.png"


def table_row(name: str, trials: Trials, planned: int, with_plan_kept: float) -> tuple[str, ...]:
    """Return one reaction's cells. The loss is the planned lifetime less the mean lifetime with the plan kept."""
    mean, _, high = mean_band(trials.lifetimes.astype(float))
    percent_won_back = 100 * (mean - with_plan_kept) / (planned - with_plan_kept)
    on_target = np.mean(trials.run_table()["periods_on_target"])
    return name, f"{mean:.1f} ± {high - mean:.1f}", f"{percent_won_back:.0f}", f"{on_target:.1f}"


def draw(runs: dict[str, Trials], planned: int) -> None:
    figure = style.new_figure(9, 3.4)
    survival = figure.add_subplot(1, 2, 1)
    coverage = figure.add_subplot(1, 2, 2)
    for name, trials in runs.items():
        trials.plot("survival", survival, name)
        trials.plot("coverage", coverage, name)
    coverage.set_ylim(60, 101)
    for ax, title in ((survival, "Runs with no gap in coverage so far"), (coverage, "Mean coverage")):
        ax.set_xlim(0, planned)
        style.set_title(ax, title)
    style.save_figure(figure, PICTURE, dpi=110)


def main(seeds: int) -> None:
    scenario = wsnsim.load_scenario("default")
    failures = wsnsim.Failures(share=0.1)
    solution = wsnsim.plan(scenario, PLANNER, objective="lifetime")
    planned = solution.lifetime_periods
    runs = {
        name: wsnsim.robustness(scenario, solution, seeds=seeds, failures=failures, react=react)
        for react, name in REACTIONS.items()
    }
    draw(runs, planned)
    with_plan_kept = float(runs[REACTIONS["keep"]].lifetimes.mean())
    rows: list[tuple[object, ...]] = [("No failures", planned, "", planned)]
    for name, trials in runs.items():
        rows.append(table_row(name, trials, planned, with_plan_kept))
    print_table(("Reaction", "Lifetime (periods)", "Loss won back (%)", "Periods on target"), rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 40)
