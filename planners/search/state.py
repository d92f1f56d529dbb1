"""The arrays that a search works on.

They are arrays of records, so that the whole state is a dozen values to pass between kernels.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

import wsnsim
from wsnsim_planners.search import records
from wsnsim_planners.search.departures import Departures, choose_departures
from wsnsim_planners.search.problem import SLACK, Bools, Floats, Ints, Problem
from wsnsim_planners.search.records import Records, RecordsByPeriod, new_record, new_records

ASLEEP = wsnsim.ASLEEP
ADRIFT = -2
"""The parent of a sensor that is awake but has no route yet. It occurs only within a move."""
NOBODY = -1
"""Stands where a kernel has no sensor, node or group to pass or return."""

MOST_CELLS = 20_000_000
"""Periods × (sensors + point groups) in one search. Beyond it, one row stands for several periods."""
PARENTS_PER_CELL = 6
"""So many entries of a parent matrix take the memory of one cell."""
ROUNDING_NOISE = 1e-8
"""A saving below this share of a typical sensor-period does not count."""

JOURNAL_PER_SENSOR = 64
JOURNAL_EXTRA = 4096
"""The undo journal holds 64 n + 4096 changes for n sensors. Kernels check no index, so it must never overflow.

Every loop that could go on changing cells stops once the journal is half full (`journal_is_full`). That leaves over
32 n places, and the rest of the move needs at most 20 n:

- After the last check that passes comes one chain or swap, of at most 2 n changes.
- A move spans at most 9 periods, one more than the annealer's LONGEST_SPELL. Outside those loops it changes a cell at
  most twice, to cut it off and to close the move. That makes 18 n.
