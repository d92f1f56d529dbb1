"""The first-order radio of Heinzelman, Chandrakasan and Balakrishnan, with its joules turned into currents."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from wsnsim.model.energy import JOULES_PER_MAH_AND_VOLT, Energy, PerLink

PER_BIT_FIELDS = ("bits", "electronics_nj", "free_space_pj", "multipath_pj", "fusion_nj")
"""The fields that only this model has, and that keys of [energy] set."""


@dataclass(frozen=True, kw_only=True)
class FirstOrderEnergy(Energy):
    """Sending and receiving cost energy for each bit. `reception_ma` follows from the other fields.

    Sending a bit over d metres costs `electronics_nj` plus the larger of `free_space_pj` × d² and `multipath_pj` × d⁴.
    Receiving it costs `electronics_nj`, plus `fusion_nj` under aggregation.
    """

    stored_as = "first-order"
    charges_by_distance = True
    period_cost_key = "energy.bits"
    """This radio charges for each packet, however long a period is."""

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
        fusion_nj = self.fusion_nj if self.aggregation else 0.0
        object.__setattr__(self, "reception_ma", (self.electronics_nj + fusion_nj) * self._ma_per_nj)

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any], packets_per_period: float, period_hours: float) -> Self:
        return cls(packets_per_hour=packets_per_period / period_hours, **keys)

    def as_keys(self, packets_per_period: float, period_hours: float) -> dict[str, object]:
        keys = self._energy_keys("activation_mah", "maintenance_ma", "sleep_ma", *PER_BIT_FIELDS)
        return keys | {"energy.profile": "first-order"}

    def figures(self) -> dict[str, Any]:
        hidden = {"reception_ma", "transmit_duty", "packets_per_hour"}  # No key sets these.
        if not self.aggregation:
            hidden.add("fusion_nj")
        return {name: value for name, value in super().figures().items() if name not in hidden}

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
