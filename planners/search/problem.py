"""A task in the form that the searches and the ILP share."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

import wsnsim

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]

SLACK = 5e-10
"""The mAh by which a search may overdraw a battery. The model allows twice that; the other half absorbs rounding."""
LEAST_TYPICAL_MAH = 2.0**-3
"""Solvers' tolerances are absolute. Where a sensor's period costs less than this, all charges are scaled up."""


@dataclass(frozen=True, eq=False)
class Problem:
    """The links, point groups and charges of a task, without the parts that no plan can change.

    The sensors are nodes 0 to n − 1, and all sinks are merged into one root, node n. Links are sorted by sender and
    then by receiver. Only sensors that can afford a period have any.

    Charges are in mAh per period, over and above sleeping, and multiplied by `scale`. A plan's total of such charge
    is called its `extra_mah`. `in_full` gives true mAh again.
    """

    task: wsnsim.Task
    """Its charges are multiplied by `scale` too."""
    scale: float
    sender: Ints
    receiver: Ints
    send_mah: Floats
    """Per link, the charge of sending one stream."""
    sink_of: Ints
    """Per sensor, the sink that the root stands for."""
    groups: Any
    """The point groups. They are not the task's own: sensors too weak to work are left out."""
    upkeep_mah: float
    """The charge of being active."""
    receive_mah: float
    """The charge of receiving one stream."""
    wake_mah: float
    """The charge of waking up once."""
    sleep_mah: float
    """The charge of sleeping, which a sensor pays in every period until it runs dry."""
    aggregation: bool

    @classmethod
    def of(cls, task: wsnsim.Task) -> "Problem":
        if task.objective == "lifetime":
            task = _without_unreachable_batteries(task)
        task, scale = _scaled(task)
        network = task.network.without(~_can_afford_a_period(task, tolerance_mah=2 * SLACK * scale))
        network = network.without(~network.reachable)
        root = network.sensor_count
        receiver = np.minimum(network.link_node, root)
        links = _cheapest_links(network, receiver)

        to_sinks = links[receiver[links] == root]
        sink_of = np.full(network.sensor_count, wsnsim.ASLEEP)
        sink_of[network.link_sensor[to_sinks]] = network.link_node[to_sinks]

        groups = network.point_groups
        if task.objective == "lifetime" and task.required_points == network.coverable_points:
            groups = groups.hardest()

        costs = network.costs
        hours = task.period_hours
        return cls(
            task=task,
            scale=scale,
            sender=network.link_sensor[links],
            receiver=receiver[links],
            send_mah=costs.sending(hours)[links],
            sink_of=sink_of,
            groups=groups,
            upkeep_mah=(costs.awake_ma - costs.asleep_ma) * hours,
            receive_mah=costs.receive_ma * hours,
            wake_mah=costs.wake_mah,
            sleep_mah=task.sleep_mah,
            aggregation=costs.aggregation,
        )

    def with_hardest_groups(self) -> "Problem":
        """Return a smaller problem, with the same figures for every plan that covers all coverable points."""
        return replace(self, groups=self.groups.hardest())

    def with_periods(self, periods: int) -> "Problem":
        """Return the same problem over another horizon."""
        return replace(self, task=replace(self.task, periods=periods))

    @property
    def sensor_count(self) -> int:
        return self.task.network.sensor_count

    @property
    def root(self) -> int:
        """The node that stands for all sinks."""
        return self.task.network.sensor_count

    @cached_property
    def is_linked(self) -> Bools:
        """Per sensor, whether it has a link. The others are never on."""
        return np.isin(np.arange(self.sensor_count), self.sender)

    @property
    def cover(self) -> "csr_array[np.bool_, tuple[int, int]]":
        """Who senses what, as a matrix of point groups × sensors."""
        return cast("csr_array[np.bool_, tuple[int, int]]", self.groups.sensors)

    @property
    def group_size(self) -> Ints:
        return cast(Ints, self.groups.size)

    @property
    def group_degree(self) -> Ints:
        return cast(Ints, self.groups.degree)

    @property
    def hopeless_points(self) -> int:
        """Demand points that no plan covers in any period."""
        return self.task.network.total_points - int(self.group_size.sum())

    @property
    def allowance(self) -> int:
        """Points that a period can leave uncovered and still meet the target; negative if none can meet it."""
        return int(self.group_size.sum()) - self.task.required_points

    @cached_property
    def typical_mah(self) -> float:
        """The scale of one sensor's charge in a period: that of a relay with one child. It is never zero."""
        sending = float(self.send_mah.mean()) if len(self.send_mah) else 0.0
        waking = self.wake_mah / self.task.periods
        total = abs(self.upkeep_mah) + 2 * sending + self.receive_mah + waking
        return total or 1.0

    @cached_property
    def most_per_sensor_mah(self) -> float:
        """More than any sensor can draw in a period."""
        dearest_stream = float(self.send_mah.max(initial=0)) + self.receive_mah
        return abs(self.upkeep_mah) + self.wake_mah + self.sensor_count * dearest_stream

    @cached_property
    def region(self) -> Ints:
        """Per sensor, the nearest sink."""
        scenario = self.task.network.scenario
        _, nearest = KDTree(scenario.sink_xy).query(scenario.sensor_xy)
        return np.asarray(nearest)

    @property
    def pays_sleep_as_it_goes(self) -> bool:
        """Whether a search lets a sensor run dry after its last active period. If not, all its sleep is set aside."""
        return self.task.objective == "lifetime"

    def budget_mah(self, periods: int) -> Floats:
        """Return what each sensor can spend once it has set aside enough to sleep through `periods`."""
        return np.maximum(self.task.battery_mah - self.sleep_mah * periods, 0.0)

    def search_budget_mah(self, periods: int) -> Floats:
        """Return what a search may draw from each sensor in a plan of so many periods."""
        return self.budget_mah(0 if self.pays_sleep_as_it_goes else periods)

    def activation_mah(self, awake: Bools) -> Floats:
        """Return what each sensor must pay to be on next, which is nothing if it is `awake` already."""
        return np.where(awake, 0.0, self.wake_mah)

    def least_cost_to_sink(self, price: Floats) -> Floats:
        """Return the least cost of sending one stream from each sensor to a sink, at these prices per mAh.

        Any sensor may relay. Under aggregation a stream merges with others, so 0 is all that can be said.
        """
        if self.aggregation:
            return np.zeros(self.sensor_count)
        node_price = np.append(price, 0)  # The root pays nothing.
        hop_cost = price[self.sender] * self.send_mah + node_price[self.receiver] * self.receive_mah
        order, inward = self._inward
        graph = csr_array((hop_cost[order], inward.indices, inward.indptr), shape=inward.shape)
        cost = dijkstra(graph, indices=[self.root], min_only=True)
        return np.nan_to_num(cost[: self.sensor_count], posinf=0)

    def link_costs(self, price: Floats) -> Floats:
        """Return, per link, the least that its sender's own stream costs if it takes that link."""
        onward = price * self.receive_mah + self.least_cost_to_sink(price)
        onward = np.append(onward, 0)  # The root pays nothing.
        return np.asarray(price[self.sender] * self.send_mah + onward[self.receiver])

    @cached_property
    def _inward(self) -> tuple[Ints, Any]:
        """The links in order of receiver, and the same as a matrix from receiver to sender."""
        nodes = self.sensor_count + 1
        ends = self.receiver.astype(np.int32), self.sender.astype(np.int32)
        numbers = np.arange(len(self.sender)) + 1  # From 1, since a sparse matrix may drop a 0.
        inward = csr_array((numbers, ends), shape=(nodes, nodes))
        return inward.data - 1, inward

    def links_of(self, senders: Ints, receivers: Ints) -> Ints:
        """Return the numbers of the links with these ends."""
        return np.searchsorted(self._link_keys, self._keys_of(senders, receivers))

    @cached_property
    def _link_keys(self) -> Ints:
        return self._keys_of(self.sender, self.receiver)

    def _keys_of(self, senders: Ints, receivers: Ints) -> Ints:
        """Return one number for each pair of ends, which sorts as the links do."""
        nodes = self.sensor_count + 1
        return senders.astype(np.int64) * nodes + receivers

    def covered_points(self, parents: Ints) -> int:
        """Count the points that are covered in a period with this row of parents."""
        active = (parents != wsnsim.ASLEEP).astype(np.int32)
        is_covered = self.cover @ active >= self.group_degree
        return int(self.group_size @ is_covered)

    def sleeping_mah(self, periods: int) -> float:
        """Return the true mAh that all sensors together draw by sleeping for so many periods."""
        each_mah = self.sleep_mah * periods / self.scale
        return float(np.minimum(self.task.network.scenario.battery_mah, each_mah).sum())

    def in_full(self, uncovered: int, extra_mah: float, periods: int | None = None) -> tuple[int, float]:
        """Return a plan's uncovered point-periods and true mAh, with the parts that no plan changes added back."""
        if periods is None:
            periods = self.task.periods
        all_uncovered = uncovered + self.hopeless_points * periods
        energy_mah = extra_mah / self.scale + self.sleeping_mah(periods)
        return all_uncovered, energy_mah

    def report(self, uncovered: int, extra_mah: float, periods: int | None = None) -> None:
        """Tell the task's monitor of a plan."""
        self.task.monitor.report(*self.in_full(uncovered, extra_mah, periods), periods=periods)

    def report_bound(self, extra_mah: float) -> None:
        """Tell the task's monitor of a bound on the charge."""
        if math.isfinite(extra_mah):
            _, energy_mah = self.in_full(0, extra_mah)
            self.task.monitor.report_bound(energy_mah=energy_mah)

    def with_sinks(self, parents: Ints) -> Ints:
        """Return a parent matrix with the root replaced by each sensor's own sink."""
        return np.where(parents == self.root, self.sink_of.astype(np.int32), parents)


