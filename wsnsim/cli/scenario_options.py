"""The options that change a scenario from the command line."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from wsnsim.cli.panels import SCENARIO
from wsnsim.errors import InputError

if TYPE_CHECKING:
    from wsnsim.model.scenario import Scenario

ScenarioArgument = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A scenario file, a file of sensor positions, or a bundled scenario."),
]


@dataclass(frozen=True)
class ScenarioOptions:
    sensing_radius: Annotated[
        float | None, SCENARIO.option("--sensing-radius", "METRES", "How far a sensor senses.")
    ] = None
    radio_radius: Annotated[
        float | None, SCENARIO.option("--radio-radius", "METRES", "The longest link, at full power.")
    ] = None
    battery: Annotated[float | None, SCENARIO.option("--battery", "MAH", "Each sensor's battery.", "--battery-mah")] = (
        None
    )
    periods: Annotated[int | None, SCENARIO.option("--periods", "N", "How many periods to plan.")] = None
    spacing: Annotated[float | None, SCENARIO.option("--spacing", "METRES", "The distance between demand points.")] = (
        None
    )
    sinks: Annotated[
        list[str] | None,
        SCENARIO.option("--sink", "PLACE", "A sink: X,Y or lat=..,lon=.. or a listed node's id. Repeatable."),
    ] = None
    assignments: Annotated[
        list[str] | None,
        SCENARIO.option("--set", "KEY=VALUE", "Set any scenario key, as in energy.profile=micaz. Repeatable."),
    ] = None

    def overrides(self) -> dict[str, object]:
        """Values by dotted scenario key."""
        flags = {
            "sensors.sensing_radius": self.sensing_radius,
            "sensors.radio_radius": self.radio_radius,
            "sensors.battery_mah": self.battery,
            "periods": self.periods,
            "demand.spacing": self.spacing,
            "sinks": [_sink(place) for place in self.sinks] if self.sinks else None,
        }
        assigned = dict(_assignment(text) for text in self.assignments or ())
        return assigned | {key: value for key, value in flags.items() if value is not None}

    def load(self, source: str) -> "Scenario":
        from wsnsim.io.scenario_file import load_scenario

        return load_scenario(source, self.overrides())


def _assignment(text: str) -> tuple[str, object]:
    """The key and the value of one --set."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {text!r}: this is not KEY=VALUE. Write it like --set sensors.radio_radius=15.")
    return key.strip(), scenario_value(value.strip())


def scenario_value(text: str) -> object:
    """A TOML value, or else the text itself, so that words need no quotes."""
    import tomllib

    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        pass
    # TOML has no numbers such as .5 or 5., but people write them.
    try:
        return float(text) if "." in text else text
    except ValueError:
        return text


def _sink(place: str) -> dict[str, object]:
    """The keys of a sink, from `lat=..,lon=..`, from `X,Y`, or from an id."""
    parts = [part.strip() for part in place.split(",")]
    if all("=" in part for part in parts):
        return dict(_sink_key(part) for part in parts)
    if len(parts) == 2:
        return {"x": scenario_value(parts[0]), "y": scenario_value(parts[1])}
    return {"id": place}


def _sink_key(text: str) -> tuple[str, object]:
    """One KEY=VALUE of a sink. An id stays text, even if it looks like a number."""
    key, value = (word.strip() for word in text.split("=", 1))
    return key, value if key == "id" else scenario_value(value)
