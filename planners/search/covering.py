"""Covers holes and reconnects sensors by the cheapest chain of sleepers, looking only nearby.

A chain starts at a sensor that needs a route, and runs through unrouted sensors to a routed node. To find one, call
`begin_chain`, then `offer` each sensor that it may start at, and then call `connect_offered`.
"""

from typing import NamedTuple

import numpy as np

from wsnsim_planners.search.changes import (
    change,
    groups_of,
    is_hole,
    is_routed,
    journal_is_full,
    links,
    route_from,
    sensors_of,
    streams,
    waking_mah,
)
from wsnsim_planners.search.compiler import inline, kernel
from wsnsim_planners.search.containers import dequeue, enqueue, heap_pop, heap_push, uniform
from wsnsim_planners.search.local_search import is_unproductive, removal, swapping
from wsnsim_planners.search.state import ASLEEP, NOBODY, Search

RELAY_GAIN_SHARE = 0.5
"""The points that a relay covers may overlap those of its chain, so it earns only this share of their reward."""
MOST_RELAY_DISCOUNT = 0.7
"""A relay's reward is at most this share of its cost, so that a longer chain always costs more."""


class ChainRules(NamedTuple):
    """How to choose a chain of sleepers."""

    reward: float
    """What each newly covered point takes off the cost."""
    noise: float
    """Each sensor's cost is multiplied by a random factor, from a range this wide around 1."""
    banned: int
    """A sensor that may not be used, or NOBODY."""
    most_visits: int
    """The search ends after so many sensors."""


class Gains(NamedTuple):
    holes_left: int
    most_points: int
    """The most that one sensor covers."""


@inline
def gain_of(s: Search, sensor: int) -> int:
    """Return the uncovered points in a sensor's range, as last counted by `count_gains`."""
    record = s.sensor[sensor]
    return record.gain if record.gain_stamp == s.totals.gain_stamp else 0


@inline
def list_holes(s: Search, t: int, sensor: int, holes: int) -> int:
    """Add the holes in a sensor's range to the `holes` listed since the stamp last changed. Return the new number."""
    for group in groups_of(s, sensor):
        if is_hole(s, t, group) and s.group[group].stamp != s.totals.stamp:
            s.group[group].stamp = s.totals.stamp
            s.lists[holes].holes = group
            holes += 1
    return holes


@kernel
def count_gains(s: Search, t: int, holes: int) -> Gains:
    """Drop covered groups from the listed holes, and count what each sensor would cover of the rest."""
    s.totals.gain_stamp += 1
    holes_left = 0
    most_points = 0
    for place in range(holes):
        group = s.lists[place].holes
        if is_hole(s, t, group):
            s.lists[holes_left].holes = group
            holes_left += 1
            for sensor in sensors_of(s, group):
                gain = gain_of(s, sensor) + s.group[group].points
                s.sensor[sensor].gain = gain
                s.sensor[sensor].gain_stamp = s.totals.gain_stamp
                most_points = max(most_points, gain)
    return Gains(holes_left, most_points)


@inline
def begin_chain(s: Search) -> None:
    """Forget the labels and the heap of the last route search."""
    s.totals.stamp += 1
    s.totals.heap_size = 0


@inline
def _least_onward(s: Search, t: int, sensor: int, hops: int) -> float:
    """Return a lower bound on the cost of taking a chain's streams from this sensor to a sink: the estimate of A*."""
    return s.sensor[sensor].to_sink * s.period[t].length * streams(s, hops)


@inline
def offer(s: Search, t: int, sensor: int, child: int, send: float, label: float, rules: ChainRules) -> None:
    """Consider an unrouted sensor as the parent of `child`, or as the start of a chain if that is NOBODY.

    `label` is the cost of the chain so far. The sensor adds its cost of waking and receiving, less its reward.
    """
    record = s.sensor[sensor]
    is_relay = child != NOBODY
    was_reached = record.reached_stamp == s.totals.stamp
    if sensor == rules.banned or record.done_stamp == s.totals.stamp:
        return
    if is_relay and was_reached and record.label <= label:
        return
    hops = s.sensor[child].hops + 1 if is_relay else 1
    mah = s.period[t].length * s.totals.receive * streams(s, hops - 1)
    if s.cell[t, sensor].parent == ASLEEP:
        mah += waking_mah(s, t, sensor)
    if mah > record.spare:
        return
    random_factor = 1 + rules.noise * (uniform(s) - 0.5)
    cost = record.price * mah * random_factor
    reward = rules.reward * gain_of(s, sensor)
    if is_relay:
        reward = min(RELAY_GAIN_SHARE * reward, MOST_RELAY_DISCOUNT * abs(cost))
    label += cost - reward
    if not was_reached or label < record.label:
        record.reached_stamp = s.totals.stamp
        record.label = label
        record.hops = hops
        record.previous = child
        record.send = send
        record.room = record.spare - mah
        heap_push(s, label + _least_onward(s, t, sensor, hops), sensor)


