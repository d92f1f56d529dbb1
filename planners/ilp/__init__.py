"""The exact model, on HiGHS."""

import math
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

import wsnsim
from wsnsim_planners.annealing.polishing import Polisher
from wsnsim_planners.colgen.rounds import Rounds
from wsnsim_planners.ilp.export import check_name, write_model
from wsnsim_planners.ilp.lifetime import prove_lifetime
from wsnsim_planners.ilp.proof import Proof
from wsnsim_planners.ilp.size import check_size, fits
from wsnsim_planners.linear.model import Model
from wsnsim_planners.linear.relaxation import CutRelaxation
from wsnsim_planners.search.problem import Problem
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
    problem = Problem.of(task)
    monitor = task.monitor
    if math.isinf(monitor.seconds_left):
        monitor = monitor.part(DEFAULT_SECONDS)

    runner = Runner(monitor.part(START_SHARE * monitor.seconds_left))
    rounds = Rounds(problem, runner)  # It begins with a greedy plan.
    if start == "colgen":
        while rounds.worth_another(START_PATIENCE):
            rounds.advance()
    first = rounds.best

    if seeks_lifetime:
        if write:
            _write_for_lifetime(task, first.plan.periods, write)
        return prove_lifetime(Polisher(problem, task.rng, runner), first, monitor)

    if first.uncovered == 0 and not write:  # Only plans that cover all are of interest then.
        problem = problem.with_hardest_groups()
    proof = Proof(Polisher(problem, task.rng, runner), first)
    if write:
        proof.relaxation.solve(monitor.part(EXPORT_SHARE * monitor.seconds_left), first.uncovered)
        write_model(proof.exact, proof.relaxation.cuts, write)
    return proof.prove(monitor)


def _write_for_lifetime(task: wsnsim.Task, lifetime: int, file: str) -> None:
    """Write the model of a fixed horizon as long as this lifetime, or of one period if that would be too large."""
    periods = max(1, lifetime)
    if not fits(task.network, periods):
        periods = 1
    problem = Problem.of(replace(task, objective="energy", periods=periods))
    no_cuts = CutRelaxation(problem).cuts
    write_model(Model(problem, rows=periods), no_cuts, file)
