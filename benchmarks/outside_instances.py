"""`colgen` on other people's layouts: fewest sensors for a connected cover, and the Intel lab's lifetime.

python benchmarks/outside_instances.py
"""

from pathlib import Path

from markdown_table import header, row
from planner_support import OUTSIDE, read_rows, verified_plan


def fewest_sensors(folder: Path) -> None:
    """Print `colgen`'s covers beside the published ones. In these instances, each active sensor draws 1 mAh."""
    header(["Instance", "Uncovered", "Sensors", "Published"])
    for entry in read_rows(folder / "reference.csv"):
        solution = verified_plan(folder / f"{entry['instance']}.toml", "colgen", time_limit=10)
        row(entry["instance"], solution.uncovered, round(solution.energy_mah), entry["published_sensors"])


def intel_lab_lifetime() -> None:
    path = OUTSIDE / "deployments" / "intel-lab.toml"
    header(["Planner", "Lifetime (periods)", "Bound", "Seconds"])
    for planner in ("colgen", "ea", "greedy", "peas", "all-on"):
        solution = verified_plan(path, planner, objective="lifetime", time_limit=30)
        row(planner, solution.lifetime_periods, solution.lifetime_bound, f"{solution.plan_seconds:.1f}")


def main() -> None:
    folder = OUTSIDE / "benchmarks" / "connected-cover"
    if not folder.is_dir():
        raise SystemExit(f"The instances are not in {folder}; docs/benchmarks.md says where they come from.")
    fewest_sensors(folder)
    print()
    intel_lab_lifetime()


if __name__ == "__main__":
    main()
