"""The largest input that is accepted. Each limit is checked before the memory it guards is allocated."""

from wsnsim.errors import InputError

MAX_SENSORS = 250_000
MAX_SINKS = 10_000
MAX_DEMAND_POINTS = 4_000_000
MAX_LINKS = 10_000_000
MAX_COVERAGE_PAIRS = 50_000_000
MAX_PERIODS = 100_000
MAX_SENSOR_PERIODS = 20_000_000
MAX_PACKETS_PER_PERIOD = 10_000_000
MAX_CHECK_INTERVAL_MS = 60_000
MAX_RADIO_LEVELS = 256
MAX_DEGREE = 100
MAX_WEIGHT = 1_000_000
MAX_TOTAL_WEIGHT = 1_000_000_000
MAX_WALL_CORNERS = 200_000
MAX_TABLE_PAIRS = MAX_DEMAND_POINTS
"""The rows of a sensing or link table, or the cells of such a matrix that are not 0."""
MAX_MATRIX_CELLS = 20_000_000

LEAST_DELIVERY = 0.001
"""The lowest threshold for a measured link. A frame then takes up to a million transmissions."""
MAX_COORDINATE = 1e9
"""Metres from the origin."""
MAX_QUANTITY = 1e15
"""Any other number of a scenario, so that sums and products stay finite."""
MAX_SITE_RADIUS = 450_000.0
"""Metres from the middle of a site on the globe. Within this, projected distances are true to 0.1 %."""

MIB = 2**20
MAX_SCENARIO_BYTES = 1 * MIB
MAX_DATA_BYTES = 128 * MIB
"""A file of positions or outlines, and the unpacked content of a workbook."""
MAX_PLAN_BYTES = 256 * MIB
MAX_LINE_LENGTH = 100_000
MAX_COLUMNS = 1_000
"""A wider text table is refused; further columns of a workbook, or keys of a record, are not looked at."""
MAX_NESTING = 64
MAX_ELEMENTS = 5_000_000
"""Arrays and objects in a JSON file, or tags in an XML file."""


def longest_horizon(sensor_count: int) -> int:
    """Return the most periods that a plan for this many sensors may have."""
    return min(MAX_PERIODS, MAX_SENSOR_PERIODS // max(sensor_count, 1))


def check_horizon(periods: int, sensor_count: int, where: str) -> None:
    longest = longest_horizon(sensor_count)
    if periods > longest:
        raise InputError(
            f"{where}: {periods:,} periods of {sensor_count:,} sensors are past the limit of {MAX_PERIODS:,} periods "
            f"and {MAX_SENSOR_PERIODS:,} sensor-periods. Use at most {longest:,} periods, with a larger period_hours."
        )
