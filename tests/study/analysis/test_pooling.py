"""Pooled means, pairs and figures, from invented lifetimes."""

import pickle
import re

import numpy as np
import pytest
from scipy import stats

import wsnsim
from wsnsim.study.analysis.results import StudyResults
from wsnsim.study.output import files
from wsnsim.study.store.folder import StudyFolder
from wsnsim.study.store.manifest import Manifest, SweepPlace


@pytest.fixture
def swept(tmp_path, invented_results):
    """Builds a sweep from {setting: {planner: [[lifetime of each seed] of each layout]}}; a dict gives more figures."""

    def figures(run):
        return {"periods": 99, "lifetime_bound": 50} | (run if isinstance(run, dict) else {"lifetime_periods": run})

    def build(lifetimes, keys=("sensors.count",), objective="lifetime"):
        cells, records = [], {}
        for setting, planners in lifetimes.items():
            values = tuple(zip(keys, setting if isinstance(setting, tuple) else (setting,), strict=True))
            for layout in range(len(next(iter(planners.values())))):
                runs = {name: list(map(figures, layouts[layout])) for name, layouts in planners.items()}
                part = invented_results(runs, objective=objective)
                name = f"{setting} {layout}"
                place = SweepPlace(scenario="site", values=values, topology=layout)
                case = part.manifest.cells[0].case.model_copy(update={"name": name, "digest": name, "sweep": place})
                cells += [cell.model_copy(update={"case": case}) for cell in part.manifest.cells]
                records |= {spec._replace(case=case).id: part.records[spec.id] for spec in part.manifest.specs()}
        manifest = Manifest(format=1, conditions=part.manifest.conditions, cells=cells)
        return wsnsim.Study(StudyFolder(tmp_path), StudyResults(manifest, records))

    return build


def half_width(values):
    return stats.sem(values) * stats.t.ppf(0.975, len(values) - 1)


def test_seeds_are_averaged_within_a_layout_first(swept):
    study = swept({10: {"a": [[9, 11], [20, 20], [28, 32]]}})
    (row,) = study.summary()["table"]
    assert (row["runs"], row["samples"], row["interval_over"]) == (6, 3, "layouts")
    assert (row["lifetime_periods_mean"], row["lifetime_periods_ci95"]) == (20, pytest.approx(half_width([10, 20, 30])))
    assert "3 random layouts (each the mean of 2 seeds)" in study.to_markdown()


def test_pairs_find_a_lead_that_the_spread_of_layouts_hides(swept):
    study = swept({10: {"a": [[12], [23], [32], [40]], "b": [[10], [20], [30], [{"error": "x"}]]}})
    (pair,) = study.pairs_frame("lifetime_periods").itertuples()
    assert (pair.variant, pair.minus, pair.samples) == ("a", "b", 3)
    assert (pair.difference_mean, pair.difference_ci95) == pytest.approx((7 / 3, half_width([2, 3, 2])))
    assert "its lead over b: 2.33 ± 1.43." in study.verdict
    assert "Upper bound" not in study.to_markdown()  # The two means are over different layouts.
    assert [text.get_text() for text in study.plot_sweep().texts] == ["n = 3"]


def test_a_lifetime_that_was_cut_short_stays_marked(swept):
    cut = {"lifetime_periods": 30, "lifetime_is_at_least": True}
    study = swept({10: {"a": [[cut], [30]], "b": [[10], [10]], "c": [[cut], [30]]}})
    assert "at least 30.0 " in study.to_latex()
    assert all(text in study._repr_html_() for text in ("at least 20.0", "unknown"))
    assert "Hollow: at least this long" in [text.get_text() for text in study.plot_sweep().get_legend().get_texts()]


def lifetimes(*periods, at_least=False):
    return [{"lifetime_periods": each, "lifetime_is_at_least": at_least} for each in periods]


@pytest.mark.parametrize("leader_is_cut", [False, True])
@pytest.mark.parametrize("runner_up_is_cut", [False, True])
def test_no_lead_is_clear_over_a_lifetime_that_was_cut_short(swept, invented, leader_is_cut, runner_up_is_cut):
    seeds = {"a": lifetimes(30, 31, 32, at_least=leader_is_cut), "b": lifetimes(10, 10, 10, at_least=runner_up_is_cut)}
    layouts = {name: [[run] for run in runs] for name, runs in seeds.items()}
    for study in (invented(seeds, objective="lifetime"), swept({10: layouts})):
        assert ("which may be chance" in study.verdict) == runner_up_is_cut
    doubtful = "2" if runner_up_is_cut else "none"
    assert f"over the runner-up, {doubtful} may be chance." in swept({10: layouts, 20: layouts}).verdict


