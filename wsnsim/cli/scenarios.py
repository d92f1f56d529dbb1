"""The commands that look at scenarios."""

from typing import TYPE_CHECKING, Any

from wsnsim.cli.readings import table_facts, table_lines
from wsnsim.cli.scenario_options import ScenarioArgument, ScenarioOptions
from wsnsim.cli.terminal import JsonFlag, say, show, show_json

if TYPE_CHECKING:
    from wsnsim.model.arrays import FloatArray, IntArray
    from wsnsim.model.scenario import Scenario

_MOST_IDS = 4
"""With more sensors, `inspect` shows only the first two ids and the last."""


def inspect(source: ScenarioArgument, options: ScenarioOptions, as_json: JsonFlag = False) -> None:
    """Show what was read from a scenario, and its weak spots."""
    from wsnsim.io.scenario_file import inspect_scenario

    scenario, files, warnings = inspect_scenario(source, options.overrides())
    facts = _facts(scenario)
    tables = [table_facts(file) for file in files]
    if as_json:
        show_json(facts | {"tables": tables, "notices": scenario.notices, "warnings": warnings})
    else:
        lines = _site_lines(scenario, facts) | _sensor_lines(scenario)
        show("\n".join(f"{label:<16}{text}" for label, text in lines.items() if text))
        for table in tables:
            show("\n".join(["", *table_lines(table)]))
    for warning in warnings:
        say(f"Warning: {warning}")


def scenarios(as_json: JsonFlag = False) -> None:
    """List the bundled scenarios."""
    from wsnsim.io.scenario.bundled import bundled_paths, description
    from wsnsim.io.scenario_file import load_scenario
    from wsnsim.running.notices import held_notices

    rows = []
    for name, path in bundled_paths().items():
        with held_notices():
            scenario = load_scenario(path)
        sizes = {"sensors": len(scenario.sensor_ids), "periods": scenario.periods}
        rows.append({"name": name, **sizes, "description": description(path), "file": str(path)})
    if as_json:
        show_json({"scenarios": rows})
        return
    line = "{name:<12}{sensors:>8}{periods:>9}  {description}"
    show(line.format(name="Name", sensors="Sensors", periods="Periods", description="What it is"))
    show("\n".join(line.format(**row) for row in rows))


def _facts(scenario: "Scenario") -> dict[str, Any]:
    """The figures that `inspect --json` gives."""
    network = scenario.network
    links_to_a_sink = network.link_node >= network.sensor_count
    left, bottom, right, top = scenario.field.bounds
    facts = {
        "scenario": scenario.name,
        "sensors": network.sensor_count,
        "sinks": len(scenario.sink_ids),
        "links": network.link_count,
        "demand_points": network.total_points,
        "coverable_points": network.coverable_points,
        "reachable_sensors": int(network.reachable.sum()),
        "sensors_next_to_a_sink": len(set(network.link_sensor[links_to_a_sink].tolist())),
        "field_width_m": right - left,
        "field_height_m": top - bottom,
        "field_area_m2": scenario.field.area,
        "crs": scenario.projection.crs,
        "radio_radius_m": scenario.radio.radius,
        "periods": scenario.periods,
        "period_hours": scenario.period_hours,
        "coverage_target": scenario.coverage_target,
        "energy": scenario.energy.figures(),
        "report_interval_s": scenario.report_interval_s or None,
        "link_model": scenario.link_model.describe(scenario),
        "sensing_model": scenario.sensing_model.describe(scenario),
        "walls": len(scenario.walls),
        "largest_degree": int(scenario.point_degree.max()),
        "has_positions": scenario.has_positions,
    }
    if not scenario.has_node_positions:
        facts |= dict.fromkeys(["field_width_m", "field_height_m", "field_area_m2", "radio_radius_m"])
    if scenario.energy.in_joules:
        facts["total_battery_j"] = float(scenario.battery_mah.sum()) * scenario.energy.joules_per_mah
    return facts


def _site_lines(scenario: "Scenario", facts: dict[str, Any]) -> dict[str, str]:
    """The lines on the site and the horizon, by their labels. One that says nothing of this scenario is empty."""
    from wsnsim.report.text.durations import duration_in_brackets

    field = "none, as there are no positions"
    if scenario.has_node_positions:
        field = "{field_width_m:,.1f} × {field_height_m:,.1f} m, area {field_area_m2:,.0f} m²"
        if facts["crs"]:
            field += ", projected from {crs}"
    points = "{demand_points:,}, of which {coverable_points:,} are coverable"
    if scenario.point_weight.max() > 1:
        points += ", counted by weight"
    length = duration_in_brackets(scenario.periods * scenario.period_hours)
    templates = {
        "Scenario": "{scenario}",
        "Field": field,
        "Walls": "{walls:,}" if scenario.walls else "",
        "Sensors": "{sensors:,}, of which {reachable_sensors:,} reach a sink, {sensors_next_to_a_sink:,} in one hop",
        "Sinks": "{sinks:,}",
        "Links": "{links:,}, {link_model}",
        "Demand points": points,
        "Degree": f"{_span(scenario.point_degree)} sensors for a point" if facts["largest_degree"] > 1 else "",
        "Horizon": "{periods:,} × {period_hours:g} h" + length + ", coverage target {coverage_target:g}",
    }
    return {label: template.format(**facts) for label, template in templates.items()}


def _sensor_lines(scenario: "Scenario") -> dict[str, str]:
    """The lines on the sensors, by their labels. One that says nothing of this scenario is empty."""
    energy = scenario.energy
    sensing = scenario.sensing_model
    ids = scenario.sensor_ids
    if len(ids) > _MOST_IDS:
        ids = (*ids[:2], "...", ids[-1])
    battery = f"{_span(scenario.battery_mah)} mAh"
    if energy.in_joules:
        battery = f"{_span(scenario.battery_mah * energy.joules_per_mah)} J, or {battery}"
    figures = [name if value is True else f"{name} {value:.4g}" for name, value in energy.main_figures().items()]
    return {
        "Sensor ids": ", ".join(ids),
        "Sensing": "" if sensing.radius_decides else sensing.describe(scenario),
        "Sensing radius": f"{_span(scenario.sensing_radius)} m" if sensing.has_radius else "",
        "Battery": battery,
        "Mote": _mote_line(scenario),
        "Reports": f"every {scenario.report_interval_s:g} s" if scenario.report_interval_s else "",
        "Energy": ", ".join(figures),
    }


def _mote_line(scenario: "Scenario") -> str:
    """The mote, and how long it lasts when it is active but sends nothing. Empty if the scenario names no mote."""
    from wsnsim.report.text.durations import duration

    energy = scenario.energy
    mote = energy.describe()
    idle_hours = scenario.battery_mah.max() / energy.maintenance_ma if energy.maintenance_ma else 0
    if mote and idle_hours:
        return f"{mote}; one left active lasts at most {duration(idle_hours)}"
    return mote


def _span(values: "FloatArray | IntArray") -> str:
    """The range of some numbers, as in "2 to 5", or the one number that they all are."""
    low = values.min()
    high = values.max()
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"
