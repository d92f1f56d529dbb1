"""The unit in which people read a scenario's energy. Inside, everything is in mAh."""

import math
from typing import NamedTuple

from wsnsim.model.scenario import Scenario
from wsnsim.report.text.tables import Columns, readable

_JOULE_DIGITS = 4
"""The significant digits of a figure in joules. A whole run of the first-order radio may draw far less than one."""


class Unit(NamedTuple):
    symbol: str
    quantity: str
    """What it measures: "Charge" or "Energy"."""
    per_mah: float

    def decimals(self, mah: float, least: int = 1) -> int:
        """The decimals with which to show an amount: `least`, or more for a small number of joules."""
        if self == MAH or not mah:
            return least
        magnitude = math.floor(math.log10(abs(mah * self.per_mah)))
        return max(least, _JOULE_DIGITS - 1 - magnitude)

    def number(self, mah: float, least_decimals: int = 1) -> str:
        """An amount in this unit, without the symbol."""
        decimals = self.decimals(mah, least_decimals)
        return f"{mah * self.per_mah:,.{decimals}f}"

    def text(self, mah: float) -> str:
        """An amount in this unit, with the symbol."""
        number = readable(mah) if self == MAH else self.number(mah, least_decimals=2)
        return f"{number} {self.symbol}"

    def only(self, columns: Columns) -> Columns:
        """A table without its columns in the other unit."""
        other = "_j" if self == MAH else "_mah"
        return {name: values for name, values in columns.items() if not name.endswith(other)}


MAH = Unit("mAh", "Charge", 1.0)


def unit_for(joules_per_mah: float | None) -> Unit:
    """The unit of joules at this rate, or mAh if there is no rate."""
    return MAH if joules_per_mah is None else Unit("J", "Energy", joules_per_mah)


def unit_of(scenario: Scenario) -> Unit:
    energy = scenario.energy
    return unit_for(energy.joules_per_mah) if energy.in_joules else MAH
