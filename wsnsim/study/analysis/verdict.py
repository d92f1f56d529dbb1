"""What a study found, in a few sentences. A plain study and a sweep word the same standings differently."""

from collections import Counter
from collections.abc import Sequence

from wsnsim.report.text.durations import duration_in_brackets
from wsnsim.report.text.wording import at_least, counted, listed
from wsnsim.study.analysis.formatting import decimals, energy_with_interval, mean_text, with_interval
from wsnsim.study.analysis.metrics import heading
from wsnsim.study.analysis.pooling import Pools
from wsnsim.study.analysis.ranking import BY_LIFETIME, ENERGY, LIFETIME, Lead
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


def _wins(standings: Sequence[Standing]) -> Counter[str]:
    """The number of settings at which each variant is best, alone or tied."""
    return Counter(pool.variant.label for standing in standings for pool in standing.leaders)


def _tally(standings: Sequence[Standing], preposition: str, places: str) -> str:
    """Who is best how often, such as 'a has the longest mean lifetime on 3 of 4 scenarios, b on 1.'"""
    wins = _wins(standings)
    (winner, count), *others = wins.most_common(_MOST_WINNERS_NAMED)
    clauses = [f"{winner} has the {standings[0].ranking.measure} {preposition} {count} of {len(standings)} {places}"]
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
    else:
        lines = [f"{start} is best, with {figures}. {_lead_on_one_scenario(standing, standing.lead)}"]
    bound = standing.best.groups[0].lifetime_bound
    if bound is not None:
        lines.append(f"No plan can last more than {counted(int(bound), 'period')}.")
    return lines


def _best_figures(standing: Standing) -> str:
    """The means that the leaders share."""
    case = standing.best.case
    if standing.ranking == BY_LIFETIME:
        periods = -standing.best_rank[0]
        is_lower_limit = any(pool.samples.mean(LIFETIME.column).may_be_higher for pool in standing.leaders)
        length = duration_in_brackets(periods * case.period_hours)
        return f"a mean lifetime of {at_least(is_lower_limit)}{periods:,.1f} periods{length}"
    uncovered, mah = standing.best_rank
    return f"a mean of {uncovered:,.1f} uncovered point-periods and {case.unit.number(mah)} {case.unit.symbol}"


def _lead_on_one_scenario(standing: Standing, lead: Lead) -> str:
    runner_up = standing.runner_up.variant.label
    difference = lead.amount.estimate
    if difference.ci95 is None:
        return f"It takes more seeds to tell its lead over {runner_up} from chance."
    if lead.criterion == ENERGY:
        unit = standing.best.case.unit
        amount = f"{energy_with_interval(difference, unit)} {unit.symbol}"
    elif lead.criterion == LIFETIME:
        amount = f"{with_interval(difference)} periods"
    else:
        amount = f"{with_interval(difference)} point-periods"
    scope = "over seeds" if difference.ci95 else "with every seed"
    return f"It leads {runner_up} by {amount} {scope} on this layout{_doubt(lead)}."


def _of_sweep(pools: Pools, standings: Sequence[Standing]) -> list[str]:
    if len(pools.variants) == 1:
        finding = _range_of_one_variant(pools, standings)
    elif len(standings) == 1:
        finding = _at_one_setting(pools, standings[0])
    else:
        finding = _across_settings(pools, standings)
    subject = "Means and intervals" if pools.has_intervals else "Means"
    return [finding, f"{subject} are over {pools.scope}."]


def _range_of_one_variant(pools: Pools, standings: Sequence[Standing]) -> str:
    """The lowest and the highest mean of the first metric that the settings change."""
    column = _first_changing_metric(pools, standings)
    means = {standing.setting: standing.best.samples.mean(column) for standing in standings}
    rising = sorted(means, key=lambda setting: means[setting].value or 0)
    lowest = means[rising[0]]
    highest = means[rising[-1]]
    digits = decimals([highest.value])
    start = f"{heading(column)} with {pools.variants[0]}"
    if lowest.value == highest.value:
        everywhere = " at every setting" if len(means) > 1 else ""
        return f"{start} is {mean_text(highest, digits)}{everywhere}."
    low_end = f"{mean_text(lowest, digits)} ({setting_text(pools.varying_part(rising[0]))})"
    high_end = f"{mean_text(highest, digits)} ({setting_text(pools.varying_part(rising[-1]))})"
    return f"{start} goes from {low_end} to {high_end}."


def _first_changing_metric(pools: Pools, standings: Sequence[Standing]) -> str:
    """The first default metric whose mean differs between settings, or else the very first."""
    metrics = pools.metrics()
    for column in metrics:
        means = {standing.best.samples.mean(column).value for standing in standings}
        if len(means) > 1:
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
    return f"{leaders} has the {measure}. {heading(column)}, its lead over {runner_up}: {amount}{_doubt(lead)}."


def _across_settings(pools: Pools, standings: Sequence[Standing]) -> str:
    text = _tally(standings, "at", "settings")
    winner, _ = _wins(standings).most_common(1)[0]
    leads = [each.lead for each in standings if each.lead is not None and each.best.variant.label == winner]
    if leads and pools.has_intervals:
        doubtful = sum(not lead.is_clear for lead in leads)
        text += f" Of the leads of {winner} over the runner-up, {doubtful or 'none'} may be chance."
    return text
