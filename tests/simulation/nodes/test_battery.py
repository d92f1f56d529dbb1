"""The battery by itself, against hand-worked cases. It holds 100 mAh, and a period lasts 10 hours."""

import numpy as np
import pytest

from wsnsim.simulation.nodes.battery import Batteries, Battery
from wsnsim.simulation.nodes.clock import Clock


class Bench:
    """One battery, with an owner that disconnects it when it runs dry."""

    def __init__(self, prepaid, base_ma=0.0):
        self.clock = Clock(10.0)
        self.batteries = Batteries(np.array([100.0]), self.clock, prepaid=prepaid, base_ma=base_ma)
        self.battery = Battery(0, self.batteries, self)
        self.own_ma = 0.0
        self.dry = []
        """The hour at which it ran dry, and whether by a draw, for each time."""
        self.drawn = []
        self.readings = []

    def run_dry(self, by_draw):
        self.dry.append((self.clock.env.now, by_draw))
        self.own_ma = 0.0
        self.battery.disconnect(emptied=True)

    def current(self, hours, own_ma):
        def change():
            self.own_ma = own_ma
            self.battery.set_current(own_ma)

        self.at(hours, change)

    def draw(self, hours, mah):
        self.at(hours, lambda: self.drawn.append(self.battery.draw(mah)))

    def read(self, *times):
        for hours in times:
            self.at(hours, lambda: self.readings.append(self.battery.charge_mah))

    def at(self, hours, action):
        self.clock.env.timeout(hours).callbacks.append(lambda _: action())

    def run(self, periods=1):
        """Returns the balance at the end of each period, which is what a run records."""
        balances = []
        for _ in range(periods):
            self.clock.open_period()
            if self.batteries.prepaid:
                self.batteries.pay_base_ahead()
                self.battery.pay_ahead(self.own_ma)
            else:
                self.battery.watch()
            self.clock.run_period()
            self.batteries.close_period()
            balances.append(self.batteries.balances[0])
        return balances


@pytest.fixture(params=[True, False], ids=["prepaid", "paid afterwards"])
def prepaid(request):
    return request.param


def test_the_charge_follows_the_currents_and_the_draws(prepaid):
    bench = Bench(prepaid, base_ma=1)
    bench.current(2, 4)
    bench.draw(3, 10)
    bench.current(6, 0)
    bench.read(1, 4, 8)
    assert bench.run(2) == [64, 54]
    assert (bench.readings, bench.drawn, bench.dry) == ([99, 78, 66], [10], [])


def test_a_draw_brings_the_instant_of_running_dry_forward(prepaid):
    """At 8 mA it would last 12.5 h, and 40 mAh are 5 h of that."""
    bench = Bench(prepaid)
    bench.current(0, 8)
    bench.draw(1, 40)
    assert (bench.run(), bench.dry) == ([0], [(7.5, False)])


def test_a_draw_that_is_too_large_gets_what_is_left(prepaid):
    bench = Bench(prepaid)
    bench.current(0, 8)
    bench.draw(5, 70)
    assert (bench.run(), bench.drawn, bench.dry) == ([0], [60], [(5, True)])


@pytest.mark.parametrize(("short_by", "deaths"), [(0, 0), (5e-10, 0), (1e-8, 1)])
def test_a_battery_may_be_drained_exactly(prepaid, short_by, deaths):
    bench = Bench(prepaid)
    bench.current(0, (100 + short_by) / 10)
    bench.run()
    assert len(bench.dry) == deaths


def test_a_disconnected_battery_keeps_its_charge(prepaid):
    bench = Bench(prepaid, base_ma=1)
    bench.current(0, 19)
    bench.current(3, 0)
    bench.at(4, lambda: bench.battery.disconnect(emptied=False))
    assert (bench.run(2), bench.dry) == ([39, 39], [])


def test_charging_calls_off_the_death_that_was_due(prepaid):
    """It would run dry at 5 h. From 4 h it gains 5 mA instead."""
    bench = Bench(prepaid)
    bench.current(0, 20)
    bench.current(4, -5)
    assert (bench.run(3), bench.dry) == ([50, 100, 100], [])


def test_what_a_full_battery_cannot_hold_is_lost(prepaid):
    """It is down to 80 at 2 h, and full again at 4 h. The 120 mAh that come in from then until 16 h spill."""
    bench = Bench(prepaid)
    bench.current(0, 10)
    bench.current(2, -10)
    bench.current(16, 10)
    bench.read(3, 5, 15, 17)
    assert bench.run(2) == [100, 60]
    assert bench.readings == [90, 100, 100, 90]


def test_a_draw_from_a_full_battery_is_not_paid_by_what_spilled(prepaid):
    bench = Bench(prepaid, base_ma=1)
    bench.current(0, -6)
    bench.draw(8, 30)
    assert bench.run() == [80]


def test_a_draw_cannot_use_charge_that_is_yet_to_come(prepaid):
    bench = Bench(prepaid)
    bench.draw(0, 90)
    bench.current(0, -8)
    bench.draw(1, 30)
    bench.run()
    assert (bench.drawn, bench.dry) == ([90, 18], [(1, True)])


def test_a_battery_that_ran_dry_can_be_charged_and_run_dry_again(prepaid):
    """25 mA empty it at 4 h. It gains 10 mA from 6 h, and 9 once the base current is back at 8 h."""
    bench = Bench(prepaid, base_ma=1)
    bench.current(0, 24)
    bench.current(6, -10)
    bench.at(8, bench.battery.reconnect)
    bench.current(12, 13)
    bench.read(5, 7, 12)
    assert bench.run(2) == [38, 0]
    assert (bench.readings, bench.dry) == ([0, 10, 56], [(4, False), (16, False)])
