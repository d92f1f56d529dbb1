"""Draws the pictures of docs/results.md and docs/protocols.md from runs of the default scenario."""

from pathlib import Path

import wsnsim
from wsnsim.report.plots import figures
from wsnsim.report.plots.style import save_figure
from wsnsim.running.baseline import all_on_baseline

IMAGES = Path(__file__).parent.parent / "docs" / "images"


def main() -> None:
    outcome = wsnsim.run()
    print(outcome.verdict)
    save_figure(figures.coverage_figure(outcome, all_on_baseline(outcome)), IMAGES / "run-coverage.png", dpi=100)
    save_figure(figures.network_figure(outcome), IMAGES / "run-network.png", dpi=100)
    save_figure(figures.schedule_figure(outcome), IMAGES / "run-schedule.png", dpi=100)
    peas = wsnsim.run("default", "peas-protocol", objective="lifetime")
    save_figure(figures.protocol_figure(peas), IMAGES / "protocol.png", dpi=100)


if __name__ == "__main__":
    main()
