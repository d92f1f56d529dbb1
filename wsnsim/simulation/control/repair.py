"""Local route repair: a cut-off sensor looks for a new parent among its neighbours."""

from collections.abc import Iterable
from functools import cache

from wsnsim.model.arrays import BoolArray
from wsnsim.simulation.nodes.battery import Batteries
from wsnsim.simulation.nodes.currents import Currents
from wsnsim.simulation.nodes.links import Links
from wsnsim.simulation.nodes.routes import Routes


class RouteRepair:
    """Mends the routes in place, with what the cut-off sensors could learn from their neighbours."""

    def __init__(
        self, routes: Routes, links: Links, currents: Currents, batteries: Batteries, alive: BoolArray
    ) -> None:
        self._routes = routes
        self._links = links
        self._currents = currents
        self._balance = batteries.balance
        self._alive = alive
        self._neighbours = cache(links.neighbours)

    def reconnect(self, stranded: Iterable[int], hours: float) -> list[int]:
        """Reconnect what can be for the next `hours`. Returns the sensors whose draw changes, those woken included.

        Each sensor takes its subtree along, so the largest subtrees ask first. A sleeper is woken as a relay only when
        no cut-off sensor has an active neighbour to turn to.
        """
        routes = self._routes
        waiting = sorted(stranded, key=lambda sensor: (-routes.load[sensor], sensor))
        changed: list[int] = []
        may_wake = False
        while waiting:
            changed += self._ask_in_turn(waiting, hours, may_wake=may_wake)
            still_waiting = [sensor for sensor in waiting if sensor in routes.cut_off]
            is_stuck = len(still_waiting) == len(waiting)
            if is_stuck and may_wake:
                break
            waiting = still_waiting
            may_wake = is_stuck
        return changed

    def _ask_in_turn(self, waiting: list[int], hours: float, *, may_wake: bool) -> list[int]:
        """Let each sensor look for a parent, until one wakes a sleeper. Returns the sensors whose draw changes."""
        routes = self._routes
        changed: list[int] = []
        for sensor in waiting:
            if sensor not in routes.cut_off:
                continue
            parent = self._best_parent(sensor)
            if parent is not None:
                changed += routes.attach(sensor, parent)
                continue
            bridge = self._best_bridge(sensor, hours) if may_wake else None
            if bridge is not None:
                sleeper, sleepers_parent = bridge
                changed += routes.attach(sleeper, sleepers_parent)
                changed += routes.attach(sensor, sleeper)
                break
        return changed

    def _best_parent(self, sensor: int) -> int | None:
        """The neighbour with the fewest hops to a sink; of those, the most reliable, and then the nearest."""
        routes = self._routes

        def rank(node: int) -> tuple[int, float, int, float]:
            is_sink = node not in routes.parent
            hops_to_sink = 0 if is_sink else routes.relay_count(node) + 1
            hop = self._links.probe.hop(sensor, node)
            return hops_to_sink, hop.transmissions, hop.level, hop.metres

        candidates = filter(routes.leads_to_sink, self._neighbours(sensor))
        return min(candidates, key=rank, default=None)

    def _best_bridge(self, sensor: int, hours: float) -> tuple[int, int] | None:
        """The sleeping neighbour with the most charge that can relay for the sensor's subtree, and its parent."""
        currents = self._currents
        streams = 1 if currents.aggregation else self._routes.load[sensor] + 1
        sleepers = filter(self._is_asleep, self._neighbours(sensor))
        for sleeper in sorted(sleepers, key=lambda node: -self._balance[node]):
            parent = self._best_parent(sleeper)
            if parent is None:
                continue
            relaying_ma = currents.active_ma(self._links.full_power_ma(sleeper, parent), streams)
            if self._balance[sleeper] >= currents.activation_mah + hours * relaying_ma:
                return sleeper, parent
        return None

    def _is_asleep(self, node: int) -> bool:
        is_sensor = node < self._links.sensor_count
        return is_sensor and node not in self._routes.parent and bool(self._alive[node])
