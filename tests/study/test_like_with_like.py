"""Planners, strategies and protocols meet the same failures, and are measured over the same span."""

import json
import math
import re

import pytest
from support import SHARED, needs_shared, page_text, write_scenario

import wsnsim
from wsnsim.planning.lifetime.search import TimedBound
from wsnsim.planning.proposals import LifetimeBound
from wsnsim.study.execution import job
from wsnsim.study.output import files

pytestmark = pytest.mark.usefixtures("made", "no_figures")
KINDS = ["all-on", "greedy", "peas", "peas-protocol"]


@pytest.fixture
def crowd(tmp_path):
    """Four sensors beside the sink, each of which covers the whole field."""
    sensors = {name: (1 + number / 10, 0) for number, name in enumerate("abcd")}
    return write_scenario(tmp_path, sensors, width=2, settings={"periods": 3, "traffic.packets_per_period": 1})


@pytest.fixture
def reporting(tmp_path):
    """Two sensors that should both report. A period costs each 30 mAh, so they last 3 and 6 periods."""
    settings = {"demand.at_sensors": True, "radio.routing": False, "energy.activation_mah": 0}
    path = write_scenario(tmp_path, {}, settings=settings)
    (tmp_path / "nodes.csv").write_text("id,x,y,battery_mah\na,1,0,100\nb,2,0,200\n")
    return path


def first_failures(study):
    results = [study.repeat(run).result for run in study.to_frame().run]
    return [min(result.death_hours[result.failed], default=None) for result in results]


def test_a_strategy_reacts_to_failures_unless_it_is_told_to_keep_its_plan(crowd):
    failures = wsnsim.Failures(at=dict.fromkeys("abc", 1.0))

    def first_alive(state):
        return state.usable.nonzero()[0][:1]

    reacting, keeping = (
        wsnsim.compare(crowd, first_alive, seeds=1, failures=failures, react=r) for r in (None, "keep")
    )
    rows = [study.to_frame().iloc[0] for study in (reacting, keeping)]
    assert [row.lifetime_periods for row in rows] == [3, 1]
    assert rows[0].run != rows[1].run
    assert [reacting.repeat(rows[0].run).result.react, keeping.repeat(rows[1].run).result.react] == ["live", "keep"]


def test_one_seed_gives_every_kind_the_same_failures_and_they_outlast_a_tighter_bound(crowd, monkeypatch):
    failures = wsnsim.Failures(share=1)
    over_periods = first_failures(wsnsim.compare(crowd, KINDS, seeds=[0], failures=failures))
    assert over_periods == pytest.approx([over_periods[0]] * 4)

    study = wsnsim.compare(crowd, KINDS, seeds=[0], failures=failures, objective="lifetime")
    bound = study.to_frame().lifetime_bound[0]
    expected = pytest.approx([over_periods[0] / 3 * bound] * 4)
    assert first_failures(study) == expected
    assert f"spread over the scenario's lifetime bound ({bound} periods). A run that ends sooner" in study.verdict
    assert "The plans of greedy were kept as made" in study.verdict

    monkeypatch.setattr(job, "scenario_bound", lambda *_: TimedBound(LifetimeBound(bound - 5), 0.0))
    assert first_failures(study) == expected


def test_failures_are_spread_over_the_periods_if_there_is_no_bound(crowd, monkeypatch):
    monkeypatch.setattr(job, "scenario_bound", lambda *_: TimedBound(LifetimeBound(math.inf), 0.0))
    options = {"seeds": 1, "failures": wsnsim.Failures(share=1)}
    study = wsnsim.compare(crowd, "peas-protocol", objective="lifetime", **options)
    assert first_failures(study) == first_failures(wsnsim.compare(crowd, "peas-protocol", **options))


def test_no_gap_is_to_a_best_known_plan_that_met_no_failures():
    study = wsnsim.compare("40x4", "all-on", seeds=1, failures=wsnsim.Failures(share=0.5))
    assert study.summary_frame().reference[0].startswith("best in this study")


