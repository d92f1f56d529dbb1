"""A mote's steady currents, from its data sheet, its traffic and how it listens."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from wsnsim.model.energy import CURRENTS, Energy, PerLink

FRAME_S = (50 + 6) * 8 / 250_000
"""The packet engine's frame, with the preamble and length that IEEE 802.15.4 puts before it."""
COPY_GAP_S = 54 * 16e-6
"""The silence between two copies of a repeated frame: the standard's wait for an acknowledgement."""
COPY_S = FRAME_S + COPY_GAP_S
"""From one copy to the next."""
CHECK_DURATION_MS = 1.0
"""An assumption. It spans the gap between two copies, and ContikiMAC's idle radio is on about as long."""
_WAKE_UP_S = 1.0
"""An allowance for starting up and finding the parent. No data sheet gives this."""
MEETING_S = 1.5 * COPY_S
"""A receiver that wakes during the repeats waits half a copy, on average, and then takes a whole one."""


@dataclass(frozen=True, kw_only=True)
class MoteEnergy(Energy):
    """A real mote. It keeps the figures that its currents came from, for the packet engine and for snapshots."""

    stored_as = "mote"
    has_data_sheet = True

    profile: str
    radio_receive_ma: float
    processor_ma: float
    sensing_ma: float = 0.0
    """The sensor board's mean current while the mote is active."""
    check_interval_ms: float = 0.0
    """Between two samples of the channel. At 0, the radio listens always."""
    check_duration_ms: float = CHECK_DURATION_MS

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any], packets_per_period: float, period_hours: float) -> Self:
        """The mote with the currents that its traffic gives, except for those that the keys set themselves."""
        derived = cls(**keys).with_traffic(packets_per_period, period_hours)
        return replace(derived, **keys)

    def as_keys(self, packets_per_period: float, period_hours: float) -> dict[str, object]:
        # A current that the user did not set is left out, so that it follows the other keys when they change.
        derived = self.with_traffic(packets_per_period, period_hours)
        set_by_user = [name for name in CURRENTS if getattr(self, name) != getattr(derived, name)]
        keys = self._energy_keys("profile", "radio_receive_ma", "processor_ma", "sensing_ma", "sleep_ma", *set_by_user)
        keys["mac.check_interval_ms"] = self.check_interval_ms
        keys["mac.check_duration_ms"] = self.check_duration_ms
        return keys

    def describe(self) -> str:
        if self.check_interval_ms:
            return f"{self.profile}, checks the channel every {self.check_interval_ms:g} ms"
        return f"{self.profile}, listens always"

    def main_figures(self) -> dict[str, Any]:
        """The currents, without the data sheet that they came from."""
        shared = {entry.name for entry in fields(Energy)}
        return {name: value for name, value in self.figures().items() if name in shared}

    @property
    def listening_ma(self) -> float:
        return self.processor_ma + self.radio_receive_ma

    def link_ma(self, level_ma: PerLink, metres: PerLink) -> PerLink:
        """The current while sending. A mote that repeats its frame has the processor on, and listens between copies."""
        if not self.check_interval_ms:
            return level_ma
        return self.listening_ma + (level_ma - self.radio_receive_ma) * FRAME_S / COPY_S

    def with_traffic(self, packets_per_period: float, period_hours: float) -> Self:
        """This mote, with the currents that follow from each source making so many packets."""
        activation_mah = self.listening_ma * _WAKE_UP_S / 3600
        if self.check_interval_ms:
            per_second = packets_per_period / (period_hours * 3600)
            idle_ma = self.sleep_ma + self.listening_ma * self.check_duration_ms / self.check_interval_ms
            reception_ma = self.listening_ma * MEETING_S * per_second
            mean_wait_s = self.check_interval_ms / 2000  # Half an interval passes until the receiver wakes.
            duty = (mean_wait_s + MEETING_S) * per_second
        else:
            # This is FRAME_S written out: stored digests rest on the rounding of this order of operations.
            duty = packets_per_period * (50 + 6) * 8 / 250_000 / (period_hours * 3600)
            idle_ma = self.listening_ma
            reception_ma = self.radio_receive_ma * duty
        return replace(
            self,
            activation_mah=activation_mah,
            maintenance_ma=idle_ma + self.sensing_ma,
            reception_ma=reception_ma,
            transmit_duty=duty,
        )


def duty_cycled(energy: Energy) -> MoteEnergy | None:
    """The energy model, if it is that of a mote with low-power listening."""
    return energy if isinstance(energy, MoteEnergy) and energy.check_interval_ms else None
