"""Draws the pictures of docs/results.md and docs/protocols.md from runs of the default scenario."""

from pathlib import Path

import wsnsim
from wsnsim.report.plots import figures
from wsnsim.report.plots.style import save_figure
from wsnsim.running.baseline import all_on_baseline

IMAGES = Path(__file__).parent.parent / "docs" / "images"
DPI = 100


def main() -> None:
    run = wsnsim.run()
    print(run.verdict)
    save_figure(figures.coverage_figure(run, all_on_baseline(run)), IMAGES / "run-coverage.png", dpi=DPI)
    save_figure(figures.network_figure(run), IMAGES / "run-network.png", dpi=DPI)
    save_figure(figures.schedule_figure(run), IMAGES / "run-schedule.png", dpi=DPI)
    peas = wsnsim.run("default", "peas-protocol", objective="lifetime")
    save_figure(figures.protocol_figure(peas), IMAGES / "protocol.png", dpi=DPI)


if __name__ == "__main__":
    main()