def test_means_leave_out_the_dying_tail_of_a_protocol(crowd):
    study = wsnsim.compare(crowd, ["peas", "peas-protocol"], seeds=1, objective="lifetime")
    row = study.to_frame().iloc[1]
    periods = study.repeat(row.run).to_frame()
    assert len(periods) > row.lifetime_periods
    lifetime = periods[: row.lifetime_periods]
    assert row.mean_active_sensors == pytest.approx(lifetime.active_sensors.mean())
    assert row.energy_per_period_mah == pytest.approx(lifetime.energy_mah.mean())
    assert row.delivered_percent == pytest.approx(100 * lifetime.packets_delivered.sum() / lifetime.packets_sent.sum())
    assert row.energy_mah == pytest.approx(periods.energy_mah.sum())
    assert "Energy (mAh)" not in study.to_markdown()
    assert "Runs of peas-protocol went on after their lifetime" in study.to_markdown("energy_mah")
    assert "only up to the marks" in study.plot_coverage().get_legend().get_title().get_text().replace("\n", " ")


@pytest.mark.slow
def test_peas_as_a_strategy_and_as_a_protocol_on_the_default_field():
    options = {"planners": ["peas", "peas-protocol"], "objective": "lifetime"}
    scenario = wsnsim.load_scenario("default", {"coverage_target": 0.9})
    study = wsnsim.compare(scenario, seeds=3, failures=wsnsim.Failures(rate_per_hour=0.02), **options)
    table = study.summary_frame()
    as_strategy, as_protocol = table.lifetime_periods_mean
    assert as_protocol < as_strategy == pytest.approx(17, abs=1)
    longest = study.to_frame().lifetime_periods.max()
    assert table.gap_lifetime_percent.tolist() == pytest.approx(list(100 - 100 * table.lifetime_periods_mean / longest))

    sparse = wsnsim.load_scenario("default", {"coverage_target": 0.9, "sensors.count": 60, "sensors.seed": 2})
    active = wsnsim.compare(sparse, seeds=1, **options).to_frame().mean_active_sensors
    assert active.tolist() == pytest.approx([19.3, 26.5], abs=0.5)


def test_where_every_sensor_reports_the_verdict_is_about_deaths():
    scenario = wsnsim.load_scenario("clustering", {"sensors.count": 20, "sensors.battery_j": 0.02, "periods": 25})
    study = wsnsim.compare(scenario, ["direct", "leach"], seeds=1)
    first_deaths = study.to_frame().rounds_to_first_death
    assert first_deaths[0] < first_deaths[1]
    assert "leach is best" in study.verdict
    assert f"first death after {first_deaths[1]:.1f}" in study.verdict
    assert " J" not in study.verdict


def test_later_deaths_beat_less_energy(invented_results):
    tied = {"uncovered": 50, "lifetime_periods": 2, "rounds_to_first_death": 2, "rounds_to_all_dead": None}
    runs = {
        "thrifty": [tied | {"rounds_to_half_dead": 2, "energy_mah": 10}] * 2,
        "lasting": [tied | {"rounds_to_half_dead": 3, "energy_mah": 90}] * 2,
    }
    verdict = invented_results(runs, every_sensor_reports=True).verdict
    assert "lasting is best" in verdict
    assert "It leads thrifty by 1.0 rounds to 'half dead'" in verdict
    assert "last death after at least 4.0" in verdict


def test_a_planner_cannot_win_by_keeping_its_sensors_silent(reporting):
    def silent(state):
        return []

    study = wsnsim.compare(reporting, [silent, "all-on"], seeds=1)
    assert "all-on is best" in study.verdict
    assert "But 'first death' comes later under silent, after at least 7.0." in study.verdict


