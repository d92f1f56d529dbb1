"""The packet engine beside ns-3's unchanged IEEE 802.15.4 model, on the same networks, routes and packet times.

Needs g++ and ns-3.37 (Debian 12: `apt install g++ libns3-dev`). Where the folder `shared` lies beside the checkout, the
Intel lab's cases are added, and a second table compares with stored results of an ns-3 whose receiver was corrected.
Targets for that table: delivery within 1.5 points on all cases but chain-50ms, and latency within 3 % at light load.
"""

import argparse
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from markdown_table import print_table
from planner_support import OUTSIDE, read_rows
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist
from simulator_support import Point, square_site

import wsnsim
from wsnsim.simulation.packet.channel import SENSITIVITY
from wsnsim.simulation.packet.forwarding import FRAME_BYTES
from wsnsim.simulation.packet.log import Packet, PacketLog, Round
from wsnsim.simulation.packet.mac import QUEUE_LENGTH

SOURCE = Path(__file__).with_name("ns3_network.cc")
MODULES = ("lr-wpan", "spectrum", "propagation", "mobility", "network", "core")
STORED = OUTSIDE / "benchmarks" / "ns-3"

LAYOUTS: dict[str, tuple[Point, list[Point]]] = {
    "link": ((1, 1), [(11, 1)]),
    "hidden": ((15, 1), [(1, 1), (29, 1)]),
    "star": ((6, 6), [(6 + 5 * math.cos(k * math.tau / 10), 6 + 5 * math.sin(k * math.tau / 10)) for k in range(10)]),
    "chain": ((1, 1), [(11 + 10 * k, 1) for k in range(6)]),
    "grid": ((50, 50), [(5 + 10 * i, 5 + 10 * j) for j in range(10) for i in range(10)]),
}
"""The sink and the sensors."""
LOADS = {
    "link-1s": (100, 11, 10),
    "link-2ms": (1, 11, 5000),
    "hidden-100ms": (200, 10 / 9, 10),
    "hidden-20ms": (100, 4 / 9, 20),
    "star-1s": (50, 11, 10),
    "star-100ms": (50, 10 / 9, 10),
    "star-20ms": (10, 10 / 9, 50),
    "chain-1s": (30, 11, 10),
    "chain-100ms": (30, 10 / 9, 10),
    "chain-50ms": (15, 10 / 9, 20),
    "grid-10s": (20, 11, 1),
    "grid-1s": (2, 11, 10),
}
"""Periods, their seconds, and packets per period. Less the quiet end, they give the interval in the name."""


class Case(NamedTuple):
    name: str
    scenario: wsnsim.Scenario
    plan: wsnsim.Plan


class Figures(NamedTuple):
    delivered_percent: float
    latency_ms: float
    retries_per_hop: float
    cpu_seconds: float


def shortest_routes(scenario: wsnsim.Scenario) -> wsnsim.Plan:
    """The plan in which every sensor takes its shortest route in metres. Ties go to the first parent listed.

    No planner is used, so that none can change the cases.
    """
    metres = cdist(scenario.node_xy, scenario.node_xy)
    metres[(metres == 0) | (metres > scenario.radio.radius)] = np.inf
    to_sink = shortest_path(metres, indices=len(metres) - 1)
    parents = (metres + to_sink).round(6).argmin(axis=1)
    routes = {sensor: scenario.node_ids[parents[number]] for number, sensor in enumerate(scenario.sensor_ids)}
    return wsnsim.Plan.from_routes(scenario, [routes] * scenario.periods)


def cases() -> Iterator[Case]:
    """Each of `LOADS` on its layout, and then the Intel lab's cases if they are there."""
    for name, (periods, seconds, packets) in LOADS.items():
        layout = name.partition("-")[0]
        settings: dict[str, object] = {
            "periods": periods,
            "period_hours": seconds / 3600,
            "demand.spacing": 10.0,
            "sensors.radio_radius": 15.0,
            "sensors.sensing_radius": 10.0,
            "sensors.battery_mah": 2000.0,
            "traffic.packets_per_period": packets,
        }
        if layout == "star":  # At full power, all hear each other.
            settings["radio.levels"] = [{"dbm": 0, "ma": 17.4}]
        sink, sensors = LAYOUTS[layout]
        scenario = square_site(sensors, [sink], 100.0, settings)
        yield Case(name, scenario, shortest_routes(scenario))
    for path in sorted(STORED.glob("intel-*.toml"), reverse=True):
        scenario = wsnsim.load_scenario(path)
        yield Case(path.stem, scenario, wsnsim.load_plan(path.with_suffix(".plan.json"), scenario))


def build_ns3(folder: str) -> Path:
    """Compile the ns-3 program into a folder, and return its path."""
    program = Path(folder, SOURCE.stem)
    try:
        command = ["g++", "-O2", "-std=c++17", str(SOURCE), "-o", str(program)]
        subprocess.run(command + [f"-lns3-{module}" for module in MODULES], check=True)
    except (OSError, subprocess.CalledProcessError):
        sys.exit(f"{SOURCE.name} could not be built. It needs g++ and ns-3.37: apt install g++ libns3-dev")
    return program


