"""The pooled means and the paired differences: as numbers for programs, and as text for people."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from wsnsim.report.text.markup import one_line
from wsnsim.report.text.wording import counted, listed
from wsnsim.study.analysis.formatting import (
    AT_LEAST_NOTE,
    DEAD_NOTE,
    IDENTICAL_NOTE,
    ShownTable,
    TextRow,
    decimals,
    mean_text,
    with_dashes,
)
from wsnsim.study.analysis.groups import finished_runs
from wsnsim.study.analysis.metrics import EVENTS, LIFETIMES, OVER_WHOLE_RUN, heading
from wsnsim.study.analysis.pooling import Pool, Pools, Setting
from wsnsim.study.analysis.samples import Mean
from wsnsim.study.store.manifest import value_text
from wsnsim.study.store.rows import Row, columns_of

Digits = Mapping[str, int]
"""The columns to show, each with its number of decimals."""


def pooled_rows(pools: Pools) -> list[Row]:
    """The rows of a sweep's summary.csv: one for each setting and variant, with every column of figures."""
    rows = []
    for setting, members in pools.by_setting.items():
        rows += [_pooled_row(pools, setting, pool) for pool in members.values()]
    return rows


def _pooled_row(pools: Pools, setting: Setting, pool: Pool) -> Row:
    row: Row = {
        "scenario": pool.case.base_name,
        **dict(setting),
        "planner": pool.variant.planner,
        "variant": pool.variant.label,
        "runs": len(pool.samples.rows),
        "failed": pool.failed,
        "interval_over": pools.sample_name,
        "samples": len(pool.samples),
        "lifetime_at_least_runs": pool.samples.at_least_runs,
    }
    for column in pools.columns:
        row |= pool.samples.as_columns(column)
    return row


def pair_rows(pools: Pools, metrics: Sequence[str]) -> list[Row]:
    """The rows of pairs.csv: one for each setting, pair of variants and metric."""
    rows = []
    for setting, members in pools.by_setting.items():
        for first, second in combinations(members.values(), 2):
            rows += [_pair_row(pools, setting, first, second, column) for column in metrics]
    return rows


def _pair_row(pools: Pools, setting: Setting, first: Pool, second: Pool, column: str) -> Row:
    difference = first.samples.minus(second.samples, column)
    return {
        "scenario": first.case.base_name,
        **dict(setting),
        "variant": first.variant.label,
        "minus": second.variant.label,
        "metric": column,
        **difference.estimate.as_columns("difference"),
        "interval_over": pools.sample_name,
        "samples": difference.sample_count,
        "may_be_higher": difference.may_be_higher,
        "may_be_lower": difference.may_be_lower,
    }


def pooled_tables(pools: Pools, chosen: str | Iterable[str]) -> list[ShownTable]:
    """The means and, with several variants, the first one's differences from the others.

    A column with nothing in it is kept only if the user chose it.
    """
    digits = {}
    for column in pools.metrics(chosen):
        digits[column] = decimals(pool.samples.mean(column).value for pool in pools.every_pool)
    kept = [heading(column) for column in digits] if chosen else []
    tables = [_means_table(pools, digits, kept)]
    if len(pools.variants) > 1:
        tables.append(_differences_table(pools, digits, kept))
    return tables


def tail_note(pools: Pools, metrics: Iterable[str]) -> list[str]:
    """A warning, if some of these figures include periods after the lifetime in some runs."""
    with_tail = [group for group in pools.groups if any(run.has_tail for run in group.runs.values())]
    unlike = list(OVER_WHOLE_RUN)
    if any(run.has_tail and not run.without_tail for run in finished_runs(with_tail)):
        unlike.append("mean_active_sensors")  # An older study has it only for the whole run.
    names = [heading(column) for column in metrics if column in unlike]
    variants = list(dict.fromkeys(group.variant.label for group in with_tail))
    if not names or not variants:
        return []
    return [f"Runs of {listed(variants)} went on after their lifetime, and those periods count in {listed(names)}."]


def bound_label(pools: Pools) -> str:
    return "Upper bound with the reserve kept" if pools.conditions.reserve else "Upper bound"


