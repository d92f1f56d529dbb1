"""Makes the runs of a study that its folder does not have yet."""

import logging
from collections import defaultdict
from collections.abc import Callable, Generator
from contextlib import closing
from numbers import Integral, Real

from joblib import cpu_count

from wsnsim.errors import InputError
from wsnsim.io.atomic import HeldOpenError
from wsnsim.io.scenario.snapshot import save_snapshot
from wsnsim.report.folder import ResultFolder
from wsnsim.study.analysis.results import StudyResults
from wsnsim.study.design.design import Design
from wsnsim.study.execution.cluster import run_on_cluster
from wsnsim.study.execution.job import Job, JobResult
from wsnsim.study.execution.local import run_locally
from wsnsim.study.output.files import OUTPUTS
from wsnsim.study.store.folder import StudyFolder
from wsnsim.study.store.manifest import Manifest, RunSpec
from wsnsim.study.store.record import Record
from wsnsim.study.store.rows import RowMaker

LONGEST_TIMEOUT_SECONDS = 30 * 24 * 3600
"""Anything longer counts as no time-out, since Windows cannot wait for more than 49 days."""

OnProgress = Callable[[int, int], None]
"""Takes the number of runs that have ended, and the number in all."""
RunJobs = Callable[[list[Job]], Generator[tuple[Job, JobResult], None, None]]
"""Takes jobs, and yields each with its result as it ends."""


def run_study(
    design: Design,
    folder: StudyFolder,
    *,
    workers: int | None,
    scheduler: str | None,
    run_timeout: float | None,
    on_progress: OnProgress | None,
) -> StudyResults:
    """Make the runs that the folder lacks, and store each as it ends. Return the results of old and new runs alike."""
    run_jobs = _where_to_run(workers, scheduler)
    timeout = _checked_timeout(run_timeout)
    inputs = [file for scenario in design.scenarios.values() for file in scenario.source_files]
    ResultFolder(folder.path, ["runs.csv", "study.json", *OUTPUTS], inputs)  # Refuses a bad place before any work.

    with folder.claimed():
        log = _RunLog(design.manifest, folder, on_progress)
        reused = log.ended
        folder.write_manifest(design.manifest)
        log.write_all()
        try:
            log.show_progress()
            _make_waiting_runs(design, folder, log, run_jobs, timeout)
        except KeyboardInterrupt:
            log.finish()
            raise
        log.finish()
    return StudyResults(design.manifest, log.records, reused)


def _make_waiting_runs(
    design: Design, folder: StudyFolder, log: "_RunLog", run_jobs: RunJobs, timeout: float | None
) -> None:
    _store_inputs(design, folder)
    jobs = _make_jobs(design, folder, log.waiting(), timeout)
    if not jobs:
        return
    if design.manifest.conditions.objective == "lifetime":
        jobs = _with_bounds(jobs, run_jobs)
    with closing(run_jobs(jobs)) as ending:
        for job, result in ending:
            folder.write_run(job.spec, result.record, result.plan)
            log.add(job.spec.id, result.record)


def _where_to_run(workers: int | None, scheduler: str | None) -> RunJobs:
    """Return the function that runs jobs where the user asked: on this machine, or on a cluster."""
    if workers is not None and not (isinstance(workers, Integral) and workers >= 1):
        raise InputError(f"workers = {workers!r} is not valid. Give a whole number, 1 or more.")
    if workers is not None and scheduler is not None:
        raise InputError("workers is for this machine; a cluster uses all of its own. Give workers or scheduler.")

    def run_jobs(jobs: list[Job]) -> Generator[tuple[Job, JobResult], None, None]:
        if scheduler is not None:
            return run_on_cluster(jobs, scheduler)
        return run_locally(jobs, workers or cpu_count())

    return run_jobs


def _checked_timeout(run_timeout: float | None) -> float | None:
    """Return the seconds that a run may take, or None if there is no limit."""
    if run_timeout is None:
        return None
    if not (isinstance(run_timeout, Real) and run_timeout > 0):
        raise InputError(f"run_timeout = {run_timeout!r} is not valid. Give a number of seconds above 0.")
    if run_timeout > LONGEST_TIMEOUT_SECONDS:
        return None
    return float(run_timeout)


def _store_inputs(design: Design, folder: StudyFolder) -> None:
    """Keep a snapshot of each scenario, and a copy of each planner, in the folder."""
    for case, scenario in design.scenarios.items():
        save_snapshot(scenario, folder.scenario_path(case))
    for packed in design.packed_planners:
        folder.write_planner(packed)


