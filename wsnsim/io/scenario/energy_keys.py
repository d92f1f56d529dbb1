"""Turns the keys of [energy], [mac] and [traffic] into an energy model."""

import math
from dataclasses import fields
from typing import Any

from wsnsim.errors import InputError
from wsnsim.io.scenario.key_rules import DATA_SHEET_KEYS, keys_in_use
from wsnsim.io.schema import ScenarioKeys
from wsnsim.model.arrays import EPS
from wsnsim.model.energy import Energy
from wsnsim.model.limits import MAX_PACKETS_PER_PERIOD
from wsnsim.model.profiles import PROFILES

LISTENS_ALWAYS = (
    "an active mote's radio listens always, which empties its battery in days. "
    "For low-power listening under a plan, set mac.check_interval_ms, for example to 125. "
    "A protocol switches its radio itself: set that key to 0, which also removes this note."
)


def default_battery_mah(keys: ScenarioKeys, energy: Energy) -> float:
    """The battery of each sensor that the positions file gives none."""
    if keys.sensors.battery_mah is not None:
        return keys.sensors.battery_mah
    if keys.sensors.battery_j is not None:
        return keys.sensors.battery_j / energy.joules_per_mah
    profile = PROFILES[keys.energy.profile]
    return profile.battery / energy.joules_per_mah if profile.model.in_joules else profile.battery


def packets_per_period(keys: ScenarioKeys) -> int:
    """The reports of a source in a period, rounded up where `traffic.interval_s` does not divide a period."""
    return max(1, math.ceil(_mean_packets(keys) - EPS))


def _mean_packets(keys: ScenarioKeys) -> float:
    """The reports of a source in a period, not rounded."""
    traffic = keys.traffic
    if traffic.interval_s:
        return keys.period_hours * 3600 / traffic.interval_s
    if traffic.given("packets_per_period"):
        return traffic.packets_per_period
    return PROFILES[keys.energy.profile].packets_per_period or traffic.packets_per_period


def build_energy(keys: ScenarioKeys, where: str, *, in_joules: bool = False) -> Energy:
    """The energy model of the keys' profile, at their traffic.

    `in_joules` says that something other than the keys, such as a column of batteries, was in joules.
    """
    packets = _mean_packets(keys)
    if packets > MAX_PACKETS_PER_PERIOD:
        raise InputError(
            f"{where}: traffic.interval_s = {keys.traffic.interval_s:g} makes {packets:,.0f} packets in a period, "
            f"past the limit of {MAX_PACKETS_PER_PERIOD:,}. Use a longer interval, or a smaller period_hours."
        )
    values = _field_values(keys)
    if in_joules or keys.sensors.given("battery_j") or keys.energy.given("volts"):
        values["in_joules"] = True
    energy = PROFILES[keys.energy.profile].model.from_keys(values, packets, keys.period_hours)
    if energy.transmit_duty > 1:
        raise InputError(f"{where}: {_too_much_traffic(keys, energy.transmit_duty)}")
    if _currents_suffice(keys):
        return Energy(**{entry.name: getattr(energy, entry.name) for entry in fields(Energy)})
    return energy


def _field_values(keys: ScenarioKeys) -> dict[str, Any]:
    """Values for the fields of the profile's model: from the keys of the same names, or else from the profile."""
    profile = PROFILES[keys.energy.profile]
    names = {entry.name for entry in fields(profile.model)}
    values: dict[str, Any] = dict(profile.figures)
    for section in (keys.energy, keys.mac):
        values |= section.model_dump(include=names, exclude_none=True)
    return values


def _currents_suffice(keys: ScenarioKeys) -> bool:
    """Whether this is a mote that format 1 can hold. As its currents alone, it keeps the digests of older releases."""
    newer_keys = ("mac.check_interval_ms", "traffic.interval_s", *DATA_SHEET_KEYS)
    return PROFILES[keys.energy.profile].in_format_1 and keys_in_use(keys).isdisjoint(newer_keys)


def _too_much_traffic(keys: ScenarioKeys, duty: float) -> str:
    """The message for a radio that would be sending for the share `duty` of the time, which is above 1."""
    check_ms = keys.mac.check_interval_ms
    radio = f"with mac.check_interval_ms = {check_ms:g}" if check_ms else "at the radio's 250 kbit/s"
    if interval := keys.traffic.interval_s:
        return (
            f"traffic.interval_s = {interval:g} is shorter than the {interval * duty:.3g} s that a report takes "
            f"{radio}. Use a longer interval."
        )
    packets = keys.traffic.packets_per_period
    return (
        f"traffic.packets_per_period = {packets:,} does not fit in {keys.period_hours:g} h {radio}. "
        f"Use at most {int(packets / duty):,}, or a larger period_hours."
    )


def listening_notices(keys: ScenarioKeys) -> list[str]:
    """A notice if a mote listens always, unless the user chose that or set the current while awake."""
    was_chosen = keys.energy.given("maintenance_ma") or keys.mac.given("check_interval_ms")
    is_mote = PROFILES[keys.energy.profile].model.has_data_sheet
    return [LISTENS_ALWAYS] if is_mote and not was_chosen else []
