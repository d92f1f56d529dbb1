"""Moves parent matrices into and out of a search."""

from wsnsim_planners.search.changes import assign, commit, cut_subtree, links
from wsnsim_planners.search.compiler import entry, inline, kernel
from wsnsim_planners.search.problem import Ints
from wsnsim_planners.search.state import ASLEEP, Search


@kernel
def clear(s: Search) -> None:
    """Put every sensor to sleep, and reset the totals to those of an empty plan."""
    totals = s.totals
    totals.cost = 0.0
    totals.shortfall = 0
    totals.overdrawn = 0
    totals.changes = 0
    for record in s.sensor:
        record.spare = record.budget
        record.last_on = -1
    for t in range(len(s.period)):
        for cell in s.cell[t]:
            cell.parent = ASLEEP
            cell.sources = 0
            cell.sole_points = 0
        for watchers in s.watchers[t]:
            watchers.count = 0
            watchers.ids_xor = 0
        s.period[t].uncovered = totals.points
        totals.shortfall += s.period[t].length * max(0, totals.points - totals.allowance)


@kernel
def repair(s: Search, t: int) -> None:
    """Put each sensor that cannot afford the latest period, t, to sleep with its subtree (the paper's section IV-A)."""
    if s.totals.overdrawn == 0:
        return
    for sensor in range(len(s.sensor)):
        if s.sensor[sensor].spare < 0 and s.cell[t, sensor].parent >= 0:
            cut_subtree(s, t, sensor, ASLEEP)
            commit(s)


@kernel
def load_period(s: Search, t: int, parents: Ints) -> None:
    """Fill the first empty period from a row of a parent matrix, and repair it."""
    root = len(s.sensor)
    for sensor in range(len(s.sensor)):
        # A parent must be loaded before its child. So list the path up to the loaded tree, and then load it backwards.
        depth = 0
        node = sensor
        while node < root and parents[node] != ASLEEP and s.cell[t, node].parent == ASLEEP:
            s.lists[depth].members = node
            depth += 1
            node = parents[node]
        for place in range(depth - 1, -1, -1):
            node = s.lists[place].members
            for link in links(s, node):
                if link.node == parents[node]:
                    assign(s, t, node, link.node, link.send)
    repair(s, t)


@entry
def load(s: Search, parents: Ints) -> None:
    """Replace the plan with a parent matrix, repairing each period in turn."""
    clear(s)
    for t in range(len(s.period)):
        load_period(s, t, parents[t])


@inline
def store_period(s: Search, t: int, parents: Ints) -> None:
    """Copy period t into a row of a parent matrix."""
    for sensor in range(len(s.sensor)):
        parents[sensor] = s.cell[t, sensor].parent


@kernel
def store(s: Search, parents: Ints) -> None:
    """Copy the plan into a parent matrix."""
    for t in range(len(s.period)):
        store_period(s, t, parents[t])
