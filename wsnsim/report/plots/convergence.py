"""How the best plan improved during a search."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wsnsim.planning.solution import Solution
from wsnsim.report.plots import style
from wsnsim.report.text.tables import readable
from wsnsim.report.text.units import MAH, Unit, unit_for

CRITERIA = ("uncovered", "energy_mah", "periods")
"""The figures that each step of a search's history has."""
CROWDED_STEPS = 60
"""From so many steps on, a dot for each would hide the line."""


def title(criterion: str, unit: Unit) -> str:
    titles = {"uncovered": "coverage", "energy_mah": unit.quantity.lower(), "periods": "lifetime"}
    return titles[criterion]


def unit_of_solution(solution: Solution) -> Unit:
    """The unit in which to show the energy of a solution that comes without its scenario."""
    if solution.in_joules and solution.energy_j:
        return unit_for(solution.energy_j / solution.energy_mah)
    return MAH


def telling_criteria(solution: Solution) -> tuple[str, ...]:
    """The criteria worth a panel, the deciding one first. Coverage is left out when it never moved."""
    if solution.objective == "lifetime":
        return ("periods",)
    coverages = {step.uncovered for step in solution.history}
    if len(coverages) > 1:
        return ("uncovered", "energy_mah")
    return ("energy_mah",)


def draw_convergence(ax: Axes, solution: Solution, criterion: str, unit: Unit) -> None:
    """Draw one criterion of the best plan against the seconds of search, with its bound if there is one."""
    scale = unit.per_mah if criterion == "energy_mah" else 1
    seconds = [step.seconds for step in solution.history]
    values: list[float] = [scale * getattr(step, criterion) for step in solution.history]
    end = max([solution.plan_seconds, *seconds])

    look = style.next_series(ax)
    label = style.safe_label(f"Best plan of {solution.planner}")
    ax.plot([*seconds, end], [*values, values[-1]], drawstyle="steps-post", label=label, **look)
    dot_size = 3.5 if len(values) < CROWDED_STEPS else 0
    ax.plot(seconds, values, "o", color=look["color"], markersize=dot_size)
    bound_label, bound = _bound(solution, criterion)
    if bound is not None:
        ax.axhline(scale * bound, color=style.INK, linestyle="--", linewidth=1, label=bound_label)

    if criterion != "energy_mah":
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, nbins="auto", steps=style.TICK_STEPS))
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    ax.set(xlabel="Search time (s)", ylabel=_axis_label(criterion, unit))
    latest = ax.dataLim.x1
    ax.set_xlim(0, 1.04 * latest if latest else 1)
    if len(values) == 1:
        note = f"First and best plan: {readable(values[0])}"
        ax.annotate(
            note, (end, values[0]), xytext=(-6, 8), textcoords="offset points", ha="right", size=style.FONT_SIZE
        )


def _bound(solution: Solution, criterion: str) -> tuple[str, float | None]:
    """The label and the value of the planner's bound on a criterion."""
    bounds = {
        "uncovered": ("Lower bound", solution.uncovered_bound),
        "energy_mah": ("Lower bound at the final coverage", solution.energy_bound_mah),
        "periods": ("Upper bound", solution.lifetime_bound),
    }
    return bounds[criterion]


def _axis_label(criterion: str, unit: Unit) -> str:
    labels = {
        "uncovered": "Uncovered point-periods",
        "energy_mah": f"{unit.quantity} drawn ({unit.symbol})",
        "periods": "Periods",
    }
    return labels[criterion]
