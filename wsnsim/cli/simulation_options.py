"""The options of every command that simulates."""

from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from wsnsim.cli.panels import FAILURES, SIMULATION
from wsnsim.cli.planning_options import ObjectiveName, split_params
from wsnsim.errors import InputError

if TYPE_CHECKING:
    from wsnsim.simulation.failures import Failures
    from wsnsim.simulation.settings import SimulationSettings


class EngineName(StrEnum):
    FLOW = "flow"
    PACKET = "packet"


class ReactionName(StrEnum):
    KEEP = "keep"
    REPAIR = "repair"
    REPLAN = "replan"
    LIVE = "live"


@dataclass(frozen=True)
class SimulationOptions:
    engine: Annotated[
        EngineName, SIMULATION.option("--engine", "NAME", "Use flow for steady currents, packet for IEEE 802.15.4.")
    ] = EngineName.FLOW
    run_on: Annotated[
        bool, SIMULATION.option("--run-on", None, "Hold the last period until nothing reaches a sink.")
    ] = False
    max_periods: Annotated[int | None, SIMULATION.option("--max-periods", "N", "Stop after this many periods.")] = None
    fail: Annotated[
        list[str] | None, FAILURES.option("--fail", "ID@HOURS", "A sensor fails at this time. Repeatable.")
    ] = None
    fail_rate: Annotated[float, FAILURES.option("--fail-rate", "RATE", "Random failures per sensor and hour.")] = 0.0
    fail_share: Annotated[
        float, FAILURES.option("--fail-share", "SHARE", "This share of the sensors, 0 to 1, fail at random times.")
    ] = 0.0
    outage: Annotated[
        list[str] | None,
        FAILURES.option("--outage", "X,Y,R@HOURS", "All sensors within R metres of a point fail. Repeatable."),
    ] = None
    battery_spread: Annotated[
        float, FAILURES.option("--battery-spread", "SHARE", "Standard deviation of battery capacity, 0 to 1.")
    ] = 0.0
    react: Annotated[
        ReactionName | None,
        FAILURES.option(
            "--react", "NAME", "On a death: keep, repair, replan or live. Default: live for a strategy, else keep."
        ),
    ] = None
    react_with: Annotated[
        str | None,
        FAILURES.option("--react-with", "NAME", "Who re-plans or runs live. Default: the plan's planner, or greedy."),
    ] = None
    react_param: Annotated[
        list[str] | None, FAILURES.option("--react-param", "KEY=VALUE", "A parameter for it. Repeatable.")
    ] = None
    react_objective: Annotated[
        ObjectiveName | None,
        FAILURES.option("--react-objective", "GOAL", "What a re-plan seeks: energy or lifetime. Default: the plan's."),
    ] = None
    react_time_limit: Annotated[
        float | None, FAILURES.option("--react-time-limit", "SECONDS", "Time for each re-plan.")
    ] = None

    def settings(self, *, seed: int = 0, trace: Path | None = None) -> "SimulationSettings":
        """Check the options. The two arguments are options of their own, which only some commands have."""
        from wsnsim.simulation.settings import SimulationSettings

        return SimulationSettings(
            engine=self.engine.value,
            run_on=self.run_on,
            max_periods=self.max_periods,
            failures=self._failures(),
            react=None if self.react is None else self.react.value,
            react_with=self.react_with,
            react_params=split_params(self.react_param or (), "--react-param") or None,
            react_objective=None if self.react_objective is None else self.react_objective.value,
            react_time_limit=self.react_time_limit,
            seed=seed,
            trace=trace,
        )

    def _failures(self) -> "Failures":
        from wsnsim.simulation.failures import Failures

        named = [_named_failure(text) for text in self.fail or ()]
        # The latest come first, so that a sensor which is named twice keeps its earliest time.
        named.sort(key=lambda failure: -failure[1])
        return Failures(
            at=dict(named),
            rate_per_hour=self.fail_rate,
            share=self.fail_share,
            outages=[_outage(text) for text in self.outage or ()],
            battery_spread=self.battery_spread,
        )


def _named_failure(text: str) -> tuple[str, float]:
    name, _, hours = text.rpartition("@")
    if name:
        with suppress(ValueError):
            return name, float(hours)
    raise InputError(f"--fail {text!r} is not ID@HOURS. Write it like --fail 17@2.5.")


def _outage(text: str) -> tuple[float, float, float, float]:
    try:
        disc, hours = text.split("@")
        x, y, radius = map(float, disc.split(","))
        return x, y, radius, float(hours)
    except ValueError:
        raise InputError(f"--outage {text!r} is not X,Y,R@HOURS. Write it like --outage 5,5,2@3.5.") from None
