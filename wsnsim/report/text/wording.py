"""Small pieces of English."""

from collections.abc import Sequence

from wsnsim.simulation.result import DEATH_ROUNDS

DEATH_LABELS = dict(zip(DEATH_ROUNDS, ("First death", "Half dead", "Last death"), strict=True))


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 sensor" or "1,200 sensors"."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def at_least(applies: bool) -> str:
    """The words before a figure that is only a lower limit, or nothing."""
    return "at least " if applies else ""


def lifetime_text(periods: int, is_open: bool, noun: str = "period") -> str:
    return at_least(is_open) + counted(periods, noun)


def listed(items: Sequence[str], most: int = 5) -> str:
    """A list in words that names at most `most` items, as in "a, b and c" or "a, b and 7 more"."""
    shown = list(items[:most])
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    if not shown:
        return ""
    all_but_last = ", ".join(shown[:-1])
    return " and ".join(part for part in (all_but_last, shown[-1]) if part)


def percent(part: float, whole: float) -> str:
    """A share in per cent, to one decimal. It is never rounded to 0 or 100 %. A share of nothing is 100 %."""
    share = 100 * part / whole if whole else 100.0
    if 0 < share < 0.05:
        return "under 0.1 %"
    if 99.95 <= share < 100:
        return "over 99.9 %"
    return f"{round(share, 1):g} %"


def small_percent(part: float, whole: float) -> str:
    """A share in per cent, with two significant digits if it is under 1 %. A share of nothing is 0 %."""
    share = 100 * part / whole if whole else 0.0
    if 0.0001 <= share < 1:
        return f"{share:.2g} %"
    return percent(share, 100)
