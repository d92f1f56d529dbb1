"""The records that a search keeps. Each class gives the names and types of the fields of one NumPy record.

No field may be named like an attribute of a record, such as `size`: in plain Python, the attribute would hide it.
"""

from collections.abc import Iterator
from typing import Annotated, Any, Protocol, TypeVar, get_args, get_origin, get_type_hints, overload

import numpy as np

from wsnsim_planners.search.compiler import INTERPRETED

Int32 = Annotated[int, np.int32]
Record = TypeVar("Record", covariant=True)


class Sensor:
    budget: float
    """The charge that the plan may draw, in mAh."""
    spare: float
    """The part of the budget that is not yet planned. It is negative if the sensor is overdrawn."""
    held: float
    """Charge set aside for later periods, and for now not spare."""
    price: float
    """The cost of one mAh."""
    to_sink: float
    """A lower bound on the cost of sending one stream to a sink for a period. 0 is valid, but prunes no route."""
    first_link: Int32
    end_link: Int32
    first_group: Int32
    end_group: Int32
    first_in_region: Int32
    end_in_region: Int32
    """These pairs mark the sensor's part of `Search.link`, `Search.groups_of_sensor` and `Lists.by_region`."""
    points: int
    """Demand points in range."""
    last_on: int
    """The last period in which it is on, or −1. It is kept only if `Totals.sleep` is above 0."""
    awake_before: bool
    """Whether it is on before the first period."""
    queued: bool
    """Whether it is in `Lists.queue`."""

    # The rest is scratch space for route searches. A value is valid only while its stamp equals the one in Totals,
    # so raising that stamp clears them all at once.
    gain: int
    """Uncovered points in range."""
    gain_stamp: int
    reached_stamp: int
    done_stamp: int
    """A reached sensor has a label. Once it is done, the label is final."""
    label: float
    """The cost of the cheapest chain of sensors found to here."""
    source_cost: float
    """What one more source would cost on the route from here. Only GRASP uses it."""
    room: float
    """What the sensor can still afford: mAh in `covering.py`, and further sources in GRASP."""
    send: float
    """The charge of sending one stream over the link between it and `previous`."""
    hops: Int32
    """Sensors in the chain, with this one."""
    previous: Int32
    """The node before it in the chain."""


class Cell:
    """One sensor in one period."""

    parent: Int32
    """A node, or else ASLEEP or ADRIFT. Those are negative, so `parent >= 0` means that the sensor has a route."""
    sources: Int32
    """The number of sensors in its subtree, with itself."""
    send: float
    """The charge of sending one stream to the parent for a period."""
    sole_points: int
    """Points that would be uncovered without it."""


class Watchers:
    """The active sensors that sense one point group in one period."""

    count: Int32
    ids_xor: Int32
    """The exclusive or of their numbers. With one watcher, this is that sensor."""


class Group:
    """Demand points that the same sensors sense. In a period that leaves it uncovered, it is called a hole."""

    points: Int32
    degree: Int32
    """How many watchers it needs."""
    first_sensor: Int32
    end_sensor: Int32
    """They mark its part of `Search.sensors_of_group`."""
    stamp: int
    """While this equals the stamp in Totals, the group has been put in `Lists.holes`."""


class Link:
    node: Int32
    """The receiver."""
    send: float
    """The charge of sending one stream for a period."""


class Period:
    length: int
    """How many real periods this row stands for."""
    end: int
    """The same for this row and all before it."""
    uncovered: int


class Change:
    """What a cell held before it was changed."""

    period: Int32
    sensor: Int32
    parent: Int32
    send: float


class HeapEntry:
    key: float
    sensor: int


class Lists:
    """One place in each of five work lists."""

    by_region: Int32
    """All sensors, sorted by their nearest sink."""
    shuffled: Int32
    """All sensors, in the order in which the local search tries them."""
    queue: Int32
    """Sensors that `tidy` has yet to look at."""
    members: Int32
    """The sensors of one subtree or path."""
    holes: Int32
    """Uncovered groups."""


class Totals:
    """The single values of a search. It minimises cost + point_value × shortfall."""

    cost: float
    """The sum over all sensors of price × planned charge."""
    shortfall: int
    """Uncovered point-periods beyond the allowance."""
    overdrawn: int
    """Sensors whose plan costs more than their budget."""
    point_value: float
    """The cost of one uncovered point-period."""
    points: int
    """Coverable points."""
    allowance: int
    """Points that a period may leave uncovered for free."""
    upkeep: float
    receive: float
    wake: float
    """These three are as in Problem."""
    sleep: float
    """What a sensor pays for each period up to its last active one. It is 0 if the budgets have set sleep aside."""
    most_streams: int
    """The most streams that one link carries: 1 under aggregation, and otherwise more than there are sensors."""
    most_degree: int
    """The highest degree of any group."""
    tiny: float
    """A saving below this is rounding noise."""
    work: int
    """Links and coverage pairs looked at: a measure of time that does not depend on the machine."""
    changes: int
    heap_size: int
    queued: int
    """These three count the entries of the journal, the heap and the queue."""
    stamp: int
    gain_stamp: int
    cursor: int
    """Where the annealer's scan for holes goes on, as period × groups + group."""
    random: np.uint64
    """The state of the random numbers."""


class Stop:
    """Flags that stop the kernels. A search ends at `raised`, but work on a first plan goes on until `overdue`."""

    raised: bool
    overdue: bool


class Records(Protocol[Record]):
    """An array of records. A field's name gives that field of them all."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Record]: ...
    def __setitem__(self, where: int | str, value: Any, /) -> None: ...
    @overload
    def __getitem__(self, place: int, /) -> Record: ...
    @overload
    def __getitem__(self, places: slice, /) -> "Records[Record]": ...
    @overload
    def __getitem__(self, field: str, /) -> Any: ...


class RecordsByPeriod(Protocol[Record]):
    """The same with a row for each period."""

    @property
    def shape(self) -> tuple[int, int]: ...
    @overload
    def __getitem__(self, place: tuple[int, int], /) -> Record: ...
    @overload
    def __getitem__(self, period: int, /) -> Records[Record]: ...
    @overload
    def __getitem__(self, field: str, /) -> Any: ...


def new_records(kind: type, shape: int | tuple[int, int]) -> Any:
    """Return an array of zeroed records, with the fields that the class `kind` declares."""
    records = np.zeros(shape, dtype=_dtype_of(kind))
    # Compiled code reads a field as an attribute. Plain Python needs a recarray for that.
    return records.view(np.recarray) if INTERPRETED else records


def new_record(kind: type[Record]) -> Record:
    record: Record = new_records(kind, 1).view(np.recarray)[0]
    return record


def _dtype_of(kind: type) -> np.dtype[np.void]:
    fields = []
    for name, hint in get_type_hints(kind, include_extras=True).items():
        if hint == Int32:
            fields.append((name, np.int32))
        elif get_origin(hint) is Annotated:
            fields.append((name, get_args(hint)[0]))
        else:
            fields.append((name, hint))
    return np.dtype(fields, align=True)
