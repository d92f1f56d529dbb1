"""What a protocol gets of the possible lifetime, and what its messages cost."""

from typing import NamedTuple

from matplotlib.axes import Axes

from wsnsim.report.outcome import Outcome
from wsnsim.report.plots import style
from wsnsim.report.text.units import unit_of
from wsnsim.report.text.wording import counted, lifetime_text, small_percent
from wsnsim.simulation.protocol_record import ProtocolRecord
from wsnsim.simulation.result import Result


class _Share(NamedTuple):
    label: str
    part: float
    whole: float
    colour: str
    at_least: bool = False

    @property
    def percent(self) -> float:
        return 100 * self.part / (self.whole or 1)


def draw_shares(ax: Axes, outcome: Outcome) -> None:
    """Draw a bar for each share of a protocol's run, under a line that says what it is a share of."""
    record = outcome.result.protocol
    assert record is not None
    shares = _control_shares(outcome.result, record)
    widest = 100.0
    lifetime = _lifetime_share(outcome)
    if lifetime is not None:
        shares.insert(0, lifetime)
        widest = max(widest, lifetime.percent)  # A protocol may outlast the bound for plans.

    for row, share in enumerate(shares):
        ax.barh([row, row], [100, share.percent], height=0.36, color=[style.PALE, share.colour])
        ax.text(0, row - 0.24, share.label, size=style.FONT_SIZE, va="bottom")
        number = small_percent(share.part, share.whole)
        if share.at_least:
            number = f"≥ {number}"
        ax.text(widest * 1.01, row, number, size=style.FONT_SIZE + 1, va="center", weight="bold")
    ax.set(xlim=(0, 1.16 * widest), ylim=(len(shares) - 0.6, -0.75), xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    style.set_title(ax, f"What {record.name} gets, and what its messages cost")


def _lifetime_share(outcome: Outcome) -> _Share | None:
    """The lifetime as a share of the bound for plans, if there is one."""
    bound = None if outcome.solution is None else outcome.solution.lifetime_bound
    if not bound:
        return None
    lifetime = outcome.result.lifetime_periods
    is_open = outcome.lifetime_is_open
    label = f"Lifetime: {lifetime_text(lifetime, is_open)}, where no plan lasts more than {bound:,}"
    return _Share(label, lifetime, bound, style.BLUE, at_least=is_open)


def _control_shares(result: Result, record: ProtocolRecord) -> list[_Share]:
    """The shares of all the charge and of all the frames that went to the protocol's own messages."""
    unit = unit_of(result.scenario)
    control_mah = float(record.control_mah.sum())
    charge_label = f"{unit.quantity} for control: {unit.text(control_mah)} of {unit.text(result.energy_mah)}"
    messages = int(record.control_packets.sum())
    frames = messages + int(record.data_frames.sum())
    frames_label = f"Frames for control: {messages:,} of {counted(frames, 'frame')}"
    return [
        _Share(charge_label, control_mah, result.energy_mah, style.ORANGE),
        _Share(frames_label, messages, frames, style.ORANGE),
    ]
