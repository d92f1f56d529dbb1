"""Guesses the keys that let a file of positions run at once, for `wsnsim init`."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from wsnsim.io.scenario.key_rules import alternatives_to, keys_that_overrule
from wsnsim.io.scenario.overrides import by_dotted_key
from wsnsim.io.scenario.placement import spacing_for
from wsnsim.io.scenario.starter import Guess
from wsnsim.io.scenario_file import load_scenario
from wsnsim.io.schema import SensorsSection
from wsnsim.model.geometry import middle
from wsnsim.model.profiles import MOTES, PROFILES
from wsnsim.model.reach import radius_to_connect_all, radius_to_cover_all, rounded_up
from wsnsim.model.scenario import Scenario

_PROFILE = "micaz"
_SPARE = 1.5
"""A guessed radius is so many times the least that works. With none to spare, some sensors could never rest."""
_LEAST_RADIUS_M = 1.0
_OUTDOOR_RANGE_M = 125
"""What the Tmote Sky's data sheet gives for its own antenna."""
_POINTS_PER_SENSOR = 10
_LEAST_POINTS = 1000
"""A guessed grid aims at the larger of these two sizes, which is fine enough and still quick to plan."""
_SAME_PLACE_M = 1e-6


class SiteGuesses(NamedTuple):
    keys: dict[str, object]
    """The guessed values and then the user's own, by dotted key."""
    guesses: dict[str, Guess]
    notices: tuple[str, ...]


def guess_site(positions: Path, given: Mapping[str, object]) -> SiteGuesses:
    """The keys of a scenario for a file of positions. `given` holds the user's own keys, which are not guessed."""
    own_keys = by_dotted_key(given)
    guesses = _wanted(_mote_guesses(own_keys), own_keys, alternatives_to)

    def keys_so_far() -> dict[str, object]:
        return {key: guess.value for key, guess in guesses.items()} | own_keys

    site = load_scenario(positions, keys_so_far())
    if site.has_node_positions:
        guesses |= _wanted(_spacing_guess(site), own_keys, keys_that_overrule)
        # The sensing radius must reach the points of the new grid.
        site_with_grid = load_scenario(positions, keys_so_far())
        guesses |= _wanted(_radius_guesses(site_with_grid), own_keys, keys_that_overrule)
        guesses |= _wanted(_sink_guess(site), own_keys, keys_that_overrule)
    site = load_scenario(positions, keys_so_far())
    notices = site.notices
    if "sensors.radio_radius" in guesses and site.radio.radius > _OUTDOOR_RANGE_M:
        notices += (
            f"the guessed radio radius of {site.radio.radius:,g} m is beyond the {_OUTDOOR_RANGE_M} m or so that such "
            "motes reach outdoors. This site may need relays, more sinks or another radio.",
        )
    return SiteGuesses(keys_so_far(), guesses, notices)


def _wanted(
    guesses: dict[str, Guess], own_keys: Mapping[str, object], rivals_of: Callable[[str], list[str]]
) -> dict[str, Guess]:
    """The guesses for which the user gave neither the key nor one of its rivals."""
    return {key: guess for key, guess in guesses.items() if own_keys.keys().isdisjoint([key, *rivals_of(key)])}


def _mote_guesses(own_keys: Mapping[str, object]) -> dict[str, Guess]:
    """A mote and the way that it is used, unless the user chose a profile that is no mote."""
    profile = PROFILES.get(str(own_keys.get("energy.profile", _PROFILE)))
    if profile is None or not profile.model.has_data_sheet:
        return {}
    guesses = {
        "energy.profile": Guess(_PROFILE, f"one of {', '.join(MOTES)}, on two AA cells"),
        "mac.check_interval_ms": Guess(125, "the radio sleeps, and samples the channel 8 times a second"),
        "traffic.interval_s": Guess(600, "a report every ten minutes"),
        "periods": Guess(26, "how many to plan; --objective lifetime finds the most"),
    }
    if own_keys.get("mac.check_interval_ms") != 0:  # A mote that listens always would not last one such period.
        guesses["period_hours"] = Guess(168, "the active sensors change once a week")
    return guesses


def _spacing_guess(site: Scenario) -> dict[str, Guess]:
    points = max(_LEAST_POINTS, _POINTS_PER_SENSOR * len(site.sensor_ids))
    return {"demand.spacing": Guess(spacing_for(site.field, points), "a grid that is fine enough, and quick")}


def _radius_guesses(site: Scenario) -> dict[str, Guess]:
    guesses = {"sensors.radio_radius": _with_spare(radius_to_connect_all(site), "connects every sensor")}
    default_radius = SensorsSection.model_fields["sensing_radius"].default
    file_gives_radii = (site.sensing_radius != default_radius).all()
    if not file_gives_radii:
        least = radius_to_cover_all(site, site.sensor_xy)
        if math.isfinite(least):
            guesses["sensors.sensing_radius"] = _with_spare(least, "reaches every point")
    return guesses


def _with_spare(least: float, purpose: str) -> Guess:
    """A radius that is well above the least one that serves the purpose."""
    radius = rounded_up(max(_SPARE * least, _LEAST_RADIUS_M))
    return Guess(radius, f"{rounded_up(least):g} m {purpose}, and more lets sensors take turns")


def _sink_guess(site: Scenario) -> dict[str, Guess]:
    """The default sink, if the site has it. Written out, it is easy to move."""
    if site.sink_ids == ("sink1",) and math.dist(site.sink_xy[0], middle(site.field)) < _SAME_PLACE_M:
        return {"sinks": Guess(site.projection.places(site.sink_xy), "the middle of the field")}
    return {}
