"""A coverage-redundancy rule, in the manner of Tian and Georganas's off-duty rule and of CCP."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import wsnsim


def redundancy(
    state: wsnsim.PeriodState,
    *,
    degree: Annotated[int, Field(ge=1, description="Sensors that should stay on for each demand point, at least.")] = 1,
) -> NDArray[np.bool_]:
    """Baseline: a sensor goes off duty if those still on cover all that it senses."""
    network = state.network
    has_route = network.without(~state.usable).reachable
    on_duty = state.usable & has_route
    watchers = network.watchers(on_duty)
    needed = np.maximum(network.point_degree, degree)
    # Random back-offs make sensors decide one at a time, so that two cannot each rely on the other.
    for sensor in state.rng.permutation(np.flatnonzero(on_duty)):
        points = network.points_of(sensor)
        if np.all(watchers[points] > needed[points]):
            on_duty[sensor] = False
            watchers[points] -= 1
    return on_duty
