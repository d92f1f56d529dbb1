"""One run of a study, as a worker makes it. A job carries all that it needs, and the worker keeps no file."""

import functools
import math
import random
import tempfile
import traceback
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wsnsim.errors import InputError
from wsnsim.io.plan_file import save_plan
from wsnsim.io.scenario_file import load_scenario
from wsnsim.model.energy import rounded_mah
from wsnsim.model.scenario import Scenario
from wsnsim.planning.lifetime.search import TimedBound
from wsnsim.planning.make_plan import scenario_bound
from wsnsim.planning.settings import PlanSettings
from wsnsim.running.execute import execute
from wsnsim.running.notices import held_notices
from wsnsim.running.run import Run
from wsnsim.simulation.failures import failure_span
from wsnsim.simulation.result import Result, alive_sensors, drawn_mah
from wsnsim.study.design.conditions import simulation_under
from wsnsim.study.packing.packed_planner import PackedPlanner
from wsnsim.study.provenance import versions, wsnsim_code
from wsnsim.study.store.manifest import FAILURE_SPAN, RunSpec
from wsnsim.study.store.record import Record


class Job(NamedTuple):
    spec: RunSpec
    snapshot: bytes
    packed: PackedPlanner
    react_with: PackedPlanner | None
    bound: TimedBound | None = None
    """The scenario's lifetime bound, if the study has it."""
    only_bound: bool = False
    """Work out that bound, and make no run."""
    timeout: float | None = None
    """Seconds after which the job is stopped and has failed."""
    failure_periods: int | None = None
    """The periods over which a share of the sensors fails, if that is settled."""


class JobResult(NamedTuple):
    record: Record
    plan: bytes | None = None
    """The content of the plan file."""
    bound: TimedBound | None = None


def failure(error: str, trace: str | None = None) -> JobResult:
    return JobResult(Record(error=error, traceback=trace))


def do_job(job: Job) -> JobResult:
    """Make the job's run, or its bound. Nothing is raised: whatever goes wrong is part of the result."""
    try:
        if _own_code() != job.spec.conditions.code:
            return failure(
                f"this worker has wsnsim {_own_code()}, and the study {job.spec.conditions.code}. "
                "Install the same version everywhere."
            )
        if job.only_bound:
            return JobResult(Record(), bound=_bound(job))
        # For plug-ins that draw from the global generators instead of the one they are given.
        random.seed(job.spec.seed)
        np.random.seed(job.spec.seed % 2**32)
        with held_notices() as notices:  # For the study to say once, instead of every worker at every run.
            job = _settled(job)
            made = make_run(job)
        if made.solution.stopped_by == "interrupt":
            return failure("the search was interrupted.")
        return JobResult(_record(made, job.failure_periods, notices), _plan_file(made))
    except InputError as error:
        return failure(str(error), traceback.format_exc())
    except BaseException as error:
        return failure(f"{type(error).__name__}: {error}", traceback.format_exc())


def make_run(job: Job, *, as_installed: bool = False) -> Run:
    """Plan and simulate as the job says.

    With `as_installed`, an installed planner that has changed since the study gets a warning and no refusal.
    """
    job = _settled(job)
    variant = job.spec.variant
    conditions = job.spec.conditions
    simulation = replace(simulation_under(conditions), failure_periods=job.failure_periods)
    with ExitStack() as stack:
        if job.react_with:
            reacting = stack.enter_context(job.react_with.opened(as_installed=as_installed))
            simulation = replace(simulation, react_with=reacting)
        plugin = stack.enter_context(job.packed.opened(as_installed=as_installed))
        planning = PlanSettings(
            plugin,
            variant.params,
            seed=job.spec.seed,
            objective=conditions.objective,
            time_limit=variant.time_limit,
            reserve=conditions.reserve,
        )
        scenario = scenario_from(job.snapshot)
        if plugin.kind == "protocol" and job.failure_periods is None:  # The rule of a study that stored no span.
            simulation = replace(simulation, failure_periods=scenario.periods)
        return execute(scenario, planning, simulation, bound=job.bound)


def _settled(job: Job) -> Job:
    """The job with the bound and the span of failures that its conditions need."""
    job = job._replace(bound=_bound(job))
    if job.failure_periods is None and FAILURE_SPAN in job.spec.conditions.simulation:
        most_periods = math.inf if job.bound is None else job.bound.bound.periods
        return job._replace(failure_periods=failure_span(scenario_from(job.snapshot), most_periods))
    return job


def _bound(job: Job) -> TimedBound | None:
    """The bound that came with the job. If the objective needs one and none came, it is worked out in full."""
    conditions = job.spec.conditions
    if job.bound is None and conditions.objective == "lifetime":
        return scenario_bound(scenario_from(job.snapshot), conditions.reserve)
    return job.bound


_own_code = functools.cache(wsnsim_code)
_own_versions = functools.cache(versions)


@functools.lru_cache(maxsize=2)
def scenario_from(content: bytes, suffix: str = ".json") -> Scenario:
    """Load a scenario from the content of its file."""
    with tempfile.TemporaryDirectory() as folder, held_notices():  # The study has given them once.
        path = Path(folder, f"scenario{suffix}")
        path.write_bytes(content)
        return load_scenario(path)


def _plan_file(made: Run) -> bytes:
    """The content of the run's plan file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.json")
        save_plan(made.solution.plan, path)
        return path.read_bytes()


def _record(made: Run, failure_periods: int | None, notices: list[str]) -> Record:
    result = made.result
    # A plan for the longest lifetime ends with it, but a protocol runs on while its sensors die.
    compared_periods = result.lifetime_periods if made.solution.objective == "lifetime" else result.periods
    active = result.plan.active[:compared_periods].sum(axis=1)
    simulated = result.summary()
    simulated["lifetime_is_at_least"] = made.lifetime_is_open
    simulated["impossibilities"] = made.impossibilities
    simulated["mean_active_sensors"] = float(active.mean()) if compared_periods else None
    simulated["without_tail"] = _totals(result, compared_periods)
    if failure_periods is not None:
        simulated["failure_periods"] = failure_periods
    return Record(
        planned=made.solution.summary() | {"params": None},
        simulated=simulated,
        confirmed=None if made.kind == "protocol" else made.confirmed,
        faulty=made.faulty,
        connected_points=result.connected.tolist(),
        usable_sensors=alive_sensors(result).tolist(),
        notices=notices,
        versions=_own_versions(),
    )


def _totals(result: Result, periods: int) -> dict[str, float]:
    """The charge and the packets of the first so many periods."""
    totals = {"periods": periods, "energy_mah": rounded_mah(drawn_mah(result, periods))}
    if result.packets is not None:
        totals["packets_sent"] = int(result.packets.sent[:periods].sum())
        totals["packets_delivered"] = int(result.packets.delivered[:periods].sum())
    return totals
