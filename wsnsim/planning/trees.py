"""Sums over one period's routing trees. Each step doubles the hops that it spans, so deep trees take few steps."""

from collections.abc import Iterator

import numpy as np

from wsnsim.model.arrays import BoolArray, IntArray
from wsnsim.model.plan import ASLEEP


class CycleError(ValueError):
    """Some routes go round in a circle."""

    def __init__(self, sensor: int) -> None:
        self.sensor = sensor
        """A sensor that is on the cycle."""


def sources_through(parents: IntArray, sources: BoolArray) -> IntArray:
    """Count, for each sensor, the marked sources whose route it is on. A source is on its own route.

    After k steps, a sensor holds the sources that are less than 2^k hops below it. In the next step it hands that
    sum to the sensor 2^k hops above.
    """
    sums = np.zeros(len(parents) + 1)
    sums[:-1] = sources
    for ancestor in _ancestors(parents):
        sums += np.bincount(ancestor, sums)
    return sums[:-1].astype(np.int64)


def _ancestors(parents: IntArray) -> Iterator[IntArray]:
    """Yield the sensor that is 1, 2, 4, ... hops above each sensor, until every route has ended.

    One more entry, after the sensors, stands for the end of every route: a sink, or the parent of a sleeper.
    """
    end = len(parents)
    ancestor = np.full(end + 1, end)
    np.minimum(parents, end, out=ancestor[:-1], where=parents != ASLEEP)
    for _ in range(end.bit_length() + 1):
        unfinished_routes = np.count_nonzero(ancestor - end)
        if unfinished_routes == 0:
            return
        yield ancestor
        ancestor = ancestor[ancestor]
    # The steps now span more hops than there are sensors, so a route that has not ended is going round a cycle.
    first_unfinished = np.argmax(ancestor != end)
    raise CycleError(int(ancestor[first_unfinished]))
