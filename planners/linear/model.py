"""The integer program. One row of periods with length 1 each is the exact model; a single long row relaxes it.

In each row, for its `length` periods together:
    parent[link]    periods in which the link is its sender's route
    relayed[link]   source-periods that the link carries for the sender's descendants
    on[sensor]      periods active
    wake[sensor]    activations
    hole[group]     periods in which a group of points is uncovered
and over the whole horizon, used[sensor] says whether the sensor is ever on.

docs/integer-program.md gives the constraints as formulas.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, eye_array, hstack, kron, vstack

from wsnsim_planners.search.problem import SLACK, Floats, Ints, Problem
from wsnsim_planners.search.state import ASLEEP

KINDS = ("parent", "relayed", "on", "wake", "hole")
"""The variables of one row, in the order of their columns. The columns of `used` follow those of the last row."""


@dataclass(frozen=True, eq=False)
class Rows:
    """Linear constraints: lower <= matrix @ columns <= upper."""

    matrix: Any
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, matrix: Any, lower: Floats | float = -np.inf, upper: Floats | float = np.inf) -> "Rows":
        zeros = np.zeros(matrix.shape[0])
        return cls(csr_array(matrix), lower + zeros, upper + zeros)

    @classmethod
    def stacked(cls, parts: list["Rows"]) -> "Rows":
        matrix = csr_array(vstack([part.matrix for part in parts]))
        lower = np.concatenate([part.lower for part in parts])
        upper = np.concatenate([part.upper for part in parts])
        return cls(matrix, lower, upper)


class Model:
    """The columns, constraints and objectives for a horizon that is split into so many `rows` of equal length."""

    def __init__(self, problem: Problem, rows: int) -> None:
        self.problem = problem
        self.rows = rows
        self.length = problem.task.periods // rows
        self.sensor_count = problem.sensor_count
        self.sizes = {
            "parent": len(problem.sender),
            "relayed": len(problem.sender),
            "on": self.sensor_count,
            "wake": self.sensor_count,
            "hole": len(problem.group_size),
        }
        self.row_width = sum(self.sizes.values())
        self.width = rows * self.row_width + self.sensor_count
        # A battery that nothing could empty would only be a large coefficient.
        most_mah = problem.most_per_sensor_mah * problem.task.periods
        self.budget = np.minimum(problem.budget_mah(problem.task.periods), most_mah) + 2 * SLACK * problem.scale
        self.sent = self._incidence(problem.sender)
        self.received = self._incidence(problem.receiver)

    def columns(self, kind: str) -> Ints:
        """Return the column numbers of one kind of variable, as rows × items."""
        earlier_kinds = KINDS[: KINDS.index(kind)]
        first = sum(self.sizes[earlier] for earlier in earlier_kinds)
        row_starts = np.arange(self.rows)[:, np.newaxis] * self.row_width
        return row_starts + first + np.arange(self.sizes[kind])

    def in_one_row(self, **blocks: Any) -> Any:
        """Join blocks of coefficients, by kind, into a matrix over the variables of one row. Other kinds get zeros."""
        height = next(iter(blocks.values())).shape[0]
        parts = [coo_array(blocks[kind]) if kind in blocks else coo_array((height, self.sizes[kind])) for kind in KINDS]
        return hstack(parts)

    def in_every_row(self, one: Rows) -> Rows:
        """Copy constraints on one period to each row. Their limits grow with its length."""
        copies = kron(eye_array(self.rows), one.matrix)
        no_used = coo_array((copies.shape[0], self.sensor_count))
        lower = np.tile(one.lower * self.length, self.rows)
        upper = np.tile(one.upper * self.length, self.rows)
        return Rows.of(hstack([copies, no_used]), lower, upper)

    def _summed(self, one: Any, used: Any) -> Any:
        """Return a matrix that adds up `one` over all rows, and has these coefficients on `used`."""
        return hstack([one] * self.rows + [used])

    def constraints(self, cuts: Rows, most_uncovered: int | None) -> list[Rows]:
        """Return all constraints, with these cuts on every period and any limit on the uncovered point-periods."""
        parts = [self.in_every_row(self._routing()), self.in_every_row(cuts), self._waking(), self._batteries()]
        if most_uncovered is not None:
            parts.append(Rows.of(self.uncovered()[np.newaxis], upper=most_uncovered))
        return parts

    def objective(self, most_uncovered: int | None) -> Floats:
        """Return the cost of each column: the uncovered point-periods or, once those are limited, the charge."""
        return self.uncovered() if most_uncovered is None else self.energy()

    def covering(self) -> Rows:
        """On one period: an active sensor has one parent, and a group has enough active sensors or is a hole."""
        degree = self.problem.group_degree.astype(float)
        parents = self.in_one_row(parent=self.sent, on=-eye_array(self.sensor_count))
        watchers = self.in_one_row(on=self.problem.cover.astype(float), hole=diags_array(degree))
        return Rows.stacked([Rows.of(parents, 0, 0), Rows.of(watchers, lower=degree)])

    def on_target(self) -> Rows:
        """On one period: its holes are within the allowance."""
        holes = self.in_one_row(hole=self.problem.group_size[np.newaxis].astype(float))
        return Rows.of(holes, upper=self.problem.allowance)

    def _routing(self) -> Rows:
        """On one period: the active sensors form a tree, and their data flows along it to the root."""
        problem = self.problem
        sent = self.sent
        received = self.received
        row = self.in_one_row
        links = eye_array(len(problem.sender))
        inner = np.flatnonzero(problem.receiver != problem.root)
        back = problem.links_of(problem.receiver[inner], problem.sender[inner])
        either_way = csr_array(links)[inner] + csr_array(links)[back]
        return Rows.stacked(
            [
                self.covering(),
                Rows.of(row(parent=either_way, on=-received.T.tocsr()[inner]), upper=0),  # A parent is active.
                Rows.of(row(parent=-received, relayed=sent - received), 0, 0),  # A sensor passes on all it receives,
                Rows.of(row(parent=-diags_array(self.most_relayed()), relayed=links), upper=0),  # to its parent.
            ]
        )

    def _waking(self) -> Rows:
        """A sensor wakes up when it is on after sleeping. It is on only if used, and used only if awake or woken."""
        sensors = eye_array(self.sensor_count)
        awake = self.problem.task.awake.astype(float)
        on = self.in_one_row(on=sensors)
        wake = self.in_one_row(wake=sensors)
        every = eye_array(self.rows)
        previous = eye_array(self.rows, k=-1)
        rises = kron(every, self.length * wake - on) + kron(previous, on)
        at_start = np.concatenate([-self.length * awake, np.zeros((self.rows - 1) * self.sensor_count)])
        all_used = kron(np.ones((self.rows, 1)), sensors)
        return Rows.stacked(
            [
                Rows.of(hstack([rises, 0 * all_used]), lower=at_start),  # length × wake ≥ on − previous on
                Rows.of(hstack([kron(every, on), -self.length * all_used]), upper=0),  # on ≤ length × used
                Rows.of(self._summed(wake, -sensors), lower=-awake),  # used ≤ awake + Σ wake
            ]
        )

    def _batteries(self) -> Rows:
        """A sensor draws at most its budget, and nothing unless it is used."""
        return Rows.of(self._summed(self.draw(), -diags_array(self.budget)), upper=0)

    def draw(self) -> Any:
        """Return the mAh that each variable of one row costs each sensor, over and above sleeping."""
        problem = self.problem
        sensors = eye_array(self.sensor_count)
        if problem.aggregation:  # `relayed` then costs nothing, and only keeps the routes free of cycles.
            traffic = {"parent": self.sent * problem.send_mah + self.received * problem.receive_mah}
        else:
            forwarding = problem.send_mah + problem.receive_mah
            traffic = {"parent": self.sent * problem.send_mah, "relayed": self.sent * forwarding}
        return self.in_one_row(
            **traffic,
            on=problem.upkeep_mah * sensors,
            wake=problem.wake_mah * sensors,
        )

    def most_relayed(self) -> Floats:
        """Return, per link, the descendants that both its ends can afford in a period."""
        problem = self.problem
        other_senders = max(0, len(np.unique(problem.sender)) - 1)
        for_sender = np.clip(self._affordable_descendants(), 0, other_senders)
        # The receiver relays the sender's own stream too, at best over its cheapest link. The root has no limit.
        for_node = np.append(np.zeros(self.sensor_count), np.inf)
        np.maximum.at(for_node, problem.sender, for_sender)
        return np.asarray(np.clip(for_node[problem.receiver] - 1, 0, for_sender))

    def _affordable_descendants(self) -> Floats:
        """Return, per link, for how many descendants its sender can relay over it in one period."""
        problem = self.problem
        if problem.aggregation:
            return np.full(len(problem.sender), np.inf)
        # Where sleeping is the dearer state, more periods on cost less.
        least_upkeep = min(problem.upkeep_mah, problem.upkeep_mah * problem.task.periods)
        for_traffic = self.budget - problem.activation_mah(problem.task.awake) - least_upkeep
        for_relaying = for_traffic[problem.sender] - problem.send_mah
        with np.errstate(divide="ignore", invalid="ignore"):  # Relaying may be free.
            descendants = np.floor(for_relaying / (problem.send_mah + problem.receive_mah) + 1e-9)
        return np.asarray(np.nan_to_num(descendants, nan=np.inf))

    def energy(self) -> Floats:
        """Return the mAh of each column."""
        one_row = self.draw().sum(axis=0)
        return np.concatenate([np.tile(one_row, self.rows), np.zeros(self.sensor_count)])

    def uncovered(self) -> Floats:
        """Return the uncovered points of each column."""
        cost = np.zeros(self.width)
        cost[self.columns("hole")] = self.problem.group_size
        return cost

    def upper_bounds(self) -> Floats:
        upper = np.full(self.width, float(self.length))
        upper[self.columns("relayed")] = self.most_relayed() * self.length
        upper[-self.sensor_count :] = 1
        return upper

    def decode(self, values: Floats) -> Ints:
        """Return the parent matrix of a solution of the exact model."""
        parents = np.full((self.rows, self.sensor_count), ASLEEP, dtype=np.int32)
        rows, links = np.nonzero(values[self.columns("parent")] > 0.5)
        parents[rows, self.problem.sender[links]] = self.problem.receiver[links]
        return parents

    def _incidence(self, ends: Ints) -> Any:
        """Return a matrix of sensors × links, with a 1 where the sensor is this end of the link."""
        links = np.arange(len(ends))
        with_root = csr_array((np.ones(len(ends)), (ends, links)), shape=(self.sensor_count + 1, len(ends)))
        return with_root[: self.sensor_count]
