"""The packet engine on a 10 × 10 grid, beside the flow engine and wsnsimpy's CSMA node; its memory; shadowing.

Targets: 98 % delivered, charge within 10 % of the flow engine's, 25 bare SimPy timeouts per hop, and memory that does
not grow with the packets. The side-by-side row needs `pip install wsnsimpy`.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from statistics import fmean
from typing import Any

from markdown_table import print_table
from simulator_support import peak_mib, seconds_and_timeouts, square_site

import wsnsim

RANGE = 15.0
INTERVAL_SECONDS = 10
RIVAL_SECONDS = 300
"""wsnsimpy simulates a twelfth of the hour, at the same rate of packets."""
RIVAL_PAYLOAD_BITS = 40 * 8
"""With its two headers of 8 bytes, as long on the air as our frame of 56."""
SHADOWING_SEEDS = 20
"""Each draws the links' shadowing anew. One broken link near the sink cuts off a quarter of the grid."""


def grid(hours: float = 1.0) -> tuple[wsnsim.Scenario, wsnsim.Plan]:
    """All sensors on, 10 m apart, each sending to a central sink every 10 s."""
    settings = {
        "periods": 1,
        "period_hours": hours,
        "demand.spacing": 10.0,
        "sensors.radio_radius": RANGE,
        "sensors.sensing_radius": 10.0,
        "sensors.battery_mah": 100_000.0,
        "traffic.packets_per_period": round(3600 * hours / INTERVAL_SECONDS),
    }
    sensors = [(10.0 * i + 5, 10.0 * j + 5) for i in range(10) for j in range(10)]
    scenario = square_site(sensors, [(50.0, 50.0)], 100.0, settings)
    return scenario, wsnsim.plan(scenario, "all-on").plan


def run_wsnsimpy(scenario: wsnsim.Scenario, plan: wsnsim.Plan, counts: dict[str, int]) -> None:
    """Run wsnsimpy on the same network and traffic. `counts` gets the packets sent and delivered, and hops."""
    rival: Any = import_module("wsnsimpy.wsnsimpy")
    simulator = rival.Simulator(until=RIVAL_SECONDS, timescale=0)
    parents = plan.parents[0].tolist()
    seen: set[tuple[int, tuple[int, float]]] = set()
    counts.update(sent=0, delivered=0, hops=0)

    def source(node: Any) -> Generator[object, None, None]:
        yield node.timeout(simulator.random.random() * INTERVAL_SECONDS)
        while True:
            counts["sent"] += 1
            node.send(parents[node.id], (node.id, node.now), nbits=RIVAL_PAYLOAD_BITS)
            yield node.timeout(INTERVAL_SECONDS)

    def receive(node: Any, _sender: int, packet: tuple[int, float], **_: object) -> Generator[object, None, None]:
        if (node.id, packet) not in seen:  # Its MAC does not filter duplicates.
            seen.add((node.id, packet))
            counts["hops"] += 1
            if node.id < len(parents):
                yield node.timeout(0.001)  # Or it would send over its own acknowledgement.
                node.send(parents[node.id], packet, nbits=RIVAL_PAYLOAD_BITS)
            else:
                counts["delivered"] += 1

    for position in scenario.node_xy.tolist():
        node = simulator.add_node(rival.LayeredNode, position)
        node.tx_range = RANGE
        node.on_receive = partial(receive, node)
        if node.id < len(parents):
            simulator.env.process(source(node))
    simulator.run()


def speed_row(name: str, sent: int, delivered: int, hops: int, timing: tuple[float, float]) -> tuple[object, ...]:
    seconds, timeouts = timing
    return name, f"{sent:,}", f"{100 * delivered / sent:.2f}", f"{hops / seconds:,.0f}", f"{timeouts / hops:.1f}"


def speed(scenario: wsnsim.Scenario, plan: wsnsim.Plan, result: wsnsim.Result) -> Iterator[tuple[object, ...]]:
    """A row for wsnsim, and one for wsnsimpy if it is installed."""
    packets = result.packets
    assert packets is not None
    timing = seconds_and_timeouts(partial(wsnsim.simulate, scenario, plan, engine="packet"), repeats=3)
    yield speed_row("wsnsim", packets.sent.sum(), packets.delivered.sum(), packets.hops.sum(), timing)
    if find_spec("wsnsimpy"):
        counts: dict[str, int] = {}
        timing = seconds_and_timeouts(partial(run_wsnsimpy, scenario, plan, counts), repeats=2)
        yield speed_row("wsnsimpy", counts["sent"], counts["delivered"], counts["hops"], timing)


def memory() -> Iterator[tuple[object, ...]]:
    """The peak memory of a short run, and of one with ten times the packets."""
    for hours in (0.05, 0.5):
        scenario, plan = grid(hours)
        peak = peak_mib(partial(wsnsim.simulate, scenario, plan, engine="packet"))
        yield f"{len(scenario.sensor_ids) * scenario.packets_per_period:,}", f"{peak:.2f}"


def shadowing() -> Iterator[tuple[object, ...]]:
    """A row for each strength of shadowing, with the mean percentage delivered at each link margin."""
    scenario, plan = grid(hours=0.01)

    def delivered(shadowing_db: float, margin_db: float, seed: int) -> float:
        radio = replace(scenario.radio, shadowing_db=shadowing_db, link_margin_db=margin_db)
        packets = wsnsim.simulate(replace(scenario, radio=radio), plan, engine="packet", seed=seed).packets
        assert packets is not None
        return 100 * (packets.delivery_ratio or 0)

    def mean_delivered(shadowing_db: float, margin_db: float) -> float:
        return fmean(delivered(shadowing_db, margin_db, seed) for seed in range(SHADOWING_SEEDS))

    for shadowing_db in (4, 8):
        means = [mean_delivered(shadowing_db, margin_db) for margin_db in (0, 5, 10, 20)]
        yield shadowing_db, *(f"{mean:.1f}" for mean in means)


def main() -> None:
    scenario, plan = grid()
    by_packet = wsnsim.simulate(scenario, plan, engine="packet")
    by_flow = wsnsim.simulate(scenario, plan)
    header = ("Simulator", "Packets", "Delivered (%)", "Hops a second", "Timeouts per hop")
    print_table(header, speed(scenario, plan, by_packet))
    extra = 100 * (by_packet.energy_mah / by_flow.energy_mah - 1)
    charges = (f"{by_flow.energy_mah:,.1f}", f"{by_packet.energy_mah:,.1f}", f"{extra:+.2f}")
    print_table(("Flow engine (mAh)", "Packet engine (mAh)", "Difference (%)"), [charges])
    print_table(("Packets", "Peak memory (MiB)"), memory())
    print_table(("Shadowing (dB)", "Delivered (%), no margin", "5 dB", "10 dB", "20 dB"), shadowing())


if __name__ == "__main__":
    main()
