"""The keys of a scenario file, with their defaults and ranges. The rules between keys are in `scenario.key_rules`."""

import math
import string
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationInfo,
    model_validator,
)

from wsnsim.io.table_in_memory import TableInMemory
from wsnsim.model import limits
from wsnsim.model.mote import CHECK_DURATION_MS

FORMAT = 1
METRES_PER_UNIT = {"m": 1.0, "km": 1e3, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "ft": 0.3048, "in": 0.0254, "yd": 0.9144}
PER_SENSOR = ("sensing_radius", "battery_mah", "battery_j")
"""The keys of [sensors] that a column of the positions file can give for each sensor."""
PER_POINT = ("degree", "weight")
"""What a column of the demand file can give for each point."""
TABLE_KEYS = {
    "sensors": "sensors.file",
    "demand": "demand.file",
    "sensing": "sensors.sensing_table",
    "links": "radio.link_table",
}
"""The key that names each table, by the section that says how to read it. In Python, it may hold the table itself."""
PAIR_SECTIONS = ("sensing", "links")
"""The sections whose tables list pairs of ids."""
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " ", "space or comma": " ,"}
"""The delimiters that are found without a key, by their names."""


def _whole(value: object) -> object:
    """A number such as 7.0 as an integer."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _text(value: object) -> object:
    """An integer as text, so that an id or a name needs no quotes."""
    return str(value) if type(value) is int else value


def _column(value: object) -> object:
    if value is False or isinstance(value, str) or (type(value) is int and value >= 1):
        return value
    raise ValueError("is not a column. Give its name, its number from 1, or false for none.")


def _one_column(value: object) -> object:
    if value is False:
        raise ValueError("is not a column. Give its name, or its number from 1.")
    return _column(value)


def _cells(value: object) -> object:
    """One value or a list of them, as the text that a cell would hold."""
    values = value if isinstance(value, list) else [value]
    return [str(item) if isinstance(item, int | float) else item for item in values]


def _delimiter(name: str) -> str:
    """The characters that a delimiter's name stands for. A single mark stands for itself."""
    if name in DELIMITERS:
        return DELIMITERS[name]
    if name in DELIMITERS.values() or (len(name) == 1 and name in string.punctuation and name != '"'):
        return name
    raise ValueError('is not a delimiter. Give one mark, such as ";", or "tab" or "space".')


def _encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name, errors="ignore")
    except (LookupError, ValueError):
        raise ValueError('is not an encoding. Use a name such as "utf-8" or "cp1250".') from None
    return name


def _table(value: object) -> object:
    if value == "":
        raise ValueError("is empty. Fill it in, or remove the key.")
    value = _text(value)
    if not isinstance(value, str | TableInMemory):
        raise ValueError("is not text. Put it in quotes.")
    return value


def _walls(value: object) -> object:
    if value == "" or not isinstance(value, str | list):
        raise ValueError("is neither a list of lines, like [[[0, 0], [5, 0]]], nor the name of a file.")
    return value


Whole = Annotated[int, BeforeValidator(_whole)]
Name = Annotated[str, Field(min_length=1), BeforeValidator(_text)]
Amount = Annotated[float, Field(ge=0, le=limits.MAX_QUANTITY)]
Positive = Annotated[float, Field(gt=0, ge=1 / limits.MAX_QUANTITY, le=limits.MAX_QUANTITY)]
Coordinate = Annotated[float, Field(ge=-limits.MAX_COORDINATE, le=limits.MAX_COORDINATE)]
Length = Annotated[float, Field(gt=0, ge=1e-6, le=limits.MAX_COORDINATE)]
TableSource = Annotated[str | TableInMemory, PlainValidator(_table)]
Units = Literal["m", "km", "dm", "cm", "mm", "ft", "in", "yd", "degrees"]
ColumnChoice = Annotated[str | bool | int | None, BeforeValidator(_column)]


