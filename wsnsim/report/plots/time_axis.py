"""A time axis that reads in hours, days, months or years. Only ticks and label change: the data keep their unit."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator

from wsnsim.report.plots import style
from wsnsim.report.text.durations import HOURS, time_unit


class _RoundMultiples(MaxNLocator):
    """Puts the ticks at round numbers of another unit, which is `unit_length` long in the data."""

    def __init__(self, unit_length: float, integer: bool) -> None:
        super().__init__(nbins="auto", integer=integer, steps=style.TICK_STEPS)
        self._unit_length = unit_length

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        ticks = super().tick_values(vmin / self._unit_length, vmax / self._unit_length)
        return [tick * self._unit_length for tick in ticks]


def fit_time(ax: Axes, *, by_round: bool = False) -> None:
    """Fit the x axis to all that has been drawn. Its data are hours, and get a label, unless they are rounds."""
    end = ax.dataLim.x1
    ax.set_xlim(0, 1.02 * end if end > 0 else 1)
    ax.xaxis.set_major_locator(MaxNLocator(nbins="auto", integer=end >= 3, steps=style.TICK_STEPS))
    if not by_round:
        label_time(ax)


def label_time(
    ax: Axes, label: str = "Time ({})", data_hours: float = 1.0, data_unit: str = HOURS.name, *, upright: bool = False
) -> None:
    """Label the x axis, or if `upright` the y axis, once its limits are set.

    One unit of the data lasts `data_hours`. A short axis stays in that unit.
    """
    axis = ax.yaxis if upright else ax.xaxis
    _, end = axis.get_view_interval()
    unit = time_unit(end * data_hours)
    if unit == HOURS:
        axis.set_label_text(label.format(data_unit))
    else:
        axis.set_label_text(label.format(unit.name))
        _count_in(axis, unit.hours / data_hours)


def label_rounds(ax: Axes, period_hours: float) -> None:
    """Label an x axis whose data are hours in rounds, as papers on clustering do."""
    ax.set_xlabel("Rounds")
    _count_in(ax.xaxis, period_hours, integer=True)


def _count_in(axis: Axis, unit_length: float, *, integer: bool = False) -> None:
    """Let the ticks count in a unit that is `unit_length` long in the data."""
    axis.set_major_locator(_RoundMultiples(unit_length, integer))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / unit_length:,g}"))
