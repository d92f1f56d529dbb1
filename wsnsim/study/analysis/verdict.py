"""What a study found, in a few sentences. A plain study and a sweep word the same standings differently."""

import math
from collections import Counter
from collections.abc import Sequence

from wsnsim.report.text.durations import duration_in_brackets
from wsnsim.report.text.wording import DEATH_LABELS, at_least, counted, listed
from wsnsim.study.analysis.formatting import UNKNOWN, decimals, energy_text, mean_text
from wsnsim.study.analysis.metrics import EVENTS, LIFETIMES, heading
from wsnsim.study.analysis.pooling import Pool, Pools, Setting
from wsnsim.study.analysis.ranking import BY_DEATHS, ENERGY, LIFETIME, UNCOVERED, Lead
from wsnsim.study.analysis.samples import Mean
from wsnsim.study.analysis.standings import Standing, standings_of
from wsnsim.study.store.manifest import setting_text

_MOST_WINNERS_NAMED = 4
"""More would not fit in one readable sentence."""


def findings(pools: Pools, *, is_sweep: bool) -> list[str]:
    """The lines of the verdict that say who did best."""
    standings = standings_of(pools)
    if not standings:
        return ["No run finished."]
    if is_sweep:
        return _of_sweep(pools, standings)
    if len(standings) == 1:
        return _on_one_scenario(standings[0])
    return [_tally(standings, "on", "scenarios")]


def omission_lines(pools: Pools, *, is_sweep: bool) -> list[str]:
    """The lines that say what the lifetimes leave out, and what follows from that for a sweep."""
    if is_sweep and pools.serving_less:
        warning = "A setting that serves less of the network is not better for lasting longer or drawing less."
        return [*pools.omission_lines, warning]
    return pools.omission_lines


def _wins(standings: Sequence[Standing]) -> Counter[str]:
    """The number of settings at which each variant is best, alone or tied."""
    return Counter(pool.variant.label for standing in standings for pool in standing.leaders)


def _tally(standings: Sequence[Standing], preposition: str, places: str) -> str:
    """Who is best how often, such as 'a has the longest mean lifetime on 3 of 4 scenarios, b on 1.'"""
    wins = _wins(standings)
    (winner, count), *others = wins.most_common(_MOST_WINNERS_NAMED)
    measures = {standing.ranking.measure for standing in standings}
    measure = measures.pop() if len(measures) == 1 else "best mean"
    clauses = [f"{winner} has the {measure} {preposition} {count} of {len(standings)} {places}"]
    clauses += [f"{other} {preposition} {times}" for other, times in others]
    sentence = ", ".join(clauses) + "."
    if any(standing.is_tied for standing in standings):
        sentence += " A tie counts for each."
    return sentence


def _leader_names(standing: Standing) -> str:
    return listed([pool.variant.label for pool in standing.leaders])


def _doubt(lead: Lead) -> str:
    return "" if lead.is_clear else ", which may be chance"


def _on_one_scenario(standing: Standing) -> list[str]:
    start = f"On {standing.best.case.name}, {_leader_names(standing)}"
    figures = _best_figures(standing)
    if standing.is_tied:
        lines = [f"{start} tie for best, with {figures}."]
    elif standing.lead is None:
        lines = [f"{start} has {figures}."]
    elif _deaths_tie(standing):
        runner_up = standing.runner_up.variant.label
        lead = _lead_on_one_scenario(standing, standing.lead)
        lines = [f"{start} has {figures}, and deaths do not tell it from {runner_up}. {lead}"]
    else:
        lines = [f"{start} is best, with {figures}. {_lead_on_one_scenario(standing, standing.lead)}"]
    lines += _on_deaths(standing)
    bound = standing.best.groups[0].lifetime_bound
    if bound is not None:
        lines.append(f"No plan can last more than {counted(int(bound), 'period')}.")
    return lines


