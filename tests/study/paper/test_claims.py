import re
from dataclasses import replace

import pytest
from support import SHARED, needs_shared

from wsnsim.study.paper import reproduction, tables
from wsnsim.study.paper.claims import FAILS, HOLDS, OPEN, Contest, contest_claims, trend
from wsnsim.study.paper.published import INSTANCES, PARAMETER_TABLES


def rows(*values):
    return [[(value,) for value in row] for row in values]


def test_a_trend_needs_evidence():
    verdict, evidence = trend(rows([1, 2, 3], [4, 6, 9]))
    assert verdict == HOLDS
    assert float(re.search(r"p = (0\.\d+)", evidence)[1]) == pytest.approx(1 / 36, abs=0.005)  # Both of 3! orders.
    assert trend(rows([3, 2, 1], [9, 6, 4]))[0] == FAILS
    assert trend(rows([1, 2, 3], [3, 2, 1]))[0] == OPEN
    assert trend(rows([1, 1, 1], [2, 2, 2]))[0] == OPEN
    assert trend(rows([1, 2, 3]))[0] == OPEN


@pytest.fixture
def verdicts(invented_results):
    def check(ea, grasp, ilp, instances=5):
        groups = invented_results({"ea": [ea], "grasp-r": [grasp], "ilp": [ilp]}, best_known=(0, 100.0, False)).groups
        return [claim.verdict for claim in contest_claims([Contest(*groups)] * instances)]

    return check


def test_results_like_the_papers_confirm_it(verdicts):
    found = verdicts({}, {"energy_mah": 101, "plan_seconds": 20}, {"plan_seconds": 60})
    assert found == [HOLDS] * 8 + [OPEN]


def test_opposite_results_refute_it(verdicts):
    found = verdicts({"uncovered": 80, "energy_mah": 1}, {"uncovered": 40}, {"plan_seconds": 9})
    assert found == [FAILS] * 7 + [HOLDS, OPEN]


def test_few_instances_and_a_short_time_limit_settle_nothing(verdicts):
    found = verdicts({}, {"energy_mah": 101, "plan_seconds": 20}, {"plan_seconds": 5}, instances=4)
    assert (found[1], found[7]) == (OPEN, OPEN)
    assert verdicts({}, {"plan_seconds": 20}, {"plan_seconds": 5, "status": "optimal"})[7] == FAILS


@pytest.mark.slow
def test_the_full_form_has_every_row_of_the_paper():
    manifest = reproduction.design_reproduction(reproduction.FULL).manifest
    assert len(list(manifest.specs())) == 2 * 30 * (6 + 10 + 16) + 24 * (4 * 30 + 1)
    settings = manifest.cells[0].variant.settings
    paper = {"generations": 100, "population": 40, "local_search": 0.9, "union": 0.4, "mutation": 0.3, "tournament": 2}
    assert {name: settings[name] for name in paper} == paper
    assert all(set(reproduction.QUICK.values[table.parameter]) <= set(table.rows) for table in PARAMETER_TABLES)


def test_the_quick_form_runs_both_methods_and_gives_the_ea_the_papers_30_seeds_in_table_4():
    cells = reproduction.design_reproduction(reproduction.QUICK).manifest.cells
    found = [(cell.variant.planner, cell.variant.params, len(cell.seeds)) for cell in cells if cell.case.name == "40x4"]
    published = {"published": True}
    assert found == [
        ("ea", published, 30),
        ("grasp-r", published, 3),
        ("ea", {}, 30),
        ("grasp-r", {}, 3),
        ("ilp", {}, 1),
    ]


def test_more_seeds_give_neither_heuristic_a_better_best_or_a_worse_worst(invented_results):
    runs = {"ea": [{}, {"energy_mah": 90}, {"energy_mah": 110}], "grasp-r": [{"energy_mah": 95}], "ilp": [{}]}
    assert contest_claims([Contest(*invented_results(runs).groups)])[3].verdict == FAILS
    runs["grasp-r"] = [{"energy_mah": 105}]
    assert contest_claims([Contest(*invented_results(runs).groups)] * 5)[2].verdict == HOLDS


def test_the_verdict_is_that_of_the_published_method_and_says_where_the_defaults_differ(invented_results):
    def entered(group):
        planner, _, published = group.variant.label.partition(" ")
        update = {"planner": planner, "params": {"published": True} if published else {}}
        return replace(group, variant=group.variant.model_copy(update=update))

    runs = {"ea": [{}], "ea published": [{"energy_mah": 102}], "grasp-r": [{}], "grasp-r published": [{}], "ilp": [{}]}
    findings = tables.check_claims([entered(group) for group in invented_results(runs).groups])
    differing = [finding for finding in findings if finding.depends_on_departures]
    assert differing == [findings[6], findings[9]]  # The optimum is found, and the best plan is as good.
    assert (findings[6].summary()["verdict"], findings[6].summary()["verdict_with_defaults"]) == (FAILS, HOLDS)
    assert [finding for finding in findings if "departures" in finding.describe()] == differing


@needs_shared
def test_the_quoted_figures_are_the_papers():
    text = (SHARED / "paper.txt").read_text(encoding="utf-8").partition("TABLE I\n")[2]
    lines = [line.replace(",", ".") for line in text.splitlines() if re.fullmatch(r"\d+(\t[-\d,()]+){3,}", line)]
    printed = [[None if word == "-" else float(word) for word in re.findall(r"[-\d.]+", line)] for line in lines]
    quoted = [
        [round(value * (100 if table.parameter == "local_search" else 1)), *row]
        for table in PARAMETER_TABLES
        for value, row in table.rows.items()
    ]
    for figures in (lambda each: [x for pair in zip(*each[:2], strict=True) for x in pair], lambda each: each[2:]):
        for sensors in (40, 45, 50, 55, 60, 100):
            quoted.append([sensors, *(x for periods in "4567" for x in figures(INSTANCES[f"{sensors}x{periods}"]))])
    assert quoted == printed
