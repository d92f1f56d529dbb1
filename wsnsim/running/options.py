"""Finds every mistake in a run's options before the search, which may be long."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from wsnsim.model.plan import Plan
from wsnsim.model.scenario import Scenario
from wsnsim.planning.make_plan import check_options
from wsnsim.planning.plugins.registry import resolve
from wsnsim.running.notices import held_notices
from wsnsim.simulation.protocol.run_protocol import check_protocol
from wsnsim.simulation.simulate import simulate
from wsnsim.simulation.trace import check_trace


@dataclass(frozen=True)
class RunOptions:
    """The keywords for `plan` and for `simulate`."""

    planning: Mapping[str, Any]
    simulation: Mapping[str, Any]


def checked_options(scenario: Scenario, planning: Mapping[str, Any], simulation: Mapping[str, Any]) -> RunOptions:
    """By default the simulation has the planner's seed, and the planner also reacts to failures."""
    planning = checked_planning(planning)
    defaults = {"seed": planning["seed"]}
    if simulation.get("react") in ("replan", "live"):
        defaults |= {"react_reserve": planning["reserve"], "react_time_limit": planning["time_limit"]}
        if simulation.get("react_with") is None:
            defaults |= {"react_with": planning["planner"], "react_params": planning["params"]}
    keywords = defaults | {name: value for name, value in simulation.items() if value is not None}
    if planning["planner"].kind == "protocol":
        check_protocol(scenario, planning["planner"])
    _ = scenario.network  # Its notices are given only once, so they must not be held back.
    with held_notices():  # The real run repeats them.
        dry_run(scenario, without_reactions(keywords) if planning["planner"].kind == "protocol" else keywords)
    return RunOptions(planning, keywords)


def checked_planning(planning: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords for `plan`, with the planner loaded."""
    check_options(**{name: planning[name] for name in ("seed", "time_limit", "objective", "reserve")})
    plugin = resolve(planning["planner"])
    plugin.settings(planning["params"])
    return {**planning, "planner": plugin}


def without_reactions(simulation: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords for `simulate` that need no planner."""
    keywords = {name: value for name, value in simulation.items() if not name.startswith("react_")}
    if keywords.get("react") in ("replan", "live"):
        del keywords["react"]
    return keywords


def dry_run(scenario: Scenario, simulation: Mapping[str, Any]) -> None:
    """Simulate no periods at all, so that `simulate` checks its keywords."""
    keywords = {name: value for name, value in simulation.items() if name not in ("run_on", "trace")}
    check_trace(simulation.get("trace"), scenario)
    simulate(scenario, Plan.from_routes(scenario, []), **keywords)
