"""The paper's operators on its own figures, and the kernels' running totals."""

import functools

import numpy as np
import pytest
from support import write_scenario

import wsnsim
from wsnsim.planning.scoring import score
from wsnsim_planners.annealing.loop import Cooling, anneal
from wsnsim_planners.ea import generations, mutation, operators
from wsnsim_planners.grasp.construction import construct
from wsnsim_planners.search import local_search
from wsnsim_planners.search.compiler import entry
from wsnsim_planners.search.departures import choose_departures
from wsnsim_planners.search.loading import load
from wsnsim_planners.search.problem import Problem
from wsnsim_planners.search.runner import Runner
from wsnsim_planners.search.state import NOBODY, figures, new_search, parent_matrix

pytestmark = pytest.mark.slow

NONE_KEPT = local_search.NONE_KEPT
_ = None


callable_from_python = functools.cache(lambda kernel: entry(kernel.py_func))


def call(kernel, *arguments):
    return callable_from_python(kernel)(*arguments)


class Bench:
    """A search that holds the given routes."""

    def __init__(self, scenario, routes, seed=0, **departures):
        self.scenario = scenario
        self.number = {name: i for i, name in enumerate(scenario.sensor_ids)}
        self.task = wsnsim.Task(
            network=scenario.network,
            periods=len(routes),
            period_hours=1.0,
            battery_mah=scenario.battery_mah,
            awake=np.zeros(len(self.number), dtype=bool),
            objective="energy",
            required_points=0,
            rng=np.random.default_rng(seed),
            monitor=wsnsim.Monitor(len(routes)),
        )
        self.problem = Problem.of(self.task)
        self.s = new_search(self.problem, np.ones(len(routes), int), self.task.rng, Runner(self.task.monitor).stop)
        self.s = self.s._replace(departures=choose_departures(**departures))
        load(self.s, np.array(wsnsim.Plan.from_routes(scenario, routes).parents))

    def routes(self):
        return wsnsim.Plan(parent_matrix(self.s), self.scenario.node_ids).routes()


def site(folder, sensors, watched, battery=400):
    """Each watched sensor has one demand point, which no other senses."""
    (folder / "points.csv").write_text("x,y\n" + "".join("{},{}\n".format(*sensors[name]) for name in watched))
    settings = {"demand.file": "points.csv", "sensors.sensing_radius": 0.1, "sensors.battery_mah": battery}
    return wsnsim.load_scenario(write_scenario(folder, sensors, settings=settings))


FIGURE_2 = {
    "A": (-1, 0.3),
    "B": (-0.7, 1.9),
    "C": (-0.1, 2),
    "D": (1.5, 0.4),
    "E": (0.7, 1.9),
    "F": (3.2, 0.4),
    "V": (0, 1),
}
FIGURE_2A = {"A": "sink1", "B": "A", "C": "A", "D": "sink1", "E": "D", "F": "D"}
FIGURE_2C = {"V": "sink1", "B": "V", "C": "V", "D": "sink1", "E": "V", "F": "D"}


def test_figure_2_insertion_then_swapping_then_removal(tmp_path):
    bench = Bench(site(tmp_path, FIGURE_2, "BCEF"), [FIGURE_2A])
    assert call(local_search.insertion, bench.s, 0, bench.number["V"], False)
    assert bench.routes() == [FIGURE_2A | {"V": "sink1"}]
    moved = [call(local_search.swapping, bench.s, 0, bench.number[name], NOBODY, NOBODY) for name in "ABCDE"]
    assert moved == [0, 1, 1, 0, 1]
    assert bench.routes() == [FIGURE_2C | {"A": "sink1"}]
    assert not call(local_search.removal, bench.s, 0, bench.number["D"], NOBODY)  # Redundant, but F has no other route.
    assert call(local_search.removal, bench.s, 0, bench.number["A"], NOBODY)
    assert bench.routes() == [FIGURE_2C]


def test_the_local_search_does_at_least_as_well_as_figure_2(tmp_path):
    scenario = site(tmp_path, FIGURE_2, "BCEF")
    bench = Bench(scenario, [FIGURE_2A])
    call(local_search.local_search, bench.s, 0, 100, NONE_KEPT)
    assert figures(bench.s) <= figures(Bench(scenario, [FIGURE_2C]).s) < figures(Bench(scenario, [FIGURE_2A]).s)


def perturb(bench, name):
    assert call(local_search.insertion, bench.s, 0, bench.number[name], False)
    call(local_search.restructure, bench.s, 0, bench.number[name], NONE_KEPT)
    return bench.routes()[0]


def searched(bench):
    call(local_search.local_search, bench.s, 0, 100, NONE_KEPT)
    return bench.routes()[0]


def test_the_published_operators_give_figure_2(tmp_path):
    assert perturb(Bench(site(tmp_path, FIGURE_2, "BCEF"), [FIGURE_2A], published=True), "V") == FIGURE_2C


