"""Curves of the packet engine: delivery, and latency."""

import numpy as np
from matplotlib.axes import Axes

from wsnsim.report.plots import style
from wsnsim.report.plots.time_axis import fit_time
from wsnsim.report.plots.timelines import draw_steps
from wsnsim.simulation.packet.statistics import PacketStatistics
from wsnsim.simulation.result import Result

DELIVERED_COLOUR = "#B5DAF0"
DROP_COLOURS = (style.ORANGE, style.PURPLE, style.VERMILION, style.INK)


def draw_delivery(ax: Axes, result: Result, packets: PacketStatistics) -> None:
    """Draw the shares of each period's packets that were delivered or dropped, one on top of another."""
    ax.set(xlabel="Time (h)", ylabel="Share of the packets sent (%)", ylim=(0, 104))
    if not packets.sent.any():
        style.say_empty(ax, "No packets were sent")
        return
    fates = [("Delivered", packets.delivered, DELIVERED_COLOUR)]
    for (cause, counts), colour in zip(packets.dropped.items(), DROP_COLOURS, strict=True):
        fates.append((f"Dropped: {cause.replace('_', ' ')}", counts, colour))
    below = np.zeros(result.periods)
    hours = np.arange(result.periods + 1) * result.scenario.period_hours
    for label, counts, colour in fates:
        if counts.any():
            above = below + 100 * counts / np.maximum(packets.sent, 1)
            ax.stairs(above, hours, baseline=below, fill=True, color=colour, linewidth=0, label=label)
            below = above
    fit_time(ax)


def draw_latency(ax: Axes, result: Result, packets: PacketStatistics) -> None:
    ax.set(xlabel="Time (h)", ylabel="Latency, source to sink (ms)")
    if not packets.delivered.any():
        style.say_empty(ax, "No packets arrived")
        return
    draw_steps(ax, result, packets.mean_latency_ms, color=style.BLUE, linewidth=1.8, label="Mean of the period")
    p95 = packets.latency_ms["p95"]
    if p95 is not None:
        ax.axhline(p95, color=style.INK, linestyle=":", linewidth=1, label="95th percentile of the run")
    highest_mean = float(np.nanmax(packets.mean_latency_ms))
    ax.set_ylim(0, 1.1 * max(highest_mean, p95 or 0))
    fit_time(ax)