class Section(BaseModel):
    """A table of keys. The context of a validation may be a function that checks the keys against each other."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True, defer_build=True)

    def given(self, *keys: str) -> list[str]:
        """Those of these keys that the scenario sets itself."""
        return [key for key in keys if key in self.model_fields_set]

    @model_validator(mode="after")
    def _check_rules(self, info: ValidationInfo) -> Self:
        if info.context is not None:
            info.context(self)
        return self


class ColumnChoices(Section):
    """The columns that the user gives for a table, by their roles."""

    def chosen(self) -> dict[str, str | int]:
        """The name or number of each column that is given. A role that is to have no column has False."""
        entries = type(self).model_fields
        return {entries[name].alias or name: choice for name, choice in self if choice is not None}


class ColumnsSection(ColumnChoices):
    id: ColumnChoice = None
    x: ColumnChoice = None
    y: ColumnChoice = None
    lat: ColumnChoice = None
    lon: ColumnChoice = None
    sensing_radius: ColumnChoice = None
    battery_mah: ColumnChoice = None
    time: ColumnChoice = None


class SensorColumns(ColumnsSection):
    battery_j: ColumnChoice = None
    heading: ColumnChoice = None
    role: ColumnChoice = None


class DemandColumns(ColumnsSection):
    degree: ColumnChoice = None
    weight: ColumnChoice = None


class SensingColumns(ColumnChoices):
    sensor: ColumnChoice = None
    point: ColumnChoice = None
    senses: ColumnChoice = None


class LinkColumns(ColumnChoices):
    sender: ColumnChoice = Field(default=None, alias="from")
    to: ColumnChoice = None
    delivery: ColumnChoice = None
    loss: ColumnChoice = None
    received: ColumnChoice = None
    sent: ColumnChoice = None
    back: ColumnChoice = None


class RowsSection(Section):
    column: Annotated[str | int, BeforeValidator(_one_column)]
    keep: Annotated[list[str], Field(min_length=1), BeforeValidator(_cells)]


class FileSection(Section):
    file: TableSource | None = None
    units: Units | None = None
    crs: Name | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    layer: Name | None = None


class TableSection(FileSection):
    columns: ColumnChoices = Field(default_factory=ColumnChoices)
    rows: RowsSection | None = None
    delimiter: Annotated[str, AfterValidator(_delimiter)] | None = None
    decimal: Literal[".", ","] | None = None
    sheet: Name | None = None
    list: Name | None = None
    skip_lines: Annotated[Whole, Field(ge=0, le=limits.MAX_DEMAND_POINTS)] | None = None
    skip_unplaced: bool = False
    transposed: bool | None = None


class SensorsSection(TableSection):
    columns: SensorColumns = Field(default_factory=SensorColumns)
    count: Annotated[Whole, Field(ge=1, le=limits.MAX_SENSORS)] | None = None
    seed: Annotated[Whole, Field(ge=0)] = 1
    sensing_radius: Amount = 3.0
    radio_radius: Positive = 2.0
    battery_mah: Amount | None = None
    battery_j: Amount | None = None
    sensing_table: TableSource | None = None
    field_of_view: Annotated[float, Field(gt=0, le=360)] = 360.0


class DemandSection(TableSection):
    columns: DemandColumns = Field(default_factory=DemandColumns)
    spacing: Length = 1.0
    degree: Annotated[Whole, Field(ge=1, le=limits.MAX_DEGREE)] = 1
    at_sensors: bool = False


class PairsSection(TableSection):
    lists_in_cells: bool | None = None
    repeats: Literal["mean", "min", "max", "first", "last"] | None = None
    skip_unknown: bool = False


class SensingSection(PairsSection):
    columns: SensingColumns = Field(default_factory=SensingColumns)


class LinksSection(PairsSection):
    columns: LinkColumns = Field(default_factory=LinkColumns)
    one_way: Literal["drop", "mirror"] | None = None
    out_of: Positive | None = None


class FieldSection(FileSection):
    width: Length | None = None
    height: Length | None = None
    polygon: list[Any] | None = None
    holes: list[Any] = Field(default_factory=list)
    feature: Name | None = None
    walls: Annotated[str | list[Any], PlainValidator(_walls)] | None = None
    walls_layer: Name | None = None
    walls_units: Units | None = None


class SinkSection(Section):
    id: Name | None = None
    x: Coordinate | None = None
    y: Coordinate | None = None
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(ge=-180, le=360)] | None = None


class EnergySection(Section):
    profile: Literal["paper", "micaz", "telosb", "nrf52840", "cc2650", "first-order"] = "paper"
    activation_mah: Amount | None = None
    maintenance_ma: Amount | None = None
    reception_ma: Amount | None = None
    transmit_duty: Annotated[float, Field(ge=0, le=1)] | None = None
    sleep_ma: Amount | None = None
    radio_receive_ma: Positive | None = None
    radio_transmit_ma: Amount | None = None
    processor_ma: Amount | None = None
    sensing_ma: Amount | None = None
    aggregation: bool = False
    volts: Annotated[float, Field(ge=0.001, le=1000)] = 3.0
    bits: Annotated[Whole, Field(ge=1, le=10**9)] | None = None
    electronics_nj: Amount | None = None
    free_space_pj: Amount | None = None
    multipath_pj: Amount | None = None
    fusion_nj: Amount | None = None


class LevelSection(Section):
    dbm: Annotated[float, Field(ge=-200, le=200)] | None = None
    distance: Positive | None = None
    ma: Amount


class RadioSection(Section):
    path_loss_exponent: Annotated[float, Field(ge=0.1, le=100)] = 2.4
    shadowing_db: Annotated[float, Field(ge=0, le=100)] = 0.0
    link_margin_db: Annotated[float, Field(ge=0, le=100)] = 0.0
    levels: Annotated[list[LevelSection], Field(min_length=1, max_length=limits.MAX_RADIO_LEVELS)] | None = None
    routing: bool = True
    wall_loss_db: Annotated[float, Field(ge=0, allow_inf_nan=True)] = math.inf
    link_table: TableSource | None = None
    least_delivery: Annotated[float, Field(ge=limits.LEAST_DELIVERY, le=1)] = 0.3


class TrafficSection(Section):
    packets_per_period: Annotated[Whole, Field(ge=1, le=limits.MAX_PACKETS_PER_PERIOD)] = 60
    interval_s: Positive | None = None


class MacSection(Section):
    check_interval_ms: Annotated[float, Field(ge=0, le=limits.MAX_CHECK_INTERVAL_MS)] = 0.0
    check_duration_ms: Positive = CHECK_DURATION_MS


class ScenarioKeys(Section):
    """All the keys of a scenario file."""

    format: Annotated[Whole, Field(ge=1)] = FORMAT
    periods: Annotated[Whole, Field(ge=1, le=limits.MAX_PERIODS)] = 7
    period_hours: Positive = 1.0
    coverage_target: Annotated[float, Field(gt=0, le=1)] = 1.0
    sinks: Annotated[list[SinkSection], Field(min_length=1, max_length=limits.MAX_SINKS)] | None = None
    field: FieldSection = Field(default_factory=FieldSection)
    demand: DemandSection = Field(default_factory=DemandSection)
    sensors: SensorsSection = Field(default_factory=dict, validate_default=True)
    energy: EnergySection = Field(default_factory=EnergySection)
    radio: RadioSection = Field(default_factory=RadioSection)
    traffic: TrafficSection = Field(default_factory=TrafficSection)
    mac: MacSection = Field(default_factory=MacSection)
    sensing: SensingSection = Field(default_factory=SensingSection)
    links: LinksSection = Field(default_factory=LinksSection)
