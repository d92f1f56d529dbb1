"""The paper's links: two nodes are linked if they are at most the radio radius apart."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from scipy.spatial import KDTree

from wsnsim.model.arrays import EPS, row_of_each
from wsnsim.model.limits import MAX_LINKS
from wsnsim.model.links.base import Hop, LinkModel, LinkProbe, LinkRows
from wsnsim.model.proximity import PairSearch
from wsnsim.model.site import Site

_NEAREST_PARTS = 100
"""Nodes may share a spot, where the signal would be infinite. They count as the shortest range / this apart."""


@dataclass(frozen=True, eq=False)
class RadioDiscs(LinkModel):
    stored_as = "radio-discs"
    has_radius = True

    def describe(self, site: Site) -> str:
        return f"of up to {site.radio.radius:g} m"

    def rows(self, site: Site) -> LinkRows:
        start, node = _search(site).rows(site.name)
        sender = row_of_each(start)
        # The search finds each sensor itself too, so each row loses one entry.
        others = sender != node
        sender = sender[others]
        node = node[others]
        x, y = site.node_xy.T
        metres = np.hypot(x[sender] - x[node], y[sender] - y[node])
        start_of_others = start - np.arange(len(start))
        return LinkRows(start_of_others, node, metres, site.radio.level_for(metres))

    def probe(self, site: Site) -> LinkProbe:
        return DiscProbe(site)

    def check_size(self, site: Site, where: str) -> None:
        _search(site).check(where)


def _search(site: Site) -> PairSearch:
    count = len(site.sensor_ids)
    radius = site.radio.radius
    complaint = (
        f"sensors.radio_radius = {radius:g} joins its {count:,} sensors by more than the limit of {MAX_LINKS:,} "
        "links. Use a smaller radius or fewer sensors."
    )
    # Each link is found from both ends, and each sensor finds itself.
    most_pairs = 2 * MAX_LINKS + count
    return PairSearch(site.sensor_xy, np.full(count, radius), site.node_xy, most_pairs, complaint)


class DiscProbe(LinkProbe):
    def __init__(self, site: Site) -> None:
        self._xy = site.node_xy
        self._radius = site.radio.radius
        # Complex numbers are the quickest way to a distance in Python.
        self._position: list[complex] = (self._xy[:, 0] + 1j * self._xy[:, 1]).tolist()
        self._reach: list[float] = (site.radio.level_range + EPS).tolist()
        self._exponent = site.radio.path_loss_exponent
        self._nearest = self._reach[0] / _NEAREST_PARTS
        self._nearer_is_cheaper = bool((np.diff(site.radio.level_ma) >= 0).all())

    def metres(self, node: int, other: int) -> float:
        return abs(self._position[node] - self._position[other])

    def hop(self, sender: int, receiver: int) -> Hop:
        metres = self.metres(sender, receiver)
        level = bisect_left(self._reach, metres)
        if level < len(self._reach):
            return Hop(True, metres, level)
        return Hop(False, metres, level - 1)

    def near(self, nodes: Sequence[int]) -> Iterable[list[int]]:
        found = self._tree.query_ball_point(self._xy[list(nodes)], self._radius + 2 * EPS, return_sorted=True)
        return cast(Iterable[list[int]], found)

    def cheapest_among(self, sensors: Sequence[int]) -> Iterable[list[int]]:
        if not self._nearer_is_cheaper:
            return self.near(sensors)
        _, itself_and_nearest = self._tree.query(self._xy[list(sensors)], k=2)
        return cast(list[list[int]], np.asarray(itself_and_nearest).tolist())

    def strength(self, sender: int, level: int, receiver: int) -> float:
        """The power is (the level's range / distance) ** exponent. This runs for every frame, so it calls little."""
        metres = abs(self._position[sender] - self._position[receiver])
        if metres < self._nearest:
            metres = self._nearest
        try:
            ratio: float = (self._reach[level] / metres) ** self._exponent
        except OverflowError:
            return math.inf
        return ratio

    def why_unlinked(self, sender: int, receiver: int) -> str:
        return f"is too long: {self.metres(sender, receiver):.10g} m, with a radio radius of {self._radius:.10g} m"

    @cached_property
    def _tree(self) -> "KDTree[Any, Any]":
        return KDTree(self._xy)
