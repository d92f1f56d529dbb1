"""What compiling costs each planner's first run, and what loading costs the next.

python benchmarks/first_run.py
"""

import json
import os
import subprocess
import sys
import tempfile

from markdown_table import header, row


def setup_seconds(planner: str, cache: str) -> float:
    """Plan in a new process with this folder as the kernel cache, and return its time for compiling or loading."""
    command = [sys.executable, "-m", "wsnsim", "plan", "40x4"]
    options = ["--planner", planner, "--json", "--out", f"{cache}/p.json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    done = subprocess.run(command + options, env=environment, capture_output=True, check=True)
    return float(json.loads(done.stdout)["setup_seconds"])


def main() -> None:
    header(["Planner", "First run (s)", "Later runs (s)"])
    for planner in ("colgen", "ea", "grasp-r", "greedy"):
        with tempfile.TemporaryDirectory() as cache:
            first = setup_seconds(planner, cache)
            later = setup_seconds(planner, cache)
        row(planner, f"{first:.1f}", f"{later:.1f}")


if __name__ == "__main__":
    main()
