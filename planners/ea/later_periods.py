"""Takes the later periods out of a search while an earlier one is changed, and puts them back one by one.

The paper changes a period without regard to the later ones, and then repairs those in turn (section IV-C).
With `look_ahead` the later periods stay in the search and keep their charge, so these kernels do nothing.
"""

from wsnsim_planners.search.compiler import kernel
from wsnsim_planners.search.loading import clear, load_period, store
from wsnsim_planners.search.problem import Ints
from wsnsim_planners.search.state import Search


@kernel
def set_aside(s: Search, first: int, aside: Ints) -> None:
    """Move the periods from `first` on out of the search, into the parent matrix `aside`."""
    if not s.departures.look_ahead:
        store(s, aside)
        clear(s)
        for t in range(first):
            load_period(s, t, aside[t])


@kernel
def take_back(s: Search, t: int, aside: Ints) -> None:
    """Put back period t, the first that is still set aside, less what the batteries can no longer pay for."""
    if not s.departures.look_ahead:
        load_period(s, t, aside[t])