def test_a_death_that_a_run_did_not_reach_is_never_exact(reporting):
    study = wsnsim.compare(reporting, "all-on", seeds=1, vary={"periods": [2, 5]})
    lines = study.to_markdown().splitlines()
    assert "Last death" not in lines[0]
    assert lines[2].endswith("| at least 2.00 | at least 2.00 | at least 2.00 |")
    assert lines[3].endswith("| 3.00 | 3.00 | 3.00 |")
    assert [row["rounds_to_first_death_mean"] for row in study.summary()["table"]] == [None, 3]
    assert "No sensor died" in wsnsim.compare(reporting, "all-on", seeds=1, vary={"periods": [2]}).verdict


def test_a_lifetime_sweep_shows_no_deaths_that_no_run_reached():
    small = {"sensors.count": [10], "sensors.battery_j": [0.02]}
    study = wsnsim.compare("clustering", "direct", objective="lifetime", topologies=2, seeds=1, vary=small)
    assert "Half dead" not in study.to_markdown()
    ((_, figure, _),) = files._figures(study._results, ())
    assert all(math.isfinite(ax.dataLim.ymax) for ax in figure.axes)


def test_every_output_of_a_plain_study_says_what_the_lifetime_leaves_out(tmp_path, read_rows):
    site = write_scenario(tmp_path, {"a": (2, 0), "far": (9, 0)}, width=10)
    out = tmp_path / "out"
    study = wsnsim.compare(site, "all-on", seeds=1, objective="lifetime", out=out)
    words = "The lifetime leaves out 1 of 2 sensors that cannot reach a sink and 5 of 10 demand points"
    plots = (study.plot_coverage, study.plot_lifetime, study.plot_quality, study.plot_sweep)
    texts = [plot().get_legend().get_title().get_text().replace("\n", " ") for plot in plots]
    texts += [(out / name).read_text(encoding="utf-8") for name in ("summary.md", "summary.tex")]
    texts += [page_text(out / "report.html"), json.dumps(study.summary()), repr(study), study._repr_html_()]
    assert [words in text for text in texts] == [True] * len(texts)
    assert not re.search(r"usable|spent|None", " ".join([*texts, study.plot_lifetime().get_ylabel()]))
    last_columns = list(read_rows(out)[0].items())[-3:]
    assert last_columns == [("unreachable_sensors", "1"), ("uncoverable_points", "5"), ("periods_on_target", "10")]
    assert read_rows(out, "summary.csv")[0]["unreachable_sensors"] == "1"


def test_a_study_does_not_confirm_runs_that_are_physically_impossible(tmp_path):
    vary = {"mac.check_duration_ms": [0.1, 1.0], "periods": [2]}
    study = wsnsim.compare("farm", "all-on", seeds=1, vary=vary, out=tmp_path)
    words = "Not physically possible: 1 of 2 runs, on farm (mac.check"
    texts = [study.verdict, study.to_markdown(), study.plot_sweep().get_legend().get_title().get_text()]
    assert [words in text for text in texts] == [True] * 3
    assert "confirmed" not in study.verdict
    assert 'class="verdict bad"' in page_text(tmp_path / "report.html")


@needs_shared
@pytest.mark.slow
def test_a_radio_that_cuts_most_of_a_building_off_is_not_called_better():
    building = SHARED / "inputs" / "lifetimes" / "building.toml"
    vary = {"sensors.radio_radius": [12, 16, 28]}
    study = wsnsim.compare(building, "all-on", objective="lifetime", seeds=1, vary=vary)
    runs = study.to_frame()
    assert runs.unreachable_sensors.tolist() == [26, 26, 0]
    assert f"is {runs.lifetime_periods[2]}.0 (sensors.radio_radius = 28)" in study.verdict
    assert str(runs.lifetime_periods[1]) not in study.verdict
    boxes = next(line for line in study.plot_sweep().lines if line.get_label() == "Serves less of the network")
    assert boxes.get_xdata().tolist() == [12, 16]
