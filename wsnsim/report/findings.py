"""The figures of a run in words: the same lines for the terminal, the report and a notebook."""

from collections.abc import Iterable

import numpy as np

from wsnsim.model.scenario import Scenario
from wsnsim.planning.solution import Solution
from wsnsim.report.outcome import BATTERY_SPREAD, Outcome, disturbances
from wsnsim.report.text.durations import HOURS, duration, duration_in_brackets, duration_with_days, time_unit
from wsnsim.report.text.left_out import LeftOut
from wsnsim.report.text.tables import readable
from wsnsim.report.text.units import unit_of
from wsnsim.report.text.wording import DEATH_LABELS, counted, lifetime_text, listed, percent, small_percent
from wsnsim.simulation.result import Result, death_rounds

Findings = dict[str, str]
"""The text of each line by its heading, in the order in which they are shown."""

# Longer lists would take more than a few lines of a terminal.
MOST_VIOLATIONS = 10
MOST_LIMITING_SENSORS = 60
MOST_LIMITING_POINTS = 4

_STOPS = {
    "finished": "",
    "time limit": ", stopped by the time limit",
    "interrupt": ", stopped by Ctrl-C",
    "size limit": ", stopped by the limit on a plan's size",
    "period limit": ", stopped at the scenario's periods",
}
_ENDINGS = {
    "no route": "until nothing reached a sink",
    "off target": "until it missed the coverage target",
    "period limit": "until the period limit",
}


def plan_findings(scenario: Scenario, solution: Solution, reserve: float) -> Findings:
    """The planner's own figures."""
    advice = None
    if solution.lifetime_is_open:
        advice = f"The plan is still on target at its end: {_planning_advice(solution)}"
    lines = {"Scenario": _scenario(scenario), "Planner": _planner(solution)}
    lines |= _totals(scenario, solution.plan.periods, solution.uncovered, solution.energy_mah)
    lines |= _lifetime(scenario, solution.lifetime_periods, advice)
    lines |= _bounds(scenario, solution, reserve, run=None)
    lines |= _limits(scenario, solution, in_full=False)
    return lines


def run_findings(outcome: Outcome, *, in_full: bool = False) -> Findings:
    """The simulation's figures, with what the planner proved. With `in_full`, no list is shortened."""
    result = outcome.result
    solution = outcome.solution
    scenario = result.scenario
    by_protocol = outcome.kind == "protocol"

    lines = {"Scenario": _scenario(scenario)}
    if solution is not None:
        if by_protocol:
            lines["Protocol"] = f"{solution.planner}, seed {solution.seed}"
        else:
            lines["Planner"] = _planner(solution)
    lines["Simulated"] = _simulated(outcome)
    lines |= _totals(scenario, result.periods, result.uncovered, result.energy_mah)
    advice = _open_lifetime_advice(outcome) if outcome.lifetime_is_open else None
    lines |= _lifetime(scenario, result.lifetime_periods, advice)
    lines["Sensors"] = _sensors(result)
    if scenario.every_sensor_reports:
        lines["Rounds"] = _rounds(outcome)
    lines |= _packets(result)
    if by_protocol:
        lines["Control"] = _control(result)
    if solution is not None:
        lines |= _bounds(scenario, solution, outcome.reserve, run=outcome)
        lines |= _limits(scenario, solution, in_full=in_full)
    return lines


def first_violations(result: Result) -> list[str]:
    """The first few violations, and a last line that counts any others."""
    lines = list(result.violations[:MOST_VIOLATIONS])
    left_out = len(result.violations) - len(lines)
    if left_out:
        lines.append(f"and {left_out:,} more, which the JSON summary lists")
    return lines


def _scenario(scenario: Scenario) -> str:
    sensors = counted(len(scenario.sensor_ids), "sensor")
    sinks = counted(len(scenario.sink_ids), "sink")
    points = counted(len(scenario.demand_xy), "demand point")
    if scenario.total_points != len(scenario.demand_xy):
        points += f" of total weight {scenario.total_points:,}"
    return f"{scenario.name}: {sensors}, {sinks}, {points}"


def _planner(solution: Solution) -> str:
    status = "proven optimal" if solution.status == "optimal" else "feasible"
    return (
        f"{solution.planner}, seed {solution.seed}: {counted(solution.plan.periods, 'period')}, {status}, "
        f"in {solution.plan_seconds:.2f} s{_STOPS[solution.stopped_by]}"
    )


def _simulated(outcome: Outcome) -> str:
    result = outcome.result
    parts = [f"{counted(result.periods, 'period')} with the {result.engine} engine"]
    past_the_plan = result.periods - result.planned_periods
    if past_the_plan > 0:
        ending = _ENDINGS.get(result.ended_by, "to the end")
        parts.append(f"{past_the_plan:,} of them past the plan, {ending}")
    elif outcome.kind == "protocol" and result.ended_by in _ENDINGS:
        parts.append(_ENDINGS[result.ended_by])
    if result.replans:
        parts.append(counted(result.replans, "re-plan"))
    return ", ".join(parts)


