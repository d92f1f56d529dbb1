"""Writes a study's tables, figures and report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from wsnsim.io.atomic import replacing, write_text
from wsnsim.report.exports import picture_formats
from wsnsim.report.folder import ResultFolder
from wsnsim.study.analysis.formatting import ShownTable
from wsnsim.study.analysis.groups import finished_runs
from wsnsim.study.analysis.results import StudyResults
from wsnsim.study.output.page import Picture, write_report
from wsnsim.study.store.rows import Row, columns_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CAPTIONS = {
    "coverage": "Mean coverage over time. The grey line is the target.",
    "lifetime": "Sensors that are alive. Marks stand at each planner's means; an arrowhead means at least so long.",
    "quality": "Quality against planning time. Small marks are runs, and large ones their mean. A protocol has no "
    "planning time, so it is a line.",
    "energy": "Energy against planning time, for the runs that tie for the best coverage.",
}
OUTPUTS = (
    *(f"{table}.{format}" for table in ("summary", "pairs") for format in ("csv", "md", "tex")),
    *(f"{kind}.png" for kind in ("sweep", *CAPTIONS)),
    "report.html",
)
MOST_PANELS = 24
"""More scenarios than this are drawn side by side in the pooled figure, and get no panels of their own."""
_DPI = 150


def write_outputs(
    results: StudyResults, path: Path, export: Sequence[str], plots: bool, metrics: Sequence[str] = ()
) -> dict[str, Path]:
    """Return where each file went, by its name."""
    tables = results.tables(metrics)
    folder = ResultFolder(path, OUTPUTS)
    _write_csv(folder, "summary.csv", results.summary_rows())
    if any(table.name == "pairs" for table in tables):
        _write_csv(folder, "pairs.csv", results.pair_rows(metrics))
    for table in tables:
        _write_markdown_and_latex(folder, table)
    pictures = _write_figures(results, metrics, folder, picture_formats(export, plots))
    if plots:
        with folder.writing("report.html") as file:
            write_report(results, file, pictures, tables, pooled=results.is_pooled(metrics))
    folder.finish()
    return folder.written


def _write_csv(folder: ResultFolder, name: str, rows: Sequence[Row]) -> None:
    folder.write_table(name, columns_of(rows, names=rows[0]))


def _write_markdown_and_latex(folder: ResultFolder, table: ShownTable) -> None:
    with folder.writing(f"{table.name}.md") as file:
        write_text(file, table.markdown())
    with folder.writing(f"{table.name}.tex") as file:
        write_text(file, table.latex())


def _write_figures(
    results: StudyResults, metrics: Sequence[str], folder: ResultFolder, formats: Sequence[str]
) -> list[Picture]:
    """Write each figure in each format. Return the PNGs, so that the report need not draw them again."""
    if not formats:
        return []
    from wsnsim.report.plots.style import figure_bytes

    pictures = []
    pages: Counter[str] = Counter()
    for kind, figure, caption in _figures(results, metrics):
        pages[kind] += 1
        stem = kind if pages[kind] == 1 else f"{kind}-{pages[kind]}"
        for format in formats:
            content = figure_bytes(figure, format, dpi=_DPI)
            with folder.writing(f"{stem}.{format}") as file, replacing(file) as scratch:
                scratch.write_bytes(content)
            if format == "png":
                pictures.append(Picture(content, caption))
    return pictures


def _figures(results: StudyResults, metrics: Sequence[str]) -> Iterator[tuple[str, "Figure", str]]:
    """Draw the figures one at a time, and yield the kind, the figure and the caption of each."""
    from wsnsim.study.plots.comparison import study_figures
    from wsnsim.study.plots.sweep import sweep_figures

    pools = results.pools
    if not finished_runs(results.groups):
        return
    has_panels = not results.is_sweep and len(pools.cases) <= MOST_PANELS
    if metrics or not has_panels:
        for figure, caption in sweep_figures(pools, metrics):
            yield "sweep", figure, caption
    if has_panels:
        for kind, caption in CAPTIONS.items():
            for figure in study_figures(kind, results.groups):
                yield kind, figure, caption