def test_a_lifetime_that_was_cut_short_casts_no_doubt_on_a_lead_in_energy(invented):
    cut = {"lifetime_is_at_least": True}
    study = invented({"a": [cut | {"energy_mah": 90}] * 2, "b": [cut | {"energy_mah": 100}] * 2})
    assert "It leads b by 10.0 mAh with every seed on this layout." in study.verdict


def test_runs_that_tie_with_every_seed_tie_in_a_study_and_in_a_sweep(swept, invented):
    # Each pair of runs ties at four decimals. The means of the figures as they stand would not.
    charges = {"a": (200.00004, 200.00014, 200.00004), "b": (199.99996, 200.00006, 199.99996)}
    seeds = {name: [{"energy_mah": mah} for mah in each] for name, each in charges.items()}
    one_layout = {name: [runs] for name, runs in seeds.items()}
    for study in (invented(seeds), swept({10: one_layout}, objective="energy")):
        assert "a and b tie for" in study.verdict


def serving(periods, uncoverable=0, unreachable=0, **figures):
    """One seed on a layout of 9 sensors and 100 points."""
    left_out = {"unreachable_sensors": unreachable, "uncoverable_points": uncoverable}
    return [{"lifetime_periods": periods} | left_out | figures]


def legend_of(ax):
    legend = ax.get_legend()
    return [legend.get_title().get_text().replace("\n", " "), *(text.get_text() for text in legend.get_texts())]


def test_one_bad_layout_among_several_keeps_its_setting_from_looking_better(swept):
    whole = [serving(10), serving(10), serving(10)]
    study = swept({10: {"a": [serving(10), serving(10), serving(40, 60, 5)]}, 20: {"a": whole}})
    assert study.verdict.startswith("Lifetime (periods) with a is 10.0 (sensors.count = 20), where")
    words = "5 of 9 sensors that cannot reach a sink and 60 of 100 demand points that cannot be covered, on 1 of 3"
    assert all(words in text for text in (study.verdict, repr(study), legend_of(study.plot_sweep())[0]))
    assert "| 0 to 5 of 9 | 0 to 60 of 100 |" in study.to_markdown()


def test_a_few_uncoverable_points_are_mentioned_and_change_no_finding(swept):
    study = swept({10: {"a": [serving(30, 2), serving(30)]}, 20: {"a": [serving(10), serving(10)]}})
    assert "goes from 10.0 (sensors.count = 20) to 30.0 (sensors.count = 10). At sensors.count = 10," in study.verdict
    assert "serves less" not in (study.verdict + str(legend_of(study.plot_sweep()))).lower()


def test_a_setting_that_serves_less_may_still_be_called_worse(swept):
    study = swept({10: {"a": [serving(5, 30)]}, 20: {"a": [serving(9)]}, 30: {"a": [serving(50, 40)]}})
    assert "goes from 5.00 (sensors.count = 10) to 9.00 (sensors.count = 20), among the settings" in study.verdict


def test_lost_demand_counts_before_spare_sensors_that_are_cut_off(swept):
    study = swept({10: {"a": [serving(50, uncoverable=10)]}, 20: {"a": [serving(9, unreachable=1)]}})
    assert "is 9.00 (sensors.count = 20), where" in study.verdict


def test_a_setting_that_cuts_sensors_off_gets_no_credit_for_its_energy(swept):
    runs = {10: {"a": [serving(4, unreachable=4, energy_mah=50)]}, 20: {"a": [serving(4, energy_mah=90)]}}
    assert swept(runs, objective="energy").verdict.startswith("Energy (mAh) with a is 90.0 (sensors.count = 20), where")


