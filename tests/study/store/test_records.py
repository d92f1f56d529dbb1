"""What a run's record means, and which code it stands or falls with."""

import json
import sys
from pathlib import Path

import pytest
from support import chain

import wsnsim
from wsnsim.study import provenance
from wsnsim.study.execution import job
from wsnsim.study.packing import packed_planner

pytestmark = pytest.mark.usefixtures("made", "no_figures")
PACKAGE = Path(wsnsim.__file__).parent


def test_a_record_and_the_period_table_agree_on_every_name_they_share(tmp_path):
    scenario = chain(tmp_path, periods=3, **{"sensors.battery_mah": 100})

    def relay(task):
        return [{"a": "sink1", "b": "a"}] + [{}] * (task.periods - 1)

    study = wsnsim.compare(scenario, relay, seeds=1, out=tmp_path / "out", failures=wsnsim.Failures(share=0.5))
    (file,) = (tmp_path / "out" / "runs").iterdir()
    record, table = json.loads(file.read_text())["record"], study.repeat(file.stem).result.period_table()
    shared = record.keys() & table.keys()
    assert shared == {"connected_points", "usable_sensors"}
    assert {name: record[name][-3:] for name in shared} == {name: table[name] for name in shared}


def test_sensed_is_not_covered_and_a_sensor_that_cannot_pay_is_not_alive(tmp_path):
    scenario = chain(tmp_path, periods=1, **{"sensors.battery_mah": 50})
    table = wsnsim.simulate(scenario, wsnsim.Plan.from_routes(scenario, [{"b": "a"}])).period_table()
    assert table["sensed_points"] == table["covered_points"] == [6]
    assert (table["connected_points"], table["alive_sensors"], table["usable_sensors"]) == ([0], [1], [1])


@pytest.mark.parametrize(
    ("file", "decides"),
    [
        ("report/outcome.py", True),
        ("running/run.py", True),
        ("study/execution/job.py", True),
        ("study/execution/workers.py", True),
        ("study/plots/trials.py", False),
        ("study/plots/comparison.py", False),
        ("report/plots/style.py", False),
    ],
)
def test_the_reuse_key_follows_only_code_that_decides_a_record(monkeypatch, file, decides):
    before, read, edited = provenance.wsnsim_code(), Path.read_bytes, PACKAGE / file
    assert edited.is_file()
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b"#" * (path == edited))
    assert (provenance.wsnsim_code() != before) == decides


def test_the_reuse_key_names_no_missing_place_and_follows_sub_packages():
    assert [place for place in provenance.DECIDING if not (PACKAGE / place).exists()] == []
    nested = {
        file for package in ("model", "io", "planning", "simulation") for file in PACKAGE.glob(f"{package}/*/*.py")
    }
    assert nested and nested <= set(provenance.deciding_files())


def test_all_code_that_a_run_executes_is_in_the_key_or_known_to_decide_nothing(site, monkeypatch):
    called, do_job = set(), job.do_job

    def watched(each):
        job.scenario_from.cache_clear()
        sys.setprofile(lambda frame, *_: frame.f_code.co_name == "<module>" or called.add(frame.f_code.co_filename))
        try:
            return do_job(each)
        finally:
            sys.setprofile(None)

    monkeypatch.setattr(job, "do_job", watched)
    for options in ({"objective": "lifetime", "react": "replan"}, {"engine": "packet", "react": "repair"}):
        wsnsim.compare(site, "all-on", seeds=1, failures=wsnsim.Failures(share=0.5), **options)
    ours = {file for file in map(Path, called) if PACKAGE in file.parents[1:]}
    assert PACKAGE / "report/outcome.py" in ours
    # These carry bytes about, refuse bad input or word a sentence.
    neutral = {
        "study/packing/packed_planner",
        "study/provenance",
        *(f"report/text/{name}" for name in ("tables", "units", "wording")),
    }
    assert ours - set(provenance.deciding_files()) - {PACKAGE / f"{name}.py" for name in neutral} == set()


def test_a_run_is_repeated_after_an_upgrade_with_a_warning(site, monkeypatch, caplog):
    study = wsnsim.compare(site, "all-on", seeds=1, react="live", react_with="peas")
    (run,) = study.to_frame().itertuples()
    study.repeat(run.run)
    assert "may now differ" not in caplog.text
    monkeypatch.setattr(packed_planner, "package_digest", lambda module: "upgraded")
    assert study.repeat(run.run).result.energy_mah == pytest.approx(run.energy_mah)
    assert "The planner 'all-on' has changed" in caplog.text
    assert "The planner 'peas' has changed" in caplog.text


def test_a_worker_with_another_planner_still_refuses_a_new_run(site, monkeypatch):
    def upgrade(ended, total):
        monkeypatch.setattr(packed_planner, "package_digest", lambda module: "upgraded")

    study = wsnsim.compare(site, "all-on", seeds=1, on_progress=upgrade)
    assert "Install the same version everywhere" in study.to_frame().error[0]


@pytest.mark.parametrize(
    ("options", "at_least"),
    [
        ({}, True),
        ({"objective": "lifetime"}, False),
        ({"run_on": True}, False),
        ({"run_on": True, "max_periods": 3}, True),
    ],
)
def test_a_horizon_is_not_passed_off_as_the_lifetime(site, options, at_least):
    study = wsnsim.compare(site, "all-on", seeds=2, **options)
    assert study.to_frame().lifetime_is_at_least.tolist() == [at_least] * 2
    assert study.summary_frame().lifetime_at_least_runs.tolist() == [2 * at_least]
    ax = study.plot_lifetime()
    texts = [study.to_markdown().splitlines()[2], study.to_latex(), study._repr_html_(), ax.get_xlabel()]
    texts += [study.verdict, study.plot_quality().get_ylabel()] if options else []
    assert ["at least" in text for text in texts] == [at_least] * len(texts)
    assert (ax.lines[1].get_marker() == ">") == at_least


def test_one_run_at_its_horizon_makes_the_mean_a_lower_limit(invented):
    rows = invented({"some": [{}, {"lifetime_periods": 2}], "none": [{"lifetime_periods": 3}]}).to_markdown()
    assert "| at least 3.0 ± " in rows
    assert rows.count("| at least") == 1


def test_repeated_runs_of_a_plan_say_at_least_too(site):
    trials = wsnsim.robustness(site, wsnsim.plan(site, "all-on"), seeds=2)
    assert "mean lifetime at least 2.0 periods" in repr(trials)
    assert "Mean, at least 2.0 periods" in trials.plot("lifetimes").get_legend_handles_labels()[1]
