"""A simulation beside what its planner promised, and the verdict on the two."""

import math
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from typing import Literal

from wsnsim.model.arrays import EPS
from wsnsim.model.diagnosis import why_nothing_is_covered
from wsnsim.planning.solution import Solution
from wsnsim.report.text.tables import readable
from wsnsim.report.text.units import unit_of
from wsnsim.report.text.wording import counted, listed
from wsnsim.simulation.airtime import impossible_physics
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
BATTERY_SPREAD = "spread in the batteries"


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """A simulation with the solution that it checked. There is no solution if the plan came from a file."""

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
        if self.kind == "protocol":
            return False
        return not self.result.violations and not self._differences()

    @property
    def faulty(self) -> bool:
        """Whether the plan broke, or the simulation disagrees with the planner and nothing explains it."""
        if self.result.violations:
            return True
        return not self.confirmed and not disturbances(self.result)

    @property
    def lifetime_is_open(self) -> bool:
        """Whether the run ended while still on target, so that the lifetime is only known to be at least so long."""
        result = self.result
        if not result.lifetime_is_at_least:
            return False
        if self.solution is None or result.periods != self.solution.plan.periods:
            return True
        return self.solution.lifetime_is_open

    @cached_property
    def impossibilities(self) -> list[str]:
        """A sentence for each thing in the run that no real radio could do. It is empty for a sound run."""
        return impossible_physics(self.result)

    @property
    def verdict(self) -> str:
        """Whether the run is confirmed, in words. It begins with any reason why the figures mean little."""
        if self.impossibilities:
            # Planner and simulator share the faulty inputs, so their agreement is not worth saying.
            rest = [] if self.confirmed else [self._agreement()]
            return " ".join(["Not physically possible.", *self.impossibilities, *rest])
        reason = why_nothing_is_covered(self.result.scenario, self.reserve)
        if reason is None:
            return self._agreement()
        if self.confirmed or self.kind == "protocol":
            return reason
        return f"{reason} {self._agreement()}"

    def summary(self) -> dict[str, object]:
        """The content of summary.json. Where planner and simulation both have a figure, it is the simulation's."""
        head = {"format": FORMAT, "wsnsim_version": version("wsnsim"), "scenario": self.result.scenario.name}
        simulated = self.result.summary()
        simulated["lifetime_is_at_least"] = self.lifetime_is_open
        simulated["impossibilities"] = self.impossibilities
        if self.solution is None:
            return {**head, "verdict": self.verdict, **simulated}
        is_protocol = self.kind == "protocol"
        summary = {
            **head,
            "confirmed": None if is_protocol else self.confirmed,
            "verdict": self.verdict,
            **self.solution.summary(),
            "reserve": float(self.reserve),
            **simulated,
        }
        if not is_protocol:
            summary["planner_figures"] = _promised(self.solution)
        return summary

    def _agreement(self) -> str:
        """A sentence on how the simulation compares with the plan."""
        if self.kind == "protocol":
            return "The protocol ran. It makes no plan, so there is nothing to confirm: all figures are simulated."
        if self.result.violations:
            broke = f"The plan broke in simulation, with {counted(len(self.result.violations), 'violation')}."
            return f"Not confirmed. {broke}" if self.solution else broke
        causes = listed(disturbances(self.result))
        if self.solution is None:
            return f"The plan broke no rule in simulation, with {causes}." if causes else "The plan held in simulation."
        differences = "; ".join(self._differences())
        if not differences:
            despite = f", even with {causes}" if causes else ""
            drawn = unit_of(self.result.scenario).quantity.lower()
            return f"Confirmed: the simulation found the planner's coverage, {drawn} and lifetime{despite}."
        if causes:
            return (
                f"Not confirmed: with {causes}, which the planner did not foresee, the simulation found {differences}."
            )
        return f"Not confirmed: the simulation found {differences}. The two should agree, so this is a fault in wsnsim."

    def _differences(self) -> list[str]:
        """A phrase for each figure on which the simulation and the planner disagree."""
        if self.solution is None:
            return []
        found = self.result.planned_figures()
        differences = []
        for name, promised in _promised(self.solution).items():
            if name == "energy_mah":
                differences += _energy_difference(self.result, self.solution)
            elif found[name] != promised:
                differences.append(_contrast(found[name], promised, COUNTS[name]))
        return differences


def disturbances(result: Result) -> list[str]:
    """How the simulated world differed from the planner's, over the plan's own periods."""
    failed = int(result.failed.sum())
    present = {
        PACKET_TRAFFIC: result.packets is not None,
        counted(failed, "failed sensor"): failed > 0,
        BATTERY_SPREAD: bool((result.residual_mah[0] != result.scenario.battery_mah).any()),
        "a live strategy": result.react == "live",
        "an early stop": result.periods < result.planned_periods,
    }
    return [cause for cause, applies in present.items() if applies]


def _promised(solution: Solution) -> dict[str, float]:
    """The planner's figures that the simulation must find too."""
    planned = solution.summary()
    return {name: value for name, value in planned.items() if name in FIGURES and isinstance(value, int | float)}


def _energy_difference(result: Result, solution: Solution) -> list[str]:
    """A phrase on the charge drawn if the two disagree, and none if they agree. They are compared before rounding."""
    found = drawn_mah(result, result.planned_periods)
    promised = solution.energy_mah
    # Each battery that empties may be off by the model's tolerance, either way.
    emptied = int((result.residual_mah[-1] <= EPS).sum())
    tolerance_mah = EPS * (1 + 2 * emptied)
    if math.isclose(found, promised, rel_tol=1e-9, abs_tol=tolerance_mah):
        return []
    unit = unit_of(result.scenario)
    return [_contrast(found * unit.per_mah, promised * unit.per_mah, unit.symbol)]


def _contrast(found: float, promised: float, unit: str) -> str:
    """The two figures side by side, with as many decimals as it takes to tell them apart."""
    found_text = readable(found)
    promised_text = readable(promised)
    for decimals in (6, 12):
        if found_text == promised_text:
            found_text = f"{found:,.{decimals}f}"
            promised_text = f"{promised:,.{decimals}f}"
    return f"{found_text} {unit} against {promised_text} planned"
