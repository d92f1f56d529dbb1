"""Local route repair: a cut-off sensor looks for a new parent among its neighbours."""

from collections.abc import Iterable
from functools import cache

from wsnsim.model.arrays import BoolArray
from wsnsim.simulation.nodes.battery import Batteries
from wsnsim.simulation.nodes.currents import Currents
from wsnsim.simulation.nodes.links import Links
from wsnsim.simulation.nodes.routes import Routes


class RouteRepair:
    def __init__(
        self, routes: Routes, links: Links, currents: Currents, batteries: Batteries, alive: BoolArray
    ) -> None:
        self._routes, self._links, self._currents = routes, links, currents
        self._balance, self._alive = batteries.balance, alive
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
            for sensor in waiting:
                if sensor not in routes.cut_off:
                    continue
                if (parent := self._best_parent(sensor)) is not None:
                    changed += routes.attach(sensor, parent)
                elif may_wake and (bridge := self._best_bridge(sensor, hours)) is not None:
                    changed += routes.attach(*bridge) + routes.attach(sensor, bridge[0])
                    break
            left = [sensor for sensor in waiting if sensor in routes.cut_off]
            stuck = len(left) == len(waiting)
            if stuck and may_wake:
                break
            waiting, may_wake = left, stuck
        return changed

    def _best_parent(self, sensor: int) -> int | None:
        """The neighbour with the fewest hops to a sink; of those, the most reliable, and then the nearest."""
        routes = self._routes

        def rank(node: int) -> tuple[int, float, int, float]:
            hops = 1 + sum(1 for _ in routes.relays_of(node)) if node in routes.parent else 0
            hop = self._links.probe.hop(sensor, node)
            return hops, hop.transmissions, hop.level, hop.metres

        return min(filter(routes.leads_to_sink, self._neighbours(sensor)), key=rank, default=None)

    def _best_bridge(self, sensor: int, hours: float) -> tuple[int, int] | None:
        """The sleeping neighbour with the most charge that can relay for the sensor's subtree, and its parent."""
        routes, alive, balance = self._routes, self._alive, self._balance
        currents = self._currents
        streams = 1 if currents.aggregation else routes.load[sensor] + 1
        sleepers = [
            node for node in self._neighbours(sensor) if node < len(alive) and node not in routes.parent and alive[node]
        ]
        for sleeper in sorted(sleepers, key=lambda node: -balance[node]):
            if (parent := self._best_parent(sleeper)) is not None:
                relaying_ma = currents.active_ma(self._links.full_power_ma(sleeper, parent), streams)
                if balance[sleeper] >= currents.activation_mah + hours * relaying_ma:
                    return sleeper, parent
        return None
