"""A mote's steady currents, from its data sheet, its traffic and how it listens."""

from dataclasses import dataclass, replace
from typing import Self

from wsnsim.model.energy import Energy, PerLink

FRAME_S = (50 + 6) * 8 / 250_000
"""The packet engine's frame, with the preamble and length that IEEE 802.15.4 puts before it."""
COPY_S = FRAME_S + 54 * 16e-6
"""From one copy of a repeated frame to the next: the frame, and the standard's wait for an acknowledgement."""
CHECK_DURATION_MS = 1.0
"""An assumption. It spans the gap between two copies, and ContikiMAC's idle radio is on about as long."""
_WAKE_UP_S = 1.0
"""An allowance for starting up and finding the parent. No data sheet gives this."""
_MEETING_S = 1.5 * COPY_S
"""A receiver that wakes during the repeats waits half a copy, on average, and then takes a whole one."""


@dataclass(frozen=True, kw_only=True)
class MoteEnergy(Energy):
    """Keeps the figures that the currents came from, for the packet engine and for a snapshot's overrides."""

    profile: str
    radio_receive_ma: float
    processor_ma: float
    sensing_ma: float = 0.0
    """The sensor board's mean current while the mote is active."""
    check_interval_ms: float = 0.0
    """Between two samples of the channel. At 0, the radio listens always."""
    check_duration_ms: float = CHECK_DURATION_MS

    @property
    def listening_ma(self) -> float:
        return self.processor_ma + self.radio_receive_ma

    def link_ma(self, level_ma: PerLink, metres: PerLink) -> PerLink:
        """A sender that repeats its frame keeps the processor on, and listens between the copies."""
        if not self.check_interval_ms:
            return level_ma
        return self.listening_ma + (level_ma - self.radio_receive_ma) * FRAME_S / COPY_S

    def with_traffic(self, packets_per_period: float, period_hours: float) -> Self:
        """This mote, with the currents that follow from each source making so many packets."""
        activation_mah = self.listening_ma * _WAKE_UP_S / 3600
        if self.check_interval_ms:
            per_second = packets_per_period / (period_hours * 3600)
            idle_ma = self.sleep_ma + self.listening_ma * self.check_duration_ms / self.check_interval_ms
            reception_ma = self.listening_ma * _MEETING_S * per_second
            duty = (self.check_interval_ms / 2000 + _MEETING_S) * per_second
        else:
            # Stored digests rest on the rounding of this order of operations.
            duty = packets_per_period * (50 + 6) * 8 / 250_000 / (period_hours * 3600)
            idle_ma, reception_ma = self.listening_ma, self.radio_receive_ma * duty
        return replace(
            self,
            activation_mah=activation_mah,
            maintenance_ma=idle_ma + self.sensing_ma,
            reception_ma=reception_ma,
            transmit_duty=duty,
        )

    def busy_share(self, received: int) -> float:
        """The share of the time that the radio sends or receives, for a sensor that receives so many streams."""
        receiving_ma = self.listening_ma if self.check_interval_ms else self.radio_receive_ma
        sent = 1 if self.aggregation else received + 1
        return self.transmit_duty * sent + self.reception_ma / receiving_ma * received


def duty_cycled(energy: Energy) -> MoteEnergy | None:
    """The mote, if it uses low-power listening."""
    return energy if isinstance(energy, MoteEnergy) and energy.check_interval_ms else None
