"""The groups of a study, pooled by setting and variant. A plain study has one setting for each scenario."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from wsnsim.simulation.result import DEATH_ROUNDS
from wsnsim.study.analysis.groups import Group
from wsnsim.study.analysis.metrics import LIFETIMES, checked_metrics
from wsnsim.study.analysis.omissions import Omission, omission_sentences, serving_less
from wsnsim.study.analysis.ranking import ENERGY, LIFETIME, Criterion
from wsnsim.study.analysis.samples import Samples
from wsnsim.study.store.manifest import Case, KeyValue, Manifest, Variant, setting_text
from wsnsim.study.store.rows import Row, RowMaker

Setting = tuple[tuple[str, KeyValue], ...]
"""The value of each varied key, after the scenario's name if there are several."""

_MOST_OMISSION_LINES = 3
"""More would bury the verdict. The tables have them all."""


@dataclass(frozen=True, eq=False)
class Pool:
    """The runs of one variant at one setting."""

    groups: Sequence[Group]
    """One for each layout. All pools have their layouts in the same order, so that samples can be paired."""

    @property
    def case(self) -> Case:
        """The scenario on the first layout. The others differ from it only in their sensors' positions."""
        return self.groups[0].case

    @property
    def variant(self) -> Variant:
        return self.groups[0].variant

    @property
    def failed(self) -> int:
        return sum(group.failed for group in self.groups)

    @cached_property
    def samples(self) -> Samples:
        """The finished runs. Each layout is a sample if there are several, and else each seed is."""
        if len(self.groups) == 1:
            return self.groups[0].samples
        rows_by_layout: dict[int, list[Row]] = {}
        for layout, group in enumerate(self.groups):
            if group.runs:
                rows_by_layout[layout] = group.samples.rows
        return Samples(rows_by_layout)


