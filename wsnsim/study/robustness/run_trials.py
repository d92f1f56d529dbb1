"""`robustness`: one plan or protocol, simulated over many seeds."""

import logging
import math
import os
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from wsnsim.errors import InputError, suggests_options
from wsnsim.io.scenario_file import ScenarioSource, as_scenario
from wsnsim.model.plan import Plan
from wsnsim.model.scenario import Scenario
from wsnsim.planning.contract import Objective
from wsnsim.planning.lifetime.search import TimedBound
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.plugins.registry import PlannerSource
from wsnsim.planning.proposals import LifetimeBound
from wsnsim.planning.settings import PlanSettings
from wsnsim.planning.solution import Solution
from wsnsim.running.execute import Subject, check_run, execute
from wsnsim.running.notices import held_notices
from wsnsim.simulation.airtime import impossible_physics
from wsnsim.simulation.checks import whole_number
from wsnsim.simulation.result import Result
from wsnsim.simulation.settings import SHARED_OPTIONS, SINGLE_RUN_OPTIONS, SimulationSettings
from wsnsim.simulation.simulate import PlanSource, as_plan
from wsnsim.study.packing.packed_planner import PackedPlanner, pack
from wsnsim.study.robustness.trials import Trial, Trials, open_folder

BATCHES_PER_WORKER = 16
"""A run can take less time than its trip to a worker, so seeds travel in batches: enough to keep all workers busy."""
_NO_BOUND = TimedBound(LifetimeBound(math.inf), seconds=0.0)
"""Trials report no bound, so a protocol's runs need not work one out."""

RunOnce = Callable[[int], Result]
"""Makes the run of one seed."""


@suggests_options("robustness", passed_on=SHARED_OPTIONS, never_suggested=SINGLE_RUN_OPTIONS)
def robustness(
    scenario: ScenarioSource,
    plan: PlanSource | None = None,
    *,
    protocol: PlannerSource | None = None,
    params: Mapping[str, object] | None = None,
    objective: Objective = "energy",
    seeds: int = 30,
    workers: int = 1,
    out: str | os.PathLike[str] | None = None,
    on_progress: Callable[[float], None] | None = None,
    **simulation: Any,
) -> Trials:
    """Simulate one plan, or one protocol, with many seeds.

    Args:
        scenario: A `Scenario`, a scenario file, a file of positions, or the name of a bundled scenario.
        plan: A `Plan`, a `Solution` or a plan file.
        protocol: A protocol to run in place of a plan, as `run` takes it.
        params: The protocol's parameters.
        objective: The protocol's objective, which decides how long it runs.
        seeds: The number of runs. Their seeds are counted from 0.
        workers: The number of processes. The figures do not depend on it.
        out: A folder for the tables and plots.
        on_progress: Called with the share of the runs, from 0 to 1, that have ended.
        **simulation: Keywords of `simulate`, such as `failures` or `react`.

    Returns:
        The runs, with their statistics and plots.

    Raises:
        InputError: If the scenario, the plan or an argument is not valid.
    """
    seeds = whole_number("the number of seeds", seeds, least=1)
    workers = whole_number("workers", workers, least=1)
    if "seed" in simulation:
        raise InputError("robustness takes no single seed. Give `seeds`, the number of runs.")
    if simulation.get("trace") is not None:
        raise InputError("robustness makes many runs, and a trace is of one. Give `trace` to run or simulate.")
    scenario = as_scenario(scenario)
    settings = SimulationSettings.from_keywords(simulation)
    subject: Subject
    if protocol is not None:
        subject = PlanSettings(protocol, params, objective=objective)
        _check_is_lone_protocol(subject, plan)
        check_run(scenario, subject, settings)
    elif params or objective != "energy":
        raise InputError("params and objective are for a protocol. Give `protocol`, or make the plan with them.")
    elif plan is None or isinstance(plan, Solution):
        subject = plan
    else:
        subject = as_plan(plan, scenario)
    folder = None if out is None else open_folder(out, scenario)
    trials = run_trials(scenario, subject, settings, seeds=seeds, workers=workers, on_progress=on_progress)
    if folder is not None:
        trials.write_to(folder)
    return trials


def _check_is_lone_protocol(planning: PlanSettings, plan: PlanSource | None) -> None:
    plugin = planning.plugin
    if plugin.kind != "protocol":
        fault = f"it is a {plugin.kind}"
    elif plan is not None:
        fault = "a plan is given too"
    else:
        return
    raise InputError(f"protocol = {plugin.name!r} cannot be used: {fault}. Give either a plan or a protocol.")


