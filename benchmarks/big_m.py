"""`colgen` beside the textbook model on HiGHS, which gets 30 times as long.

python benchmarks/big_m.py [SECONDS_FOR_THE_TEXTBOOK_MODEL]
"""

import sys
from collections import defaultdict
from typing import Any

import highspy
import numpy as np
from markdown_table import header, row
from numpy.typing import NDArray
from planner_support import paper_instance, verified_plan

import wsnsim

SAMPLE = ("40x4", "45x5", "50x6", "55x7", "60x5", "100x7")


class TextbookModel:
    """Parent binaries and a big-M flow of sources, with no cuts and no start. Sleep is taken to be free."""

    def __init__(self, task: wsnsim.Task) -> None:
        self.task = task
        self.network = task.network
        self.highs: Any = highspy.Highs()
        self.highs.silent()
        self.is_parent: list[list[Any]] = []
        """By period and link."""
        self.holes: list[Any] = []
        self.drawn: dict[int, list[Any]] = defaultdict(list)
        """By node, the terms of its charge."""
        was_on = [0] * self.network.sensor_count
        for _ in range(task.periods):
            on = [self.highs.addBinary() for _ in range(self.network.sensor_count)]
            self._add_period(on, was_on)
            self._add_coverage(on)
            was_on = on

    def _add_period(self, on: list[Any], was_on: list[Any]) -> None:
        """Add one period's routes and wake-ups, and the charge that they draw."""
        highs = self.highs
        network = self.network
        energy = network.scenario.energy
        hours = self.task.period_hours
        links = zip(network.link_sensor.tolist(), network.link_node.tolist(), network.link_ma.tolist(), strict=True)
        self.is_parent.append([highs.addBinary() for _ in network.link_node])
        parents = defaultdict(list)
        sent = defaultdict(list)
        received = defaultdict(list)
        for (sensor, node, level_ma), is_parent in zip(links, self.is_parent[-1], strict=True):
            flow = highs.addVariable()
            highs.addConstr(flow <= network.sensor_count * is_parent)
            if node < network.sensor_count:
                highs.addConstr(is_parent <= on[node])
            parents[sensor].append(is_parent)
            sent[sensor].append(flow)
            received[node].append(flow)
            self.drawn[sensor].append(hours * energy.transmit_duty * level_ma * flow)
            self.drawn[node].append(hours * energy.reception_ma * flow)
        for sensor in range(network.sensor_count):
            highs.addConstr(highs.qsum(parents[sensor]) == on[sensor])
            highs.addConstr(highs.qsum(sent[sensor]) - highs.qsum(received[sensor]) == on[sensor])
            wake = highs.addVariable()
            highs.addConstr(wake >= on[sensor] - was_on[sensor])
            self.drawn[sensor].append(hours * energy.maintenance_ma * on[sensor] + energy.activation_mah * wake)

    def _add_coverage(self, on: list[Any]) -> None:
        watchers = defaultdict(list)
        for sensor, is_on in enumerate(on):
            for point in self.network.points_of(sensor).tolist():
                watchers[point].append(is_on)
        for sensors in watchers.values():
            hole = self.highs.addBinary()
            self.highs.addConstr(self.highs.qsum(sensors) + hole >= 1)
            self.holes.append(hole)

    def solve(self) -> NDArray[np.int32]:
        """Add the batteries, and return the best parent matrix that HiGHS finds. With none, every sensor sleeps."""
        highs = self.highs
        network = self.network
        battery_mah = self.task.battery_mah
        totals = [highs.qsum(self.drawn[sensor]) for sensor in range(network.sensor_count)]
        for total, battery in zip(totals, battery_mah.tolist(), strict=True):
            highs.addConstr(total <= battery)
        highs.setOptionValue("time_limit", self.task.monitor.seconds_left)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.minimize(float(battery_mah.sum()) * highs.qsum(self.holes) + highs.qsum(totals))
        matrix = np.full((self.task.periods, network.sensor_count), wsnsim.ASLEEP, dtype=np.int32)
        if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            values = np.array([highs.vals(period) for period in self.is_parent])
            periods, links = np.nonzero(values > 0.5)
            matrix[periods, network.link_sensor[links]] = network.link_node[links]
        return matrix


def textbook(task: wsnsim.Task) -> NDArray[np.int32]:
    return TextbookModel(task).solve()


def cells_of(solution: wsnsim.Solution) -> list[object]:
    return [solution.uncovered, f"{solution.energy_mah:.2f}", f"{solution.plan_seconds:.2f}"]


def main() -> None:
    seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 60.0
    header(["Instance", "Textbook: uncovered", "mAh", "Seconds", "colgen: uncovered", "mAh", "Seconds", "As good"])
    for name in SAMPLE:
        slow = verified_plan(paper_instance(name), textbook, time_limit=seconds)
        fast = verified_plan(paper_instance(name), "colgen", time_limit=slow.plan_seconds / 31)
        as_good = (fast.uncovered, fast.energy_mah) <= (slow.uncovered, slow.energy_mah + 1e-6)
        row(name, *cells_of(slow), *cells_of(fast), "yes" if as_good else "no")


if __name__ == "__main__":
    main()
