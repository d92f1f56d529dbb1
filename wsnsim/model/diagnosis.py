"""Puts a scenario's weak spots into words. Advice that depends on a model comes from that model."""

import numpy as np
import shapely

from wsnsim.model.arrays import EPS, BoolArray, FloatArray
from wsnsim.model.reach import radius_for_first_link, radius_to_connect_all, radius_to_cover_all, rounded_up
from wsnsim.model.scenario import Scenario
from wsnsim.text import LONGEST_ID

_QUICK_SENSORS = 20_000
"""Up to so many sensors, finding the radio radius that fits adds little to the time of loading."""
_QUICK_POINTS = 1_000_000
"""The same holds for the sensing radius, up to so many demand points."""
_MOST_IDS = 8
"""How many ids a message lists."""
_NONE_REACHES = "no sensor reaches a sink"
_NONE_IN_FIELD = "No sensor is inside the field. Check that both have the same origin and units."


def misfit_notices(scenario: Scenario, *, radius_was_chosen: bool) -> list[str]:
    """Notices on the settings that do not suit the site. They are found without building the network.

    `radius_was_chosen` is false if the radio radius is only a default.
    """
    notices = []
    if notice := _radio_radius_notice(scenario, radius_was_chosen=radius_was_chosen):
        notices.append(notice)
    if not _in_field(scenario).any():
        notices.append(_NONE_IN_FIELD)
    return notices


def weak_spots(scenario: Scenario) -> list[str]:
    """Warnings on what keeps any plan from covering everything in every period. Each cause gets one."""
    network = scenario.network
    in_field = _in_field(scenario)
    warnings = []
    if not in_field.any():
        warnings.append(_NONE_IN_FIELD)
    elif not in_field.all():
        warnings.append(f"Sensors outside the field, which are used all the same: {_listed(scenario, ~in_field)}.")
    no_lifetime = why_nothing_is_covered(scenario)
    if no_lifetime:
        warnings.append(no_lifetime)
    if not network.reachable.any():
        return warnings

    coverable_if_connected = network.coverable
    if not network.reachable.all():
        coverable_if_connected = network.covered_by(np.ones(network.sensor_count, dtype=bool))
        warnings.append(_unreachable_warning(scenario, coverable_if_connected & ~network.coverable))
    if not network.coverable.any():
        return warnings
    if not coverable_if_connected.all():
        warnings.append(_uncoverable_warning(scenario, ~coverable_if_connected))
    cheapest_mah = network.cheapest_period_mah(scenario.period_hours)
    too_weak = (scenario.battery_mah + EPS < cheapest_mah) & np.isfinite(cheapest_mah)
    if too_weak.any() and not no_lifetime:
        warnings.append(f"Sensors whose battery cannot pay for one period awake: {_listed(scenario, too_weak)}.")
    return warnings


def is_noted_as_cut_off(scenario: Scenario) -> bool:
    """Whether loading the scenario has already said that no sensor reaches a sink."""
    was_noted = any(map(says_cut_off, scenario.notices))
    return was_noted and not scenario.network.reachable.any()


def says_cut_off(notice: str) -> bool:
    return notice.startswith(_NONE_REACHES)


def why_nothing_is_covered(scenario: Scenario, reserve: float = 0.0) -> str | None:
    """The cause and its remedy, if no plan can cover a single point for a single period."""
    cause: str | None
    if not scenario.network.reachable.any():
        cause = _why_none_reaches_a_sink(scenario)
    elif not scenario.network.coverable.any():
        cause = _why_no_point_is_coverable(scenario)
    else:
        cause = _why_no_period_is_paid(scenario, reserve)
    return f"Nothing can be covered, so the lifetime is 0: {cause}" if cause else None


def _why_none_reaches_a_sink(scenario: Scenario) -> str:
    if not scenario.link_model.radius_decides:
        return f"{_NONE_REACHES}. {_how_to_connect(scenario)}"
    radius = scenario.radio.radius
    return f"{_NONE_REACHES} with a radio radius of {radius:g} m. The option {_fitting_radii(scenario)}."


def _why_no_point_is_coverable(scenario: Scenario) -> str:
    radius = _covering_radius(scenario, scenario.sensor_xy[scenario.network.reachable])
    if radius is None:
        return f"none of the demand points is coverable. {scenario.sensing_model.why_not_covered(scenario)}"
    if scenario.point_degree.max() > 1:
        fault = "too few sensors with a route to a sink sense each demand point"
    else:
        fault = "no sensor with a route to a sink senses a demand point"
    return f"{fault}. The option --sensing-radius {rounded_up(radius):g} covers every point."


def _why_no_period_is_paid(scenario: Scenario, reserve: float) -> str | None:
    """The cause and its remedy, if the sensors that can pay for one period cover no point."""
    network = scenario.network
    # Per link: what its sender may use, and what a period over it costs when nothing is relayed.
    usable_mah = scenario.battery_mah[network.link_sensor] * (1 - reserve)
    cost_mah = network.costs.wake_mah + network.costs.active_ma(slice(None)) * scenario.period_hours
    is_paid = cost_mah <= usable_mah + EPS
    if is_paid.all():
        return None
    routed = network.reachable_over(is_paid)
    if network.covered_by(routed).any():
        return None

    # The example is the cheapest link that would give one more sensor a route.
    node_is_routed = np.concatenate([routed, np.ones(len(scenario.sink_ids), dtype=bool)])
    would_help = np.flatnonzero(~routed[network.link_sensor] & node_is_routed[network.link_node])
    link = would_help[np.argmin(cost_mah[would_help])]
    sensor_id = scenario.sensor_ids[network.link_sensor[link]][:LONGEST_ID]

    energy = scenario.energy
    per_mah = energy.joules_per_mah if energy.in_joules else 1
    unit = "J" if energy.in_joules else "mAh"
    to_raise = "sensors.battery_j" if energy.in_joules else "sensors.battery_mah"
    to_lower = f"{energy.period_cost_key} or the reserve" if reserve else energy.period_cost_key
    return (
        "the sensors that are needed cannot pay for one period. For example, "
        f"{sensor_id!r} needs {cost_mah[link] * per_mah:.4g} {unit} and may use {usable_mah[link] * per_mah:.4g}. "
        f"Raise {to_raise}, or lower {to_lower}."
    )


