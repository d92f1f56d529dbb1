"""Studies in real worker processes."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from support import command

import wsnsim

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_figures")]

UNRULY = """
import random
calls = []
def pick(state):
    calls.append(1)
    print("chatter")
    names = list(set(state.network.scenario.sensor_ids))
    return random.sample(names, 20 + len(calls))
"""
MEETING = """
import os, pathlib, time
here = pathlib.Path(__file__).parent
def wait_for(name):
    deadline = time.monotonic() + 60
    while not (here / name).exists() and time.monotonic() < deadline:
        time.sleep(0.01)
def bystander(state):
    (here / "in flight").touch()
    wait_for("dying")
    time.sleep(0.1)
    return [0, 1]
def killer(state):
    wait_for("in flight")
    (here / "dying").touch()
    os._exit(7)
"""
STALLING = """
import os, pathlib, time
def stall(task):
    print("chatter")
    marker = pathlib.Path(__file__).with_name("stalled")
    if not marker.exists():
        marker.write_text(str(os.getpid()))
        while not task.monitor.should_stop():
            time.sleep(0.01)
    return [{"a": "sink1"}] * task.periods
"""
COMPILING = """
import pathlib, time
cache = pathlib.Path(__file__).with_name("cache")
def slow_start(state):
    if not cache.exists():
        time.sleep(0.5)
        with cache.open("a") as file:
            file.write("compiled\\n")
    return [0]
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_worker_loads_nothing_more_than_one_module_before_it_is_set_up():
    code = (
        "import sys, joblib.externals.loky, wsnsim.study.execution\n"
        "before = set(sys.modules)\n"
        "import wsnsim.study.execution.workers\n"
        "print(*(name for name in set(sys.modules) - before if name.split('.')[0] not in sys.stdlib_module_names))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["wsnsim.study.execution.workers"]


def test_results_do_not_depend_on_the_workers_even_with_global_state(tmp_path):
    (tmp_path / "unruly.py").write_text(UNRULY)
    one, two = (wsnsim.compare("40x4", f"{tmp_path}/unruly.py:pick", seeds=6, workers=n).to_frame() for n in (1, 2))
    figures = [name for name in one if not name.endswith("_seconds")]
    assert one[figures].equals(two[figures])
    assert one.energy_mah.nunique() > 1


def test_a_run_that_kills_its_worker_takes_no_other_with_it(site, tmp_path):
    (tmp_path / "meeting.py").write_text(MEETING)
    planners = [f"{tmp_path}/meeting.py:bystander", f"{tmp_path}/meeting.py:killer", lambda state: [0, 1]]
    frame = wsnsim.compare(site, planners, seeds=1, workers=2).to_frame()
    assert frame.status.tolist() == ["feasible", "failed", "feasible"]
    assert "worker process died with EXIT(7)" in frame.error[1]


def test_a_run_that_hangs_is_stopped_with_its_children_and_the_study_goes_on(site, tmp_path):
    def hang(state):
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
        (tmp_path / "pids").write_text(f"{os.getpid()} {child.pid}")
        child.wait()

    options = {"seeds": 1, "workers": 1, "out": tmp_path / "out"}
    frame = wsnsim.compare(site, [hang, "all-on"], run_timeout=2, **options).to_frame()
    assert frame.status.tolist() == ["failed", "feasible"]
    assert "time-out of 2 s" in frame.error[0]
    wait_until(lambda: all(is_gone(int(pid)) for pid in (tmp_path / "pids").read_text().split()))
    assert wsnsim.compare(site, "all-on", run_timeout=float("inf"), **options).summary()["reused"] == 1


def test_an_installed_planner_compiles_once_and_is_known_by_its_source(site, tmp_path, monkeypatch, request):
    (tmp_path / "compiling.py").write_text(COMPILING)
    (metadata := tmp_path / "compiling-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: compiling\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[wsnsim.planners]\nslow-start = compiling:slow_start\n")
    monkeypatch.syspath_prepend(tmp_path)
    options = {"seeds": 2, "workers": 2, "out": tmp_path / "out"}
    assert wsnsim.compare(site, "slow-start", **options).summary()["failed"] == 0
    assert (tmp_path / "cache").read_text() == "compiled\n"
    request.getfixturevalue("made")
    assert wsnsim.compare(site, "slow-start", **options).summary()["reused"] == 2
    (tmp_path / "compiling.py").write_text(COMPILING.replace("[0]", "[1]"))
    assert wsnsim.compare(site, "slow-start", **options).summary()["reused"] == 0


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("how", ["kill -9", "Ctrl-C"])
def test_a_stopped_study_leaves_no_worker_and_resumes(site, tmp_path, made, read_rows, how):
    (tmp_path / "stalling.py").write_text(STALLING)
    out, marker, planners = tmp_path / "out", tmp_path / "stalled", ["all-on", f"{tmp_path}/stalling.py:stall"]
    words = [
        "compare",
        site,
        "--planners",
        ",".join(planners),
        "--seeds",
        "1",
        "--workers",
        "1",
        "--out",
        out,
        "--json",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "wsnsim", *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as study:
        try:
            wait_until(lambda: marker.exists() and marker.read_text() and read_rows(out))
            if how == "Ctrl-C":
                os.killpg(study.pid, signal.SIGINT)
            else:
                study.kill()
            printed, said = study.communicate(timeout=60)
        finally:
            study.kill()
    assert printed == ""
    if how == "Ctrl-C":
        assert (study.returncode, "Traceback" in said, "goes on from them" in said) == (130, False, True)
    wait_until(lambda: is_gone(int(marker.read_text())))
    assert wsnsim.compare(site, planners, seeds=1, out=out).summary()["reused"] == 1
    assert [spec.variant.planner for spec in made] == ["stalling.py:stall"]
    assert json.loads((out / read_rows(out)[1]["plan_file"]).read_text())["periods"] == [{"a": "sink1"}] * 2


@pytest.mark.slow
def test_warming_up_gives_no_notice_about_its_own_scenario(tmp_path):
    """LEACH expects aggregation, which `clustering` has and the scenario for warming up has not."""
    done = command(
        "compare",
        "clustering",
        "--planners",
        "leach",
        "--periods",
        2,
        "--seeds",
        1,
        "--workers",
        1,
        "--no-plots",
        cwd=tmp_path,
    )
    assert done.returncode == 0
    assert "Note" not in done.stderr
