"""A study's folder. Every file appears whole or not at all, and a run's record is written after its plan."""

import csv
import hashlib
import json
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from wsnsim.errors import InputError
from wsnsim.io.atomic import detecting_hold, replacing, save_result, write_text
from wsnsim.report.text.tables import csv_cell, write_csv
from wsnsim.study.packing.origin import PlannerOrigin
from wsnsim.study.packing.packed_planner import PackedPlanner
from wsnsim.study.store.locks import exclusive
from wsnsim.study.store.manifest import FORMAT, Case, Manifest, RunSpec
from wsnsim.study.store.record import Record
from wsnsim.study.store.rows import Row, columns_of


class StudyFolder:
    """Reads and writes what a study keeps:

    study.json                  the manifest
    runs.csv                    a row for each run that has ended
    runs/ID.json                a run's inputs and record
    plans/ID.json               a run's plan
    scenarios/DIGEST.json       a scenario's snapshot
    planners/DIGEST/            the files of a packed planner
    """

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        """Without a path, use a temporary folder that lasts as long as this object."""
        if path is None:
            self.path = Path(tempfile.mkdtemp(prefix="wsnsim-study-"))
            weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)
        else:
            self.path = Path(path)

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Make the folder, and keep other studies out of it."""
        with self._writing():
            self.path.mkdir(parents=True, exist_ok=True)
        with exclusive(self.path / ".lock") as free:
            if not free:
                raise InputError(f"{self.path}: another study is running here. Wait for it, or choose another folder.")
            is_study = self._manifest_document() is not None
            if not is_study and self._rows_path.exists():
                raise InputError(
                    f"{self.path}: it has a runs.csv but is not a study. Move that, or choose another folder."
                )
            yield

    def read_manifest(self) -> Manifest:
        path = self._manifest_path
        document = self._manifest_document()
        if document is None:
            raise InputError(f"{path}: there is no such file. Name a folder that 'wsnsim compare' wrote.")
        try:
            return Manifest.model_validate(document)
        except ValueError:
            raise InputError(f"{path}: this file is damaged. Run the study again; it reuses its runs.") from None

    def write_manifest(self, manifest: Manifest) -> None:
        write_text(self._manifest_path, json.dumps(manifest.model_dump(), indent=1) + "\n")

    def read_records(self, manifest: Manifest) -> dict[str, Record]:
        """Return the records of the runs that have ended, by id. A run with a damaged record or plan is left out."""
        records = {}
        for spec in manifest.specs():
            run_id = spec.id
            with suppress(OSError, ValueError, KeyError, TypeError):
                document = json.loads(self._record_path(run_id).read_bytes())
                record = Record.model_validate(document["record"])
                if record.finished:  # A run that failed has no plan.
                    plan = self.plan_path(run_id).read_bytes()
                    if _sha256(plan) != document["plan_sha256"]:
                        continue
                records[run_id] = record
        return records

    def write_run(self, spec: RunSpec, record: Record, plan: bytes | None) -> None:
        document: dict[str, object] = {"format": FORMAT, "inputs": spec.inputs, "record": record.model_dump()}
        if plan is not None:
            _write_bytes(self.plan_path(spec.id), plan)
            document["plan_sha256"] = _sha256(plan)
        write_text(self._record_path(spec.id), json.dumps(document) + "\n")

    def plan_path(self, run: str) -> Path:
        return self.path / "plans" / f"{run}.json"

    def scenario_path(self, case: Case) -> Path:
        return self.path / "scenarios" / f"{case.digest}.json"

    def read_snapshot(self, case: Case) -> bytes:
        path = self.scenario_path(case)
        try:
            return path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: cannot read it ({error.strerror}). Run the study again.") from None

    def write_planner(self, packed: PackedPlanner) -> None:
        home = self._planner_path(packed.source)
        for name, content in packed.files.items():
            _write_bytes(home / name, content)

    def read_planner(self, source: PlannerOrigin) -> PackedPlanner:
        home = self._planner_path(source)
        paths = [path for path in home.rglob("*") if path.is_file()]
        files = {path.relative_to(home).as_posix(): path.read_bytes() for path in paths}
        if not files and source.kind != "installed":
            raise InputError(f"{home}: the copy of {source.reference!r} is missing. Run the study again.")
        return PackedPlanner(source, files)

    def write_rows(self, names: Sequence[str], rows: Sequence[Row]) -> None:
        """Write runs.csv anew. This and `append_row` raise HeldOpenError while another program holds the file."""
        write_csv(self._rows_path, columns_of(rows, names))

    def write_last_rows(self, names: Sequence[str], rows: Sequence[Row]) -> None:
        """Write runs.csv anew, or a stand-in if another program holds the file."""
        columns = columns_of(rows, names)
        save_result(self._rows_path, lambda path: write_csv(path, columns))

    def append_row(self, row: Row) -> None:
        """Add a row to runs.csv. Half a row does no harm: the file is never read, and each start writes it anew."""
        with (
            self._writing(),
            detecting_hold(self._rows_path),
            self._rows_path.open("a", encoding="utf-8", errors="backslashreplace", newline="") as file,
        ):
            csv.writer(file).writerow(csv_cell(value) for value in row.values())

    @property
    def _manifest_path(self) -> Path:
        return self.path / "study.json"

    @property
    def _rows_path(self) -> Path:
        return self.path / "runs.csv"

    def _record_path(self, run: str) -> Path:
        return self.path / "runs" / f"{run}.json"

    def _planner_path(self, source: PlannerOrigin) -> Path:
        return self.path / "planners" / source.digest

    def _manifest_document(self) -> dict[str, Any] | None:
        """Return the JSON of study.json: None if there is no such file, and an empty dict if it is damaged.

        A file that is not a study's, or that has another format, is refused.
        """
        path = self._manifest_path
        try:
            document = json.loads(path.read_bytes())
        except OSError:
            return None
        except (ValueError, RecursionError):
            if (self.path / "runs").is_dir():  # So the folder is a study's, and the file is ours.
                return {}
            document = None
        if not isinstance(document, dict) or "format" not in document:
            raise InputError(f"{path}: this is not a file of wsnsim's. Move it, or choose another folder.")
        if document["format"] != FORMAT:
            raise InputError(
                f"{path}: format = {document['format']!r}, but this wsnsim reads format {FORMAT}. "
                "Upgrade wsnsim, or choose another folder."
            )
        return document

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """Turn a failure to write into a message for the user."""
        try:
            yield
        except OSError as error:
            raise InputError(f"{self.path}: cannot write there ({error.strerror}). Choose another folder.") from error


def _write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
