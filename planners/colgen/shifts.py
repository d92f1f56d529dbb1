"""Orders a plan's trees so that scarce sensors are used up one after another, and stop paying for sleep early."""

import numpy as np

from wsnsim_planners.annealing.polishing import Polisher, ScoredPlan
from wsnsim_planners.search.problem import Bools, Floats, Ints
from wsnsim_planners.search.state import ASLEEP


def in_shifts(polisher: Polisher, scored: ScoredPlan, price: Floats) -> ScoredPlan:
    """Return the plan in shifts if it then draws less at these prices and covers as much, or else as it is."""
    problem = polisher.problem
    plan = scored.plan
    if not problem.sleep_mah or plan.rows <= 1:
        return scored
    active = plan.parents != ASLEEP
    row_ends = np.cumsum(plan.lengths)[:, np.newaxis]
    last_end = np.max(active * row_ends, axis=0)
    spare_mah = np.maximum(problem.task.battery_mah - scored.drawn_mah, 0)
    sensor_deadline = last_end + spare_mah / problem.sleep_mah
    deadline = np.where(active, sensor_deadline, np.inf).min(axis=1)

    order = _from_the_back(active, plan.lengths, deadline, price)
    shifted = polisher.score(plan.reordered(order))  # The order ignores wake-ups, which may outweigh its saving.
    is_better = shifted.shortfall <= scored.shortfall and price @ shifted.drawn_mah < price @ scored.drawn_mah
    return shifted if is_better else scored


def _from_the_back(active: Bools, lengths: Ints, deadline: Floats, price: Floats) -> Ints:
    """Return an order in which each row ends by its deadline, as it does in the present one.

    Each place, from the last, gets the row that adds the cheapest sensors to those that must last until then.
    """
    rows = np.arange(len(lengths))[::-1]  # Of equal rows the latest is taken, which keeps neighbours together.
    end = lengths.sum()
    uses = active.astype(float)
    added_price = uses @ price
    must_last = np.zeros(len(price), dtype=bool)
    backwards = []
    while len(rows):
        in_time = rows[deadline[rows] >= end]
        row = in_time[np.argmin(added_price[in_time])]
        added = active[row] & ~must_last
        must_last |= added
        if added.any():
            added_price = uses @ np.where(must_last, 0, price)
        backwards.append(row)
        rows = rows[rows != row]
        end -= lengths[row]
    return np.array(backwards[::-1])