@kernel
def connect_offered(s: Search, t: int, rules: ChainRules) -> bool:
    """Route the cheapest chain from an offered sensor to a routed node with charge enough, by an A* search.

    Returns whether there was one.
    """
    # The best chain so far costs `least`. Its `last` sensor joins the tree at `parent`.
    least = np.inf
    last = NOBODY
    parent = NOBODY
    send = 0.0
    for _ in range(rules.most_visits):
        if s.totals.heap_size == 0 or s.heap[0].key >= least:
            break
        sensor = heap_pop(s)
        record = s.sensor[sensor]
        if record.done_stamp == s.totals.stamp:
            continue
        record.done_stamp = s.totals.stamp
        sent = streams(s, record.hops)
        for link in links(s, sensor):
            mah = s.period[t].length * link.send * sent
            label = record.label + record.price * mah
            if mah > record.room or label >= least:
                continue
            if is_routed(s, t, link.node):
                route = route_from(s, t, link.node, NOBODY)
                total = label + route.cost * sent
                if route.room >= sent and total < least:
                    least = total
                    last = sensor
                    parent = link.node
                    send = link.send
            elif label + _least_onward(s, t, link.node, record.hops + 1) < least:
                offer(s, t, link.node, sensor, link.send, label, rules)
    found = last != NOBODY
    while last != NOBODY:  # From the tree outward, since each parent must have its route first.
        change(s, t, last, parent, send)
        parent = last
        send = s.sensor[last].send
        last = s.sensor[last].previous
    return found


@kernel
def cover_hole(s: Search, t: int, group: int, rules: ChainRules) -> bool:
    """Wake one more sensor that senses the group, with the relays that it needs. Return whether that was possible."""
    begin_chain(s)
    for sensor in sensors_of(s, group):
        if s.cell[t, sensor].parent == ASLEEP:
            offer(s, t, sensor, NOBODY, 0.0, 0.0, rules)
    return connect_offered(s, t, rules)


@kernel
def _enqueue_watchers(s: Search, t: int, group: int) -> None:
    for sensor in sensors_of(s, group):
        if s.cell[t, sensor].parent >= 0:
            enqueue(s, sensor)


@inline
def _enqueue_surroundings(s: Search, t: int, sensor: int) -> None:
    """Queue a sensor that has just woken, its routed neighbours, and the sensors that it may have made redundant."""
    root = len(s.sensor)
    enqueue(s, sensor)
    for link in links(s, sensor):
        if link.node < root and s.cell[t, link.node].parent >= 0:
            enqueue(s, link.node)
    for group in groups_of(s, sensor):
        watchers = s.watchers[t, group]
        if watchers.count == s.group[group].degree + 1:  # The others have just become redundant here.
            if watchers.count == 2:
                enqueue(s, watchers.ids_xor ^ sensor)
            else:
                _enqueue_watchers(s, t, group)


@kernel
def tidy(s: Search, t: int) -> None:
    """Try removal and swapping wherever the journal's changes to period t may have made them pay.

    Its own changes are followed up in the same way, until nothing is left to try.
    """
    notes_read = 0
    while True:
        while notes_read < s.totals.changes:
            note = s.journal[notes_read]
            notes_read += 1
            if note.period == t:
                enqueue(s, note.parent)  # It has lost a child.
                if note.parent == ASLEEP and s.cell[t, note.sensor].parent >= 0:
                    _enqueue_surroundings(s, t, note.sensor)
        if s.totals.queued == 0:
            return
        sensor = dequeue(s)
        if s.cell[t, sensor].parent < 0 or journal_is_full(s):
            continue
        removed = is_unproductive(s, t, sensor) and removal(s, t, sensor, NOBODY)
        if not removed:
            swapping(s, t, sensor, NOBODY, NOBODY)
