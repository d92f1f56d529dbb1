"""Coverage alone matters: each sensor's only link is to the first sink, and using it is free."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from wsnsim.model.links.base import Hop, LinkModel, LinkProbe, LinkRows
from wsnsim.model.site import Site


@dataclass(frozen=True, eq=False)
class NoRouting(LinkModel):
    stored_as = "no-routing"
    has_routing = False

    def describe(self, site: Site) -> str:
        return "all to the first sink and free of charge (no routing)"

    def rows(self, site: Site) -> LinkRows:
        count = len(site.sensor_ids)
        first_sink = np.full(count, count, dtype=np.int32)
        return LinkRows(
            start=np.arange(count + 1),
            node=first_sink,
            metres=np.zeros(count),
            level=np.zeros_like(first_sink),
            transmissions=0.0,
        )

    def probe(self, site: Site) -> LinkProbe:
        return _FirstSinkProbe(len(site.sensor_ids))


class _FirstSinkProbe(LinkProbe):
    def __init__(self, first_sink: int) -> None:
        self._first_sink = first_sink

    def hop(self, sender: int, receiver: int) -> Hop:
        return Hop(receiver == self._first_sink, 0.0, 0, transmissions=0.0)

    def near(self, nodes: Sequence[int]) -> Iterable[list[int]]:
        sink = self._first_sink
        return (list(range(sink)) if node == sink else [sink] for node in nodes)

    def strength(self, sender: int, level: int, receiver: int) -> float:
        return float(self._first_sink in (sender, receiver))

    def why_unlinked(self, sender: int, receiver: int) -> str:
        return "does not exist: with radio.routing = false, every sensor sends to the first sink"
