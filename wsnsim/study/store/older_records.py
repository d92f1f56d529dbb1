"""Adds to the records of an older study what its snapshots can still tell."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from wsnsim.errors import InputError
from wsnsim.io.scenario_file import load_scenario
from wsnsim.report.text.left_out import LeftOut
from wsnsim.running.notices import held_notices
from wsnsim.study.store.folder import StudyFolder
from wsnsim.study.store.manifest import Manifest
from wsnsim.study.store.record import Record


def with_left_out(records: Mapping[str, Record], manifest: Manifest, folder: StudyFolder) -> dict[str, Record]:
    """The records, each with the counts of what its lifetime leaves out. The files stay as they are."""
    counts_in = cache(_counts_in)
    completed = dict(records)
    for spec in manifest.specs():
        record = records.get(spec.id)
        if record is None or not record.finished or "unreachable_sensors" in record.simulated:
            continue
        simulated = record.simulated | counts_in(folder.scenario_path(spec.case))
        completed[spec.id] = record.model_copy(update={"simulated": simulated})
    return completed


def _counts_in(snapshot: Path) -> dict[str, int]:
    """A scenario's unreachable sensors and uncoverable points. A snapshot that is missing or refused gives none."""
    try:
        with held_notices():  # The study gave them when it was made.
            left_out = LeftOut.of(load_scenario(snapshot))
    except InputError:
        return {}
    return left_out.summary()
