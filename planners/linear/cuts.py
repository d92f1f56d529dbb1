"""Connectivity cuts: a covered group, or an active sensor, needs a parent link across every cut from the sinks.

For a set W of sensors, let x(W) be the sum of `parent` over the links that leave it. In every period,

    x(W) + hole[g] ≥ 1    if W holds all the sensors of group g,
    x(W) − on[i] ≥ 0      if W holds sensor i.

A maximum flow, with `parent` as the capacities, finds the W with the least x(W).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

import wsnsim
from wsnsim_planners.linear.model import Model, Rows
from wsnsim_planners.search.problem import Bools, Floats, Ints

UNIT = 1_000_000
"""The capacity of a link that is used in every period. The max-flow routine takes whole numbers."""
VIOLATION = 1e-4
"""A cut that is broken by less would not move the bound."""
NEGLIGIBLE = 1e-9
"""A smaller value in a solution counts as zero."""
MOST_CUTS = 150
"""The most in one round. Later ones would mostly be implied by the first."""


class _Demand(NamedTuple):
    """Any W that holds these sensors must have x(W) + sign × column ≥ limit."""

    sensors: Ints
    column: int
    sign: int
    limit: int
    needed: float
    """The least x(W) that does, in the present solution."""


class _Cut(NamedTuple):
    columns: Ints
    coefficients: Floats
    limit: int


class _FlowNetwork(NamedTuple):
    """The links that a solution uses."""

    sender: Ints
    receiver: Ints
    capacity: Floats
    root: int


def violated_cuts(model: Model, values: Floats, monitor: wsnsim.Monitor) -> Rows | None:
    """Return cuts on one period that the average period of a solution breaks, or None if it finds none."""
    problem = model.problem
    parent = _average(model, values, "parent")
    on = _average(model, values, "on")
    hole = _average(model, values, "hole")
    used = np.flatnonzero(parent > NEGLIGIBLE)
    network = _FlowNetwork(problem.sender[used], problem.receiver[used], np.ceil(parent[used] * UNIT), problem.root)
    cuts: list[_Cut] = []
    known: dict[bytes, tuple[float, Bools]] = {}  # Many demands have the same active sensors.
    for demand in _demands(model, on, hole):
        if len(cuts) >= MOST_CUTS or monitor.should_stop():
            break
        if demand.needed < VIOLATION:
            continue
        sources = demand.sensors[on[demand.sensors] > NEGLIGIBLE]
        key = sources.tobytes()
        if key not in known:
            known[key] = _least_cut(network, sources)
        flow, inside = known[key]
        if flow < demand.needed - VIOLATION:
            cuts.append(_cut_around(model, inside, demand))
    return _as_rows(cuts, model.row_width) if cuts else None


def _average(model: Model, values: Floats, kind: str) -> Floats:
    """Return a solution's values for one kind of variable, in the average period."""
    return np.asarray(values[model.columns(kind)].sum(axis=0) / model.problem.task.periods)


def _demands(model: Model, on: Floats, hole: Floats) -> Iterator[_Demand]:
    """Yield the demand of each group, those with the fewest sensors first, and then that of each active sensor."""
    cover = model.problem.cover
    hole_columns = model.columns("hole")[0]
    for group in np.argsort(np.diff(cover.indptr), kind="stable"):
        sensors = cover.indices[cover.indptr[group] : cover.indptr[group + 1]]
        yield _Demand(sensors, hole_columns[group], sign=1, limit=1, needed=1 - hole[group])
    on_columns = model.columns("on")[0]
    for sensor in np.flatnonzero(on > VIOLATION):
        yield _Demand(np.array([sensor]), on_columns[sensor], sign=-1, limit=0, needed=on[sensor])


def _least_cut(network: _FlowNetwork, sources: Ints) -> tuple[float, Bools]:
    """Return the most flow from the sources to the root and, if it is below 1, the sources' side of a least cut."""
    origin = network.root + 1  # An extra node, which feeds all the sources.
    nodes = origin + 1
    tails = np.append(network.sender, np.full(len(sources), origin)).astype(np.int32)
    heads = np.append(network.receiver, sources).astype(np.int32)
    capacity = np.append(network.capacity, np.full(len(sources), 2 * UNIT)).astype(np.int32)
    graph = csr_array((capacity, (tails, heads)), shape=(nodes, nodes))
    answer = maximum_flow(graph, origin, network.root)
    inside = np.zeros(nodes, dtype=bool)
    if answer.flow_value < UNIT:
        has_room = (graph - answer.flow) > 0
        inside[breadth_first_order(has_room, origin, return_predecessors=False)] = True
    return answer.flow_value / UNIT, inside


def _cut_around(model: Model, inside: Bools, demand: _Demand) -> _Cut:
    """Return a demand's cut for the W that holds its own sensors and the nodes `inside`."""
    inside = inside.copy()
    inside[demand.sensors] = True
    # The `parent` columns come first, so a link's number is also its column.
    leaving = np.flatnonzero(inside[model.problem.sender] & ~inside[model.problem.receiver])
    return _Cut(np.append(leaving, demand.column), np.append(np.ones(len(leaving)), demand.sign), demand.limit)


def _as_rows(cuts: list[_Cut], width: int) -> Rows:
    coefficients = np.concatenate([cut.coefficients for cut in cuts])
    columns = np.concatenate([cut.columns for cut in cuts])
    starts = np.cumsum([0] + [len(cut.columns) for cut in cuts])
    matrix = csr_array((coefficients, columns, starts), (len(cuts), width))
    return Rows.of(matrix, lower=np.array([cut.limit for cut in cuts], dtype=float))
