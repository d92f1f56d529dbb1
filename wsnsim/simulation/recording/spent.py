"""When each sensor could no longer afford one period."""

import numpy as np

from wsnsim.model.arrays import EPS, BoolArray, FloatArray
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.currents import Currents
from wsnsim.simulation.nodes.links import Links, links_of


def spent_hours(
    scenario: Scenario, currents: Currents, residual_mah: FloatArray, active: BoolArray, dry_hours: FloatArray
) -> FloatArray:
    """The first period boundary at which a sensor cannot pay for its cheapest period, or its running dry if earlier.

    The cheapest period relays for nobody, over the sensor's cheapest link, and includes waking up if it is asleep.
    """
    cheapest_ma = currents.active_ma(links_of(scenario).cheapest_ma, received=0)
    period_mah = scenario.period_hours * cheapest_ma - EPS
    is_short = residual_mah < period_mah + currents.activation_mah
    is_short[1:] &= ~active  # A sensor that was active in the period before need not wake up.
    is_short |= residual_mah < period_mah
    first_short = is_short.argmax(axis=0)
    hours = np.where(is_short.any(axis=0), first_short * scenario.period_hours, np.nan)
    if scenario.every_sensor_reports and len(active):
        hours = np.fmin(hours, _retired_hours(scenario, currents, residual_mah, active))
    return np.asarray(np.fmin(hours, dry_hours))


def _retired_hours(scenario: Scenario, currents: Currents, residual_mah: FloatArray, active: BoolArray) -> FloatArray:
    """The end of the last active period of each sensor that stopped for want of charge; NaN for the others.

    This is for scenarios in which every sensor should report. There, a strategy gives a sensor its part, and seldom the
    cheapest. So it is enough that what is left would not pay for the sensor's dearest period so far, or for one over a
    direct link to a sink. For a sensor that has stopped, one more received stream is added: a relay dies when it cannot
    take one more.
    """
    periods, sensor_count = active.shape
    direct_ma = currents.active_ma(_direct_stream_ma(links_of(scenario)), received=0)
    direct_mah = scenario.period_hours * direct_ma
    dearest_mah = (residual_mah[:-1] - residual_mah[1:]).max(axis=0)

    periods_since_active = active[::-1].argmax(axis=0)
    last_boundary = np.where(active.any(axis=0), periods - periods_since_active, 0)
    has_stopped = last_boundary < periods
    one_more_stream_mah = np.where(has_stopped, scenario.period_hours * currents.receiving_ma, 0.0)

    needed_mah = np.maximum(direct_mah, dearest_mah) + one_more_stream_mah
    left_mah = residual_mah[last_boundary, np.arange(sensor_count)]
    return np.where(left_mah < needed_mah - EPS, last_boundary * scenario.period_hours, np.nan)


def _direct_stream_ma(links: Links) -> FloatArray:
    """For each sensor, the current of sending one stream over its cheapest link to a sink; 0 if it has none."""
    sinks = range(links.sensor_count, links.node_count)
    cheapest = []
    for sensor in range(links.sensor_count):
        to_sinks = [links.between(sensor, sink) for sink in sinks]
        cheapest.append(min((link.stream_ma for link in to_sinks if link.exists), default=0.0))
    return np.array(cheapest)