def _without_unreachable_batteries(task: wsnsim.Task) -> wsnsim.Task:
    """Give the sensors that reach no sink the others' largest battery, so that their own sway no mean of prices."""
    network = task.network
    largest_mah = task.battery_mah[network.reachable].max(initial=0.0)
    is_cut_off = network.present & ~network.reachable
    return replace(task, battery_mah=np.where(is_cut_off, largest_mah, task.battery_mah))


def _scaled(task: wsnsim.Task) -> tuple[wsnsim.Task, float]:
    """Return the task with its charges scaled up to about 1 mAh a period if they are small, and the factor.

    The factor is a power of two, so that it adds no rounding.
    """
    cheapest_ma = task.network.cheapest_ma
    linked_ma = cheapest_ma[np.isfinite(cheapest_ma)]
    typical_ma = float(linked_ma.mean()) if len(linked_ma) else 0.0
    typical_mah = typical_ma * task.period_hours
    if not 0 < typical_mah < LEAST_TYPICAL_MAH:
        return task, 1.0
    scale = 2.0 ** math.ceil(-math.log2(typical_mah))
    costs = task.network.costs
    names = ("wake_mah", "awake_ma", "asleep_ma", "receive_ma", "link_ma")
    scaled_costs = replace(costs, **{name: getattr(costs, name) * scale for name in names})
    network = replace(task.network, costs=scaled_costs)
    battery_mah = (task.battery_mah + SLACK) * scale - SLACK  # The slack, which searches add, is scaled too.
    return replace(task, network=network, battery_mah=battery_mah), scale