def _means_table(pools: Pools, digits: Digits, kept: Sequence[str]) -> ShownTable:
    rows = []
    for setting, members in pools.by_setting.items():
        labels = _setting_cells(pools, setting)
        rows += [labels | _pool_cells(pools, setting, pool, digits) for pool in members.values()]
        if bounds := _bound_cells(pools, setting, digits):
            rows.append(labels | {"Planner": bound_label(pools)} | bounds)
    if pools.has_intervals:
        note = f"Means over {pools.scope}, ± their 95 % confidence interval. {IDENTICAL_NOTE}"
    else:
        note = f"Means over {pools.scope}, so no intervals."
    if any(pool.samples.mean(column).may_be_higher for pool in pools.every_pool for column in digits):
        note += f" {AT_LEAST_NOTE}"
    if any(column in EVENTS for column in digits):
        note += f" {DEAD_NOTE}"
    note = " ".join([note, *tail_note(pools, digits)])
    return _table("summary", "Summary", pools, rows, note, kept)


def _pool_cells(pools: Pools, setting: Setting, pool: Pool, digits: Digits) -> TextRow:
    count = len(pool.samples)
    failures = f" ({counted(pool.failed, 'run')} failed)" if pool.failed else ""
    means = {column: pool.samples.mean(column) for column in digits}
    labels: TextRow = {"Planner": pool.variant.label, pools.sample_name.title(): f"{count}{failures}"}
    cells = _mean_cells(means, digits, count)
    # What is left out stands right after the lifetime, or else at the end.
    lifetime = next((column for column in digits if column in LIFETIMES), list(digits)[-1])
    split = list(cells).index(heading(lifetime)) + 1
    figures = list(cells.items())
    return labels | dict(figures[:split]) | pools.omissions[setting].cells | dict(figures[split:])


def _bound_cells(pools: Pools, setting: Setting, digits: Digits) -> TextRow:
    """A cell for each column that has an upper bound at this setting."""
    cells: TextRow = {}
    for column, places in digits.items():
        bound = pools.bound(setting, column)
        if bound is not None:
            cells[heading(column)] = f"{bound:,.{places}f}"
    return cells


def _differences_table(pools: Pools, digits: Digits, kept: Sequence[str]) -> ShownTable:
    rows = []
    shown: list[Mean] = []
    for setting, members in pools.by_setting.items():
        first, *others = members.values()
        for other in others:
            differences = {column: first.samples.minus(other.samples, column) for column in digits}
            shown += differences.values()
            shared = len(first.samples.numbers & other.samples.numbers)
            row = _setting_cells(pools, setting)
            row[f"{first.variant.label} minus"] = other.variant.label
            row[pools.sample_name.title()] = str(shared)
            rows.append(row | _mean_cells(differences, digits, shared))
    note = " ".join([_differences_note(pools, shown), *tail_note(pools, digits)])
    return _table("pairs", "Planners in pairs", pools, rows, note, kept)


def _differences_note(pools: Pools, differences: Sequence[Mean]) -> str:
    note = f"{one_line(pools.variants[0])} minus each other planner, in pairs on the same {pools.sample_name}. "
    note += f"Mean differences over {pools.scope}"
    if pools.has_intervals:
        note += ", ± their 95 % confidence interval, with no correction for the number of comparisons"
    note += "."
    if any(difference.may_be_higher or difference.may_be_lower for difference in differences):
        note += " Where a figure was cut short, a difference is 'at least' or 'at most', or 'unknown' if both were."
    return note


def _setting_cells(pools: Pools, setting: Setting) -> TextRow:
    return {key: value_text(value) for key, value in pools.varying_part(setting)}


def _mean_cells(means: Mapping[str, Mean], digits: Digits, sample_count: int) -> TextRow:
    """A cell for each mean. One that is over fewer samples than its row says how many."""
    cells: TextRow = {}
    for column, mean in means.items():
        text = mean_text(mean, digits[column])
        if text is not None and mean.sample_count < sample_count:
            text += f" (of {mean.sample_count})"
        cells[heading(column)] = text
    return cells


def _table(name: str, title: str, pools: Pools, rows: Sequence[TextRow], note: str, kept: Sequence[str]) -> ShownTable:
    filled = columns_of(rows)
    names = [column for column in rows[0] if column in filled or column in kept]
    columns = with_dashes(columns_of(rows, names))
    return ShownTable(name, title, columns, labels=len(pools.keys) + 1, note=note)
