"""GRASP's constructive phase. The paper gives only the meaning of α and β (section III), so the rest is our own."""

import numpy as np

from wsnsim_planners.search.changes import Route, aggregates, assign, forwarding_mah, links, route_from, waking_mah
from wsnsim_planners.search.compiler import inline, kernel
from wsnsim_planners.search.containers import heap_pop, heap_push, uniform
from wsnsim_planners.search.covering import begin_chain, count_gains, gain_of
from wsnsim_planners.search.state import ASLEEP, NOBODY, Search


@kernel
def construct(s: Search, t: int, alpha: float, beta: float) -> None:
    """Fill an empty period by waking sensors from a restricted candidate list, each with its route."""
    root = len(s.sensor)
    holes = len(s.group)
    for group in range(holes):
        s.lists[group].holes = group
    while not s.stop.raised:
        holes = count_gains(s, t, holes).holes_left
        if holes == 0:
            return
        _price_routes(s, t)
        sensor = _choose(s, alpha, beta)
        if sensor == NOBODY:  # Only sensors that are more than β redundant remain, if any.
            sensor = _choose(s, alpha, 1.0)
        if sensor == NOBODY:
            return
        # A parent must wake before its child. So list the path up to the tree, and then wake it backwards.
        depth = 0
        while sensor < root and s.cell[t, sensor].parent == ASLEEP:
            s.lists[depth].members = sensor
            depth += 1
            sensor = s.sensor[sensor].previous
        for place in range(depth - 1, -1, -1):
            sensor = s.lists[place].members
            assign(s, t, sensor, s.sensor[sensor].previous, s.sensor[sensor].send)


@kernel
def _price_routes(s: Search, t: int) -> None:
    """Label each sleeper with the cost of waking it and the relays it needs, by Dijkstra's method from the tree."""
    root = len(s.sensor)
    begin_chain(s)
    for sensor in range(len(s.sensor)):
        record = s.sensor[sensor]
        if s.cell[t, sensor].parent != ASLEEP:
            route = route_from(s, t, sensor, NOBODY)
            record.label = 0.0
            record.done_stamp = s.totals.stamp
            record.source_cost = route.cost
            record.room = route.room
            _extend(s, t, sensor)
        elif record.end_link > record.first_link:
            last_link = s.link[record.end_link - 1]  # Links are sorted by receiver, so one to the root is last.
            if last_link.node == root:
                _reach(s, t, sensor, root, last_link.send, 0.0, Route(0.0, np.inf))
    while s.totals.heap_size:
        sensor = heap_pop(s)
        if s.sensor[sensor].done_stamp != s.totals.stamp:
            s.sensor[sensor].done_stamp = s.totals.stamp
            _extend(s, t, sensor)


@inline
def _extend(s: Search, t: int, parent: int) -> None:
    """Offer a sensor whose label is final as a parent to its neighbours, if its route has room for one more."""
    root = len(s.sensor)
    record = s.sensor[parent]
    if record.room >= 1:
        for link in links(s, parent):  # Links cost the same both ways.
            if link.node < root and s.sensor[link.node].done_stamp != s.totals.stamp:
                _reach(s, t, link.node, parent, link.send, record.label, Route(record.source_cost, record.room))


@inline
def _reach(s: Search, t: int, sensor: int, parent: int, send: float, parent_label: float, route: Route) -> None:
    """Label a sleeper with its cost through this parent, if it can afford that and has no lower label yet.

    `route` is the parent's way to a sink.
    """
    record = s.sensor[sensor]
    length = s.period[t].length
    own_mah = waking_mah(s, t, sensor) + length * send
    label = parent_label + route.cost + record.price * own_mah
    is_better = record.reached_stamp != s.totals.stamp or label < record.label
    if is_better and s.cell[t, sensor].parent == ASLEEP and own_mah <= record.spare:
        record.reached_stamp = s.totals.stamp
        record.label = label
        record.previous = parent
        record.send = send
        # Work out what this sensor offers to a child. Under aggregation, the nodes beyond it would notice none.
        beyond = Route(0.0, np.inf) if aggregates(s) else route
        relayed_mah = length * forwarding_mah(s, send)
        own_room = (record.spare - own_mah) / relayed_mah if relayed_mah else np.inf
        record.source_cost = beyond.cost + record.price * relayed_mah
        record.room = min(beyond.room - 1, own_room)
        heap_push(s, label, sensor)


@inline
def _cost_per_point(s: Search, sensor: int, beta: float) -> float:
    """Return a sleeper's label over the points that it would newly cover.

    That is infinite if it is no candidate: it has no route, covers nothing new, or is more than β redundant.
    """
    record = s.sensor[sensor]
    gain = gain_of(s, sensor)
    if record.reached_stamp != s.totals.stamp or gain == 0:
        return np.inf
    redundant_points = record.points - gain
    if redundant_points > beta * record.points:
        return np.inf
    return float(record.label / gain)


@kernel
def _choose(s: Search, alpha: float, beta: float) -> int:
    """Draw one of the candidates whose cost per point is at most least + α (most − least). Return it, or NOBODY."""
    least = np.inf
    most = -np.inf
    for sensor in range(len(s.sensor)):
        cost = _cost_per_point(s, sensor, beta)
        if cost < np.inf:
            least = min(least, cost)
            most = max(most, cost)
    if least == np.inf:
        return NOBODY
    threshold = least + alpha * (most - least)
    chosen = NOBODY
    choices = 0
    for sensor in range(len(s.sensor)):
        if _cost_per_point(s, sensor, beta) <= threshold:
            choices += 1
            if uniform(s) * choices < 1:  # This makes all choices equally likely, without a list of them.
                chosen = sensor
    return chosen
