import json

import pytest

import wsnsim


def runs(*pairs):
    return [{"uncovered": uncovered, "energy_mah": energy} for uncovered, energy in pairs]


def table(study):
    return json.loads(json.dumps(study.summary(), allow_nan=False))["table"]


def test_the_interval_is_students(invented):
    spread, single = table(invented({"a": runs((0, 10), (0, 20), (0, 30)), "b": runs((0, 10))}))
    assert spread["energy_mah_mean"] == 20
    assert spread["energy_mah_ci95"] == pytest.approx(4.303 * 10 / 3**0.5, rel=1e-3)  # From a table of t.
    assert single["energy_mah_ci95"] is None


def test_best_and_worst_are_whole_runs_ranked_by_coverage_first(invented):
    (row,) = table(invented({"a": runs((8, 50), (0, 120), (0, 110))}))
    assert (row["uncovered_best"], row["energy_mah_best"]) == (0, 110)
    assert (row["uncovered_worst"], row["energy_mah_worst"]) == (8, 50)


def test_a_plan_that_covers_less_gets_no_credit_for_its_energy(invented):
    study = invented({"a": runs((4, 110), (12, 50)), "b": runs((8, 10))}, best_known=(4, 100.0, False))
    first, second = table(study)
    assert (first["gap_coverage_points"], first["gap_energy_percent"], first["gap_energy_runs"]) == (1, 10, 1)
    assert (second["gap_coverage_points"], second["gap_energy_percent"]) == (1, None)
    assert first["reference"] == "best known: 4 uncovered, 100.00 mAh"
    assert "1.00 pp / 10.00 % (1)" in study.to_markdown()


def test_a_plan_that_beats_the_best_known_becomes_the_reference(invented):
    first, second = table(invented({"a": runs((0, 200)), "b": runs((4, 100))}, best_known=(4, 100.0, False)))
    assert (first["gap_coverage_points"], first["gap_energy_percent"], second["gap_coverage_points"]) == (0, 0, 1)
    assert first["reference"].startswith("best in this study")


def test_an_energy_bound_is_used_only_where_it_holds(invented):
    bounded = [{"uncovered": 8, "energy_mah": 100, "uncovered_bound": 4, "energy_bound_mah": 80}]
    rows = table(invented({"exact": bounded, "more": runs((4, 120)), "less": runs((12, 60))}))
    assert [row["bound_gap_coverage_points"] for row in rows] == [1, 0, 2]
    assert [row["bound_gap_energy_percent"] for row in rows] == [25, 50, None]


def test_lifetimes_are_measured_against_the_tightest_bound(invented):
    found = {"a": [{"lifetime_periods": 8, "lifetime_bound": 10}], "b": [{"lifetime_periods": 6, "lifetime_bound": 20}]}
    rows = table(invented(found, objective="lifetime"))
    assert [(row["gap_lifetime_percent"], row["bound_gap_lifetime_percent"]) for row in rows] == [(0, 20), (25, 40)]


def test_a_gap_to_a_best_known_plan_says_so(invented):
    assert (
        "'best' is the best known plan" in invented({"a": runs((8, 110))}, best_known=(4, 100.0, False)).to_markdown()
    )


def test_a_gap_from_or_to_a_lifetime_that_was_cut_short_is_only_a_limit(invented):
    cut = {"lifetime_periods": 8, "lifetime_bound": 10, "lifetime_is_at_least": True}
    rows = invented({"a": [cut], "b": [{"lifetime_periods": 6}]}, objective="lifetime").to_markdown().splitlines()
    assert "| 0.0 % | at most 20.0 % |" in rows[2]
    assert "| at least 25.0 % | 40.0 % |" in rows[3]


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (
            {"a": runs((0, 90), (0, 91)), "b": runs((0, 100), (0, 101))},
            "It leads b by 10.0 mAh with every seed on this layout.",
        ),
        (
            {"a": runs((0, 90), (0, 90)), "b": runs((0, 10), (2, 10))},
            "1.0 ± 12.7 point-periods over seeds on this layout, which may be chance",
        ),
        ({"a": runs((1, 90)), "b": runs((0, 99))}, "b is best"),
        ({"a": runs((0, 90)), "b": runs((0, 90))}, "a and b tie for best"),
        ({"a": [{"violations": ["cycle"]}]}, "1 of 1 plans broke in simulation"),
        ({"a": [{"stopped_by": "time limit"}]}, "The time limit cut 1 of 1"),
        ({"a": [{"stopped_by": "size limit"}]}, "The size limit cut 1 of 1"),
        ({"a": [{"stopped_by": "period limit"}]}, "The period limit cut 1 of 1"),
        ({"a": [{"ended_by": "period limit"}]}, "A limit on periods stopped 1 of 1"),
        ({"a": [{"error": "no"}]}, "No run finished."),
    ],
)
def test_the_verdict_claims_no_more_than_the_runs_show(invented, found, words):
    assert words in invented(found).verdict