def _totals(scenario: Scenario, periods: int, uncovered: int, energy_mah: float) -> Findings:
    """The lines on the coverage, and on the charge or energy drawn."""
    unit = unit_of(scenario)
    return {"Coverage": _coverage(scenario, periods, uncovered), unit.quantity: unit.text(energy_mah)}


def _coverage(scenario: Scenario, periods: int, uncovered: int) -> str:
    if not periods:
        return "none: the plan has no periods"
    network = scenario.network
    wanted = periods * network.total_points
    text = f"{percent(wanted - uncovered, wanted)}: {counted(uncovered, 'point-period')} uncovered"
    beyond_reach = periods * (network.total_points - network.coverable_points)
    if beyond_reach:
        how_many = "all" if beyond_reach == uncovered else f"{beyond_reach:,}"
        text += f", {how_many} of them never coverable"
    return text


def _lifetime(scenario: Scenario, periods: int, advice: str | None) -> Findings:
    """The lines on the lifetime, and on what it leaves out. There is `advice` only if its end was not reached."""
    if not scenario.network.coverable.any():
        return {"Lifetime": "0 periods: no demand point can be covered"}
    length = lifetime_text(periods, is_open=advice is not None)
    time = duration_with_days(periods * scenario.period_hours)
    text = f"{length} ({time}) covering {100 * scenario.coverage_target:g} % of the coverable points"
    lines = {"Lifetime": text if advice is None else f"{text}. {advice}"}
    left_out = LeftOut.of(scenario)
    if left_out:
        lines["Warning"] = f"{left_out.sentence} 'wsnsim inspect' names them, with a remedy"
    return lines


def _open_lifetime_advice(outcome: Outcome) -> str:
    """A sentence on how to find the end of a lifetime that the run did not reach."""
    solution = outcome.solution
    by_protocol = outcome.kind == "protocol"
    if outcome.result.ended_by == "period limit":
        remedy = "raise --max-periods to see it end"
    elif solution is None:
        remedy = "--run-on shows how long its last routes hold, and 'wsnsim run --objective lifetime' finds the longest"
    elif by_protocol and solution.objective == "energy":
        remedy = "--objective lifetime runs it to its end"
    else:
        remedy = _planning_advice(solution)
    subject = "run" if by_protocol else "plan"
    return f"The {subject} is still on target at its end: {remedy}"


def _planning_advice(solution: Solution) -> str:
    """How to get a plan that lasts longer than this one."""
    if solution.objective == "energy":
        return "--objective lifetime finds the longest"
    if solution.stopped_by == "size limit":
        return "no plan of this network can hold more periods, so raise period_hours to see further"
    if solution.stopped_by == "period limit":
        return "raise periods to see further"
    return "a longer search may find more"


def _sensors(result: Result) -> str:
    """How many sensors were used, how many died, and when the first ones did."""
    used = np.count_nonzero(result.plan.active.any(axis=0))
    dead = np.count_nonzero(~np.isnan(result.death_hours))
    failed = np.count_nonzero(result.failed)
    if not dead:
        return f"{used:,} used; none died in the run"
    counts = f"{used:,} used, {dead:,} dead"
    if failed:
        counts += f" ({failed:,} failed)"
    if result.scenario.every_sensor_reports:  # The line on rounds gives the times.
        return counts
    return f"{counts}; {_deaths(result)}"


def _deaths(result: Result) -> str:
    times = {"first death": result.first_death_hours, "half dead": result.half_dead_hours}
    events = [f"{event} at {_moment(hours)}" for event, hours in times.items() if hours is not None]
    return ", ".join(events)


def _moment(hours: float) -> str:
    return f"{readable(hours)} h" if time_unit(hours) == HOURS else duration(hours)


def _rounds(outcome: Outcome) -> str:
    """The rounds until the first sensor, half and all of them had died, as papers on clustering give them."""
    result = outcome.result
    rounds = death_rounds(result)
    reached = [f"{DEATH_LABELS[key].lower()} after {count:,}" for key, count in rounds.items() if count is not None]
    all_died = len(reached) == len(rounds)
    if reached:
        text = ", ".join(reached)
        if not all_died:
            text += "; the run ended before the rest"
    else:
        text = f"no death in the {counted(result.periods, 'round')} of the run"

    has_horizon = outcome.solution is not None and outcome.solution.objective == "energy"
    still_reports = result.connected[-1:].any()
    if not all_died and has_horizon and still_reports and result.periods == result.scenario.periods:
        text += ". Raise --periods to see them all die"
    return text


