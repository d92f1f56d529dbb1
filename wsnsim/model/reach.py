"""The radii that a site needs, if nothing blocks its discs."""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from wsnsim.model.arrays import EPS, FloatArray, IntArray, row_of_each
from wsnsim.model.proximity import spatial_index
from wsnsim.model.scenario import Scenario

_FEWEST_TO_TRIANGULATE = 5
"""Fewer points may have no triangulation, and all their pairs are few."""


def rounded_up(length: float) -> float:
    """Round a length up to three significant digits, so that a suggested radius is short and still suffices."""
    if length <= EPS:
        return 0.0
    third_digit = 10.0 ** (math.floor(math.log10(length)) - 2)
    rounded = math.ceil((length - EPS / 2) / third_digit) * third_digit
    return float(f"{rounded:.3g}")  # The product may be 1.2300000000000002.


def radius_for_first_link(scenario: Scenario) -> float:
    """Return the least radio radius (m) at which any sensor reaches a sink."""
    to_sink, _ = spatial_index(scenario.sink_xy).query(scenario.sensor_xy)
    return float(np.min(to_sink))


def radius_to_connect_all(scenario: Scenario) -> float:
    """Return the least radio radius (m) at which every sensor has a route.

    It is the longest edge of a minimum spanning tree of the sensors and one more node, which stands for all sinks.
    """
    spots = np.unique(scenario.sensor_xy, axis=0)
    first, second = _candidate_edges(spots)
    dx, dy = (spots[first] - spots[second]).T
    between_spots = np.hypot(dx, dy)
    to_sink, _ = spatial_index(scenario.sink_xy).query(spots)
    to_sink = np.maximum(to_sink, EPS / 10)  # A length of zero would read as no edge.

    sink = len(spots)
    lengths = np.concatenate([between_spots, to_sink])
    # Before SciPy 1.17.1, the tree takes no index wider than 32 bits.
    rows = np.concatenate([first, np.arange(len(spots))]).astype(np.int32)
    columns = np.concatenate([second, np.full(len(spots), sink)]).astype(np.int32)
    graph = coo_array((lengths, (rows, columns)), shape=(sink + 1, sink + 1))
    tree = minimum_spanning_tree(graph.tocsr())
    return float(tree.data.max())


def _candidate_edges(spots: FloatArray) -> tuple[IntArray, IntArray]:
    """Return the two ends of each Delaunay edge. A minimum spanning tree needs no other edges."""
    if len(spots) < _FEWEST_TO_TRIANGULATE:
        first, second = np.triu_indices(len(spots), 1)
        return first, second
    # "QJ" moves each point a little, so that points on one line can be triangulated too.
    triangulation = Delaunay(spots - spots.mean(axis=0), qhull_options="QJ Qbb")
    start, neighbours = triangulation.vertex_neighbor_vertices
    return row_of_each(start), neighbours


def radius_to_cover_all(scenario: Scenario, sensors: FloatArray) -> float:
    """Return the least sensing radius (m) at which sensors at these positions cover every point.

    A point of degree k needs its k-th nearest sensor. The radius is infinite if there are too few sensors.
    """
    index = spatial_index(sensors)
    radii = []
    for degree in np.unique(scenario.point_degree).tolist():
        points = scenario.demand_xy[scenario.point_degree == degree]
        distances, _ = index.query(points, k=[degree])
        radii.append(float(np.max(distances)))
    return max(radii)
