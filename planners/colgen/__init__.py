"""The default planner: column generation over routing trees, a dive, ordering and annealing.

`master.py` writes out the linear program, and `pool.py` generates its columns. `energy.py` and `lifetime.py` each
have one round of the search under their objective, and `rounds.py` repeats it.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated

from pydantic import Field

import wsnsim
from wsnsim_planners.colgen import tuning
from wsnsim_planners.colgen.bounds import (
    EnergyBounds,
    bounded_problem,
    energy_bounds,
    is_cheap_to_bound,
    lifetime_bound,
)
from wsnsim_planners.colgen.rounds import Rounds
from wsnsim_planners.search.compact_plan import finish
from wsnsim_planners.search.problem import Problem
from wsnsim_planners.search.runner import Runner


@wsnsim.plans_lifetime
def colgen(
    task: wsnsim.Task,
    *,
    patience: Annotated[int, Field(ge=1, description="how long to go on with no gain; 1 is quickest")] = 3,
    bounds: Annotated[
        bool, Field(description="on small networks, also work out how far from optimal it can be")
    ] = True,
) -> wsnsim.Proposal:
    """Column generation over routing trees, polished by annealing: the best plans for the time."""
    problem = Problem.of(task)
    rounds = Rounds(problem, Runner(task.monitor))
    if math.isfinite(task.monitor.seconds_left):
        patience *= tuning.PATIENCE_UNDER_TIME_LIMIT
    with_bounds = bounds and is_cheap_to_bound(problem)
    if task.objective == "lifetime":
        return _longest(rounds, patience, with_bounds)
    bounded = bounded_problem(task, rounds.problem)
    return _cheapest(rounds, bounded, patience, with_bounds and is_cheap_to_bound(bounded))


def _cheapest(rounds: Rounds, bounded: Problem, patience: int, with_bounds: bool) -> wsnsim.Proposal:
    """Search a fixed horizon until the plan meets its bounds or the patience runs out."""
    problem = rounds.problem
    if rounds.worth_another(patience):
        rounds.advance()
    # Only sensors that the search leaves out could cover these point-periods.
    out_of_reach = (problem.hopeless_points - bounded.hopeless_points) * problem.task.periods
    bounds = EnergyBounds()
    if with_bounds:
        # A bound for this coverage also holds for any better coverage that is found later.
        find_bounds = partial(energy_bounds, bounded, rounds.best.uncovered + out_of_reach)
        bounds = rounds.advance_beside(find_bounds) if rounds.worth_another(patience) else find_bounds()
    while not bounds.are_met_by(rounds.best.uncovered + out_of_reach, rounds.best.extra_mah):
        if not rounds.worth_another(patience):
            break
        rounds.advance()
    least_mah = min(bounds.extra_mah, rounds.best.extra_mah)
    uncovered, energy_mah = bounded.in_full(bounds.uncovered, least_mah)
    parents = finish(problem, rounds.best.plan)
    return wsnsim.Proposal(parents, uncovered, energy_mah if math.isfinite(energy_mah) else None)


def _longest(rounds: Rounds, patience: int, with_bound: bool) -> wsnsim.Proposal:
    """Search for the longest plan until it meets its bound or the patience runs out."""
    problem = rounds.problem
    proof = wsnsim.Proposal([])
    bound_is_due = with_bound
    while rounds.best.plan.periods != proof.lifetime_bound and rounds.worth_another(patience):
        if bound_is_due and rounds.turn == tuning.TURN_TO_BOUND:
            proof = rounds.advance_beside(partial(lifetime_bound, problem, rounds.prices))
            bound_is_due = False
        else:
            rounds.advance()
    if bound_is_due and rounds.best.plan.periods < problem.task.periods:
        proof = lifetime_bound(problem, rounds.prices)
    return replace(proof, plan=finish(problem, rounds.best.plan))
