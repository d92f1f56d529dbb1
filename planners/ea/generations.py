"""The first population and the step from one generation to the next (the paper's figure 4)."""

from typing import NamedTuple

import numpy as np

from wsnsim_planners.ea.later_periods import set_aside, take_back
from wsnsim_planners.ea.mutation import mutate
from wsnsim_planners.ea.operators import random_path, tournament, union
from wsnsim_planners.search.changes import mark, worse_by
from wsnsim_planners.search.compiler import entry, inline, kernel
from wsnsim_planners.search.containers import uniform
from wsnsim_planners.search.loading import clear, load, load_period, store
from wsnsim_planners.search.local_search import NONE_KEPT, local_search
from wsnsim_planners.search.problem import Bools, Floats, Ints
from wsnsim_planners.search.state import ASLEEP, Search

MOST_PACE = 1.5
"""A pace is drawn up to this and cut off at 1, so a third of the individuals share their charge out evenly."""
LEAST_UPKEEPS = 2
"""Whatever the pace, a period may use a wake-up and so many times the upkeep. That leaves room for some traffic."""


class Chances(NamedTuple):
    """The probability of each operator: the paper's Pu, Pm and Pl."""

    union: float
    mutation: float
    local_search: float


class Population(NamedTuple):
    parents: Ints
    """Individuals × periods × sensors: each individual is the paper's parent matrix."""
    fitness: Floats
    """Lower is better."""
    settled: Bools
    """The local search has found nothing in this individual, so it need not look again."""

    @classmethod
    def empty(cls, size: int, s: Search) -> "Population":
        parents = np.full((size, *s.cell.shape), ASLEEP, np.int32)
        return cls(parents, fitness=np.full(size, np.inf), settled=np.zeros(size, bool))

    def parts(self, count: int) -> list["Population"]:
        """Split the population into so many views of nearly equal size."""
        parents = np.array_split(self.parents, count)
        fitness = np.array_split(self.fitness, count)
        settled = np.array_split(self.settled, count)
        return [Population(*part) for part in zip(parents, fitness, settled, strict=True)]

    @property
    def best(self) -> Ints:
        parents: Ints = self.parents[np.argmin(self.fitness)]
        return parents


@inline
def _keep(s: Search, population: Population, place: int, settled: bool) -> None:
    """Store the search's plan as one individual of a population."""
    store(s, population.parents[place])
    population.fitness[place] = s.totals.cost + s.totals.point_value * s.totals.shortfall
    population.settled[place] = settled


@kernel
def _grow(s: Search, t: int, parents: Ints, share: float) -> None:
    """Load and search a period on a share of the charge that is left, holding back the rest for those to come."""
    least_mah = s.totals.wake + s.period[t].length * LEAST_UPKEEPS * s.totals.upkeep
    for record in s.sensor:
        allowed_mah = max(share * record.spare, least_mah)
        record.held = max(0.0, record.spare - allowed_mah)
        record.spare -= record.held
    load_period(s, t, parents)
    local_search(s, t, len(s.sensor), NONE_KEPT)
    for record in s.sensor:
        record.spare += record.held


@entry
def populate(s: Search, population: Population) -> None:
    """Fill the first population (section IV-A). The local search grows each period from one random path to a sink.

    With n periods to go, a period may use the share 1 / n^pace of the charge that is left. The paper's pace is 0.
    """
    for place in range(len(population.fitness)):
        clear(s)
        pace = min(1.0, MOST_PACE * uniform(s)) if s.departures.pace else 0.0
        for t in range(len(s.period)):
            parents = population.parents[place, t]
            random_path(s, parents)
            periods_left = len(s.period) - t
            _grow(s, t, parents, periods_left**-pace)
        _keep(s, population, place, False)
        if s.stop.raised:
            return


@kernel
def _search_all_periods(s: Search, aside: Ints) -> bool:
    """Apply the local search to each period in turn. Return whether the individual was at a local optimum already."""
    before = mark(s)
    set_aside(s, 0, aside)
    for t in range(len(s.period)):
        take_back(s, t, aside)
        local_search(s, t, len(s.sensor), NONE_KEPT)
    loss = worse_by(s, before)
    if loss < -s.totals.tiny:
        return False
    # Without `look_ahead`, a gain in one period can cost the later ones more. That too is a change.
    return bool(s.departures.look_ahead or loss <= s.totals.tiny)


@entry
def breed(s: Search, old: Population, new: Population, contestants: int, chances: Chances, xy: Floats) -> None:
    """Fill each place of the new population with a tournament's winner, after union, mutation and local search.

    Each of the three happens with its own probability. `xy` holds the positions of the sensors.
    """
    for place in range(len(new.fitness)):
        child = new.parents[place]  # Until the child is stored, the operators use this as scratch space.
        winner = tournament(s, old.fitness, contestants)
        settled = old.settled[winner] and s.departures.skip_settled
        if uniform(s) < chances.union:
            mate = tournament(s, old.fitness, contestants)
            union(s, old.parents[winner], old.parents[mate], child)
            load(s, child)
            settled = False
        else:
            load(s, old.parents[winner])
        if uniform(s) < chances.mutation:
            mutate(s, xy, child)
            settled = False
        if uniform(s) < chances.local_search and not settled:
            settled = _search_all_periods(s, child)
        _keep(s, new, place, settled)
        if s.stop.raised:
            return
