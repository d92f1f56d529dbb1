"""The mutation of the paper's section IV-C: relieve a critical node, which is one that runs out of charge."""

import numpy as np

from wsnsim_planners.ea.later_periods import set_aside, take_back
from wsnsim_planners.search.changes import (
    aggregates,
    change,
    commit,
    is_routed,
    links,
    list_subtree,
    mark,
    route_from,
    streams,
    undo,
)
from wsnsim_planners.search.compiler import inline, kernel
from wsnsim_planners.search.containers import between, uniform
from wsnsim_planners.search.local_search import NONE_KEPT, Kept, insertion, local_search, restructure
from wsnsim_planners.search.problem import Floats, Ints
from wsnsim_planners.search.state import ASLEEP, NOBODY, Search


@kernel
def mutate(s: Search, xy: Floats, aside: Ints) -> None:
    """Change the period of a critical node, carry the change into the next one, and search those that follow.

    Feasible swapping and feasible insertion are equally likely, but only a node with descendants allows the first.
    """
    t, critical = pick_critical(s)
    if critical == NOBODY:
        return
    set_aside(s, t + 1, aside)
    swaps = s.cell[t, critical].sources > 1 and uniform(s) < 0.5
    moved = feasible_swapping(s, t, critical) if swaps else feasible_insertion(s, t, critical, xy)
    commit(s)
    for later in range(t + 1, len(s.period)):
        take_back(s, later, aside)
        kept = NONE_KEPT
        if later == t + 1 and moved != NOBODY:
            carry_over(s, t, moved, swaps)
            keeps_parent = swaps or s.departures.pin_inserted
            kept = Kept(awake=moved, with_parent=moved if keeps_parent else NOBODY)
        local_search(s, later, len(s.sensor), kept)


@kernel
def carry_over(s: Search, t: int, moved: int, swapped: bool) -> None:
    """Repeat period t's swap or insertion in the next period, if it can be done."""
    if swapped:
        cell = s.cell[t, moved]
        _adopt(s, t + 1, moved, cell.parent, cell.send)
        commit(s)
    else:
        _wake(s, t + 1, moved)


@inline
def _count_children(s: Search, t: int, sensor: int) -> int:
    root = len(s.sensor)
    children = 0
    for link in links(s, sensor):
        if link.node < root and s.cell[t, link.node].parent == sensor:
            children += 1
    return children


@inline
def is_critical(s: Search, t: int, sensor: int) -> bool:
    """Return whether a sensor that is active in period t sleeps in the next, and lacks the charge to carry on."""
    cell = s.cell[t, sensor]
    if t + 1 == len(s.period) or s.cell[t + 1, sensor].parent != ASLEEP:
        return False
    received = _count_children(s, t, sensor) if aggregates(s) else cell.sources - 1
    mah = s.totals.upkeep + s.totals.receive * received + cell.send * streams(s, cell.sources)
    return bool(s.period[t + 1].length * mah > s.sensor[sensor].spare)


@kernel
def pick_critical(s: Search) -> tuple[int, int]:
    """Return the period and number of a random critical node, or of any active one if none is critical."""
    period = 0
    chosen = NOBODY
    choices = 0
    critical_seen = False
    for t in range(len(s.period)):
        for sensor in range(len(s.sensor)):
            if s.cell[t, sensor].parent == ASLEEP:
                continue
            critical = is_critical(s, t, sensor)
            if critical and not critical_seen:  # From here on, only critical nodes count.
                critical_seen = True
                choices = 0
            if critical == critical_seen:
                choices += 1
                if uniform(s) * choices < 1:  # This makes all choices equally likely, without a list of them.
                    period = t
                    chosen = sensor
    return period, chosen


@kernel
def feasible_insertion(s: Search, t: int, critical: int, xy: Floats) -> int:
    """Wake the sleeper nearest to the centre of mass of a critical node's descendants. Return it, or NOBODY.

    Only sleepers that can get a route count. A node with no descendants is itself the centre.
    """
    size = list_subtree(s, t, critical)
    first = 1 if size > 1 else 0  # The node itself is first in the list.
    centre_x = 0.0
    centre_y = 0.0
    for place in range(first, size):
        member = s.lists[place].members
        centre_x += xy[member, 0] / (size - first)
        centre_y += xy[member, 1] / (size - first)
    nearest = NOBODY
    least = np.inf
    before = mark(s)
    for sensor in range(len(s.sensor)):
        squared_distance = (xy[sensor, 0] - centre_x) ** 2 + (xy[sensor, 1] - centre_y) ** 2
        if squared_distance < least and s.cell[t, sensor].parent == ASLEEP and insertion(s, t, sensor, False):
            nearest = sensor
            least = squared_distance
            undo(s, before)  # The insertion was only a trial.
    if nearest != NOBODY:
        _wake(s, t, nearest)
    return nearest


@kernel
def _wake(s: Search, t: int, sensor: int) -> None:
    """Insert a sleeper if it can get a route, and restructure the tree around it, whether or not that pays."""
    if s.cell[t, sensor].parent == ASLEEP and insertion(s, t, sensor, False):
        restructure(s, t, sensor, NONE_KEPT)
        commit(s)


@kernel
def feasible_swapping(s: Search, t: int, critical: int) -> int:
    """Give a random descendant of a critical node another parent. Return the descendant, or NOBODY if that fails."""
    size = list_subtree(s, t, critical)
    descendant: int = s.lists[between(s, 1, size)].members
    options = links(s, descendant)
    first = between(s, 0, len(options))
    for step in range(len(options)):
        link = options[(first + step) % len(options)]
        if link.node != s.cell[t, descendant].parent and _adopt(s, t, descendant, link.node, link.send):
            return descendant
    return NOBODY


@kernel
def _adopt(s: Search, t: int, sensor: int, parent: int, send: float) -> bool:
    """Move a routed sensor to a routed parent, unless that makes a cycle or overdraws a battery.

    Returns whether it moved.
    """
    if not (is_routed(s, t, sensor) and is_routed(s, t, parent)):
        return False
    makes_cycle = route_from(s, t, parent, sensor).cost == np.inf
    if makes_cycle:
        return False
    before = mark(s)
    change(s, t, sensor, parent, send)
    if s.totals.overdrawn:
        undo(s, before)
        return False
    return True
