"""Tightens the one-row model by following each source's own flow, on the links where solutions have sent it.

Summed over periods, a sensor with two parents could send all that it relays to the cheaper one, even if it uses
that parent once. But one source crosses a link at most once in each period that the link is used. A flow for
every source on every link would be too large; a few dozen columns, added as needed, do the same work.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from wsnsim_planners.linear.model import Model, Rows
from wsnsim_planners.search.problem import Bools, Floats

Terms = list[tuple[int, int]]
"""A sum of variables, as pairs of a column and its coefficient."""
IN_USE = 1e-4
"""A link is in use if a solution makes it a parent link for more periods than this."""


class SourceFlows:
    """Extra columns for the one-row model. Each counts the periods in which one source's data crosses one link."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.sender = model.problem.sender.tolist()
        self.receiver = model.problem.receiver.tolist()
        nodes = model.sensor_count + 1
        starts = np.searchsorted(model.problem.sender, np.arange(nodes + 1)).tolist()
        self.links_from = [range(first, end) for first, end in pairwise(starts)]
        self.column: dict[int, dict[int, int]] = defaultdict(dict)
        """By source and link, numbered on from the model's own columns."""
        self.width = model.width

    def follow(self, values: Floats) -> bool:
        """Track each source on the links that a solution offers it. Returns whether any were new."""
        in_use = values[self.model.columns("parent")[0]] > IN_USE
        width_before = self.width
        for source in range(self.model.sensor_count):
            self._follow_source(source, in_use)
        return self.width > width_before

    def _follow_source(self, source: int, in_use: Bools) -> None:
        reached = {source}
        frontier = [source]
        while frontier:
            sender = frontier.pop()
            for link in self.links_from[sender]:
                if not in_use[link]:
                    continue
                receiver = self.receiver[link]
                # On its own links a source's flow is `parent`, and it never flows back to itself.
                if source not in (sender, receiver) and link not in self.column[source]:
                    self.column[source][link] = self.width
                    self.width += 1
                if receiver not in reached:
                    reached.add(receiver)
                    frontier.append(receiver)

    def rows(self) -> Rows:
        """Return the constraints on the flows. Each is a sum that may not exceed zero."""
        parent = self.model.columns("parent")[0].tolist()
        relayed = self.model.columns("relayed")[0].tolist()
        sums: list[Terms] = []
        flows_on: dict[int, Terms] = defaultdict(list)
        for source, flow in self.column.items():
            for link, column in flow.items():
                sums.append([(column, 1), (parent[link], -1)])  # A source crosses a link only while that is used.
                flows_on[link].append((column, 1))
            sums += self._conservation(source, parent)
        for link, flows in flows_on.items():
            sums.append([*flows, (relayed[link], -1)])  # All sources on a link count as relayed.
        return Rows.of(_matrix_of(sums, self.width), upper=0)

    def _conservation(self, source: int, parent: list[int]) -> list[Terms]:
        """Return, for each relay of a source, its flow that arrives less its flow that leaves."""
        flow = self.column[source]
        arriving: dict[int, Terms] = defaultdict(list)
        for link in self.links_from[source]:
            arriving[self.receiver[link]].append((parent[link], 1))
        for link, column in flow.items():
            arriving[self.receiver[link]].append((column, 1))
        sums = []
        for relay in sorted({self.sender[link] for link in flow}):
            onward = [link for link in self.links_from[relay] if self.receiver[link] != source]
            # A link that is not tracked may take the flow whenever that link is used.
            leaving = [(flow.get(link, parent[link]), -1) for link in onward]
            sums.append(arriving[relay] + leaving)
        return sums


def _matrix_of(sums: list[Terms], width: int) -> Any:
    entries = []
    for row, terms in enumerate(sums):
        entries += [(row, column, coefficient) for column, coefficient in terms]
    rows, columns, coefficients = np.array(entries, dtype=np.int64).reshape(-1, 3).T
    return coo_array((coefficients.astype(float), (rows, columns)), (len(sums), width))
