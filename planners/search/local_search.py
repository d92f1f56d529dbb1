"""The paper's local search (its section III-A): insertion, then swapping and removal in the perturbed region.

The perturbed region is the inserted sensor, its centre, with the nodes in its radio range.
"""

from typing import NamedTuple

import numpy as np

from wsnsim_planners.search.changes import (
    Route,
    aggregates,
    change,
    commit,
    forwarding_mah,
    groups_of,
    is_hole,
    is_routed,
    journal_is_full,
    links,
    mark,
    route_from,
    sensors_of,
    shortfall_change,
    undo,
    waking_mah,
    worse_by,
)
from wsnsim_planners.search.compiler import inline, kernel
from wsnsim_planners.search.containers import between
from wsnsim_planners.search.state import ASLEEP, NOBODY, Search


class Kept(NamedTuple):
    """Sensors that a search must leave alone, or NOBODY."""

    awake: int
    """It may not be removed."""
    with_parent: int
    """It must keep its parent."""


NONE_KEPT = Kept(NOBODY, NOBODY)


@inline
def _route_through(s: Search, t: int, sensor: int, parent: int, send: float, avoiding: int) -> Route:
    """Return the route that a sensor would have through this parent, with the cost of its own hop.

    Without the departure `weigh_parents` the cost is plain charge, whatever the prices are.
    """
    cost, room = route_from(s, t, parent, avoiding)
    if s.departures.weigh_parents or cost == np.inf:
        own_cost = s.sensor[sensor].price * s.period[t].length * send
        return Route(cost + own_cost, room)
    root = len(s.sensor)
    mah = send
    relay = parent
    while relay < root:
        mah += forwarding_mah(s, s.cell[t, relay].send)
        if aggregates(s):
            break
        relay = s.cell[t, relay].parent
    return Route(s.period[t].length * mah, room)


@inline
def _passes(s: Search, t: int, node: int, relay: int) -> bool:
    """Return whether a node's route passes through a relay."""
    return route_from(s, t, node, relay).cost == np.inf


@inline
def _may_adopt(s: Search, node: int, centre: int) -> bool:
    """Return whether a swap may choose this node as a parent. The paper allows only those in the perturbed region."""
    if s.departures.swap_outside or centre == NOBODY:
        return True
    inside = node == centre
    for link in links(s, centre):
        if link.node == node:
            inside = True
    return inside


@kernel
def insertion(s: Search, t: int, sensor: int, on_credit: bool) -> bool:
    """Route a childless sensor through the parent that adds the least cost, among those that can afford it (III-A1).

    If there is none, `on_credit` lets it take a route that cannot afford it, in the hope that a removal will pay for
    that. Returns whether it found a parent.
    """
    length = s.period[t].length
    spare = s.sensor[sensor].spare
    if s.cell[t, sensor].parent == ASLEEP:
        spare -= waking_mah(s, t, sensor)
    least = np.inf
    best_has_room = False
    parent = NOBODY
    send = 0.0
    for link in links(s, sensor):
        if is_routed(s, t, link.node) and length * link.send <= spare:
            cost, room = _route_through(s, t, sensor, link.node, link.send, NOBODY)
            has_room = room >= 1
            # A route with room beats any without. The cost decides between two of a kind.
            is_better = cost < least if has_room == best_has_room else has_room
            if is_better and (has_room or on_credit):
                least = cost
                best_has_room = has_room
                parent = link.node
                send = link.send
    if parent == NOBODY:
        return False
    change(s, t, sensor, parent, send)
    return True


@kernel
def swapping(s: Search, t: int, sensor: int, shunned: int, centre: int) -> bool:
    """Move a sensor and its subtree to the cheapest parent that makes no cycle and overdraws nobody (III-A2).

    If its parent is `shunned`, it takes any route that avoids that sensor. If `shunned` is NOBODY, it moves only to
    save cost. `centre` is that of the perturbed region, or NOBODY. Returns whether it moved.
    """
    cell = s.cell[t, sensor]
    first_parent = cell.parent
    overdrawn_before = s.totals.overdrawn
    if shunned == NOBODY:
        avoiding = sensor
        least = _route_through(s, t, sensor, cell.parent, cell.send, NOBODY).cost
    else:
        avoiding = shunned
        least = np.inf
    if aggregates(s):
        # The cost then needs no walk to the sink. So look for a cycle only once a parent has proved cheaper.
        avoiding = NOBODY
    for link in links(s, sensor):
        if link.node == first_parent or not is_routed(s, t, link.node):
            continue
        cost = _route_through(s, t, sensor, link.node, link.send, avoiding).cost
        if cost < least - s.totals.tiny and _may_adopt(s, link.node, centre):
            if aggregates(s) and (_passes(s, t, link.node, sensor) or _passes(s, t, link.node, shunned)):
                continue
            before = mark(s)
            change(s, t, sensor, link.node, link.send)
            if s.totals.overdrawn > overdrawn_before:
                undo(s, before)
            else:
                least = cost
    return bool(cell.parent != first_parent)


@inline
def is_unproductive(s: Search, t: int, sensor: int) -> bool:
    """Return whether a sensor is redundant, or a leaf that costs more than the points that only it covers."""
    cell = s.cell[t, sensor]
    worth = s.totals.point_value * shortfall_change(s, t, cell.sole_points)
    if worth == 0:
        return True
    if cell.sources > 1:
        return False
    own_mah = waking_mah(s, t, sensor) + s.period[t].length * cell.send
    cost = s.sensor[sensor].price * own_mah + route_from(s, t, cell.parent, NOBODY).cost
    return bool(worth < cost)


