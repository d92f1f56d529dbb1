import json
import os
import sys
import threading

import pytest

import wsnsim
from wsnsim.study.store.folder import StudyFolder

pytestmark = pytest.mark.usefixtures("made", "no_figures")


@pytest.fixture
def again(site, tmp_path):
    """Runs a study in the same folder each time, and says how many runs it reused."""

    def run(planners="all-on", **options):
        return wsnsim.compare(site, planners, out=tmp_path / "out", **{"seeds": 1} | options).summary()["reused"]

    return run


def rewrite(path, text):
    """Keeping the time stamp, as an edit within the same second does."""
    before = path.stat()
    path.write_text(text)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def in_a_notebook(code, cell=1):
    names = {"__name__": "__main__"}
    exec(compile(code, f"<cell {cell}>", "exec"), names)
    return names["pick"]


def test_only_new_runs_are_made(again, made, tmp_path, read_rows):
    assert [again(seeds=2), again(seeds=2), again(seeds=3), again(seeds=1)] == [0, 2, 2, 1]
    assert [spec.seed for spec in made] == [0, 1, 2]
    assert len(read_rows(tmp_path / "out")) == 1


def test_runs_csv_grows_as_runs_end(again, tmp_path, read_rows):
    seen = []
    again(seeds=3, on_progress=lambda ended, total: seen.append((ended, total, len(read_rows(tmp_path / "out")))))
    assert seen == [(0, 3, 0), (1, 3, 1), (2, 3, 2), (3, 3, 3)]


@pytest.mark.parametrize(
    "change",
    [
        {"objective": "lifetime"},
        {"reserve": 0.1},
        {"time_limit": 9},
        {"engine": "packet"},
        {"run_on": True},
        {"failures": wsnsim.Failures(share=0.5)},
        {"react": "keep"},
        {"params": {"count": 2}},
    ],
)
def test_no_run_is_reused_under_other_options(again, change):
    pick = in_a_notebook("def pick(state, *, count: int = 1): return range(count)")
    assert [again(pick), again(pick, **change), again(pick, **change)] == [0, 0, 1]


def test_spelling_out_a_default_changes_nothing(again):
    pick = in_a_notebook("def pick(state, *, count: int = 1): return range(count)")
    again(pick)
    assert again(pick, params={"count": "1"}, engine="flow", failures=wsnsim.Failures()) == 1


def test_a_scenario_is_known_by_its_content(again, site, tmp_path):
    again()
    site.write_text("# A remark.\n" + site.read_text())
    assert again() == 1
    rewrite(tmp_path / "nodes.csv", "id,x,y\na,2.0,0.0\nb,3.5,0.0\n")
    assert again() == 0


def test_an_edit_to_a_plugin_or_to_what_it_imports_is_seen(again, tmp_path, read_rows):
    plugin, limits = tmp_path / "mine.py", tmp_path / "parts" / "limits.py"
    limits.parent.mkdir()
    limits.write_text("COUNT = 1\n")
    (tmp_path / "helper.py").write_text("from parts.limits import COUNT\n")
    plugin.write_text("def pick(state):\n    import helper\n    return range(helper.COUNT)\n")
    assert [again(f"{plugin}:pick"), again(f"{plugin}:pick")] == [0, 1]
    rewrite(limits, "COUNT = 2\n")
    assert again(f"{plugin}:pick") == 0
    assert read_rows(tmp_path / "out")[0]["energy_mah"] == "207.3"
    rewrite(plugin, "def pick(state):\n    return []\n")
    assert again(f"{plugin}:pick") == 0
    assert read_rows(tmp_path / "out")[0]["energy_mah"] == "0.0"


def test_an_edit_to_the_planner_that_reacts_is_seen(again, tmp_path):
    plugin = tmp_path / "mine.py"
    plugin.write_text("def pick(state): return [0]\n")
    options = {"react": "live", "react_with": f"{plugin}:pick"}
    assert [again(**options), again(**options)] == [0, 1]
    rewrite(plugin, "def pick(state): return [1]\n")
    assert again(**options) == 0


def test_plugins_with_helpers_of_one_name_keep_their_own(site, tmp_path):
    for count in (0, 2):
        (tmp_path / f"v{count}").mkdir()
        (tmp_path / f"v{count}" / "helper.py").write_text(f"COUNT = {count}\n")
        (tmp_path / f"v{count}" / "mine.py").write_text("import helper\ndef pick(state): return range(helper.COUNT)\n")
    study = wsnsim.compare(site, [f"{tmp_path}/v0/mine.py:pick", f"{tmp_path}/v2/mine.py:pick"], seeds=2)
    assert study.to_frame().energy_mah.tolist() == [0, 0, 207.3, 207.3]


