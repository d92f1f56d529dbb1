"""Where the paper's planners depart from the published method. Each departure is a parameter that can be turned off."""

import inspect
from collections.abc import Callable
from typing import Annotated, get_args, get_type_hints

from pydantic import Field

from wsnsim_planners.search.compiler import Function
from wsnsim_planners.search.records import new_record

Published = Annotated[bool, Field(description="follow the paper: a departure that is not set is off instead of on")]
Departure = bool | None
"""The value of a departure's parameter. None means that it is not set."""


class SharedDepartures:
    """The departures of both GRASPs and the EA, each with the description that users see."""

    sweep: Annotated[bool, "swap and remove over the whole period, around each local search"]
    swap_outside: Annotated[bool, "a swap may take a parent outside the perturbed region"]
    remove_relays: Annotated[bool, "remove a relay if others can adopt its children"]
    remove_dear: Annotated[bool, "remove a leaf that costs more than its points are worth"]
    credit: Annotated[bool, "insert on a full route, in case a removal then pays for it"]
    weigh_parents: Annotated[bool, "choose parents by fitness, not by plain charge"]
    reverse: Annotated[bool, "reverse the plan in time if it then lives longer"]


class Departures(SharedDepartures):
    """All departures, with those that only the EA has. The kernels read them as a record of flags."""

    look_ahead: Annotated[bool, "a period may use only the charge that later periods leave"]
    pace: Annotated[bool, "the first population holds charge back for later periods"]
    redraw: Annotated[bool, "a union may draw a period twice"]
    pin_inserted: Annotated[bool, "a sensor that a mutation inserts keeps its parent"]
    skip_settled: Annotated[bool, "do not search an individual again at a local optimum"]
    keep_best: Annotated[bool, "return the best of any generation, not of the last"]


NAMES = tuple(get_type_hints(Departures))


def choose_departures(published: bool = False, **chosen: Departure) -> Departures:
    """Return the flags for the kernels. A departure that is not chosen is on, or off if `published`."""
    for name in chosen:
        if name not in NAMES:
            raise TypeError(f"there is no departure {name!r}")
    flags = new_record(Departures)
    for name in NAMES:
        value = chosen.get(name)
        if value is None:
            value = not published
        setattr(flags, name, value)
    return flags


def takes_departures(kind: type[SharedDepartures]) -> Callable[[Function], Function]:
    """Spell out a planner's `**departures` in its signature, as one parameter for each field of `kind`.

    wsnsim reads the signature to list a planner's parameters and to check their values.
    """

    def spell_out(planner: Function) -> Function:
        signature = inspect.signature(planner)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        vars(planner)["__signature__"] = signature.replace(parameters=own + _parameters_of(kind))
        return planner

    return spell_out


def _parameters_of(kind: type[SharedDepartures]) -> list[inspect.Parameter]:
    parameters = []
    for name, hint in get_type_hints(kind, include_extras=True).items():
        _, description = get_args(hint)
        annotation = Annotated[Departure, Field(description=description)]
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
    return parameters