class Pools:
    """All pools of a study, with what their tables and figures have in common."""

    def __init__(self, manifest: Manifest, groups: Sequence[Group]) -> None:
        self.conditions = manifest.conditions
        self.groups = groups
        self.cases = list(dict.fromkeys(group.case for group in groups))
        self.variants = list(dict.fromkeys(group.variant.label for group in groups))
        self.scenarios = list(dict.fromkeys(case.base_name for case in self.cases))
        self.columns = RowMaker(manifest).figure_names
        self.by_setting = self._pooled(groups)
        """The pools at each setting, by their variant's label."""
        self.seeds = max(len(cell.seeds) for cell in manifest.cells)
        self.layouts = max(len(pool.groups) for pool in self.every_pool)

    def _pooled(self, groups: Sequence[Group]) -> dict[Setting, dict[str, Pool]]:
        members: dict[tuple[Setting, str], list[Group]] = {}
        for group in groups:
            members.setdefault((self._setting(group.case), group.variant.label), []).append(group)
        by_setting: dict[Setting, dict[str, Pool]] = {}
        for (setting, label), layouts in members.items():
            by_setting.setdefault(setting, {})[label] = Pool(layouts)
        return by_setting

    def _setting(self, case: Case) -> Setting:
        if len(self.scenarios) == 1:
            return case.varied
        return (("scenario", case.base_name), *case.varied)

    @property
    def every_pool(self) -> list[Pool]:
        return [pool for members in self.by_setting.values() for pool in members.values()]

    def finished_at(self, setting: Setting) -> list[Pool]:
        """The pools at a setting in which some run finished."""
        return [pool for pool in self.by_setting[setting].values() if pool.samples]

    @cached_property
    def keys(self) -> dict[str, list[KeyValue]]:
        """The keys that take several values, with those values, in the order given. The scenario comes last."""
        keys = values_by_key(self.by_setting)
        if "scenario" in keys:
            keys["scenario"] = keys.pop("scenario")
        return {key: values for key, values in keys.items() if len(values) > 1}

    def varying_part(self, setting: Setting) -> Setting:
        """A setting without the keys that are the same everywhere."""
        return tuple((key, value) for key, value in setting if key in self.keys)

    @cached_property
    def omissions(self) -> dict[Setting, Omission]:
        """What the lifetimes leave out at each setting."""
        omissions = {}
        for setting, members in self.by_setting.items():
            omissions[setting] = Omission([group for pool in members.values() for group in pool.groups])
        return omissions

    @cached_property
    def serving_less(self) -> set[Setting]:
        """The settings that serve less of the network than another does. Their figures may flatter them."""
        return serving_less(self.omissions)

    @cached_property
    def omission_lines(self) -> list[str]:
        """The sentences that stand beside the lifetimes. Where settings differ only slightly, one is named."""
        most = min(max(1, len(self.serving_less)), _MOST_OMISSION_LINES)
        if list(self.keys) == ["scenario"]:
            by_scenario = {str(dict(setting)["scenario"]): each for setting, each in self.omissions.items()}
            return omission_sentences(by_scenario, "on", most)
        by_setting = {setting_text(self.varying_part(setting)): each for setting, each in self.omissions.items()}
        return omission_sentences(by_setting, "at", most)

    @property
    def sample_name(self) -> str:
        return "layouts" if self.layouts > 1 else "seeds"

    @property
    def sample_count(self) -> int:
        return self.layouts if self.layouts > 1 else self.seeds

    @property
    def has_intervals(self) -> bool:
        return self.sample_count > 1

    @property
    def scope(self) -> str:
        """What a mean and its interval are over, in words."""
        if self.layouts == 1:
            seeds = "1 seed" if self.seeds == 1 else f"{self.seeds} seeds"
            return f"{seeds} on one layout"
        if self.seeds == 1:
            return f"{self.layouts} random layouts"
        return f"{self.layouts} random layouts (each the mean of {self.seeds} seeds)"

    @property
    def period_lengths(self) -> set[float]:
        """The hours that a period has in any scenario of the study."""
        return {case.period_hours for case in self.cases}

    def shown_column(self, criterion: Criterion) -> str:
        """The column that has a criterion's figure in a unit that suits all settings."""
        if criterion == LIFETIME and len(self.period_lengths) > 1:
            return "lifetime_hours"  # Periods of different lengths cannot be compared.
        if criterion == ENERGY and all(case.joules_per_mah for case in self.cases):
            return "energy_j"
        return criterion.column

    def has_figure(self, column: str) -> bool:
        """Whether any run of the study has something to show in a column."""
        return any(pool.samples.has_figure(column) for pool in self.every_pool)

    def metrics(self, chosen: str | Iterable[str] = ()) -> list[str]:
        """The columns to show: those chosen, or else those that the ranking is about and that some run has."""
        if columns := checked_metrics(chosen, self.columns):
            return columns
        wanted = self._default_metrics()
        return [column for column in wanted if self.has_figure(column)] or wanted[:1]

    def _default_metrics(self) -> list[str]:
        lifetime = self.shown_column(LIFETIME)
        if not all(group.by_lifetime for group in self.groups):
            return ["coverage_percent", self.shown_column(ENERGY), lifetime, "mean_active_sensors"]
        if all(case.every_sensor_reports for case in self.cases):
            return [lifetime, *DEATH_ROUNDS]
        return [lifetime, "mean_active_sensors"]

    def bound(self, setting: Setting, column: str) -> float | None:
        """The mean over the layouts of each one's tightest lifetime bound, in the unit of the column.

        It is None unless every mean at this setting is over those same layouts, since another could lie above it.
        """
        pools = self.finished_at(setting)
        if column not in LIFETIMES or not pools:
            return None
        first = pools[0]
        if self.layouts > 1 and any(pool.samples.numbers != first.samples.numbers for pool in pools):
            return None
        yardsticks = [group.yardstick for group in first.groups if group.yardstick]
        bounds = [each.lifetime_bound for each in yardsticks if each.lifetime_bound is not None]
        if len(bounds) < len(yardsticks):
            return None
        periods = fmean(bounds)
        return first.case.period_hours * periods if column == "lifetime_hours" else periods


def values_by_key(settings: Iterable[Setting]) -> dict[str, list[KeyValue]]:
    """The different values that each key takes, in the order in which they first appear."""
    found: dict[str, list[KeyValue]] = {}
    distinct_pairs = dict.fromkeys(pair for setting in settings for pair in setting)
    for key, value in distinct_pairs:
        found.setdefault(key, []).append(value)
    return found
