"""Means, gaps and tables as people read them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from wsnsim.report.text.markup import TextTable, latex_table, markdown_table, markdown_text, one_line
from wsnsim.report.text.units import Unit
from wsnsim.report.text.wording import at_least
from wsnsim.study.analysis.gaps import Gaps, count_energy_gaps, mean_gaps
from wsnsim.study.analysis.samples import Mean
from wsnsim.study.statistics import Estimate

NOTHING = "–"
UNKNOWN = "unknown"
IDENTICAL_NOTE = "A mean has no interval where all its values are the same."
AT_LEAST_NOTE = "A figure says 'at least' where a horizon or a limit ended a run too early to give it in full."
DEAD_NOTE = "A sensor is dead once it has failed or cannot pay for another round."
_ROUNDING_NOISE = 1e-10
"""An interval below this share of its mean comes from floating-point sums, and not from the runs."""
_SIGNIFICANT_DIGITS = 3

TextRow = dict[str, str | None]
"""The cells of a row by their heading. None is a cell with nothing to show."""


class ShownTable(NamedTuple):
    """A table as people read it."""

    name: str
    """The stem of its files' names."""
    title: str
    columns: TextTable
    labels: int
    """How many columns, from the left, say what a row is about."""
    note: str
    warnings: Sequence[str] = ()
    """Such as what the lifetimes leave out. The verdict has them too, so only a table that stands alone shows them."""

    @property
    def _full_note(self) -> str:
        return one_line(" ".join([*self.warnings, self.note]))

    def markdown(self) -> str:
        return f"{markdown_table(self.columns, self.labels)}\n{markdown_text(self._full_note)}\n"

    def latex(self) -> str:
        return f"% {self._full_note}\n{latex_table(self.columns, self.labels)}"


def with_dashes(columns: Mapping[str, Sequence[str | None]]) -> dict[str, list[str]]:
    """The same columns, with a dash in each empty cell."""
    return {name: [cell or NOTHING for cell in cells] for name, cells in columns.items()}


def mean_text(mean: Mean, digits: int = 1) -> str | None:
    """A mean with its interval, and whether it is only a limit, such as 'at least 3.0 ± 0.5'."""
    text = with_interval(mean.estimate, digits)
    return as_limit(text, may_be_higher=mean.may_be_higher, may_be_lower=mean.may_be_lower)


def as_limit(text: str | None, *, may_be_higher: bool, may_be_lower: bool = False) -> str | None:
    """A figure after 'at least' or 'at most', if it is only such a limit."""
    if text is None:
        return None
    if may_be_higher and may_be_lower:
        return UNKNOWN
    if may_be_lower:
        return f"at most {text}"
    return at_least(may_be_higher) + text


def with_interval(value: Estimate, digits: int = 1) -> str | None:
    """A mean with its interval, such as '3.0 ± 0.5'. The interval is left out where nothing varies."""
    if value.mean is None:
        return None
    mean = f"{value.mean:z,.{digits}f}"
    if not value.ci95 or value.ci95 < _ROUNDING_NOISE * abs(value.mean):
        return mean
    # Rounded up if need be, since "± 0.0" would claim that nothing varies.
    ci95 = max(value.ci95, 10**-digits)
    return f"{mean} ± {ci95:,.{digits}f}"


def energy_text(mean: Mean, unit: Unit) -> str | None:
    """As `mean_text`, for a charge that is shown in a scenario's own unit."""
    mah, ci95_mah = mean.estimate
    if mah is None:
        return None
    ci95 = None if ci95_mah is None else ci95_mah * unit.per_mah
    in_unit = mean._replace(estimate=Estimate(mah * unit.per_mah, ci95))
    return mean_text(in_unit, unit.decimals(mah))


def decimals(values: Iterable[float | None]) -> int:
    """The number of decimals that gives the largest of the values enough significant digits. It is at least one."""
    sizes = [abs(value) for value in values if value]
    if not sizes:
        return 1
    magnitude = math.floor(math.log10(max(sizes)))
    return max(1, _SIGNIFICANT_DIGITS - 1 - magnitude)


def gap_text(gaps: Sequence[Gaps]) -> str | None:
    """The mean of some gaps, such as '0.14 pp / 1.20 % (3)', where three of the plans have an energy gap."""
    coverage, energy, lifetime = mean_gaps(gaps)
    if lifetime is not None:
        return f"{lifetime:z.1f} %"
    parts = []
    if coverage is not None:
        parts.append(f"{coverage:z.2f} pp")
    if energy is not None:
        ties = count_energy_gaps(gaps)
        count = f" ({ties})" if ties < len(gaps) else ""
        parts.append(f"{energy:z.2f} %{count}")
    return " / ".join(parts) or None
