import functools
import json

import numpy as np
import pytest
from support import needs_shared, outside_check, write_scenario

import wsnsim

pytestmark = pytest.mark.usefixtures("made", "no_figures")


def first_few(state, *, count: int = 1, note: str = ""):
    return range(count)


def coin(state, *, share: float = 0.5):
    return state.usable & (state.rng.random(len(state.usable)) < share)


def test_a_row_has_the_figures_worked_by_hand(site, tmp_path, read_rows):
    wsnsim.compare(site, "all-on", seeds=1, out=tmp_path / "out")
    (row,) = read_rows(tmp_path / "out")
    assert (row["scenario"], row["planner"], row["seed"], row["confirmed"]) == ("scenario", "all-on", "0", "true")
    assert (row["uncovered"], row["energy_mah"], row["lifetime_periods"]) == ("0", "207.3", "2")
    assert (row["coverage_percent"], row["lifetime_hours"], row["error"]) == ("100.0", "2.0", "")


@needs_shared
def test_the_outside_checker_agrees_with_every_kept_plan(site, tmp_path, read_rows):
    wsnsim.compare(site, coin, seeds=3, out=tmp_path / "out")
    for row in read_rows(tmp_path / "out"):
        checked = outside_check(site, tmp_path / "out" / row["plan_file"])
        assert checked["uncovered"] == int(row["uncovered"])
        assert checked["energy_mah"] == pytest.approx(float(row["energy_mah"]))


def test_scenarios_planners_grids_and_seeds_are_crossed(site):
    params = {"count": np.arange(1, 3), "note": ["x", "y"], "coin.share": 0.9}
    frame = wsnsim.compare([site, "40x4"], [first_few, coin, "all-on"], seeds=[7, 3], params=params).to_frame()
    assert len(frame) == 2 * (4 + 1 + 1) * 2
    assert frame.variant.unique().tolist()[3:] == ["first_few (count=2, note=y)", "coin", "all-on"]
    assert set(frame[frame.planner == "coin"].param_share) == {0.9}
    both = frame[(frame.scenario == "scenario") & (frame.param_count == 2)]
    assert both.energy_mah.tolist() == [207.3] * 4
    assert both.seed.tolist() == [7, 3, 7, 3]


def test_a_key_for_one_planner_overrides_the_key_for_all(site):
    study = wsnsim.compare(site, {"one": first_few, "two": first_few}, seeds=1, params={"two.count": 2, "count": 1})
    assert study.to_frame()[["planner", "param_count"]].to_numpy().tolist() == [["one", 1], ["two", 2]]


def test_namesakes_are_told_apart_and_repeats_count_once(site, tmp_path, made):
    (tmp_path / "other").mkdir()
    other = write_scenario(tmp_path / "other", {"a": (1, 0)})
    planners = [functools.partial(first_few, count=0), functools.partial(first_few, count=1), "all-on", "all-on"]
    frame = wsnsim.compare([site, other, site], planners, seeds=1).to_frame()
    assert frame.scenario.unique().tolist() == ["scenario", "scenario #2"]
    assert frame.planner.unique().tolist() == ["first_few", "first_few #2", "all-on"]
    assert len(made) == 6


def test_two_names_for_one_thing_share_its_runs(site, made):
    assert len(wsnsim.compare({"x": site, "y": site}, "all-on", seeds=1).to_frame()) == 2
    assert len(made) == 1


def test_the_lifetime_objective_ranks_by_periods(site):
    study = wsnsim.compare(site, ["all-on", first_few], seeds=1, objective="lifetime", params={"count": 0})
    table = study.summary_frame()
    assert table.lifetime_periods_mean.tolist() == [6, 0]  # With b on, a lasts 390 / 57.4 = 6.8 periods.
    assert table.gap_lifetime_percent.tolist() == [0, 100]
    assert "all-on is best, with a mean lifetime of 6.0 periods" in study.verdict


def test_the_packet_engine_adds_its_columns(site):
    study = wsnsim.compare(site, "all-on", seeds=1, engine="packet")
    assert study.to_frame()[["engine", "packets_sent"]].to_numpy().tolist() == [["packet", 2 * 2 * 60]]
    assert "Delivered (%)" in study.to_markdown()