def _deaths_tie(standing: Standing) -> bool:
    """Whether deaths should rank the best two variants, but cannot."""
    if standing.ranking != BY_DEATHS or standing.lead is None:
        return False
    return standing.lead.criterion in (UNCOVERED, ENERGY)


def _on_deaths(standing: Standing) -> list[str]:
    """Where every sensor reports: the rounds until the winner's sensors die, and who outlasts it in any of these."""
    best = standing.best
    if not best.case.every_sensor_reports or standing.is_tied:
        return []
    if not any(best.samples.has_figure(column) for column in DEATH_LABELS):
        return []
    # Over a fixed horizon, a death that did not come tells how long the network held. A lifetime's end does not.
    has_horizon = standing.ranking == BY_DEATHS
    shown = {
        column: label.lower()
        for column, label in DEATH_LABELS.items()
        if has_horizon or best.samples.has_figure(column)
    }
    deaths = [f"{label} after {mean_text(best.samples.mean(column))}" for column, label in shown.items()]
    lines = [f"Under {best.variant.label}, in rounds: {', '.join(deaths)}."]
    for column, label in shown.items():
        if rival := _outlasting(standing, column):
            rounds = mean_text(rival.samples.mean(column))
            lines.append(f"But '{label}' comes later under {rival.variant.label}, after {rounds}.")
    return lines


def _outlasting(standing: Standing, column: str) -> Pool | None:
    """The variant with the latest mean of a death, if that is later than the winner's, which must be known in full."""
    own = standing.best.samples.mean(column)
    rival = max(standing.followers, key=lambda pool: pool.samples.mean(column).value or 0, default=None)
    if rival is None or own.may_be_higher:
        return None
    return rival if (rival.samples.mean(column).value or 0) > (own.value or 0) else None


def _best_figures(standing: Standing) -> str:
    """The means that the leaders share."""
    case = standing.best.case
    if standing.ranking.by_lifetime:
        periods = -standing.best_rank[0]
        is_lower_limit = any(pool.samples.mean(LIFETIME.column).may_be_higher for pool in standing.leaders)
        length = duration_in_brackets(periods * case.period_hours)
        return f"a mean lifetime of {at_least(is_lower_limit)}{periods:z,.1f} periods{length}"
    uncovered, mah = standing.best_rank
    return f"a mean of {uncovered:,.1f} uncovered point-periods and {case.unit.number(mah)} {case.unit.symbol}"


def _lead_on_one_scenario(standing: Standing, lead: Lead) -> str:
    runner_up = standing.runner_up.variant.label
    difference = lead.amount
    if difference.estimate.ci95 is None:
        return f"It takes more seeds to tell its lead over {runner_up} from chance."
    if mean_text(difference) == UNKNOWN:
        return f"It is ahead of {runner_up} in runs that were cut short{_doubt(lead)}."
    column = lead.criterion.column
    if lead.criterion == ENERGY:
        unit = standing.best.case.unit
        amount = f"{energy_text(difference, unit)} {unit.symbol}"
    elif column in DEATH_LABELS:
        amount = f"{mean_text(difference)} rounds to '{DEATH_LABELS[column].lower()}'"
    else:
        noun = "periods" if lead.criterion == LIFETIME else "point-periods"
        amount = f"{mean_text(difference)} {noun}"
    scope = "over seeds" if difference.estimate.ci95 else "with every seed"
    return f"It leads {runner_up} by {amount} {scope} on this layout{_doubt(lead)}."


def _of_sweep(pools: Pools, standings: Sequence[Standing]) -> list[str]:
    if len(pools.variants) == 1:
        finding = _range_of_one_variant(pools, standings)
    elif len(standings) == 1:
        finding = _at_one_setting(pools, standings[0])
    else:
        finding = _across_settings(pools, standings)
    subject = "Means and intervals" if pools.has_intervals else "Means"
    deaths = _on_deaths(standings[0]) if len(pools.by_setting) == 1 else []
    return [finding, *deaths, f"{subject} are over {pools.scope}."]


