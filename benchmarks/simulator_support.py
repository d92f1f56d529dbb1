"""What the simulator's benchmarks share: the yardstick, and the networks."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Generator, Iterable, Mapping
from pathlib import Path

import numpy as np
import simpy

import wsnsim

Point = tuple[float, float]


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def timeout_seconds(count: int = 100_000) -> float:
    """The cost of one bare SimPy timeout: a single process that does nothing else."""

    def wait() -> Generator[simpy.Event, None, None]:
        for _ in range(count):
            yield env.timeout(1)

    env = simpy.Environment()
    env.process(wait())
    return cpu_seconds(env.run) / count


def seconds_and_timeouts(work: Callable[[], object], repeats: int = 5) -> tuple[float, float]:
    """The time of `work`, also in bare timeouts. The two are timed in turn, and the best of each counts."""
    work_times = []
    timeout_times = []
    for _ in range(repeats):
        work_times.append(cpu_seconds(work))
        timeout_times.append(timeout_seconds())
    seconds = min(work_times)
    return seconds, seconds / min(timeout_times)


def peak_mib(work: Callable[[], object]) -> float:
    """The most memory that `work` held at once, NumPy's arrays included."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def square_site(
    sensors: Iterable[Point], sinks: Iterable[Point], side: float, settings: Mapping[str, object]
) -> wsnsim.Scenario:
    """A square field with these sensors and sinks. `settings` maps dotted keys to values."""
    with tempfile.TemporaryDirectory() as folder:
        rows = "".join(f"{number},{x},{y}\n" for number, (x, y) in enumerate(sensors, 1))
        Path(folder, "nodes.csv").write_text("id,x,y\n" + rows)
        places = ", ".join(f"{{ x = {x}, y = {y} }}" for x, y in sinks)
        site = Path(folder, "site.toml")
        site.write_text(f'sinks = [{places}]\nfield.width = {side}\nfield.height = {side}\nsensors.file = "nodes.csv"')
        return wsnsim.load_scenario(site, settings)


def uniform_site(tiles: int, settings: Mapping[str, object]) -> wsnsim.Scenario:
    """Tiles × tiles squares of 10 m, each with a sink and, on average, 100 sensors."""
    sensors = np.random.default_rng(1).uniform(0, 10 * tiles, (100 * tiles**2, 2)).tolist()
    sinks = [(10.0 * i + 5, 10.0 * j + 5) for i in range(tiles) for j in range(tiles)]
    return square_site(sensors, sinks, 10.0 * tiles, settings)