def test_only_the_sweep_removes_a_sensor_with_no_insertion_nearby(tmp_path):
    scenario = site(tmp_path, {"a": (1, 0), "idle": (-1, 0)}, "a")
    routes = {"a": "sink1", "idle": "sink1"}
    assert searched(Bench(scenario, [routes])) == {"a": "sink1"}
    assert searched(Bench(scenario, [routes], sweep=False)) == routes


@pytest.mark.parametrize(("swap_outside", "parent"), [(True, "sink1"), (False, "a")])
def test_a_published_swap_takes_no_parent_from_outside_the_perturbed_region(tmp_path, swap_outside, parent):
    scenario = site(tmp_path, {"a": (1, 0), "b": (1.9, 0), "V": (3.5, 0)}, "ab")  # Only b is in range of V.
    bench = Bench(scenario, [{"a": "sink1", "b": "a"}], published=True, swap_outside=swap_outside)
    assert perturb(bench, "V")["b"] == parent


@pytest.mark.parametrize("remove_relays", [True, False])
def test_a_published_removal_leaves_a_sensor_that_has_children(tmp_path, remove_relays):
    scenario = site(tmp_path, {"relay": (1.5, 0), "V": (1.5, 0), "c": (3, 0)}, "c")
    bench = Bench(scenario, [{"relay": "sink1", "c": "relay"}], remove_relays=remove_relays)
    assert ("relay" not in perturb(bench, "V")) == remove_relays


@pytest.mark.parametrize("remove_dear", [True, False])
def test_a_published_removal_gives_up_no_point(tmp_path, remove_dear):
    bench = Bench(site(tmp_path, {"a": (1, 0)}, "a"), [{"a": "sink1"}], remove_dear=remove_dear)
    bench.s.totals.point_value = 1.0
    assert searched(bench) == ({} if remove_dear else {"a": "sink1"})


@pytest.mark.parametrize(("weigh_parents", "parent"), [(True, "cheap"), (False, "sink1")])
def test_a_published_insertion_goes_by_plain_charge(tmp_path, weigh_parents, parent):
    scenario = site(tmp_path, {"cheap": (1.7, 0), "V": (1.9, 0)}, ["cheap"])
    bench = Bench(scenario, [{"cheap": "sink1"}], weigh_parents=weigh_parents)
    bench.s.sensor["price"][bench.number["cheap"]] = 1e-6
    call(local_search.insertion, bench.s, 0, bench.number["V"], False)
    assert bench.routes()[0]["V"] == parent


@pytest.mark.parametrize(("look_ahead", "awake"), [(True, [False, True]), (False, [True, False])])
def test_a_published_search_takes_the_charge_of_later_periods(tmp_path, look_ahead, awake):
    scenario = site(tmp_path, {"a": (1, 0)}, "a", battery=60)  # Enough for one period.
    bench = Bench(scenario, [{}, {"a": "sink1"}], look_ahead=look_ahead)
    call(generations._search_all_periods, bench.s, parent_matrix(bench.s))
    assert ["a" in period for period in bench.routes()] == awake


def paper_rows(*rows):
    """The paper numbers sensors from 1 and the sink 0."""
    return np.array([[-1 if p is None else len(row) if p == 0 else p - 1 for p in row] for row in rows], dtype=np.int32)


FIRST = paper_rows([0, 0, 1, _, _], [2, 0, 1, _, _], [_, _, 5, 5, 0], [4, _, 1, 0, _])
SECOND = paper_rows([0, _, 1, 1, 4], [4, _, _, 0, 0], [_, _, 5, 5, 0], [_, _, 4, 5, 0])


@pytest.mark.parametrize(
    ("period", "first_wins_ties", "expected"),
    [(0, True, [0, 0, 1, 1, 4]), (3, False, [4, _, 4, 5, 0]), (2, True, [_, _, 5, 5, 0]), (1, True, [2, 0, 1, 0, 0])],
)
def test_figure_6_union_of_each_period(period, first_wins_ties, expected):
    united = np.empty(5, dtype=np.int32)
    call(operators.unite, FIRST[period], SECOND[period], first_wins_ties, united)
    assert united.tolist() == paper_rows(expected)[0].tolist()


def test_union_draws_the_periods_in_random_order_and_mostly_once_each():
    bench = Bench(wsnsim.load_scenario("40x4"), [{}])
    child = np.empty_like(FIRST)
    children = []
    for _ in range(1000):
        call(operators.union, bench.s, FIRST, FIRST, child)
        children.append(tuple(FIRST.tolist().index(row) for row in child.tolist()))
    assert len({order for order in children if len(set(order)) == 4}) == 24
    assert 3 < np.mean([len(set(order)) for order in children]) < 4


def test_a_published_union_draws_each_period_once():
    bench = Bench(wsnsim.load_scenario("40x4"), [{}], redraw=False)
    child = np.empty_like(FIRST)
    for _ in range(100):
        call(operators.union, bench.s, FIRST, FIRST, child)
        assert sorted(child.tolist()) == sorted(FIRST.tolist())


