"""The summary of a plain study, with a row for each group: as numbers for programs, and as text for people."""

from collections.abc import Sequence

from wsnsim.report.text.durations import HOURS, duration, time_unit
from wsnsim.report.text.markup import TextTable
from wsnsim.report.text.wording import DEATH_LABELS, at_least, listed
from wsnsim.study.analysis.formatting import (
    AT_LEAST_NOTE,
    DEAD_NOTE,
    IDENTICAL_NOTE,
    UNKNOWN,
    ShownTable,
    TextRow,
    as_limit,
    energy_text,
    gap_text,
    mean_text,
    with_dashes,
)
from wsnsim.study.analysis.gaps import Gaps, count_energy_gaps, mean_gaps
from wsnsim.study.analysis.groups import Group
from wsnsim.study.analysis.metrics import heading
from wsnsim.study.analysis.omissions import Omission
from wsnsim.study.analysis.ranking import BY_DEATHS
from wsnsim.study.store.record import Record
from wsnsim.study.store.rows import Row, columns_of

_LABELS = ("Scenario", "Planner")
_GAPS = ("Gap to best", "Gap to bound")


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
        row |= samples.as_columns(column)
        row[f"{column}_best"] = group.ranked[0].simulated[column] if group.runs else None
        row[f"{column}_worst"] = group.ranked[-1].simulated[column] if group.runs else None
    row |= samples.as_columns("delivered_percent")
    row |= samples.as_columns("plan_seconds")
    row["reference"] = group.yardstick.describe() if group.yardstick else None
    row |= _gap_columns("gap", group.gaps_to_best)
    row |= _gap_columns("bound_gap", group.gaps_to_bound)
    row["lifetime_at_least_runs"] = samples.at_least_runs
    for column in ("energy_j", *DEATH_LABELS, "energy_per_period_mah"):
        row |= samples.as_columns(column)
    left_out = group.left_out
    row["unreachable_sensors"] = None if left_out is None else left_out.unreachable_sensors
    row["uncoverable_points"] = None if left_out is None else left_out.uncoverable_points
    return row


def _gap_columns(prefix: str, gaps: Sequence[Gaps]) -> Row:
    row: Row = {f"{prefix}_{name}": value for name, value in mean_gaps(gaps)._asdict().items()}
    row[f"{prefix}_energy_runs"] = count_energy_gaps(gaps)
    return row


def group_table(groups: Sequence[Group]) -> ShownTable:
    columns = group_columns(groups)
    return ShownTable("summary", "Summary", columns, labels=len(_LABELS), note=_note(groups, columns))


def group_columns(groups: Sequence[Group]) -> dict[str, list[str]]:
    """The table as people read it. Columns that no row has a value for are left out."""
    columns = columns_of([_text_row(group) for group in groups])
    for column in DEATH_LABELS:
        if not any(group.case.every_sensor_reports and group.samples.has_figure(column) for group in groups):
            columns.pop(heading(column), None)
    if all(time_unit(_lifetime_hours(group)) == HOURS for group in groups):
        columns.pop("Duration", None)
    for name in _GAPS:
        if set(columns.get(name, ())) <= {UNKNOWN, None}:
            columns.pop(name, None)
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
    return row | {
        heading("delivered_percent"): mean_text(group.samples.mean("delivered_percent")),
        "Gap to best": _gap_to_best_text(group),
        "Gap to bound": _gap_to_bound_text(group),
        "Time (s)": None if group.is_protocol else mean_text(group.seconds, digits=2),
    }


def _objective_cells(group: Group) -> TextRow:
    """The figures that the study ranks by, then its best and worst run, and then the other objective's figures."""
    lifetime = _lifetime_cells(group)
    energy = _energy_cell(group)
    extremes = {
        "Best": _run_text(group.ranked[0], group) if group.runs else None,
        "Worst": _run_text(group.ranked[-1], group) if group.runs else None,
    }
    if group.conditions.ranks_by_lifetime:
        return lifetime | extremes | energy
    uncovered = {"Uncovered": mean_text(group.samples.mean("uncovered"))}
    if group.by_lifetime:
        return lifetime | extremes | uncovered | energy
    return uncovered | energy | extremes | lifetime


