"""The CPU time of `wsnsim.evaluate`, and of a step of the Gymnasium environment, at 100 sensors.

python benchmarks/evaluating.py
"""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from markdown_table import header, row

import wsnsim
from wsnsim.gym import DensityControl

TARGET_MS = 0.3
"""What evaluating one period should take at most."""
CANDIDATES = 100
EPISODES = 20
REPEATS = 5


def milliseconds(action: Callable[[Any], object], candidates: Sequence[Any]) -> float:
    """Return the CPU time for one candidate, as the mean of the quickest of a few passes over them all."""
    passes = []
    for _ in range(REPEATS):
        started = time.process_time()
        for candidate in candidates:
            action(candidate)
        passes.append(time.process_time() - started)
    return 1000 * min(passes) / len(candidates)


def main() -> None:
    scenario = wsnsim.load_scenario("100x7")
    draws = np.random.default_rng(0).random((CANDIDATES, scenario.periods, len(scenario.sensor_ids)))
    plans = [wsnsim.evaluate(scenario, mask).plan for mask in draws < 0.2]
    cases: dict[str, Sequence[Any]] = {
        "`Plan`": plans,
        "Matrix of parents": [plan.parents for plan in plans],
        "Routes by id": [plan.routes() for plan in plans],
        "Parents of one period": [plan.parents[0] for plan in plans],
        "Mask, a tenth awake": list(draws < 0.1),
        "Mask, half awake": list(draws < 0.5),
        "Mask of one period, half awake": list(draws[:, 0] < 0.5),
    }
    header(["Input", "ms a period", f"Within {TARGET_MS} ms"])
    for name, candidates in cases.items():
        periods = wsnsim.evaluate(scenario, candidates[0]).plan.periods
        candidate_ms = milliseconds(lambda candidate: wsnsim.evaluate(scenario, candidate), candidates)
        period_ms = candidate_ms / periods
        row(name, f"{period_ms:.2f}", "yes" if period_ms <= TARGET_MS else "no")

    environment = DensityControl(scenario)

    def episode(actions: Any) -> None:
        environment.reset(seed=0)
        for action in actions:
            environment.step(action)

    episode_ms = milliseconds(episode, list(draws[:EPISODES] < 0.5))
    row("Environment step, half awake", f"{episode_ms / scenario.periods:.2f}", "")


if __name__ == "__main__":
    main()
