"""A run as an animated GIF: the map, period by period, above the coverage curve."""

import os

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from wsnsim.io.atomic import replacing
from wsnsim.report.outcome import Outcome
from wsnsim.report.plots import figures, ground, network_map, style, timelines
from wsnsim.report.plots.demand import DemandLayer, demand_layer
from wsnsim.report.plots.periods import frame_periods

MOST_FRAMES = 60
DPI = 100
LOOP_MS = 12_000
"""How long one showing should take, as far as the limits on the length of a frame allow."""
SHORTEST_FRAME_MS = 150
LONGEST_FRAME_MS = 800

Scene = list[Artist]
"""Everything on the map of one period."""


def save_gif(outcome: Outcome, path: str | os.PathLike[str]) -> None:
    frames = _frames(outcome)
    frame_ms = int(np.clip(LOOP_MS / len(frames), SHORTEST_FRAME_MS, LONGEST_FRAME_MS))
    with replacing(path) as scratch:
        frames[0].save(scratch, "GIF", save_all=True, append_images=frames[1:], duration=frame_ms, loop=0)


def _frames(outcome: Outcome) -> list[Image.Image]:
    result = outcome.result
    scenario = result.scenario
    layer = demand_layer(scenario.network)
    periods = frame_periods(result, layer, MOST_FRAMES).tolist()
    if not periods:
        periods = [0]  # One frame shows the bare network.

    width, height = ground.fitting_size(scenario)
    figure = style.new_figure(width + 0.6, height + 1.2)
    figure.set_dpi(DPI)
    canvas = FigureCanvasAgg(figure)
    map_ax, curve_ax = map(style.new_axes, figure.subplots(2, height_ratios=(height - 1.7, 0.9)))
    timelines.draw_coverage(curve_ax, outcome, "")
    curve_ax.set_ylabel("Covered (%)")
    cursor = curve_ax.axvline(0, color=style.VERMILION, zorder=6, visible=result.periods > 0)
    network_map.add_charge_bar([map_ax], scenario)
    scenes, legend = _hidden_scenes(map_ax, outcome, periods, layer)
    network_map.add_legend(figure, legend)

    frames = []
    for period, scene in zip(periods, scenes, strict=True):
        for artist in scene:
            artist.set_visible(True)
        style.set_title(map_ax, figures.map_title(outcome, period))
        middle = (period + 0.5) * scenario.period_hours
        cursor.set_xdata([middle, middle])
        frames.append(_rendered(canvas))
        figure.set_layout_engine("none")  # Later frames keep the layout of the first, so that nothing jumps.
        for artist in scene:
            artist.remove()
    return frames


def _hidden_scenes(
    ax: Axes, outcome: Outcome, periods: list[int], layer: DemandLayer
) -> tuple[list[Scene], network_map.Legend]:
    """Draw the maps of all the periods and hide them. This comes first, so that one legend serves every frame."""
    legend: network_map.Legend = {}
    scenes = []
    earlier = set(ax.get_children())
    for period in periods:
        legend |= network_map.draw_map(ax, outcome, period, layer)
        scene = [artist for artist in ax.get_children() if artist not in earlier]
        for artist in scene:
            artist.set_visible(False)
        earlier.update(scene)
        scenes.append(scene)
    return scenes, legend


def _rendered(canvas: FigureCanvasAgg) -> Image.Image:
    """The figure as it now stands, in the 256 colours that a GIF may have."""
    with style.rendering():
        canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    return picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
