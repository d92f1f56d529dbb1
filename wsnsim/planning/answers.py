"""Reads a strategy's answer: the sensors to wake, as numbers, ids or a mask, or their parents."""

from collections.abc import Callable, Iterable, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np

from wsnsim.model.arrays import BoolArray, IntArray
from wsnsim.model.plan import ASLEEP
from wsnsim.model.scenario import Network
from wsnsim.planning.contract import PeriodState
from wsnsim.planning.plugins.plugin import Plugin


def ask(plugin: Plugin, strategy: Callable[[PeriodState], object], state: PeriodState) -> BoolArray | IntArray:
    """Ask the strategy about one period. Returns a mask of the sensors to wake or, if it gave routes, their parents."""
    network = state.network
    count = network.sensor_count
    given = plugin.answerable_for(lambda: strategy(state))
    if type(given) is np.ndarray and given.shape == (count,) and given.dtype == bool:
        return given
    if isinstance(given, Mapping):
        routes = plugin.answerable_for(lambda: list(given.items()))
        return _parents_by_sensor(plugin, routes, state)
    answer = plugin.answerable_for(lambda: _as_list(given))
    if not isinstance(answer, list):
        raise plugin.nonsense(answer, _remedy(count))
    always_lists_sensors = isinstance(given, Set | range)
    if answer and not always_lists_sensors:
        if _is_mask(plugin, answer, count):
            if len(answer) != count:
                raise plugin.nonsense(answer, f"That mask has {len(answer)} entries. {_remedy(count)}")
            return np.array(answer, dtype=bool)
        if _is_parent_array(plugin, answer, network):
            return np.array(answer, dtype=np.int32)
    return _mask_of_listed(plugin, answer, network)


def _remedy(count: int) -> str:
    return (
        f"Return the sensors to wake: numbers from 0 to {count - 1}, ids, or a mask of {count} booleans. "
        "To give the routes too, return {sensor: parent}."
    )


def _mask_of_listed(plugin: Plugin, answer: list[object], network: Network) -> BoolArray:
    """The mask of the sensors that the answer lists, by number or by id."""
    count = network.sensor_count
    has_ids = any(isinstance(item, str) for item in answer)
    numbers = _numbers_by_id(network) if has_ids else {}
    wanted = np.zeros(count, dtype=bool)
    for item in answer:
        sensor = _node(item, numbers, range(count))
        if sensor is None:
            raise plugin.nonsense(item, f"That is not a sensor. {_remedy(count)}")
        wanted[sensor] = True
    return wanted


def _parents_by_sensor(plugin: Plugin, routes: list[tuple[object, object]], state: PeriodState) -> IntArray:
    """Each sensor's parent, from (sensor, parent) pairs of numbers or ids."""
    network = state.network
    sensor_ids = network.scenario.sensor_ids
    numbers = _numbers_by_id(network)
    sensors = range(network.sensor_count)
    nodes = range(ASLEEP, network.node_count)
    where = f"In period {state.period + 1},"
    parents: dict[int, int] = {}
    for key, value in routes:
        sensor = _node(key, numbers, sensors)
        if sensor is None:
            remedy = f"{where} {key!r} is not a sensor. Give an id, or a number from 0 to {sensors[-1]}."
            raise plugin.nonsense({key: value}, remedy)
        parent = _node(value, numbers, nodes)
        if parent is None:
            remedy = (
                f"{where} that is no parent for sensor {sensor_ids[sensor]!r}. Give the id of a "
                f"sensor or a sink, or a number from 0 to {nodes[-1]}. Leave out the sensors that sleep."
            )
            raise plugin.nonsense({key: value}, remedy)
        if parents.get(sensor, parent) != parent:
            raise plugin.nonsense({key: value}, f"{where} sensor {sensor_ids[sensor]!r} has two parents. Give it one.")
        parents[sensor] = parent
    return np.array([parents.get(sensor, ASLEEP) for sensor in sensors], dtype=np.int32)


def _numbers_by_id(network: Network) -> dict[str, int]:
    return {name: number for number, name in enumerate(network.scenario.node_ids)}


def _node(item: object, numbers: Mapping[str, int], allowed: range) -> int | None:
    """The number of the node that an item names, or None if it names none of those allowed.

    Text is always an id and an integer always a number, even where ids are digits.
    """
    number = numbers.get(item) if isinstance(item, str) else item
    if isinstance(number, bool) or not isinstance(number, int | np.integer):
        return None
    return int(number) if int(number) in allowed else None


def _is_parent_array(plugin: Plugin, answer: list[Any], network: Network) -> bool:
    """Whether the answer is each sensor's parent. Parents always include a sink or ASLEEP, and sensors never do."""
    count = network.sensor_count
    kinds = set(map(type, answer))
    all_whole = all(kind is int or issubclass(kind, np.integer) for kind in kinds)
    if len(answer) != count or not all_whole:
        return False
    least = min(answer)
    most = max(answer)
    all_are_parents = least >= ASLEEP and most < network.node_count
    all_are_sensors = least >= 0 and most < count
    if all_are_sensors or not all_are_parents:
        return False
    if least == 1 and most == count and len(set(answer)) == count:
        plugin.warn_once(
            f"returned the numbers 1 to {count}, which were read as each sensor's parent. Sensors are numbered from 0. "
            "Return a set for the sensors to wake, or {sensor: parent} for routes."
        )
    return True


def _is_mask(plugin: Plugin, answer: list[object], count: int) -> bool:
    """Whether the answer is a mask: booleans, floats that are 0 or 1, or one integer 0 or 1 for each sensor.

    Where integers could also be meant the other way, a notice says how they were read.
    """
    if not all(isinstance(item, Real | np.bool_) and item in (0, 1) for item in answer):
        return False
    if any(isinstance(item, bool) or not isinstance(item, int | np.integer) for item in answer):
        return True
    if len(answer) != count:
        if len(answer) > 2:  # A list of sensors has 0 and 1 only once each.
            plugin.warn_once(
                f"returned only zeros and ones, but not one for each of the {count} sensors; they were read as sensor "
                f"numbers. Return {count} entries for a mask, or a set for numbers."
            )
        return False
    has_repeats = len(set(answer)) < len(answer)
    names_no_sensor = count == 1 and answer != [0]
    if has_repeats or names_no_sensor:
        return True
    plugin.warn_once(
        "returned zeros and ones that could be a mask or sensor numbers; they were read as sensor numbers. "
        "Return booleans for a mask, or a set for numbers."
    )
    return False


def _as_list(answer: Any) -> object:
    """The answer's items as a list. An answer that is no collection of items is returned as it is."""
    if isinstance(answer, np.ndarray):
        return answer.tolist()
    if isinstance(answer, Iterable) and not isinstance(answer, str | bytes | Mapping):
        return list(answer)
    return answer
