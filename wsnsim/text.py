"""Keeps users' text as text in terminals, spreadsheets and labels."""

import re
import unicodedata
from collections.abc import Sequence

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
"""Control characters but the tab and the line feed, those that turn the direction of text, and lone surrogates."""
LONGEST_ID = 40
"""The characters of an id that a message shows."""
_CONTEXT = 4
"""Characters that a label keeps before the place where names start to differ."""
_LOOKALIKES = {"×": "x", "–": "-", "−": "-", "—": "-", "±": "+/-", "≤": "<=", "≥": ">=", "→": "->", "µ": "u", "·": "."}


def in_ascii(text: str) -> str:
    """Spell the text in ASCII, for a console that lacks its characters.

    Signs get a lookalike. Letters get their code, so that ids stay apart.
    """
    return "".join(map(_ascii_spelling, text))


def _ascii_spelling(character: str) -> str:
    if character in _LOOKALIKES:
        return _LOOKALIKES[character]
    plain = unicodedata.normalize("NFKC", character)
    return plain if plain.isascii() else _escaped(character)


def _escaped(character: str) -> str:
    """Return the character as Python writes it in a string, without the quotes."""
    return ascii(character)[1:-1]


def shortened(text: str, longest: int) -> str:
    """Shorten the text to `longest` characters. The cut is in the middle, since names tend to differ at their ends."""
    if len(text) <= longest:
        return text
    tail = (longest - 1) // 2
    head = longest - 1 - tail
    return f"{text[:head]}…{text[len(text) - tail :]}"


def shortened_apart(names: Sequence[str], longest: int) -> list[str]:
    """Return short labels that differ wherever the names do. If no cut keeps them apart, they are numbered in order."""
    cuts = (
        [shortened(name, longest) for name in names],
        [_start_of(name, longest) for name in names],
        [_end_of(name, longest) for name in names],
        [shortened(part, longest) for part in _differing_parts(names)],
    )
    for labels in cuts:
        if len(set(labels)) == len(set(names)):
            return labels
    return [_numbered(name, number, longest) for number, name in enumerate(names, 1)]


def _start_of(name: str, longest: int) -> str:
    return name if len(name) <= longest else f"{name[: longest - 1]}…"


def _end_of(name: str, longest: int) -> str:
    return name if len(name) <= longest else f"…{name[1 - longest :]}"


def _numbered(name: str, number: int, longest: int) -> str:
    suffix = f" #{number}"
    return shortened(name, longest - len(suffix)) + suffix


def _differing_parts(names: Sequence[str]) -> list[str]:
    """Return each name with an ellipsis for the start, and for the end, that all the names share."""
    shared_start = _shared_start(names)
    shared_end = _shared_start([name[::-1] for name in names])
    before = "…" if shared_start else ""
    after = "…" if shared_end else ""
    first_kept = max(0, shared_start - _CONTEXT)
    return [before + name[first_kept : len(name) - shared_end] + after for name in names]


def _shared_start(names: Sequence[str]) -> int:
    """Count the leading characters that all the names share."""
    count = 0
    for characters in zip(*names, strict=False):
        if len(set(characters)) > 1:
            break
        count += 1
    return count


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return _CONTROL.sub(lambda match: _escaped(match[0]), text)


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    may_run = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if may_run else text
