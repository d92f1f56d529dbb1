"""Means over runs, and their 95 % confidence intervals."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from wsnsim.model.arrays import FloatArray, IntArray

QUANTILE = 0.975
"""Leaves 2.5 % on each side."""
SHORTEST_SECONDS = 0.001
"""Times are kept to the millisecond. This stands in for a time of 0 in a ratio, or on a logarithmic axis."""


class Estimate(NamedTuple):
    mean: float | None
    ci95: float | None
    """Half the width of Student's 95 % confidence interval of the mean; None for fewer than two values."""

    def as_columns(self, name: str) -> dict[str, float | None]:
        """The two cells that a CSV file has for this estimate."""
        return {f"{name}_mean": self.mean, f"{name}_ci95": self.ci95}


def estimate(values: Iterable[float | None]) -> Estimate:
    """The mean of the values that are defined, with its interval."""
    sample = [value for value in values if value is not None]
    if not sample:
        return Estimate(None, None)
    if len(sample) == 1:
        return Estimate(fmean(sample), None)
    return Estimate(fmean(sample), _student_factor(len(sample)) * stdev(sample))


class Band(NamedTuple):
    """A curve, with the two ends of its interval at each point."""

    middle: FloatArray
    low: FloatArray
    high: FloatArray


def mean_band(samples: FloatArray, most: float = np.inf) -> Band:
    """Student's interval for the mean of each column, kept within 0 and `most`. One row gives no interval: NaN."""
    runs = len(samples)
    mean = samples.mean(axis=0)
    half_width = _student_factor(runs) * samples.std(axis=0, ddof=1) if runs > 1 else np.nan
    return Band(mean, np.maximum(mean - half_width, 0), np.minimum(mean + half_width, most))


def share_band(successes: FloatArray, runs: int) -> Band:
    """Wilson's interval for the share of runs that succeed. It keeps a width even when all or none do.

    For a share p and w = z² / runs, it is (p + w / 2 ± √(w·p·(1 − p) + w² / 4)) / (1 + w).
    """
    share = successes / runs
    weight = ndtri(QUANTILE) ** 2 / runs
    centre = (share + weight / 2) / (1 + weight)
    half_width = np.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return Band(share, np.clip(centre - half_width, 0, share), np.clip(centre + half_width, share, 1))


def coverage_percent(connected: Sequence[Sequence[int] | IntArray], periods: int, points: int) -> FloatArray:
    """The coverage in %, as runs × periods, from the points that each run covered in each period.

    A run that has ended covers nothing.
    """
    covered = np.zeros((len(connected), periods))
    for row, counts in enumerate(connected):
        covered[row, : len(counts)] = counts
    return 100 * covered / max(1, points)


def _student_factor(runs: int) -> float:
    """Half the width of Student's interval of a mean, in standard deviations of the sample."""
    return float(stdtrit(runs - 1, QUANTILE)) / math.sqrt(runs)
