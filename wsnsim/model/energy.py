"""What a sensor draws: the energy model, and the coefficients that it yields for the planners."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Self, TypeVar

from wsnsim.model.arrays import FloatArray, IntArray, freeze_arrays, read_only

JOULES_PER_MAH_AND_VOLT = 3.6
CURRENTS = ("activation_mah", "maintenance_ma", "reception_ma", "transmit_duty", "sleep_ma")
"""The fields of `Energy` that the paper has, which are all that a snapshot of format 1 holds."""
PerLink = TypeVar("PerLink", float, FloatArray)
"""A value for one link, or an array of them for many."""


@dataclass(frozen=True)
class Energy:
    """A mote described by its currents. The defaults are the paper's. The other energy models derive from it."""

    stored_as = "currents"
    """The model's name in snapshots. Neither it nor the names of the fields may change."""
    has_data_sheet = False
    """Whether the currents follow from a mote's data sheet and the way that it listens."""
    charges_by_distance = False
    """Whether the cost of sending depends on the exact length of a link. The nodes then need positions."""
    period_cost_key = "period_hours"
    """The key to lower, if a battery cannot pay for one period."""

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

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any], packets_per_period: float, period_hours: float) -> Self:
        """The model for this traffic. `keys` holds the values that a scenario gives for the model's fields."""
        return cls(**keys)

    def as_keys(self, packets_per_period: float, period_hours: float) -> dict[str, object]:
        """The dotted keys of a scenario that give this model at this traffic. A snapshot's overrides change them."""
        return self._energy_keys(*CURRENTS)

    def _energy_keys(self, *names: str) -> dict[str, object]:
        """These fields as keys of [energy], together with those that every model has."""
        shared = ["aggregation"]
        if self.in_joules:  # Giving the volts asks for results in joules.
            shared.append("volts")
        return {f"energy.{name}": getattr(self, name) for name in (*shared, *names)}

    def describe(self) -> str:
        """The mote in a few words, for `wsnsim inspect`. Empty if the model names no mote."""
        return ""

    def figures(self) -> dict[str, Any]:
        """The fields that bear on the results, by name, for `wsnsim inspect --json`."""
        figures = asdict(self)
        del figures["in_joules"]
        if not self.aggregation:
            del figures["aggregation"]
        if not self.in_joules:
            del figures["volts"]
        return figures

    def main_figures(self) -> dict[str, Any]:
        """Those of the figures that `wsnsim inspect` prints as text."""
        return self.figures()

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
        """The planners' coefficients, for links that draw these currents while sending."""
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
    """A charge without the noise of long sums, for showing and comparing."""
    decimals = 6 if abs(mah) >= 1 else 12  # A radio in joules draws only millionths of a mAh.
    return round(mah, decimals)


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
        """Per link, the mean current of sending one stream."""
        return read_only(self.sending(1.0))

    def sending(self, factor: FloatArray | float) -> FloatArray:
        """`send_ma` times a factor, such as the hours of a period. Ties between routes rest on its rounding."""
        return factor * self.transmit_duty * self.link_ma

    def active_ma(self, links: IntArray | slice, received: IntArray | int = 0) -> FloatArray:
        """The current of an active sensor that sends over each of these links, and receives so many streams."""
        sent = 1 if self.aggregation else received + 1
        return self.awake_ma + self.receive_ma * received + self.send_ma[links] * sent
