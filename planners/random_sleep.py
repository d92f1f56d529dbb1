"""Random sleep: the baseline with no coordination at all."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import wsnsim


def random_sleep(
    state: wsnsim.PeriodState,
    *,
    wake_probability: Annotated[float, Field(ge=0, le=1, description="Chance that a sensor is on in a period.")] = 0.5,
) -> NDArray[np.bool_]:
    """Baseline: each sensor is on with a fixed probability, whatever the others do."""
    draws = state.rng.random(state.network.sensor_count)
    return state.usable & (draws < wake_probability)
