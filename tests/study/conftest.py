import csv

import pytest
from support import write_scenario

from wsnsim.study import runner
from wsnsim.study.analysis.results import StudyResults
from wsnsim.study.execution import job
from wsnsim.study.packing.origin import PlannerOrigin
from wsnsim.study.store.folder import StudyFolder
from wsnsim.study.store.manifest import Case, Cell, Conditions, Manifest, RunSpec, Variant
from wsnsim.study.store.record import Record
from wsnsim.study.study import Study


@pytest.fixture
def site(tmp_path):
    """The worked example of the model, b -> a -> sink1, over two periods: 207.3 mAh with both on."""
    return write_scenario(tmp_path, {"a": (2, 0), "b": (3, 0)}, settings={"periods": 2})


@pytest.fixture
def made(monkeypatch):
    """Makes runs in this process, since starting a worker takes a second. Lists the runs that were made."""
    specs = []

    def run_here(jobs, workers):
        for each in jobs:
            specs.append(each.spec)
            yield each, job.do_job(each)

    monkeypatch.setattr(runner, "run_locally", run_here)
    return specs


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr("wsnsim.study.output.files._write_figures", lambda *_: [])


@pytest.fixture
def read_rows():
    def read(folder, name="runs.csv"):
        with (folder / name).open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return read


@pytest.fixture
def invented(tmp_path, invented_results):
    return lambda runs, **options: Study(StudyFolder(tmp_path), invented_results(runs, **options))


@pytest.fixture
def invented_results():
    """Builds results on 100 points × 4 periods from {planner: [figures of each seed]}, with no runs made."""

    def build(runs, *, best_known=None, objective="energy", scenario="site", every_sensor_reports=False):
        sizes = {"sensors": 9, "points": 100, "period_hours": 2, "required_points": 100}
        case = Case(
            name=scenario, digest="0", best_known=best_known, every_sensor_reports=every_sensor_reports, **sizes
        )
        conditions = Conditions(objective=objective, reserve=0, simulation={}, react_with=None, code="")
        cells, records = [], {}
        for name, figures in runs.items():
            source = PlannerOrigin(kind="installed", reference=name, digest="")
            variant = Variant(label=name, planner=name, source=source, params={}, settings={}, time_limit=None)
            cells.append(Cell(case=case, variant=variant, seeds=list(range(len(figures)))))
            for seed, given in enumerate(figures):
                records[RunSpec(case, variant, seed, conditions).id] = _record(given, objective)
        return StudyResults(Manifest(format=1, conditions=conditions, cells=cells), records)

    return build


def _record(given, objective):
    if "error" in given:
        return Record(**given)
    figures = {"periods": 4, "uncovered": 0, "energy_mah": 100.0, "lifetime_periods": 4, "violations": []}
    figures |= {"objective": objective, "status": "feasible", "stopped_by": "finished", "plan_seconds": 1.0} | given
    curves = {"connected_points": given.get("covered", [100] * 4), "usable_sensors": given.get("alive", [9] * 5)}
    return Record(planned=figures, simulated=figures, confirmed=not figures["violations"], **curves)