@pytest.mark.parametrize(
    "code",
    [
        "N = {}\ndef pick(state): return range(N)",
        "def count(): return {}\ndef pick(state): return range(count())",
        "def make(n): return lambda state: range(n)\npick = make({})",
        "class Pick:\n    n = {}\n    def __call__(self, state): return range(self.n)\npick = Pick()",
        "import numpy\nR = numpy.random.default_rng({})\ndef pick(state): return [R.integers(2)]",
        "import functools\n@functools.cache\ndef count(): return {}\ndef pick(state): return range(count())",
        "import pandas\nT = pandas.Series([0] * 99 + [{}] + [0] * 99)\ndef pick(state): return range(T.sum())",
    ],
)
def test_a_notebook_function_is_known_by_all_that_it_uses(again, code):
    versions = [in_a_notebook(code.format(count), cell) for cell, count in enumerate([1, 1, 2])]
    assert [again(pick) for pick in versions] == [0, 1, 0]


@pytest.mark.parametrize(
    "code", ["import own\ndef pick(state): return own.few()", "def pick(state):\n import own\n return own.few()"]
)
def test_a_notebook_function_is_known_by_the_users_modules_too(again, tmp_path, monkeypatch, code):
    monkeypatch.syspath_prepend(tmp_path)
    reused = []
    for answer in ("[0]", "[0]", "[0, 1]"):
        (tmp_path / "own.py").write_text(f"def few(): return {answer}\n")
        reused.append(again(in_a_notebook(code)))
        sys.modules.pop("own", None)
    assert reused == [0, 1, 0]


def test_a_notebook_function_may_use_the_global_generator(site):
    pick = in_a_notebook("from random import sample\ndef pick(state): return sample(range(2), 1)")
    first, second = (wsnsim.compare(site, pick, seeds=6).to_frame().energy_mah for _ in range(2))
    assert first.equals(second)
    assert first.nunique() > 1


@pytest.mark.parametrize("in_file", [True, False])
def test_a_plugin_with_a_kernel_of_its_own_is_reused(again, tmp_path, in_file):
    code = "import numba\n@numba.njit\ndef count(): return {}\ndef pick(state): return range(count.py_func())"
    reused = []
    for count in (1, 1, 2):
        (tmp_path / "mine.py").write_text(code.format(count))
        reused.append(again(f"{tmp_path}/mine.py:pick" if in_file else in_a_notebook(code.format(count))))
    assert reused == [0, 1, 0]


def test_a_function_that_cannot_travel_is_named(again):
    lock = threading.Lock()
    with pytest.raises(wsnsim.PlannerError, match="'<lambda>' cannot be sent"):
        again(lambda state: [lock])


def test_failed_and_interrupted_runs_are_made_again(again, tmp_path, read_rows):
    pick = in_a_notebook("def pick(task):\n    task.monitor.interrupted = True\n    return [{}] * task.periods")
    assert [again(pick), again(pick)] == [0, 0]
    assert read_rows(tmp_path / "out")[0]["error"] == "the search was interrupted."


def test_files_torn_by_a_crash_cost_only_their_own_runs(again, tmp_path, read_rows):
    again(seeds=4)
    out = tmp_path / "out"
    before = read_rows(out)
    for torn in ("runs.csv", "study.json", f"runs/{before[0]['run']}.json", before[1]["plan_file"]):
        (out / torn).write_bytes((out / torn).read_bytes()[:-30])
    assert again(seeds=4) == 2
    assert [(row["run"], row["energy_mah"]) for row in read_rows(out)] == [(row["run"], "207.3") for row in before]


def test_a_stopped_study_loads_with_what_it_has(again, tmp_path):
    def stop(ended, total):
        if ended == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        again(seeds=5, on_progress=stop)
    study = wsnsim.Study.load(tmp_path / "out")
    assert study.to_frame().seed.tolist() == [0, 1]
    assert "Runs still to be made: 3." in study.verdict


def test_a_newer_format_is_refused_and_left_alone(again, tmp_path):
    again()
    manifest = tmp_path / "out" / "study.json"
    manifest.write_text(newer := json.dumps({"format": 2}))
    for attempt in (again, lambda: wsnsim.Study.load(tmp_path / "out")):
        with pytest.raises(wsnsim.InputError, match=r"format = 2.*Upgrade"):
            attempt()
    assert manifest.read_text() == newer


def test_two_studies_cannot_share_a_folder_at_once(again, tmp_path):
    with StudyFolder(tmp_path / "out").claimed(), pytest.raises(wsnsim.InputError, match="another study is running"):
        again()
    assert again() == 0
