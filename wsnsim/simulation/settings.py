"""How a plan or a protocol is simulated."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, get_args

from pydantic_core import PydanticSerializationError, to_jsonable_python

from wsnsim.errors import InputError, PlannerError
from wsnsim.model.limits import check_horizon
from wsnsim.model.scenario import Scenario
from wsnsim.planning import FALLBACK_PLANNER
from wsnsim.planning.contract import Objective
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.plugins.registry import PlannerSource, resolve
from wsnsim.planning.settings import PlanSettings
from wsnsim.planning.solution import Solution
from wsnsim.simulation.checks import one_of, whole_number
from wsnsim.simulation.failures import Failures, check_failures_fit, checked_failures
from wsnsim.simulation.simulator import Engine
from wsnsim.simulation.trace import TraceFile, check_trace

Reaction = Literal["keep", "repair", "replan", "live"]

_MAX_PERIODS = "the most periods to simulate"
"""What messages call `max_periods`."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SimulationSettings:
    """The options of `simulate`, whose docstring describes them.

    They are checked when the settings are made. Two checks need more: `check_fit` needs the scenario, and `reactor`
    is only for plans, since a protocol passes over the reaction.
    """

    engine: Engine = "flow"
    run_on: bool = False
    max_periods: int | None = None
    failures: Failures = field(default_factory=Failures)
    react: Reaction | None = None
    """None lets a run's strategy go live where failures are injected, and keeps the plan otherwise."""
    react_with: PlannerSource | None = None
    react_params: Mapping[str, object] | None = None
    react_objective: Objective | None = None
    react_time_limit: float | None = None
    react_reserve: float | None = None
    """None is the planner's reserve in a run, and no reserve for a plan that was given."""
    seed: int = 0
    trace: TraceFile | None = None
    failure_periods: int | None = None
    """The periods over which a share of the sensors fails. None is the plan's own length. Users do not set it."""

    def __post_init__(self) -> None:
        one_of("engine", self.engine, get_args(Engine))
        if self.react is not None:
            one_of("reaction", self.react, get_args(Reaction))
        object.__setattr__(self, "seed", whole_number("the seed", self.seed))
        checked_failures(self.failures)
        if self.max_periods is not None:
            object.__setattr__(self, "max_periods", whole_number(_MAX_PERIODS, self.max_periods, least=1))

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> SimulationSettings:
        """The settings from a caller's keywords, where None stands for the default."""
        given = {name: value for name, value in keywords.items() if value is not None}
        return cls(**given)

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> SimulationSettings:
        """The inverse of `as_stored`."""
        failures = Failures(**stored.get("failures", {}))
        return cls.from_keywords({**stored, "failures": failures})

    def as_stored(self) -> dict[str, Any]:
        """The JSON that a study keeps, from which its run ids are made. The study keeps `react_with` by itself.

        It holds only what differs from the defaults of `simulate`, so that spelling out a default changes no id.
        """
        defaults = vars(SimulationSettings(react_reserve=0.0))
        changed = {}
        for name in SHARED_OPTIONS:
            value = getattr(self, name)
            if name != "react_with" and value is not None and value != defaults[name]:
                changed[name] = value
        try:
            stored: dict[str, Any] = to_jsonable_python(changed, fallback=lambda numpy_number: numpy_number.item())
        except (PydanticSerializationError, AttributeError):
            raise InputError(
                f"the options {changed!r} cannot be kept in a study's files. Give numbers or text."
            ) from None
        return stored

    @property
    def reaction(self) -> Reaction:
        """What happens when a sensor dies."""
        return self.react or "keep"

    @property
    def consults_planner(self) -> bool:
        """Whether a planner or a strategy is asked while the simulation runs."""
        return self.react in ("replan", "live")

    def check_fit(self, scenario: Scenario) -> None:
        """Refuse the options that this scenario cannot be simulated with."""
        if self.engine == "packet" and not scenario.link_model.has_routing:
            raise InputError(
                "the packet engine has no packets to follow when radio.routing = false. "
                "Use the flow engine, or routing."
            )
        if self.max_periods is not None:
            check_horizon(self.max_periods, len(scenario.sensor_ids), _MAX_PERIODS)
        check_failures_fit(scenario, self.failures)
        check_trace(self.trace, scenario)

    def following(self, planning: PlanSettings) -> SimulationSettings:
        """These settings in a run: the seed is the planner's, and so is all that the caller left open of a reaction."""
        if self.react is None and self.failures and planning.plugin.kind == "strategy":
            return replace(self, react="live").following(planning)
        changes: dict[str, Any] = {"seed": planning.seed}
        if self.consults_planner:
            from_planner: dict[str, Any] = {"react_reserve": planning.reserve, "react_time_limit": planning.time_limit}
            if self.react_with is None:
                from_planner["react_with"] = planning.plugin
                from_planner["react_params"] = planning.params
            changes |= {name: value for name, value in from_planner.items() if getattr(self, name) is None}
        return replace(self, **changes)

    def reactor(self, solution: Solution | None = None) -> PlanSettings | None:
        """Who re-plans or runs live, and how. It is None if the reaction needs no planner.

        What the caller left open is taken from the solution that is simulated, if there is one.
        """
        if not self.consults_planner:
            if self.react_with is not None or self.react_params:
                raise InputError(
                    f"a planner to react with has no use when the reaction is {self.reaction!r}. Use replan or live."
                )
            return None
        planned_objective = solution.objective if solution else "energy"
        objective = self.react_objective or planned_objective
        reserve = 0.0 if self.react_reserve is None else self.react_reserve
        plugin = self._reacting_plugin(solution)
        plugin.refuse_protocol()
        if self.react == "live" and plugin.kind != "strategy":
            raise InputError(
                f"{plugin.name!r} plans a whole horizon and cannot run live. React with 'replan', or name a per-period "
                "strategy, such as peas, with --react-with (react_with in Python)."
            )
        inherited = solution.params if solution and solution.planner == plugin.name else {}
        params = {**inherited, **(self.react_params or {})}
        return PlanSettings(
            plugin, params, seed=self.seed, objective=objective, time_limit=self.react_time_limit, reserve=reserve
        )

    def _reacting_plugin(self, solution: Solution | None) -> Plugin:
        """The plug-in that `react_with` names, or else the one that made the plan, or else the fallback."""
        if self.react_with is not None:
            return resolve(self.react_with)
        if solution is not None:
            try:
                return resolve(solution.planner)
            except PlannerError as error:
                raise InputError(
                    f"the plan was made by {solution.planner!r}, which cannot be found by that name. "
                    "Pass it as react_with."
                ) from error
        if self.react == "live":
            raise InputError(
                "no strategy to run live. Name one, such as peas, with --react-with (react_with in Python)."
            )
        return resolve(FALLBACK_PLANNER)


SINGLE_RUN_OPTIONS = ("seed", "trace", "failure_periods")
"""The options that belong to one run alone."""
SHARED_OPTIONS = tuple(option.name for option in fields(SimulationSettings) if option.name not in SINGLE_RUN_OPTIONS)
"""The options that many runs can have in common."""
