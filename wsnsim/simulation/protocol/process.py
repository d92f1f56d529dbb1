"""Runs one sensor's generator: resumes it when what it waits for has come, and blames it for what goes wrong."""

import math
import reprlib
from collections import deque
from collections.abc import Callable, Generator
from functools import partial
from typing import Any, Literal, NamedTuple

from simpy import Environment, Event, Timeout

from wsnsim.errors import PlannerError
from wsnsim.planning.plugins.plugin import describe_failure, place_of
from wsnsim.simulation.packet.mac import Frame, Mac
from wsnsim.simulation.protocol import watchdog
from wsnsim.simulation.protocol.messages import Message
from wsnsim.simulation.protocol.sensor import ProtocolSensor

INBOX_LENGTH = 64
"""Frames that arrive at a full inbox are lost. A protocol that never reads it must not fill the memory."""
STEP_WINDOW_HOURS = 0.01 / 3600
MOST_STEPS = 10_000
"""So many steps of one sensor within 10 ms are a loop. No real processor would manage them."""
_DRAIN_HOURS = 0.001 / 3600
"""How often a sensor that wants to sleep looks whether its last frames have left."""


class Pause(NamedTuple):
    """What a protocol yields."""

    kind: Literal["sleep", "listen", "wait"]
    hours: float


Script = Generator[Pause, Message | None, object]
"""A protocol as it runs on one sensor."""


class _Spinning(BaseException):
    """Raised inside a protocol that takes steps without end. It is no Exception, so the protocol lets it pass."""


class ProtocolProcess:
    """One sensor's protocol, with its inbox and its timers.

    It is no SimPy process. Events resume the generator by callbacks, so a message needs no event of its own.
    """

    def __init__(
        self, name: str, sensor_id: str, env: Environment, sensor: ProtocolSensor, mac: Mac[Any], dog: watchdog.Watchdog
    ) -> None:
        self.sensor_id = sensor_id
        self.env = env
        self.sensor = sensor
        self.unyielded: Pause | None = None
        """A pause that the protocol has asked for and not yet yielded."""
        self._name = name
        self._mac = mac
        self._dog = dog
        self._generator: Script | None = None
        self._inbox: deque[Message] = deque()
        self._listening = False
        self._alarm: Event | None = None
        """Ends the pause under way. Any older alarm is void."""
        self._sleeps = 0
        """How often it has gone to sleep. A timer is void if the sensor has slept since it was set."""
        self._steps = 0
        self._window_end = 0.0

    def start(self, make: Callable[[], Script]) -> None:
        """Begin at time 0. `make` is called in the first turn, so that its errors are blamed on the protocol too."""

        def run() -> Script:
            generator = make()
            if not isinstance(generator, Generator):
                raise TypeError("it has no `yield`. Write it as a generator that yields node.sleep() or node.listen().")
            return (yield from generator)

        self._generator = run()
        self._set_alarm(0.0)

    def deliver(self, message: Message) -> None:
        if self._listening:
            self._resume(message)
        elif len(self._inbox) < INBOX_LENGTH:
            self._inbox.append(message)

    def transmit(self, frame: Frame[Message]) -> None:
        self.count_step()
        self.sensor.set_awake(True)
        self._mac.send(frame)

    def set_timer(self, hours: float, message: Message) -> None:
        self.count_step()
        if hours < math.inf:
            Timeout(self.env, hours).callbacks.append(partial(self._ring, self._sleeps, message))

    def count_step(self) -> None:
        """Count one action of the protocol, and stop it if it takes too many while hardly any time passes."""
        self._steps += 1
        if self._steps > MOST_STEPS:
            if self.env.now < self._window_end:
                raise _Spinning
            self._steps = 0
            self._window_end = self.env.now + STEP_WINDOW_HOURS

    def _ring(self, sleeps: int, message: Message, _: Event) -> None:
        """Hand over a timer's message, unless the sensor has slept since. Even a full inbox takes it."""
        if sleeps != self._sleeps:
            return
        if self._listening:
            self._resume(message)
        else:
            self._inbox.append(message)

    def _resume(self, answer: Message | None) -> None:
        """Run the protocol until it has to wait. It need not wait to listen while the inbox holds a message."""
        self._listening = False
        self._alarm = None
        while self.sensor.alive:
            pause = self._take_turn(answer)
            if pause is None:
                return
            if pause.kind == "listen":
                if not self.sensor.awake:
                    self.sensor.set_awake(True)
                if self._inbox:
                    answer = self._inbox.popleft()
                    continue
                self._listening = True
            if pause.hours < math.inf:
                self._set_alarm(pause.hours)
            if pause.kind == "sleep":
                self._sleeps += 1
                self.sensor.set_sensing(False)
                self._switch_off(self._alarm)
            return

    def _take_turn(self, answer: Message | None) -> Pause | None:
        """Run the protocol to its next `yield`. Returns what it waits for, or None if it has ended."""
        assert self._generator is not None
        self._dog.turns += 1
        try:
            self.count_step()
            pause = self._generator.send(answer)
        except StopIteration:
            pause = None
        except _Spinning:
            raise self._fault("loops without time passing. Let each pass of its loop yield a longer pause.") from None
        except watchdog.Stuck as error:
            ran = f"it ran for {watchdog.PATIENCE_SECONDS:g} s without yielding, and was stopped{place_of(error)}"
            raise self._fault(f"loops without time passing: {ran}. Let each pass of its loop yield a pause.") from None
        except (Exception, SystemExit) as error:
            raise self._fault(describe_failure(error)) from error
        else:
            if type(pause) is not Pause:
                raise self._fault(self._not_a_pause(pause))
        finally:
            self._dog.turns += 1
        if pause is None and self.unyielded is not None:
            raise self._fault(f"ended without yielding its node.{self.unyielded.kind}(). Put `yield` before it.")
        self.unyielded = None
        return pause

    def _not_a_pause(self, yielded: object) -> str:
        """Say what is wrong with a yield that gave something else."""
        if self.unyielded is not None and yielded is self.unyielded.kind:  # `yield from` gives a tuple's first item.
            return f"has `yield from node.{yielded}()`. Write `yield` without `from`."
        return f"yielded {reprlib.repr(yielded)}. Yield node.sleep(), node.listen() or node.wait()."

    def _set_alarm(self, hours: float) -> None:
        self._alarm = Timeout(self.env, hours)
        self._alarm.callbacks.append(self._on_alarm)

    def _on_alarm(self, alarm: Event) -> None:
        if alarm is self._alarm:
            self._resume(None)

    def _switch_off(self, alarm: Event | None) -> None:
        """Switch the radio off once the queued frames have left, unless the sleep with this alarm ends first."""
        if alarm is not self._alarm:
            return
        if self._mac.queue and self.sensor.awake:
            Timeout(self.env, _DRAIN_HOURS).callbacks.append(lambda _: self._switch_off(alarm))
        else:
            self.sensor.set_awake(False)
            self._inbox.clear()

    def _fault(self, text: str) -> PlannerError:
        seconds = self.env.now * 3600
        return PlannerError(f"protocol {self._name!r}, on sensor {self.sensor_id!r} at {seconds:,.3f} s, {text}")
