"""The baseline that never looks ahead."""

import wsnsim
from wsnsim_planners.search.compact_plan import CompactPlan, finish
from wsnsim_planners.search.greedy_start import greedy_plan
from wsnsim_planners.search.problem import Ints, Problem
from wsnsim_planners.search.runner import Runner
from wsnsim_planners.search.state import new_search, period_lengths, rows_that_fit


def greedy(task: wsnsim.Task) -> Ints:
    """Baseline: keep the last period's tree while it lasts, and cover each hole the cheapest way."""
    problem = Problem.of(task)
    runner = Runner(task.monitor)
    lengths = period_lengths(task.periods, rows_that_fit(problem))
    search = new_search(problem, lengths, task.rng, runner.stop)
    parents = runner.run(lambda: greedy_plan(search, problem))
    return finish(problem, CompactPlan(parents, lengths))
