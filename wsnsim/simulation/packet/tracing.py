"""Writes what happens to each frame into the trace. A run without a trace has no such layer, and pays nothing."""

from typing import Any

from simpy import Environment

from wsnsim.simulation.packet.mac import Frame, MacUser
from wsnsim.simulation.packet.statistics import DropCause
from wsnsim.simulation.trace import NOBODY, Trace, shown


class TracedUser:
    """Stands between the MACs and their user, and notes each call that it passes on."""

    def __init__(self, user: MacUser[Any], env: Environment, trace: Trace) -> None:
        self._user = user
        self._env = env
        self._trace = trace

    def before_attempt(self, sender: int, frame: Frame[Any]) -> bool:
        is_sent = self._user.before_attempt(sender, frame)
        if is_sent:
            self._note("send", sender, frame.destination, frame)
        return is_sent

    def accepts(self, receiver: int, sender: int) -> bool:
        return self._user.accepts(receiver, sender)

    def on_receive(self, receiver: int, sender: int, frame: Frame[Any], now: float, ready_at: float) -> None:
        self._note("receive", receiver, sender, frame)
        self._user.on_receive(receiver, sender, frame, now, ready_at)

    def on_duplicate(self, receiver: int, frame: Frame[Any]) -> None:
        self._note("duplicate", receiver, NOBODY, frame)
        self._user.on_duplicate(receiver, frame)

    def on_retry(self, sender: int, frame: Frame[Any]) -> None:
        self._user.on_retry(sender, frame)

    def on_drop(self, sender: int, frame: Frame[Any], cause: DropCause) -> None:
        self._note("drop", sender, frame.destination, frame, cause)
        self._user.on_drop(sender, frame, cause)

    def _note(self, event: str, node: int, peer: int, frame: Frame[Any], cause: str = "") -> None:
        """Write one row. Its detail is the cause of a drop, or else what the frame carries."""
        kind = "control" if frame.is_message else "data"
        detail = cause or self._contents(frame)
        self._trace.note(self._env.now, event, node, peer, kind, detail)

    def _contents(self, frame: Frame[Any]) -> str:
        if frame.is_message:
            message = frame.payload
            return shown(message.payload)
        sources = (source for source, *_ in frame.payload)
        return "from " + self._trace.listed(sources)
