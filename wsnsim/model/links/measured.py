"""Links from a table of measured delivery ratios."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from wsnsim.model.arrays import EPS, FloatArray, IntArray, are_indices
from wsnsim.model.limits import LEAST_DELIVERY
from wsnsim.model.links.base import Hop, LinkModel, LinkProbe, LinkRows
from wsnsim.model.site import Site


@dataclass(frozen=True, eq=False)
class MeasuredLinks(LinkModel):
    """The share `delivery[k]` of the frames from node `sender[k]` reaches node `receiver[k]`, at full power.

    No pair is listed twice, and one that is missing has 0. A frame is repeated until it and its acknowledgement arrive.
    """

    stored_as = "measured-links"

    sender: IntArray
    receiver: IntArray
    delivery: FloatArray
    least_delivery: float = 0.3
    """What both directions must reach to make a link."""

    @property
    def most_transmissions(self) -> float:
        weakest = self.delivery[self.delivery >= self.least_delivery - EPS].min(initial=1.0)
        return float(1 / weakest**2)

    def fits(self, site: Site) -> bool:
        nodes = len(site.node_ids)
        ends_are_nodes = are_indices(self.sender, nodes) and are_indices(self.receiver, nodes)
        is_share = (self.delivery >= 0) & (self.delivery <= 1)
        same_length = self.sender.shape == self.receiver.shape == is_share.shape
        return ends_are_nodes and same_length and bool(is_share.all())

    def describe(self, site: Site) -> str:
        return f"measured to deliver at least {self.least_delivery:g} each way"

    def rows(self, site: Site) -> LinkRows:
        sensors = len(site.sensor_ids)
        nodes = len(site.node_ids)
        good = (self.delivery >= self.least_delivery - EPS) & (self.sender != self.receiver)
        there = csr_array((self.delivery[good], (self.sender[good], self.receiver[good])), shape=(nodes, nodes))
        round_trip = csr_array(there.multiply(there.T))[:sensors]
        round_trip.eliminate_zeros()
        round_trip.sort_indices()
        start = round_trip.indptr.astype(np.int64)
        node = round_trip.indices.astype(np.int32)
        sender_xy = np.repeat(site.sensor_xy, np.diff(start), axis=0)
        metres = np.hypot(*(sender_xy - site.node_xy[node]).T)
        full_power = np.full(len(node), len(site.radio.level_ma) - 1)
        return LinkRows(start, node, metres, full_power, transmissions=1 / round_trip.data)

    def probe(self, site: Site) -> LinkProbe:
        return _MeasuredProbe(site, self)

    def how_to_connect(self, site: Site) -> str:
        # Rounded down, so that the suggested threshold is short and still suffices.
        steps = math.floor(self._threshold_to_connect_all(site) / LEAST_DELIVERY + EPS)
        if steps > 0:
            return f"With radio.least_delivery = {steps * LEAST_DELIVERY:g}, all would be connected."
        return "No radio.least_delivery connects all: the link table lacks a route that works in both directions."

    def _threshold_to_connect_all(self, site: Site) -> float:
        """The highest `least_delivery` at which every sensor has a route, or 0 if none gives that."""
        sensors = len(site.sensor_ids)

        def cuts_some_off(threshold: float) -> bool:
            rows = replace(self, least_delivery=threshold).rows(site)
            receiver = np.minimum(rows.node, sensors)  # The sinks act as one node.
            graph = csr_array((np.ones(len(receiver)), (rows.sender, receiver)), shape=(sensors + 1, sensors + 1))
            parts, _ = connected_components(graph, directed=False)
            return parts > 1

        thresholds: list[float] = np.unique(self.delivery).tolist()
        first_too_high = bisect_left(thresholds, True, key=cuts_some_off)
        return thresholds[first_too_high - 1] if first_too_high else 0.0


class _MeasuredProbe(LinkProbe):
    is_measured = True

    def __init__(self, site: Site, table: MeasuredLinks) -> None:
        self._heard_by: dict[int, dict[int, float]] = defaultdict(dict)
        rows = zip(table.sender.tolist(), table.receiver.tolist(), table.delivery.tolist(), strict=True)
        for sender, receiver, share in rows:
            self._heard_by[sender][receiver] = share
        self._least = table.least_delivery
        self._full_power = len(site.radio.level_ma) - 1
        self._xy: list[list[float]] = site.node_xy.tolist()

    def delivery(self, sender: int, receiver: int) -> float:
        return self._heard_by[sender].get(receiver, 0.0)

    def hop(self, sender: int, receiver: int) -> Hop:
        there = self.delivery(sender, receiver)
        back = self.delivery(receiver, sender)
        linked = sender != receiver and there * back > 0 and min(there, back) >= self._least - EPS
        metres = math.dist(self._xy[sender], self._xy[receiver])
        transmissions = 1 / (there * back) if linked else 1.0
        return Hop(linked, metres, self._full_power, transmissions)

    def near(self, nodes: Sequence[int]) -> Iterable[list[int]]:
        return (sorted(self._heard_by[node]) for node in nodes)

    def strength(self, sender: int, level: int, receiver: int) -> float:
        """The table gives no powers, so all who are ever heard are equally loud, and the rest are silent."""
        return float(self.delivery(sender, receiver) > 0)

    def why_unlinked(self, sender: int, receiver: int) -> str:
        return (
            f"delivers {self.delivery(sender, receiver):g} there and {self.delivery(receiver, sender):g} back, "
            f"and radio.least_delivery is {self._least:g}"
        )
