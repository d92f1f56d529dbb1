"""The look that all figures share. Neither pyplot nor matplotlib's global settings are touched."""

import io
import os
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from wsnsim.io.atomic import replacing
from wsnsim.report.plots.fonts import add_fallback_fonts
from wsnsim.report.text.markup import one_line
from wsnsim.text import shortened, shortened_apart

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"

INK = "#222222"
GREY = "#8A8A8A"
PALE = "#E6E6E6"

COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, GREY)
DASHES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DEATH_MARKERS = ("o", "s", "X")
"""The markers of the first death, half dead and the last death."""
TICK_STEPS = (1, 2, 5, 10)
"""Ticks lie one of these apart, times a power of ten."""
COVERAGE_AXIS = "Demand points covered (%)"
FONT_SIZE = 9.0
DPI = 200

_NOTEBOOK_DPI = 110
_LEGEND_LETTER_INCHES = 0.066
"""The mean width of a letter in a legend."""
_NOTE = "wsnsim-note"
_NOTE_WIDTH = 0.85
"""A note takes at most this share of its panel's width, which leaves room for the axis's labels."""
_LEGEND_KEY_INCHES = 0.5
"""The width of a legend's key, with the gaps beside it."""
_TITLE_LETTERS_PER_INCH = 11
_LONGEST_TITLE = 70
"""The characters that fit on one line of a figure of the usual width."""
_FIRST_WIDE = 0x2E80
"""The code point at which the Chinese, Japanese and Korean characters begin."""


class _NotebookFigure(Figure):
    """A figure that shows itself in a notebook, and finds fonts for its labels whenever it is drawn."""

    def draw(self, renderer: RendererBase) -> None:
        add_fallback_fonts(self)
        super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, dpi=_NOTEBOOK_DPI)


class _NotebookAxes(Axes):
    """Axes that show their figure in a notebook."""

    def _repr_png_(self) -> bytes:
        assert isinstance(self.figure, Figure)
        return figure_bytes(self.figure, dpi=_NOTEBOOK_DPI)


def new_figure(width: float = 6.4, height: float = 3.6, *, maps: bool = False) -> Figure:
    """An empty figure, sized in inches, that needs no display and shows itself in a notebook.

    `maps` closes the gaps between panels of fixed shape.
    """
    layout = ConstrainedLayoutEngine(w_pad=0.07, h_pad=0.07, compress=maps)
    return _NotebookFigure(figsize=(width, height), layout=layout, facecolor="white")


