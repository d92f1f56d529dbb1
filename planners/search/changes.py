"""Changes a plan one parent at a time, updating its charge and coverage by the difference alone."""

from typing import Any, NamedTuple

import numpy as np

from wsnsim_planners.search.compiler import inline, kernel, view
from wsnsim_planners.search.records import Link, Records
from wsnsim_planners.search.state import ASLEEP, NOBODY, Search


class Route(NamedTuple):
    """What the way from a node to a sink offers to further sources."""

    cost: float
    """The cost of one more source. It is infinite for a route that may not be used."""
    room: float
    """For how many more sources its relays have the charge."""


class Mark(NamedTuple):
    """A state to compare with or return to."""

    changes: int
    cost: float
    shortfall: int


@view
def links(s: Search, sensor: int) -> Records[Link]:
    """Return the links from a sensor, and count them as work."""
    first = s.sensor[sensor].first_link
    end = s.sensor[sensor].end_link
    s.totals.work += end - first
    return s.link[first:end]


@view
def groups_of(s: Search, sensor: int) -> Any:
    """Return the point groups that a sensor senses, and count them as work."""
    first = s.sensor[sensor].first_group
    end = s.sensor[sensor].end_group
    s.totals.work += end - first
    return s.groups_of_sensor[first:end]


@view
def sensors_of(s: Search, group: int) -> Any:
    """Return the sensors that sense a point group, and count them as work."""
    first = s.group[group].first_sensor
    end = s.group[group].end_sensor
    s.totals.work += end - first
    return s.sensors_of_group[first:end]


@inline
def is_routed(s: Search, t: int, node: int) -> bool:
    """Return whether a node is the root, or a sensor with a route to it."""
    root = len(s.sensor)
    return bool(node == root or s.cell[t, node].parent >= 0)


@inline
def streams(s: Search, sources: int) -> int:
    """Return the streams that so many sources put on one link. Aggregation merges them into one."""
    return min(sources, s.totals.most_streams)


@inline
def aggregates(s: Search) -> bool:
    return s.totals.most_streams == 1


@inline
def forwarding_mah(s: Search, send: float) -> float:
    """Return what one more incoming stream costs a relay in a period. Under aggregation it need not send more."""
    return s.totals.receive if aggregates(s) else s.totals.receive + send


@inline
def is_hole(s: Search, t: int, group: int) -> bool:
    return s.watchers[t, group].count < s.group[group].degree


@inline
def _last_on_without(s: Search, t: int, sensor: int) -> int:
    """Return the last period other than t in which a sensor is on, or −1."""
    last = s.sensor[sensor].last_on
    while last >= 0 and (last == t or s.cell[last, sensor].parent == ASLEEP):
        last -= 1
    return last


@inline
def _lasting_mah(s: Search, t: int, sensor: int) -> float:
    """Return the sleep charge that being on in period t adds, since a sensor pays only up to its last active period."""
    if s.totals.sleep == 0:
        return 0.0
    last = _last_on_without(s, t, sensor)
    paid_periods = s.period[last].end if last >= 0 else 0
    return s.totals.sleep * max(0, s.period[t].end - paid_periods)


@inline
def waking_mah(s: Search, t: int, sensor: int) -> float:
    """Return the charge that being on in period t adds, before any sending: the upkeep, wake-ups and sleep.

    A period between two sleeps adds a wake-up. One that extends a spell awake adds none, and one that joins two
    spells saves one.
    """
    on_before = s.sensor[sensor].awake_before if t == 0 else s.cell[t - 1, sensor].parent != ASLEEP
    on_after = t + 1 < len(s.period) and s.cell[t + 1, sensor].parent != ASLEEP
    wake_ups = 1 - int(on_before) - int(on_after)
    return float(s.period[t].length * s.totals.upkeep + s.totals.wake * wake_ups + _lasting_mah(s, t, sensor))


@inline
def route_from(s: Search, t: int, node: int, avoiding: int) -> Route:
    """Return the cost and the room of a routed node's way to a sink, for a source that joins at that node.

    The way may not pass through the sensor `avoiding`, which can be NOBODY.
    """
    root = len(s.sensor)
    cost = 0.0
    room = np.inf
    pays = True
    while node < root and (pays or avoiding != NOBODY):
        if node == avoiding:
            return Route(np.inf, 0.0)
        if pays:
            mah = s.period[t].length * forwarding_mah(s, s.cell[t, node].send)
            cost += s.sensor[node].price * mah
            if s.sensor[node].spare < room * mah:
                room = s.sensor[node].spare / mah
        node = s.cell[t, node].parent
        pays = not aggregates(s)  # Under aggregation, only the first relay notices a new source.
    return Route(cost, room)


@inline
def _draw(s: Search, sensor: int, mah: float) -> None:
    """Take charge from a sensor, or give it back if `mah` is negative."""
    record = s.sensor[sensor]
    was_overdrawn = record.spare < 0
    record.spare -= mah
    is_overdrawn = record.spare < 0
    s.totals.overdrawn += int(is_overdrawn) - int(was_overdrawn)
    s.totals.cost += record.price * mah


@inline
def _carry(s: Search, t: int, node: int, sources: int, step: int) -> None:
    """Add a subtree of so many sources to a node's route (step 1), or take it off (step -1)."""
    root = len(s.sensor)
    new_streams = step * streams(s, sources)
    while node < root:
        cell = s.cell[t, node]
        cell.sources += step * sources
        if new_streams:
            _draw(s, node, s.period[t].length * new_streams * forwarding_mah(s, cell.send))
        node = cell.parent
        if aggregates(s):
            new_streams = 0


