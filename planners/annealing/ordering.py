"""Puts a plan's trees in an order with few wake-ups and, among those, a long lifetime.

An order is an array of row numbers. The tables here have one row more than the plan, for the state at the start.
"""

from itertools import permutations

import numpy as np

from wsnsim_planners.annealing.tuning import MOST_ORDERED, MOST_PERMUTED, REVERSALS_TRIED
from wsnsim_planners.search.compact_plan import CompactPlan, meets_target
from wsnsim_planners.search.problem import SLACK, Bools, Floats, Ints, Problem
from wsnsim_planners.search.state import ASLEEP

START = -1
"""The row of the tables that stands for the start."""


def ordered(problem: Problem, plan: CompactPlan, spare_mah: Floats) -> CompactPlan:
    """Return the plan in the best order found. A short plan gets the best of all, and a longer one a local optimum.

    `spare_mah` is what each sensor has left under the present order, which limits its extra wake-ups.
    """
    if not 1 < plan.rows <= MOST_ORDERED:
        return plan
    active = np.vstack([plan.parents != ASLEEP, problem.task.awake])
    changing = active.any(axis=0) & ~active.all(axis=0)  # The order makes no difference to the other sensors.
    active = active[:, changing]
    order = np.arange(plan.rows)
    if problem.wake_mah:
        wakes = _wake_ups_between(active)
        affordable = np.floor((spare_mah[changing] + SLACK / 2) / problem.wake_mah)
        most_wake_ups: Floats = affordable + _wake_ups(active, order)
    else:  # Waking is free, so only the lifetime counts.
        wakes = np.zeros((len(active), len(active)))
        most_wake_ups = np.full(active.shape[1], np.inf)
    met = meets_target(problem, plan.parents)
    exhaustive = plan.rows <= MOST_PERMUTED
    while True:
        options = np.vstack([order, *permutations(order)]) if exhaustive else _nearby_orders(order, wakes, met)
        ranking = _ranking(options, wakes, met, plan.lengths)
        best = _first_affordable(options, ranking, active, most_wake_ups)
        order = options[best]
        if best == 0 or exhaustive or problem.task.monitor.should_stop():
            return plan.reordered(order)


def _wake_ups(active: Bools, order: Ints) -> Ints:
    """Count how often each sensor wakes up in this order."""
    sequence = active[np.append(START, order)]
    return np.asarray(np.count_nonzero(sequence[1:] & ~sequence[:-1], axis=0))


def _wake_ups_between(active: Bools) -> Floats:
    """Return the table whose entry [i, j] counts the sensors that wake up if row j follows row i."""
    asleep = ~active
    return np.asarray(asleep.astype(float) @ active.T.astype(float))


def _ranking(options: Ints, wakes: Floats, met: Bools, lengths: Ints) -> Ints:
    """Return the numbers of the orders in `options`, by fewest wake-ups and then by longest lifetime."""
    at_start = wakes[START, options[:, 0]]
    later = wakes[options[:, :-1], options[:, 1:]].sum(axis=1)
    all_met_so_far = np.cumprod(met[options], axis=1)
    lifetime = (all_met_so_far * lengths[options]).sum(axis=1)
    return np.lexsort((-lifetime, at_start + later))


def _first_affordable(options: Ints, ranking: Ints, active: Bools, most_wake_ups: Floats) -> int:
    """Return the best option that every battery allows. Option 0 is the present order, which is always allowed."""
    for option in ranking:
        if option == 0:
            break
        if np.all(_wake_ups(active, options[option]) <= most_wake_ups):
            return int(option)
    return 0


def _nearby_orders(order: Ints, wakes: Floats, met: Bools) -> Ints:
    """Return the order itself, its reverse, the one with the rows on target first, and some with a stretch reversed."""
    on_target_first = order[np.argsort(~met[order], kind="stable")]
    options = [order, order[::-1], on_target_first]
    for first, last in zip(*_best_reversals(order, wakes), strict=True):
        option = order.copy()
        option[first : last + 1] = order[first : last + 1][::-1]
        options.append(option)
    return np.array(options)


def _best_reversals(order: Ints, wakes: Floats) -> tuple[Ints, Ints]:
    """Return the first and the last places of the stretches whose reversal saves the most wake-ups.

    On a tour from the start to a state with all asleep, fewer wake-ups mean fewer switches between on and off.
    Switches are the same in both directions, so a reversal changes them only at its two ends, as in 2-opt.
    """
    rows = len(order)
    start = rows
    all_asleep = rows + 1
    switches = np.pad(wakes + wakes.T, (0, 1))
    # This is the number of active sensors in each row, less that at the start. The constant cancels out below.
    to_all_asleep = wakes[start] - wakes[:, start]
    switches[all_asleep, :-1] = to_all_asleep
    switches[:-1, all_asleep] = to_all_asleep

    tour = np.concatenate([[start], order, [all_asleep]])
    first, last = np.triu_indices(rows, 1)
    before = tour[first]
    head = tour[first + 1]
    tail = tour[last + 1]
    after = tour[last + 2]
    gain = switches[before, head] + switches[tail, after] - switches[before, tail] - switches[head, after]
    best = np.argsort(-gain, kind="stable")[:REVERSALS_TRIED]
    return first[best], last[best]
