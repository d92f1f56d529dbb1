"""What only a protocol's run has: coverage from instant to instant, and the cost of its messages."""

from dataclasses import dataclass

from wsnsim.model.arrays import FloatArray, IntArray, freeze_arrays
from wsnsim.model.energy import rounded_mah
from wsnsim.simulation.tables import Columns, as_lists


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProtocolRecord:
    """The part of a `Result` that only a protocol's run has."""

    name: str
    """The protocol's name."""
    control_packets: IntArray
    """Per period, the protocol's frames that went on the air, retries included."""
    data_frames: IntArray
    """Per period, the same for frames with readings."""
    control_mah: FloatArray
    """Per period, the charge of sending and receiving the protocol's frames, and of being awake without sensing."""
    mean_connected: FloatArray
    """Per period, the covered points as a mean over time."""
    hours: FloatArray
    """The instants at which the working sensors changed, from 0. The next three hold from each until the next."""
    working: IntArray
    sensed: IntArray
    connected: IntArray

    def __post_init__(self) -> None:
        freeze_arrays(self)

    def __repr__(self) -> str:
        return f"<ProtocolRecord of {self.name}: {self.control_packets.sum()} control packets>"

    def connected_at(self, hours: float) -> int:
        """The points that were covered at this instant."""
        last_change = self.hours.searchsorted(hours, side="right") - 1
        return int(self.connected[last_change])

    def summary(self) -> dict[str, object]:
        return {
            "control_packets": int(self.control_packets.sum()),
            "control_mah": rounded_mah(float(self.control_mah.sum())),
            "data_frames": int(self.data_frames.sum()),
        }

    def period_columns(self) -> dict[str, IntArray | FloatArray]:
        return {
            "control_packets": self.control_packets,
            "control_mah": self.control_mah,
            "data_frames": self.data_frames,
            "mean_connected_points": self.mean_connected,
        }

    def timeline_table(self) -> Columns:
        """Columns with a row for each change."""
        columns = {
            "hours": self.hours,
            "working_sensors": self.working,
            "sensed_points": self.sensed,
            "connected_points": self.connected,
        }
        return as_lists(columns)