def _packets(result: Result) -> Findings:
    """The lines on delivery, the radio and latency. Only the packet engine has them."""
    packets = result.packets
    if packets is None:
        return {}
    sent = int(packets.sent.sum())
    if not sent:
        return {"Packets": "none sent"}

    delivered = int(packets.delivered.sum())
    seen = percent(float(packets.observed.sum()), result.periods * result.scenario.total_points)
    drops = []
    for cause, counts in packets.dropped.items():
        if counts.any():
            drops.append(f"{counts.sum():,} {cause.replace('_', ' ')}")
    dropped = ", ".join(drops) if drops else "none"
    lines = {
        "Packets": f"{delivered:,} of {sent:,} delivered ({percent(delivered, sent)}); coverage at the sink {seen}",
        "Radio": f"{packets.hops.sum():,} hops, {packets.retries.sum():,} retried; dropped: {dropped}",
    }
    if delivered:
        latency = packets.latency_ms
        lines["Latency"] = f"mean {readable(latency['mean'])} ms, 95th percentile {readable(latency['p95'])} ms"
    return lines


def _control(result: Result) -> str:
    """What a protocol's own messages cost, in frames and in charge."""
    record = result.protocol
    assert record is not None
    messages = int(record.control_packets.sum())
    frames = messages + int(record.data_frames.sum())
    control_mah = float(record.control_mah.sum())
    sent = f"{counted(messages, 'packet')} ({small_percent(messages, frames)} of all frames)"
    drawn = unit_of(result.scenario).text(control_mah)
    return f"{sent}, {drawn} ({small_percent(control_mah, result.energy_mah)} of all drawn)"


def _bounds(scenario: Scenario, solution: Solution, reserve: float, *, run: Outcome | None) -> Findings:
    """The lines on what no plan can beat, and on how close this solution comes, or its run if there is one."""
    lines = {}
    if reserve:
        lines["Reserve"] = f"{100 * reserve:g} % of each battery; any bound or proof is among plans that leave as much"

    if solution.lifetime_bound is not None:
        lines["Bound"] = _lifetime_bound(scenario, solution, solution.lifetime_bound, run)

    if solution.uncovered_bound and solution.uncovered:
        fewest = counted(solution.uncovered_bound, "point-period")
        lines["Coverage bound"] = f"no plan leaves fewer than {fewest} uncovered"

    least_mah = solution.energy_bound_mah
    if least_mah and solution.status != "optimal":
        unit = unit_of(scenario)
        gap = percent(max(0.0, solution.energy_mah - least_mah), least_mah)
        lines[f"{unit.quantity} bound"] = (
            f"no plan that covers as much draws under {unit.text(least_mah)}; this one is {gap} above"
        )
    return lines


def _lifetime_bound(scenario: Scenario, solution: Solution, most_periods: int, run: Outcome | None) -> str:
    """The line on the lifetime bound, with the share of it that the lifetime above reaches."""
    limit = counted(most_periods, "period") + duration_in_brackets(most_periods * scenario.period_hours)
    text = f"no plan lasts more than {limit}"
    if run is not None and BATTERY_SPREAD in disturbances(run.result):
        text += " on batteries of the nominal size"
    if run is not None and run.kind == "protocol":
        return text + _protocol_against_bound(solution, most_periods)
    if not most_periods:
        return text
    lifetime = solution.lifetime_periods if run is None else run.result.lifetime_periods
    return f"{text}; this one reaches {percent(lifetime, most_periods)} of that"


def _protocol_against_bound(solution: Solution, most_periods: int) -> str:
    """The end of the line on the lifetime bound: a protocol's share of it, and why that is no proof."""
    caveat = ". It may switch within a period, so for it this is a yardstick and no proof"
    if not most_periods:
        return caveat
    share = percent(solution.lifetime_periods, most_periods)
    if solution.lifetime_is_open:
        return f"; the protocol had reached {share} of that when the run ended{caveat}"
    return f"; the protocol reaches {share} of that{caveat}"


def _limits(scenario: Scenario, solution: Solution, *, in_full: bool) -> Findings:
    """The lines on the sensors and the demand points that limit the lifetime."""
    lines = {}
    sensors = solution.limiting_sensors
    if sensors:
        most = len(sensors) if in_full else MOST_LIMITING_SENSORS
        batteries = "battery" if len(sensors) == 1 else "batteries"
        lines["Limiting sensors"] = f"the bound rests on the {batteries} of {listed(sensors, most)}"
        if len(sensors) > most:
            lines["Limiting sensors"] += ", which the JSON summary lists"

    ids = solution.limiting_point_ids
    places = solution.limiting_coordinates
    if ids and not solution.limiting_points:
        shown = listed(ids, len(ids)) if in_full else listed(ids)
        lines["Limiting points"] = f"hardest to keep covered: {shown}"
    elif places and not scenario.every_sensor_reports:
        axes = _bracketed(places[0].keys())
        coordinates = [_bracketed(place.values()) for place in places]
        most = len(places) if in_full else MOST_LIMITING_POINTS
        lines["Limiting points"] = f"hardest to keep covered, as {axes}: {listed(coordinates, most)}"
    return lines


def _bracketed(values: Iterable[object]) -> str:
    return "(" + ", ".join(map(str, values)) + ")"
