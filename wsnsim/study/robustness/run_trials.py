"""`robustness`: one plan, simulated over many seeds."""

import logging
import os
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from functools import partial
from typing import Any

from wsnsim.errors import InputError
from wsnsim.io.scenario_file import ScenarioSource, as_scenario
from wsnsim.model.scenario import Scenario
from wsnsim.planning.contract import Objective
from wsnsim.planning.plugins.registry import PlannerSource, resolve
from wsnsim.planning.solution import Solution
from wsnsim.running.notices import held_notices
from wsnsim.running.options import checked_options
from wsnsim.simulation.checks import whole_number
from wsnsim.simulation.protocol.run_protocol import simulate_protocol
from wsnsim.simulation.result import Result
from wsnsim.simulation.simulate import PlanSource, as_plan, simulate
from wsnsim.study.packing.packed_planner import PackedPlanner, pack
from wsnsim.study.robustness.trials import Trial, Trials, open_folder

BATCHES_PER_WORKER = 16
"""A run can take less time than its trip to a worker, so seeds travel in batches: enough to keep all workers busy."""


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
    seeds, workers = whole_number("the number of seeds", seeds, least=1), whole_number("workers", workers, least=1)
    if "seed" in simulation:
        raise InputError("robustness takes no single seed. Give `seeds`, the number of runs.")
    if simulation.get("trace") is not None:
        raise InputError("robustness makes many runs, and a trace is of one. Give `trace` to run or simulate.")
    scenario = as_scenario(scenario)
    if protocol is not None:
        run_once = _protocol_runs(
            scenario, plan, {"planner": protocol, "params": params, "objective": objective}, simulation, workers
        )
    elif params or objective != "energy":
        raise InputError("params and objective are for a protocol. Give `protocol`, or make the plan with them.")
    else:
        given = plan if plan is None or isinstance(plan, Solution) else as_plan(plan, scenario)
        run_once = partial(simulate, scenario, given, **simulation)
    folder = None if out is None else open_folder(out, scenario)
    trials = [_trial(run_once, 0)]
    if seeds > 1 and protocol is None and not _seed_matters(simulation):
        logging.getLogger("wsnsim").warning(
            "nothing here is random, so every run is the same. Add --fail-share, --fail-rate or --battery-spread "
            "(Failures in Python), or use the packet engine."
        )
    with closing(_in_batches(partial(_quiet_trials, run_once), range(1, seeds), workers)) as ending:
        for trial in ending:
            trials.append(trial)
            if on_progress is not None:
                on_progress(len(trials) / seeds)
    finished = Trials(scenario, tuple(sorted(trials, key=lambda trial: trial.seed)))
    if folder is not None:
        finished.write_to(folder)
    return finished


def _protocol_runs(
    scenario: Scenario, plan: PlanSource | None, planning: dict[str, Any], simulation: dict[str, Any], workers: int
) -> Callable[..., Result]:
    plugin = resolve(planning["planner"])
    if plan is not None or plugin.kind != "protocol":
        fault = "a plan is given too" if plugin.kind == "protocol" else f"it is a {plugin.kind}"
        raise InputError(f"protocol = {plugin.name!r} cannot be used: {fault}. Give either a plan or a protocol.")
    checked_options(scenario, planning | {"planner": plugin, "seed": 0, "time_limit": None, "reserve": 0}, simulation)
    keywords = {"params": planning["params"], "objective": planning["objective"], **simulation}
    if workers == 1:
        return partial(simulate_protocol, scenario, plugin, **keywords)
    return partial(_run_packed, scenario, pack(planning["planner"])[1], **keywords)


def _run_packed(scenario: Scenario, packed: PackedPlanner, **keywords: Any) -> Result:
    with packed.opened() as protocol:
        return simulate_protocol(scenario, resolve(protocol), **keywords)


def _trial(run_once: Callable[..., Result], seed: int) -> Trial:
    """Only the figures are kept, so that memory does not grow with seeds × periods × sensors."""
    result = run_once(seed=seed)
    figures = {name: value for name, value in result.summary().items() if not name.startswith("planned_")}
    return Trial(seed, result.lifetime_periods, result.connected, result.violations, figures)


def _quiet_trials(run_once: Callable[..., Result], seeds: range) -> list[Trial]:
    with held_notices():  # The first run has given them already.
        return [_trial(run_once, seed) for seed in seeds]


def _in_batches(make: Callable[[range], list[Trial]], seeds: range, workers: int) -> Generator[Trial]:
    """Yield the trials as they end. One worker is this process itself."""
    if workers == 1:
        for seed in seeds:
            yield from make(range(seed, seed + 1))
        return
    from wsnsim.study.execution.workers import reused_workers

    count = min(len(seeds), BATCHES_PER_WORKER * workers)
    batches = [seeds[first::count] for first in range(count)]
    with reused_workers() as pool, closing(pool.as_they_end(partial(pool.call, make), batches, workers)) as ending:
        for _, trials in ending:
            yield from trials


def _seed_matters(simulation: dict[str, Any]) -> bool:
    failures = simulation.get("failures")
    consults_a_planner = simulation.get("react") == "live" or (simulation.get("react") == "replan" and bool(failures))
    return simulation.get("engine") == "packet" or consults_a_planner or bool(failures and failures.is_random)
