"""The legend that the panels of a figure share."""

import textwrap
from collections.abc import Iterable, Mapping

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from wsnsim.report.plots import style
from wsnsim.report.text.markup import one_line
from wsnsim.text import shortened

KEY_LETTERS = 8
"""The width, in letters, of the sample line and the gaps that go with each label of a legend."""
LINE_INCHES = 0.16
"""The height of a line in a legend's title."""
SINGLE_PANEL_INCHES = 6.4
"""The width of a figure with one panel, which its legend has to fit."""
_TITLE_LETTERS_PER_INCH = 13
_LONGEST_NOTE = 300
"""Only users' very long names make a note longer, and those are shortened."""


def legend_title(notes: Iterable[str], inches: float) -> str:
    """The notes that let a figure be read without its caption, in lines that fit a figure this wide."""
    letters = int(inches * _TITLE_LETTERS_PER_INCH)
    lines = []
    for note in notes:
        lines += textwrap.wrap(shortened(one_line(note), _LONGEST_NOTE), letters)
    return "\n".join(style.safe_label(line, letters) for line in lines)


def legend_under_panels(figure: Figure, entries: Mapping[str, Artist], columns: int, title: str | None) -> None:
    figure.legend(
        handles=list(entries.values()),
        loc="outside lower center",
        ncols=columns,
        title=title,
        frameon=False,
        fontsize=style.FONT_SIZE,
        title_fontsize=style.FONT_SIZE,
    )
