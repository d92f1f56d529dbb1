"""The routing tree as it stands at one instant, worked out from a row of parents."""

from collections import defaultdict
from collections.abc import Iterator

from wsnsim.simulation.nodes.links import Links


class Routes:
    """Who sends to whom among the active sensors. No route is taken on trust."""

    def __init__(self, links: Links, *, aggregation: bool = False) -> None:
        self._links = links
        self._aggregation = aggregation
        self._first_sink = links.sensor_count
        self.replace({})

    def replace(self, parent: dict[int, int]) -> None:
        """Start anew from these parents."""
        self.parent = parent
        """The node that each active sensor sends to, whether or not it is heard."""
        self.link = self._links.to_parents(parent)
        """The link from each active sensor to its parent."""
        self._known_children: defaultdict[int, set[int]] | None = None
        self.load = dict.fromkeys(parent, 0)
        """The descendants that each active sensor relays for."""
        self.unheard: set[int] = set()
        """Sensors whose own link carries nothing: it does not exist, leads to no active node, or lies on a cycle."""
        self.on_cycle: list[int] = []
        self.cut_off: set[int] = set()
        """The unheard sensors and their subtrees."""
        children = self._check_links()
        self._count_loads(children)
        self.received = self._count_children() if self._aggregation else self.load
        """The streams that each active sensor receives. Without aggregation, this is `load` itself."""
        for sensor in self.unheard:
            self.cut_off.update(self._subtree(sensor))

    def _check_links(self) -> dict[int, int]:
        """Mark as unheard the links that do not exist or lead to no active node. Counts each sensor's children."""
        first_sink = self._first_sink
        children = self.load.copy()  # All 0 so far, and a copy is the quickest way to such a table.
        for sensor, link in self.link.items():
            to = link.receiver
            if not link.exists:
                self.unheard.add(sensor)
            elif to in children:
                children[to] += 1
            elif to < first_sink:
                self.unheard.add(sensor)
        return children

    def _count_loads(self, waiting: dict[int, int]) -> None:
        """Pass loads up from the leaves. What this never reaches is on a cycle.

        `waiting` has the number of each sensor's children that have yet to pass their load on.
        """
        parent = self.parent
        load = self.load
        unheard = self.unheard
        first_sink = self._first_sink
        ready = [sensor for sensor, children in waiting.items() if not children]
        for sensor in ready:  # The list grows as parents become ready.
            to = parent[sensor]
            if to < first_sink and sensor not in unheard:
                load[to] += load[sensor] + 1
                children = waiting[to] - 1
                waiting[to] = children
                if not children:
                    ready.append(to)
        if len(ready) < len(parent):
            self.on_cycle = [sensor for sensor, children in waiting.items() if children]
            unheard.update(self.on_cycle)

    def _count_children(self) -> dict[int, int]:
        """The number of children that each active sensor hears."""
        children = dict.fromkeys(self.parent, 0)
        for sensor, to in self.parent.items():
            if to in children and sensor not in self.unheard:
                children[to] += 1
        return children

    @property
    def reach_a_sink(self) -> bool:
        """Whether any active sensor has a route."""
        return len(self.cut_off) < len(self.parent)

    def leads_to_sink(self, node: int) -> bool:
        return node >= self._first_sink or (node in self.parent and node not in self.cut_off)

    def relays_of(self, sensor: int) -> Iterator[int]:
        """The sensors that carry this one's data, nearest first."""
        while sensor not in self.unheard:
            sensor = self.parent[sensor]
            if sensor not in self.parent:
                return
            yield sensor

    def relay_count(self, sensor: int) -> int:
        """How many sensors carry this one's data."""
        return len(list(self.relays_of(sensor)))

    def remove(self, sensor: int) -> tuple[list[int], list[int]]:
        """Take out a sensor that died. Returns the relays that now carry less, and the sensors below it."""
        below = self._subtree(sensor)[1:]
        relieved = self._detach(sensor)
        self.unheard.update(self._children.pop(sensor, ()))
        self.cut_off.update(below)
        self.cut_off.discard(sensor)
        self.unheard.discard(sensor)
        del self.parent[sensor]
        del self.link[sensor]
        del self.load[sensor]
        self.received.pop(sensor, None)
        return relieved, below

    def attach(self, sensor: int, to: int) -> list[int]:
        """Hang a sleeping or cut-off sensor on a node that leads to a sink. Returns the sensors whose draw changes."""
        children = self._children  # It must be built before the parent changes.
        relieved = self._detach(sensor) if sensor in self.parent else []
        self.parent[sensor] = to
        self.link[sensor] = self._links.between(sensor, to)
        children[to].add(sensor)
        self.unheard.discard(sensor)
        self.cut_off.difference_update(self._subtree(sensor))
        self.received.setdefault(sensor, 0)
        self.load.setdefault(sensor, 0)
        burdened = self._shift_load(sensor, self.load[sensor] + 1)
        return [sensor, *relieved, *burdened]

    def _detach(self, sensor: int) -> list[int]:
        """Take a sensor's subtree off its parent. Returns the relays whose draw changes."""
        self._children[self.parent[sensor]].discard(sensor)
        return self._shift_load(sensor, -self.load[sensor] - 1)

    def _shift_load(self, sensor: int, sources: int) -> list[int]:
        """Add so many sources, or remove them if negative, above a sensor. Returns the relays whose draw changes."""
        relays = list(self.relays_of(sensor))
        for relay in relays:
            self.load[relay] += sources
        if self._aggregation and relays:  # The subtree is one stream, which only the parent receives.
            self.received[relays[0]] += 1 if sources > 0 else -1
            return relays[:1]
        return relays

    @property
    def _children(self) -> defaultdict[int, set[int]]:
        """The children that each node hears. They are found on first use, since most periods pass without a death."""
        if self._known_children is None:
            self._known_children = defaultdict(set)
            for sensor, to in self.parent.items():
                if sensor not in self.unheard:
                    self._known_children[to].add(sensor)
        return self._known_children

    def _subtree(self, root: int) -> list[int]:
        """A sensor, followed by all that send through it."""
        members = [root]
        children = self._children
        for member in members:  # The list grows as children are found.
            members.extend(children.get(member, ()))
        return members
