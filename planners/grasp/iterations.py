"""The iterations of the paper's figures 1 and 3."""

from typing import NamedTuple

from wsnsim_planners.grasp.construction import construct
from wsnsim_planners.search.changes import commit, cut_subtree, mark, worse_by
from wsnsim_planners.search.compiler import entry, kernel
from wsnsim_planners.search.loading import clear, load_period, store, store_period
from wsnsim_planners.search.local_search import NONE_KEPT, local_search
from wsnsim_planners.search.problem import Ints
from wsnsim_planners.search.state import ASLEEP, Search

NOT_BEGUN = -1
"""The count of iterations with no gain, in a period that has no tree yet."""


class TreeRules(NamedTuple):
    """How to build one tree: α and β for its construction, and BMAX for its local search."""

    alpha: float
    beta: float
    bmax: int


@kernel
def _build(s: Search, t: int, rules: TreeRules) -> None:
    construct(s, t, rules.alpha, rules.beta)
    local_search(s, t, rules.bmax, NONE_KEPT)


@kernel
def _empty(s: Search, t: int) -> None:
    root = len(s.sensor)
    for sensor in range(len(s.sensor)):
        if s.cell[t, sensor].parent == root:
            cut_subtree(s, t, sensor, ASLEEP)
            commit(s)


@entry
def best_period(s: Search, t: int, rules: TreeRules, stalled: int, parents: Ints) -> int:
    """Build a new tree for period t, as one iteration of GRASP-H. The better tree stays in the search and `parents`.

    `stalled` counts the iterations since a gain, or is NOT_BEGUN. Returns the new count.
    """
    is_first = stalled == NOT_BEGUN
    if is_first and t == 0:
        clear(s)
    best = mark(s)
    _empty(s, t)
    _build(s, t, rules)
    if is_first or worse_by(s, best) < -s.totals.tiny:
        store_period(s, t, parents[t])
        return 0
    _empty(s, t)
    load_period(s, t, parents[t])
    return stalled + 1


@entry
def best_horizon(s: Search, rules: TreeRules, iterations: int, parents: Ints) -> None:
    """Build so many whole plans, as iterations of GRASP-R, and store the best of them in `parents`."""
    best = mark(s)
    for iteration in range(iterations):
        clear(s)
        for t in range(len(s.period)):
            _build(s, t, rules)
        if iteration == 0 or worse_by(s, best) < 0:
            best = mark(s)
            store(s, parents)
        if s.stop.raised:
            return
