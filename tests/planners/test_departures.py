"""The parameters that turn off departures from the paper. test_operators.py has hand-worked cases for the kernels."""

import inspect
from pathlib import Path

import numpy as np
import pytest

import wsnsim
from wsnsim_planners.ea import ea
from wsnsim_planners.grasp import grasp_h, grasp_r
from wsnsim_planners.search.departures import NAMES, choose_departures

pytestmark = pytest.mark.slow

PLANNERS = {"ea": ea, "grasp-h": grasp_h, "grasp-r": grasp_r}
BRIEF = {"ea": {"population": 8, "generations": 8}, "grasp-h": {"gmax": 3}, "grasp-r": {"iterations": 5}}
RARE_IN_GRASP = ("remove_dear", "reverse")
"""On these instances its leaves are worth their charge, and its first periods are its best."""


def departures_of(planner):
    return [name for name in NAMES if name in inspect.signature(PLANNERS[planner]).parameters]


def planned(planner, scenario="60x6", seed=0, **params):
    return wsnsim.plan(scenario, planner, seed=seed, params=BRIEF[planner] | params)


def same(one, other):
    return np.array_equal(one.plan.parents, other.plan.parents)


def test_the_grasps_take_only_the_departures_of_the_shared_local_search():
    shared = ["sweep", "swap_outside", "remove_relays", "remove_dear", "credit", "weigh_parents", "reverse"]
    assert departures_of("grasp-h") == departures_of("grasp-r") == shared
    assert departures_of("ea") == list(NAMES)
    with pytest.raises(wsnsim.InputError, match="no parameter 'pace'"):
        planned("grasp-h", pace=False)


def test_a_mistyped_departure_is_refused():
    with pytest.raises(TypeError, match="'swep'"):
        choose_departures(swep=False)


@pytest.mark.parametrize("planner", PLANNERS)
def test_published_turns_every_departure_off_unless_it_is_set(planner):
    on, off = (dict.fromkeys(departures_of(planner), value) for value in (True, False))
    published = planned(planner, published=True)
    default = planned(planner)
    assert same(published, planned(planner, fitness="paper", **off))
    assert same(default, planned(planner, published=True, fitness="objective", **on))
    assert not same(published, default)


@pytest.mark.parametrize(
    ("planner", "name"),
    [(each, name) for each in PLANNERS for name in departures_of(each) if each == "ea" or name not in RARE_IN_GRASP],
)
def test_each_departure_changes_some_plan(planner, name):
    cases = (
        {"scenario": scenario, "seed": seed, "fitness": "paper"}
        for seed in range(10)
        for scenario in ("60x6", "45x7", "55x7")
    )
    assert any(not same(planned(planner, **case), planned(planner, **case, **{name: False})) for case in cases)


def test_without_keep_best_the_ea_can_end_worse_than_it_began():
    drift = {"population": 4, "tournament": 1, "union": 1, "local_search": 0}
    first = planned("ea", **drift, generations=0)
    kept, last = (planned("ea", **drift, keep_best=value) for value in (True, False))
    assert (kept.uncovered, kept.energy_mah) <= (first.uncovered, first.energy_mah) < (last.uncovered, last.energy_mah)


def test_the_manual_describes_every_departure():
    manual = (Path(__file__).parents[2] / "docs/planners.md").read_text(encoding="utf-8")
    assert [name for name in NAMES if f"| `{name}` |" not in manual] == []
