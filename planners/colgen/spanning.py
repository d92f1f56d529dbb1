"""Where every sensor must be on, the cheapest tree at any prices is a minimum arborescence, and needs no annealing."""

from typing import NamedTuple

import numpy as np

from wsnsim_planners.annealing.polishing import Polisher
from wsnsim_planners.colgen import tuning
from wsnsim_planners.search.problem import Floats, Ints, Problem
from wsnsim_planners.search.state import ASLEEP


def needs_every_sensor(problem: Problem) -> bool:
    """Return whether the target needs all points, and each linked sensor senses a group that has none to spare."""
    if problem.allowance != 0:
        return False
    sensors_per_group = np.diff(problem.cover.indptr)
    has_no_spare = sensors_per_group == problem.group_degree
    is_needed = has_no_spare @ problem.cover
    return bool(is_needed[problem.is_linked].all())


def cheapest_tree(polisher: Polisher, price: Floats, budget_mah: Floats) -> Ints | None:
    """Return the cheapest tree of all linked sensors, over the links that both ends can pay for, or else None.

    Several children together may still overdraw a sensor.
    """
    problem = polisher.problem
    sensors = problem.sensor_count
    is_linked = problem.is_linked
    polisher.work += tuning.WORK_PER_SPANNED_SENSOR * int(is_linked.sum())
    for_traffic = budget_mah - problem.upkeep_mah - problem.sleep_mah
    cheapest_send = np.full(sensors, np.inf)
    np.minimum.at(cheapest_send, problem.sender, problem.send_mah)
    can_receive = for_traffic >= cheapest_send + problem.receive_mah
    can_receive = np.append(can_receive, True)  # The root always can.
    affordable = (problem.send_mah <= for_traffic[problem.sender]) & can_receive[problem.receiver]
    cost = np.full((sensors, sensors + 1), np.inf)
    cost[problem.sender[affordable], problem.receiver[affordable]] = problem.link_costs(price)[affordable]
    cost[~is_linked, problem.root] = 0  # So that they are no obstacle. They are put to sleep below.
    parents = minimum_arborescence(cost)
    if parents is not None:
        parents[~is_linked] = ASLEEP
    return parents


class _Cycle(NamedTuple):
    """A cycle that was contracted into one of its nodes."""

    node: int
    links: dict[int, int]
    """The link that each member had chosen."""
    merged_before: Ints
    """The node that stood for each sensor until then."""


def minimum_arborescence(cost: Floats) -> Ints | None:
    """Return each sensor's parent in the cheapest tree, or None if there is no tree, by Chu, Liu and Edmonds' method.

    `cost[i, j]` is that of making j the parent of i, and the last column is the root. Each node chooses its cheapest
    link. A cycle of such links is contracted into one node, which chooses again.
    """
    sensors, width = cost.shape
    root = sensors
    cost = cost.copy()
    link = np.arange(cost.size).reshape(cost.shape)  # The real link behind each entry, as sender × width + receiver.
    merged_into = np.arange(width)
    rooted = {root}
    chosen: dict[int, int] = {}
    cycles: list[_Cycle] = []
    for start in range(sensors):
        node = int(merged_into[start])
        path: list[int] = []
        while node not in rooted:
            if node in path:
                place = path.index(node)
                members = path[place:]
                path = path[:place]
                cycles.append(_Cycle(node, {member: chosen[member] for member in members}, merged_into))
                merged_into = np.where(np.isin(merged_into, members), node, merged_into)
                _contract(cost, link, members)
            path.append(node)
            parent = int(cost[node].argmin())
            if cost[node, parent] == np.inf:
                return None
            chosen[node] = int(link[node, parent])
            cost[node] -= cost[node, parent]  # Each other link now costs what it would add in place of this one.
            node = parent
        rooted.update(path)
    for cycle in reversed(cycles):  # A cycle keeps its links, except that of the member whose link leaves it.
        leaving = chosen[cycle.node]
        member = int(cycle.merged_before[leaving // width])
        chosen.update(cycle.links)
        chosen[member] = leaving
    return np.array([chosen[sensor] % width for sensor in range(sensors)], dtype=np.int32)


def _contract(cost: Floats, link: Ints, cycle: list[int]) -> None:
    """Let the cycle's first node stand for it all, with the cheapest link out to each node and in from each."""
    first = cycle[0]
    members = np.array(cycle)
    for costs, links in ((cost, link), (cost.T, link.T)):  # The links out, and then those in.
        cheapest_member = members[costs[members].argmin(axis=0)]
        other_end = np.arange(costs.shape[1])
        costs[first] = costs[cheapest_member, other_end]
        links[first] = links[cheapest_member, other_end]
    cost[:, members[1:]] = np.inf
    cost[first, first] = np.inf
