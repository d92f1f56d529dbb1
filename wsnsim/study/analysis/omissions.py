"""What the lifetimes of a study leave out, and which settings serve less of the network than others."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import TypeVar

from wsnsim.model.arrays import EPS
from wsnsim.report.text.left_out import LeftOut
from wsnsim.report.text.wording import counted
from wsnsim.study.analysis.groups import Group

_SLIGHT_SHARE = 0.02
"""Random layouts often miss a corner of the field. Settings that differ by no more than this share still compare."""
_MOST_PLACES_IN_A_SENTENCE = 3
_DEMAND, _SENSORS = range(2)
"""The order of `Omission.shares`."""

Place = TypeVar("Place")


class Omission:
    """What is left out at one setting, over all its layouts on which a run finished."""

    def __init__(self, groups: Sequence[Group]) -> None:
        by_case = {group.case: group.left_out for group in groups if group.left_out is not None}
        self._layouts = list(by_case.values())
        # Where every sensor should report, no point is a mere corner.
        self.tolerance = EPS if groups[0].case.every_sensor_reports else _SLIGHT_SHARE + EPS

    def __bool__(self) -> bool:
        return any(self._layouts)

    @property
    def is_known(self) -> bool:
        return bool(self._layouts)

    @property
    def shares(self) -> tuple[float, float]:
        """The mean shares of the demand, and of the sensors, that are left out."""
        of_points = fmean(layout.uncoverable_points / max(1, layout.points) for layout in self._layouts)
        of_sensors = fmean(layout.unreachable_sensors / max(1, layout.sensors) for layout in self._layouts)
        return of_points, of_sensors

    @property
    def phrase(self) -> str:
        """Such as 'up to 3 of 300 demand points that cannot be covered, on 2 of 5 layouts'."""
        if len(set(self._layouts)) == 1:
            return self._layouts[0].phrase
        affected = sum(bool(layout) for layout in self._layouts)
        up_to = "up to " if affected > 1 else ""
        return f"{up_to}{self._most.phrase}, on {affected} of {len(self._layouts)} layouts"

    @property
    def cells(self) -> dict[str, str | None]:
        """The cells that stand beside a lifetime in a table. Those that would count nothing are None."""
        if not self:
            return {"Unreachable (sensors)": None, "Uncoverable (points)": None}
        most = self._most
        sensors = [layout.unreachable_sensors for layout in self._layouts]
        points = [layout.uncoverable_points for layout in self._layouts]
        return {
            "Unreachable (sensors)": _range_text(sensors, most.sensors),
            "Uncoverable (points)": _range_text(points, most.points),
        }

    @property
    def _most(self) -> LeftOut:
        """The most sensors, and the most points, that any layout leaves out."""
        by_sensors = max(self._layouts, key=lambda layout: layout.unreachable_sensors)
        by_points = max(self._layouts, key=lambda layout: layout.uncoverable_points)
        return by_sensors._replace(uncoverable_points=by_points.uncoverable_points, points=by_points.points)


def serving_less(by_place: Mapping[Place, Omission]) -> set[Place]:
    """The places that leave out clearly more of the demand than another, or as much of it and more of the sensors."""
    known = {place: omission for place, omission in by_place.items() if omission.is_known}
    fullest = known
    for kind in (_DEMAND, _SENSORS):
        least = min((omission.shares[kind] for omission in fullest.values()), default=0.0)
        fullest = {place: each for place, each in fullest.items() if each.shares[kind] - least <= each.tolerance}
    return known.keys() - fullest.keys()


def omission_sentences(by_place: Mapping[str, Omission], preposition: str, most: int) -> list[str]:
    """Sentences on what is left out at each named place. Those past the worst `most` are only counted."""
    affected = [place for place, omission in by_place.items() if omission]
    places_by_phrase: dict[str, list[str]] = {}
    for place in sorted(affected, key=lambda place: by_place[place].shares, reverse=True):
        places_by_phrase.setdefault(by_place[place].phrase, []).append(place)

    sentences = []
    unnamed = len(affected)
    for phrase, places in list(places_by_phrase.items())[:most]:
        if len(places) == len(by_place):
            return [f"The lifetime leaves out {phrase}."]
        named = places[:_MOST_PLACES_IN_A_SENTENCE]
        unnamed -= len(named)
        where = f" and {preposition} ".join(named)
        sentences.append(f"{preposition.title()} {where}, the lifetime leaves out {phrase}.")
    if unnamed:
        sentences.append(f"It also leaves out a part in {counted(unnamed, 'other case')}.")
    return sentences


def _range_text(counts: Sequence[int], total: int) -> str | None:
    """Such as '26 of 30', or '0 to 3 of 300' where the layouts differ."""
    if not any(counts):
        return None
    start = f"{min(counts):,} to " if min(counts) < max(counts) else ""
    return f"{start}{max(counts):,} of {total:,}"