def _lifetime_cells(group: Group) -> TextRow:
    """The lifetime, what it leaves out and, where every sensor reports, the deaths."""
    length = duration(_lifetime_hours(group)) if group.runs else None
    cells = {"Lifetime (periods)": mean_text(group.lifetime)}
    cells |= Omission([group]).cells
    cells["Duration"] = as_limit(length, may_be_higher=group.lifetime.may_be_higher)
    if group.case.every_sensor_reports:
        cells |= {heading(column): mean_text(group.samples.mean(column)) for column in DEATH_LABELS}
    return cells


def _lifetime_hours(group: Group) -> float:
    return (group.lifetime.value or 0) * group.case.period_hours


def _energy_cell(group: Group) -> TextRow:
    """The total energy. Under the lifetime objective that mostly tells how long a run was, so it is per period."""
    unit = group.case.unit
    if group.conditions.objective == "lifetime":
        return {f"Energy per period ({unit.symbol})": energy_text(group.samples.mean("energy_per_period_mah"), unit)}
    return {f"Energy ({unit.symbol})": energy_text(group.samples.mean("energy_mah"), unit)}


def _gap_to_best_text(group: Group) -> str | None:
    """The mean gap to the best run. It is only a limit if one of the lifetimes, or both, were cut short."""
    gaps = group.gaps_to_best
    text = gap_text(gaps)
    if not group.by_lifetime or group.yardstick is None:
        return text
    own_cut_runs = group.samples.at_least_runs
    is_the_only_cut_run = len(group.runs) == own_cut_runs == group.yardstick.at_least_runs == 1
    if is_the_only_cut_run:
        return as_limit(text, may_be_higher=False, may_be_lower=bool(gaps[0].lifetime_percent))
    return as_limit(text, may_be_higher=group.yardstick.at_least_runs > 0, may_be_lower=own_cut_runs > 0)


def _gap_to_bound_text(group: Group) -> str | None:
    is_cut_short = group.conditions.ranks_by_lifetime and group.lifetime.may_be_higher
    return as_limit(gap_text(group.gaps_to_bound), may_be_higher=False, may_be_lower=is_cut_short)


def _run_text(run: Record, group: Group) -> str:
    """The figures that one run is ranked by."""
    figures = run.simulated
    if group.by_lifetime:
        return f"{at_least(run.lifetime_is_at_least)}{figures['lifetime_periods']:,}"
    return f"{figures['uncovered']:,} / {group.case.unit.number(figures['energy_mah'])}"


def _note(groups: Sequence[Group], columns: TextTable) -> str:
    """How to read the table."""
    sentences = _what_rows_are(groups)
    conditions = groups[0].conditions
    if any(heading(column) in columns for column in DEATH_LABELS):
        sentences.append(DEAD_NOTE)
    if any(group.ranking == BY_DEATHS for group in groups):
        sentences.append("A network that dies early draws less, so runs rank by lifetime and deaths before energy.")
    if conditions.objective == "lifetime":
        sentences.append("Energy and packets count only during the lifetime.")
    figures = [cell for name, cells in columns.items() if name not in _LABELS for cell in cells]
    if any(cell.startswith(at_least(True)) for cell in figures):
        sentences.append(AT_LEAST_NOTE)
    if not conditions.ranks_by_lifetime and any(group.lifetime.may_be_higher for group in groups):
        sentences.append("The lifetime objective finds the longest lifetime.")
    if any(name in columns for name in _GAPS):
        sentences += _what_gaps_are(groups)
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
    if groups[0].conditions.ranks_by_lifetime:
        return sentences
    sentences.append("Uncovered counts point-periods.")
    units = dict.fromkeys(group.case.unit.symbol for group in groups if not group.by_lifetime)
    if units and not single_runs:
        sentences.append(f"Best and Worst are single runs, as uncovered / {' or '.join(units)}.")
    return sentences


def _what_gaps_are(groups: Sequence[Group]) -> list[str]:
    gaps = [gap for group in groups for gap in (*group.gaps_to_best, *group.gaps_to_bound)]
    sentences = []
    if any(gap.lifetime_percent is not None for gap in gaps):
        sentences.append("A gap in lifetime is in % of the longest simulated run's, or of the bound.")
    if any(gap.coverage_points is not None for gap in gaps):
        sentences.append(
            "A gap is coverage in percentage points (pp) / energy in %, the latter over the runs that tie in "
            "coverage, counted in brackets unless all do."
        )
    known = dict.fromkeys(group.case.name for group in groups if group.yardstick and group.yardstick.is_best_known)
    if known:
        sentences.append(f"On {listed(list(known))}, 'best' is the best known plan, and need not be one of these runs.")
    return sentences