"""


class Search(NamedTuple):
    """A plan with running totals of its charge and coverage. Kernels call it `s`.

    Nodes are numbered as in Problem. So the root is `len(s.sensor)`, and `node < root` says that a node is a sensor.
    A kernel's period `t` is one row of the plan, which may stand for several real periods.
    """

    sensor: Records[records.Sensor]
    cell: RecordsByPeriod[records.Cell]
    watchers: RecordsByPeriod[records.Watchers]
    period: Records[records.Period]
    link: Records[records.Link]
    group: Records[records.Group]
    groups_of_sensor: NDArray[np.uint32]
    sensors_of_group: NDArray[np.uint32]
    journal: Records[records.Change]
    """Changes since the last commit, for undoing."""
    heap: Records[records.HeapEntry]
    lists: Records[records.Lists]
    totals: records.Totals
    stop: records.Stop
    departures: Departures


def period_lengths(periods: int, most_rows: int) -> Ints:
    """Split a horizon into at most so many rows of nearly equal length."""
    rows = max(1, min(periods, most_rows))
    boundaries = np.linspace(0, periods, rows + 1).round()
    return np.diff(boundaries).astype(np.int64)


def rows_that_fit(problem: Problem, copies: int = 0) -> int:
    """Return how many rows a search can have, with so many copies of its parent matrix beside it."""
    cells_per_sensor = 1 + copies // PARENTS_PER_CELL
    cells_per_row = problem.sensor_count * cells_per_sensor + len(problem.group_size)
    return MOST_CELLS // cells_per_row


def new_search(problem: Problem, lengths: Ints, rng: np.random.Generator, stop: records.Stop) -> Search:
    """Make a search at a price of 1 per mAh, in which coverage outweighs any charge. `clear` or `load` it first."""
    sensors = problem.sensor_count
    groups = len(problem.group_size)
    links = len(problem.sender)
    rows = len(lengths)
    cover_by_sensor = csr_array(problem.cover.T)
    s = Search(
        sensor=new_records(records.Sensor, sensors),
        cell=new_records(records.Cell, (rows, sensors)),
        watchers=new_records(records.Watchers, (rows, groups)),
        period=new_records(records.Period, rows),
        link=new_records(records.Link, links),
        group=new_records(records.Group, groups),
        groups_of_sensor=cover_by_sensor.indices.astype(np.uint32),
        sensors_of_group=problem.cover.indices.astype(np.uint32),
        journal=new_records(records.Change, JOURNAL_PER_SENSOR * sensors + JOURNAL_EXTRA),
        heap=new_records(records.HeapEntry, links + 2 * sensors + 1),
        lists=new_records(records.Lists, max(sensors, groups) + 1),
        totals=new_record(records.Totals),
        stop=stop,
        departures=choose_departures(),
    )
    set_lengths(s, lengths)
    s.lists["shuffled"][:sensors] = np.arange(sensors)
    s.totals.random = np.uint64(rng.integers(2**63))
    _copy_links(s, problem)
    _copy_coverage(s, problem, cover_by_sensor)
    _copy_regions(s, problem)
    _copy_charges(s, problem)
    set_costs(s, problem, 1.0, overriding_value(problem))
    set_budget(s, problem.search_budget_mah(problem.task.periods), problem.task.awake)
    return s


def _copy_links(s: Search, problem: Problem) -> None:
    starts = np.searchsorted(problem.sender, np.arange(problem.sensor_count + 1))
    s.sensor["first_link"] = starts[:-1]
    s.sensor["end_link"] = starts[1:]
    s.link["node"] = problem.receiver
    s.link["send"] = problem.send_mah


def _copy_coverage(s: Search, problem: Problem, cover_by_sensor: "csr_array[np.bool_, tuple[int, int]]") -> None:
    s.sensor["first_group"] = cover_by_sensor.indptr[:-1]
    s.sensor["end_group"] = cover_by_sensor.indptr[1:]
    s.sensor["points"] = cover_by_sensor @ problem.group_size
    s.group["first_sensor"] = problem.cover.indptr[:-1]
    s.group["end_sensor"] = problem.cover.indptr[1:]
    s.group["points"] = problem.group_size
    s.group["degree"] = problem.group_degree
    s.totals.points = int(problem.group_size.sum())
    s.totals.most_degree = int(problem.group_degree.max(initial=1))


def _copy_regions(s: Search, problem: Problem) -> None:
    by_region = np.argsort(problem.region, kind="stable")
    sorted_regions = problem.region[by_region]
    s.lists["by_region"][: problem.sensor_count] = by_region
    s.sensor["first_in_region"] = np.searchsorted(sorted_regions, problem.region, side="left")
    s.sensor["end_in_region"] = np.searchsorted(sorted_regions, problem.region, side="right")


def _copy_charges(s: Search, problem: Problem) -> None:
    s.totals.upkeep = problem.upkeep_mah
    s.totals.receive = problem.receive_mah
    s.totals.wake = problem.wake_mah
    s.totals.sleep = problem.sleep_mah if problem.pays_sleep_as_it_goes else 0.0
    s.totals.most_streams = 1 if problem.aggregation else problem.sensor_count + 1


def overriding_value(problem: Problem) -> float:
    """Return more than the charge of any plan. At this value, one more covered point always wins."""
    most_mah = problem.task.periods * problem.most_per_sensor_mah
    spendable_mah = np.minimum(problem.task.battery_mah, 2 * most_mah)
    return float(spendable_mah.sum()) + problem.typical_mah


def set_lengths(s: Search, lengths: Ints) -> None:
    """Set how many real periods each row stands for. It takes effect at the next `clear` or `load`."""
    s.period["length"] = lengths
    s.period["end"] = np.cumsum(lengths)


def set_costs(s: Search, problem: Problem, price: Floats | float, point_value: float) -> None:
    """Set the cost of each sensor's mAh and of an uncovered point. It takes effect at the next `clear` or `load`."""
    s.sensor["price"] = price
    s.totals.point_value = point_value
    noise = ROUNDING_NOISE * problem.typical_mah * float(np.mean(price))
    s.totals.tiny = noise + 1e-300  # Above zero even if all prices are zero.


def set_budget(s: Search, budget_mah: Floats, awake: Bools) -> None:
    """Set what each sensor may spend, and who is on at the start. It takes effect at the next `clear` or `load`."""
    s.sensor["budget"] = budget_mah + SLACK
    s.sensor["awake_before"] = awake


def drawn_mah(s: Search) -> Floats:
    """Return the charge that the plan draws from each sensor's budget."""
    return np.asarray(s.sensor["budget"] - s.sensor["spare"])


def figures(s: Search) -> tuple[int, float]:
    """Return the plan's uncovered point-periods and its charge, in the terms of Problem. Lower is better."""
    uncovered = int(s.period["uncovered"] @ s.period["length"])
    last_on = s.sensor["last_on"]
    periods_paid = int(s.period["end"][last_on[last_on >= 0]].sum())
    extra_mah = float(drawn_mah(s).sum()) - s.totals.sleep * periods_paid
    return uncovered, round(extra_mah, 7)  # Rounded, so that plans of equal charge tie.


def parent_matrix(s: Search) -> Ints:
    return np.array(s.cell["parent"], dtype=np.int32, order="C")
