"""Finds installed fonts for labels in scripts that the usual font lacks, or says that there is none."""

import logging
import unicodedata
from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_STYLE_WORDS = ("bold", "italic", "oblique", "thin", "light")
_in_use: dict[str, FT2Font] = {}
"""The fallback fonts chosen so far, by family. They are tried first, so that one script keeps one font."""


def add_fallback_fonts(figure: Figure) -> None:
    """Give each label further fonts for the letters that its own font lacks."""
    for label in figure.findobj(Text):
        fallbacks = []
        for letter in _missing_letters(label):
            family = _family_with(letter)
            if family:
                fallbacks.append(family)
        if fallbacks:
            families = [*label.get_fontfamily(), *fallbacks]
            label.set_fontfamily(list(dict.fromkeys(families)))


def _missing_letters(label: Text) -> list[str]:
    text = label.get_text()
    if text.isascii():
        return []
    font = font_manager.get_font(font_manager.findfont(label.get_fontproperties()))
    return [letter for letter in text if letter.isprintable() and not _has(font, letter)]


def _has(font: FT2Font, letter: str) -> bool:
    return font.get_char_index(ord(letter)) != 0


@cache
def _family_with(letter: str) -> str | None:
    """The family of an installed font that has the letter. If there is none, the user is told."""
    for family, font in _in_use.items():
        if _has(font, letter):
            return family
    for path in _installed():
        with suppress(OSError, RuntimeError):  # A damaged font, or one of bitmaps.
            font = FT2Font(path)
            if _has(font, letter):
                font_manager.fontManager.addfont(path)
                _in_use[font.family_name] = font
                return font.family_name
    # A letter's name begins with its script, as in "THAI CHARACTER KO KAI".
    script = unicodedata.name(letter, "these").split()[0]
    _note_missing(script)
    return None


@cache
def _installed() -> list[str]:
    """The paths of the installed fonts, the most suitable first."""
    paths = {font.fname for font in font_manager.fontManager.ttflist}
    # That list of matplotlib's lacks the fonts that were installed after it was made.
    paths.update(font_manager.findSystemFonts())
    # The "Last Resort" font has a box for every letter.
    usable = [path for path in paths if "lastresort" not in Path(path).name.lower()]
    return sorted(usable, key=_preference)


def _preference(path: str) -> tuple[bool, bool, str]:
    """A sort key that puts regular fonts first, and among them those without serifs."""
    name = Path(path).name.lower()
    is_styled = any(word in name for word in _STYLE_WORDS)
    return is_styled, "sans" not in name, path


@cache
def _note_missing(script: str) -> None:
    """Warn that no font has a script. The cache makes it happen once for each."""
    logging.getLogger("wsnsim").warning(
        "no installed font has the %s characters of some labels, so figures show boxes for them. Install a font "
        "that has them, such as one of the Noto family. The tables and the interactive map keep the full text.",
        script,
    )