def test_failures_show_in_the_figures_and_in_the_gaps(site):
    def only_a(task):
        return [{"a": "sink1"}] * task.periods

    study = wsnsim.compare(site, ["all-on", only_a], seeds=1, failures=wsnsim.Failures(at={"a": 1.0}), react="keep")
    runs = study.to_frame()
    assert (runs.uncovered[0], runs.planned_uncovered[0], runs.lifetime_periods[0]) == (6, 0, 1)
    # Alone, `a` misses one point of six in each period. Once it has failed, both plans miss all six.
    assert (runs.uncovered[1], runs.planned_uncovered[1]) == (7, 2)
    table = study.summary_frame()
    assert table.gap_coverage_points.tolist() == [0, pytest.approx(100 / 12)]
    assert table.reference[0].startswith("best in this study: 6 uncovered")


def test_a_run_that_raises_is_recorded_and_the_rest_go_on(site, caplog):
    def moody(state):
        raise RuntimeError("not\ntoday")

    study = wsnsim.compare(site, [moody, "all-on"], seeds=2)
    frame = study.to_frame()
    assert frame.status.tolist() == ["failed", "failed", "feasible", "feasible"]
    assert "RuntimeError" in frame.error[0] and "not today" in frame.error[0]
    assert "2 of 4 runs failed" in study.verdict
    assert caplog.text.count("moody failed on scenario") == 1


def test_any_row_can_be_repeated_from_the_folder_alone(site, tmp_path):
    (tmp_path / "helper.py").write_text("SHARE = 0.6\n")
    plugin = tmp_path / "mine.py"
    plugin.write_text(
        "import helper\ndef pick(state, *, extra=0.0):\n    return state.rng.random(2) < helper.SHARE + extra\n"
    )
    options = {"params": {"extra": "0.1"}, "failures": wsnsim.Failures(share=0.5), "out": tmp_path / "out"}
    wsnsim.compare(site, [f"{plugin}:pick", coin, "all-on"], seeds=3, **options)
    for original in (plugin, site, tmp_path / "helper.py", tmp_path / "nodes.csv"):
        original.unlink()
    study = wsnsim.Study.load((tmp_path / "out").rename(tmp_path / "moved"))
    for row in study.to_frame().itertuples():
        again = study.repeat(row.run)
        assert again.solution.plan.routes() == json.loads((tmp_path / "moved" / row.plan_file).read_text())["periods"]
        assert (again.result.uncovered, again.result.energy_mah) == (row.uncovered, pytest.approx(row.energy_mah))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"seeds": 0}, "seeds = 0"),
        ({"seeds": -2}, "seeds = -2"),
        ({"seeds": [1.5]}, "whole numbers"),
        ({"seeds": 10**12}, "limit"),
        ({"planners": []}, "no planners"),
        ({"scenarios": []}, "no scenarios"),
        ({"planners": "gredy"}, "Did you mean 'greedy'"),
        ({"planners": "missing.py:f"}, "cannot read"),
        ({"params": {"cont": 1}}, "Did you mean 'count'"),
        ({"params": {"first.count": 1}}, "not a planner of this study"),
        ({"params": {"count": [1, "many"]}}, "'many'"),
        ({"params": {"count": []}}, "empty list"),
        ({"params": {"count": range(2000), "note": ["x"] * 2000}}, "limit"),
        ({"workers": 0}, "workers = 0"),
        ({"time_limit": -1}, "time limit"),
        ({"engine": "warp"}, "warp"),
        ({"seed": 1}, "Did you mean 'seeds'"),
        ({"failures": wsnsim.Failures(at={"z": 1})}, "'z' is not a sensor"),
    ],
)
def test_bad_input_is_refused_before_any_run(site, tmp_path, made, options, words):
    with pytest.raises(wsnsim.InputError, match=words):
        wsnsim.compare(**{"scenarios": site, "planners": first_few, "out": tmp_path / "out"} | options)
    assert not made
    assert not (tmp_path / "out").exists()
