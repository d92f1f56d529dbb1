"""What one run leaves behind: the content of `runs/<id>.json`."""

from typing import Any

from pydantic import AliasChoices, BaseModel, Field

from wsnsim.simulation.result import is_open_ended


class Record(BaseModel, frozen=True):
    error: str | None = None
    traceback: str | None = None
    planned: dict[str, Any] = {}
    """The summary of the planner's solution."""
    simulated: dict[str, Any] = {}
    """The summary of the simulation, and the figures that the study adds to it."""
    confirmed: bool | None = None
    """None for a protocol, which has no plan to confirm."""
    faulty: bool = False
    """Whether the plan broke, or the simulation disagrees with the planner and nothing explains it."""
    # Both are named as in periods.csv. Saved studies may have the second names, which mean other things there.
    connected_points: list[int] = Field(default=[], validation_alias=AliasChoices("connected_points", "covered_points"))
    """Per period, the points covered."""
    usable_sensors: list[int] = Field(default=[], validation_alias=AliasChoices("usable_sensors", "alive_sensors"))
    """At each period boundary from time 0, the sensors that are alive."""
    notices: list[str] = []
    versions: dict[str, str] = {}
    """Of Python and the libraries, on the machine that made the run."""

    @property
    def finished(self) -> bool:
        return self.error is None

    @property
    def is_protocol(self) -> bool:
        """Whether a protocol made the run. A finished run stores that kind as having no verdict in `confirmed`."""
        return self.finished and self.confirmed is None

    @property
    def unexplained(self) -> bool:
        """Whether the plan held, yet the simulation disagrees with the planner for no stated cause."""
        return self.faulty and not self.simulated["violations"]

    @property
    def impossibilities(self) -> list[str]:
        """A sentence for each thing in the run that no real radio could do."""
        return list(self.simulated.get("impossibilities", ()))

    @property
    def failure_periods(self) -> int | None:
        """The periods over which a share of the sensors failed. None if the run did not fix them."""
        if "failure_periods" in self.simulated:
            return int(self.simulated["failure_periods"])
        # A study that stored no span spread them over the plan, whose length a later release may change.
        return None if self.is_protocol else self.planned.get("periods")

    @property
    def has_tail(self) -> bool:
        """Whether a finished run for the longest lifetime went on after that had ended, as a protocol does."""
        for_lifetime = self.planned["objective"] == "lifetime"
        return bool(for_lifetime and self.simulated["periods"] > self.simulated["lifetime_periods"])

    @property
    def without_tail(self) -> dict[str, Any]:
        """The `periods`, `energy_mah` and packets of the run without its tail. Empty if these are not known."""
        if "without_tail" in self.simulated:
            return dict(self.simulated["without_tail"])
        return self.simulated if self.finished and not self.has_tail else {}

    @property
    def lifetime_is_at_least(self) -> bool:
        """Whether a finished run was on target when a horizon ended it, so that the network may well last longer."""
        if "lifetime_is_at_least" in self.simulated:
            return bool(self.simulated["lifetime_is_at_least"])
        # An older study lacks that key, so the answer is worked out from its other figures.
        periods = self.simulated["periods"]
        if not is_open_ended(self.simulated["lifetime_periods"], periods, self.simulated.get("ended_by")):
            return False
        # A plan for the longest lifetime ends where its planner found no further period, unless nothing bounds it.
        planner_chose_the_end = self.planned["objective"] == "lifetime" and "lifetime_bound" in self.planned
        return not planner_chose_the_end or periods != self.planned["periods"]
