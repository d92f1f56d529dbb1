"""Puts a scenario's weak spots into words."""

import math

import numpy as np
import shapely

from wsnsim.model.arrays import EPS, BoolArray, FloatArray
from wsnsim.model.first_order import FirstOrderEnergy
from wsnsim.model.limits import LEAST_DELIVERY
from wsnsim.model.links.discs import RadioDiscs
from wsnsim.model.links.measured import MeasuredLinks
from wsnsim.model.links.no_routing import NoRouting
from wsnsim.model.mote_energy import MoteEnergy
from wsnsim.model.reach import (
    delivery_to_connect_all,
    radius_for_first_link,
    radius_to_connect_all,
    radius_to_cover_all,
    rounded_up,
)
from wsnsim.model.scenario import Scenario
from wsnsim.model.sensing.discs import SensingDiscs
from wsnsim.model.sensing.own_point import OwnPoint
from wsnsim.model.sensing.table import SensingTable

_QUICK_SENSORS, _QUICK_POINTS = 20_000, 1_000_000
"""Up to these sizes, finding the radii that fit adds little to the time of loading."""


def misfit_notices(scenario: Scenario, *, chosen: bool) -> list[str]:
    """Settings that do not suit the site. `chosen` is false if the radio radius is a default. No network is built."""
    notices = _radius_notices(scenario, chosen=chosen) if isinstance(scenario.link_model, RadioDiscs) else []
    if not _in_field(scenario).any():
        notices.append("no sensor is inside the field. Check that both have the same origin and units.")
    return notices + _overload_notices(scenario)


def _overload_notices(scenario: Scenario) -> list[str]:
    """Planners and the flow engine know no limit to a radio's time, so any relay may come to carry all the rest."""
    mote, others = scenario.energy, len(scenario.sensor_ids) - 1
    if not isinstance(mote, MoteEnergy) or isinstance(scenario.link_model, NoRouting) or mote.busy_share(others) <= 1:
        return []
    most = int((1 - mote.busy_share(0)) / (mote.busy_share(1) - mote.busy_share(0)))
    remedy = "Raise traffic.interval_s" + (", or lower mac.check_interval_ms" if mote.check_interval_ms else "")
    return [
        f"the channel may be overloaded: a relay for more than {most:,} of the {others + 1:,} sensors would be busy "
        f"over 100 % of the time, and only --engine packet shows the reports that are then lost. {remedy}."
    ]


def _radius_notices(scenario: Scenario, *, chosen: bool) -> list[str]:
    radius, in_the_open = scenario.radio.radius, type(scenario.link_model) is RadioDiscs
    small = len(scenario.sensor_ids) <= _QUICK_SENSORS
    if (nearest := radius_for_first_link(scenario)) > radius + EPS:
        fault = f"no sensor reaches a sink with a radio radius of {radius:g} m."
        if not in_the_open:
            return [f"{fault} The nearest is {rounded_up(nearest):g} m from one, and walls may shorten links further."]
        rest = _fitting_radii(scenario) if small else "`wsnsim inspect` gives the radius that connects all"
        return [f"{fault} With --radio-radius {rounded_up(nearest):g} (sensors.radio_radius) the first does; {rest}."]
    if in_the_open and not chosen and small and radius_to_connect_all(scenario) > radius + EPS:
        return [f"the default radio radius of {radius:g} m leaves sensors cut off; {_fitting_radii(scenario)}."]
    return []


def _fitting_radii(scenario: Scenario) -> str:
    advice = f"--radio-radius {rounded_up(radius_to_connect_all(scenario)):g} connects all"
    if len(scenario.demand_xy) <= _QUICK_POINTS:
        sensing = _covering_radius(scenario, scenario.sensor_xy)
        if sensing is not None and sensing > scenario.sensing_radius.max() + EPS:
            advice += f", and --sensing-radius {rounded_up(sensing):g} then covers every point"
    return advice


def _covering_radius(scenario: Scenario, sensors: FloatArray) -> float | None:
    """None unless some sensing radius is sure to let these sensors cover every point."""
    if type(scenario.sensing_model) is not SensingDiscs or len(sensors) < scenario.point_degree.max():
        return None
    return radius_to_cover_all(scenario, sensors)


def _how_to_connect(scenario: Scenario) -> str:
    links = scenario.link_model
    if type(links) is RadioDiscs:
        return f"A radio radius of {rounded_up(radius_to_connect_all(scenario)):g} m would connect all."
    if not isinstance(links, MeasuredLinks):
        return "Walls or distance cut them off. Add relays or sinks that they can reach."
    if (least := math.floor(delivery_to_connect_all(scenario, links) / LEAST_DELIVERY + EPS) * LEAST_DELIVERY) > 0:
        return f"With radio.least_delivery = {least:g}, all would be connected."
    return "No radio.least_delivery connects all: the link table lacks a route that works in both directions."


