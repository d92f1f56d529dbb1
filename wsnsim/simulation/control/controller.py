"""Where each period's row of parents comes from."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from wsnsim.model.arrays import BoolArray, FloatArray, IntArray
from wsnsim.model.plan import ASLEEP


class SensorStates(Protocol):
    """What a controller may know between two periods, with one value for each sensor."""

    @property
    def alive(self) -> BoolArray: ...

    def awake(self) -> BoolArray: ...

    def residual_mah(self) -> FloatArray: ...


class Controller:
    """Follows a plan as written, and holds its last period past the end. Subclasses decide as the run goes."""

    lasts_while_on_target = False
    """Whether the run goes on past its planned periods for as long as it meets the coverage target."""

    def __init__(
        self, parents: IntArray, dead_after: Mapping[str, int] | None = None, *, repairs: bool = False
    ) -> None:
        self.repairs = repairs
        """Whether cut-off sensors look for new parents."""
        self.planned_periods = len(parents)
        self.periods = len(parents)
        """Where the simulation ends unless it runs on. Re-planning for lifetime can move this out."""
        self.replans = 0
        self.dead_after = dict(dead_after or {})
        """As in `Plan`, with the periods counted from the start of the run."""
        self._parents = parents
        self._first_period = 0
        """The period of the first row of `_parents`. A new plan starts later."""

    def parents(self, period: int, sensors: SensorStates) -> IntArray:
        """Each sensor's parent for the period that is about to start, or ASLEEP."""
        if not len(self._parents):
            return np.full(len(sensors.alive), ASLEEP, dtype=np.int32)
        last_row = len(self._parents) - 1
        row: IntArray = self._parents[min(period - self._first_period, last_row)]
        return row

    def note_death(self, sensor: int) -> None:
        """Hear that a sensor has died. A fixed plan takes no notice."""
