"""PEAS with its messages.

See Ye, Zhong, Lu and Zhang, "PEAS: a robust energy conserving protocol for long-lived sensor networks".
docs/protocols.md says where it departs from them.
"""

import math
from collections.abc import Generator
from typing import Annotated, Any, NamedTuple

from pydantic import Field

import wsnsim

PROBE_ATTEMPTS = 3
"""A lost probe or reply would otherwise start a needless worker, for good."""
PROBES_MEASURED = 32
"""A worker measures the rate of probes over so many."""
MOST_CHANGE = 2.0
"""One measurement changes a sleeper's rate by at most this factor, since several workers may report the same excess."""


class Probe(NamedTuple):
    """A sleeper asks whether a worker is near."""

    position: tuple[float, float]


class Reply(NamedTuple):
    """A worker answers a probe."""

    position: tuple[float, float]
    probe_interval_s: float | None
    """The mean time between the probes that the worker has heard, once it has heard enough."""


def peas_protocol(
    node: wsnsim.Node,
    *,
    probing_range: Annotated[
        float | None, Field(gt=0, description="Metres. Default: half the lesser of the radio and the sensing radius.")
    ] = None,
    probe_interval_s: Annotated[float, Field(gt=0, description="Wanted time between probes at a worker.")] = 50.0,
    first_sleep_s: Annotated[float, Field(gt=0, description="Mean sleep, until a reply adjusts it.")] = 30.0,
    reply_window_s: Annotated[float, Field(gt=0, description="How long it listens after a probe.")] = 0.1,
) -> Generator[Any, wsnsim.Message, None]:
    """Protocol: a sleeper wakes and probes, and works until it dies if no worker within the probing range replies."""
    reach = probing_range or min(node.radio_radius, node.sensing_radius) / 2
    yield from sleep_until_needed(node, reach, probe_interval_s, first_sleep_s, reply_window_s)

    node.start_sensing()
    probes = 0
    counting_since = node.now
    measured_interval_s = None
    while True:
        message = yield node.listen()
        if not is_near(message, Probe, node, reach):
            continue
        probes += 1
        if probes == PROBES_MEASURED:
            measured_interval_s = (node.now - counting_since) / probes
            probes = 0
            counting_since = node.now
        yield node.wait(node.rng.uniform(0, reply_window_s / 2))  # So that two workers' replies seldom collide.
        node.broadcast(Reply(node.position, measured_interval_s), reach=reach)


def sleep_until_needed(
    node: wsnsim.Node, reach: float, wanted_interval_s: float, mean_sleep_s: float, reply_window_s: float
) -> Generator[Any, wsnsim.Message, None]:
    """Sleep and probe in turn, until no worker replies.

    Each new measurement of a worker multiplies the mean sleep by the wanted interval over the measured one.
    """
    last_measured_s: dict[str, float] = {}  # By worker, since it repeats a measurement until it has the next.
    while True:
        yield node.sleep(node.rng.exponential(mean_sleep_s))
        reply = yield from probe(node, reach, reply_window_s)
        if reply is None:
            return
        measured_s = reply.payload.probe_interval_s
        if measured_s and measured_s != last_measured_s.get(reply.sender):
            last_measured_s[reply.sender] = measured_s
            change = wanted_interval_s / measured_s
            mean_sleep_s *= min(max(change, 1 / MOST_CHANGE), MOST_CHANGE)


def probe(
    node: wsnsim.Node, reach: float, reply_window_s: float
) -> Generator[Any, wsnsim.Message | None, wsnsim.Message | None]:
    """Probe a few times, and return the first reply from within reach, or None."""
    for _ in range(PROBE_ATTEMPTS):
        node.broadcast(Probe(node.position), reach=reach)
        give_up_at = node.now + reply_window_s
        while True:
            message = yield node.listen(max(0.0, give_up_at - node.now))
            if message is None:
                break
            if is_near(message, Reply, node, reach):
                return message
    return None


def is_near(message: wsnsim.Message, kind: type[Probe] | type[Reply], node: wsnsim.Node, reach: float) -> bool:
    """Tell whether the message is of that kind, and was sent from within reach of the node."""
    return isinstance(message.payload, kind) and math.dist(message.payload.position, node.position) <= reach
