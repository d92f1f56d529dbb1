import io

from rich.console import Console

import wsnsim
from wsnsim.cli import progress
from wsnsim.planning.monitor import Progress, Step


def test_a_log_gets_a_line_now_and_then(capsys, monkeypatch):
    with progress.ProgressBars().planning("ea", wsnsim.load_scenario("40x4")) as show:
        show(Progress(0.1, None))
        monkeypatch.setattr(progress, "LOG_EVERY_SECONDS", 0)
        show(Progress(0.5, Step(seconds=1, uncovered=3, energy_mah=1234.5, periods=7)))
    out, err = capsys.readouterr()
    first, second = err.splitlines()
    assert (out, first) == ("", "Planning with ea...")
    assert second.endswith("50%, 7 periods, 3 uncovered, 1,234.5 mAh")


def test_a_terminal_gets_a_bar_that_reads_no_markup(monkeypatch):
    screen = Console(file=io.StringIO(), force_terminal=True, force_interactive=True, width=100, _environ={})
    monkeypatch.setattr(progress, "console", lambda stderr: screen)
    with progress.progress_bar("[red]mine") as update:
        update(0.5, "[/halfway]")
    assert "[red]mine" in screen.file.getvalue()
    assert "[/halfway]" in screen.file.getvalue()
