"""What a sensor draws: the energy model, and the coefficients that it yields for the planners."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from wsnsim.model.arrays import FloatArray, IntArray, freeze_arrays, read_only

JOULES_PER_MAH_AND_VOLT = 3.6
CURRENTS = ("activation_mah", "maintenance_ma", "reception_ma", "transmit_duty", "sleep_ma")
"""The fields of `Energy` that the paper has, which are all that a snapshot of format 1 holds."""
PerLink = TypeVar("PerLink", float, FloatArray)
"""A value for one link, or an array of them for many."""


@dataclass(frozen=True)
class Energy:
    """A mote described by its currents. The defaults are the paper's."""

    activation_mah: float = 10.0
    maintenance_ma: float = 30.0
    reception_ma: float = 10.0
    transmit_duty: float = 0.5
    sleep_ma: float = 0.0
    aggregation: bool = False
    """Whether a sensor merges all that it receives into the one stream that it sends."""
    volts: float = 3.0
    in_joules: bool = False
    """Whether the user gave batteries or costs in joules, and so wants results in joules."""

    @property
    def joules_per_mah(self) -> float:
        return JOULES_PER_MAH_AND_VOLT * self.volts

    def link_ma(self, level_ma: PerLink, metres: PerLink) -> PerLink:
        """The current while sending over a link of this length, at a level that draws `level_ma`."""
        return level_ma

    def sending_ma(self, level_ma: PerLink, metres: PerLink) -> PerLink:
        """The mean current of sending one stream over that link."""
        return self.transmit_duty * self.link_ma(level_ma, metres)

    def message_sending_mah(self, size_bytes: int, airtime_hours: float, level_ma: float, metres: float) -> float:
        """The charge of sending one message of a protocol: the level's current for its time on the air."""
        return level_ma * airtime_hours

    def message_receiving_mah(self, size_bytes: int, airtime_hours: float) -> float:
        """The charge of receiving one message: the receiver's current for its time on the air.

        `reception_ma` is a mean over time, of which a stream fills the share `transmit_duty`.
        """
        receiver_ma = self.reception_ma / (self.transmit_duty or 1.0)
        return receiver_ma * airtime_hours

    def costs(self, link_ma: FloatArray) -> "Costs":
        return Costs(
            wake_mah=self.activation_mah,
            awake_ma=self.maintenance_ma,
            asleep_ma=self.sleep_ma,
            receive_ma=self.reception_ma,
            transmit_duty=self.transmit_duty,
            link_ma=link_ma,
            aggregation=self.aggregation,
        )


def rounded_mah(mah: float) -> float:
    """Without the noise of long sums, for showing and comparing. A radio in joules draws only millionths."""
    return round(mah, 6 if abs(mah) >= 1 else 12)


@dataclass(frozen=True, eq=False)
class Costs:
    """All that a planner needs to know of energy. A stream is the data that one sensor makes."""

    wake_mah: float
    """Paid at the start of a period by a sensor that was asleep."""
    awake_ma: float
    asleep_ma: float
    receive_ma: float
    """For each stream received."""
    transmit_duty: float
    """The share of the time that one stream keeps a radio sending."""
    link_ma: FloatArray
    """Per link, the current while sending, times the transmissions that a frame takes."""
    aggregation: bool
    """If true, a sensor receives one stream for each child and sends one. If not, it passes on all that it receives."""

    def __post_init__(self) -> None:
        freeze_arrays(self)

    @cached_property
    def send_ma(self) -> FloatArray:
        """Per link, for each stream sent."""
        return read_only(self.sending(1.0))

    def sending(self, factor: FloatArray | float) -> FloatArray:
        """`send_ma` times a factor, such as the hours of a period. Ties between routes rest on its rounding."""
        return factor * self.transmit_duty * self.link_ma

    def active_ma(self, links: IntArray | slice, received: IntArray | int = 0) -> FloatArray:
        """The current of an active sensor that sends over each of these links, and receives so many streams."""
        sent = 1 if self.aggregation else received + 1
        return self.awake_ma + self.receive_ma * received + self.send_ma[links] * sent
