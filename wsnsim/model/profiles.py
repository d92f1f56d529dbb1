"""What each value of `energy.profile` stands for. docs/hardware.md gives the source of each figure."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from wsnsim.model.energy import Energy
from wsnsim.model.first_order import FirstOrderEnergy
from wsnsim.model.hardware import MICAZ_LEVELS
from wsnsim.model.mote import MoteEnergy

Levels = tuple[tuple[float, float], ...]
"""The output power (dBm) and current (mA) of each transmit level."""

_MOTE_BATTERY_MAH = 2000.0
"""Two AA cells, by Crossbow's MPR/MIB manual. The other motes are assumed to have the same."""
_TELOSB_ABOVE_CC2420_MA = 19.5 - 17.4
"""The whole mote less its radio, at 0 dBm. The other levels are assumed to add as much."""
_TELOSB_LEVELS = tuple((dbm, round(ma + _TELOSB_ABOVE_CC2420_MA, 1)) for dbm, ma in MICAZ_LEVELS)


@dataclass(frozen=True)
class Profile:
    """An energy model, and the values that hold where a scenario's keys give none."""

    model: type[Energy]
    battery: float
    """In joules if the model counts in joules by default, and else in mAh."""
    figures: Mapping[str, float] = field(default_factory=dict)
    """Values for the model's fields."""
    levels: Levels = MICAZ_LEVELS
    packets_per_period: int | None = None
    """If given, it takes the place of the default of `traffic.packets_per_period`."""
    in_format_1: bool = False
    """Whether this is a mote that snapshots of format 1 knew, and held as its currents alone."""


def _mote(*, radio_receive_ma: float, sleep_ma: float, levels: Levels, processor_ma: float = 0.0) -> Profile:
    """A mote by its data sheet. `processor_ma` is 0 where the radio's figures are those of the whole device."""
    figures = {"radio_receive_ma": radio_receive_ma, "processor_ma": processor_ma, "sleep_ma": sleep_ma}
    return Profile(MoteEnergy, _MOTE_BATTERY_MAH, figures, levels)


_MICAZ = _mote(radio_receive_ma=18.8, processor_ma=12.0, sleep_ma=0.010 + 0.020, levels=MICAZ_LEVELS)

PROFILES = {
    "paper": Profile(Energy, battery=400.0),
    "micaz": replace(_MICAZ, in_format_1=True),
    "telosb": _mote(radio_receive_ma=21.8, sleep_ma=0.0051, levels=_TELOSB_LEVELS),
    "nrf52840": _mote(radio_receive_ma=6.53, sleep_ma=0.00316, levels=((-40, 3.83), (0, 6.40), (8, 16.40))),
    "cc2650": _mote(radio_receive_ma=5.9, sleep_ma=0.001, levels=((0, 6.1), (5, 9.1))),
    # The clustering literature counts in rounds of one packet.
    "first-order": Profile(FirstOrderEnergy, battery=0.5, packets_per_period=1),
}
MOTES = tuple(name for name, profile in PROFILES.items() if profile.model.has_data_sheet)
"""The names of the profiles that are real motes."""
