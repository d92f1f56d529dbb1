"""The options that say where results go, and which."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from wsnsim.cli.panels import OUTPUT

if TYPE_CHECKING:
    from wsnsim.model.scenario import Scenario
    from wsnsim.report.output import Output

DEFAULT_FOLDER = Path("wsnsim-results")
TraceOption = Annotated[
    Path | None, OUTPUT.option("--trace", "FILE", "Write every event of the simulation to this CSV file.")
]


@dataclass(frozen=True)
class OutputOptions:
    export: Annotated[
        list[str] | None, OUTPUT.option("--export", "KIND", "Also write svg, pdf, gif or geojson. Repeatable.")
    ] = None
    map_period: Annotated[
        list[int] | None, OUTPUT.option("--map-period", "N", "A period, from 1, to draw in network.png. Repeatable.")
    ] = None
    no_plots: Annotated[bool, OUTPUT.option("--no-plots", None, "Leave out the PNG plots and the report.")] = False

    def open(self, folder: Path, scenario: "Scenario", plan_file: Path | None = None) -> "Output":
        from wsnsim.report.output import Output

        return Output(
            folder,
            scenario,
            export=self.export or (),
            map_periods=self.map_period or (),
            plots=not self.no_plots,
            plan_file=plan_file,
        )
