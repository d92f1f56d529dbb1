"""The random path, tournament and union of the paper's sections IV-A and IV-B."""

from wsnsim_planners.search.changes import links
from wsnsim_planners.search.compiler import inline, kernel
from wsnsim_planners.search.containers import between, uniform
from wsnsim_planners.search.problem import Floats, Ints
from wsnsim_planners.search.state import ASLEEP, NOBODY, Search

WALKS = 100
LONGEST_WALK = 100
"""Limits on tries and on steps, so that a network with few routes cannot hold the search up."""


@kernel
def random_path(s: Search, parents: Ints) -> None:
    """Walk from a random sensor to one in range of a sink, and write the path into an empty row (section IV-A).

    A walk that dead-ends or grows too long starts again; if all do, the row stays empty.
    """
    root = len(s.sensor)
    for _ in range(WALKS):
        start = between(s, 0, len(s.sensor))
        sensor = start
        for _ in range(LONGEST_WALK):
            following = _next_step(s, sensor, parents)
            if following == NOBODY:
                break
            parents[sensor] = following
            if following == root:
                return
            sensor = following
        # The walk has failed, so erase it.
        sensor = start
        while parents[sensor] != ASLEEP:
            following = parents[sensor]
            parents[sensor] = ASLEEP
            sensor = following


@inline
def _next_step(s: Search, sensor: int, parents: Ints) -> int:
    """Return the root if it is in range, or else a random neighbour that is not on the path yet, or else NOBODY."""
    root = len(s.sensor)
    chosen = NOBODY
    choices = 0
    for link in links(s, sensor):
        if link.node == root:
            return root
        if parents[link.node] == ASLEEP:
            choices += 1
            if uniform(s) * choices < 1:  # This makes all choices equally likely, without a list of them.
                chosen = link.node
    return chosen


@inline
def tournament(s: Search, fitness: Floats, contestants: int) -> int:
    """Return the fittest of so many individuals, drawn at random with replacement (section IV)."""
    winner = between(s, 0, len(fitness))
    for _ in range(contestants - 1):
        rival = between(s, 0, len(fitness))
        if fitness[rival] < fitness[winner]:
            winner = rival
    return winner


@kernel
def union(s: Search, first: Ints, second: Ints, child: Ints) -> None:
    """Fill the child's periods with the unions of two individuals' periods, taken in random order (section IV-B).

    The paper's figure 6 draws each period once. With `redraw`, about one draw in each child is made with
    replacement, which lets a frugal period spread.
    """
    periods, sensors = child.shape
    for t in range(periods):
        # Each union takes a random place, whose row moves to the end. That shuffles the periods as they are made.
        place = between(s, 0, t + 1)
        for sensor in range(sensors):
            child[t, sensor] = child[place, sensor]
        drawn = t
        if s.departures.redraw and uniform(s) * periods < 1:
            drawn = between(s, 0, periods)
        first_wins_ties = uniform(s) < 0.5
        unite(first[drawn], second[drawn], first_wins_ties, child[place])


@kernel
def unite(first: Ints, second: Ints, first_wins_ties: bool, united: Ints) -> None:
    """Unite two periods. The one with more sensors is the guide: it is copied whole, and the other adds the rest."""
    lead_of_first = 0
    for sensor in range(len(united)):
        lead_of_first += int(first[sensor] != ASLEEP) - int(second[sensor] != ASLEEP)
    first_guides = first_wins_ties if lead_of_first == 0 else lead_of_first > 0
    guide = first if first_guides else second
    other = second if first_guides else first
    for sensor in range(len(united)):
        united[sensor] = guide[sensor] if guide[sensor] != ASLEEP else other[sensor]
