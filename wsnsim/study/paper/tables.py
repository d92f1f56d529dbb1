"""A reproduction's Tables I to V beside the paper's, and the check of its claims, as Markdown."""

from collections.abc import Sequence

from wsnsim.report.text.markup import markdown_table
from wsnsim.study.analysis.formatting import NOTHING, gap_text
from wsnsim.study.analysis.groups import Group, by_scenario, finished_runs
from wsnsim.study.paper.claims import Claim, Contest, Finding, contest_claims, parameter_claims
from wsnsim.study.paper.published import INSTANCES, PARAMETER_TABLES, ParameterTable
from wsnsim.study.paper.reproduction import EA, GRASP, ILP, PAPER_SEEDS, PUBLISHED, TUNING_INSTANCE, Form
from wsnsim.study.store.rows import columns_of

_HOW_TO_READ = (
    "Our distances are from the best known plan: coverage in percentage points (pp) / energy in %. Energy counts\n"
    "only for runs that tie in coverage; brackets hold their number unless all do. The paper's distances are in %\n"
    "of its own objective. Our figures are for the method as published, except where they are marked as those of\n"
    "wsnsim's defaults, which depart from it."
)


def check_claims(groups: Sequence[Group]) -> list[Finding]:
    as_published = _claims(groups, published=True)
    with_defaults = _claims(groups, published=False)
    return [Finding(*pair) for pair in zip(as_published, with_defaults, strict=True)]


def paper_markdown(groups: Sequence[Group], findings: Sequence[Finding], form: Form, command: str) -> str:
    """The text of paper.md."""
    sections = ["## Results", _how_it_was_made(groups, form, command)]
    if failed := sum(group.failed for group in groups):
        sections.append(f"**Failed runs, which are left out: {failed}.** runs.csv says why.")
    claim_rows = [_claim_row(finding) for finding in findings]
    sections += [_HOW_TO_READ, "### Claims", scope(form, findings), _markdown(claim_rows, labels=5)]
    for table in PARAMETER_TABLES:
        sections += _parameter_sections(groups, table)
    sections += _contest_sections(groups, form)
    return "\n\n".join(section.rstrip() for section in sections) + "\n"


def scope(form: Form, findings: Sequence[Finding]) -> str:
    """Two sentences on what the verdicts rest on."""
    share = f"{len(form.instances)} of the {len(INSTANCES)} instances"
    partly = "" if len(form.instances) == len(INSTANCES) else ", so they are a first look; --full has all"
    differing = sum(finding.depends_on_departures for finding in findings)
    return (
        f"The verdicts rest on {share}{partly}.\n"
        f"They are for the method as published. With wsnsim's defaults, {differing} of {len(findings)} would differ."
    )


def _claims(groups: Sequence[Group], *, published: bool) -> list[Claim]:
    claims = []
    for table in PARAMETER_TABLES:
        claims += parameter_claims(table, _groups_in(table, groups, published=published))
    return claims + contest_claims(_contests(groups, published=published))


def _how_it_was_made(groups: Sequence[Group], form: Form, command: str) -> str:
    return (
        f"Made by `{command}`{_versions(groups)}.\n"
        f"Seeds: {form.ea_seeds} for ea in Tables IV and V, and {form.seeds} for every other row of ea and grasp-r "
        f"(the paper had {PAPER_SEEDS}).\n"
        f"ilp ran once on each instance, for at most {form.ilp_seconds:g} s. "
        "The instances follow the paper's recipe but are not its authors' own."
    )


def _versions(groups: Sequence[Group]) -> str:
    """The software that made the runs, in words to follow the command."""
    words = "wsnsim {wsnsim}, Python {python}, Numba {numba} and HiGHS {highspy} on {platform}"
    used = {words.format(**run.versions) for run in finished_runs(groups)}
    if not used:
        return ""
    return " with " + "; ".join(sorted(used))


def _parameter_sections(groups: Sequence[Group], table: ParameterTable) -> list[str]:
    """One of Tables I to III, after its heading."""
    as_published = _groups_in(table, groups, published=True)
    with_defaults = _groups_in(table, groups, published=False)
    rows = [_parameter_row(table, *pair) for pair in zip(as_published, with_defaults, strict=True)]
    return [f"### Table {table.numeral}: {table.heading.lower()}, on {TUNING_INSTANCE}", _markdown(rows)]


