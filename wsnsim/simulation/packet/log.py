"""Follows every packet to its end, in memory that does not grow with their number."""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from wsnsim.model.arrays import FloatArray, IntArray
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.coverage import coverage_of
from wsnsim.simulation.packet.channel import MS_PER_HOUR
from wsnsim.simulation.packet.statistics import DROP_CAUSES, PacketStatistics

_SHORTEST_MS = 1e-9
"""Late in a very long run a latency can round to 0, which has no logarithm."""
_BINS_PER_E_FOLD = 51
"""Latency bins are 2 % wide, so a bin's middle is within 1 % of all in it."""


class PeriodCounts:
    """The running totals of one period."""

    __slots__ = ("delivered", "dropped", "duplicates", "hops", "latency_ms", "points_seen", "retries", "sent")

    def __init__(self) -> None:
        self.sent = 0
        self.delivered = 0
        self.hops = 0
        self.retries = 0
        self.duplicates = 0
        self.latency_ms = 0.0
        self.points_seen = 0.0
        self.dropped = dict.fromkeys(DROP_CAUSES, 0)


class Round:
    """One packet from each source. What it shows the sink is known when the last of them has met its end."""

    __slots__ = ("heard", "pending", "shares")

    def __init__(self) -> None:
        self.shares: list[tuple[PeriodCounts, float]] = []
        """The periods that it falls in, each with its share of the round."""
        self.heard: set[int] = set()
        """The sources whose packet has reached a sink."""
        self.pending = 1
        """Packets under way, plus one until all have been made."""


Packet = tuple[int, float, Round]
"""Its source, when it was made, and its round. A plain tuple is the quickest to make."""


class PacketLog:
    """Counts packets as they are made, delivered and dropped, and what each round of them shows the sink."""

    def __init__(self, scenario: Scenario) -> None:
        self.current = PeriodCounts()
        self._coverage = coverage_of(scenario)
        self._rounds_per_period = scenario.mean_packets_per_period or 1
        self._periods: list[PeriodCounts] = []
        self._open_rounds: set[Round] = set()
        self._sent_by = [0] * len(scenario.sensor_ids)
        self._delivered_by = [0] * len(scenario.sensor_ids)
        self._latency_bins: Counter[int] = Counter()
        self._longest_ms = 0.0
        self._last_heard: set[int] = set()
        self._last_points = 0
        """What the sources in `_last_heard` sense. Most rounds hear the same ones as the round before."""

    def open_period(self) -> None:
        self.current = PeriodCounts()
        self._periods.append(self.current)

    def close_period(self, sources: Iterable[int]) -> None:
        """Credit the period now for its share of the rounds that are still open.

        Those of the present `sources` that the last whole round heard are taken to be heard again.
        """
        expected = self._last_heard.intersection(sources)
        # The order of a set of objects differs from run to run, and would change the rounding of a plain sum.
        seen = []
        for unfinished in self._open_rounds:
            seen += [share * self._points_of(unfinished.heard | expected) for _, share in unfinished.shares]
            unfinished.shares.clear()
        self.current.points_seen += math.fsum(seen)

    def open_round(self, share: float = 1.0, begun: Round | None = None) -> Round:
        """Open a round, of which `share` falls in this period, or go on with one that has `begun` earlier."""
        opened = begun or Round()
        self._open_rounds.add(opened)
        opened.shares.append((self.current, share))
        return opened

    def make(self, source: int, now: float, within: Round) -> Packet:
        within.pending += 1
        self.current.sent += 1
        self._sent_by[source] += 1
        return source, now, within

    def deliver(self, packet: Packet, now: float) -> None:
        source, made, within = packet
        counts = self.current
        latency = (now - made) * MS_PER_HOUR
        if not latency:
            latency = _SHORTEST_MS
        counts.delivered += 1
        counts.latency_ms += latency
        within.heard.add(source)
        self._delivered_by[source] += 1
        latency_bin = math.floor(math.log(latency) * _BINS_PER_E_FOLD)
        self._latency_bins[latency_bin] += 1
        if latency > self._longest_ms:
            self._longest_ms = latency
        self.release(within)

    def drop(self, packet: Packet, cause: str) -> None:
        _, _, within = packet
        self.current.dropped[cause] += 1
        self.release(within)

    def release(self, within: Round) -> None:
        """Note that a round has one thing less to wait for, and close it if that was the last."""
        within.pending -= 1
        if not within.pending:
            self._close(within)

    def statistics(self, in_flight: int) -> PacketStatistics:
        """End the log, with so many packets still under way."""
        for unfinished in list(self._open_rounds):
            self._close(unfinished)
        periods = self._periods

        def column(name: str) -> IntArray:
            return np.array([getattr(counts, name) for counts in periods], dtype=np.int64)

        def dropped(cause: str) -> IntArray:
            return np.array([counts.dropped[cause] for counts in periods], dtype=np.int64)

        delivered = column("delivered")
        latency = np.array([counts.latency_ms for counts in periods])
        return PacketStatistics(
            sent=column("sent"),
            delivered=delivered,
            dropped={cause: dropped(cause) for cause in DROP_CAUSES},
            hops=column("hops"),
            retries=column("retries"),
            duplicates=column("duplicates"),
            mean_latency_ms=latency / np.where(delivered, delivered, np.nan),
            observed=np.array([counts.points_seen for counts in periods]) / self._rounds_per_period,
            sent_by_sensor=np.array(self._sent_by),
            delivered_by_sensor=np.array(self._delivered_by),
            in_flight=in_flight,
            latency_ms=self._latency_figures(latency),
        )

    def _close(self, within: Round) -> None:
        """Credit the points that a round has shown the sink to the periods that it fell in."""
        self._open_rounds.remove(within)
        if within.heard != self._last_heard:
            self._last_heard = within.heard
            self._last_points = self._points_of(within.heard)
        for counts, share in within.shares:
            counts.points_seen += share * self._last_points

    def _points_of(self, sources: set[int]) -> int:
        """The points that these sources cover."""
        heard = np.zeros(len(self._sent_by), dtype=bool)
        heard[list(sources)] = True
        return self._coverage.count_one(heard)

    def _latency_figures(self, total_ms: FloatArray) -> dict[str, float | None]:
        """The mean, median, 95th percentile and maximum of the latency. `total_ms` is its sum in each period."""
        if not self._latency_bins:
            return dict.fromkeys(("mean", "median", "p95", "max"))
        bins = sorted(self._latency_bins)
        packets_up_to = np.cumsum([self._latency_bins[number] for number in bins])
        delivered = packets_up_to[-1]

        def quantile(share: float) -> float:
            place = np.searchsorted(packets_up_to, share * delivered)
            middle = bins[place] + 0.5
            return min(math.exp(middle / _BINS_PER_E_FOLD), self._longest_ms)

        mean = float(total_ms.sum() / delivered)
        return {"mean": mean, "median": quantile(0.5), "p95": quantile(0.95), "max": self._longest_ms}
