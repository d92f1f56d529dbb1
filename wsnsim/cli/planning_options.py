"""The options that choose and steer a planner. Commands can take the whole group, or single options."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from wsnsim.cli.panels import PLANNING
from wsnsim.errors import InputError
from wsnsim.planning import DEFAULT_PLANNER

if TYPE_CHECKING:
    from wsnsim.planning.settings import PlanSettings


class ObjectiveName(StrEnum):
    ENERGY = "energy"
    LIFETIME = "lifetime"


PlannerOption = Annotated[
    str, PLANNING.option("--planner", "NAME", "A name from 'wsnsim planners', or FILE.py:FUNCTION for your own.")
]
ParamOption = Annotated[
    list[str] | None, PLANNING.option("--param", "KEY=VALUE", "Set a planner's parameter. Repeatable.")
]
ObjectiveOption = Annotated[
    ObjectiveName,
    PLANNING.option("--objective", "GOAL", "'energy': most coverage, then least charge. 'lifetime': most periods."),
]
TimeLimitOption = Annotated[
    float | None, PLANNING.option("--time-limit", "SECONDS", "Stop searching after this long and keep the best plan.")
]
ReserveOption = Annotated[
    float,
    PLANNING.option("--reserve", "SHARE", "Share of each battery, from 0 to below 1, that the plan leaves unused."),
]
SeedOption = Annotated[int, PLANNING.option("--seed", "N", "Seed of the random choices.")]


@dataclass(frozen=True)
class PlanningOptions:
    planner: PlannerOption = DEFAULT_PLANNER
    param: ParamOption = None
    objective: ObjectiveOption = ObjectiveName.ENERGY
    time_limit: TimeLimitOption = None
    reserve: ReserveOption = 0.0
    seed: SeedOption = 0

    def settings(self) -> "PlanSettings":
        """Check the options, and load the planner."""
        from wsnsim.planning.settings import PlanSettings

        return PlanSettings(
            self.planner,
            split_params(self.param or ()),
            seed=self.seed,
            objective=self.objective.value,
            time_limit=self.time_limit,
            reserve=self.reserve,
        )


def split_params(pairs: Iterable[str], flag: str = "--param") -> dict[str, str]:
    """The values of a flag by key, still as text. The last value given for a key holds."""
    params = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{flag} {pair!r}: write it as KEY=VALUE. 'wsnsim planners' lists the keys.")
        params[key.strip()] = value.strip()
    return params
