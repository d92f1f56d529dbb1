"""The exact model, on HiGHS."""

import math
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

import wsnsim
from wsnsim_planners.colgen.rounds import Rounds
from wsnsim_planners.ilp.export import check_name, write_model
from wsnsim_planners.ilp.lifetime import prove_lifetime
from wsnsim_planners.ilp.proof import Proof
from wsnsim_planners.ilp.size import check_size, fits
from wsnsim_planners.linear.model import Model
from wsnsim_planners.linear.relaxation import CutRelaxation
from wsnsim_planners.linear.sleepers import problem_of_all_plans
from wsnsim_planners.search.problem import Ints, Problem
from wsnsim_planners.search.runner import Runner

DEFAULT_SECONDS = 120.0
"""A proof can take days, so there is always a limit."""
START_SHARE = 0.15
START_PATIENCE = 2
"""The share of the time for the first plan, and colgen's patience in finding it. A good one prunes most of the tree."""
EXPORT_SHARE = 0.25
"""The share of the time that is left for finding the cuts of an exported model."""


@wsnsim.plans_lifetime
def ilp(
    task: wsnsim.Task,
    *,
    start: Annotated[
        Literal["colgen", "greedy"], Field(description="the heuristic that gives the first plan")
    ] = "colgen",
    write: Annotated[str, Field(description="also write the model to this .mps or .lp file")] = "",
) -> wsnsim.Proposal:
    """The exact integer program on HiGHS: a proof of optimality, or bounds. Its default time limit is 120 s."""
    seeks_lifetime = task.objective == "lifetime"
    check_size(task.network, 1 if seeks_lifetime else task.periods)
    if write:
        check_name(write)
    problem = problem_of_all_plans(task)
    monitor = task.monitor
    if math.isinf(monitor.seconds_left):
        monitor = monitor.part(DEFAULT_SECONDS)
    first = _first_plan(task, start, monitor.part(START_SHARE * monitor.seconds_left))

    if seeks_lifetime:
        if write:
            _write_for_lifetime(task, len(first), write)
        return prove_lifetime(problem, first, monitor)

    covers_all = all(problem.covered_points(row) == problem.group_size.sum() for row in first)
    if covers_all and not write:  # Only plans that cover all are of interest then.
        problem = problem.with_hardest_groups()
    proof = Proof(problem, first)
    if write:
        proof.relaxation.solve(monitor.part(EXPORT_SHARE * monitor.seconds_left), proof.best.uncovered)
        write_model(proof.exact, proof.relaxation.cuts, write)
    return proof.prove(monitor)


def _first_plan(task: wsnsim.Task, start: str, monitor: wsnsim.Monitor) -> Ints:
    """Return a heuristic's plan, as a parent matrix with one row for each period."""
    rounds = Rounds(Problem.of(task), Runner(monitor))  # It begins with a greedy plan.
    if start == "colgen":
        while rounds.worth_another(START_PATIENCE):
            rounds.advance()
    plan = rounds.best.plan
    return np.repeat(plan.parents, plan.lengths, axis=0)


def _write_for_lifetime(task: wsnsim.Task, lifetime: int, file: str) -> None:
    """Write the model of a fixed horizon as long as this lifetime, or of one period if that would be too large."""
    periods = max(1, lifetime)
    if not fits(task.network, periods):
        periods = 1
    problem = problem_of_all_plans(replace(task, objective="energy", periods=periods))
    no_cuts = CutRelaxation(problem).cuts
    write_model(Model(problem, rows=periods), no_cuts, file)
