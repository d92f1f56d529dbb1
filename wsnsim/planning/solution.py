"""A plan with its planner's figures."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic_core import to_json

from wsnsim.model.energy import rounded_mah
from wsnsim.model.plan import Plan
from wsnsim.planning.contract import Objective
from wsnsim.planning.monitor import Step

StoppedBy = Literal["finished", "time limit", "interrupt", "size limit", "period limit"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution:
    """What `plan` returns. The figures are the planning side's; `simulate` works out its own."""

    plan: Plan
    """The active sensors and their routes in each period."""
    planner: str
    """The planner's name."""
    params: Mapping[str, object]
    """The planner's parameters."""
    seed: int
    """The planner's seed."""
    objective: Objective
    """The objective that was planned for."""
    status: Literal["optimal", "feasible"]
    """`"optimal"` only if the plan meets a proven bound."""
    stopped_by: StoppedBy
    """Why the search ended: `"finished"`, `"time limit"` or `"interrupt"`. Under the lifetime objective it may also be
    `"size limit"`, if no plan can hold more periods, or `"period limit"`, if the lifetime has no bound."""
    uncovered: int
    """Uncovered point-periods, over all demand points."""
    energy_mah: float
    """The charge that all sensors draw, in mAh."""
    lifetime_periods: int
    """The number of leading periods that meet the coverage target."""
    plan_seconds: float
    """The seconds that the planner's search took."""
    setup_seconds: float
    """The seconds for compiling or loading kernels. They are not part of `plan_seconds` or of the time limit."""
    bound_seconds: float = 0.0
    """The seconds for working out the lifetime bound. They are not part of `plan_seconds`."""
    history: tuple[Step, ...]
    """The `seconds`, `uncovered`, `energy_mah` and `periods` of each plan that was the best so far."""
    uncovered_bound: int | None = None
    """No plan leaves fewer point-periods uncovered. Each bound is None if it is not known."""
    energy_bound_mah: float | None = None
    """No plan that covers as much as this one draws fewer mAh."""
    lifetime_bound: int | None = None
    """No plan meets the coverage target for more periods."""
    limiting_sensors: tuple[str, ...] = ()
    """Under the lifetime objective, the sensors whose batteries set the bound, the most binding first."""
    limiting_points: tuple[tuple[float, float], ...] = ()
    """The demand points (x, y in metres) that cost most to keep covered."""
    limiting_coordinates: tuple[dict[str, float], ...] = ()
    """Those points in the user's own coordinates, each with the keys lat and lon, or x and y."""
    limiting_point_ids: tuple[str, ...] = ()
    """The names of those points, where a table gave them names."""
    energy_j: float | None = None
    """`energy_mah` in joules."""
    in_joules: bool = False
    """Whether its scenario is reported in joules."""
    from_strategy: bool = False
    """Whether a per-period strategy made the plan."""
    from_protocol: bool = False
    """Whether it stands for a protocol's run. The figures are then the simulation's, `plan` holds the working routes
    in the middle of each period, and the bound is that of plans."""

    @property
    def lifetime_is_open(self) -> bool:
        """Whether a horizon or a limit ended the plan while it was still on target."""
        on_target_to_the_end = 0 < self.lifetime_periods == self.plan.periods
        if not on_target_to_the_end:
            return False
        if self.objective == "energy" or self.lifetime_bound is None or self.from_protocol:
            return True
        return self.status != "optimal" and self.stopped_by != "finished"

    def __repr__(self) -> str:
        energy = f"{self.energy_j:.4g} J" if self.in_joules else f"{self.energy_mah:.2f} mAh"
        return (
            f"<Solution by {self.planner}: {self.status}, {self.plan.periods} periods, "
            f"{self.uncovered} uncovered point-periods, {energy}>"
        )

    def summary(self) -> dict[str, object]:
        """The figures as JSON values. Bounds appear only where there are some."""
        bounds = {
            "uncovered_bound": self.uncovered_bound,
            "energy_bound_mah": self.energy_bound_mah,
            "lifetime_bound": self.lifetime_bound,
            "limiting_sensors": list(self.limiting_sensors) or None,
            "limiting_points": [list(point) for point in self.limiting_points] or None,
            "limiting_coordinates": list(self.limiting_coordinates) or None,
            "limiting_point_ids": list(self.limiting_point_ids) or None,
        }
        known_bounds = {name: value for name, value in bounds.items() if value is not None}
        params_json = to_json(dict(self.params), inf_nan_mode="strings", fallback=repr)
        return {
            "planner": self.planner,
            "params": json.loads(params_json),
            "seed": self.seed,
            "objective": self.objective,
            "status": self.status,
            "stopped_by": self.stopped_by,
            "periods": self.plan.periods,
            "uncovered": self.uncovered,
            "energy_mah": rounded_mah(self.energy_mah),
            "energy_j": None if self.energy_j is None else round(self.energy_j, 9),
            "lifetime_periods": self.lifetime_periods,
            "lifetime_is_at_least": self.lifetime_is_open,
            "plan_seconds": round(self.plan_seconds, 3),
            "setup_seconds": round(self.setup_seconds, 3),
            "bound_seconds": round(self.bound_seconds, 3),
            **known_bounds,
        }
