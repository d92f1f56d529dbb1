"""The lifetime bound of the whole network's flow.

Sum any plan over its L periods. Each sensor is `on` for some periods, each link carries a `flow` of stream-periods,
and each group of points is `uncovered` for some periods. These sums meet every constraint below, so no plan lasts
longer than the optimum of this linear program:

    maximise L, with all variables at least 0, subject to

    balance     flow out − flow in = on                                            for each sensor
    battery     awake × on + Σ send × flow out
                    + receive × flow in ≤ spendable / hours                        for each sensor
    coverage    Σ on over the group's sensors / degree + uncovered ≥ L             for each group
    target      Σ size × uncovered ≤ spare points × L
    horizon     on ≤ L, and on ≤ the most periods that its battery allows          for each sensor
    parent      on ≤ Σ on over its neighbours                                      for each sensor with no exit
    active      Σ on ≥ fewest active sensors × L

`awake`, `send` and `receive` are the currents of `Costs`. An exit is a link to a sink.

That leaves out sleep, which a sensor pays for only up to its last active period. To count it, the program is solved
again with the idle current taken off `awake`, and with no limit on `on` but L. A single period meets all constraints
but the batteries. So by duality, what any period draws above idling is worth at least 1 at the batteries' prices,
and `periods_in_shifts` makes a bound of that. The first bound is the tighter one where sensors seldom sleep.

Under aggregation a sensor sends one stream, whatever it receives, so a link's flow is the number of periods in which
it is used. The balance is then `flow out = on`. That no longer leads the flow to a sink, so one constraint is added:

    exit        on ≤ Σ flow over all exits                                         for each sensor

A large network is cut down to a region. Sensors outside it count as sinks, the points that they sense count as
covered, and `active` is dropped. Each of these only relaxes the program, so its optimum is still a bound.
"""

from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from wsnsim.model.arrays import BoolArray, FloatArray, IntArray
from wsnsim.model.point_groups import PointGroups
from wsnsim.planning.contract import Task
from wsnsim.planning.lifetime.allowances import most_periods_on, periods_in_shifts, spendable_mah, whole_periods
from wsnsim.planning.lifetime.bottlenecks import spare_points
from wsnsim.planning.proposals import LifetimeBound

MOST_ENTRIES = 400_000
"""The size of a program that takes a few seconds."""
REGION_SHARE = 0.25
"""A larger network is cut down to this share of that size, around its weakest point."""
ENTRIES_PER_LINK = 20
"""A link is a column of its own, and weighs on the solver far more than a coverage pair does."""
PRICE_DECIMALS = 9
LEAST_PRICE = 1e-9
"""Finer differences between prices, and smaller prices, are the solver's noise."""

Blocks = list[Any]
"""One kind of constraint, as a block for each kind of variable: on, flow, uncovered and L. None stands for zeros."""


def entries_by_sensor(task: Task, groups: PointGroups) -> IntArray:
    """Return what each sensor adds to the size of the program, by its links and the groups that it senses."""
    links = np.diff(task.network.link_start)
    groups_sensed = np.bincount(groups.sensors.indices, minlength=len(links))
    return np.asarray(ENTRIES_PER_LINK * links + groups_sensed)


def region_around(task: Task, groups: PointGroups, weakest_group: int) -> BoolArray:
    """Mark the sensors of the program: all that are reachable or, in a large network, those near the weakest point."""
    network = task.network
    entries = entries_by_sensor(task, groups)
    if entries.sum() <= MOST_ENTRIES:
        return network.reachable
    centre = network.scenario.demand_xy[groups.first_point[weakest_group]]
    dx, dy = (network.scenario.sensor_xy - centre).T
    nearest_first = np.argsort(np.hypot(dx, dy), kind="stable")
    fits = np.cumsum(entries[nearest_first]) <= MOST_ENTRIES * REGION_SHARE
    region = np.zeros(network.sensor_count, dtype=bool)
    region[nearest_first[fits]] = True
    return region & network.reachable


def flow_bound(
    task: Task, groups: PointGroups, region: BoolArray, fewest_active: int, idle_ma: float
) -> LifetimeBound | None:
    """Solve the program for the sensors of a region, each of which draws `idle_ma` while it waits for its turn.

    Returns None if no group lies wholly within the region, or if the solver finds no optimum in time.
    """
    watchers_outside = groups.sensors @ (~region).astype(float)
    inner_groups = np.flatnonzero(watchers_outside == 0)
    if len(inner_groups) == 0 or task.monitor.should_stop():
        return None
    return _FlowProgram(task, groups, region, inner_groups, idle_ma).solve(fewest_active)


