"""The random numbers, heap and work queue of the kernels."""

import numpy as np

from wsnsim_planners.search.compiler import inline
from wsnsim_planners.search.state import Search


@inline
def uniform(s: Search) -> float:
    """Draw a number in [0, 1) by SplitMix64. NumPy's generators are slow to compile and need reference counts."""
    s.totals.random += np.uint64(0x9E3779B97F4A7C15)
    bits = s.totals.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits = bits ^ (bits >> np.uint64(31))
    top_53_bits = np.int64(bits >> np.uint64(11))  # A float holds no more.
    return float(top_53_bits) * 2.0**-53


@inline
def between(s: Search, first: int, end: int) -> int:
    """Draw a whole number from `first` up to, but not including, `end`."""
    return first + int(uniform(s) * (end - first))


@inline
def heap_push(s: Search, key: float, sensor: int) -> None:
    """Add a sensor to the binary heap."""
    heap = s.heap
    place = s.totals.heap_size
    s.totals.heap_size += 1
    while place > 0:
        above = (place - 1) >> 1
        if heap[above].key <= key:
            break
        heap[place] = heap[above]
        place = above
    heap[place].key = key
    heap[place].sensor = sensor


@inline
def heap_pop(s: Search) -> int:
    """Take the sensor with the least key off the heap, and return it."""
    heap = s.heap
    sensor: int = heap[0].sensor
    s.totals.heap_size -= 1
    last = s.totals.heap_size
    # The last entry sinks from the top to its place.
    place = 0
    child = 1
    while child < last:
        if child + 1 < last and heap[child + 1].key < heap[child].key:
            child += 1
        if heap[child].key >= heap[last].key:
            break
        heap[place] = heap[child]
        place = child
        child = 2 * place + 1
    heap[place] = heap[last]
    return sensor


@inline
def enqueue(s: Search, node: int) -> None:
    """Note a sensor whose route or use deserves another look. Anything but a sensor is ignored."""
    if 0 <= node < len(s.sensor) and not s.sensor[node].queued:
        s.sensor[node].queued = True
        s.lists[s.totals.queued].queue = node
        s.totals.queued += 1


@inline
def dequeue(s: Search) -> int:
    """Take a random sensor off the queue, and return it."""
    place = between(s, 0, s.totals.queued)
    sensor: int = s.lists[place].queue
    s.totals.queued -= 1
    s.lists[place].queue = s.lists[s.totals.queued].queue
    s.sensor[sensor].queued = False
    return sensor
