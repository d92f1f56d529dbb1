"""A simulation beside what its planner promised, and the verdict on the two."""

import math
from dataclasses import dataclass
from importlib.metadata import version
from typing import Literal

from wsnsim.model.arrays import EPS
from wsnsim.model.diagnosis import why_nothing_is_covered
from wsnsim.planning.solution import Solution
from wsnsim.report.text.tables import readable
from wsnsim.report.text.units import unit_of
from wsnsim.report.text.wording import counted, listed
from wsnsim.simulation.result import Result, drawn_mah

RunKind = Literal["plan", "strategy", "protocol"]

FORMAT = 1
COUNTS = {
    "periods": "periods",
    "uncovered": "uncovered point-periods",
    "lifetime_periods": "periods of lifetime",
}
FIGURES = (*COUNTS, "energy_mah")
PACKET_TRAFFIC = "packet traffic"


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """`solution` is None when the plan came from a file."""

    result: Result
    solution: Solution | None = None
    reserve: float = 0.0
    """The share of each battery that the planner had to leave. Its bounds hold among plans that leave as much."""

    @property
    def kind(self) -> RunKind:
        """What decided which sensors work: a `"plan"`, a per-period `"strategy"` or a distributed `"protocol"`."""
        if self.result.protocol is not None:
            return "protocol"
        planned_by_strategy = self.solution is not None and self.solution.from_strategy
        return "strategy" if planned_by_strategy or self.result.react == "live" else "plan"

    @property
    def confirmed(self) -> bool:
        """Whether the plan held, and the simulation found the planner's figures over the plan's own periods.

        False for a protocol, which promises nothing that could be confirmed.
        """
        return self.result.protocol is None and not self.result.violations and not self._differences()

    @property
    def faulty(self) -> bool:
        """Whether the plan broke, or the simulation disagrees with the planner and nothing explains it."""
        return not self.confirmed and (bool(self.result.violations) or not departures(self.result))

    @property
    def lifetime_is_open(self) -> bool:
        """Whether the run ended while still on target, so that the lifetime is only known to be at least so long."""
        result = self.result
        if result.ended_by == "no route" or not 0 < result.lifetime_periods == result.periods:
            return False
        return self.solution is None or result.periods != self.solution.plan.periods or self.solution.lifetime_is_open

    @property
    def verdict(self) -> str:
        """Whether the run is confirmed, in words. That a network can cover nothing comes before all else."""
        if (dead := why_nothing_is_covered(self.result.scenario, self.reserve)) is None:
            return self._agreement()
        return dead if self.confirmed or self.result.protocol else f"{dead} {self._agreement()}"

    def _agreement(self) -> str:
        if self.result.protocol is not None:
            return "The protocol ran. It makes no plan, so there is nothing to confirm: all figures are simulated."
        differences, causes = "; ".join(self._differences()), listed(departures(self.result))
        if self.result.violations:
            broke = f"The plan broke in simulation, with {counted(len(self.result.violations), 'violation')}."
            return f"Not confirmed. {broke}" if self.solution else broke
        if self.solution is None:
            return f"The plan broke no rule in simulation, with {causes}." if causes else "The plan held in simulation."
        if not differences:
            despite = f", even with {causes}" if causes else ""
            drawn = unit_of(self.result.scenario).quantity.lower()
            return f"Confirmed: the simulation found the planner's coverage, {drawn} and lifetime{despite}."
        if causes:
            return (
                f"Not confirmed: with {causes}, which the planner did not foresee, the simulation found {differences}."
            )
        return f"Not confirmed: the simulation found {differences}. The two should agree, so this is a fault in wsnsim."

    def summary(self) -> dict[str, object]:
        """The content of summary.json. Where planner and simulation both have a figure, it is the simulation's."""
        head = {"format": FORMAT, "wsnsim_version": version("wsnsim"), "scenario": self.result.scenario.name}
        lifetime = {"lifetime_is_at_least": self.lifetime_is_open}
        if self.solution is None:
            return head | {"verdict": self.verdict} | self.result.summary() | lifetime
        planned = self.solution.summary() | {"reserve": float(self.reserve)}
        verdict = {"confirmed": self.confirmed, "verdict": self.verdict}
        if self.result.protocol is not None:
            return head | verdict | {"confirmed": None} | planned | self.result.summary() | lifetime
        return head | verdict | planned | self.result.summary() | lifetime | {"planner_figures": self._promised()}

    def _promised(self) -> dict[str, float]:
        planned = self.solution.summary() if self.solution else {}
        return {name: value for name, value in planned.items() if name in FIGURES and isinstance(value, int | float)}

    def _differences(self) -> list[str]:
        found = self.result.planned_figures()
        differences = []
        for name, promised in self._promised().items():
            if name == "energy_mah":
                differences += self._energy_difference()
            elif found[name] != promised:
                differences.append(_contrast(found[name], promised, COUNTS[name]))
        return differences

    def _energy_difference(self) -> list[str]:
        """Compared before any rounding. Each battery that empties may be off by the model's tolerance, either way."""
        assert self.solution is not None
        result, unit = self.result, unit_of(self.result.scenario)
        found, promised = drawn_mah(result, result.planned_periods), self.solution.energy_mah
        emptied = int((result.residual_mah[-1] <= EPS).sum())
        if math.isclose(found, promised, rel_tol=1e-9, abs_tol=EPS * (1 + 2 * emptied)):
            return []
        return [_contrast(found * unit.per_mah, promised * unit.per_mah, unit.symbol)]


def departures(result: Result) -> list[str]:
    """How the simulated world differed from the planner's, over the plan's own periods."""
    failed = int(result.failed.sum())
    present = {
        PACKET_TRAFFIC: result.packets is not None,
        counted(failed, "failed sensor"): failed > 0,
        "spread in the batteries": bool((result.residual_mah[0] != result.scenario.battery_mah).any()),
        "a live strategy": result.react == "live",
        "an early stop": result.periods < result.planned_periods,
    }
    return [cause for cause, applies in present.items() if applies]


def _contrast(found: float, promised: float, unit: str) -> str:
    """With as many decimals as it takes to tell the two apart."""
    texts = [[readable(found), readable(promised)]]
    texts += [[f"{value:,.{decimals}f}" for value in (found, promised)] for decimals in (6, 12)]
    first, second = next((pair for pair in texts if pair[0] != pair[1]), texts[-1])
    return f"{first} {unit} against {second} planned"
