"""PEAS (Ye, Zhong, Lu and Zhang, "PEAS: a robust energy conserving protocol for long-lived sensor networks")."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import wsnsim


def peas(
    state: wsnsim.PeriodState,
    *,
    probing_range: Annotated[
        float | None, Field(ge=0, description="Metres. Default: the lesser of the radio and the sensing radius.")
    ] = None,
) -> NDArray[np.bool_]:
    """Baseline: a sleeper probes, and starts work if no worker is within the probing range."""
    network = state.network
    scenario = network.scenario
    working = state.awake & state.usable  # A worker never goes back to sleep while its battery lasts.
    sleepers = np.flatnonzero(state.usable & ~working & scenario.network.reachable)
    for sleeper in state.rng.permutation(sleepers):
        # Only neighbours hear a probe, so it never reaches past the radio radius.
        neighbours = network.neighbours(sleeper)
        workers = neighbours[working[neighbours]]
        offsets = scenario.sensor_xy[workers] - scenario.sensor_xy[sleeper]
        distances = np.hypot(offsets[:, 0], offsets[:, 1])
        reach = scenario.sensing_radius[sleeper] if probing_range is None else probing_range
        if not np.any(distances <= reach):
            working[sleeper] = True
    return working
