"""How long `--help` takes, and how long each picture of a large run takes to draw and save.

python benchmarks/plotting.py [SCENARIO ...]
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import wsnsim
from wsnsim.report.html.run_page import write_report
from wsnsim.report.plots import figures
from wsnsim.report.plots.style import save_figure
from wsnsim.running.baseline import all_on_baseline

HELP_RUNS = 9
SINKS = ", ".join(f"{{ x = {x}, y = {y} }}" for x in range(5, 100, 10) for y in range(5, 100, 10))
CASES = {
    "10,000 sensors": f"sinks = [{SINKS}]\nfield = {{ width = 100, height = 100 }}\nsensors.count = 10000",
    "2 million points": "field = { width = 1600, height = 1250 }\n"
    "sensors = { count = 400, sensing_radius = 70, radio_radius = 250, battery_mah = 9000 }",
    "3,000 periods": "periods = 3000\nperiod_hours = 0.003\nfield = { width = 10, height = 10 }\nsensors.count = 100",
}


def help_seconds(*words: str) -> float:
    """The median wall time of a new process."""
    times = []
    for _ in range(HELP_RUNS):
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "wsnsim", *words, "--help"], capture_output=True, check=True)
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def cost(write: Callable[[Path], None], path: Path) -> str:
    started = time.process_time()
    write(path)
    return f"{time.process_time() - started:.1f} s, {path.stat().st_size / 1e6:.2f} MB"


def picture_costs(run: wsnsim.Run, folder: Path) -> Iterator[str]:
    outcome = run

    def save(name: str, path: Path) -> None:
        baseline = [all_on_baseline(outcome)] if name == "coverage" else []
        save_figure(getattr(figures, f"{name}_figure")(outcome, *baseline), path)

    for name in ("coverage", "lifetime", "network", "schedule"):
        yield cost(partial(save, name), folder / f"{name}.png")
    pictures = {file.stem: file.read_bytes() for file in folder.glob("*.png")}
    yield cost(lambda path: write_report(path, outcome, pictures), folder / "report.html")


def main() -> None:
    print(f"| Command | Median of {HELP_RUNS} |\n|---|---|")
    print(f"| `wsnsim --help` | {help_seconds():.2f} s |\n| `wsnsim run --help` | {help_seconds('run'):.2f} s |")
    print("\n| Run | coverage.png | lifetime.png | network.png | schedule.png | report.html |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        sources = {Path(source).stem: source for source in sys.argv[1:]}
        for name, text in CASES.items() if not sources else ():
            sources[name] = str(Path(scratch, f"{name}.toml"))
            Path(sources[name]).write_text(text)
        for name, source in sources.items():
            print(f"| {name} | {' | '.join(picture_costs(wsnsim.run(source, 'peas'), Path(scratch)))} |", flush=True)


if __name__ == "__main__":
    main()
