"""What a parent matrix covers and draws, by the planners' tables. The simulator works out its own figures."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wsnsim.model.arrays import EPS, BoolArray, FloatArray, IntArray
from wsnsim.model.plan import ASLEEP
from wsnsim.model.scenario import Network
from wsnsim.planning.contract import Task
from wsnsim.planning.trees import CycleError, sources_through


class InfeasibleError(ValueError):
    """A plan breaks the model; the message says where."""


@dataclass(frozen=True, eq=False)
class Score:
    """The figures of a feasible plan."""

    covered: IntArray
    """The points that each period covers."""
    drawn_mah: FloatArray
    """The charge that each sensor draws, sleep included."""
    uncovered: int
    """Uncovered point-periods, over all demand points."""
    lifetime_periods: int
    """The number of leading periods that meet the coverage target."""

    @property
    def energy_mah(self) -> float:
        return float(self.drawn_mah.sum())


def score(task: Task, parents: IntArray) -> Score:
    """Work out what a matrix of parents, periods × sensors, covers and draws.

    A sensor draws its sleep charge in every period, its `extra_draw` in each period that it is on, and an activation
    each time that it wakes. After its last active period it may run dry, and then it draws nothing.

    Raises:
        InfeasibleError: For a broken route, or a battery that runs dry before the end of its last active period.
    """
    network = task.network
    covered = np.zeros(len(parents), dtype=np.int64)
    drawn_mah = np.full(network.sensor_count, task.sleep_mah * len(parents))
    last_active_end = np.zeros(network.sensor_count, dtype=np.int64)
    awake = task.awake
    for first, repeats in _equal_periods(parents):
        active = parents[first] != ASLEEP
        try:
            drawn_mah += repeats * extra_draw(network, parents[first], task.period_hours)
        except InfeasibleError as error:
            raise InfeasibleError(f"in period {first + 1}, {error}") from None
        drawn_mah[active & ~awake] += network.costs.wake_mah
        covered[first : first + repeats] = network.points_covered_by(active)
        last_active_end[active] = first + repeats
        awake = active

    final_sleep_mah = task.sleep_mah * (len(parents) - last_active_end)
    _check_batteries(task, drawn_mah - final_sleep_mah, ever_on=last_active_end > 0)
    off_target = (covered < task.required_points).nonzero()[0]
    # A sleeper that runs dry gives all it has and no more. In re-planning, that may be above the nominal capacity.
    capacity_mah = np.maximum(network.scenario.battery_mah, task.battery_mah)
    return Score(
        covered=covered,
        drawn_mah=np.minimum(drawn_mah, capacity_mah),
        uncovered=int((network.total_points - covered).sum()),
        lifetime_periods=int(off_target[0]) if len(off_target) else len(parents),
    )


def extra_draw(network: Network, parents: IntArray, hours: float) -> FloatArray:
    """Return the charge (mAh) that each sensor draws in one period beyond what it would asleep, without activation.

    Raises:
        InfeasibleError: If a route is broken.
    """
    sensors = (parents != ASLEEP).nonzero()[0]
    links = _links_to_parents(network, parents, sensors)
    descendants = _descendants(network, parents, sensors)  # This also checks the routes, so it is always needed.
    if network.costs.aggregation:
        children = np.bincount(parents[sensors], minlength=network.node_count)
        streams_received = children[sensors]
    else:
        streams_received = descendants[sensors]
    active_ma = network.costs.active_ma(links, streams_received)
    draw_mah = np.zeros(network.sensor_count)
    draw_mah[sensors] = (active_ma - network.costs.asleep_ma) * hours
    return draw_mah


def overdrawn(network: Network, parents: IntArray, budget_mah: FloatArray, awake: BoolArray, hours: float) -> BoolArray:
    """Mark the active sensors for which one period of these routes costs more than their budget."""
    costs = network.costs
    waking_mah = np.where(awake, 0.0, costs.wake_mah)
    due_mah = extra_draw(network, parents, hours) + costs.asleep_ma * hours + waking_mah
    return np.asarray((due_mah > budget_mah) & (parents != ASLEEP))


def _check_batteries(task: Task, drawn_mah: FloatArray, ever_on: BoolArray) -> None:
    """Check what each sensor has drawn by the end of its last active period."""
    past_battery = (ever_on & (drawn_mah > task.battery_mah + EPS)).nonzero()[0]
    if len(past_battery):
        sensor = past_battery[0]
        raise InfeasibleError(
            f"sensor {task.network.scenario.sensor_ids[sensor]!r} draws {drawn_mah[sensor]:.6g} mAh "
            f"and has {task.battery_mah[sensor]:.6g}"
        )


def _equal_periods(parents: IntArray) -> list[tuple[int, int]]:
    """Return the first period and the length of each stretch of equal periods, which needs scoring only once."""
    if len(parents) == 0:
        return []
    if len(parents) == 1:
        return [(0, 1)]
    differs_from_previous = (parents[1:] != parents[:-1]).any(axis=1)
    changes = differs_from_previous.nonzero()[0] + 1
    edges = [0, *changes.tolist(), len(parents)]
    return [(first, end - first) for first, end in pairwise(edges)]


def _links_to_parents(network: Network, parents: IntArray, sensors: IntArray) -> IntArray:
    """Return the link from each of the active `sensors` to its parent, and check that there is one."""
    parent_of_sender = parents.take(network.link_sensor)
    links: IntArray = (network.link_node == parent_of_sender).nonzero()[0]
    if len(links) < len(sensors):
        ids = network.scenario.node_ids
        sensor = np.setdiff1d(sensors, network.link_sensor[links])[0]
        raise InfeasibleError(f"{ids[sensor]!r} has no link to its parent {ids[parents[sensor]]!r}")
    return links


def _descendants(network: Network, parents: IntArray, sensors: IntArray) -> IntArray:
    """Count the sensors below each of the active `sensors`, and check that every route reaches a sink."""
    ids = network.scenario.node_ids
    active = parents != ASLEEP
    try:
        sources = sources_through(parents, active)
    except CycleError as cycle:
        raise InfeasibleError(f"the route through {ids[cycle.sensor]!r} is a cycle") from None
    sleeping_relays = ((sources > 0) & ~active).nonzero()[0]
    if len(sleeping_relays):
        relay = sleeping_relays[0]
        child = sensors[parents[sensors] == relay][0]
        raise InfeasibleError(f"{ids[relay]!r} is a parent but is asleep, so {ids[child]!r} has no route")
    return sources - 1
