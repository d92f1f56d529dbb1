"""Radio discs that the site's walls weaken."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wsnsim.model.arrays import EPS, FloatArray
from wsnsim.model.links.base import Hop, LinkProbe, LinkRows
from wsnsim.model.links.discs import DiscProbe, RadioDiscs
from wsnsim.model.site import Site
from wsnsim.model.walls import Walls

_PAIRS_REMEMBERED = 2**20
"""The packet engine asks about the same pairs for every frame, and a look-up is far quicker than a wall test."""
_NODES_REMEMBERED = 2**14


@dataclass(frozen=True, eq=False)
class ObstructedDiscs(RadioDiscs):
    """A wall that takes L dB shortens the range of each level by the factor 10 ** (-L / 10 / path loss exponent)."""

    stored_as = "obstructed-discs"
    obstacles = "walls"

    wall_loss_db: float = math.inf
    """What each wall that a link touches takes off every transmit level."""

    def fits(self, site: Site) -> bool:
        return bool(site.walls)

    def describe(self, site: Site) -> str:
        effect = f"takes {self.wall_loss_db:g} dB" if self.wall_loss_db < math.inf else "blocks them"
        return f"{super().describe(site)}; a wall {effect}"

    def how_to_connect(self, site: Site) -> str:
        return f"Walls or distance cut them off. {super().how_to_connect(site)}"

    def rows(self, site: Site) -> LinkRows:
        rows = super().rows(site)
        radio = site.radio
        walls_touched = _walls_touched(site, rows)
        level = np.empty(len(rows.node), dtype=np.int64)
        for count in np.unique(walls_touched):
            shrinking = 10 ** (-count * self.wall_loss_db / 10 / radio.path_loss_exponent) if count else 1.0
            links = walls_touched == count
            level[links] = np.searchsorted(radio.level_range * shrinking + EPS, rows.metres[links])
        in_reach = level < len(radio.level_range)
        return rows._replace(level=level).only(in_reach)

    def probe(self, site: Site) -> LinkProbe:
        return _ObstructedProbe(site, self.wall_loss_db)


def _walls_touched(site: Site, rows: LinkRows) -> FloatArray:
    """How many walls each link touches. Only the links of sensors near a wall need a test."""
    walls = Walls(site.walls)
    sender = rows.sender
    near_a_wall = walls.are_near(site.sensor_xy, site.radio.radius)
    doubtful = np.flatnonzero(near_a_wall[sender])
    touched = np.zeros(len(sender))
    touched[doubtful] = walls.touched(site.node_xy[sender[doubtful]], site.node_xy[rows.node[doubtful]])
    return touched


class _ObstructedProbe(DiscProbe):
    def __init__(self, site: Site, wall_loss_db: float) -> None:
        super().__init__(site)
        self._walls = Walls(site.walls)
        self._near_a_wall: list[bool] = self._walls.are_near(site.node_xy, site.radio.radius).tolist()
        self._walls_around = lru_cache(_NODES_REMEMBERED)(self._count_around)
        self._walls_far = lru_cache(_PAIRS_REMEMBERED)(self._count_one)
        self._through_a_wall = 10 ** (-wall_loss_db / 10)
        self._radio = site.radio

    def _count(self, node: int, others: list[int]) -> dict[int, int]:
        """The number of walls between a node and each of the others."""
        starts = self._xy[[node] * len(others)]
        touched = self._walls.touched(starts, self._xy[others])
        return dict(zip(others, touched.tolist(), strict=True))

    def _count_one(self, node: int, other: int) -> int:
        return self._count(node, [other])[other]

    def _count_around(self, node: int) -> dict[int, int]:
        """The number of walls between a node and each one in its range. That takes little longer than one test."""
        [near] = self.near([node])
        return self._count(node, near)

    def _walls_between(self, node: int, other: int) -> int:
        if self.metres(node, other) > self._reach[-1]:
            return self._walls_far(node, other)
        if self._near_a_wall[node] and self._near_a_wall[other]:
            return self._walls_around(node)[other]
        return 0

    def _power_left(self, node: int, other: int) -> float:
        """The share of the power that passes the walls between two nodes."""
        return float(self._through_a_wall ** self._walls_between(node, other))

    def hop(self, sender: int, receiver: int) -> Hop:
        power_left = self._power_left(sender, receiver)
        if power_left == 1:
            return super().hop(sender, receiver)
        metres = self.metres(sender, receiver)
        reach = self._radio.level_range * power_left ** (1 / self._radio.path_loss_exponent) + EPS
        level = bisect_left(reach, metres)
        if level < len(reach):
            return Hop(True, metres, level)
        return Hop(False, metres, level - 1)

    def cheapest_among(self, sensors: Sequence[int]) -> Iterable[list[int]]:
        return self.near(sensors)

    def strength(self, sender: int, level: int, receiver: int) -> float:
        power_left = self._power_left(sender, receiver)
        if power_left == 0:  # The strength in the open may be infinite, and 0 times that is not a number.
            return 0.0
        return power_left * super().strength(sender, level, receiver)

    def why_unlinked(self, sender: int, receiver: int) -> str:
        if not super().hop(sender, receiver).linked:
            return super().why_unlinked(sender, receiver)
        walls = self._walls_between(sender, receiver)
        return "is blocked by a wall" if walls == 1 else f"is blocked by {walls} walls"
