"""When a protocol's workers report: at the scenario's rate, for as long as they have a route.

As under a plan, time is divided into rounds, and a worker has a turn in each. One that starts within a round has its
turn in the rest of it. Turns alone would favour some ways of stopping and starting, so each worker also has a credit:
the rounds for which it has worked, less its reports. It passes a turn that it cannot earn by the round's end, and it
reports out of turn once a whole report is overdue. So its reports differ from its rounds of work by less than 2.

Times here are in rounds since the run began.
"""

import random
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import partial

from simpy import Environment, Event, Timeout

from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.routes import Routes
from wsnsim.simulation.packet.forwarding import Forwarding, parts_of_rounds
from wsnsim.simulation.packet.log import Round
from wsnsim.simulation.protocol.sensor import ProtocolSensor


@dataclass(slots=True)
class _Shift:
    """The time within one round for which a worker has had a route without a break."""

    start: float
    phase: float
    """Uniform from 0 to 1. It places the turn."""
    has_had_turn: bool = False
    turn: float | None = None
    timer: Event | None = None
    """For the turn, or for an overdue report before it. Any older timer is void."""


class Reporting:
    """Has the forwarding make the packets of the sensors that work and have a route."""

    def __init__(
        self,
        scenario: Scenario,
        env: Environment,
        forwarding: Forwarding,
        routes: Routes,
        sensors: Sequence[ProtocolSensor],
        streams: Sequence[random.Random],
    ) -> None:
        """`streams` has each sensor's own random numbers."""
        self._env = env
        self._forwarding = forwarding
        self._routes = routes
        self._sensors = sensors
        self._streams = streams
        self._rounds_per_period = scenario.mean_packets_per_period
        self._round_hours = scenario.period_hours / self._rounds_per_period
        self._credit = [-streams[sensor.number].random() for sensor in sensors]
        """As of the start of each one's shift. A random debt to begin with rounds its reports up or down fairly."""
        self._shifts: dict[int, _Shift] = {}
        self._stopped: set[int] = set()
        """The sensors that have ended a shift in this round."""
        self._round: Round | None = None
        self._round_end = 0.0
        self._round_outlasts_period = False

    def open_period(self, period: int) -> None:
        self._forwarding.log.open_period()
        self._env.process(self._run_rounds(period))

    def close_period(self) -> None:
        """Make the period's figures final, so that they do not depend on whether the run goes on."""
        if not self._round_outlasts_period:
            self._end_round()
        self._forwarding.log.close_period(self._shifts)

    def follow_routes(self) -> None:
        """Start and end shifts, now that the routes have changed."""
        now = self._now()
        routed = self._routes.parent
        for sensor in self._shifts.keys() - routed.keys():
            self._credit[sensor] += now - self._shifts.pop(sensor).start
            self._stopped.add(sensor)
        for sensor in routed.keys() - self._shifts.keys():
            self._shifts[sensor] = _Shift(now, self._streams[sensor].random())
        if self._round is not None:
            self._place_turns()

    def _now(self) -> float:
        return self._env.now / self._round_hours

    def _run_rounds(self, period: int) -> Generator[Event, None, None]:
        log = self._forwarding.log
        for index, (number, begin, end) in enumerate(parts_of_rounds(period, self._rounds_per_period)):
            if index:
                yield self._timeout(number)
            self._round_outlasts_period = end < 1
            if begin:
                log.open_round(end - begin, self._round)
            else:
                self._end_round()
                self._round = log.open_round(end)
                self._start_shifts(number)

    def _end_round(self) -> None:
        if self._round is None:
            return
        self._forwarding.log.release(self._round)
        self._round = None
        # A relay that has only just stopped may be back in the next round, and can then send what it holds.
        self._forwarding.drop_stranded(spared=[sensor for sensor in self._stopped if self._sensors[sensor].alive])
        self._stopped.clear()

    def _start_shifts(self, round_start: int) -> None:
        """Give every worker a shift in the round that starts."""
        self._round_end = round_start + 1
        for sensor, shift in self._shifts.items():
            self._credit[sensor] += round_start - shift.start
            self._shifts[sensor] = _Shift(round_start, self._streams[sensor].random())
        self._place_turns()

    def _place_turns(self) -> None:
        """Give each worker its turn, between the start of its shift and the round's end. New routes may move it."""
        phases = {sensor: shift.phase for sensor, shift in self._shifts.items()}
        now = self._now()
        for sensor, share in self._forwarding.turns(phases).items():
            shift = self._shifts[sensor]
            turn = shift.start + share * (self._round_end - shift.start)
            is_moved = turn != shift.turn and turn > now and not shift.has_had_turn
            if shift.turn is None or is_moved:
                shift.turn = turn
                self._set_timer(sensor, shift, turn)

    def _set_timer(self, sensor: int, shift: _Shift, turn: float) -> None:
        overdue = shift.start + 1 - self._credit[sensor]
        shift.timer = self._timeout(min(turn, overdue))
        shift.timer.callbacks.append(partial(self._ring, sensor, is_turn=turn <= overdue))

    def _timeout(self, until: float) -> Event:
        return Timeout(self._env, max(0.0, until * self._round_hours - self._env.now))

    def _ring(self, sensor: int, timer: Event, *, is_turn: bool) -> None:
        shift = self._shifts.get(sensor)
        if shift is None or timer is not shift.timer or not self._sensors[sensor].sensing:
            return
        assert self._round is not None
        assert shift.turn is not None
        credit_at_round_end = self._credit[sensor] + self._round_end - shift.start
        if credit_at_round_end > 0:
            self._credit[sensor] -= 1
            self._forwarding.report(sensor, self._round)
        else:
            self._forwarding.pass_turn(sensor)
        if is_turn:
            shift.has_had_turn = True
        else:
            self._set_timer(sensor, shift, shift.turn)