def test_names_stay_text_in_every_table(invented, tmp_path, read_rows):
    name = "=a|b_<i>\\x{$1%}&\n\x1b[m"
    study = invented({name: runs((0, 1))}, scenario="[*]")
    study.save(tmp_path, plots=False)
    assert read_rows(tmp_path, "summary.csv")[0]["variant"] == f"'{name}"
    assert r"| \[\*\] | =a\|b\_&lt;i&gt;\\x{\$1%}&amp; \\x1b\[m |" in (tmp_path / "summary.md").read_text()
    latex = (
        r"{[}{*}{]} & =a\textbar{}b\_\textless{}i\textgreater{}\textbackslash{}x\{\$1\%\}\& \textbackslash{}x1b{[}m &"
    )
    assert latex in (tmp_path / "summary.tex").read_text()
    assert "<i>" not in study._repr_html_()
    assert "\x1b" not in repr(study)


def test_curves_are_means_over_the_runs_in_hours(invented):
    found = [{"covered": [100, 80], "alive": [9, 8, 5], "lifetime_periods": 1}]
    found += [{"covered": [100, 100, 60], "alive": [9, 8, 7, 3], "lifetime_periods": 2}]
    study = invented({"a": found})
    assert study.plot_coverage().lines[0].get_xydata().tolist() == [[0, 100], [2, 90], [4, 30], [6, 30]]
    curve, mark = study.plot_lifetime().lines
    assert curve.get_xydata().tolist() == [[0, 9], [2, 8], [4, 6], [6, 4]]
    assert mark.get_xydata().tolist() == [[3, 8]]


def test_energy_is_plotted_only_at_equal_coverage(invented):
    study = invented({"a": runs((0, 120), (5, 10)), "b": runs((7, 20))})
    assert [line.get_ydata().tolist() for line in study.plot_quality().lines] == [[0, 5], [2.5], [7], [7]]
    assert [line.get_ydata().tolist() for line in study.plot_energy().lines] == [[120], [120]]
    with pytest.raises(wsnsim.InputError, match="Did you mean 'site'"):
        study.plot_coverage("sit")


def test_a_figure_that_no_run_has_is_a_numeric_column_of_nan(invented):
    study = invented({"a": runs((0, 10))})
    for column in (study.to_frame().first_death_hours, study.summary_frame().energy_mah_ci95):
        assert column.dtype == float and column.isna().all()


def test_a_lifetime_study_states_the_lifetimes_and_the_tightest_bound(invented):
    short = {"covered": [100] * 2, "lifetime_periods": 2, "lifetime_bound": 20}
    long = {"covered": [100] * 8, "lifetime_periods": 8, "lifetime_bound": 10}
    study = invented({"a": [short | {"periods": 3}], "b": [long | {"periods": 9}]}, objective="lifetime")
    ax = study.plot_coverage()
    assert {text.get_text(): text.xy[0] for text in ax.texts} == {"2": 4, "8": 16, "10 periods": 20}
    assert ax.get_xlim()[1] > 20
    assert "No plan can last more than 10 periods." in study.verdict


def test_single_runs_have_no_best_and_worst_and_several_explain_their_bands(invented):
    assert "Worst" not in invented({"a": runs((0, 10))}).to_markdown()
    several = invented({"a": runs((0, 10), (0, 20))})
    assert "Worst" in several.to_markdown()
    assert "2 seeds; bands span" in several.plot_coverage().get_legend().get_title().get_text()
