"""Which figures of a run are only lower limits, because the run ended too early."""

from wsnsim.study.analysis.metrics import EVENTS, LIFETIMES, TOTALS
from wsnsim.study.store.manifest import RunSpec
from wsnsim.study.store.record import Record
from wsnsim.study.store.rows import Row

CUT_SHORT = "cut_short"
"""The key under which the analysis keeps the names of those figures in a run's row."""


def with_limits(row: Row, spec: RunSpec, record: Record) -> Row:
    """A finished run's row for the analysis. A death that the run did not reach is put at its end, as a lower limit."""
    simulated = record.simulated
    periods = simulated["periods"]
    unreached = {}
    for column in EVENTS:
        if column in simulated and simulated[column] is None:
            unreached[column] = periods * spec.case.period_hours if column == "first_death_hours" else periods

    cut_short = set(unreached)
    if record.lifetime_is_at_least:
        cut_short.update(LIFETIMES)
    # Over a fixed horizon the totals are complete, however long the network could go on.
    ended_early = record.lifetime_is_at_least or simulated.get("ended_by") == "period limit"
    if ended_early and spec.conditions.ranks_by_lifetime:
        cut_short.update(TOTALS)
    return row | unreached | {CUT_SHORT: cut_short}