def _range_of_one_variant(pools: Pools, standings: Sequence[Standing]) -> str:
    """The lowest and the highest mean of the first metric that the settings change."""
    column = _first_changing_metric(pools, standings)
    every_mean = _means_by_setting(standings, column)
    means = _without_flattered(pools, column, every_mean)
    rising = sorted(means, key=lambda setting: means[setting].value or 0)
    lowest = means[rising[0]]
    highest = means[rising[-1]]
    digits = decimals([highest.value])
    start = f"{heading(column)} with {pools.variants[0]}"
    low_end = f"{mean_text(lowest, digits)} ({setting_text(pools.varying_part(rising[0]))})"
    high_end = f"{mean_text(highest, digits)} ({setting_text(pools.varying_part(rising[-1]))})"
    among = "" if len(means) == len(every_mean) else ", among the settings that can be compared"
    if lowest.value != highest.value:
        return f"{start} goes from {low_end} to {high_end}{among}."
    if len(means) < len(pools.by_setting):
        reason = ", where the network is served most fully" if among else ""
        return f"{start} is {high_end}{reason}."
    is_lower_limit = any(mean.may_be_higher for mean in means.values())
    everywhere = " at every setting" if len(means) > 1 else ""
    return f"{start} is {mean_text(highest._replace(may_be_higher=is_lower_limit), digits)}{everywhere}."


def _means_by_setting(standings: Sequence[Standing], column: str) -> dict[Setting, Mean]:
    """The mean of a column at each setting that has one."""
    means = {standing.setting: standing.best.samples.mean(column) for standing in standings}
    return {setting: mean for setting, mean in means.items() if mean.value is not None}


def _without_flattered(pools: Pools, column: str, means: dict[Setting, Mean]) -> dict[Setting, Mean]:
    """The means without those of the settings that serve less of the network and seem to gain by it."""
    if column == "coverage_percent":  # It counts all points, so it flatters nobody.
        return means
    sign = 1 if column in (*LIFETIMES, *EVENTS) else -1
    merits = {setting: sign * (mean.value or 0) for setting, mean in means.items()}
    serving_most = means.keys() - pools.serving_less
    best = max((merits[setting] for setting in serving_most), default=math.inf)
    return {setting: mean for setting, mean in means.items() if setting in serving_most or merits[setting] < best}


def _first_changing_metric(pools: Pools, standings: Sequence[Standing]) -> str:
    """The first default metric whose mean differs between settings, or else the very first."""
    metrics = pools.metrics()
    for column in metrics:
        values = {mean.value for mean in _means_by_setting(standings, column).values()}
        if len(values) > 1:
            return column
    return metrics[0]


def _at_one_setting(pools: Pools, standing: Standing) -> str:
    leaders = _leader_names(standing)
    measure = standing.ranking.measure
    lead = standing.lead
    if standing.is_tied:
        return f"{leaders} tie for the {measure}."
    if lead is None:
        return f"Only the runs of {leaders} finished."
    column = pools.shown_column(lead.criterion)
    difference = lead.amount_in(column)
    amount = mean_text(difference, decimals([difference.value]))
    runner_up = standing.runner_up.variant.label
    if amount is None:
        return f"{leaders} has the {measure}, but shares no finished {pools.sample_name} with {runner_up}."
    if _deaths_tie(standing):
        return f"Deaths do not tell {leaders} from {runner_up}. {heading(column)}, its lead: {amount}{_doubt(lead)}."
    return f"{leaders} has the {measure}. {heading(column)}, its lead over {runner_up}: {amount}{_doubt(lead)}."


def _across_settings(pools: Pools, standings: Sequence[Standing]) -> str:
    text = _tally(standings, "at", "settings")
    winner, _ = _wins(standings).most_common(1)[0]
    leads = [each.lead for each in standings if each.lead is not None and each.best.variant.label == winner]
    if leads and pools.has_intervals:
        doubtful = sum(not lead.is_clear for lead in leads)
        text += f" Of the leads of {winner} over the runner-up, {doubtful or 'none'} may be chance."
    return text
