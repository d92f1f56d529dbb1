"""A planner on the 24 bundled instances, against the reference plans.

python benchmarks/paper_instances.py PLANNER [--time-limit SECONDS] [--seeds N] [--only NAME ...] [--record]
"""

import argparse
from statistics import mean
from typing import NamedTuple

from best_known_table import record
from markdown_table import header, row
from planner_support import PAPER_INSTANCES, paper_instance, reference, verified_plan

import wsnsim

COLUMNS = [
    "Instance",
    "Uncovered",
    "Reference",
    "Bound",
    "mAh",
    "Reference",
    "Bound",
    "Coverage gap (points)",
    "Charge gap where coverage ties (%)",
    "Status",
    "Seconds",
]


class Comparison(NamedTuple):
    """How the runs on one instance compare with its reference plan, as means over the seeds."""

    coverage_gap: float
    """In percentage points."""
    charge_gap: float | None
    """In percent, over the runs that cover as much as the reference. It is None if no run does."""
    proven: bool


def compare(name: str, runs: list[wsnsim.Solution], uncovered: int, energy_mah: float) -> Comparison:
    """Compare the runs with the figures of the reference plan, and print the instance's row."""
    # With 100 demand points, one point-period per period is one percentage point.
    coverage_gap = mean((run.uncovered - uncovered) / run.plan.periods for run in runs)
    charge_gaps = [100 * (run.energy_mah / energy_mah - 1) for run in runs if run.uncovered == uncovered]
    charge_gap = mean(charge_gaps) if charge_gaps else None
    first = runs[0]
    row(
        name,
        f"{mean(run.uncovered for run in runs):g}",
        uncovered,
        "" if first.uncovered_bound is None else first.uncovered_bound,
        f"{mean(run.energy_mah for run in runs):.2f}",
        f"{energy_mah:.2f}",
        "" if first.energy_bound_mah is None else f"{first.energy_bound_mah:.2f}",
        f"{coverage_gap:z.2f}",
        "" if charge_gap is None else f"{charge_gap:z.2f}",
        first.status,
        f"{mean(run.plan_seconds for run in runs):.2f}",
    )
    return Comparison(coverage_gap, charge_gap, proven=all(run.status == "optimal" for run in runs))


def print_totals(comparisons: list[Comparison]) -> None:
    coverage_gaps = [each.coverage_gap for each in comparisons]
    charge_gaps = [each.charge_gap for each in comparisons if each.charge_gap is not None]
    as_well_covered = sum(gap <= 0 for gap in coverage_gaps)
    proven = sum(each.proven for each in comparisons)
    print(f"\nAs well covered: {as_well_covered} of {len(comparisons)}. Proven: {proven}.")
    print(f"Coverage gap: mean {mean(coverage_gaps):.2f}, worst {max(coverage_gaps):.2f} percentage points.")
    if charge_gaps:
        print(f"Charge gap where coverage ties: mean {mean(charge_gaps):z.2f} %, worst {max(charge_gaps):z.2f} %.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("planner")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--only", nargs="+", default=PAPER_INSTANCES)
    parser.add_argument("--record", action="store_true", help="put better plans into best-known.csv")
    options = parser.parse_args()

    header(COLUMNS)
    comparisons = []
    for name in options.only:
        uncovered, energy_mah = reference(name)  # Read first, since recording may change it.
        runs = [
            verified_plan(paper_instance(name), options.planner, seed=seed, time_limit=options.time_limit)
            for seed in range(options.seeds)
        ]
        if options.record:
            for run in runs:
                record(name, run)
        comparisons.append(compare(name, runs, uncovered, energy_mah))
    print_totals(comparisons)


if __name__ == "__main__":
    main()
