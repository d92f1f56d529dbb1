"""Simulated annealing over a plan: one period when pricing, all of them when polishing."""

import math
from typing import NamedTuple

from wsnsim_planners.annealing import tuning
from wsnsim_planners.annealing.moves import find_hole, move_anywhere, move_near_hole
from wsnsim_planners.search.changes import commit, mark, undo, worse_by
from wsnsim_planners.search.compiler import entry
from wsnsim_planners.search.containers import between, uniform
from wsnsim_planners.search.loading import store
from wsnsim_planners.search.problem import Ints
from wsnsim_planners.search.state import NOBODY, Search


class Cooling(NamedTuple):
    """The first and the last temperature."""

    first: float
    last: float


@entry
def anneal(s: Search, moves: int, scale: float, cooling: Cooling, until_covered: bool, best: Ints) -> None:
    """Make so many random moves, and leave the best plan seen in the parent matrix `best`.

    A move that makes the plan worse by Δ is kept with probability exp(−Δ / T), unless it overdraws a battery. The
    temperature T falls geometrically from the first to the last. Its unit is `scale`, the typical cost of one sensor
    in one period, times the length of the row that is changed. `until_covered` stops it once there is no shortfall.
    """
    store(s, best)
    best_mark = mark(s)
    best_move = 0
    hole_moves = tuning.HOLE_MOVES_UNTIL_COVERED if until_covered else tuning.HOLE_MOVES
    for move in range(moves):
        if s.stop.raised or (until_covered and s.totals.shortfall == 0):
            break
        before = mark(s)
        t = 0
        watcher = NOBODY
        if uniform(s) < hole_moves:
            t, watcher = find_hole(s)
        if watcher == NOBODY:
            t = between(s, 0, len(s.period))
            move_anywhere(s, t, scale)
        else:
            move_near_hole(s, t, watcher, scale)

        cooled = (cooling.last / cooling.first) ** (move / moves)
        temperature = scale * s.period[t].length * cooling.first * cooled
        if s.totals.overdrawn or worse_by(s, before) > -temperature * math.log(1 - uniform(s)):
            undo(s, before)
        commit(s)

        may_copy = (move - best_move) * tuning.CELLS_COPIED_PER_MOVE >= best.size
        if may_copy and worse_by(s, best_mark) < -s.totals.tiny:
            best_mark = mark(s)
            best_move = move
            store(s, best)
    if worse_by(s, best_mark) < -s.totals.tiny:
        store(s, best)
