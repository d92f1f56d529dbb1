"""Random tiny scenarios that mix the models, in the plain files that check_plan.py reads."""

import json
import random
from itertools import permutations
from pathlib import Path

WIDTH, HEIGHT = 4, 3


def mixed_scenario(folder, seed, sensors=4, heavy_sleep=False) -> Path:
    """Write a scenario of three periods or fewer, whose batteries last for a few. The same seed gives the same one.

    With `heavy_sleep`, sleep costs a good share of what work does, and some batteries are weak, so sleepers run dry.
    """
    rng, folder = random.Random(seed), Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    ids = [f"s{number}" for number in range(1, sensors + 1)]
    sinks = [_place(rng) for _ in range(rng.choice([1, 1, 1, 2]))]
    keys = {
        "periods": rng.randint(1, 3),
        "period_hours": rng.choice([1.0, 1.0, 0.5]),
        "coverage_target": rng.choice([1.0, 1.0, 0.6]),
        "field.width": WIDTH,
        "field.height": HEIGHT,
        "sensors.file": "nodes.csv",
    }
    keys |= _sensing(rng, folder, ids)
    keys |= _links(rng, folder, ids + [f"sink{number}" for number in range(1, len(sinks) + 1)])
    if rng.random() < 0.5 and keys.keys() & {"sensors.sensing_radius", "sensors.radio_radius"}:
        keys["field.walls"] = [[_place(rng) for _ in range(rng.choice([2, 2, 3]))] for _ in range(rng.randint(1, 2))]
        if "sensors.radio_radius" in keys and rng.random() < 0.6:
            keys["radio.wall_loss_db"] = rng.choice([1.0, 3.0, 6.0])
    energy, period_mah = _energy(rng, keys)
    keys |= energy
    nodes = {"id": ids, **dict(zip("xy", zip(*(_place(rng) for _ in ids), strict=True), strict=True))}
    if "sensors.field_of_view" in keys:
        nodes["heading"] = [rng.randrange(0, 360, 45) for _ in ids]
    if rng.random() < 0.4:
        keys["sensors.battery_j"] = period_mah * rng.uniform(1, 4) * 3.6 * keys.get("energy.volts", 3)
    else:
        nodes["battery_mah"] = [period_mah * rng.uniform(0.8, 4) for _ in ids]
    if heavy_sleep:
        keys.pop("sensors.battery_j", None)
        keys |= _heavy_sleep(rng, keys, period_mah)
        nodes["battery_mah"] = [period_mah * rng.uniform(*rng.choice([(0.05, 1), (0.7, 2), (1, 4)])) for _ in ids]
    _write_table(folder / "nodes.csv", nodes, zip(*nodes.values(), strict=True))
    lines = ["sinks = [" + ", ".join(f"{{ x = {x}, y = {y} }}" for x, y in sinks) + "]"]
    path = folder / "scenario.toml"
    path.write_text("\n".join(lines + [f"{key} = {json.dumps(value)}" for key, value in keys.items()]) + "\n")
    return path


def _place(rng):
    """On a grid of half metres, so that nodes coincide, and lines graze walls and the edges of sectors."""
    return [rng.randint(0, 2 * WIDTH) / 2, rng.randint(0, 2 * HEIGHT) / 2]


def _write_table(path, header, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in [header, *rows]))


def _sensing(rng, folder, ids):
    rule = rng.choice(["discs", "discs", "sectors", "table", "at_sensors"])
    if rule == "at_sensors":
        return {"demand.at_sensors": True}
    keys, points = {}, [f"p{number}" for number in range(1, rng.randint(3, 6))]
    if rng.random() < 0.6:
        rows = [(name, *_place(rng), rng.choice([1, 1, 2, 3]), rng.randint(1, 5)) for name in points]
        _write_table(folder / "points.csv", ["id", "x", "y", "k", "w"], rows)
        keys["demand.file"] = "points.csv"
        keys |= {
            f"demand.columns.{key}": name for key, name in (("degree", "k"), ("weight", "w")) if rng.random() < 0.6
        }
    if "demand.columns.degree" not in keys and rng.random() < 0.4:
        keys["demand.degree"] = 2
    if rule == "table":
        pairs = [(sensor, point) for sensor in ids for point in points if rng.random() < 0.55]
        _write_table(folder / "senses.csv", ["sensor", "point"], pairs or [(ids[0], points[0])])
        return keys | {"sensors.sensing_table": "senses.csv"}
    if rule == "sectors":
        keys["sensors.field_of_view"] = rng.choice([90, 180, 270])
    return keys | {"sensors.sensing_radius": rng.choice([1.5, 2.5, 3.5])}


def _links(rng, folder, nodes):
    rule = rng.choice(["discs", "discs", "discs", "table", "none"])
    if rule == "none":
        return {"radio.routing": False}
    if rule == "discs":
        return {"sensors.radio_radius": rng.choice([2.0, 2.5, 3.5])}
    rows = [(*pair, rng.choice([0.2, 0.5, 0.8, 0.9, 1, 1, 1])) for pair in permutations(nodes, 2) if rng.random() < 0.9]
    _write_table(folder / "links.csv", ["from", "to", "delivery"], rows)
    return {"radio.link_table": "links.csv", "radio.least_delivery": rng.choice([0.3, 0.5, 0.6])}


def _energy(rng, keys):
    """The keys, and roughly what a period awake costs in mAh."""
    routing = keys.get("radio.routing", True)
    energy = {"energy.aggregation": routing and rng.random() < 0.4}
    if rng.random() < 0.2:
        energy["energy.volts"] = 2.5
    if rng.random() < 0.65:
        energy |= {"energy.activation_mah": rng.choice([0, 10]), "energy.sleep_ma": rng.choice([0, 0, 2])}
        return energy, 55 * keys["period_hours"] + energy["energy.activation_mah"]
    packets = rng.choice([1, 3])
    energy |= {"energy.profile": "first-order", "traffic.packets_per_period": packets}
    if routing:  # Amplifiers so weak that a few metres matter, with the crossover at 2 m.
        energy |= {"energy.free_space_pj": 8000, "energy.multipath_pj": 2000}
    if not routing or rng.random() < 0.3:
        energy |= {
            "energy.maintenance_ma": 3e-5,
            "energy.activation_mah": 1e-5,
            "energy.sleep_ma": rng.choice([0, 2e-6]),
        }
    return energy, 6e-5 * packets


def _heavy_sleep(rng, keys, period_mah):
    """Now and then, sleep even costs more than work."""
    share_of_work = rng.choice([0.1, 0.2, 0.3, 0.3, 0.5, 0.8])
    return {"periods": rng.choice([2, 3, 3]), "energy.sleep_ma": share_of_work * period_mah / keys["period_hours"]}
