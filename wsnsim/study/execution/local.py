"""Runs jobs on this machine, each in a process that does nothing else at the time.

An installed planner is warmed up before its first job: one worker plans a toy scenario with it, which compiles its
kernels. The other workers then load them from the cache, instead of all compiling them at the same moment.
"""

import threading
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing, suppress

import platformdirs

from wsnsim.planning.make_plan import plan
from wsnsim.running.notices import held_notices
from wsnsim.study.execution.job import Job, JobResult, do_job, failure, scenario_from
from wsnsim.study.execution.workers import WorkerDied, Workers, WorkerTimedOut
from wsnsim.study.store.locks import exclusive

LONGEST_COMPILE_SECONDS = 180
"""How long a warm-up waits for another one, and how much more time it gets than a run."""
TOY_SEARCH_SECONDS = 0.5
TOY_SCENARIO = b"""periods = 3
field = { width = 2, height = 2 }
sensors = { count = 5, seed = 1, battery_mah = 100 }
"""
"""A kernel compiles when it is first called. On this scenario, even a short search gets through all its phases."""


def run_locally(jobs: Sequence[Job], workers: int) -> Generator[tuple[Job, JobResult]]:
    """Run the jobs in that many processes, and yield each job with its result as it ends."""
    runner = JobRunner()
    with closing(runner.workers):
        # All of them start now, so that they import their modules while one of them compiles.
        runner.workers.start(min(workers, len(jobs)))
        yield from runner.workers.as_they_end(runner.run, jobs, workers)


class JobRunner:
    """Hands jobs to worker processes. Any number of threads may call `run`."""

    def __init__(self) -> None:
        self.workers = Workers(prepare=_import_modules)
        self._warm_planners: set[str] = set()
        self._warming = threading.Lock()

    def run(self, job: Job) -> JobResult:
        """Make the job in a worker. A crash or a time-out gives a failed result."""
        self._warm_up_once(job)
        try:
            return self.workers.call(do_job, job, timeout=job.timeout)
        except WorkerDied as death:
            return failure(str(death))
        except WorkerTimedOut:
            return failure(
                f"the run was stopped at its time-out of {job.timeout:g} s. If the planner is only slow, "
                "raise --run-timeout or set --time-limit."
            )

    def _warm_up_once(self, job: Job) -> None:
        """Have a worker warm up the job's planner, if it is an installed one that is not warm yet."""
        origin = job.packed.source
        if job.only_bound or origin.kind != "installed" or origin.reference in self._warm_planners:
            return
        timeout = None if job.timeout is None else job.timeout + LONGEST_COMPILE_SECONDS
        with self._warming:
            if origin.reference in self._warm_planners:  # Another thread did it while this one waited.
                return
            with suppress(WorkerDied, WorkerTimedOut):  # The run has not begun, so it has not failed.
                self.workers.call(_warm_up, job, timeout=timeout)
            self._warm_planners.add(origin.reference)


def _import_modules() -> None:
    """Prepare a new worker. To find this function, it has to import this module and so all that a job needs."""


def _warm_up(job: Job) -> None:
    """Plan the toy scenario with the job's planner and parameters.

    Errors are ignored: they will happen in the run too, and be recorded there. Notices would be about the toy.
    """
    variant = job.spec.variant
    objective = job.spec.conditions.objective
    with suppress(Exception), held_notices(), ExitStack() as stack:
        # A machine of a cluster may have several Dask workers, which know nothing of each other. So they take turns.
        with suppress(OSError):
            cache = platformdirs.user_cache_path("wsnsim", ensure_exists=True)
            stack.enter_context(exclusive(cache / "warm-up.lock", LONGEST_COMPILE_SECONDS))
        toy = scenario_from(TOY_SCENARIO, ".toml")
        plan(toy, variant.source.reference, params=variant.params, objective=objective, time_limit=TOY_SEARCH_SECONDS)
