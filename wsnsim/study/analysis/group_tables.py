"""The summary of a plain study, with a row for each group: as numbers for programs, and as text for people."""

from collections.abc import Sequence

from wsnsim.report.text.durations import HOURS, duration, time_unit
from wsnsim.report.text.wording import DEATH_LABELS, at_least
from wsnsim.study.analysis.formatting import (
    AT_LEAST_NOTE,
    IDENTICAL_NOTE,
    ShownTable,
    TextRow,
    energy_with_interval,
    gap_text,
    mean_text,
    with_dashes,
    with_interval,
)
from wsnsim.study.analysis.gaps import Gaps, count_energy_gaps, mean_gaps
from wsnsim.study.analysis.groups import Group
from wsnsim.study.analysis.metrics import heading
from wsnsim.study.statistics import Estimate, estimate
from wsnsim.study.store.record import Record
from wsnsim.study.store.rows import Row, columns_of


def group_row(group: Group) -> Row:
    """A group's row in summary.csv."""
    samples = group.samples
    row: Row = {
        "scenario": group.case.name,
        "planner": group.variant.planner,
        "variant": group.variant.label,
        "runs": len(group.runs),
        "failed": group.failed,
    }
    for column in ("uncovered", "energy_mah", "lifetime_periods"):
        row |= samples.mean(column).estimate.as_columns(column)
        row[f"{column}_best"] = group.ranked[0].simulated[column] if group.runs else None
        row[f"{column}_worst"] = group.ranked[-1].simulated[column] if group.runs else None
    row |= _delivered_percent(group).as_columns("delivered_percent")
    row |= group.seconds.estimate.as_columns("plan_seconds")
    row["reference"] = group.yardstick.describe() if group.yardstick else None
    row |= _gap_columns("gap", group.gaps_to_best)
    row |= _gap_columns("bound_gap", group.gaps_to_bound)
    row["lifetime_at_least_runs"] = samples.at_least_runs
    for column in ("energy_j", *DEATH_LABELS):
        row |= samples.mean(column).estimate.as_columns(column)
    return row


def _gap_columns(prefix: str, gaps: Sequence[Gaps]) -> Row:
    row: Row = {f"{prefix}_{name}": value for name, value in mean_gaps(gaps)._asdict().items()}
    row[f"{prefix}_energy_runs"] = count_energy_gaps(gaps)
    return row


def _delivered_percent(group: Group) -> Estimate:
    """The mean share of packets that arrived, over the runs that sent any."""
    sending = [run.simulated for run in group.runs.values() if run.simulated.get("packets_sent")]
    return estimate(100 * figures["packets_delivered"] / figures["packets_sent"] for figures in sending)


def group_table(groups: Sequence[Group]) -> ShownTable:
    return ShownTable("summary", "Summary", group_columns(groups), labels=2, note=_note(groups))


def group_columns(groups: Sequence[Group]) -> dict[str, list[str]]:
    """The table as people read it. Columns that no row has a value for are left out."""
    columns = columns_of([_text_row(group) for group in groups])
    if _one_run_each(groups):
        for repeating in ("Runs", "Best", "Worst"):
            del columns[repeating]
    return with_dashes(columns)


def _one_run_each(groups: Sequence[Group]) -> bool:
    return all(len(group.runs) == 1 and not group.failed for group in groups)


def _text_row(group: Group) -> TextRow:
    failures = f" ({group.failed} failed)" if group.failed else ""
    row: TextRow = {"Scenario": group.case.name, "Planner": group.variant.label, "Runs": f"{len(group.runs)}{failures}"}
    row |= _objective_cells(group)
    if group.case.every_sensor_reports:
        row |= {heading(column): mean_text(group.samples.mean(column)) for column in DEATH_LABELS}
    return row | {
        "Delivered (%)": with_interval(_delivered_percent(group)),
        "Gap to best": gap_text(group.gaps_to_best),
        "Gap to bound": gap_text(group.gaps_to_bound),
        "Time (s)": mean_text(group.seconds, digits=2),
    }


def _objective_cells(group: Group) -> TextRow:
    """The figures that the study ranks by, then its best and worst run, and then the other objective's figures."""
    unit = group.case.unit
    lifetime = {"Lifetime (periods)": mean_text(group.lifetime), "Duration": _duration_text(group)}
    energy = {f"Energy ({unit.symbol})": energy_with_interval(group.samples.mean("energy_mah").estimate, unit)}
    extremes = {
        "Best": _run_text(group.ranked[0], group) if group.runs else None,
        "Worst": _run_text(group.ranked[-1], group) if group.runs else None,
    }
    if group.by_lifetime:
        return lifetime | extremes | energy
    uncovered = {"Uncovered": mean_text(group.samples.mean("uncovered"))}
    return uncovered | energy | extremes | lifetime


def _duration_text(group: Group) -> str | None:
    """The mean lifetime in days, months or years, if it is that long."""
    hours = (group.lifetime.value or 0) * group.case.period_hours
    if time_unit(hours) == HOURS:
        return None
    return at_least(group.lifetime.may_be_higher) + duration(hours)


def _run_text(run: Record, group: Group) -> str:
    """The figures that one run is ranked by."""
    figures = run.simulated
    if group.by_lifetime:
        return f"{at_least(run.lifetime_is_at_least)}{figures['lifetime_periods']:,}"
    return f"{figures['uncovered']:,} / {group.case.unit.number(figures['energy_mah'])}"


def _note(groups: Sequence[Group]) -> str:
    """How to read the table."""
    sentences = _what_rows_are(groups)
    if any(group.case.every_sensor_reports for group in groups):
        sentences.append("A sensor is dead once it cannot pay for a round.")
        sentences.append("A death that some run did not reach is left out.")
    if any(group.lifetime.may_be_higher for group in groups):
        sentences.append(AT_LEAST_NOTE)
        if not groups[0].by_lifetime:
            sentences.append("The lifetime objective finds the longest.")
    sentences.append(_what_gaps_are(groups))
    return " ".join(sentences)


def _what_rows_are(groups: Sequence[Group]) -> list[str]:
    single_runs = _one_run_each(groups)
    if single_runs:
        sentences = ["Each row is one run on one layout."]
    else:
        sentences = [
            "Means over seeds on one layout, ± their 95 % confidence interval, which says nothing of other layouts.",
            IDENTICAL_NOTE,
        ]
    if groups[0].by_lifetime:
        return sentences
    sentences.append("Uncovered counts point-periods.")
    if not single_runs:
        units = dict.fromkeys(group.case.unit.symbol for group in groups)
        sentences.append(f"Best and Worst are single runs, as uncovered / {' or '.join(units)}.")
    return sentences


def _what_gaps_are(groups: Sequence[Group]) -> str:
    gaps = [gap for group in groups for gap in group.gaps_to_best]
    if any(gap.coverage_points is not None for gap in gaps):
        return (
            "A gap is coverage in percentage points (pp) / energy in %, the latter over the runs that tie in "
            "coverage, counted in brackets unless all do."
        )
    return "A gap is in % of the longest planned lifetime, or of the bound."
