"""How much faster `wsnsim compare` is with two workers than with one, from the command's start to its end."""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

PROBE_GENERATIONS = 100
"""A short study with this many generations shows how long one generation takes."""


class TimedStudy(NamedTuple):
    seconds: float
    """The wall time of the whole command."""
    rows: list[dict[str, str]]
    """The rows of runs.csv."""

    @property
    def mean_run_seconds(self) -> float:
        return fmean(float(row["plan_seconds"]) for row in self.rows)

    @property
    def figures(self) -> list[tuple[str, str]]:
        return [(row["uncovered"], row["energy_mah"]) for row in self.rows]


def time_study(workers: int, seeds: int, generations: int) -> TimedStudy:
    """Run `ea` on 100x7 through the command line, in a new folder."""
    words = f"compare 100x7 --planners ea --param generations={generations} --seeds {seeds} --workers {workers}"
    with tempfile.TemporaryDirectory() as out:
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "wsnsim", *words.split(), "--out", out], check=True, capture_output=True)
        seconds = time.perf_counter() - started
        with Path(out, "runs.csv").open(newline="", encoding="utf-8") as file:
            return TimedStudy(seconds, list(csv.DictReader(file)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=40)
    parser.add_argument("--run-seconds", type=float, default=1.1, help="how long each run should take")
    options = parser.parse_args()
    # This also compiles the kernels, if need be.
    probe = time_study(workers=1, seeds=2, generations=PROBE_GENERATIONS)
    generations = max(1, round(PROBE_GENERATIONS * options.run_seconds / probe.mean_run_seconds))
    studies = {workers: time_study(workers, options.runs, generations) for workers in (1, 2)}
    serial = studies[1]
    print(f"ea on 100x7 with {generations} generations; start-up, figures and report included.\n")
    print("| Workers | Runs | Mean run (s) | Whole command (s) | Speed-up | Same results |")
    print("|---:|---:|---:|---:|---:|---|")
    for workers, study in studies.items():
        speed_up = serial.seconds / study.seconds
        same = "yes" if study.figures == serial.figures else "no"
        times = f"{study.mean_run_seconds:.2f} | {study.seconds:.1f}"
        print(f"| {workers} | {len(study.rows)} | {times} | {speed_up:.2f} | {same} |")


if __name__ == "__main__":
    main()
