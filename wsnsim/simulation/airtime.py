"""Finds the impossible physics in a run, from the routes that it really had."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wsnsim.model.links.base import Hop
from wsnsim.model.plan import ASLEEP
from wsnsim.model.radio_time import ALL_THE_TIME, RadioTime, deaf_check_notice, how_to_free_time, radio_time
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.result import Result
from wsnsim.text import LONGEST_ID

_HOPS_REMEMBERED = 2**16
"""Several parents for each sensor of a large network."""


class _Peak(NamedTuple):
    """The busiest radio of one period."""

    share: float
    period: int
    node: int
    has_retries: bool


def impossible_physics(result: Result) -> list[str]:
    """A sentence for each kind of impossibility in a run, with its cause and its remedy. A sound run has none."""
    sentences = (deaf_check_notice(result.scenario), _overload_sentence(result))
    return [sentence for sentence in sentences if sentence]


def _overload_sentence(result: Result) -> str | None:
    """A sentence on the busiest radio of the run, if its traffic needs more than all of the time."""
    scenario = result.scenario
    frames_are_sent = result.engine == "packet"
    time = radio_time(scenario, frames_are_sent=frames_are_sent)
    if time is None:
        return None
    peak = max(_peaks(result, time), key=lambda peak: peak.share, default=None)
    if peak is None or peak.share <= ALL_THE_TIME:
        return None
    kind = "sensor" if peak.node < len(scenario.sensor_ids) else "sink"
    name = scenario.node_ids[peak.node][:LONGEST_ID]
    percent = max(101, round(100 * peak.share))  # Rounding must not make it look possible.
    retries = ", with the retries on its lossy links" if peak.has_retries else ""
    if frames_are_sent:
        effect = "Not all reports can arrive, although their points count as covered."
    else:
        effect = "No real network could draw this charge or deliver these reports."
    return (
        f"The radio of {kind} {name!r} would be busy for {percent:,} % of the time in period {peak.period + 1:,}"
        f"{retries}. {effect} {how_to_free_time(scenario, time)}"
    )


def _peaks(result: Result, time: RadioTime) -> Iterator[_Peak]:
    """The busiest radio of each period that has new routes, and enough active sensors to overload one."""
    scenario = result.scenario
    most_transmissions = scenario.link_model.most_transmissions
    if time.surely_suffices(len(scenario.sensor_ids), most_transmissions):
        return
    hop = lru_cache(_HOPS_REMEMBERED)(links_of(scenario).probe.hop)
    last_routes = b""
    for period, parents in enumerate(result.plan.parents):
        routes = parents.tobytes()
        active = int(np.count_nonzero(parents != ASLEEP))
        if routes != last_routes and not time.surely_suffices(active, most_transmissions):
            yield _peak(result, time, period, hop)
        last_routes = routes


def _peak(result: Result, time: RadioTime, period: int, hop: Callable[[int, int], Hop]) -> _Peak:
    """The busiest radio of one period. A frame takes the time of both radios, each time that it is sent."""
    scenario = result.scenario
    node_count = len(scenario.node_ids)
    parents = result.plan.parents[period]
    senders = np.flatnonzero(parents != ASLEEP)
    receivers = parents[senders]
    hops = list(map(hop, senders.tolist(), receivers.tolist()))
    transmissions = np.array([link.transmissions for link in hops])
    is_on = np.ones(node_count, dtype=bool)
    is_on[: len(parents)] = parents != ASLEEP
    is_heard = np.array([link.linked for link in hops]) & is_on[receivers] & (receivers != senders)

    streams = 1 if scenario.energy.aggregation else result.load[period, senders] + 1
    on_air = streams * transmissions
    sent = np.bincount(senders, on_air, node_count).astype(np.float64)
    received = np.bincount(receivers, on_air * is_heard, node_count).astype(np.float64)
    shares = time.busy_share(sent, received)
    node = int(shares.argmax())
    is_own_link = (senders == node) | (receivers == node)
    return _Peak(float(shares[node]), period, node, has_retries=bool((transmissions[is_own_link] > 1).any()))
