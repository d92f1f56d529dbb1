"""Times `load_scenario` on large input, and the refusal of input past the limits. Prints two Markdown tables.

Each case runs in a new process, so its time includes starting Python and importing the libraries.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROWS = 100_000
LOAD = "import sys, wsnsim; scenario = wsnsim.load_scenario(sys.argv[1])"
LARGE_FILES = {
    "plain.csv": "CSV",
    "european.csv": "CSV in UTF-16 with decimal commas",
    "spaces.txt": "text",
    "degrees.csv": "CSV in degrees",
    "records.json": "JSON",
    "points.geojson": "GeoJSON",
    "book.xlsx": "xlsx",
}
INSPECT = ["-m", "wsnsim", "inspect"]
Case = tuple[str, list[str]]
"""A label, and the arguments for Python."""


class Measurement(NamedTuple):
    exit_status: int
    seconds: float
    cpu_seconds: float
    peak_mib: float


def measure(arguments: list[str], folder: Path) -> Measurement:
    """Run a Python process in the folder, and measure it."""
    start = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, *arguments], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    seconds = time.perf_counter() - start
    return Measurement(child.returncode, seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def write_large_files(folder: Path) -> None:
    """Write the same random positions in each format."""
    import numpy as np
    import openpyxl

    positions = np.random.default_rng(1).uniform(0, 300, (ROWS, 2)).round(3).tolist()
    rows = [(f"n{index}", x, y) for index, (x, y) in enumerate(positions)]
    lonlat = [(name, 8 + x / 1e5, 47 + y / 1e5) for name, x, y in rows]
    table = "id,x,y\n" + "".join(f"{name},{x},{y}\n" for name, x, y in rows)
    (folder / "plain.csv").write_text(table)
    (folder / "european.csv").write_text(table.replace(",", ";").replace(".", ","), encoding="utf-16")
    (folder / "spaces.txt").write_text(table.replace(",", " "))
    (folder / "degrees.csv").write_text("id,lon,lat\n" + "".join(f"{n},{x:.8f},{y:.8f}\n" for n, x, y in lonlat))
    (folder / "records.json").write_text(json.dumps([{"id": name, "x": x, "y": y} for name, x, y in rows]))
    features = [
        {"type": "Feature", "properties": {"id": name}, "geometry": {"type": "Point", "coordinates": [x, y]}}
        for name, x, y in lonlat
    ]
    (folder / "points.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [("id", "x", "y"), *rows]:
        sheet.append(row)
    book.save(folder / "book.xlsx")


def write_files_past_the_limits(folder: Path) -> None:
    row = "1.5,2.5\n"
    (folder / "rows.csv").write_text("x,y\n" + row * 3_000_000)
    (folder / "targets.csv").write_text("x,y\n" + row * 10_000_000)
    (folder / "deep.json").write_text("[" * 1_000_000 + "]" * 1_000_000)
    (folder / "long.json").write_text('{"format": 1, "periods": [' + "{}," * 3_000_000 + "{}]}")
    with (folder / "huge.csv").open("wb") as file:
        file.truncate(2**31)


def settings(*assignments: str) -> list[str]:
    return [word for assignment in assignments for word in ("--set", assignment)]


def square(side: int) -> list[str]:
    return settings(f"field.width={side}", f"field.height={side}")


def loads() -> Iterator[Case]:
    yield "Imports alone", ["-c", "import wsnsim.io.scenario_file"]
    for name, kind in LARGE_FILES.items():
        yield f"Load {ROWS:,} rows, {kind}", ["-c", LOAD, name]
    yield f"`inspect`, {ROWS:,} rows of CSV", [*INSPECT, "plain.csv"]
    crowd = [*settings(f"sensors.count={ROWS}"), "--sensing-radius", "10", "--radio-radius", "15"]
    yield f"`inspect`, {ROWS:,} sensors and 2 million points", [*INSPECT, "40x4", *square(1415), *crowd]


def refusals() -> Iterator[Case]:
    crowd = settings(f"sensors.count={ROWS}")
    yield "A billion random sensors", [*INSPECT, "40x4", *settings("sensors.count=1000000000")]
    yield "3 million rows of sensors", [*INSPECT, "rows.csv"]
    yield "10 million rows of demand points", [*INSPECT, "40x4", *settings("demand.file=targets.csv")]
    yield "A grid of 10 billion points", [*INSPECT, "40x4", *square(100_000)]
    yield "5 billion links", [*INSPECT, "40x4", *crowd, "--radio-radius", "100"]
    yield "Links just past the limit", [*INSPECT, "40x4", *crowd, *square(300), "--radio-radius", "7.8"]
    yield "200 billion coverage pairs", [*INSPECT, "40x4", *crowd, *square(1415), "--sensing-radius", "5000"]
    yield "Coverage pairs just past the limit", [*INSPECT, "40x4", *crowd, *square(1415), "--sensing-radius", "13"]
    yield "A billion sensor-periods", [*INSPECT, "plain.csv", "--periods", "10000"]
    yield "A plan of 3 million periods", ["-m", "wsnsim", "simulate", "40x4", "long.json"]
    yield "A file of 2 GiB", [*INSPECT, "huge.csv"]
    yield "JSON a million levels deep", [*INSPECT, "deep.json"]


def print_table(title: str, cases: Iterator[Case], folder: Path) -> None:
    print(f"| {title} | Exit status | Seconds | CPU seconds | Peak MiB |")
    print("|---|---:|---:|---:|---:|")
    for label, arguments in cases:
        status, seconds, cpu_seconds, peak_mib = measure(arguments, folder)
        print(f"| {label} | {status} | {seconds:.2f} | {cpu_seconds:.2f} | {peak_mib:.0f} |", flush=True)
    print()


def main() -> None:
    if len(sys.argv) > 1:
        folder = Path(sys.argv[1])
        write_large_files(folder)
        write_files_past_the_limits(folder)
        return
    with tempfile.TemporaryDirectory() as name:
        # A child's peak memory starts from its parent's, so another process writes the files.
        subprocess.run([sys.executable, __file__, name], check=True)
        print_table("Input", loads(), Path(name))
        print_table("Refusal", refusals(), Path(name))


if __name__ == "__main__":
    main()