def _make_jobs(design: Design, folder: StudyFolder, specs: list[RunSpec], timeout: float | None) -> list[Job]:
    """Make a job for each of these runs. It carries the same snapshot and planner that the folder keeps."""
    snapshots = {case: folder.read_snapshot(case) for case in design.scenarios}
    packed_planners = {packed.source: packed for packed in design.packed_planners}
    reacting_origin = design.manifest.conditions.react_with
    react_with = packed_planners[reacting_origin] if reacting_origin else None
    return [
        Job(spec, snapshots[spec.case], packed_planners[spec.variant.source], react_with, timeout=timeout)
        for spec in specs
    ]


def _with_bounds(jobs: list[Job], run_jobs: RunJobs) -> list[Job]:
    """Return the jobs, each with the lifetime bound of its scenario, which the workers work out only once.

    Where that fails, the job gets no bound. Its run then tries again, and records why it failed.
    """
    bound_jobs = {job.spec.case.digest: job._replace(only_bound=True, timeout=None) for job in jobs}
    runs_share_a_scenario = len(bound_jobs) < len(jobs)
    has_timeout = jobs[0].timeout is not None  # The bound must not count toward it.
    if not runs_share_a_scenario and not has_timeout:
        return jobs
    with closing(run_jobs(list(bound_jobs.values()))) as ending:
        bounds = {job.spec.case.digest: result.bound for job, result in ending}
    return [job._replace(bound=bounds[job.spec.case.digest]) for job in jobs]


class _RunLog:
    """Knows which runs have ended, and keeps runs.csv and the progress display up to date."""

    def __init__(self, manifest: Manifest, folder: StudyFolder, on_progress: OnProgress | None) -> None:
        """Begin with the finished runs that the folder holds. Those that failed are to be made again."""
        self._folder = folder
        self._on_progress = on_progress
        self._row_maker = RowMaker(manifest)
        self._notices_given: set[str] = set()
        self._is_table_behind = False
        """Whether runs.csv has missed a change, because another program held it open."""
        # Two names for the same scenario or planner share their runs, so one id can have several rows.
        self._specs_by_id: dict[str, list[RunSpec]] = defaultdict(list)
        for spec in manifest.specs():
            self._specs_by_id[spec.id].append(spec)
        self._total = sum(len(specs) for specs in self._specs_by_id.values())
        stored = folder.read_records(manifest)
        self.records = {run_id: record for run_id, record in stored.items() if record.finished}
        self.ended = sum(len(self._specs_by_id[run_id]) for run_id in self.records)

    def waiting(self) -> list[RunSpec]:
        """List the runs to make, seed by seed. A study that is stopped early then has some for every planner."""
        missing = [specs[0] for run_id, specs in self._specs_by_id.items() if run_id not in self.records]
        return sorted(missing, key=lambda spec: spec.seed)

    def add(self, run_id: str, record: Record) -> None:
        """Take in a run that has ended: append its rows, give its notices, and show the progress."""
        self.records[run_id] = record
        specs = self._specs_by_id[run_id]
        self._append_rows(specs, record)
        self.ended += len(specs)
        for notice in record.notices:
            self._say_once(notice)
        if not record.finished:
            last = specs[-1]
            self._say_once(f"{last.variant.label} failed on {last.case.name}: {record.error}")
        self.show_progress()

    def write_all(self) -> None:
        """Write runs.csv anew in the study's own order, which does not depend on the workers."""
        try:
            self._folder.write_rows(self._row_maker.names, self._row_maker.rows(self.records))
        except HeldOpenError:
            self._is_table_behind = True
        else:
            self._is_table_behind = False

    def finish(self) -> None:
        """Write runs.csv for the last time. Only now does a file that is held open call for a stand-in and a notice."""
        self._folder.write_last_rows(self._row_maker.names, self._row_maker.rows(self.records))

    def show_progress(self) -> None:
        if self._on_progress:
            self._on_progress(self.ended, self._total)

    def _append_rows(self, specs: list[RunSpec], record: Record) -> None:
        """Add a run's rows to runs.csv. Once a held file takes rows again, it also gets those that it missed."""
        try:
            for spec in specs:
                self._folder.append_row(self._row_maker.row(spec, record))
        except HeldOpenError:
            self._is_table_behind = True
            return
        if self._is_table_behind:
            self.write_all()

    def _say_once(self, notice: str) -> None:
        if notice not in self._notices_given:
            self._notices_given.add(notice)
            logging.getLogger("wsnsim").warning("%s", notice)