def _contest_sections(groups: Sequence[Group], form: Form) -> list[str]:
    """Tables IV and V, each after its heading."""
    contests = _contests(groups, published=True) + _contests(groups, published=False)
    contests.sort(key=lambda contest: form.instances.index(contest.ea.case.name))
    heuristics = [group for contest in contests for group in (contest.ea, contest.grasp)]
    return [
        "### Table IV: distance from the best known plan",
        _markdown([_distance_row(group) for group in heuristics], labels=3),
        "### Table V: run times",
        _markdown([_time_row(contest) for contest in contests], labels=2),
    ]


def _is_published(group: Group) -> bool:
    return bool(group.variant.params.get(PUBLISHED))


def _method(group: Group) -> str:
    return "published" if _is_published(group) else "defaults"


def _groups_in(table: ParameterTable, groups: Sequence[Group], *, published: bool) -> list[Group]:
    """The groups that set a table's parameter, with the method as published or else with the defaults."""
    return [group for group in groups if table.parameter in group.variant.params and _is_published(group) == published]


def _contests(groups: Sequence[Group], *, published: bool) -> list[Contest]:
    """The instances on which each of the three planners finished a run. Both methods meet the same run of `ilp`."""
    params = {PUBLISHED: True} if published else {}
    entered = [group for group in groups if group.variant.params == params or group.variant.planner == ILP]
    contests = []
    for members in by_scenario(group for group in entered if group.runs).values():
        by_planner = {group.variant.planner: group for group in members}
        if by_planner.keys() >= {EA, GRASP, ILP}:
            contests.append(Contest(by_planner[EA], by_planner[GRASP], by_planner[ILP]))
    return contests


def _markdown(rows: Sequence[dict[str, str]], labels: int = 1) -> str:
    return markdown_table(columns_of(rows), labels) if rows else "No runs finished."


def _claim_row(finding: Finding) -> dict[str, str]:
    published, defaults = finding
    return {
        "The paper's claim": published.text,
        "As published": published.verdict,
        "Evidence": published.evidence,
        "With the defaults": f"{defaults.verdict} (differs)" if finding.depends_on_departures else "the same",
        "Evidence with the defaults": defaults.evidence,
    }


def _parameter_row(table: ParameterTable, group: Group, defaults: Group) -> dict[str, str]:
    value = group.variant.params[table.parameter]
    assert isinstance(value, int | float)
    average, best, seconds = table.rows[value]
    return {
        table.heading: f"{value:g}",
        "Average": gap_text(group.gaps_to_best) or NOTHING,
        "Best": gap_text(group.gaps_to_best[:1]) or NOTHING,
        "Time (s)": _seconds(group.seconds.value),
        "Defaults: average": gap_text(defaults.gaps_to_best) or NOTHING,
        "Defaults: time (s)": _seconds(defaults.seconds.value),
        "Paper: average (%)": f"{average:.2f}",
        "Paper: best (%)": f"{best:.2f}",
        "Paper: time (s)": _seconds(seconds),
    }


def _distance_row(group: Group) -> dict[str, str]:
    paper = INSTANCES[group.case.name]
    gaps = group.gaps_to_best
    average, best, worst = paper.ea if group.variant.planner == EA else paper.grasp
    return {
        "Instance": group.case.name,
        "Method": _method(group),
        "Planner": group.variant.planner,
        "Average": gap_text(gaps) or NOTHING,
        "Best": gap_text(gaps[:1]) or NOTHING,
        "Worst": gap_text(gaps[-1:]) or NOTHING,
        "Paper: average, best, worst (%)": f"{average:.2f}, {best:.2f}, {worst:.2f}",
    }


def _time_row(contest: Contest) -> dict[str, str]:
    paper = INSTANCES[contest.ea.case.name]
    remark = "" if contest.proven else ", no proof"
    return {
        "Instance": contest.ea.case.name,
        "Method": _method(contest.ea),
        "ilp (s)": _seconds(contest.ilp.seconds.value) + remark,
        "grasp-r (s)": _seconds(contest.grasp.seconds.value),
        "ea (s)": _seconds(contest.ea.seconds.value),
        "Paper: CPLEX (s)": _seconds(paper.cplex_seconds),
        "Paper: GRASP-R (s)": _seconds(paper.grasp_seconds),
        "Paper: EA (s)": _seconds(paper.ea_seconds),
    }


def _seconds(value: float | None) -> str:
    return NOTHING if value is None else f"{value:,.2f}"