def test_no_text_has_none_or_a_negative_zero(swept, invented):
    nothing = {"lifetime_periods": 0, "periods": 0}
    failed = {"error": "x"}
    studies = [
        invented({"a": [nothing], "b": [nothing | {"lifetime_periods": 0.0}]}, objective="lifetime"),
        swept({10: {"a": [[nothing]]}, 20: {"a": [[{}]]}}, objective="energy"),
        swept({10: {"a": [[5], [failed]], "b": [[failed], [3]]}}),
        swept({10: {"a": [[{"energy_mah": 100}]], "b": [[{"energy_mah": 100.001}]]}}, objective="energy"),
    ]
    for study in studies:
        text = study._repr_html_() + study.to_markdown()
        assert not re.search(r"None|nan|-0\.0+\b", text), text


def test_a_default_column_or_panel_with_nothing_in_it_is_left_out(swept):
    active = {"lifetime_periods": 5, "mean_active_sensors": 3}
    keys = ("periods", "sensors.count")
    partly = swept({(x, count): {"a": [[active if count == 20 else 0]]} for x in (1, 2) for count in (10, 20)}, keys)
    ((_, figure, _),) = files._figures(partly._results, ())
    assert [ax.get_ylabel() for ax in figure.axes] == ["Lifetime (periods)", "", "Active sensors (mean)"]
    never = swept({10: {"a": [[0]]}})
    assert "Active" not in never.to_markdown()
    assert "Active" in never.to_markdown("mean_active_sensors")
    assert not list(files._figures(swept({10: {"a": [[{"error": "x"}]]}})._results, ()))


def test_a_pickled_study_is_analysed_anew(invented):
    study = invented({"a": [{"energy_mah": 90}], "b": [{}]})
    verdict = study.verdict
    vars(study._results).update(groups="as another release kept them", pools="likewise")
    assert pickle.loads(pickle.dumps(study)).verdict == verdict


def test_identical_runs_get_no_interval_and_tiny_ones_are_not_zero(invented):
    text = invented({"a": [{"energy_mah": 17.0}] * 3, "b": [{"energy_mah": 5.0}, {"energy_mah": 5.001}]}).to_markdown()
    assert all(part in text for part in ("| 17.0 |", "| 5.0 ± 0.1 |", "seeds on one layout"))


def test_the_figure_draws_means_intervals_and_the_tightest_bound(swept):
    tight = {"lifetime_periods": 1, "lifetime_bound": 40}
    ax = swept({20: {"a": [[20], [24]], "b": [[tight], [1]]}, 10: {"a": [[10], [12]], "b": [[1], [1]]}}).plot_sweep()
    lines = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert (lines["a"], lines["Upper bound"]) == ([[10, 11], [20, 22]], [[10, 50], [20, 45]])
    bars = [np.ptp(segment[:, 1]) / 2 for segment in ax.collections[0].get_segments()]
    assert bars == pytest.approx([half_width([10, 12]), half_width([20, 24])])
    assert "over 2 random layouts" in ax.get_legend().get_title().get_text()


def test_either_of_two_keys_can_run_along_x(swept):
    runs = {(count, word): {"a": [[count + len(word)]]} for count in (10, 20) for word in ("$x", "long")}
    study = swept(runs, keys=("sensors.count", "energy.profile"))
    ax = study.plot_sweep(x="energy.profile", where={"sensors.count": 20})
    assert [label.get_text() for label in ax.get_xticklabels()] == [r"\$x", "long"]
    assert ax.lines[0].get_ydata().tolist() == [22, 24]
    assert sum(line.get_label().startswith("a, ") for line in study.plot_sweep().lines) == 2
    for options in ({"x": "periods"}, {"where": {"sensors.count": 30}}, {"metric": "planner"}):
        with pytest.raises(wsnsim.InputError):
            study.plot_sweep(**options)


def test_layouts_and_dozens_of_scenarios_get_one_pooled_figure(swept, invented_results):
    parts = [invented_results({"a": [{}]}, scenario=f"site {number}") for number in range(30)]
    manifest = parts[0].manifest.model_copy(update={"cells": [part.manifest.cells[0] for part in parts]})
    for results in (StudyResults(manifest, parts[0].records), swept({10: {"a": [[1], [2]]}})._results):
        assert [kind for kind, *_ in files._figures(results, ())] == ["sweep"]


def test_a_planners_name_cannot_leave_the_latex_comment(swept, tmp_path):
    swept({10: {"a\n\\input{x}": [[1], [2]], "b": [[1], [3]]}}).save(tmp_path, plots=False)
    assert "\\input" not in (tmp_path / "pairs.tex").read_text(encoding="utf-8").partition("\n")[2]
