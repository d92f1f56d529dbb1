"""A sensor's battery, under plans and protocols alike.

Between two changes the current is steady, so the charge follows a straight line. A battery stores one point of that
line, its balance, and the charge at any other time follows from it:

    charge = balance + current × (time paid for − now), kept between 0 and the capacity

A run chooses which point that is. Under a plan, currents seldom change within a period, so the batteries are *prepaid*:
the balance is the charge at the period's end, and one subtraction pays for all the sleepers. Under a protocol, currents
change at any time, so the balance is the charge at the last change.

A current is positive when it drains the battery, and negative when it charges it.
"""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np
from simpy import Event, Timeout

from wsnsim.model.arrays import EPS, FloatArray
from wsnsim.simulation.nodes.clock import Clock

_ULPS_BEFORE_THE_END = 4
"""A prepaid battery runs dry at least so many rounding steps before its period ends, so the death falls inside it."""


class Owner(Protocol):
    """The sensor that a battery powers."""

    def run_dry(self, by_draw: bool) -> None:
        """Hear that the battery is empty, and whether a `draw` emptied it. The owner then has to `disconnect` it."""


class Batteries:
    """What the batteries of one run share. Their balances are one array, so that all can be paid or read at once."""

    def __init__(self, capacity_mah: FloatArray, clock: Clock, *, prepaid: bool, base_ma: float = 0.0) -> None:
        """Every battery starts full. `base_ma`, which is 0 or more, drains each one for as long as it is connected."""
        self.clock = clock
        self.prepaid = prepaid
        self.base_ma = base_ma
        self.balances = np.array(capacity_mah, dtype=np.float64)
        self.balance = _one_by_one(self.balances)
        self.capacity = _one_by_one(self.balances.copy())
        self.connected = np.ones(len(self.balances), dtype=bool)
        self.to_settle: dict[int, Battery] = {}
        """The batteries whose balance may not be their charge when a period ends."""

    def pay_base_ahead(self) -> list[int]:
        """Pay the base current of prepaid batteries for the period that starts. Returns those that cannot afford it."""
        if not self.base_ma:
            return []
        self.balances -= self.connected * (self.base_ma * self.clock.period_hours)
        short: list[int] = (self.balances < -EPS).nonzero()[0].tolist()
        return short

    def close_period(self) -> None:
        """Make each balance the charge that the battery holds now, at the end of a period."""
        for battery in self.to_settle.values():
            battery.settle()


