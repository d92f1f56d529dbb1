"""Crosses planners with their parameter grids."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np
from pydantic import JsonValue
from pydantic_core import PydanticSerializationError, to_jsonable_python

from wsnsim.errors import InputError, suggestion
from wsnsim.planning.plugins.fingerprint import fingerprint
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.study.packing.packed_planner import PackedPlanner, PlannerLike, pack
from wsnsim.study.store.manifest import Variant

Planners = PlannerLike | Iterable[PlannerLike] | Mapping[str, PlannerLike]
Grid = dict[str, list[object]]
"""The values to try for each parameter of one planner."""
MAX_RUNS = 1_000_000


class NamedPlanner(NamedTuple):
    """A planner of the study."""

    name: str
    plugin: Plugin
    packed: PackedPlanner

    @property
    def aliases(self) -> set[str]:
        """The names that may stand before the dot in PLANNER.KEY."""
        without_file = self.name.rpartition(":")[2]
        return {self.name, without_file, self.plugin.name, self.packed.source.reference}

    def variant(self, params: Mapping[str, object], time_limit: float | None, shown: Iterable[str] = ()) -> Variant:
        """Return this planner with some parameters set. Those `shown` go into its label."""
        values = self.plugin.settings(params)
        chosen = {key: self._stored_param(key, values[key]) for key in params}
        settings = {key: _stored_default(value) for key, value in values.items()}
        settings.update(chosen)
        detail = ", ".join(f"{key}={settings[key]}" for key in shown)
        return Variant(
            label=f"{self.name} ({detail})" if detail else self.name,
            planner=self.name,
            source=self.packed.source,
            params=chosen,
            settings=settings,
            time_limit=time_limit,
        )

    def _stored_param(self, key: str, value: object) -> JsonValue:
        """Return a parameter's value as JSON. Refuse it if the planner would not get the same value back from that."""
        with suppress(PydanticSerializationError, ValueError):
            stored: JsonValue = to_jsonable_python(value)
            if self.plugin.parameters[key].parse(stored) == value:
                return stored
        raise InputError(
            f"{self.name!r}: parameter {key} = {value!r} cannot be kept in a study's files. Give numbers or text, "
            "annotate the parameter's type, or bind the value with functools.partial."
        )


def name_planners(planners: Planners) -> list[NamedPlanner]:
    """Load the planners and give each a name of its own. In a list, one that is given twice counts once."""
    if isinstance(planners, Mapping):
        return [NamedPlanner(str(name), *pack(planner)) for name, planner in planners.items()]
    if isinstance(planners, str) or callable(planners):
        planners = [planners]
    named_planners: list[NamedPlanner] = []
    for planner in planners:
        plugin, packed = pack(planner)
        if any(packed.source == other.packed.source for other in named_planners):
            continue
        taken_names = [other.name for other in named_planners]
        name = unused_name(packed.source.reference, taken_names)
        named_planners.append(NamedPlanner(name, plugin, packed))
    return named_planners


def unused_name(name: str, taken: Sequence[str]) -> str:
    """Return the first of 'name', 'name #2', 'name #3' and so on that is not taken."""
    candidate = name
    number = 1
    while candidate in taken:
        number += 1
        candidate = f"{name} #{number}"
    return candidate


def cross(
    named_planners: Sequence[NamedPlanner], params: Mapping[str, object], time_limit: float | None
) -> list[Variant]:
    """Return a variant for each planner at every point of its grid. A value that is given twice counts once."""
    grids = _grids(named_planners, params)
    check_size(sum(_point_count(grid) for grid in grids.values()))
    variants: dict[str, Variant] = {}
    for named in named_planners:
        grid = grids[named.name]
        varied_keys = [key for key, values in grid.items() if len(values) > 1]
        for point in product(*grid.values()):
            point_params = dict(zip(grid, point, strict=True))
            variant = named.variant(point_params, time_limit, shown=varied_keys)
            variants.setdefault(variant.label, variant)
    return list(variants.values())


def check_size(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"this study has over {MAX_RUNS:,} runs, which is the limit. Use fewer seeds or values.")


def listed_values(given: object) -> list[object]:
    """Return one value or a sequence of values as a list, with NumPy's numbers turned into Python's."""
    values = list(given) if isinstance(given, list | tuple | range | np.ndarray) else [given]
    return [value.item() if isinstance(value, np.generic) else value for value in values]


def _grids(named_planners: Sequence[NamedPlanner], params: Mapping[str, object]) -> dict[str, Grid]:
    """Share the parameters out among the planners. Return each planner's grid, by its name."""
    grids: dict[str, Grid] = {named.name: {} for named in named_planners}
    keys_for_all = [key for key in params if "." not in key]
    keys_for_one = [key for key in params if "." in key]
    # A key for one planner goes last, and so overrides the same key for all.
    for key in keys_for_all + keys_for_one:
        addressed = _planners_for(key, named_planners)
        values = listed_values(params[key])
        if not values:
            raise InputError(f"parameter {key!r} has an empty list of values. Give at least one.")
        parameter = key.rpartition(".")[2]
        for named in addressed:
            grids[named.name][parameter] = values
    return grids


def _planners_for(key: str, named_planners: Sequence[NamedPlanner]) -> list[NamedPlanner]:
    """Return the planners that PLANNER.KEY names, or for a bare KEY, all those that have such a parameter."""
    if "." in key:
        planner = key.rpartition(".")[0]
        meant = [named for named in named_planners if planner in named.aliases]
        if not meant:
            remedy = suggestion(planner, [named.name for named in named_planners])
            raise InputError(f"parameter {key!r}: {planner!r} is not a planner of this study. {remedy}")
        return meant
    having = [named for named in named_planners if key in named.plugin.parameters]
    if not having:
        known = dict.fromkeys(name for named in named_planners for name in named.plugin.parameters)
        raise InputError(f"no planner of this study has a parameter {key!r}. {suggestion(key, known)}")
    return having


def _point_count(grid: Grid) -> int:
    return math.prod(len(values) for values in grid.values())


def _stored_default(default: object) -> JsonValue:
    """Return a parameter's default if JSON has such a value, and otherwise a text that changes when it does."""
    if default is None or isinstance(default, bool | int | str):
        return default
    if isinstance(default, float) and math.isfinite(default):
        return default
    return fingerprint(default)
