"""The flat row that each run has in runs.csv."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from wsnsim.simulation.result import DEATH_ROUNDS
from wsnsim.study.store.manifest import Manifest, RunSpec
from wsnsim.study.store.record import Record

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, Any]

_SIMULATED = ("periods", "uncovered", "energy_mah", "lifetime_periods", "first_death_hours")
_PACKETS = ("packets_sent", "packets_delivered", "hops")
_PROTOCOL = ("control_packets", "control_mah", "data_frames", "delivery_ratio")
_PLANNED = ("uncovered_bound", "energy_bound_mah", "lifetime_bound", "stopped_by")
_TIMES = ("plan_seconds", "setup_seconds", "bound_seconds")
_BESIDE_LIFETIME = ("unreachable_sensors", "uncoverable_points", "periods_on_target")
_NOT_FIGURES = (
    *("run", "scenario", "topology", "planner", "variant", "seed", "objective", "engine", "time_limit_seconds"),
    *("status", "stopped_by", "plan_file", "scenario_file", "error"),
)


class RowMaker:
    """Gives every row of a study the same columns, so that rows can be appended as runs end."""

    def __init__(self, manifest: Manifest) -> None:
        self._manifest = manifest
        self._param_names = list(dict.fromkeys(name for cell in manifest.cells for name in cell.variant.params))
        self._engine = manifest.conditions.simulation.get("engine", "flow")
        blank_row = self.row(next(manifest.specs()), Record(error=""))
        self.names = list(blank_row)
        varied_keys = dict(manifest.cells[0].case.varied)
        param_columns = [f"param_{name}" for name in self._param_names]
        inputs = {*_NOT_FIGURES, *varied_keys, *param_columns}
        self.figure_names = [name for name in self.names if name not in inputs]
        """The columns that can be averaged."""

    def rows(self, records: Mapping[str, Record]) -> list[Row]:
        """The rows of the runs that have ended, in the study's order."""
        rows = []
        for spec in self._manifest.specs():
            record = records.get(spec.id)
            if record is not None:
                rows.append(self.row(spec, record))
        return rows

    def row(self, spec: RunSpec, record: Record) -> Row:
        """The row of one run. Its figures are None if the run failed."""
        run_id = spec.id  # A digest, which is worked out each time that it is asked for.
        variant = spec.variant
        planned = record.planned
        simulated = record.simulated
        finished = record.finished
        promised = {} if record.is_protocol else planned  # A protocol promises nothing.
        point_periods = spec.case.points * simulated.get("periods", 0)
        varied = dict(spec.case.varied)
        topology = {"topology": spec.case.topology} if spec.case.sweep else {}
        # A varied key such as `periods` takes the column of its name, so that figure gets a prefix.
        figure_columns = {name: f"simulated_{name}" if name in varied else name for name in _SIMULATED}
        packet_figures = _PACKETS if self._engine == "packet" else ()
        error_line = None if record.error is None else " ".join(record.error.split())
        return {
            "run": run_id,
            "scenario": spec.case.base_name,
            **varied,
            **topology,
            "planner": variant.planner,
            "variant": variant.label,
            **{f"param_{name}": variant.settings.get(name) for name in self._param_names},
            "seed": spec.seed,
            "objective": spec.conditions.objective,
            "engine": simulated.get("engine", self._engine),
            "status": planned["status"] if finished else "failed",
            "confirmed": record.confirmed,
            **{column: simulated.get(name) for name, column in figure_columns.items()},
            "lifetime_hours": simulated["lifetime_periods"] * spec.case.period_hours if finished else None,
            "coverage_percent": 100 - 100 * simulated["uncovered"] / point_periods if point_periods else None,
            **{name: simulated.get(name) for name in packet_figures},
            "violations": len(simulated["violations"]) if finished else None,
            "planned_uncovered": promised.get("uncovered"),
            "planned_energy_mah": promised.get("energy_mah"),
            "planned_lifetime_periods": promised.get("lifetime_periods"),
            **{name: planned.get(name) for name in (*_PLANNED, *_TIMES)},
            "simulate_seconds": simulated.get("simulate_seconds"),
            "time_limit_seconds": variant.time_limit,
            "plan_file": f"plans/{run_id}.json" if finished else None,
            "scenario_file": f"scenarios/{spec.case.digest}.json",
            "error": error_line,
            "lifetime_is_at_least": record.lifetime_is_at_least if finished else None,
            **{name: simulated.get(name) for name in ("energy_j", *DEATH_ROUNDS, "mean_active_sensors")},
            **{name: simulated.get(name) for name in _PROTOCOL},
            **_rates(record.without_tail),
            **{name: simulated.get(name) for name in _BESIDE_LIFETIME},
        }


def _rates(totals: Mapping[str, Any]) -> Row:
    """The charge of a mean period, and the share of the packets that arrived. Runs of any length compare in these."""
    periods = totals.get("periods")
    sent = totals.get("packets_sent")
    return {
        "energy_per_period_mah": totals["energy_mah"] / periods if periods else None,
        "delivered_percent": 100 * totals["packets_delivered"] / sent if sent else None,
    }


def columns_of(rows: Sequence[Mapping[str, Any]], names: Iterable[str] | None = None) -> dict[str, list[Any]]:
    """Rows as a table. Unless `names` says otherwise, it has the columns that have a value in some row."""
    if names is None:
        seen = dict.fromkeys(name for row in rows for name in row)
        names = [name for name in seen if any(row.get(name) is not None for row in rows)]
    return {name: [row.get(name) for row in rows] for name in names}


def frame_of(rows: Sequence[Row], names: Iterable[str]) -> "DataFrame":
    """Rows as a data frame. A column with no value is NaN, as when read from a CSV file, so arithmetic works."""
    from pandas import DataFrame

    frame = DataFrame(columns_of(rows, names))
    empty_columns = [name for name in frame if frame[name].isna().all()]
    return frame.astype(dict.fromkeys(empty_columns, float))
