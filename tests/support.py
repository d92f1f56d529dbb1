"""Helpers that tests share."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import wsnsim

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the outside data is not beside this checkout")
QUICK = {
    "all-on": {},
    "direct": {},
    "leach": {},
    "mte": {},
    "peas": {},
    "random-sleep": {},
    "redundancy": {},
    "greedy": {},
    "ea": {"population": 6, "generations": 4},
    "grasp-h": {"gmax": 3},
    "grasp-r": {"iterations": 5},
    "colgen": {"patience": 1},
    "ilp": {"start": "greedy"},
}
"""Every installed planner and strategy, with parameters that make it quick."""


def write_scenario(folder, sensors, *, sinks=((0, 0),), width=6, height=1, settings=None):
    """Write a plain scenario. `sensors` maps ids to (x, y); `settings` maps dotted keys to values."""
    rows = "".join(f"{name},{float(x)!r},{float(y)!r}\n" for name, (x, y) in sensors.items())
    (folder / "nodes.csv").write_text("id,x,y\n" + rows)
    keys = {"field.width": width, "field.height": height, "sensors.file": "nodes.csv"} | (settings or {})
    lines = ["sinks = [" + ", ".join(f"{{ x = {float(x)}, y = {float(y)} }}" for x, y in sinks) + "]"]
    lines += [f"{key} = {json.dumps(value)}" for key, value in keys.items()]
    path = folder / "scenario.toml"
    path.write_text("\n".join(lines) + "\n")
    return path


def chain(folder, **settings):
    """The worked example of the model: b -> a -> sink1."""
    return wsnsim.load_scenario(write_scenario(folder, {"a": (2, 0), "b": (3, 0)}, settings=settings))


def command(*arguments, cwd=None):
    """Run the command line in a process of its own."""
    words = [sys.executable, "-m", "wsnsim", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, cwd=cwd, check=False)


def page_text(path):
    """The source of a report without its pictures and packed arrays, in whose base64 any short word may turn up."""
    page = path.read_text(encoding="utf-8")
    page = re.sub(r"(?<=;base64,)[A-Za-z0-9+/=]+", "", page)
    return re.sub(r'(?<="arrays":)\s*\{.*?\}', "{}", page)


def outside_check(scenario_path, plan_path=None):
    """The figures of the independent checker."""
    words = [sys.executable, ROOT / "tests" / "check_plan.py", scenario_path, *([plan_path] if plan_path else [])]
    return json.loads(subprocess.run(words, capture_output=True, text=True, check=False).stdout)


def counts(scenario):
    """The figures that the independent checker gives of a scenario."""
    network = scenario.network
    return {
        "sensors": network.sensor_count,
        "sinks": len(scenario.sink_ids),
        "links": network.link_count,
        "demand_points": network.total_points,
        "coverable_points": network.coverable_points,
    }
