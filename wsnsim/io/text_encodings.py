"""Turns a file's bytes into text, whatever program and language wrote them."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from wsnsim.errors import InputError
from wsnsim.model.limits import MIB

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD = 4096
"""The start of a file is enough to tell text from binary data, and wide characters from narrow ones."""
_CONTROL_CHARACTER = re.compile("[\x00-\x06]")
_BINARY_SHARE = 1 / 50
"""Text may hold a few stray control characters. Random bytes hold 7 in 256 of those that are counted."""
_UTF16_ZERO_SHARE = 1 / 4
"""In UTF-16, every second byte of plain letters and digits is zero. This share lets half of the text be other signs."""

# The patterns below are compiled only for a file that is not Unicode.
_STRAY_BYTE = "[\udc80-\udcff]"
"""What the error handler "surrogateescape" makes of a byte that is not UTF-8."""
_NON_ASCII_CHARACTER = "[\x80-\ud7ff\ue000-\uffff]"
_NON_ASCII_RUN = rb"[\x80-\xff]+"
_SAMPLE_BYTES = 20_000
"""Of lines that are not ASCII. The detector's time grows with its sample."""
_WESTERN_RUN = 2.5
"""The longest mean run of non-ASCII bytes in Western text, where accents stand alone. Other scripts fill words."""
_SHIFT_JIS_LEAD = rb"[\x81-\x83\x88-\x90]"
"""Bytes that start common Japanese characters, and are rare in Western text."""
_STRAY_LEADS = 2
_RUNS_PER_STRAY_LEAD = 3
"""Western text may hold two of those bytes, or one for every three runs."""
_GB2312_CHARACTER = rb"[\xa1-\xfe]{2}"
_LAST_HANGUL_ROW = 0xC8
_KANA_ROWS = (0xA4, 0xA5)
"""A character's first byte is its row."""
_NON_LATIN_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]

_EAST_ASIAN_NAME = rb"(?:[\x81-\xfe][\x40-\xfe]){1,6}"
"""Up to six characters of two bytes each."""
_NOT_WESTERN = rb"[\x81-\xfe]{2}|[\xa1-\xbf].[\x81-\xfe]"
"""In Western text, accented letters seldom meet, and signs such as ± seldom stand inside a word."""
_EAST_ASIAN_LANGUAGES = {"gbk": "Chinese", "cp950": "traditional Chinese", "cp932": "Japanese", "cp949": "Korean"}


def decode(data: bytes, path: Path, encoding: str | None = None, on_guess: Callable[[str], None] | None = None) -> str:
    """The file's text, with plain line ends. `on_guess` is told the code page taken for a file that is not Unicode."""
    known = encoding or _wide_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except UnicodeError as error:
        if known:
            raise InputError(f"{path}: this is not valid {known} text ({error}). Save it as UTF-8.") from None
        text, code_page = _legacy_text(data)
        if on_guess:
            on_guess(code_page)
    text = text.replace("\ufeff", "")  # Files joined end to end have byte-order marks in the middle.
    text = text.rstrip("\x1a\x00")  # DOS tools end a file with Ctrl-Z.
    if _is_binary(text[:_HEAD]):
        raise InputError(f"{path}: this is not a text file. Unpack it, or export it as text in UTF-8.")
    text = text.replace("\x00", "")  # Fixed-width exports pad with it.
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text


def other_readings(data: bytes, code_page: str) -> str:
    """How the first name would read in the other East Asian code pages, which a few ids cannot tell apart."""
    found = re.search(_EAST_ASIAN_NAME, data[:MIB])
    if not found:
        return ""
    name = found[0]
    if code_page == "cp1252" and not re.search(_NOT_WESTERN, name):
        return ""
    readings = []
    for other, language in _EAST_ASIAN_LANGUAGES.items():
        text = name.decode(other, errors="replace")
        if other != code_page and "\N{REPLACEMENT CHARACTER}" not in text:
            readings.append(f'"{other}" for {language} ({text})')
    return ", ".join(readings)


def _is_binary(head: str) -> bool:
    return len(_CONTROL_CHARACTER.findall(head)) > len(head) * _BINARY_SHARE


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if the file's byte-order mark or its zero bytes show that."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    head = data[:_HEAD]
    even_zeros = head[::2].count(0)
    odd_zeros = head[1::2].count(0)
    many = len(head) * _UTF16_ZERO_SHARE
    few = many / 2
    if even_zeros > many and odd_zeros < few:
        return "utf-16-be"
    if odd_zeros > many and even_zeros < few:
        return "utf-16-le"
    return None


def _legacy_text(data: bytes) -> tuple[str, str]:
    """The text of a file that is not UTF-8 throughout, and the code page taken."""
    lines = [line for line in data[:MIB].splitlines() if not line.isascii()]
    sample = b"\n".join(lines)[:_SAMPLE_BYTES]
    if _is_mostly_utf8(sample):
        text = data.decode(errors="surrogateescape")
        return re.sub(_STRAY_BYTE, _as_cp1252, text), "UTF-8 mixed with cp1252"
    code_page = _guess_code_page(sample)
    return data.removeprefix(codecs.BOM_UTF8).decode(code_page, errors="replace"), code_page


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="surrogateescape")
    return len(re.findall(_NON_ASCII_CHARACTER, text)) > len(re.findall(_STRAY_BYTE, text))


def _as_cp1252(stray: re.Match[str]) -> str:
    byte = stray[0].encode(errors="surrogateescape")
    return byte.decode("cp1252", errors="replace")


def _guess_code_page(sample: bytes) -> str:
    """Guess the code page of lines that are not UTF-8. A few ids are too little for a detector, so it comes last."""
    runs = re.findall(_NON_ASCII_RUN, sample)
    if _is_western(sample, runs):
        return "cp1252"
    if _is_cyrillic(runs):
        return "cp1251"
    if _is_common_chinese(sample):
        return "gbk"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_NON_LATIN_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _is_western(sample: bytes, runs: list[bytes]) -> bool:
    """Whether the runs of non-ASCII bytes are short, and few of the bytes look Japanese."""
    runs_are_short = sum(map(len, runs)) <= _WESTERN_RUN * len(runs)
    lead_count = len(re.findall(_SHIFT_JIS_LEAD, sample))
    return runs_are_short and lead_count <= max(_STRAY_LEADS, len(runs) / _RUNS_PER_STRAY_LEAD)


def _is_cyrillic(runs: list[bytes]) -> bool:
    """Whether the runs read as words in cp1251: letters only, and capitals only at the start or throughout."""
    words = [run.decode("cp1251", errors="replace") for run in runs if len(run) > 1]
    if not words or not all(word.isalpha() for word in words):
        return False
    return all(word[1:].islower() or word.isupper() for word in words)


def _is_common_chinese(sample: bytes) -> bool:
    """Whether it is all in GB 2312, without Japanese kana, and not all in the rows that Korean shares with it."""
    try:
        sample.decode("gb2312")
    except UnicodeError:
        return False
    rows = {character[0] for character in re.findall(_GB2312_CHARACTER, sample)}
    return rows.isdisjoint(_KANA_ROWS) and any(row > _LAST_HANGUL_ROW for row in rows)
