"""GAF, geographical adaptive fidelity, by the rules of its agent in ns-2. docs/protocols.md lists the departures."""

import math
from collections.abc import Generator
from typing import Annotated, Any, NamedTuple

from pydantic import Field

import wsnsim

SHORTEST_HALVED_S = 60.0
"""A node with less life than this leads until it dies, or its terms would shrink for ever."""
LONGEST_LIFE_S = 1e9
"""A node that draws nothing still needs a term."""
SHORTEST_SLEEP_S = 1.0
"""A loser sleeps at least this long, so that it does not ask again at once."""
TIMER_ERROR_S = 1e-6
"""A timer for the end of a term may fire this much early, by rounding."""
ANNOUNCE = "announce"
"""What a node hears when its own timer fires."""


class Discovery(NamedTuple):
    """A node's claim to lead its cell."""

    cell: tuple[int, int]
    leads: bool
    term_s: float
    """What is left of a leader's term, or the term that a discovering node offers."""


def gaf(
    node: wsnsim.Node,
    *,
    cell_size: Annotated[float | None, Field(gt=0, description="Metres. Default: the radio radius over √5.")] = None,
    discovery_s: Annotated[float, Field(gt=0, description="Longest time that a node looks for a leader.")] = 3.0,
    beacon_s: Annotated[float, Field(gt=0, description="Longest time between a leader's messages.")] = 60.0,
) -> Generator[Any, wsnsim.Message, None]:
    """Protocol: the nodes of each grid cell elect one leader, and the others sleep for part of its term."""
    side = cell_size or node.radio_radius / math.sqrt(5)
    diagonal = side * math.sqrt(2)
    x, y = node.position
    cell = (math.floor(x / side), math.floor(y / side))

    def own_claim(term_end: float | None) -> Discovery:
        if term_end is None:
            return Discovery(cell, leads=False, term_s=offered_term_s(node))
        return Discovery(cell, leads=True, term_s=max(0.0, term_end - node.now))

    yield node.sleep(node.rng.uniform(0, discovery_s))
    while True:
        # Discovery: the node makes its claim, and leads unless it is outranked before its timer fires.
        term_end: float | None = None  # Only a leader has one.
        node.broadcast(own_claim(term_end), reach=diagonal)
        node.set_timer(node.rng.uniform(discovery_s / 10, discovery_s), ANNOUNCE)
        while True:
            sender, heard = yield node.listen()
            if heard == ANNOUNCE:
                if term_end is None:
                    term_end = node.now + offered_term_s(node)
                    node.start_sensing()
                elif node.now >= term_end - TIMER_ERROR_S:
                    break  # It goes on sensing while it looks for a successor.
                next_beacon_s = node.rng.uniform(14 / 15, 1) * beacon_s  # ns-2 waits from 14 to 15 s.
                node.set_timer(min(next_beacon_s, term_end - node.now), ANNOUNCE)
            elif heard.cell != cell:
                continue
            elif outranks(heard, sender, own_claim(term_end), node.id):
                sleep_s = node.rng.uniform(0.5, 1) * heard.term_s
                yield node.sleep(max(SHORTEST_SLEEP_S, sleep_s))
                break
            # This is a leader's beacon, or the answer to a weaker claim.
            node.broadcast(own_claim(term_end), reach=diagonal)


def offered_term_s(node: wsnsim.Node) -> float:
    """Return for how long the node would lead: half its expected life, or all of it if that is short."""
    life_s = min(node.expected_life, LONGEST_LIFE_S)
    if life_s > SHORTEST_HALVED_S:
        return life_s / 2
    return max(life_s, SHORTEST_SLEEP_S)


def outranks(claim: Discovery, sender: str, rival_claim: Discovery, rival: str) -> bool:
    """Tell whether the sender ranks above its rival: as a leader, then by a longer term, then by a lower id."""
    rank = (claim.leads, round(claim.term_s))
    rival_rank = (rival_claim.leads, round(rival_claim.term_s))
    if rank == rival_rank:
        return sender < rival
    return rank > rival_rank