def _radio_radius_notice(scenario: Scenario, *, radius_was_chosen: bool) -> str | None:
    """A notice if no sensor reaches a sink, or if a radius that is only a default leaves some cut off."""
    links = scenario.link_model
    if not links.has_radius:
        return None
    radius = scenario.radio.radius
    first_link_metres = radius_for_first_link(scenario)
    if first_link_metres > radius + EPS:
        advice = _how_to_make_a_first_link(scenario, rounded_up(first_link_metres))
        return f"{_NONE_REACHES} with a radio radius of {radius:g} m. {advice}"
    if radius_was_chosen or not links.radius_decides or len(scenario.sensor_ids) > _QUICK_SENSORS:
        return None
    if radius_to_connect_all(scenario) > radius + EPS:
        return f"the default radio radius of {radius:g} m leaves sensors cut off; {_fitting_radii(scenario)}."
    return None


def _how_to_make_a_first_link(scenario: Scenario, metres: float) -> str:
    """Advice for a site whose nearest sensor is so many metres from a sink, which is out of its range."""
    links = scenario.link_model
    if not links.radius_decides:
        return f"The nearest is {metres:g} m from one, and {links.obstacles} may shorten links further."
    if len(scenario.sensor_ids) <= _QUICK_SENSORS:
        for_the_rest = _fitting_radii(scenario)
    else:
        for_the_rest = "`wsnsim inspect` gives the radius that connects all"
    return f"With --radio-radius {metres:g} (sensors.radio_radius) the first does; {for_the_rest}."


def _how_to_connect(scenario: Scenario) -> str:
    if scenario.link_model.radius_decides:
        return f"A radio radius of {rounded_up(radius_to_connect_all(scenario)):g} m would connect all."
    return scenario.link_model.how_to_connect(scenario)


def _fitting_radii(scenario: Scenario) -> str:
    """The option that connects all sensors, and the one that then covers all points if that is needed too."""
    advice = f"--radio-radius {rounded_up(radius_to_connect_all(scenario)):g} connects all"
    if len(scenario.demand_xy) <= _QUICK_POINTS:
        sensing_radius = _covering_radius(scenario, scenario.sensor_xy)
        if sensing_radius is not None and sensing_radius > scenario.sensing_radius.max() + EPS:
            advice += f", and --sensing-radius {rounded_up(sensing_radius):g} then covers every point"
    return advice


def _covering_radius(scenario: Scenario, sensor_xy: FloatArray) -> float | None:
    """The least sensing radius at which these sensors cover every point, or None if no radius is sure to."""
    if not scenario.sensing_model.radius_decides or len(sensor_xy) < scenario.point_degree.max():
        return None
    return radius_to_cover_all(scenario, sensor_xy)


def _unreachable_warning(scenario: Scenario, lost_points: BoolArray) -> str:
    """The sensors with no route, and how many points would be coverable if they had one."""
    network = scenario.network
    warning = f"Unreachable sensors, with no route to a sink: {_listed(scenario, ~network.reachable)}."
    if lost_points.any():
        lost = int(network.point_weight @ lost_points)
        warning += f" This alone makes {lost:,} of {network.total_points:,} demand points uncoverable."
    return f"{warning} {_how_to_connect(scenario)}"


def _uncoverable_warning(scenario: Scenario, points: BoolArray) -> str:
    """The points that too few sensors sense, whether those have a route or not."""
    network = scenario.network
    lost = int(network.point_weight @ points)
    example = _point_name(scenario, int(points.argmax()))
    warning = f"Uncoverable demand points: {lost:,} of {network.total_points:,}, such as {example}."
    radius = _covering_radius(scenario, scenario.sensor_xy[network.reachable])
    if radius is None:
        return f"{warning} {scenario.sensing_model.why_not_covered(scenario)}"
    return f"{warning} A sensing radius of {rounded_up(radius):g} m would cover all."


def _point_name(scenario: Scenario, point: int) -> str:
    if names := scenario.sensing_model.point_names(scenario):
        return repr(names[point][:LONGEST_ID])
    x, y = scenario.demand_xy[point]
    return f"({x:.1f}, {y:.1f})"


def _in_field(scenario: Scenario) -> BoolArray:
    """Which sensors are inside the field, or on its edge."""
    shapely.prepare(scenario.field)
    return np.asarray(shapely.intersects_xy(scenario.field, *scenario.sensor_xy.T))


def _listed(scenario: Scenario, sensors: BoolArray) -> str:
    """How many sensors are marked, with the first few ids, as in "2 of 60 (a, b)"."""
    marked = np.flatnonzero(sensors)
    ids = [scenario.sensor_ids[sensor][:LONGEST_ID] for sensor in marked[:_MOST_IDS]]
    if len(marked) > _MOST_IDS:
        ids.append("...")
    return f"{len(marked):,} of {len(sensors):,} ({', '.join(ids)})"