def test_a_tournament_of_two_picks_the_better_of_two_three_times_in_four():
    bench = Bench(wsnsim.load_scenario("40x4"), [{}])
    wins = sum(call(operators.tournament, bench.s, np.array([2.0, 1.0]), 2) for _ in range(2000))
    assert wins / 2000 == pytest.approx(0.75, abs=0.03)


def test_a_random_path_is_one_chain_that_ends_at_the_first_sensor_in_range_of_the_sink():
    bench = Bench(wsnsim.load_scenario("60x4"), [{}])
    for _ in range(50):
        row = np.full(60, -1, dtype=np.int32)
        call(operators.random_path, bench.s, row)
        path = np.flatnonzero(row >= 0)
        assert len(set(row[path])) == len(path) > 0
        assert set(row[path]) - set(path) == {60}
        assert [row[i] for i in path if bench.problem.sink_of[i] >= 0] == [60]


FIGURE_7 = {
    "A": (0.9, 0.9),
    "B": (0.1, 1.3),
    "p": (0.2, 2.2),
    "q": (-0.2, 2.3),
    "r": (0.1, 2.6),
    "s": (2.7, 1.2),
    "far": (-1.9, -0.3),
}
THROUGH_A = {"A": "sink1", "p": "A", "q": "A", "r": "A", "s": "A"}


def test_repair_puts_an_overdrawn_sensor_to_sleep_with_its_subtree(tmp_path):
    bench = Bench(site(tmp_path, FIGURE_7, "pqrs", battery=200), [THROUGH_A, THROUGH_A | {"far": "sink1"}])
    assert bench.routes() == [THROUGH_A, {"far": "sink1"}]


def test_figure_7_feasible_insertion_relieves_the_critical_node(tmp_path):
    scenario = site(tmp_path, FIGURE_7, "pqrs", battery=215)
    bench = Bench(scenario, [THROUGH_A, THROUGH_A])
    assert {call(mutation.pick_critical, bench.s) for _ in range(20)} == {(0, bench.number["A"])}
    xy = np.array(scenario.sensor_xy)
    assert call(mutation.feasible_insertion, bench.s, 0, bench.number["A"], xy) == bench.number["B"]
    call(mutation.carry_over, bench.s, 0, bench.number["B"], False)
    relieved = {"A": "sink1", "B": "sink1", "p": "B", "q": "B", "r": "B", "s": "A"}
    assert bench.routes() == [relieved, {"B": "sink1"}]
    call(local_search.local_search, bench.s, 1, 100, local_search.Kept(bench.number["B"], bench.number["B"]))
    assert bench.routes()[1]["B"] == "sink1"


def test_feasible_swapping_moves_one_descendant_in_this_period_and_the_next(tmp_path):
    routes = THROUGH_A | {"B": "sink1"}
    for seed in range(10):
        bench = Bench(site(tmp_path, FIGURE_7, "pqrs"), [routes] * 3, seed)
        moved = call(mutation.feasible_swapping, bench.s, 0, bench.number["A"])
        if moved != NOBODY:
            call(mutation.carry_over, bench.s, 0, moved, True)
        first, second, third = bench.routes()
        assert first == second
        assert third == routes
        assert {bench.number[name] for name in routes if first[name] != routes[name]} == {moved} - {NOBODY}


def test_construction_is_greedy_at_alpha_0_and_varied_at_alpha_1(tmp_path):
    scenario = wsnsim.load_scenario("100x4")

    def built(alpha, seed):
        bench = Bench(scenario, [{}], seed)
        call(construct, bench.s, 0, alpha, 0.9)
        uncovered, charge = figures(bench.s)
        assert uncovered == 0
        return charge

    greedy, random = ([built(alpha, seed) for seed in range(8)] for alpha in (0.0, 1.0))
    assert len(set(random)) == 8
    assert np.mean(greedy) < min(random)


@pytest.mark.parametrize("name", ["40x7", "100x5"])
def test_running_totals_match_a_fresh_count_after_many_moves(name):
    scenario = wsnsim.load_scenario(name, {"energy.sleep_ma": 2})
    bench = Bench(scenario, [{}] * scenario.periods)
    anneal(bench.s, 3000, 50.0, Cooling(1.0, 1.0), False, parent_matrix(bench.s))
    fresh = score(bench.task, parent_matrix(bench.s))
    assert bench.problem.in_full(*figures(bench.s)) == (fresh.uncovered, pytest.approx(fresh.energy_mah))
    assert bench.s.totals.cost == pytest.approx(figures(bench.s)[1])


def test_the_papers_fitness_also_covers_the_field():
    params = {"fitness": "paper", "population": 6, "generations": 3}
    assert wsnsim.plan("100x4", "ea", params=params).uncovered == 0