def run_wsnsim(case: Case, seed: int) -> tuple[Figures, list[tuple[float, int]]]:
    """Run the packet engine. Returns its figures, and the second at which each packet was made with its source."""
    made = []
    make = PacketLog.make

    def note(log: PacketLog, source: int, now: float, within: Round) -> Packet:
        made.append((now * 3600, source))
        return make(log, source, now, within)

    with patch.object(PacketLog, "make", note):
        started = time.process_time()
        packets = wsnsim.simulate(case.scenario, case.plan, engine="packet", seed=seed).packets
        cpu = time.process_time() - started
    assert packets is not None
    delivered_percent = 100 * packets.delivered.sum() / len(made)
    latency_ms = packets.latency_ms["mean"] or math.nan
    retries_per_hop = packets.retries.sum() / packets.hops.sum()
    return Figures(delivered_percent, latency_ms, retries_per_hop, cpu), made


def run_ns3(program: Path, case: Case, seed: int, made: Sequence[tuple[float, int]]) -> Figures:
    """Run ns-3 with the packets that wsnsim `made`."""
    text = ns3_input(case, seed, made)
    output = subprocess.run([program], input=text, stdout=subprocess.PIPE, text=True, check=True).stdout
    delivered, total_latency, hops, retries, cpu = map(float, output.split())
    return Figures(100 * delivered / len(made), 1000 * total_latency / delivered, retries / hops, cpu)


def ns3_input(case: Case, seed: int, made: Sequence[tuple[float, int]]) -> str:
    """What the ns-3 program reads: a line of settings, a line for each node, and a line for each packet."""
    scenario = case.scenario
    radio = scenario.radio
    xy = scenario.node_xy
    assert case.plan.active.all() and (case.plan.parents == case.plan.parents[0]).all(), "the routes must be fixed"
    parents = np.append(case.plan.parents[0], [-1] * len(scenario.sink_ids))
    metres_to_parent = np.hypot(*(xy - xy[parents]).T)
    ranges = radio.level_range[radio.level_for(metres_to_parent)]
    seconds = case.plan.periods * scenario.period_hours * 3600
    noise_below_db = 10 * math.log10(SENSITIVITY)
    setup = (seed, seconds, radio.path_loss_exponent, noise_below_db, FRAME_BYTES, QUEUE_LENGTH, len(xy))
    nodes = zip(*xy.T, parents, ranges, strict=True)
    lines = (setup, *nodes, *made)
    return "\n".join(" ".join(map(str, line)) for line in lines)


def mean_figures(program: Path, case: Case, seeds: int) -> tuple[Figures, Figures]:
    """The figures of wsnsim and of ns-3, as means over so many seeds."""
    runs = []
    for seed in range(seeds):
        ours, made = run_wsnsim(case, seed)
        runs.append((ours, run_ns3(program, case, seed, made)))
    our_means, their_means = np.mean(runs, axis=0)
    return Figures(*our_means), Figures(*their_means)


def side_by_side(ours: Figures, theirs: Figures) -> tuple[str, str, str]:
    return (
        f"{ours.delivered_percent:.2f} / {theirs.delivered_percent:.2f}",
        f"{ours.latency_ms:.2f} / {theirs.latency_ms:.2f}",
        f"{ours.retries_per_hop:.3f} / {theirs.retries_per_hop:.3f}",
    )


def beside_stock(seeds: int, measured: dict[str, Figures]) -> Iterator[tuple[str, ...]]:
    """A row for each case, beside the unchanged ns-3. `measured` gets wsnsim's figures."""
    with tempfile.TemporaryDirectory() as folder:
        program = build_ns3(folder)
        for case in cases():
            ours, theirs = mean_figures(program, case, seeds)
            measured[case.name] = ours
            yield case.name, *side_by_side(ours, theirs), f"{theirs.cpu_seconds / ours.cpu_seconds:.1f}"


def beside_corrected(measured: dict[str, Figures]) -> Iterator[tuple[str, ...]]:
    """A row for each measured case, beside the stored results of the corrected ns-3."""
    stored = {row["case"]: row for row in read_rows(STORED / "reference.csv") if row["variant"] == "corrected"}
    for name, ours in measured.items():
        delivery, latency, retries = (float(stored[name][key]) for key in ("delivery", "latency_ms", "retries_per_hop"))
        points = ours.delivered_percent - 100 * delivery
        percent = 100 * (ours.latency_ms / latency - 1)
        theirs = Figures(100 * delivery, latency, retries, math.nan)
        yield name, *side_by_side(ours, theirs), f"{points:+.2f}", f"{percent:+.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="runs of each case")
    seeds = parser.parse_args().seeds
    if seeds < 1:
        parser.error("--seeds must be at least 1")
    measured: dict[str, Figures] = {}
    titles = ("Case", "Delivered (%)", "Latency (ms)", "Retries per hop")
    print("wsnsim / ns-3\n")
    print_table((*titles, "ns-3's CPU time over wsnsim's"), beside_stock(seeds, measured))
    if STORED.is_dir():
        print("wsnsim / corrected ns-3\n")
        print_table((*titles, "Delivery gap (points)", "Latency gap (%)"), beside_corrected(measured))


if __name__ == "__main__":
    main()
