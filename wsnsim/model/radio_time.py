"""What a radio needs time for, and the words for when it would need more than there is.

The steady currents know no limit to a radio's time. `overload.py` looks for that fault in a scenario, and
`simulation/airtime.py` in the routes of a run.
"""

import math
from dataclasses import dataclass

from wsnsim.model.arrays import EPS
from wsnsim.model.energy import PerLink
from wsnsim.model.mote import COPY_GAP_S, FRAME_S, MEETING_S, duty_cycled
from wsnsim.model.scenario import Scenario

ALL_THE_TIME = 1 + EPS
"""The largest share of the time for which a radio can be busy."""
_MOSTLY_CHECKS = 0.5
"""Where the checks take more of the time than this, a shorter interval between them would only make things worse."""


@dataclass(frozen=True)
class RadioTime:
    """The shares of the time that a radio spends on each task. A stream is the data that one sensor makes."""

    sending: float
    """For one stream, if no frame is sent twice."""
    receiving: float
    """Likewise."""
    checking: float = 0.0
    """For the checks of low-power listening."""

    def busy_share(self, sent: PerLink, received: PerLink) -> PerLink:
        """checking + sending × sent + receiving × received. A stream counts once for each transmission of a frame."""
        return self.checking + self.sending * sent + self.receiving * received

    def surely_suffices(self, streams: int, transmissions: float) -> bool:
        """Whether one radio could receive and send so many streams, with so many transmissions for each frame."""
        traffic = streams * transmissions
        return self.busy_share(traffic, traffic) <= ALL_THE_TIME


def radio_time(scenario: Scenario, *, frames_are_sent: bool = False) -> RadioTime | None:
    """The radio's tasks at the scenario's traffic. None for an abstract profile, whose currents stand for no time.

    Where `frames_are_sent`, as in the packet engine, they take their time under any profile.
    """
    energy = scenario.energy
    per_second = scenario.mean_packets_per_period / (scenario.period_hours * 3600)
    if mote := duty_cycled(energy):
        checking = mote.check_duration_ms / mote.check_interval_ms
        return RadioTime(mote.transmit_duty, MEETING_S * per_second, checking)
    on_air = FRAME_S * per_second
    if energy.has_data_sheet:  # The user may have set a larger duty, for longer frames.
        return RadioTime(max(on_air, energy.transmit_duty), on_air)
    # A MICAz that listens always may be held as its currents alone. Its duty still shows that it is a real radio.
    is_real = math.isclose(energy.transmit_duty, on_air)
    return RadioTime(on_air, on_air) if is_real or frames_are_sent else None


def how_to_free_time(scenario: Scenario, time: RadioTime) -> str:
    """A sentence with the keys that give the radios less to do."""
    fewer_reports = "Raise traffic.interval_s" if scenario.report_interval_s else "Lower traffic.packets_per_period"
    if time.checking > _MOSTLY_CHECKS:
        return "Lower mac.check_duration_ms, or raise mac.check_interval_ms."
    if time.checking:
        return f"{fewer_reports}, lower mac.check_interval_ms, or add sinks."
    if time.sending > time.receiving * ALL_THE_TIME:  # Only a duty that the user set makes sending take longer.
        return "Lower energy.transmit_duty, or add sinks."
    return f"{fewer_reports}, or add sinks."


def deaf_check_notice(scenario: Scenario) -> str | None:
    """A sentence, if a check of low-power listening can fall wholly between two copies of a frame."""
    mote = duty_cycled(scenario.energy)
    gap_ms = COPY_GAP_S * 1000
    if mote is None or mote.check_duration_ms >= gap_ms - EPS:
        return None
    return (
        f"mac.check_duration_ms = {mote.check_duration_ms:g} is too short to hear a frame: such a check can fall in "
        f"the gap of {gap_ms:g} ms between two copies. The results assume that it never does, so they understate the "
        f"charge. Set it to at least {gap_ms:g}."
    )