def _why_not_covered(scenario: Scenario) -> str:
    """For where no sensing radius is sure to help."""
    if isinstance(scenario.sensing_model, OwnPoint):
        return "They are those of the unreachable sensors."
    table = isinstance(scenario.sensing_model, SensingTable)
    who = "too few connected sensors sense" if scenario.point_degree.max() > 1 else "no connected sensor senses"
    return f"{'By the sensing table' if table else 'As they are placed'}, {who} them."


def why_nothing_is_covered(scenario: Scenario, reserve: float = 0.0) -> str | None:
    """The cause and its remedy, if no plan can cover a single point for a single period."""
    network, opening = scenario.network, "Nothing can be covered, so the lifetime is 0:"
    if not network.reachable.any():
        if type(scenario.link_model) is not RadioDiscs:
            return f"{opening} no sensor reaches a sink. {_how_to_connect(scenario)}"
        radius = f"a radio radius of {scenario.radio.radius:g} m"
        return f"{opening} no sensor reaches a sink with {radius}. The option {_fitting_radii(scenario)}."
    if not network.coverable.any():
        if (sensing := _covering_radius(scenario, scenario.sensor_xy[network.reachable])) is None:
            return f"{opening} none of the demand points is coverable. {_why_not_covered(scenario)}"
        too_few = "too few sensors with a route to a sink sense each demand point"
        fault = too_few if scenario.point_degree.max() > 1 else "no sensor with a route to a sink senses a demand point"
        return f"{opening} {fault}. The option --sensing-radius {rounded_up(sensing):g} covers every point."
    battery = scenario.battery_mah[network.link_sensor] * (1 - reserve)
    cost = network.costs.wake_mah + network.costs.active_ma(slice(None)) * scenario.period_hours
    if (paid := cost <= battery + EPS).all():
        return None
    routed = network.reachable_over(paid)
    if network.covered_by(routed).any():
        return None
    blocked = np.flatnonzero(
        ~routed[network.link_sensor] & np.append(routed, True)[network.link_node.clip(max=len(routed))]
    )
    link = blocked[np.argmin(cost[blocked])]
    energy = scenario.energy
    scale, unit, key = (energy.joules_per_mah, "J", "battery_j") if energy.in_joules else (1, "mAh", "battery_mah")
    # The first-order radio charges for each packet, however long a period is.
    setting = "energy.bits" if isinstance(energy, FirstOrderEnergy) else "period_hours"
    return (
        f"{opening} the sensors that are needed cannot pay for one period. For example, "
        f"{scenario.sensor_ids[network.link_sensor[link]][:40]!r} needs {cost[link] * scale:.4g} {unit} and may use "
        f"{battery[link] * scale:.4g}. Raise sensors.{key}, or lower {setting}{' or the reserve' if reserve else ''}."
    )


def weak_spots(scenario: Scenario) -> list[str]:
    """What keeps any plan from covering everything in every period."""
    network, warnings = scenario.network, list(filter(None, [why_nothing_is_covered(scenario)]))
    if not network.reachable.all():
        warnings.append(
            f"Unreachable sensors, with no route to a sink: {_listed(scenario, ~network.reachable)}. "
            f"{_how_to_connect(scenario)}"
        )
    if not network.coverable.all():
        warnings.append(_uncoverable(scenario))
    cheapest = network.cheapest_period_mah(scenario.period_hours)
    if (too_weak := (scenario.battery_mah + EPS < cheapest) & np.isfinite(cheapest)).any():
        warnings.append(f"Sensors whose battery cannot pay for one period awake: {_listed(scenario, too_weak)}.")
    if not (inside := _in_field(scenario)).all():
        warnings.append(f"Sensors outside the field, which are used all the same: {_listed(scenario, ~inside)}.")
    return warnings


def _uncoverable(scenario: Scenario) -> str:
    network = scenario.network
    point = int(network.coverable.argmin())
    names = scenario.sensor_ids if isinstance(scenario.sensing_model, OwnPoint) else scenario.demand_ids
    example = repr(names[point][:40]) if names else "({:.1f}, {:.1f})".format(*scenario.demand_xy[point])
    lost = network.total_points - network.coverable_points
    warning = f"Uncoverable demand points: {lost:,} of {network.total_points:,}, such as {example}."
    if not network.reachable.any():
        return warning
    if (radius := _covering_radius(scenario, scenario.sensor_xy[network.reachable])) is None:
        return f"{warning} {_why_not_covered(scenario)}"
    return f"{warning} A sensing radius of {rounded_up(radius):g} m would cover all."


def _in_field(scenario: Scenario) -> BoolArray:
    shapely.prepare(scenario.field)
    return np.asarray(shapely.intersects_xy(scenario.field, *scenario.sensor_xy.T))


def _listed(scenario: Scenario, sensors: BoolArray) -> str:
    marked = np.flatnonzero(sensors)
    names = ", ".join(scenario.sensor_ids[index][:40] for index in marked[:8])
    return f"{len(marked):,} of {len(sensors):,} ({names}{', ...' if len(marked) > 8 else ''})"
