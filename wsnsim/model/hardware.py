"""A radio's transmit levels: what each draws, and how far it reaches."""

from dataclasses import dataclass

import numpy as np

from wsnsim.model.arrays import EPS, FloatArray, IntArray, freeze_arrays
from wsnsim.model.energy import Energy as Energy  # Pickled scenarios name the class by this module.

MICAZ_LEVELS = ((-25, 8.5), (-15, 9.9), (-10, 11.2), (-7, 12.5), (-5, 13.9), (-3, 15.2), (-1, 16.5), (0, 17.4))
"""Output power (dBm) and current (mA) of the CC2420, from TI data sheet SWRS041c."""


@dataclass(frozen=True, eq=False)
class Radio:
    """The transmit levels of a radio, weakest first. The last one reaches the radio radius."""

    level_dbm: FloatArray
    level_range: FloatArray
    level_ma: FloatArray
    path_loss_exponent: float = 2.4
    shadowing_db: float = 0.0
    link_margin_db: float = 0.0
    """How far above the receiver's sensitivity a level arrives at its range."""

    def __post_init__(self) -> None:
        freeze_arrays(self)

    @property
    def radius(self) -> float:
        """The longest link, in metres."""
        return float(self.level_range[-1])

    def level_for(self, distance: FloatArray) -> IntArray:
        """Return the index of the lowest level that reaches each distance (m), or of full power if none does."""
        lowest_that_reaches = np.searchsorted(self.level_range + EPS, distance)
        full_power = len(self.level_range) - 1
        return np.minimum(lowest_that_reaches, full_power)