def run_trials(
    scenario: Scenario,
    subject: Subject,
    simulation: SimulationSettings,
    *,
    seeds: int,
    workers: int,
    on_progress: Callable[[float], None] | None,
) -> Trials:
    """Run a plan, or the protocol of some `PlanSettings`, once for each seed from 0."""
    run_once = _run_of_one_seed(scenario, subject, simulation, workers)
    first_result = run_once(0)  # Made here, so that its notices and any error reach the user once.
    for sentence in impossible_physics(first_result):
        logging.getLogger("wsnsim").warning("These runs are not physically possible. %s", sentence)
    trials = [_trial(first_result, 0)]
    is_protocol = isinstance(subject, PlanSettings)
    if seeds > 1 and not is_protocol and not _seed_matters(simulation):
        logging.getLogger("wsnsim").warning(
            "nothing here is random, so every run is the same. Add --fail-share, --fail-rate or --battery-spread "
            "(Failures in Python), or use the packet engine."
        )
    with closing(_trials_as_they_end(run_once, range(1, seeds), workers)) as ending:
        for trial in ending:
            trials.append(trial)
            if on_progress is not None:
                on_progress(len(trials) / seeds)
    trials.sort(key=lambda trial: trial.seed)
    return Trials(scenario, tuple(trials))


def _run_of_one_seed(scenario: Scenario, subject: Subject, simulation: SimulationSettings, workers: int) -> RunOnce:
    """A function of the seed that makes one run. With several workers, it can be sent to them."""
    if not isinstance(subject, PlanSettings):
        return partial(_run_plan, scenario, subject, simulation)
    run_protocol = partial(_run_protocol, scenario, subject.params, subject.objective, simulation)
    if workers == 1:
        return partial(run_protocol, subject.plugin)
    _, packed = pack(subject.planner)
    return partial(_run_packed, run_protocol, packed)


def _run_plan(scenario: Scenario, plan: Solution | Plan | None, simulation: SimulationSettings, seed: int) -> Result:
    return execute(scenario, plan, replace(simulation, seed=seed)).result


def _run_protocol(
    scenario: Scenario,
    params: Mapping[str, object] | None,
    objective: Objective,
    simulation: SimulationSettings,
    protocol: Plugin,
    seed: int,
) -> Result:
    planning = PlanSettings(protocol, params, seed=seed, objective=objective)
    return execute(scenario, planning, simulation, bound=_NO_BOUND).result


def _run_packed(run_protocol: Callable[[Plugin, int], Result], packed: PackedPlanner, seed: int) -> Result:
    with packed.opened() as protocol:
        return run_protocol(protocol, seed)


def _trial(result: Result, seed: int) -> Trial:
    """Keep only the figures of a run, so that memory does not grow with seeds × periods × sensors."""
    figures = {name: value for name, value in result.summary().items() if not name.startswith("planned_")}
    return Trial(seed, result.lifetime_periods, result.connected, result.violations, figures)


def _quiet_trials(run_once: RunOnce, seeds: Iterable[int]) -> list[Trial]:
    with held_notices():  # The first run has given them already.
        return [_trial(run_once(seed), seed) for seed in seeds]


def _trials_as_they_end(run_once: RunOnce, seeds: range, workers: int) -> Generator[Trial]:
    """Yield the trial of each seed, in any order. A single worker is this process itself."""
    if workers == 1:
        for seed in seeds:
            yield from _quiet_trials(run_once, [seed])
        return
    from wsnsim.study.execution.workers import reused_workers

    batch_count = min(len(seeds), BATCHES_PER_WORKER * workers)
    batches = [seeds[first::batch_count] for first in range(batch_count)]
    with reused_workers() as pool:
        run_batch = partial(pool.call, partial(_quiet_trials, run_once))
        with closing(pool.as_they_end(run_batch, batches, workers)) as ending:
            for _, trials in ending:
                yield from trials


def _seed_matters(simulation: SimulationSettings) -> bool:
    """Whether two seeds can give different runs of one plan."""
    may_replan = simulation.react == "replan" and bool(simulation.failures)
    asks_a_planner = may_replan or simulation.react == "live"
    return asks_a_planner or simulation.engine == "packet" or simulation.failures.is_random
