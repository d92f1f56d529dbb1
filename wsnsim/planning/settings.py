"""Who plans, and how."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import get_args

from wsnsim.errors import InputError
from wsnsim.planning.contract import Objective
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.plugins.registry import PlannerSource, resolve


@dataclass(frozen=True, eq=False)
class PlanSettings:
    """The options of `plan`, whose docstring describes them. They are checked when the settings are made."""

    planner: PlannerSource
    params: Mapping[str, object] | None = None
    seed: int = 0
    objective: Objective = "energy"
    time_limit: float | None = None
    reserve: float = 0.0
    plugin: Plugin = field(init=False)
    """The planner, strategy or protocol that `planner` names, loaded."""

    def __post_init__(self) -> None:
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"seed = {self.seed!r} is not valid. Give a whole number, 0 or more.")
        check_search(objective=self.objective, time_limit=self.time_limit, reserve=self.reserve)
        object.__setattr__(self, "plugin", resolve(self.planner))
        self.all_params()

    def all_params(self) -> dict[str, object]:
        """The checked value of each of the plug-in's parameters, with the defaults filled in."""
        return self.plugin.settings(self.params)


def check_search(*, objective: object = "energy", time_limit: object = None, reserve: object = 0.0) -> None:
    """Refuse a bad value of the options that mean the same for every planner."""
    is_duration = isinstance(time_limit, Real) and 0 < float(time_limit) < math.inf
    if time_limit is not None and not is_duration:
        raise InputError(f"time limit = {time_limit!r} is not valid. Give a positive number of seconds.")
    if objective not in get_args(Objective):
        raise InputError(f"objective = {objective!r} is not valid. Choose 'energy' or 'lifetime'.")
    is_share = isinstance(reserve, Real) and 0 <= float(reserve) < 1
    if not is_share:
        raise InputError(f"reserve = {reserve!r} is not valid. Give a share from 0 to below 1, such as 0.1 for 10 %.")
