"""What became of the packets."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from wsnsim.model.arrays import FloatArray, IntArray
from wsnsim.simulation.tables import rounded_or_none

DropCause = Literal["queue_full", "channel_busy", "no_ack", "sensor_off"]
DROP_CAUSES: tuple[str, ...] = get_args(DropCause)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PacketStatistics:
    """The counts and latency of a run's packets.

    Each event counts in the period in which it happens. So a packet may be sent in one, and delivered in the next.
    """

    sent: IntArray
    """Per period, packets made by sources."""
    delivered: IntArray
    """Per period, packets that reached a sink."""
    dropped: Mapping[str, IntArray]
    """Per period, by cause: queue_full, channel_busy, no_ack, sensor_off."""
    hops: IntArray
    """Per period, frames accepted by a parent."""
    retries: IntArray
    """Per period, frames sent again for want of an acknowledgement."""
    duplicates: IntArray
    """Per period, frames received a second time and filtered out."""
    mean_latency_ms: FloatArray
    """Per period, from source to sink; NaN where nothing arrived."""
    observed: FloatArray
    """Per period, points sensed by a sensor whose packet arrived, as a mean over the rounds of packets."""
    sent_by_sensor: IntArray
    delivered_by_sensor: IntArray
    in_flight: int
    """Packets still in a queue at the end."""
    latency_ms: Mapping[str, float | None]
    """Over the whole run: mean, median, p95 and max. The two quantiles are good to 1 %."""

    def __repr__(self) -> str:
        return f"<PacketStatistics: {self.delivered.sum()} of {self.sent.sum()} delivered>"

    @property
    def delivery_ratio(self) -> float | None:
        """The share of the packets that reached a sink; None if nothing was sent."""
        if not self.sent.any():
            return None
        return float(self.delivered.sum() / self.sent.sum())

    def summary(self) -> dict[str, object]:
        """The totals as JSON values."""
        return {
            "packets_sent": int(self.sent.sum()),
            "packets_delivered": int(self.delivered.sum()),
            "packets_dropped": sum(int(counts.sum()) for counts in self.dropped.values()),
            "packets_in_flight": self.in_flight,
            "delivery_ratio": rounded_or_none(self.delivery_ratio, 6),
            **{f"dropped_{cause}": int(counts.sum()) for cause, counts in self.dropped.items()},
            "hops": int(self.hops.sum()),
            "retries": int(self.retries.sum()),
            "duplicates": int(self.duplicates.sum()),
            **{f"latency_{name}_ms": rounded_or_none(ms, 3) for name, ms in self.latency_ms.items()},
        }

    def period_columns(self) -> dict[str, IntArray | FloatArray]:
        return {
            "observed_points": self.observed,
            "packets_sent": self.sent,
            "packets_delivered": self.delivered,
            **{f"dropped_{cause}": counts for cause, counts in self.dropped.items()},
            "hops": self.hops,
            "retries": self.retries,
            "duplicates": self.duplicates,
            "latency_mean_ms": self.mean_latency_ms,
        }