@kernel
def _credit_watchers(s: Search, t: int, group: int, but: int, points: int) -> None:
    """Add to the sole points of all watchers of a group `but` one."""
    for sensor in sensors_of(s, group):
        if sensor != but and s.cell[t, sensor].parent != ASLEEP:
            s.cell[t, sensor].sole_points += points


@inline
def _sense(s: Search, t: int, sensor: int, step: int) -> None:
    """Switch a sensor's sensing on (step 1) or off (step -1), and update the coverage and all sole points."""
    sole_points = 0
    for group in groups_of(s, sensor):
        watchers = s.watchers[t, group]
        degree = s.group[group].degree
        others = watchers.count if step > 0 else watchers.count - 1
        if others == degree - 1:  # The group is covered only with this sensor, and then needs each of the others too.
            sole_points += s.group[group].points
            if others:
                _credit_watchers(s, t, group, sensor, step * s.group[group].points)
        elif others == degree:  # With this sensor, it needs none of the others in particular.
            if degree == 1:
                other = watchers.ids_xor if step > 0 else watchers.ids_xor ^ sensor
                s.cell[t, other].sole_points -= step * s.group[group].points
            else:
                _credit_watchers(s, t, group, sensor, -step * s.group[group].points)
        watchers.count += step
        watchers.ids_xor ^= sensor
    s.cell[t, sensor].sole_points = sole_points if step > 0 else 0
    s.totals.shortfall += shortfall_change(s, t, -step * sole_points)
    s.period[t].uncovered -= step * sole_points


@inline
def shortfall_change(s: Search, t: int, points: int) -> int:
    """Return how the shortfall would change with so many more points uncovered in period t."""
    beyond_allowance = s.period[t].uncovered - s.totals.allowance
    before = max(beyond_allowance, 0)
    after = max(beyond_allowance + points, 0)
    return s.period[t].length * (after - before)


@kernel
def assign(s: Search, t: int, sensor: int, parent: int, send: float) -> None:
    """Give a sensor a routed parent, or set a childless one ASLEEP or ADRIFT. It cannot be undone; `change` can.

    `send` is the charge of one stream on the link to that parent.
    """
    cell = s.cell[t, sensor]
    length = s.period[t].length
    if cell.parent >= 0:  # Leave the old route.
        _carry(s, t, cell.parent, cell.sources, -1)
        _draw(s, sensor, -length * cell.send * streams(s, cell.sources))
    was_on = cell.parent != ASLEEP
    is_on = parent != ASLEEP
    if is_on != was_on:
        step = 1 if is_on else -1
        cell.sources = 1 if is_on else 0
        _draw(s, sensor, step * waking_mah(s, t, sensor))
        _sense(s, t, sensor, step)
        if s.totals.sleep:
            last = _last_on_without(s, t, sensor)
            s.sensor[sensor].last_on = max(last, t) if is_on else last
    cell.parent = parent
    cell.send = send
    if parent >= 0:  # Join the new route.
        _draw(s, sensor, length * send * streams(s, cell.sources))
        _carry(s, t, parent, cell.sources, 1)


@inline
def change(s: Search, t: int, sensor: int, parent: int, send: float) -> None:
    """Do as `assign`, and note the old parent in the journal so that it can be undone."""
    note = s.journal[s.totals.changes]
    note.period = t
    note.sensor = sensor
    note.parent = s.cell[t, sensor].parent
    note.send = s.cell[t, sensor].send
    s.totals.changes += 1
    assign(s, t, sensor, parent, send)


@inline
def journal_is_full(s: Search) -> bool:
    """Return whether a loop must stop making changes, to leave room for closing the move. See JOURNAL_PER_SENSOR."""
    return bool(2 * s.totals.changes > len(s.journal))


@inline
def mark(s: Search) -> Mark:
    return Mark(s.totals.changes, s.totals.cost, s.totals.shortfall)


@inline
def worse_by(s: Search, then: Mark) -> float:
    """Return how much cost + point_value × shortfall has risen since a mark. A gain is negative."""
    added_cost = s.totals.cost - then.cost
    added_shortfall = s.totals.shortfall - then.shortfall
    return float(added_cost + s.totals.point_value * added_shortfall)


@inline
def undo(s: Search, then: Mark) -> None:
    """Take back all changes since a mark. There must have been no commit in between."""
    while s.totals.changes > then.changes:
        s.totals.changes -= 1
        note = s.journal[s.totals.changes]
        assign(s, note.period, note.sensor, note.parent, note.send)
    s.totals.cost = then.cost  # Otherwise rounding errors would add up.


@inline
def commit(s: Search) -> None:
    """Make all changes final, which empties the journal."""
    s.totals.changes = 0


@kernel
def list_subtree(s: Search, t: int, top: int) -> int:
    """Put a sensor and its descendants in `lists.members`, parents first, and return their number."""
    root = len(s.sensor)
    s.lists[0].members = top
    size = 1
    place = 0
    while size < s.cell[t, top].sources:
        node = s.lists[place].members
        place += 1
        if s.cell[t, node].sources > 1:
            for link in links(s, node):
                if link.node < root and s.cell[t, link.node].parent == node:
                    s.lists[size].members = link.node
                    size += 1
    return size


@kernel
def cut_subtree(s: Search, t: int, top: int, descendants: int) -> None:
    """Put a sensor to sleep, and set its `descendants` ASLEEP or ADRIFT."""
    size = list_subtree(s, t, top)
    for place in range(size - 1, -1, -1):  # Children go before their parents.
        parent = ASLEEP if place == 0 else descendants
        change(s, t, s.lists[place].members, parent, 0.0)