@kernel
def removal(s: Search, t: int, sensor: int, centre: int) -> bool:
    """Put a sensor to sleep, if others can adopt its children and the plan gets no worse (III-A3).

    `centre` is that of the perturbed region, or NOBODY. Returns whether the sensor was removed.
    """
    root = len(s.sensor)
    before = mark(s)
    overdrawn_before = s.totals.overdrawn
    for link in links(s, sensor):
        if s.cell[t, sensor].sources == 1:
            break
        is_child = link.node < root and s.cell[t, link.node].parent == sensor
        if is_child and (journal_is_full(s) or not swapping(s, t, link.node, sensor, centre)):
            undo(s, before)
            return False
    change(s, t, sensor, ASLEEP, 0.0)
    if s.totals.overdrawn > overdrawn_before or worse_by(s, before) > s.totals.tiny:
        undo(s, before)
        return False
    return True


@kernel
def restructure(s: Search, t: int, inserted: int, kept: Kept) -> None:
    """Apply swapping and then removal to the sensors in radio range of one just inserted (the paper's figure 2)."""
    root = len(s.sensor)
    # A sweep has given every sensor its cheapest parent. So until one of them moves, a swap is worth trying only if
    # the inserted sensor is a cheaper parent still.
    try_all = not (s.departures.sweep and s.departures.weigh_parents)
    new_route_cost = route_from(s, t, inserted, NOBODY).cost
    for link in links(s, inserted):
        node = link.node
        if node == root or node == kept.with_parent or s.cell[t, node].parent < 0 or journal_is_full(s):
            continue
        cell = s.cell[t, node]
        added_hop_cost = s.sensor[node].price * s.period[t].length * (link.send - cell.send)
        worth_trying = try_all or added_hop_cost + new_route_cost < route_from(s, t, cell.parent, NOBODY).cost
        if worth_trying and swapping(s, t, node, NOBODY, inserted):
            try_all = True
    if not s.departures.sweep and inserted != kept.with_parent and not journal_is_full(s):
        swapping(s, t, inserted, NOBODY, inserted)
    for link in links(s, inserted):
        node = link.node
        if node < root and s.cell[t, node].parent >= 0 and _may_remove(s, t, node, kept):
            removal(s, t, node, inserted)


@inline
def _may_remove(s: Search, t: int, sensor: int, kept: Kept) -> bool:
    """Return whether to try a sensor's removal. The paper removes only one with no children and no sole points."""
    cell = s.cell[t, sensor]
    if sensor == kept.awake:
        return False
    if kept.with_parent != NOBODY and s.cell[t, kept.with_parent].parent == sensor:
        return False
    if cell.sources > 1 and not s.departures.remove_relays:
        return False
    if cell.sole_points and not s.departures.remove_dear:
        return False
    return is_unproductive(s, t, sensor)


@kernel
def sweep(s: Search, t: int, kept: Kept) -> None:
    """Apply removal and swapping to the whole period until nothing changes. The paper does not have this."""
    if not s.departures.sweep:
        return
    changed = True
    while changed:
        changed = False
        for place in range(len(s.sensor)):
            sensor = s.lists[place].shuffled
            if s.cell[t, sensor].parent >= 0 and sensor != kept.with_parent:
                removed = _may_remove(s, t, sensor, kept) and removal(s, t, sensor, NOBODY)
                if removed or swapping(s, t, sensor, NOBODY, NOBODY):
                    changed = True
                commit(s)


@kernel
def _insert_partners(s: Search, t: int, inserted: int) -> None:
    """Insert the sensors that are missing from the hole in range that is nearest to being covered.

    Where points need several sensors, one alone may cover nothing, and its insertion would never pay.
    """
    goal = NOBODY
    fewest_missing = s.totals.most_degree
    for group in groups_of(s, inserted):
        missing = s.group[group].degree - s.watchers[t, group].count
        if 0 < missing < fewest_missing:
            goal = group
            fewest_missing = missing
    if goal == NOBODY:
        return
    for _ in range(fewest_missing):  # One that is inserted may be the route of the next.
        for sensor in sensors_of(s, goal):
            if is_hole(s, t, goal) and s.cell[t, sensor].parent == ASLEEP:
                insertion(s, t, sensor, False)


@kernel
def local_search(s: Search, t: int, patience: int, kept: Kept) -> None:
    """Insert sleeping sensors in random order, restructure the tree around each, and keep the changes that pay.

    It ends when `patience` insertions in a row (the paper's BMAX), or all that are possible, have brought no gain.
    """
    count = len(s.sensor)
    for place in range(count - 1, 0, -1):  # Shuffle the sensors.
        one = s.lists[place]
        other = s.lists[between(s, 0, place + 1)]
        one.shuffled, other.shuffled = other.shuffled, one.shuffled
    sweep(s, t, kept)
    place = 0
    # Both count from the last gain.
    seen = 0
    failures = 0
    while seen < count and failures < patience and not s.stop.raised:
        sensor = s.lists[place].shuffled
        place = place + 1 if place + 1 < count else 0
        seen += 1
        before = mark(s)
        if s.cell[t, sensor].parent != ASLEEP or not insertion(s, t, sensor, s.departures.credit):
            continue
        if s.totals.most_degree > 1 and s.totals.shortfall == before.shortfall:
            _insert_partners(s, t, sensor)
        restructure(s, t, sensor, kept)
        if s.totals.overdrawn == 0 and worse_by(s, before) < -s.totals.tiny:
            commit(s)
            seen = 0
            failures = 0
        else:
            undo(s, before)
            failures += 1
    sweep(s, t, kept)
