"""Keeps `scenarios/paper/best-known.csv` up to date, with a plan file beside it for each row that a run reached."""

from planner_support import paper_instance, read_rows

import wsnsim
from wsnsim.io.atomic import write_text


def record(name: str, solution: wsnsim.Solution) -> None:
    """Put a solution, which must have been checked, into the table. One that is worse changes nothing."""
    table = paper_instance(name).with_name("best-known.csv")
    rows = read_rows(table)
    entry = next(row for row in rows if row["instance"] == name)

    # As pairs they compare by coverage first, and then by charge.
    energy_mah = round(solution.energy_mah, 2)
    found = (solution.uncovered, energy_mah)
    known = (int(entry["uncovered"]), float(entry["energy_mah"]))
    if found < known and entry["proven_optimal"] == "yes":
        raise SystemExit(f"{name}: {solution} beats a plan that was proven optimal.")
    if found > known:
        return

    plan_file = table.with_name(f"{name}.plan.json")
    if found < known or not plan_file.exists():
        wsnsim.save_plan(solution.plan, plan_file)
    entry["uncovered"] = str(solution.uncovered)
    entry["energy_mah"] = f"{energy_mah:.2f}"
    if solution.status == "optimal":
        entry["proven_optimal"] = "yes"
    header = ",".join(entry.keys())
    lines = [",".join(row.values()) for row in rows]
    write_text(table, "\n".join([header, *lines]) + "\n")