def _can_afford_a_period(task: wsnsim.Task, tolerance_mah: float) -> Bools:
    """Return which sensors can be on at all. Over a fixed horizon, they must sleep through the rest of it too."""
    if task.objective == "lifetime":
        return task.network.cheapest_period_mah(task.period_hours, task.awake) <= task.battery_mah + tolerance_mah
    budget = task.battery_mah - task.sleep_mah * task.periods + tolerance_mah
    one_period = task.network.cheapest_period_mah(task.period_hours, awake=True) - task.sleep_mah
    # Where sleeping is the dearer state, more periods on cost less.
    being_on = np.minimum(one_period, one_period * task.periods)
    waking = np.where(task.awake, 0.0, task.network.costs.wake_mah)
    return np.asarray(budget >= np.maximum(being_on + waking, 0))


def _cheapest_links(network: wsnsim.Network, receiver: Ints) -> Ints:
    """Return the cheapest link between each sender and receiver, in that order. Only those to the root can repeat."""
    order = np.lexsort((network.link_ma, receiver, network.link_sensor))
    new_sender = np.diff(network.link_sensor[order]) != 0
    new_receiver = np.diff(receiver[order]) != 0
    is_first = np.ones(len(order), dtype=bool)
    is_first[1:] = new_sender | new_receiver
    return order[is_first]
