"""When each sensor died for want of charge: it ran dry, or could not pay for another period of work.

For a plan that holds, each rule here looks only at the past. So a longer run finds the same deaths as a shorter one.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wsnsim.model.arrays import EPS, BoolArray, FloatArray, IntArray
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.currents import Currents
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.nodes.per_scenario import once_per_scenario


def unable_to_pay_hours(
    scenario: Scenario, currents: Currents, residual_mah: FloatArray, active: BoolArray, stopped_hours: FloatArray
) -> FloatArray:
    """The first period boundary at which each sensor cannot pay for its cheapest period; NaN if it always can.

    The cheapest period relays for nobody, over the sensor's cheapest link, and includes waking up if it is asleep.
    A sensor that the plan still puts to work is not dead yet: it works until it runs dry.

    `stopped_hours` has the time at which each sensor ran dry or failed, or NaN.
    """
    cheapest_ma = currents.active_ma(links_of(scenario).cheapest_ma, received=0)
    period_mah = scenario.period_hours * cheapest_ma - EPS
    is_short = residual_mah < period_mah + currents.activation_mah
    is_short[1:] &= ~active  # A sensor that was active in the period before need not wake up.
    is_short |= residual_mah < period_mah
    boundary = np.where(is_short.any(axis=0), is_short.argmax(axis=0), np.nan)
    if scenario.every_sensor_reports:
        boundary = np.fmin(boundary, _unable_to_report(scenario, currents, residual_mah, active, stopped_hours))

    short = np.flatnonzero(~np.isnan(boundary))
    boundary[short] = np.maximum(boundary[short], _end_of_work(active[:, short]))
    return boundary * scenario.period_hours


def given_up_hours(scenario: Scenario, active: BoolArray, dead_after: Mapping[str, int]) -> FloatArray:
    """The hour at which a strategy found that each sensor could not pay for its part; NaN for the others.

    That shows only once the next period has been decided. So the hour is the first instant of that period, and the
    death is not counted in the period before. A sensor that a repair or a new plan used later on is left out.
    """
    hours = np.full(len(scenario.sensor_ids), np.nan)
    if not dead_after:
        return hours
    periods = np.array([dead_after.get(name, np.nan) for name in scenario.sensor_ids], dtype=np.float64)
    counts = (_end_of_work(active) <= periods) & (periods <= len(active))
    hours[counts] = np.nextafter(periods[counts] * scenario.period_hours, np.inf)
    return hours


def _end_of_work(active: BoolArray) -> IntArray:
    """The boundary at the end of each sensor's last active period; 0 if it has none."""
    period_ends = np.arange(1, len(active) + 1, dtype=np.int32)
    return np.asarray((active * period_ends[:, np.newaxis]).max(axis=0, initial=0))


def _unable_to_report(
    scenario: Scenario, currents: Currents, residual_mah: FloatArray, active: BoolArray, stopped_hours: FloatArray
) -> FloatArray:
    """The first boundary at which a sensor cannot pay for any link to a node that still has a route; NaN if none.

    Where every sensor reports, the sink may be far away, so the cheapest link is often of no use. A sensor with no such
    node in range is cut off, and not dead.
    """
    spare_mah = residual_mah - currents.activation_mah
    spare_mah[1:][active] = residual_mah[1:][active]
    links = links_of(scenario)
    dearest_mah = scenario.period_hours * currents.active_ma(links.farthest_ma, received=0)
    if not links.probe.is_measured and spare_mah.min() >= dearest_mah:  # This saves listing all the links.
        return np.full(links.sensor_count, np.nan)

    table = _link_table_of(scenario)
    period_mah = scenario.period_hours * currents.active_ma(table.stream_ma, received=0) - EPS
    paid_until = _first_boundary_short(spare_mah, table, period_mah)
    boundary_after_stop = np.floor(stopped_hours / scenario.period_hours + EPS) + 1
    paid_until = np.fmin(paid_until, boundary_after_stop[table.sender])
    route_until = _route_until(table, paid_until, links.sensor_count, links.node_count)

    could_send = route_until[table.receiver] > route_until[table.sender]
    dying = table.sender[could_send]
    boundary = np.full(links.sensor_count, np.nan)
    boundary[dying] = route_until[dying]
    boundary[boundary > len(active)] = np.nan
    return boundary


class _LinkTable(NamedTuple):
    """Every link of a scenario, in order of sender."""

    sender: IntArray
    receiver: IntArray
    stream_ma: FloatArray


@once_per_scenario
def _link_table_of(scenario: Scenario) -> _LinkTable:
    links = links_of(scenario)
    senders = []
    receivers = []
    stream_ma = []
    for sensor in range(links.sensor_count):
        for node in links.neighbours(sensor):
            senders.append(sensor)
            receivers.append(node)
            stream_ma.append(links.between(sensor, node).stream_ma)
    return _LinkTable(np.array(senders, dtype=np.intp), np.array(receivers, dtype=np.intp), np.array(stream_ma))


def _first_boundary_short(spare_mah: FloatArray, table: _LinkTable, period_mah: FloatArray) -> FloatArray:
    """For each link, the first boundary at which its sender has less than its `period_mah`; infinite if none."""
    boundaries, sensor_count = spare_mah.shape
    lowest_mah = np.minimum.accumulate(spare_mah, axis=0)
    starts = np.searchsorted(table.sender, np.arange(sensor_count + 1))
    first_short = np.empty(len(period_mah))
    for sensor in range(sensor_count):
        own = slice(starts[sensor], starts[sensor + 1])
        # The charge falls, and the search needs a rising order.
        first_short[own] = np.searchsorted(-lowest_mah[:, sensor], -period_mah[own], side="right")
    return np.where(first_short < boundaries, first_short, np.inf)


def _route_until(table: _LinkTable, paid_until: FloatArray, sensor_count: int, node_count: int) -> FloatArray:
    """For each node, the first boundary at which it has no route whose links can all be paid for.

        until(sink) = ∞,    until(sensor) = max over its links of min(paid until, until(receiver))

    Each pass finds the routes that are one hop longer.
    """
    until = np.zeros(node_count)
    until[sensor_count:] = np.inf
    while True:
        longer = until.copy()
        np.maximum.at(longer, table.sender, np.minimum(paid_until, until[table.receiver]))
        if np.array_equal(longer, until):
            return until
        until = longer
