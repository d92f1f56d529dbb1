"""Runs jobs on a Dask cluster.

A Dask worker hands each job to a process of its own, as a local study does. Run in the worker itself, a crash would
take the other threads' runs with it, and Dask would repeat it on further workers.
"""

import logging
import multiprocessing
import uuid
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from wsnsim.errors import InputError
from wsnsim.study.execution.job import Job, JobResult, failure
from wsnsim.study.execution.local import JobRunner

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10
JOBS_PER_THREAD = 2
"""Jobs carry their scenario, so the scheduler is given only enough of them to keep every thread busy."""

_runners_by_study: dict[str, JobRunner] = {}
"""In a Dask worker, the runners of the studies that it is working for."""


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[tuple[Job, JobResult]]:
    """Run the jobs through the scheduler at that address, and yield each job with its result as it ends."""
    study_id = uuid.uuid4().hex
    with _connect(address) as client:
        try:
            lost = yield from _run_all(client, study_id, jobs, one_at_a_time=False)
            # Any of the runs on a worker that died may be the cause. Run alone, only that one is lost again.
            lost_again = yield from _run_all(client, study_id, lost, one_at_a_time=True)
            for job in lost_again:
                yield job, failure("the Dask worker died each time it was given this run.")
        finally:
            with suppress(Exception):  # Idle processes also end by themselves.
                client.run(_close_workers, study_id, on_error="ignore")


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            f"scheduler = {address!r} needs Dask. Install wsnsim with its extra 'cluster', or: pip install distributed"
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"scheduler = {address!r}: no Dask scheduler answers there ({error}). "
            "Give the address that 'dask scheduler' prints, as tcp://HOST:PORT."
        ) from None
    if not client.nthreads():
        logging.getLogger("wsnsim").warning("The scheduler at %s has no workers yet. Waiting for some.", address)
    return client


def _run_all(
    client: "Client", study_id: str, jobs: Sequence[Job], *, one_at_a_time: bool
) -> Generator[tuple[Job, JobResult], None, list[Job]]:
    """Yield each job with its result as it ends. Return the jobs that were lost because their Dask worker died."""
    from distributed import KilledWorker, as_completed

    waiting = deque(jobs)
    running: dict[Any, Job] = {}
    lost = []
    ended = as_completed(loop=client.loop)
    try:
        while waiting or running:
            most_running = 1 if one_at_a_time else _capacity(client)
            while waiting and len(running) < most_running:
                job = waiting.popleft()
                future = client.submit(_run_in_process, study_id, job, pure=False)
                running[future] = job
                ended.add(future)
            future = next(ended)
            try:
                result = future.result()
            except KilledWorker:
                lost.append(running[future])
            else:
                yield running[future], result
            del running[future]
    except Exception as error:
        raise InputError(
            f"the Dask cluster failed ({type(error).__name__}: {error}). Check that it is up, and that its workers "
            "have this version of wsnsim. The same command then goes on from the runs that have finished."
        ) from error
    finally:
        with suppress(Exception):
            client.cancel(list(running))
    return lost


def _capacity(client: "Client") -> int:
    """Return how many jobs the scheduler should hold now. Workers may join or leave at any time."""
    threads = sum(client.nthreads().values())
    return JOBS_PER_THREAD * max(1, threads)


# The functions below run in a Dask worker.


def _run_in_process(study_id: str, job: Job) -> JobResult:
    # Dask starts its workers as daemons. Python lets a daemon start no process, because that might outlive it.
    # Ours end with their parent, so it is safe.
    multiprocessing.current_process().daemon = False
    return _runner_for(study_id).run(job)


def _close_workers(study_id: str) -> None:
    # The closed runner is kept, so that a job which arrives late starts no new process.
    _runner_for(study_id).workers.close()


def _runner_for(study_id: str) -> JobRunner:
    return _runners_by_study.setdefault(study_id, JobRunner())
