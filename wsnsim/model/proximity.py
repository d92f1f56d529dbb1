"""Finds the pairs within radio and sensing range with k-d trees, and holds their number to the limits."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from wsnsim.errors import InputError
from wsnsim.model.arrays import EPS, FloatArray, IntArray

_PAIRS_AT_ONCE = 200_000
_ORIGINS_AT_ONCE = 2_000
"""The size of a batch, which keeps the memory of a search small."""
_PROBES = 64
"""About so many origins are searched first, to learn how many of them a batch can hold."""
_SAMPLED_ORIGINS = 2_000
_SAMPLED_TARGETS = 50_000
_SURELY_UNDER = 0.9
_SURELY_OVER = 1.1
"""A sample's estimate is trusted unless it lies between these multiples of the limit."""


def spatial_index(xy: FloatArray) -> KDTree[Any, Any]:
    # Splitting at midpoints builds in half the time of splitting at medians, and searches as fast.
    return KDTree(xy, leafsize=32, balanced_tree=False)


@dataclass(frozen=True)
class PairSearch:
    """The targets within each origin's radius. More than `limit` pairs are refused with the `complaint`."""

    origins: FloatArray
    radius: FloatArray
    targets: FloatArray
    limit: int
    complaint: str

    def check(self, where: str) -> None:
        """Refuse too many pairs without finding them. They are counted only if an estimate is too close to call."""
        if len(self.origins) * len(self.targets) <= self.limit:
            return
        estimate = self._estimate()
        if estimate <= _SURELY_UNDER * self.limit:
            return
        if estimate > _SURELY_OVER * self.limit or self._count() > self.limit:
            raise InputError(f"{where}: {self.complaint}")

    def rows(self, where: str) -> tuple[IntArray, IntArray]:
        """Return the pairs as sparse rows: origin i has the targets `found[start[i]:start[i + 1]]`, in rising order."""
        tree = spatial_index(self.targets)
        counts = np.zeros(len(self.origins), dtype=np.int64)
        searched = []
        total = 0
        for batch in self._batches(tree):
            batch_counts, targets = self._search(batch, tree)
            counts[batch] = batch_counts
            searched.append((batch, targets))
            total += len(targets)
            if total > self.limit:
                raise InputError(f"{where}: {self.complaint}")

        # The batches do not follow the order of the origins, so each origin's targets are moved to its row.
        start = np.concatenate([[0], np.cumsum(counts)])
        found = np.empty(total, dtype=np.int32)
        for batch, targets in searched:
            batch_counts = counts[batch]
            start_in_batch = np.cumsum(batch_counts) - batch_counts
            shift = np.repeat(start[batch] - start_in_batch, batch_counts)
            found[shift + np.arange(len(targets))] = targets
        return start, found

    def _batches(self, tree: KDTree[Any, Any]) -> Iterator[IntArray]:
        """Yield origins that lie close together and have similar radii, with few enough pairs to hold at once."""
        order = spatial_index(self.origins).indices
        # A batch is searched with its longest radius. Within a class, that disc has at most twice the area needed.
        radius_class = np.floor(2 * np.log2(self.radius[order] + EPS))
        for each_class in np.unique(radius_class):
            members = order[radius_class == each_class]
            probes = members[:: max(1, len(members) // _PROBES)]
            longest = self.radius[members].max() + EPS
            most_targets = np.max(tree.query_ball_point(self.origins[probes], longest, return_length=True))
            batch_size = int(np.clip(_PAIRS_AT_ONCE // max(most_targets, 1), 1, _ORIGINS_AT_ONCE))
            for first in range(0, len(members), batch_size):
                yield members[first : first + batch_size]

    def _search(self, batch: IntArray, tree: KDTree[Any, Any]) -> tuple[IntArray, IntArray]:
        """Return how many targets each origin of the batch has, and those targets, in rising order for each."""
        reach = self.radius[batch] + EPS
        batch_tree = KDTree(self.origins[batch], leafsize=4)
        # Each pair is a record of the origin "i", the target "j" and their distance "v".
        pairs = batch_tree.sparse_distance_matrix(tree, reach.max(), output_type="ndarray")
        if reach.min() < reach.max():
            pairs = pairs[pairs["v"] <= reach[pairs["i"]]]
        # One number for each pair sorts quickest: the origin in its high 32 bits, and the target in the low ones.
        keys = np.sort(pairs["i"].astype(np.int64) << 32 | pairs["j"])
        counts = np.bincount(keys >> 32, minlength=len(batch))
        targets = keys.astype(np.int32)
        return counts, targets

    def _count(self) -> int:
        order = spatial_index(self.origins).indices  # Neighbours in turn share the processor's cache.
        tree = spatial_index(self.targets)
        counts = tree.query_ball_point(self.origins[order], self.radius[order] + EPS, return_length=True)
        return int(np.sum(counts))

    def _estimate(self) -> float:
        """Estimate the number of pairs from samples of the origins and of the targets.

        The origins are spread evenly over the radii, so that a few long ones cannot inflate the estimate.
        """
        rng = np.random.default_rng(0)
        tie_break = rng.random(len(self.radius))
        by_radius = np.lexsort((tie_break, self.radius))
        origins = by_radius[:: max(1, len(by_radius) // _SAMPLED_ORIGINS)]
        targets = rng.choice(len(self.targets), min(len(self.targets), _SAMPLED_TARGETS), replace=False)
        tree = spatial_index(self.targets[targets])
        counts = tree.query_ball_point(self.origins[origins], self.radius[origins] + EPS, return_length=True)
        return float(np.mean(counts)) * len(self.origins) * len(self.targets) / len(targets)
