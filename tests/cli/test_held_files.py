"""Result files that another program holds open. Only Windows has such locks, so the tests imitate them."""

import builtins
import csv
import errno
import io
import json
import os
from pathlib import Path

import pytest
from support import write_scenario

import wsnsim
from wsnsim.report.folder import LEDGER, ResultFolder
from wsnsim.report.html.page import png_address
from wsnsim.simulation.settings import SimulationSettings
from wsnsim.study import runner
from wsnsim.study.design.design import design_study
from wsnsim.study.execution.job import do_job
from wsnsim.study.paper import reproduction

RUN = "run scenario.toml --planner all-on --out out --no-plots"
PLAN = "plan scenario.toml --planner all-on --out out/plan.json"
SIMULATE = "simulate scenario.toml plan.json --out out --no-plots"
ROBUSTNESS = "robustness scenario.toml --planner all-on --seeds 2 --fail-share 0.5 --out out --no-plots"
COMPARE = "compare scenario.toml --planners all-on --seeds 2 --out out --no-plots"
SHARING_VIOLATION = 32


class Spreadsheet:
    """Holds files open: they cannot be written, replaced, renamed or deleted."""

    def __init__(self, monkeypatch):
        self.held = set()
        self.blocks_reading = False
        self.error_number = errno.EACCES
        self.winerror = None
        for name in ("replace", "rename", "unlink", "remove"):
            monkeypatch.setattr(os, name, self._guarded_change(getattr(os, name)))
        guarded_open = self._guarded_open(io.open)
        monkeypatch.setattr(io, "open", guarded_open)
        monkeypatch.setattr(builtins, "open", guarded_open)

    def hold(self, *paths):
        self.held.update(os.path.realpath(path) for path in paths)

    def close(self):
        self.held.clear()

    def _guarded_change(self, change):
        def guarded(*paths, **options):
            for path in paths:
                self._refuse_if_held(path)
            return change(*paths, **options)

        return guarded

    def _guarded_open(self, real_open):
        def guarded(file, mode="r", *more, **options):
            if self.blocks_reading or set(mode) & set("wax+"):
                self._refuse_if_held(file)
            return real_open(file, mode, *more, **options)

        return guarded

    def _refuse_if_held(self, path):
        if isinstance(path, str | os.PathLike) and os.path.realpath(path) in self.held:
            error = OSError(self.error_number, os.strerror(self.error_number), str(path))
            if self.winerror:
                error.winerror = self.winerror
            raise error


