"""The legend that the panels of a figure share."""

from collections.abc import Mapping

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from wsnsim.report.plots import style

KEY_LETTERS = 8
"""The width, in letters, of the sample line and the gaps that go with each label of a legend."""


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
