"""The default planner: column generation over routing trees, a dive, ordering and annealing.

`master.py` writes out the linear program, and `pool.py` generates its columns. `energy.py` and `lifetime.py` each
have one round of the search under their objective, and `rounds.py` repeats it.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np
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
from wsnsim_planners.search.problem import Ints, Problem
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
    if math.isfinite(task.monitor.seconds_left):
        patience *= tuning.PATIENCE_UNDER_TIME_LIMIT
    if task.objective == "lifetime" or not _sleep_is_dear(task):
        return _search(task, task.monitor, patience, bounds)
    first_half = task.monitor.part(task.monitor.seconds_left / 2)
    proposal = _search(task, first_half, patience, bounds)
    # Its bounds hold for any plan that covers more, too.
    return replace(proposal, plan=_or_ending_early(task, np.asarray(proposal.plan), patience))


def _search(task: wsnsim.Task, monitor: wsnsim.Monitor, patience: int, bounds: bool) -> wsnsim.Proposal:
    """Search under the task's objective until the monitor says to stop."""
    problem = Problem.of(task)
    rounds = Rounds(problem, Runner(monitor))
    with_bounds = bounds and is_cheap_to_bound(problem)
    if task.objective == "lifetime":
        return _longest(rounds, patience, with_bounds)
    bounded = bounded_problem(task, rounds.problem)
    return _cheapest(rounds, bounded, patience, with_bounds and is_cheap_to_bound(bounded))


def _sleep_is_dear(task: wsnsim.Task) -> bool:
    """Return whether sleeping through the horizon would take much of the charge of the sensors that have a route."""
    battery_mah = task.battery_mah[task.network.reachable]
    sleep_mah = np.minimum(battery_mah, task.sleep_mah * task.periods)
    return bool(sleep_mah.sum() > tuning.DEAR_SLEEP_SHARE * battery_mah.sum())


def _or_ending_early(task: wsnsim.Task, parents: Ints, patience: int) -> Ints:
    """Return a plan for the horizon, or else the longest plan on target followed by sleep, if that covers more.

    The search of a fixed horizon lets no sensor run dry. Where sleep is dear, that leaves little charge for work.
    """
    network = task.network
    covered = _covered_point_periods(network, parents)
    if covered > network.coverable_points * (task.periods - 1):  # No shorter plan could cover more.
        return parents
    silent = task.monitor.part()
    longest = _search(replace(task, objective="lifetime", monitor=silent), silent, patience, bounds=False)
    early = np.asarray(longest.plan)
    if _covered_point_periods(network, early) <= covered:
        return parents
    periods_asleep = task.periods - len(early)
    return np.pad(early, ((0, periods_asleep), (0, 0)), constant_values=wsnsim.ASLEEP)


def _covered_point_periods(network: wsnsim.Network, parents: Ints) -> int:
    return sum(network.points_covered_by(row != wsnsim.ASLEEP) for row in parents)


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
