"""The commands that look at scenarios and start new ones."""

from typing import TYPE_CHECKING, Any

from wsnsim.cli.scenario_options import ScenarioArgument, ScenarioOptions
from wsnsim.cli.terminal import JsonFlag, say, show, show_json

if TYPE_CHECKING:
    from wsnsim.model.arrays import FloatArray, IntArray
    from wsnsim.model.scenario import Scenario


def inspect(source: ScenarioArgument, options: ScenarioOptions, as_json: JsonFlag = False) -> None:
    """Show what was read from a scenario, and its weak spots."""
    from wsnsim.model.diagnosis import weak_spots

    scenario = options.load(source)
    facts, warnings = _facts(scenario), weak_spots(scenario)
    if as_json:
        show_json(facts | {"notices": scenario.notices, "warnings": warnings})
    else:
        show("\n".join(f"{label:<16}{text}" for label, text in _description(scenario, facts).items()))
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
    network = scenario.network
    left, bottom, right, top = scenario.field.bounds
    facts = {
        "scenario": scenario.name,
        "sensors": network.sensor_count,
        "sinks": len(scenario.sink_ids),
        "links": network.link_count,
        "demand_points": network.total_points,
        "coverable_points": network.coverable_points,
        "reachable_sensors": int(network.reachable.sum()),
        "sensors_next_to_a_sink": len(set(network.link_sensor[network.link_node >= network.sensor_count].tolist())),
        "field_width_m": right - left,
        "field_height_m": top - bottom,
        "field_area_m2": scenario.field.area,
        "crs": scenario.projection.crs,
        "radio_radius_m": scenario.radio.radius,
        "periods": scenario.periods,
        "period_hours": scenario.period_hours,
        "coverage_target": scenario.coverage_target,
        "energy": _energy(scenario),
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


def _energy(scenario: "Scenario") -> dict[str, object]:
    """The keys of [energy] that bear on this scenario."""
    from dataclasses import asdict

    from wsnsim.model.first_order import FirstOrderEnergy

    energy = scenario.energy
    hidden = {"in_joules", *([] if energy.aggregation else ["aggregation", "fusion_nj"])}
    if isinstance(energy, FirstOrderEnergy):
        hidden |= {"reception_ma", "transmit_duty", "packets_per_hour"}
    if not energy.in_joules:
        hidden.add("volts")
    return {key: value for key, value in asdict(energy).items() if key not in hidden}


def _description(scenario: "Scenario", facts: dict[str, Any]) -> dict[str, str]:
    """Lines by their labels. Those that say nothing of this scenario are left out."""
    from dataclasses import asdict

    from wsnsim.model.energy import Energy
    from wsnsim.model.mote_energy import MoteEnergy
    from wsnsim.model.sensing.discs import SensingDiscs
    from wsnsim.report.text.durations import aside

    length = aside(scenario.periods * scenario.period_hours)
    projected = ", projected from {crs}" if facts["crs"] else ""
    field = "{field_width_m:,.1f} × {field_height_m:,.1f} m, area {field_area_m2:,.0f} m²" + projected
    weighted = ", counted by weight" if scenario.point_weight.max() > 1 else ""
    templates = {
        "Scenario": "{scenario}",
        "Field": field if scenario.has_node_positions else "none, as there are no positions",
        "Walls": "{walls:,}" if scenario.walls else "",
        "Sensors": "{sensors:,}, of which {reachable_sensors:,} reach a sink, {sensors_next_to_a_sink:,} in one hop",
        "Sinks": "{sinks:,}",
        "Links": "{links:,}, {link_model}",
        "Demand points": "{demand_points:,}, of which {coverable_points:,} are coverable" + weighted,
        "Degree": f"{_span(scenario.point_degree)} sensors for a point" if facts["largest_degree"] > 1 else "",
        "Horizon": "{periods:,} × {period_hours:g} h" + length + ", coverage target {coverage_target:g}",
    }
    ids, energy, sensing = scenario.sensor_ids, scenario.energy, scenario.sensing_model
    battery = f"{_span(scenario.battery_mah)} mAh"
    if energy.in_joules:
        battery = f"{_span(scenario.battery_mah * energy.joules_per_mah)} J, or {battery}"
    of_mote = asdict(energy).keys() - asdict(Energy()).keys() if isinstance(energy, MoteEnergy) else ()
    currents = {key: value for key, value in facts["energy"].items() if key not in of_mote}
    has_radius = isinstance(getattr(sensing, "in_the_open", sensing), SensingDiscs)
    lines = {label: template.format(**facts) for label, template in templates.items()} | {
        "Sensor ids": ", ".join(ids if len(ids) <= 4 else (*ids[:2], "...", ids[-1])),
        "Sensing": "" if type(sensing) is SensingDiscs else facts["sensing_model"],
        "Sensing radius": f"{_span(scenario.sensing_radius)} m" if has_radius else "",
        "Battery": battery,
        "Mote": _mote(scenario),
        "Reports": f"every {scenario.report_interval_s:g} s" if scenario.report_interval_s else "",
        "Energy": ", ".join(key if value is True else f"{key} {value:.4g}" for key, value in currents.items()),
    }
    return {label: text for label, text in lines.items() if text}


def _mote(scenario: "Scenario") -> str:
    from wsnsim.model.mote_energy import MoteEnergy
    from wsnsim.report.text.durations import duration

    if not isinstance(mote := scenario.energy, MoteEnergy):
        return ""
    listens = f"checks the channel every {mote.check_interval_ms:g} ms" if mote.check_interval_ms else "listens always"
    idle_hours = scenario.battery_mah.max() / mote.maintenance_ma if mote.maintenance_ma else 0
    return f"{mote.profile}, {listens}" + (f"; one left active lasts at most {duration(idle_hours)}" * bool(idle_hours))


def _span(values: "FloatArray | IntArray") -> str:
    low, high = values.min(), values.max()
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"
