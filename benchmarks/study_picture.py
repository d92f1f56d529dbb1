"""Draws the manual's pictures of studies.

python benchmarks/study_picture.py [demo] [study] [sweep] [tutorial]
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import wsnsim
from wsnsim.report.plots.style import new_figure, save_figure

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs" / "images"
FILE_BLOCK = re.compile(r'(?ms)^```\w+ title="(.+?)"\n(.*?)^```')
"""A code block that a page asks its reader to save: the file's name, and its content."""


def draw_from_page(page: Path, picture: str) -> None:
    """Follow a page as its reader would: save its files, and run its last `wsnsim compare`."""
    text = page.read_text(encoding="utf-8")
    commands = re.findall(r"(?m)^wsnsim compare .*", text)
    words = commands[-1].split()
    out = words[words.index("--out") + 1]
    with tempfile.TemporaryDirectory() as folder:
        for name, content in FILE_BLOCK.findall(text):
            Path(folder, name).write_text(content, encoding="utf-8")
        subprocess.run([sys.executable, "-m", *words], cwd=folder, check=True)
        shutil.copyfile(Path(folder, out, "coverage.png"), IMAGES / picture)


def draw_study() -> None:
    study = wsnsim.compare("default", ["all-on", "random-sleep", "peas", "greedy"], seeds=5)
    figure = new_figure(11, 4.3)
    study.plot_coverage(ax=figure.add_subplot(1, 2, 1))
    study.plot_lifetime(ax=figure.add_subplot(1, 2, 2))
    save_figure(figure, IMAGES / "study.png", dpi=100)


def draw_sweep() -> None:
    vary = {"sensors.count": [50, 75, 100, 125, 150], "coverage_target": [0.95]}
    planners = ["redundancy", "peas", "all-on"]
    with tempfile.TemporaryDirectory() as folder:
        wsnsim.compare("default", planners, vary=vary, topologies=10, seeds=1, objective="lifetime", out=folder)
        shutil.copyfile(Path(folder, "sweep.png"), IMAGES / "sweep.png")


if __name__ == "__main__":
    drawings: dict[str, Callable[[], None]] = {
        "demo": lambda: draw_from_page(ROOT / "README.md", "demo.png"),
        "study": draw_study,
        "sweep": draw_sweep,
        "tutorial": lambda: draw_from_page(ROOT / "docs" / "tutorial.md", "tutorial.png"),
    }
    for chosen in sys.argv[1:] or drawings:
        drawings[chosen]()