def new_axes(ax: Axes | None = None, width: float = 6.4, height: float = 3.6) -> Axes:
    """`ax`, or else the only axes of a new figure, with a light frame and grid."""
    if ax is None:
        ax = new_figure(width, height).add_subplot(axes_class=_NotebookAxes)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(labelsize=FONT_SIZE, color=GREY)
    ax.xaxis.label.set_fontsize(FONT_SIZE + 1)
    ax.yaxis.label.set_fontsize(FONT_SIZE + 1)
    ax.grid(color=PALE, linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def series_style(number: int) -> dict[str, Any]:
    """Colour and dashes of the n-th curve on shared axes, so that curves differ in black and white too."""
    laps, colour = divmod(number, len(COLOURS))
    dashes = (number + laps) % len(DASHES)  # A colour that comes round again gets other dashes.
    return {"color": COLOURS[colour], "linestyle": DASHES[dashes]}


def next_series(ax: Axes) -> dict[str, Any]:
    """The style for one more main curve on axes that may already hold some."""
    drawn = sum(str(line.get_gid()).startswith("series-") for line in ax.lines)
    return series_style(drawn) | {"gid": f"series-{drawn}", "linewidth": 1.8}


def size_in_inches(ax: Axes) -> tuple[float, float]:
    """The width and the height of the axes, before any layout."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return box.width / ax.figure.dpi, box.height / ax.figure.dpi


def say_empty(ax: Axes, text: str) -> None:
    """Say why there is nothing to see."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY, fontsize=FONT_SIZE + 2)
    ax.set(xticks=[], yticks=[])


def safe_label(text: str, longest: int = 60) -> str:
    """A user's text made fit for a label: on one line, shortened, and read neither as mathtext nor as hidden."""
    label = shortened(one_line(text), longest)
    if label.startswith("_"):
        label = f" {label}"  # A legend leaves out the labels that begin with an underscore.
    return label.replace("$", r"\$")


def safe_labels(names: Sequence[str], longest: int) -> list[str]:
    """Labels that still differ when they are shortened."""
    short_names = shortened_apart([one_line(name) for name in names], longest)
    return [safe_label(name, longest) for name in short_names]


def panel_title(text: str, inches: float) -> str:
    """A title in up to three lines, which stays above a panel this wide."""
    widths = [_letter_width(letter) for letter in text] if text else [1.0]
    line_length = int(inches * _TITLE_LETTERS_PER_INCH * len(widths) / sum(widths))
    longest = 3 * line_length - 10  # Lines break between words, which leaves some of their room unused.
    lines = textwrap.wrap(shortened(one_line(text), longest), line_length)
    return "\n".join(safe_label(line, line_length) for line in lines)


def _letter_width(letter: str) -> float:
    """The rough width of a character, as a multiple of that of a small Latin letter."""
    if ord(letter) >= _FIRST_WIDE:
        return 1.7
    return 1.25 if letter.isupper() else 1


def set_title(ax: Axes, text: str, pad: float | None = None) -> None:
    """Set a title at the left, in several lines if it is long."""
    if len(text) <= _LONGEST_TITLE:
        title = safe_label(text, _LONGEST_TITLE)
    else:
        width, _ = size_in_inches(ax)
        title = panel_title(text, width)
    ax.set_title(title, loc="left", fontsize=FONT_SIZE + 1.5, pad=pad)


def add_note(ax: Axes, text: str) -> None:
    """Keep a warning with the axes. `legend_below` shows each such note once, above its entries."""
    ax.text(0, 0, text, gid=_NOTE, visible=False)


def legend_below(ax: Axes, handles: Sequence[Artist] | None = None, columns: int = 3, title: str | None = None) -> None:
    """Add a legend under the x label, where it can hide no data. Long labels get fewer columns, so that they fit."""
    if not handles:
        handles, _ = ax.get_legend_handles_labels()
    if not handles:
        return
    longest_label = max(len(str(handle.get_label())) for handle in handles)
    column_inches = _LEGEND_KEY_INCHES + _LEGEND_LETTER_INCHES * longest_label
    figure_inches = ax.figure.bbox.width / ax.figure.dpi
    fitting_columns = int(figure_inches / column_inches)
    notes = dict.fromkeys(text.get_text() for text in ax.texts if text.get_gid() == _NOTE)
    if notes:
        panels_in_row = getattr(ax.get_gridspec(), "ncols", 1)
        letters = int(_NOTE_WIDTH * figure_inches / panels_in_row / _LEGEND_LETTER_INCHES)
        title = "\n".join(textwrap.fill(line, letters) for line in (*notes, title) if line)
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.0,
        ncols=max(1, min(columns, fitting_columns)),
        frameon=False,
        fontsize=FONT_SIZE,
        columnspacing=1.4,
        title=title,
        title_fontsize=FONT_SIZE,
    )


def save_figure(figure: Figure, path: str | os.PathLike[str], dpi: float = DPI) -> None:
    """Write a figure in the format that the suffix names: png, svg or pdf."""
    suffix = Path(path).suffix.removeprefix(".").lower()
    content = figure_bytes(figure, suffix, dpi)
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def figure_bytes(figure: Figure, format: str = "png", dpi: float = DPI) -> bytes:
    """The content of an image file. It holds no date, so the same figure gives the same bytes."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    buffer = io.BytesIO()
    with rendering():
        figure.savefig(buffer, format=format, dpi=dpi, metadata=undated.get(format))
    return buffer.getvalue()


@contextmanager
def rendering() -> Iterator[None]:
    """Settings for drawing: TrueType fonts, as publishers ask, and no warning for each letter that all fonts lack."""
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "wsnsim"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield
