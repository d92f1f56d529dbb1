"""The integer program. One row of periods with length 1 each is the exact model; a single long row relaxes it.

In each row, for its `length` periods together:
    parent[link]    periods in which the link is its sender's route
    relayed[link]   source-periods that the link carries for the sender's descendants
    on[sensor]      periods active
    wake[sensor]    activations
    hole[group]     periods in which a group of points is uncovered
and after the rows:
    used[sensor]            whether the sensor is ever on
    lasting[row, sensor]    periods of the row that come no later than the sensor's last active one
    dry[sensor]             whether it runs dry asleep
    unpaid[sensor]          the mAh of sleep that it then does not draw
The last three exist only under a sleep current, and only for sensors whose batteries a plan could use up.

docs/integer-program.md gives the constraints as formulas.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, eye_array, hstack, kron, vstack

from wsnsim_planners.linear.sleepers import Sleepers, unpaid_share
from wsnsim_planners.search.problem import SLACK, Floats, Ints, Problem
from wsnsim_planners.search.state import ASLEEP

KINDS = ("parent", "relayed", "on", "wake", "hole")
"""The variables of one row, in the order of their columns."""
LATER_KINDS = ("used", "lasting", "dry", "unpaid")
"""The variables whose columns follow those of the last row."""
MOST_LATE_WEIGHT = 100
"""A late draw counts at most so many times. Any lower weight is valid too, and huge ones would trouble the solver."""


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
        self.sleepers = Sleepers.of(problem)
        self.later_sizes = {
            "used": self.sensor_count,
            "lasting": rows * len(self.sleepers.limited),
            "dry": len(self.sleepers.drainable),
            "unpaid": len(self.sleepers.drainable),
        }
        self.width = rows * self.row_width + sum(self.later_sizes.values())
        self.whole_width = self.width - self.later_sizes["unpaid"]
        """So many columns, from the first, are whole numbers in a plan."""
        self.budget = self._budget()
        self.sent = self._incidence(problem.sender)
        self.received = self._incidence(problem.receiver)

    def _budget(self) -> Floats:
        """Return what each sensor may spend. All its sleep is taken off in advance, unless that could limit it."""
        problem = self.problem
        # A battery that nothing could empty would only be a large coefficient.
        most_mah = problem.most_per_sensor_mah * problem.task.periods
        budget = np.minimum(problem.budget_mah(problem.task.periods), most_mah)
        budget[self.sleepers.limited] = problem.task.battery_mah[self.sleepers.limited]
        return np.asarray(budget + 2 * SLACK * problem.scale)

    def columns(self, kind: str) -> Ints:
        """Return the column numbers of one kind of variable, as rows × items."""
        earlier_kinds = KINDS[: KINDS.index(kind)]
        first = sum(self.sizes[earlier] for earlier in earlier_kinds)
        row_starts = np.arange(self.rows)[:, np.newaxis] * self.row_width
        return row_starts + first + np.arange(self.sizes[kind])

    def later_columns(self, kind: str) -> Ints:
        """Return the column numbers of one kind of variable that follows the rows."""
        earlier_kinds = LATER_KINDS[: LATER_KINDS.index(kind)]
        first = self.rows * self.row_width + sum(self.later_sizes[earlier] for earlier in earlier_kinds)
        return first + np.arange(self.later_sizes[kind])

    def in_one_row(self, **blocks: Any) -> Any:
        """Join blocks of coefficients, by kind, into a matrix over the variables of one row. Other kinds get zeros."""
        return _joined(blocks, self.sizes)

    def _in_all(self, **blocks: Any) -> Any:
        """Join blocks into a matrix over all columns: one for all `rows` together, and one for each later kind."""
        return _joined(blocks, {"rows": self.rows * self.row_width} | self.later_sizes)

    def in_every_row(self, one: Rows) -> Rows:
        """Copy constraints on one period to each row. Their limits grow with its length."""
        copies = kron(eye_array(self.rows), one.matrix)
        lower = np.tile(one.lower * self.length, self.rows)
        upper = np.tile(one.upper * self.length, self.rows)
        return Rows.of(self._in_all(rows=copies), lower, upper)

    def _summed(self, one: Any, **later: Any) -> Any:
        """Return a matrix that adds up `one` over all rows, and has these coefficients on the later kinds."""
        return self._in_all(rows=hstack([one] * self.rows), **later)

    def constraints(self, cuts: Rows, most_uncovered: int | None) -> list[Rows]:
        """Return all constraints, with these cuts on every period and any limit on the uncovered point-periods."""
        parts = [self.in_every_row(self._routing()), self.in_every_row(cuts), self._waking(), self._batteries()]
        if len(self.sleepers.limited):
            parts.append(self._lasting())
        if len(self.sleepers.limited) and self.rows > 1 and self.problem.upkeep_mah >= 0:
            parts.append(self._late_work())
        if len(self.sleepers.drainable):
            parts += [self._running_dry(), self._off_while_dry()]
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
        all_on = kron(every, on)
        return Rows.stacked(
            [
                Rows.of(self._in_all(rows=rises), lower=at_start),  # length × wake ≥ on − previous on
                Rows.of(self._in_all(rows=all_on, used=-self.length * all_used), upper=0),  # on ≤ length × used
                Rows.of(self._summed(wake, used=-sensors), lower=-awake),  # used ≤ awake + Σ wake
            ]
        )

    def _batteries(self) -> Rows:
        """A sensor draws at most its budget, with its sleep while it must last, and nothing unless it is used."""
        limited = self._picking(self.sleepers.limited)
        sleep = hstack([self.problem.sleep_mah * limited.T] * self.rows)
        return Rows.of(self._summed(self.draw(), lasting=sleep, used=-diags_array(self.budget)), upper=0)

    def _lasting(self) -> Rows:
        """A sensor must last through each period in which it is on, and through all earlier ones."""
        limited = self._picking(self.sleepers.limited)
        on = kron(eye_array(self.rows), self.in_one_row(on=limited))
        lasting = eye_array(self.later_sizes["lasting"])
        next_lasting = kron(eye_array(self.rows, k=1), eye_array(limited.shape[0]))
        return Rows.stacked(
            [
                Rows.of(self._in_all(rows=on, lasting=-lasting), upper=0),  # on ≤ lasting
                Rows.of(self._in_all(lasting=next_lasting - lasting), upper=0),  # next lasting ≤ lasting
            ]
        )

    def _late_work(self) -> Rows:
        """Σ draw(t) / (budget − sleep × t) ≤ used, as the last period t leaves only budget − sleep × t for all draws.

        In whole numbers that is implied. It keeps the relaxation from spreading a sensor thinly to save its sleep.
        """
        limited = self._picking(self.sleepers.limited)
        budget = self.budget[self.sleepers.limited]
        draw = limited @ self.draw()
        weighted_draws = []
        for row in range(self.rows):
            left = budget - self.problem.sleep_mah * (row * self.length + 1)
            weight = budget / np.maximum(left, budget / MOST_LATE_WEIGHT)
            weighted_draws.append(diags_array(weight) @ draw)
        return Rows.of(self._in_all(rows=hstack(weighted_draws), used=-diags_array(budget) @ limited), upper=0)

    def _running_dry(self) -> Rows:
        """Only a dry sensor leaves sleep unpaid, and no more than what it would draw beyond its battery."""
        problem = self.problem
        sleepers = self.sleepers
        drainable = self._picking(sleepers.drainable)
        each = eye_array(drainable.shape[0])
        most_unpaid = diags_array(sleepers.most_unpaid_mah[sleepers.drainable])
        headroom = diags_array(sleepers.headroom_mah[sleepers.drainable])
        # This is below zero only where sleeping is the dearer state.
        least_draw = min(0.0, problem.upkeep_mah) * problem.task.periods
        # If dry, unpaid ≤ draw − headroom. If not, the row says only that draw ≥ least draw.
        beyond_battery = self._summed(
            -drainable @ self.draw(), unpaid=each, dry=headroom - least_draw * each, used=least_draw * drainable
        )
        return Rows.stacked(
            [
                Rows.of(self._in_all(dry=each, used=-drainable), upper=0),  # dry ≤ used
                Rows.of(self._in_all(unpaid=each, dry=-most_unpaid), upper=0),  # unpaid ≤ most unpaid × dry
                Rows.of(beyond_battery, upper=0),
            ]
        )

    def _off_while_dry(self) -> Rows:
        """A sensor is off while its sleep goes unpaid. In whole numbers that is implied; it tightens the relaxation."""
        problem = self.problem
        sleepers = self.sleepers
        drainable = self._picking(sleepers.drainable)
        upkeep_mah = np.full(drainable.shape[0], max(0.0, problem.upkeep_mah))
        share = diags_array(unpaid_share(problem, upkeep_mah))
        traffic_and_waking = drainable @ self.draw() - self.in_one_row(on=problem.upkeep_mah * drainable)
        beyond_if_always_on = diags_array(upkeep_mah * problem.task.periods - sleepers.headroom_mah[sleepers.drainable])
        # unpaid ≤ share × (traffic and waking + beyond if always on × dry)
        matrix = self._summed(
            -share @ traffic_and_waking, unpaid=eye_array(drainable.shape[0]), dry=-share @ beyond_if_always_on
        )
        return Rows.of(matrix, upper=0)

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
        least_upkeep = np.full(self.sensor_count, min(problem.upkeep_mah, problem.upkeep_mah * problem.task.periods))
        least_upkeep[self.sleepers.limited] = problem.upkeep_mah + problem.sleep_mah  # Their budgets include sleep.
        for_traffic = self.budget - problem.activation_mah(problem.task.awake) - least_upkeep
        for_relaying = for_traffic[problem.sender] - problem.send_mah
        with np.errstate(divide="ignore", invalid="ignore"):  # Relaying may be free.
            descendants = np.floor(for_relaying / (problem.send_mah + problem.receive_mah) + 1e-9)
        return np.asarray(np.nan_to_num(descendants, nan=np.inf))

    def energy(self) -> Floats:
        """Return the mAh of each column, over and above a plan in which all sensors sleep."""
        cost = np.zeros(self.width)
        cost[: self.rows * self.row_width] = np.tile(self.draw().sum(axis=0), self.rows)
        cost[self.later_columns("unpaid")] = -1
        # The sleep that a weak sensor leaves unpaid if it is never on is not part of that plan's charge.
        cost[self.later_columns("used")] = np.maximum(-self.sleepers.headroom_mah, 0)
        return cost

    def uncovered(self) -> Floats:
        """Return the uncovered points of each column."""
        cost = np.zeros(self.width)
        cost[self.columns("hole")] = self.problem.group_size
        return cost

    def upper_bounds(self) -> Floats:
        upper = np.full(self.width, float(self.length))
        upper[self.columns("relayed")] = self.most_relayed() * self.length
        upper[self.later_columns("used")] = 1
        upper[self.later_columns("dry")] = 1
        upper[self.later_columns("unpaid")] = self.sleepers.most_unpaid_mah[self.sleepers.drainable]
        return upper

    def decode(self, values: Floats) -> Ints:
        """Return the parent matrix of a solution of the exact model."""
        parents = np.full((self.rows, self.sensor_count), ASLEEP, dtype=np.int32)
        rows, links = np.nonzero(values[self.columns("parent")] > 0.5)
        parents[rows, self.problem.sender[links]] = self.problem.receiver[links]
        return parents

    def _picking(self, sensors: Ints) -> Any:
        """Return a matrix of these sensors × all sensors, with a 1 where they are the same."""
        return csr_array(eye_array(self.sensor_count))[sensors]

    def _incidence(self, ends: Ints) -> Any:
        """Return a matrix of sensors × links, with a 1 where the sensor is this end of the link."""
        links = np.arange(len(ends))
        with_root = csr_array((np.ones(len(ends)), (ends, links)), shape=(self.sensor_count + 1, len(ends)))
        return with_root[: self.sensor_count]


def _joined(blocks: dict[str, Any], widths: dict[str, int]) -> Any:
    """Set blocks side by side in the order of `widths`, with zeros for those that are missing."""
    height = next(iter(blocks.values())).shape[0]
    parts = [coo_array(blocks.get(kind, (height, width))) for kind, width in widths.items()]
    return hstack(parts)
