"""The report of one run, as a single offline page."""

import os
from collections.abc import Mapping

from wsnsim.report.findings import first_violations, run_findings
from wsnsim.report.html.map_data import map_data
from wsnsim.report.html.page import write_page
from wsnsim.report.outcome import Outcome
from wsnsim.report.text.tables import Columns, named_values
from wsnsim.report.text.units import unit_of

CAPTIONS = {
    "coverage": "Demand points sensed by enough sensors with a working route. "
    "A dot marks where the lifetime ends; an arrow, that it had not ended when the run did.",
    "protocol": "The protocol's lifetime beside the upper bound for plans, and the share of its messages in the cost.",
    "lifetime": "Sensors and their batteries over time. A sensor is dead once it fails or cannot pay for a period.",
    "schedule": "What each sensor that is ever used does in each period.",
    "packets": "What became of each period's packets, and how long they took.",
    "convergence": "The best plan found as the search went on.",
    "network": "Routing trees, batteries and coverage holes in chosen periods.",
}


def write_report(path: str | os.PathLike[str], outcome: Outcome, pictures: Mapping[str, bytes]) -> None:
    """Write the page of a run. `pictures` holds a PNG for some of the names in CAPTIONS."""
    result = outcome.result
    figures = [(name, caption, pictures[name]) for name, caption in CAPTIONS.items() if name in pictures]
    has_map = result.periods > 0 and result.scenario.has_positions
    write_page(
        path,
        "wsnsim.report.html",
        "run.html",
        title=_title(outcome),
        verdict=outcome.verdict,
        tone=_tone(outcome),
        violations=first_violations(result),
        facts=named_values(run_findings(outcome, in_full=True)),
        figures=figures,
        map=map_data(outcome) if has_map else None,
        tables=_details(outcome),
    )


def _title(outcome: Outcome) -> str:
    name = outcome.result.scenario.name
    if outcome.solution is None:
        return f"{name}, simulated"
    verb = "run" if outcome.kind == "protocol" else "planned"
    return f"{name}, {verb} with {outcome.solution.planner}"


def _tone(outcome: Outcome) -> str:
    """The CSS class that colours the verdict. A confirmed run that covers nothing is neither good nor bad."""
    if outcome.faulty or outcome.impossibilities:
        return "bad"
    if outcome.confirmed and outcome.result.connected.any():
        return "good"
    return ""


def _details(outcome: Outcome) -> dict[str, Columns]:
    """The tables at the foot of the page, by heading."""
    result = outcome.result
    unit = unit_of(result.scenario)
    totals = [drawn.sum() * unit.per_mah for drawn in result.charge_mah.values()]
    totals_name = f"{unit.quantity}_{unit.symbol}".lower()
    tables: dict[str, Columns] = {
        f"{unit.quantity} by cause": {"cause": list(result.charge_mah), totals_name: totals},
        "Periods": unit.only(result.period_table()),
        "Sensors": unit.only(result.sensor_table()),
    }
    if outcome.solution is not None and outcome.solution.params:
        params = outcome.solution.params
        values = [str(value) for value in params.values()]
        tables["The planner's parameters"] = {"parameter": list(params), "value": values}
    return tables