class Battery:
    """One battery. Its steady current is the base current of all, plus a current of its own."""

    __slots__ = (
        "_balance",
        "_base_ma",
        "_batteries",
        "_clock",
        "_dry_timer",
        "_number",
        "_on_paid",
        "_own_ma",
        "_owner",
        "_paid_until",
        "_prepaid",
        "_safe_mah",
    )

    def __init__(
        self, number: int, batteries: Batteries, owner: Owner, on_paid: Callable[[float], None] | None = None
    ) -> None:
        """A battery that is not prepaid tells `on_paid` the hours that it has just paid for."""
        self._number = number
        self._batteries = batteries
        self._balance = batteries.balance
        self._clock = batteries.clock
        self._prepaid = batteries.prepaid
        self._owner = owner
        self._on_paid = on_paid
        self._base_ma = batteries.base_ma
        self._own_ma = 0.0
        self._paid_until = 0.0
        """The time of the balance, if the battery is not prepaid."""
        self._safe_mah = -EPS
        """A balance of this much or more neither runs dry nor spills in this period."""
        self._dry_timer: Event | None = None
        if not self._prepaid:
            batteries.to_settle[number] = self

    @property
    def charge_mah(self) -> float:
        """What it holds now."""
        clock = self._clock
        paid_until = clock.period_end if self._prepaid else self._paid_until
        charge = self._balance[self._number] + (self._base_ma + self._own_ma) * (paid_until - clock.env.now)
        if charge <= 0.0:
            return 0.0
        capacity = self._batteries.capacity[self._number]
        return charge if charge < capacity else capacity

    def draw(self, mah: float) -> float:
        """Draw a charge at once. Returns what was drawn: less than asked if the battery ran dry."""
        left = self._balance[self._number] - mah
        if left < self._safe_mah:
            return self._draw_near_a_limit(mah)
        self._balance[self._number] = left
        return mah

    def set_current(self, own_ma: float) -> None:
        """Change the battery's own current from now on."""
        self.settle()
        if self._prepaid:
            self._pay_rest_of_period(-self._own_ma)
            self._pay_rest_of_period(own_ma)
        self._own_ma = own_ma
        self.watch()

    def pay_ahead(self, own_ma: float) -> None:
        """Give a prepaid battery its own current for the rest of a period in which it has had none so far.

        As each period starts, a battery that had such a current needs either this or `end_own_current`.
        """
        self._own_ma = own_ma
        left = self._balance[self._number] - own_ma * self._clock.hours_left
        self._balance[self._number] = left
        if left < self._safe_mah or own_ma < 0.0:
            self.watch()

    def end_own_current(self) -> None:
        """Leave a prepaid battery with only the base current in the period that starts."""
        self._own_ma = 0.0

    def disconnect(self, *, emptied: bool) -> None:
        """Stop both currents. The battery keeps its charge unless it is `emptied`, and it can still be charged."""
        self.settle()
        if self._prepaid:
            self._pay_rest_of_period(-self._own_ma)
            self._pay_rest_of_period(-self._base_ma)
        self._own_ma = 0.0
        self._base_ma = 0.0
        self._dry_timer = None
        self._batteries.connected[self._number] = False
        if emptied:
            self._balance[self._number] = 0.0

    def reconnect(self) -> None:
        """Let the base current drain a disconnected battery again."""
        self.settle()
        self._base_ma = self._batteries.base_ma
        if self._prepaid:
            self._pay_rest_of_period(self._base_ma)
        self._batteries.connected[self._number] = True
        self.watch()

    def settle(self) -> None:
        """Bring the balance up to date: pay for any time that is unpaid, and give up what has spilled."""
        if self._prepaid:
            self._clock.tick()
            self._spill()
            return
        now = self._clock.env.now
        if self._on_paid is not None:
            self._on_paid(now - self._paid_until)
        self._balance[self._number] = self.charge_mah
        self._paid_until = now

    def watch(self) -> None:
        """Look ahead to the period's end, and set a timer if the battery will run dry before it.

        The balance must be up to date. A battery that is not prepaid needs this as each period starts.
        """
        self._dry_timer = None
        current_ma = self._base_ma + self._own_ma
        if current_ma < 0.0:
            self._safe_mah = math.inf
            self._batteries.to_settle[self._number] = self
            return
        if self._prepaid:
            unpaid_mah = 0.0
            self._safe_mah = -EPS
        else:
            unpaid_mah = current_ma * (self._clock.period_end - self._paid_until)
            self._safe_mah = unpaid_mah
        missing = unpaid_mah - self._balance[self._number]
        if missing > 0.0 and missing > self._tolerance_mah() and current_ma > 0.0:  # The first test is only for speed.
            self._set_dry_timer(current_ma)

    def _draw_near_a_limit(self, mah: float) -> float:
        """`draw`, for a battery that may run dry or spill in this period."""
        self.settle()
        before = self._balance[self._number]
        self._balance[self._number] = before - mah
        missing = mah - before
        if self._prepaid:  # What is set aside for the rest of the period is still in the battery.
            missing -= (self._base_ma + self._own_ma) * self._clock.hours_left
        if missing <= 0.0 or missing <= self._tolerance_mah():  # The first test is only for speed.
            self.watch()
            return mah
        self._balance[self._number] += missing
        self._owner.run_dry(by_draw=True)
        return mah - missing if self._prepaid else before  # The two differ only in rounding.

    def _spill(self) -> None:
        """Take from a prepaid balance the charge that has found no room so far."""
        current_ma = self._base_ma + self._own_ma
        if current_ma < 0.0:
            fullest = self._batteries.capacity[self._number] - current_ma * self._clock.hours_left
            self._balance[self._number] = min(self._balance[self._number], fullest)

    def _pay_rest_of_period(self, current_ma: float) -> None:
        """Take a current from a prepaid balance, from now to the period's end. A negative one is a refund."""
        self._balance[self._number] -= current_ma * self._clock.hours_left

    def _tolerance_mah(self) -> float:
        """How much may be missing before the battery counts as dry.

        This is the model's tolerance. A plan may drain a battery exactly, so a prepaid one is also allowed the rounding
        of each period so far.
        """
        if not self._prepaid:
            return EPS
        return EPS + math.ulp(self._batteries.capacity[self._number]) * (self._clock.period + 1)

    def _set_dry_timer(self, current_ma: float) -> None:
        clock = self._clock
        hours = self._balance[self._number] / current_ma
        if self._prepaid:
            # The balance is negative, so this counts back from the period's end.
            early = max(-hours, _ULPS_BEFORE_THE_END * math.ulp(clock.period_end))
            hours = clock.hours_left - early
        self._dry_timer = Timeout(clock.env, hours if hours > 0.0 else 0.0)
        self._dry_timer.callbacks.append(self._run_dry)

    def _run_dry(self, timer: Event) -> None:
        if timer is self._dry_timer:  # Any other timer was set before the last change, and is void.
            self._clock.tick()
            self._owner.run_dry(by_draw=False)


def _one_by_one(values: FloatArray) -> "memoryview[float]":
    """The array's own memory, in a form that is quicker to reach one value at a time."""
    return values.data.cast("B").cast("d")
