"""LEACH (Heinzelman, Chandrakasan and Balakrishnan, 2000).

With a share P of heads, an epoch has 1/P rounds, rounded up. In its round r, counted from 0, a sensor that has not yet
been a head becomes one with the probability P / (1 − P r). So each sensor is a head once in an epoch.
"""

import logging
import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import wsnsim
from wsnsim_planners.single_hop import SingleHop

HeadShare = Annotated[float, Field(ge=1e-6, le=1, description="Share of the sensors that are heads in a round (P).")]


class Leach:
    """Baseline: sensors take random turns as cluster heads, and the others send to the nearest head."""

    def __init__(self, *, head_share: HeadShare = 0.05) -> None:
        self.head_share = head_share
        self.epoch = math.ceil(round(1 / head_share, 9))  # Rounded first, or 1 / (1 / 49) would give 50 rounds.
        self.rounds = 0  # Not the period's number: a re-plan has forgotten the heads, so it must begin an epoch.

    def __call__(self, state: wsnsim.PeriodState) -> NDArray[np.intp]:
        if self.rounds == 0:
            self.hop = SingleHop(state.network)
            self._warn_of_unmet_assumptions(state.network)
        heads = self._elect_heads(state)
        self.rounds += 1

        nearest_head = self.hop.nearest(np.flatnonzero(heads))
        sends_to_sink = heads | (nearest_head == wsnsim.ASLEEP)
        parents = np.where(sends_to_sink, self.hop.sink, nearest_head)
        return np.where(state.usable, parents, wsnsim.ASLEEP)

    def _elect_heads(self, state: wsnsim.PeriodState) -> NDArray[np.bool_]:
        round_in_epoch = self.rounds % self.epoch
        if round_in_epoch == 0:
            self.eligible = self.hop.sink != wsnsim.ASLEEP  # A head needs a link to a sink.
        threshold = self.head_share / (1 - self.head_share * round_in_epoch)
        # Sensors that can reach no sink draw no numbers, so that they do not change the luck of the others.
        reachable = state.network.scenario.network.reachable
        draws = np.ones(len(reachable))
        draws[reachable] = state.rng.random(reachable.sum())
        heads: NDArray[np.bool_] = self.eligible & state.usable & (draws < threshold)
        self.eligible &= ~heads
        return heads

    def _warn_of_unmet_assumptions(self, network: wsnsim.Network) -> None:
        self.hop.warn_of_far_sensors("leach", "report only when a head is in their range")
        if not network.costs.aggregation:
            logging.getLogger("wsnsim").warning(
                "leach assumes that heads merge their data, but here they pass on every packet. "
                "Set energy.aggregation = true."
            )
