"""The kinds of file that a user may ask for beside the usual ones."""

from collections.abc import Iterable, Sequence

from wsnsim.errors import InputError, suggestion

VECTOR_FORMATS = ("svg", "pdf")


def checked_exports(export: str | Iterable[str], known: Sequence[str] = VECTOR_FORMATS) -> list[str]:
    """The kinds of file that `export` names, in the order of `known`. One text may list several, with commas."""
    texts = [export] if isinstance(export, str) else export
    kinds = set()
    for text in texts:
        for kind in str(text).split(","):
            kinds.add(kind.strip().lower())
    kinds -= {"png", ""}  # PNG files are written without being asked for.

    unknown = kinds.difference(known)
    if unknown:
        first = min(unknown)
        raise InputError(f"export = {first!r} is not a kind of file to export. {suggestion(first, known)}")
    return [kind for kind in known if kind in kinds]


def picture_formats(exports: Iterable[str], plots: bool) -> list[str]:
    """The formats in which to save each figure."""
    vector_formats = [kind for kind in exports if kind in VECTOR_FORMATS]
    return ["png", *vector_formats] if plots else vector_formats
