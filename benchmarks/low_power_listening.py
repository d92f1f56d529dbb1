"""Compares the two engines on the duty-cycled farm, from light load to a crowded channel.

python benchmarks/low_power_listening.py
"""

from markdown_table import print_table

import wsnsim

REPORTS = 200
"""How many reports each active sensor makes in a run."""
CASES = (
    ("micaz", 125, 600),
    ("micaz", 1000, 600),
    ("telosb", 125, 600),
    ("nrf52840", 125, 600),
    ("cc2650", 125, 600),
    ("micaz", 125, 60),
    ("micaz", 125, 10),
    ("micaz", 1000, 60),
)
"""The profile, the check interval in ms, and the seconds between reports."""


def compare(profile: str, check_ms: float, interval_s: float) -> dict[str, str]:
    """One row of the table: how much more charge the packet engine draws than the flow engine, and what arrives."""
    keys = {"energy.profile": profile, "mac.check_interval_ms": check_ms, "traffic.interval_s": interval_s}
    scenario = wsnsim.load_scenario("farm", keys | {"periods": 1, "period_hours": REPORTS * interval_s / 3600})
    plan = wsnsim.plan(scenario, planner="redundancy").plan
    flow = wsnsim.simulate(scenario, plan)
    packet = wsnsim.simulate(scenario, plan, engine="packet")
    assert packet.packets is not None
    flow_mah = scenario.battery_mah - flow.residual_mah[-1]
    packet_mah = scenario.battery_mah - packet.residual_mah[-1]
    worst_gap = max(packet_mah / flow_mah - 1, key=abs)
    return {
        "Profile": profile,
        "Check (ms)": f"{check_ms:g}",
        "Report (s)": f"{interval_s:g}",
        "All sensors": f"{100 * (packet.energy_mah / flow.energy_mah - 1):+.1f} %",
        "Worst sensor": f"{100 * worst_gap:+.1f} %",
        "Delivered": f"{100 * (packet.packets.delivery_ratio or 0):.1f} %",
        "Mean latency (ms)": f"{packet.packets.latency_ms['mean']:,.0f}",
    }


if __name__ == "__main__":
    rows = [compare(*case) for case in CASES]
    print_table(list(rows[0]), [list(row.values()) for row in rows])
