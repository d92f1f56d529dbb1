"""Who is awake in each period, and who sends to whom."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from wsnsim.errors import InputError
from wsnsim.model.arrays import BoolArray, IntArray, freeze_arrays
from wsnsim.model.site import Site

ASLEEP = -1
"""The parent of a sensor that is not active."""


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Which sensors are active in each period, and where they send. Its routes are not checked when it is made."""

    parents: IntArray
    """Periods × sensors: the number of the node that each sensor sends to, or `ASLEEP`."""
    node_ids: tuple[str, ...]
    """The id of each node, by number: the sensors first, and then the sinks."""
    dead_after: Mapping[str, int] | None = None
    """The sensors that could not pay for their part in a strategy's own routes: by id, the periods that each lasted."""

    def __post_init__(self) -> None:
        freeze_arrays(self)

    def __repr__(self) -> str:
        return f"<Plan: {self.periods} periods, {self.parents.shape[1]} sensors>"

    @property
    def periods(self) -> int:
        """The number of periods."""
        return len(self.parents)

    @property
    def active(self) -> BoolArray:
        """Periods × sensors: whether the sensor is active."""
        return np.asarray(self.parents != ASLEEP)

    def routes(self) -> list[dict[str, str]]:
        """For each period, the parent's id by the id of each active sensor, as in a plan file."""
        ids = self.node_ids
        routes = []
        for row in self.parents:
            active = np.flatnonzero(row != ASLEEP).tolist()
            routes.append({ids[sensor]: ids[row[sensor]] for sensor in active})
        return routes

    @classmethod
    def from_routes(cls, scenario: Site, routes: Sequence[Mapping[str, str]]) -> Plan:
        """Make a plan from ids. This is the inverse of `routes`.

        Args:
            scenario: The scenario whose ids the routes use.
            routes: A `{sensor id: parent id}` for each period, without the sensors that sleep.

        Raises:
            InputError: If the scenario lacks one of the ids, or a sink is given a parent.
        """
        index = {node: number for number, node in enumerate(scenario.node_ids)}
        parents = np.full((len(routes), len(scenario.sensor_ids)), ASLEEP, dtype=np.int32)
        for period, links in enumerate(routes):
            for sensor, parent in links.items():
                for node in (sensor, parent):
                    if not isinstance(node, str) or node not in index:
                        raise InputError(
                            f"period {period + 1}: {node!r} is not an id in scenario {scenario.name!r}. "
                            f"Use its ids, as strings, such as {scenario.node_ids[0]!r} and {scenario.sink_ids[0]!r}."
                        )
                if index[sensor] >= parents.shape[1]:
                    raise InputError(f"period {period + 1}: {sensor!r} is a sink and has no parent. Remove the entry.")
                parents[period, index[sensor]] = index[parent]
        return cls(parents, scenario.node_ids)


# The steps of reading a plan that a user's code made. Planners, `simulate` and `evaluate` each give their own advice.


def lists_routes(candidate: object) -> TypeGuard[Sequence[Mapping[str, str]]]:
    """Whether a plan is given as a `{sensor id: parent id}` for each period."""
    return isinstance(candidate, list | tuple) and all(isinstance(period, Mapping) for period in candidate)


def as_array(candidate: Any) -> NDArray[Any] | None:
    """The rows of a plan as an array of any shape and type, or None if they differ in length."""
    try:
        return np.asarray(candidate)
    except ValueError:
        return None


def first_stray_parent(matrix: NDArray[Any], node_count: int) -> int | None:
    """The first entry that is neither a node's number nor `ASLEEP`, or None if there is none."""
    if matrix.size == 0 or (matrix.min() >= ASLEEP and matrix.max() < node_count):
        return None
    is_stray = (matrix < ASLEEP) | (matrix >= node_count)
    return int(matrix[is_stray][0])
