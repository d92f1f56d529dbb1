"""`compare`: a study from scenarios, planners, parameter grids and seeds."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from wsnsim.errors import suggests_options
from wsnsim.planning.contract import Objective
from wsnsim.simulation.settings import SHARED_OPTIONS, SimulationSettings
from wsnsim.study.design.cases import Scenarios
from wsnsim.study.design.design import design_study
from wsnsim.study.design.grid import Planners
from wsnsim.study.runner import OnProgress, run_study
from wsnsim.study.store.folder import StudyFolder
from wsnsim.study.study import Study


@suggests_options("a study", passed_on=SHARED_OPTIONS)
def compare(
    scenarios: Scenarios,
    planners: Planners,
    *,
    seeds: int | Iterable[int] = 5,
    params: Mapping[str, object] | None = None,
    vary: Mapping[str, object] | None = None,
    topologies: int | None = None,
    time_limit: float | None = None,
    objective: Objective = "energy",
    reserve: float = 0.0,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    run_timeout: float | None = None,
    on_progress: OnProgress | None = None,
    **simulation: Any,
) -> Study:
    """Plan and simulate every scenario with every planner, parameter value and seed.

    Args:
        scenarios: One scenario as `run` takes it, a list of them, or a dict that names them.
        planners: One planner or protocol as `run` takes it, a list of them, or a dict that names them.
        seeds: A number of seeds, counted from 0, or a list of seeds.
        params: A value or a list of values for each `"KEY"`, in all planners that have it, or `"PLANNER.KEY"`.
        vary: A list of values, or a dict that names them, for each dotted scenario key. Several keys are crossed.
        topologies: A number of random layouts, the same for every planner. With this or `vary`, the tables pool the
            runs, and `Study.plot_sweep` draws them.
        time_limit: Seconds for each search.
        objective: `"energy"` or `"lifetime"`, as in `plan`.
        reserve: The share of each battery, from 0 to 1, that the plans must leave unused.
        out: A folder for the tables, figures and report. It keeps the runs, and the next call reuses them.
        workers: The number of runs at a time. By default there is one for each core.
        scheduler: The address of a Dask cluster to run on.
        run_timeout: Seconds after which a run is stopped and recorded as failed.
        on_progress: Called with the number of runs that have ended, and the number in all.
        **simulation: Keywords of `simulate`, such as `engine` or `failures`.

    Returns:
        The study. A run that fails raises nothing, and gets a row with the reason.

    Raises:
        InputError: If a scenario, a planner or an argument is not valid.
    """
    design = design_study(
        scenarios,
        planners,
        seeds=seeds,
        params=params or {},
        time_limit=time_limit,
        objective=objective,
        reserve=reserve,
        simulation=SimulationSettings.from_keywords(simulation),
        vary=vary,
        topologies=topologies,
    )
    folder = StudyFolder(out)
    results = run_study(
        design, folder, workers=workers, scheduler=scheduler, run_timeout=run_timeout, on_progress=on_progress
    )
    study = Study(folder, results)
    if out is not None:
        study.save(out)
    return study
