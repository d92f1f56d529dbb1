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
    # Sensors that can reach no sink draw no numbers, so that they do not change the luck of the others.
    reachable = state.network.scenario.network.reachable
    wakes = np.zeros_like(reachable)
    wakes[reachable] = state.rng.random(reachable.sum()) < wake_probability
    return state.usable & wakes
