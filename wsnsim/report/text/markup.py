"""Tables of text as Markdown and LaTeX. Whatever a cell holds stays text."""

import re
from collections.abc import Iterable, Mapping, Sequence

from wsnsim.text import printable

TextTable = Mapping[str, Sequence[str]]

_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]|~$]")
_MARKDOWN_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_LATEX = str.maketrans(
    {
        **{special: f"\\{special}" for special in "&%$#_{}"},
        # These get braces. After the \\ that ends a row, LaTeX would read them as its options.
        **{special: f"{{{special}}}" for special in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "±": r"$\pm$",
        "–": "--",
        "α": r"$\alpha$",
        "β": r"$\beta$",
    }
)


def markdown_table(table: TextTable, labels: int = 1) -> str:
    """A Markdown table. The first `labels` columns are set to the left, and the others to the right."""
    header = _markdown_row(table.keys())
    alignments = ["---|"] * labels + ["---:|"] * (len(table) - labels)
    rule = "|" + "".join(alignments) + "\n"
    body = "".join(_markdown_row(row) for row in _rows(table))
    return header + rule + body


def markdown_text(text: str) -> str:
    """Text on one line, with everything escaped that Markdown or HTML would read as markup."""
    escaped = _MARKDOWN_SPECIAL.sub(r"\\\g<0>", one_line(text))
    return escaped.translate(_MARKDOWN_ENTITIES)


def latex_table(table: TextTable, labels: int = 1) -> str:
    """A LaTeX `tabular` that needs no package. Its columns are set as in `markdown_table`."""
    align = "l" * labels + "r" * (len(table) - labels)
    header = _latex_row(table.keys())
    body = "".join(_latex_row(row) for row in _rows(table))
    rule = "\\hline\n"
    return "\\begin{tabular}{" + align + "}\n" + rule + header + rule + body + rule + "\\end{tabular}\n"


def one_line(text: str) -> str:
    """Text with its control characters spelt out, and one space in place of each run of white space."""
    return " ".join(printable(text).split())


def _rows(table: TextTable) -> Iterable[tuple[str, ...]]:
    return zip(*table.values(), strict=True)


def _markdown_row(cells: Iterable[str]) -> str:
    return "| " + " | ".join(markdown_text(cell) for cell in cells) + " |\n"


def _latex_row(cells: Iterable[str]) -> str:
    return " & ".join(one_line(cell).translate(_LATEX) for cell in cells) + " \\\\\n"
