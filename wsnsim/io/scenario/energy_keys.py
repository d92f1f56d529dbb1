"""Turns the keys of [energy], [mac] and [traffic] into an energy model, and such a model back into keys."""

import math
from collections.abc import Iterator
from dataclasses import fields, replace

from wsnsim.errors import InputError
from wsnsim.io.schema import DATA_SHEET_KEYS, FIRST_ORDER_KEYS, MacSection, Settings
from wsnsim.model.arrays import EPS
from wsnsim.model.energy import CURRENTS, Energy
from wsnsim.model.first_order import BATTERY_J, FirstOrderEnergy
from wsnsim.model.limits import MAX_PACKETS_PER_PERIOD
from wsnsim.model.mote_energy import MoteEnergy
from wsnsim.model.profiles import MOTE_BATTERY_MAH, MOTES, PAPER_BATTERY_MAH
from wsnsim.model.scenario import Scenario

LISTENS_ALWAYS = (
    "an active mote's radio listens always, which empties its battery in days. "
    "For low-power listening under a plan, set mac.check_interval_ms, for example to 125. "
    "A protocol switches its radio itself: set that key to 0, which also removes this note."
)
_MOTE_FIELDS = ("radio_receive_ma", "processor_ma", "sensing_ma", "sleep_ma")


def default_battery(settings: Settings, energy: Energy) -> float:
    """In mAh, for the sensors that the positions file gives none."""
    if settings.sensors.battery_mah is not None:
        return settings.sensors.battery_mah
    if settings.sensors.battery_j is not None:
        return settings.sensors.battery_j / energy.joules_per_mah
    if settings.energy.profile == "first-order":
        return BATTERY_J / energy.joules_per_mah
    return MOTE_BATTERY_MAH if settings.energy.profile in MOTES else PAPER_BATTERY_MAH


def packets_per_period(settings: Settings) -> int:
    """Rounded up, where `traffic.interval_s` does not divide a period."""
    return max(1, math.ceil(_mean_packets(settings) - EPS))


def _mean_packets(settings: Settings) -> float:
    """For a source, in a period. The first-order radio counts in rounds of one packet."""
    if settings.traffic.interval_s:
        return settings.period_hours * 3600 / settings.traffic.interval_s
    in_rounds = settings.energy.profile == "first-order" and not settings.traffic.given("packets_per_period")
    return 1 if in_rounds else settings.traffic.packets_per_period


def build_energy(settings: Settings, where: str, *, in_joules: bool = False) -> Energy:
    """`in_joules` says that something other than the keys, such as a column of batteries, was in joules."""
    packets, hours = _mean_packets(settings), settings.period_hours
    if packets > MAX_PACKETS_PER_PERIOD:
        raise InputError(
            f"{where}: traffic.interval_s = {settings.traffic.interval_s:g} makes {packets:,.0f} packets in a period, "
            f"past the limit of {MAX_PACKETS_PER_PERIOD:,}. Use a longer interval, or a smaller period_hours."
        )
    keys = settings.energy.model_dump(exclude={"profile", *DATA_SHEET_KEYS}, exclude_none=True)
    if settings.energy.profile == "first-order":
        return FirstOrderEnergy(packets_per_hour=packets / hours, **keys)
    profile = _mote(settings).with_traffic(packets, hours) if settings.energy.profile in MOTES else Energy()
    in_joules = in_joules or bool(settings.sensors.given("battery_j") or settings.energy.given("volts"))
    energy = replace(profile, in_joules=in_joules, **keys)
    if energy.transmit_duty > 1:
        raise InputError(f"{where}: {_too_much_traffic(settings, energy.transmit_duty)}")
    if _format_1_suffices(settings):
        return Energy(**{entry.name: getattr(energy, entry.name) for entry in fields(Energy)})
    return energy


def _mote(settings: Settings) -> MoteEnergy:
    sheet = MOTES[settings.energy.profile]
    figures = {key: getattr(sheet, key) for key in _MOTE_FIELDS if hasattr(sheet, key)}
    figures |= settings.energy.model_dump(include=set(_MOTE_FIELDS), exclude_none=True)
    return MoteEnergy(profile=settings.energy.profile, **figures, **settings.mac.model_dump())


def _format_1_suffices(settings: Settings) -> bool:
    """Such a MICAz is stored as its currents alone, so its snapshots and digests stay those of older releases."""
    needs_more = settings.mac.check_interval_ms or settings.traffic.interval_s
    return settings.energy.profile == "micaz" and not needs_more and not settings.energy.given(*DATA_SHEET_KEYS)


def _too_much_traffic(settings: Settings, duty: float) -> str:
    check_ms, packets = settings.mac.check_interval_ms, settings.traffic.packets_per_period
    radio = f"with mac.check_interval_ms = {check_ms:g}" if check_ms else "at the radio's 250 kbit/s"
    if interval := settings.traffic.interval_s:
        return (
            f"traffic.interval_s = {interval:g} is shorter than the {interval * duty:.3g} s that a report takes "
            f"{radio}. Use a longer interval."
        )
    return (
        f"traffic.packets_per_period = {packets:,} does not fit in {settings.period_hours:g} h {radio}. "
        f"Use at most {int(packets / duty):,}, or a larger period_hours."
    )


def listening_notices(settings: Settings) -> Iterator[str]:
    """One who has set the current awake, or has chosen to listen always, needs no advice."""
    chosen = settings.energy.given("maintenance_ma") or settings.mac.given("check_interval_ms")
    if settings.energy.profile in MOTES and not chosen:
        yield LISTENS_ALWAYS


def stored_keys(scenario: Scenario) -> dict[str, dict[str, object]]:
    """The sections that give this scenario's energy model and traffic."""
    energy, interval = scenario.energy, scenario.report_interval_s
    keys = ["aggregation", "volts"] if energy.in_joules else ["aggregation"]
    sections: dict[str, dict[str, object]] = {
        "traffic": {"interval_s": interval} if interval else {"packets_per_period": scenario.packets_per_period},
        "energy": {},
    }
    if isinstance(energy, FirstOrderEnergy):
        keys += ["activation_mah", "maintenance_ma", "sleep_ma", *FIRST_ORDER_KEYS]
        sections["energy"]["profile"] = "first-order"
    elif isinstance(energy, MoteEnergy):
        # A current that the user did not set follows the other keys when they change.
        derived = energy.with_traffic(scenario.mean_packets_per_period, scenario.period_hours)
        keys += ["profile", *_MOTE_FIELDS, *(key for key in CURRENTS if getattr(energy, key) != getattr(derived, key))]
        sections["mac"] = {key: getattr(energy, key) for key in MacSection.model_fields}
    else:
        keys += CURRENTS
    sections["energy"] |= {key: getattr(energy, key) for key in keys}
    return sections
