"""Measures PEAS's two published claims, and the processor time of 800 sensors to the end of their life.

The claims: its messages take under 1 % of the energy, and the lifetime grows linearly with the number of sensors.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from markdown_table import header, row

import wsnsim

COUNTS = (160, 320, 480, 640, 800)
PROBING_RANGE = 3.0
SCENARIO = """
period_hours = 0.25
coverage_target = 0.9
field = {{ width = 50, height = 50 }}
sensors = {{ count = {count}, seed = {layout}, sensing_radius = 10, radio_radius = 10, battery_mah = 42 }}
energy = {{ profile = "micaz" }}
mac = {{ check_interval_ms = 0 }}
traffic = {{ interval_s = 120 }}
"""


def measure(count: int, layout: int) -> tuple[float, ...]:
    """Lifetime in hours, control's share of the charge, control packets, data frames, and processor seconds."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "field.toml")
        path.write_text(SCENARIO.format(count=count, layout=layout))
        started = time.process_time()
        run = wsnsim.run(path, "peas-protocol", params={"probing_range": PROBING_RANGE}, objective="lifetime")
    result = run.result
    record = result.protocol
    assert record is not None
    return (
        result.lifetime_periods * result.scenario.period_hours,
        record.control_mah.sum() / result.energy_mah,
        record.control_packets.sum(),
        record.data_frames.sum(),
        time.process_time() - started,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--layouts", type=int, default=3)
    layouts = range(1, parser.parse_args().layouts + 1)
    header(["Sensors", "Lifetime (h)", "Control's share of the charge", "Control packets", "Data frames", "CPU (s)"])
    lifetimes = []
    for count in COUNTS:
        runs = [measure(count, layout) for layout in layouts]
        hours, share, messages, frames, seconds = np.mean(runs, axis=0)
        lifetimes.append(hours)
        row(count, f"{hours:.2f}", f"{100 * share:.3f} %", f"{messages:,.0f}", f"{frames:,.0f}", f"{seconds:.1f}")
    slope, offset = np.polyfit(COUNTS, lifetimes, 1)
    r_squared = np.corrcoef(COUNTS, lifetimes)[0, 1] ** 2
    print(f"\nLifetime = {100 * slope:.2f} h for each 100 sensors {offset:+.2f} h, with R² = {r_squared:.3f}.")


if __name__ == "__main__":
    main()
