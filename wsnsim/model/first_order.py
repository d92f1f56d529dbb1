"""The first-order radio of Heinzelman, Chandrakasan and Balakrishnan, with its joules turned into currents."""

from dataclasses import dataclass, replace

import numpy as np

from wsnsim.model.energy import JOULES_PER_MAH_AND_VOLT, Energy, PerLink

BATTERY_J = 0.5


@dataclass(frozen=True, kw_only=True)
class FirstOrderEnergy(Energy):
    """Sending and receiving cost energy for each bit. `reception_ma` follows from the other fields."""

    activation_mah: float = 0.0
    maintenance_ma: float = 0.0
    transmit_duty: float = 1.0
    in_joules: bool = True
    bits: int = 4000
    """In one packet."""
    packets_per_hour: float = 1.0
    electronics_nj: float = 50.0
    free_space_pj: float = 10.0
    multipath_pj: float = 0.0013
    fusion_nj: float = 5.0

    def __post_init__(self) -> None:
        per_bit_nj = self.electronics_nj + self.fusion_nj * self.aggregation
        object.__setattr__(self, "reception_ma", per_bit_nj * self._ma_per_nj)

    def link_ma(self, level_ma: PerLink, metres: PerLink) -> PerLink:
        """The mean current of one stream. The amplifier is set to the exact distance, so levels play no part."""
        amplifier_pj: PerLink = np.maximum(self.free_space_pj * metres**2, self.multipath_pj * metres**4)
        return (self.electronics_nj + amplifier_pj / 1000) * self._ma_per_nj

    def message_sending_mah(self, size_bytes: int, airtime_hours: float, level_ma: float, metres: float) -> float:
        """The cost of the message's bits. In mAh, that is the mean current of one such packet an hour."""
        hourly_message = replace(self, bits=8 * size_bytes, packets_per_hour=1.0)
        return float(hourly_message.link_ma(level_ma, metres))

    def message_receiving_mah(self, size_bytes: int, airtime_hours: float) -> float:
        """Only the electronics work, as when sending over no distance. Messages are not fused."""
        return self.message_sending_mah(size_bytes, airtime_hours, level_ma=0.0, metres=0.0)

    @property
    def _ma_per_nj(self) -> float:
        """The mean current of a stream that costs 1 nJ for each bit."""
        return self.packets_per_hour * self.bits * 1e-9 / (JOULES_PER_MAH_AND_VOLT * self.volts)
