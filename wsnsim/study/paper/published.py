"""The figures that Andrade, Januario, Pappa and Mateus report in Tables I to V of "An Evolutionary Algorithm to the
Density Control, Coverage and Routing Multi-Period Problem in Wireless Sensor Networks". They are shown beside ours.
"""

from typing import NamedTuple


class ParameterTable(NamedTuple):
    """One of Tables I to III: a parameter of the evolutionary algorithm, varied on 60 sensors × 6 periods."""

    numeral: str
    parameter: str
    heading: str
    rising: str
    """Words for a higher value, to follow "Plans improve with"."""
    rows: dict[float, tuple[float, float, float]]
    """By value: average and best distance from the optimum (%), and time (s)."""


# fmt: off
PARAMETER_TABLES = (
    ParameterTable("I", "generations", "Generations", "more generations", {
        30: (0.92, 0.75, 5.92), 50: (0.86, 0.32, 8.64), 80: (0.81, 0.29, 13.79),
        100: (0.78, 0.24, 16.96), 150: (0.75, 0.24, 25.06), 200: (0.70, 0.24, 33.14),
    }),
    ParameterTable("II", "population", "Population", "a larger population", {
        10: (0.92, 0.56, 5.23), 20: (0.79, 0.32, 10.28), 30: (0.78, 0.24, 16.91), 40: (0.76, 0.29, 22.73),
        50: (0.79, 0.29, 28.76), 60: (0.72, 0.27, 34.19), 70: (0.64, 0.29, 39.87), 80: (0.57, 0.29, 46.90),
        90: (0.49, 0.29, 52.62), 100: (0.55, 0.29, 58.11),
    }),
    ParameterTable("III", "local_search", "Local-search probability", "more local search", {
        0.0: (1.18, 0.67, 3.93), 0.05: (0.95, 0.32, 5.06), 0.06: (0.96, 0.68, 5.25), 0.07: (0.95, 0.32, 5.49),
        0.08: (0.93, 0.32, 5.60), 0.09: (0.96, 0.29, 5.62), 0.1: (0.92, 0.32, 5.81), 0.2: (0.87, 0.32, 7.22),
        0.3: (0.85, 0.32, 8.88), 0.4: (0.79, 0.32, 9.75), 0.5: (0.80, 0.32, 10.62), 0.6: (0.83, 0.32, 11.91),
        0.7: (0.84, 0.32, 12.62), 0.8: (0.83, 0.32, 13.44), 0.9: (0.78, 0.24, 14.34), 1.0: (0.78, 0.32, 14.98),
    }),
)
# fmt: on


class Instance(NamedTuple):
    """A line of Tables IV and V. Distances from the optimum are average, best and worst, in %."""

    ea: tuple[float, float, float]
    grasp: tuple[float, float, float]
    cplex_seconds: float | None
    grasp_seconds: float
    ea_seconds: float


INSTANCES = {
    "40x4": Instance((0, 0, 0), (0, 0, 0), 94.79, 49.88, 5.89),
    "40x5": Instance((0, 0, 0), (0.05, 0, 0.10), 266.05, 64.52, 7.89),
    "40x6": Instance((0, 0, 0), (0.07, 0, 0.08), 2500.02, 77.12, 11.06),
    "40x7": Instance((0, 0, 0), (0, 0, 0), 4878.54, 92.18, 14.34),
    "45x4": Instance((0, 0, 0), (0, 0, 0), 167.53, 65.99, 7.71),
    "45x5": Instance((0, 0, 0), (0.09, 0, 0.10), 619.19, 85.96, 9.92),
    "45x6": Instance((0, 0, 0), (0.08, 0, 0.08), 8863.49, 99.00, 13.85),
    "45x7": Instance((0, 0, 0), (0, 0, 0), 35865.74, 114.60, 18.07),
    "50x4": Instance((0, 0, 0.04), (0.39, 0.04, 0.49), 1151.77, 82.35, 9.70),
    "50x5": Instance((0.04, 0, 0.07), (0.16, 0.07, 0.17), 3920.20, 108.52, 12.83),
    "50x6": Instance((0, 0, 0), (0.08, 0.08, 0.08), 285918.46, 126.30, 17.56),
    "50x7": Instance((0, 0, 0), (0, 0, 0), None, 146.28, 22.46),
    "55x4": Instance((0, 0, 0), (0.10, 0, 0.34), 2259.04, 92.87, 10.38),
    "55x5": Instance((0.01, 0, 0.08), (0.07, 0, 0.08), 37991.68, 123.70, 12.90),
    "55x6": Instance((0.02, 0, 0.07), (0.12, 0.07, 0.18), 53565.94, 150.60, 16.08),
    "55x7": Instance((0, 0, 0), (0.19, 0, 0.40), None, 179.78, 20.77),
    "60x4": Instance((0, 0, 0), (0, 0, 0), 1213.12, 106.23, 8.02),
    "60x5": Instance((0.06, 0.06, 0.06), (0.21, 0.06, 0.32), 3774.00, 136.89, 12.76),
    "60x6": Instance((0.78, 0.24, 1.23), (0.96, 0.75, 0.99), 670633.64, 166.30, 16.47),
    "60x7": Instance((0.03, 0, 0.20), (0.04, 0, 0.80), None, 197.53, 20.11),
    "100x4": Instance((3.63, 0, 4.70), (1.80, 0, 3.66), None, 343.69, 18.77),
    "100x5": Instance((2.10, 0, 5.60), (3.73, 1.13, 4.63), None, 438.39, 22.30),
    "100x6": Instance((2.29, 0, 6.19), (3.33, 0.60, 4.99), None, 512.03, 24.77),
    "100x7": Instance((3.31, 0, 5.77), (4.81, 4.26, 5.62), None, 627.50, 34.37),
}