class _FlowProgram:
    """The program at the top of this module. Each constraint there has a method here, which returns its rows.

    The rows of an inequality have all their terms on the left: they are at most 0, or at most the battery's limit.
    """

    def __init__(
        self, task: Task, groups: PointGroups, region: BoolArray, inner_groups: IntArray, idle_ma: float
    ) -> None:
        network = task.network
        self.task = task
        self.costs = network.costs
        self.idle_ma = idle_ma
        self.groups = groups
        self.inner_groups = inner_groups
        self.sensors = np.flatnonzero(region)

        links = np.flatnonzero(region[network.link_sensor])
        self.send_ma = self.costs.send_ma[links]
        self.links_out = self._incidence(network.link_sensor[links])
        self.links_in = self._incidence(network.link_node[links])
        self.each_sensor = eye_array(len(self.sensors))
        self.ones = np.ones((len(self.sensors), 1))

        # The solver's tolerances are absolute, so currents that are all tiny are given in a smaller unit.
        largest_ma = max(self.costs.awake_ma - idle_ma, self.costs.receive_ma + self.send_ma.mean())
        self.unit_ma = min(1.0, largest_ma) or 1.0

    def solve(self, fewest_active: int) -> LifetimeBound | None:
        sensor_count = len(self.sensors)
        # Batteries come first and coverage second, because `_explained` finds their prices by position.
        rows = [self._battery(), self._coverage(), self._target(), self._horizon(), self._parent()]
        if sensor_count == self.task.network.reachable.sum():
            rows.append(self._active(fewest_active))
        if self.costs.aggregation:
            rows.append(self._exit())
        inequalities: Any = block_array(rows)
        equalities: Any = block_array([self._balance()])
        row_count, column_count = inequalities.shape

        battery_limits = spendable_mah(self.task)[self.sensors] / self.task.period_hours / self.unit_ma
        row_limits = np.zeros(row_count)
        row_limits[:sensor_count] = battery_limits
        column_limits = np.full(column_count, np.inf)
        if not self.idle_ma:
            column_limits[:sensor_count] = most_periods_on(self.task)[self.sensors]
        objective = np.zeros(column_count)
        objective[-1] = -1  # The solver minimises, and L is the last column.

        options: Any = {"time_limit": self.task.monitor.seconds_left}
        answer = linprog(
            objective,
            A_ub=inequalities,
            b_ub=row_limits,
            A_eq=equalities,
            b_eq=np.zeros(sensor_count),
            bounds=[(0.0, float(most)) for most in column_limits],
            method="highs-ipm",
            options=options,
        )
        if answer.status != 0 or answer.fun is None or answer.x is None:
            return None
        return self._explained(answer, battery_limits)

    def _explained(self, answer: Any, battery_limits: FloatArray) -> LifetimeBound:
        """Return the optimum, with the sensors and points that the dual prices blame for it.

        By duality, L is the sum of price × limit over all limits. A sensor's part of that sum comes from its battery
        and from its most periods on.
        """
        sensor_count = len(self.sensors)
        row_prices = -answer.ineqlin.marginals
        battery_prices = row_prices[:sensor_count]
        coverage_prices = row_prices[sensor_count : sensor_count + len(self.inner_groups)]
        periods_on = answer.x[:sensor_count]
        periods_on_prices = -answer.upper.marginals[:sensor_count]
        part_of_lifetime = battery_prices * battery_limits + periods_on_prices * periods_on
        periods = -answer.fun
        if self.idle_ma:
            periods = periods_in_shifts(np.maximum(battery_prices, 0), battery_limits, self.idle_ma / self.unit_ma)
        return LifetimeBound(
            periods=whole_periods(periods),
            sensors=_dearest_first(self.sensors, part_of_lifetime),
            points=_dearest_first(self.groups.first_point[self.inner_groups], coverage_prices),
        )

    def _balance(self) -> Blocks:
        own_flow = self.links_out if self.costs.aggregation else self.links_out - self.links_in
        other_columns = csr_array((len(self.sensors), len(self.inner_groups) + 1))
        return [-self.each_sensor, own_flow, other_columns]

    def _battery(self) -> Blocks:
        costs = self.costs
        above_idling = (costs.awake_ma - self.idle_ma) / self.unit_ma
        radio = (self.links_out * self.send_ma + costs.receive_ma * self.links_in) / self.unit_ma
        return [above_idling * self.each_sensor, radio, None, None]

    def _coverage(self) -> Blocks:
        count = len(self.inner_groups)
        senses = self.groups.sensors[self.inner_groups][:, self.sensors].astype(float)
        share_of_degree = diags_array(1 / self.groups.degree[self.inner_groups]) @ senses
        return [-share_of_degree, None, -eye_array(count), np.ones((count, 1))]

    def _target(self) -> Blocks:
        sizes = self.groups.size[self.inner_groups]
        spare = spare_points(self.task, self.groups)
        return [None, None, sizes[np.newaxis], np.array([[-spare]])]

    def _horizon(self) -> Blocks:
        return [self.each_sensor, None, None, -self.ones]

    def _parent(self) -> Blocks:
        # Every link but an exit has a twin in the other direction, so equal counts mean that there is no exit.
        without_exit = np.flatnonzero(self.links_out.sum(axis=1) == self.links_in.sum(axis=1))
        neighbours = self.links_out @ self.links_in.T
        own_less_neighbours = (self.each_sensor - neighbours).tocsr()
        return [own_less_neighbours[without_exit], None, None, None]

    def _active(self, fewest_active: int) -> Blocks:
        return [-self.ones.T, None, None, np.array([[fewest_active]])]

    def _exit(self) -> Blocks:
        is_exit: FloatArray = 1 - self.links_in.sum(axis=0)  # No sensor of the region receives on an exit.
        less_all_exits = csr_array(self.ones) @ csr_array(-is_exit[np.newaxis])
        return [self.each_sensor, less_all_exits, None, None]

    def _incidence(self, ends: IntArray) -> "csr_array[np.float64, tuple[int, int]]":
        """Return the region's sensors × links, with a 1 where the sensor is the given end of the link."""
        links = np.arange(len(ends))
        shape = (self.task.network.node_count, len(ends))
        by_node = csr_array((np.ones(len(ends)), (ends, links)), shape=shape)
        return by_node[self.sensors]


def _dearest_first(items: IntArray, prices: FloatArray) -> tuple[int, ...]:
    """Return the items that have a price, from the highest price down."""
    order = np.argsort(-prices.round(PRICE_DECIMALS), kind="stable")
    priced = order[prices[order] > LEAST_PRICE]
    return tuple(items[priced].tolist())
