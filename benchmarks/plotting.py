"""How long `--help` takes, and how long each picture of a large run takes to draw and save.

python benchmarks/plotting.py [SCENARIO ...]
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from markdown_table import header, row
from matplotlib.figure import Figure

import wsnsim
from wsnsim.report.html.run_page import write_report
from wsnsim.report.plots import figures
from wsnsim.report.plots.style import save_figure
from wsnsim.running.baseline import all_on_baseline

HELP_RUNS = 9
SINK_PLACES = range(5, 100, 10)
SINKS = ", ".join(f"{{ x = {x}, y = {y} }}" for x in SINK_PLACES for y in SINK_PLACES)
CASES = {
    "10,000 sensors": f"sinks = [{SINKS}]\nfield = {{ width = 100, height = 100 }}\nsensors.count = 10000",
    "2 million points": "field = { width = 1600, height = 1250 }\n"
    "sensors = { count = 400, sensing_radius = 70, radio_radius = 250, battery_mah = 9000 }",
    "3,000 periods": "periods = 3000\nperiod_hours = 0.003\nfield = { width = 10, height = 10 }\nsensors.count = 100",
}


def help_seconds(*words: str) -> float:
    """The median wall time of a new process that shows a command's help."""
    times = []
    for _ in range(HELP_RUNS):
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "wsnsim", *words, "--help"], capture_output=True, check=True)
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def cost(write: Callable[[Path], None], path: Path) -> str:
    """The CPU time that it takes to write a file, and the file's size."""
    started = time.process_time()
    write(path)
    seconds = time.process_time() - started
    megabytes = path.stat().st_size / 1e6
    return f"{seconds:.1f} s, {megabytes:.2f} MB"


def coverage_with_baseline(run: wsnsim.Run) -> Figure:
    return figures.coverage_figure(run, all_on_baseline(run))


def draw_and_save(draw: Callable[[wsnsim.Run], Figure], run: wsnsim.Run, path: Path) -> None:
    save_figure(draw(run), path)


def picture_costs(run: wsnsim.Run, folder: Path) -> list[str]:
    """The cost of each of four figures, and then of the report that holds them."""
    drawers: dict[str, Callable[[wsnsim.Run], Figure]] = {
        "coverage": coverage_with_baseline,
        "lifetime": figures.lifetime_figure,
        "network": figures.network_figure,
        "schedule": figures.schedule_figure,
    }
    costs = []
    for name, draw in drawers.items():
        costs.append(cost(partial(draw_and_save, draw, run), folder / f"{name}.png"))
    pictures = {file.stem: file.read_bytes() for file in folder.glob("*.png")}
    costs.append(cost(lambda path: write_report(path, run, pictures), folder / "report.html"))
    return costs


def scenario_sources(folder: Path) -> dict[str, str]:
    """The scenarios on the command line, by name. Without any, those of CASES are written to the folder."""
    if sys.argv[1:]:
        return {Path(source).stem: source for source in sys.argv[1:]}
    sources = {}
    for name, text in CASES.items():
        file = folder / f"{name}.toml"
        file.write_text(text)
        sources[name] = str(file)
    return sources


def main() -> None:
    header(["Command", f"Median of {HELP_RUNS}"])
    row("`wsnsim --help`", f"{help_seconds():.2f} s")
    row("`wsnsim run --help`", f"{help_seconds('run'):.2f} s")
    print()
    header(["Run", "coverage.png", "lifetime.png", "network.png", "schedule.png", "report.html"])
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, source in scenario_sources(folder).items():
            costs = picture_costs(wsnsim.run(source, "peas"), folder)
            row(name, *costs)


if __name__ == "__main__":
    main()