@pytest.fixture(autouse=True)
def site(monkeypatch, tmp_path):
    """A small scenario in the working folder. Studies make their runs in this process, which is quicker."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "run_locally", lambda jobs, _: ((job, do_job(job)) for job in jobs))
    write_scenario(tmp_path, {"a": (2, 0), "b": (3, 0)}, settings={"periods": 2})
    Path("plan.json").write_text(json.dumps({"format": 1, "periods": [{"a": "sink1", "b": "a"}] * 2}))


@pytest.fixture
def spreadsheet(monkeypatch):
    return Spreadsheet(monkeypatch)


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr("wsnsim.study.output.files._write_figures", lambda *_: [])


def notices(done):
    return [line for line in done.err.splitlines() if line.startswith("Note:")]


def names():
    return {file.name for file in Path("out").iterdir()}


def stand_in(name, number=1):
    stem, suffix = name.split(".")
    return f"{stem}.wsnsim-new-{number}.{suffix}"


def seeds_in(name):
    with Path("out", name).open(newline="", encoding="utf-8") as file:
        return [int(row["seed"]) for row in csv.DictReader(file)]


def study(seeds, on_progress=None):
    return wsnsim.compare("scenario.toml", "all-on", seeds=seeds, out="out", on_progress=on_progress)


def write(files, inputs=()):
    folder = ResultFolder("out", files, inputs)
    for name, text in files.items():
        with folder.writing(name) as file:
            file.parent.mkdir(exist_ok=True)
            file.write_text(text)
    folder.finish()


def contents():
    return {name: Path("out", name).read_text() for name in names() - {LEDGER}}


@pytest.mark.parametrize(("winerror", "blocks_reading"), [(None, False), (SHARING_VIOLATION, True)])
@pytest.mark.parametrize(
    ("line", "name"),
    [
        (RUN, "plan.json"),
        (RUN, "periods.csv"),
        (RUN + " --trace out/trace.csv", "trace.csv"),
        (SIMULATE, "sensors.csv"),
        (PLAN, "plan.json"),
        (ROBUSTNESS, "runs.csv"),
        (COMPARE, "runs.csv"),
        (COMPARE, "summary.csv"),
    ],
)
def test_a_held_file_gets_a_stand_in_until_it_is_closed(cli, spreadsheet, line, name, winerror, blocks_reading):
    spreadsheet.winerror = winerror
    spreadsheet.blocks_reading = blocks_reading
    cli(line)
    usual_names = names()
    content = Path("out", name).read_bytes()

    spreadsheet.hold(f"out/{name}")
    for _ in range(2):
        done = cli(line)
        assert done.status == 0
        assert names() == usual_names | {stand_in(name)}
        assert Path("out", stand_in(name)).read_bytes().count(b"\n") == content.count(b"\n")
        (notice,) = notices(done)
        assert f"{Path('out', name)} is out of date" in notice
        assert stand_in(name) in notice

    spreadsheet.close()
    assert Path("out", name).read_bytes() == content
    done = cli(line)
    assert (done.status, notices(done)) == (0, [])
    assert names() == usual_names


@pytest.mark.parametrize(
    ("line", "name", "words"),
    [(RUN, "summary.json", "Start with"), (PLAN, "plan.json", "The plan is in"), (COMPARE, "summary.md", "See")],
)
def test_the_last_line_points_to_the_stand_in(cli, spreadsheet, line, name, words):
    cli(line)
    spreadsheet.hold(f"out/{name}")
    done = cli(line)
    assert f"{words} {Path('out', stand_in(name))}" in done.out + done.err


def test_a_stopped_run_points_to_the_stand_in_of_its_plan(cli, spreadsheet, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    cli(RUN)
    spreadsheet.hold("out/plan.json")
    monkeypatch.setattr("wsnsim.running.execute.simulate_plan", interrupted)
    assert f"The plan is safe in {Path('out', stand_in('plan.json'))}" in cli(RUN).err


def test_reproduce_saves_a_held_page(cli, spreadsheet, monkeypatch):
    search = {"params": {}, "time_limit": None, "objective": "energy", "reserve": 0.0}
    tiny = design_study("scenario.toml", "all-on", seeds=1, simulation=SimulationSettings(), **search)
    monkeypatch.setattr(reproduction, "design_reproduction", lambda _: tiny)
    monkeypatch.setattr("wsnsim.study.paper.tables.check_claims", lambda _: [])
    monkeypatch.setattr("wsnsim.study.paper.tables.paper_markdown", lambda *_: "new")
    cli("reproduce --out out")
    spreadsheet.hold("out/paper.md", "out/runs.csv")
    done = cli("reproduce --out out")
    assert (done.status, len(notices(done))) == (0, 2)
    assert f"See {Path('out', stand_in('paper.md'))}" in done.err
    assert Path("out", stand_in("paper.md")).read_text() == "new"


@pytest.mark.slow
def test_the_report_shows_the_new_picture_of_a_held_one(spreadsheet):
    wsnsim.run("scenario.toml", "all-on", out="out")
    spreadsheet.hold("out/coverage.png")
    longer = wsnsim.load_scenario("scenario.toml", {"periods": 3})
    wsnsim.run(longer, "all-on", out="out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert png_address(Path("out", stand_in("coverage.png")).read_bytes()) in page
    assert png_address(Path("out/coverage.png").read_bytes()) not in page


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("held_after", [0, 2])
def test_a_study_stores_every_run_while_its_table_is_held(spreadsheet, caplog, held_after):
    def hold(ended, _):
        if ended == held_after:
            spreadsheet.hold("out/runs.csv")

    study(4, hold)
    assert seeds_in("runs.csv") == list(range(held_after))
    assert seeds_in(stand_in("runs.csv")) == [0, 1, 2, 3]
    assert len(wsnsim.Study.load("out").to_frame()) == 4
    assert len(caplog.messages) == 1

    spreadsheet.close()
    assert study(4).summary()["reused"] == 4
    assert seeds_in("runs.csv") == [0, 1, 2, 3]
    assert stand_in("runs.csv") not in names()


@pytest.mark.usefixtures("no_figures")
def test_a_table_that_is_closed_catches_up_with_the_next_run(spreadsheet, caplog):
    seen = {}

    def close_after_three(ended, _):
        seen[ended] = seeds_in("runs.csv")
        if ended == 3:
            spreadsheet.close()

    study(1)
    usual_names = names()
    spreadsheet.hold("out/runs.csv")
    study(5, close_after_three)
    assert (seen[3], seen[4]) == ([0], [0, 1, 2, 3])
    assert seeds_in("runs.csv") == [0, 1, 2, 3, 4]
    assert (names(), caplog.messages) == (usual_names, [])


def test_a_stopped_study_saves_the_rows_that_a_held_table_missed(spreadsheet):
    def stop_after_two(ended, _):
        spreadsheet.hold("out/runs.csv")
        if ended == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(4, stop_after_two)
    assert seeds_in(stand_in("runs.csv")) == [0, 1]


@pytest.mark.parametrize(("line", "name"), [(RUN, "periods.csv"), (COMPARE, "runs.csv")])
def test_a_stand_in_may_be_held_too(cli, spreadsheet, line, name):
    cli(line)
    usual_names = names()
    spreadsheet.hold(f"out/{name}")
    cli(line)
    spreadsheet.hold(f"out/{stand_in(name)}")
    first, second = notices(cli(line))
    assert stand_in(name, 2) in first
    assert f"{stand_in(name)} is out of date" in second
    spreadsheet.close()
    cli(line)
    assert names() == usual_names


def test_a_held_result_without_new_content_is_named_and_cleared_later(spreadsheet, caplog):
    write({"timeline.csv": "1"})
    spreadsheet.hold("out/timeline.csv")
    write({"periods.csv": "2"})
    (notice,) = caplog.messages
    assert "timeline.csv is out of date" in notice
    spreadsheet.close()
    write({"periods.csv": "3"})
    assert contents() == {"periods.csv": "3"}


def test_files_that_are_closed_in_time_need_no_notice(spreadsheet, caplog):
    write({"periods.csv": "1", "timeline.csv": "1"})
    spreadsheet.hold("out/periods.csv", "out/timeline.csv")
    folder = ResultFolder("out", ["plan.json", "periods.csv"])
    folder.write_json("plan.json", 2)
    spreadsheet.close()
    folder.write_json("periods.csv", 2)
    folder.finish()
    assert (contents(), caplog.messages) == ({"plan.json": "2\n", "periods.csv": "2\n"}, [])


def test_what_a_user_wrote_or_edited_survives_being_held(spreadsheet):
    write({"periods.csv": "1"})
    Path("out/periods.csv").write_text("edited")
    Path("out/sensors.csv").write_text("mine")
    spreadsheet.hold("out/periods.csv", "out/sensors.csv")
    write({"periods.csv": "2", "sensors.csv": "2"})
    spreadsheet.close()
    Path("out", stand_in("sensors.csv")).write_text("edited stand-in")
    write({"periods.csv": "3", "sensors.csv": "3"})
    assert sorted(contents().values()) == ["3", "3", "edited", "edited stand-in", "mine"]


def test_a_stand_in_that_is_an_input_stays(spreadsheet):
    write({"plan.json": "1"})
    spreadsheet.hold("out/plan.json")
    write({"plan.json": "2"})
    write({"plan.json": "3"}, inputs=[Path("out", stand_in("plan.json"))])
    assert contents() == {"plan.json": "1", stand_in("plan.json"): "2", stand_in("plan.json", 2): "3"}


def test_files_with_names_near_a_stand_ins_stay(cli):
    cli(PLAN)
    near = {"plan.new.json", "plan.wsnsim-new-1.best.json", "plan.wsnsim-new-1.csv", "other.wsnsim-new-1.json"}
    for name in near:
        Path("out", name).write_text("mine")
    cli(PLAN)
    assert names() == near | {"plan.json"}


def test_save_plan_raises_since_its_caller_will_read_that_path(spreadsheet):
    plan = wsnsim.plan("scenario.toml", "all-on").plan
    wsnsim.save_plan(plan, "out/plan.json")
    spreadsheet.hold("out/plan.json")
    with pytest.raises(wsnsim.InputError, match="another program holds it open"):
        wsnsim.save_plan(plan, "out/plan.json")
    assert names() == {"plan.json"}


@pytest.mark.parametrize("cause", [errno.EACCES, errno.EPERM, errno.ENOSPC])
@pytest.mark.parametrize(("line", "name"), [(RUN, "periods.csv"), (PLAN, "plan.json"), (COMPARE, "runs.csv")])
def test_any_other_cause_is_still_an_error(cli, spreadsheet, monkeypatch, line, name, cause):
    cli(line)
    spreadsheet.hold(f"out/{name}")
    spreadsheet.error_number = cause
    if cause == errno.EACCES:  # The file is read-only. Its mode would not show that to a test that runs as root.
        monkeypatch.setattr(os, "access", lambda path, mode: not (mode & os.W_OK and Path(path).name == name))
    done = cli(line)
    assert (done.status, notices(done)) == (2, [])
    assert done.err.count(os.strerror(cause)) == 1
    assert stand_in(name) not in names()
