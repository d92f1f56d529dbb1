"""`colgen` under the other models, on public instances: k-coverage, target coverage, aggregation and measured links.

python benchmarks/other_models.py
"""

from pathlib import Path

from markdown_table import header, row
from outside_instances import fewest_sensors
from planner_support import OUTSIDE, read_rows, verified_plan

import wsnsim

INSTANCES = OUTSIDE / "benchmarks"


def k_cover() -> None:
    fewest_sensors(INSTANCES / "k-cover")


def target_cover() -> None:
    folder = INSTANCES / "target-cover"
    header(["Instance", "Lifetime (h)", "Bound (h)", "Published (h)"])
    for entry in read_rows(folder / "reference.csv"):
        path = folder / f"{entry['instance']}.toml"
        solution = verified_plan(path, "colgen", objective="lifetime", time_limit=10)
        period_hours = wsnsim.load_scenario(path).period_hours
        lifetime_hours = solution.lifetime_periods * period_hours
        bound_hours = (solution.lifetime_bound or 0) * period_hours
        published = f"{entry['lifetime_hours']}, {entry['kind']}"
        row(entry["instance"], f"{lifetime_hours:g}", f"{bound_hours:g}", published)


def aggregation() -> None:
    path = INSTANCES / "clustering" / "aggregated.toml"
    solution = verified_plan(path, "colgen", objective="lifetime", time_limit=20)
    print(f"With aggregation: {solution.lifetime_periods} rounds, and at most {solution.lifetime_bound}.")


def measured_links() -> None:
    """Compare plans for the Intel lab's measured links with plans that take its links to be discs."""
    path = OUTSIDE / "deployments" / "intel-lab-measured.toml"
    header(["Links", "Count", "Charge in 24 h (mAh)", "Uncovered", "Lifetime", "Bound"])
    measured = wsnsim.load_scenario(path)
    cheapest = verified_plan(path, "colgen", objective="energy", time_limit=10)
    longest = verified_plan(path, "colgen", objective="lifetime", time_limit=10)
    _link_row("measured", measured, cheapest, longest)
    for radius in (10, 15):
        discs = _lab_with_discs(path.with_name("mote_locs.txt"), radius)
        cheapest = wsnsim.plan(discs, time_limit=10)
        longest = wsnsim.plan(discs, objective="lifetime", time_limit=10)
        _link_row(f"discs of {radius} m", discs, cheapest, longest)
        violations = wsnsim.simulate(measured, longest).violations
        print(f"  That plan breaks {len(violations)} rules on the measured links.")


def _lab_with_discs(positions: Path, radio_radius: float) -> wsnsim.Scenario:
    sensors = {"file": str(positions), "sensing_radius": 10, "battery_mah": 4000, "radio_radius": radio_radius}
    field = {"width": 41, "height": 32}
    return wsnsim.load_scenario({"periods": 24, "sinks": [{"id": "1"}], "field": field, "sensors": sensors})


def _link_row(name: str, scenario: wsnsim.Scenario, cheapest: wsnsim.Solution, longest: wsnsim.Solution) -> None:
    charge = f"{cheapest.energy_mah:.0f}"
    row(name, scenario.network.link_count, charge, cheapest.uncovered, longest.lifetime_periods, longest.lifetime_bound)


def main() -> None:
    if not OUTSIDE.is_dir():
        raise SystemExit(f"The instances are not in {OUTSIDE}; docs/benchmarks.md says where they come from.")
    for part in (k_cover, target_cover, aggregation, measured_links):
        part()
        print()


if __name__ == "__main__":
    main()
