"""Turns a strategy's answer into routes that the batteries can pay for."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.csgraph import dijkstra

from wsnsim.model.arrays import EPS, BoolArray, FloatArray, IntArray, starts_of_kept
from wsnsim.model.plan import ASLEEP
from wsnsim.model.scenario import Network
from wsnsim.planning.scoring import overdrawn
from wsnsim.planning.trees import sources_through

LEAST_HOP_COST = 1e-6
"""Added to every hop, since a sparse graph would take a link that costs nothing for no link."""
CHARGE_DIGITS = 12
"""The digits of a battery's capacity that a long run gets right. The rounding errors of its sums stay below them."""
_LARGEST_COST = np.finfo(float).max
_NO_LINK = -1

_Option = tuple[int, int, float]
"""A link, its receiver, and the charge (mAh) of sending one stream over it for a period."""


def route(network: Network, wanted: BoolArray, budget_mah: FloatArray, awake: BoolArray, hours: float) -> IntArray:
    """Return one period's parents for the wanted sensors.

    Routes favour full batteries, and wake other sensors as relays only where needed. A wanted sensor stays asleep
    when no route has charge enough for it.
    """
    usable = network.cheapest_period_mah(hours, awake) <= budget_mah + EPS
    cost_to_sink, cost_by_link = _route_costs(network, wanted, usable, budget_mah)
    routable = wanted & np.isfinite(cost_to_sink)
    cheapest = _cheapest_trees(network, cost_by_link, routable)
    if not overdrawn(network, cheapest, budget_mah, awake, hours).any():
        return cheapest  # What the search below would find, at a fraction of the time.

    forest = _Forest(network, budget_mah, awake, hours)
    sensors = np.flatnonzero(routable)
    nearest_first = sensors[np.argsort(cost_to_sink[sensors], kind="stable")]
    for sensor in nearest_first.tolist():
        forest.connect(sensor, cost_by_link)
    return np.array(forest.parent, dtype=np.int32)


def follow(
    network: Network, parents: IntArray, budget_mah: FloatArray, awake: BoolArray, hours: float
) -> tuple[IntArray, list[int]]:
    """Return as much of the given routes as the batteries carry, and the sensors that this empties.

    A sensor pays for its own data first, and then for as many others as it can. The rest stay asleep.
    """
    links = np.flatnonzero(network.link_node == parents[network.link_sensor])
    sources = sources_through(parents, parents != ASLEEP)
    load = sources[network.link_sensor[links]]
    parents_first = links[np.argsort(-load, kind="stable")]  # A parent carries more than any of its children.

    forest = _Forest(network, budget_mah, awake, hours)
    emptied = []
    for link in parents_first.tolist():
        emptied += forest.join(link)
    return np.array(forest.parent, dtype=np.int32), emptied


def rounded_charge(network: Network, charge_mah: FloatArray) -> FloatArray:
    """Return each sensor's charge without the rounding errors of its sums, so that no choice rests on them.

    The planning side and the simulator add up in different orders. Unrounded, a tie between two equal batteries could
    fall one way in a plan and the other way in a live run.
    """
    magnitude = np.ceil(np.log10(np.maximum(network.scenario.battery_mah, EPS)))
    steps_per_mah = 10 ** (CHARGE_DIGITS - magnitude)
    return np.asarray(np.rint(charge_mah * steps_per_mah) / steps_per_mah)


def _route_costs(
    network: Network, wanted: BoolArray, usable: BoolArray, budget_mah: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the cost of the cheapest route to a sink: from each sensor, and starting with each link.

    A cost is infinite where there is no route through usable sensors.
    """
    sensor_count = network.sensor_count
    node_count = network.node_count
    sender = network.link_sensor
    receiver = network.link_node

    can_receive = np.ones(node_count, dtype=bool)
    can_receive[:sensor_count] = usable
    allowed = usable.take(sender) & can_receive.take(receiver)
    # No hop costs much more than 1, so waking a relay costs more than any route among wanted sensors.
    relay_cost = sensor_count
    hop_cost = _hop_costs(network, wanted, allowed, budget_mah, relay_cost)

    # Each column holds one sender's links, so the edges lead outward from the sinks. A sink's column is empty.
    sensor_starts = starts_of_kept(network.link_start, allowed)
    node_starts = sensor_starts.take(np.arange(node_count + 1), mode="clip").astype(np.int32)
    outward = csc_array((hop_cost[allowed], receiver[allowed], node_starts), shape=(node_count, node_count))
    cost_to_sink = dijkstra(outward, indices=np.arange(sensor_count, node_count), min_only=True)

    onward_cost = cost_to_sink.take(receiver)
    if network.costs.aggregation:
        # The parent merges the data, so beyond it only the relays to wake count: the whole multiples of their cost.
        # That is allowed only toward a sink, or two sensors could choose each other.
        toward_sink = np.flatnonzero(onward_cost < cost_to_sink[sender])
        onward_cost[toward_sink] -= onward_cost[toward_sink] % relay_cost
    return cost_to_sink[:sensor_count], np.where(allowed, hop_cost + onward_cost, np.inf)


def _hop_costs(
    network: Network, wanted: BoolArray, allowed: BoolArray, budget_mah: FloatArray, relay_cost: float
) -> FloatArray:
    """Return the cost of each link: the share of its two ends' budgets that one stream takes.

        sending current / sender's budget + receiving current / receiver's budget

    This is scaled so that the dearest allowed link costs 1. A link to a sensor that is not wanted costs `relay_cost`
    more. Sinks receive for free.
    """
    costs = network.costs
    scarcity = np.zeros(network.node_count)
    scarcity[: network.sensor_count] = 1 / np.maximum(rounded_charge(network, budget_mah), EPS)
    sender_share = costs.sending(scarcity.take(network.link_sensor))
    receiver_share = scarcity.take(network.link_node) * costs.receive_ma
    share = sender_share + receiver_share
    dearest = share[allowed].max(initial=0.0) or 1.0

    waking_cost = np.zeros(network.node_count)
    waking_cost[: network.sensor_count] = np.where(wanted, 0.0, relay_cost)
    return np.asarray(share / dearest + LEAST_HOP_COST + waking_cost.take(network.link_node))


def _cheapest_trees(network: Network, cost_by_link: FloatArray, wanted: BoolArray) -> IntArray:
    """Return the parents if each wanted sensor, and each relay on its way, takes its cheapest link.

    Of equally cheap links, it takes the one to the lowest node. Batteries are not checked.
    """
    sender = network.link_sensor
    least_cost = np.full(network.sensor_count, _LARGEST_COST)  # Finite, so that no link of infinite cost matches it.
    np.minimum.at(least_cost, sender, cost_by_link)
    cheapest = (cost_by_link == least_cost.take(sender)).nonzero()[0]

    parents = np.full(network.sensor_count, network.node_count, dtype=np.int32)
    np.minimum.at(parents, sender[cheapest], network.link_node[cheapest].astype(np.int32))
    not_needed = sources_through(parents, wanted) == 0
    parents[not_needed] = ASLEEP
    return parents


class _Forest:
    """Routing trees that grow one sensor at a time, within the budgets.

    It keeps plain lists, which are quicker than arrays for one element at a time.
    """

    def __init__(self, network: Network, budget_mah: FloatArray, awake: BoolArray, hours: float) -> None:
        costs = network.costs
        self.network = network
        self.sensor_count = network.sensor_count
        self.aggregation = costs.aggregation
        self.link_mah = costs.sending(hours)
        self.reception_mah = costs.receive_ma * hours

        self.parent = [ASLEEP] * self.sensor_count
        self.forwarding_mah = [0.0] * self.sensor_count
        """What one more stream from below costs each sensor of the trees."""
        being_on_mah = costs.awake_ma * hours + np.where(awake, 0.0, costs.wake_mah)
        # Half the tolerance, so that the plan passes its check whatever the order of the sums.
        self.spare_mah: list[float] = (budget_mah - being_on_mah + EPS / 2).tolist()
        """What each sensor has left for its radio."""
        self.dead_ends: set[int] = set()
        """Sleepers from which a search has failed. Later searches do not go through them."""
        self.options: dict[int, list[_Option]] = {}
        """The usable links of each sensor that has been searched, the cheapest first."""

    def join(self, link: int) -> list[int]:
        """Add the link's sender, if its receiver has a route and all on that route can pay.

        Returns the sensors that cannot pay.
        """
        sensor = int(self.network.link_sensor[link])
        node = int(self.network.link_node[link])
        if self.link_mah[link] > self.spare_mah[sensor]:
            return [sensor]
        if node < self.sensor_count and self.parent[node] == ASLEEP:
            return []
        cannot_pay = [relay for relay in self._relays(node) if self.forwarding_mah[relay] > self.spare_mah[relay]]
        if not cannot_pay:
            self._graft([sensor], [link])
        return cannot_pay

    def connect(self, sensor: int, cost_by_link: FloatArray) -> None:
        """Give the sensor a route, if the batteries can carry one.

        It searches depth first, cheapest links first, for a chain of sleepers up to a node whose route has room for
        all their streams.
        """
        if self.parent[sensor] != ASLEEP:
            return
        spare_mah = self.spare_mah
        forwarding_mah = self.forwarding_mah
        # For each sensor of the chain: the link that it is trying, and those that it has not tried yet.
        chain = [sensor]
        links = [_NO_LINK]
        untried = [self._options_of(sensor, cost_by_link)]
        while chain:
            last = chain[-1]
            streams_sent = self._streams(len(chain))
            receiving_mah = self._streams(len(chain) - 1) * self.reception_mah
            for link, node, link_mah in untried[-1]:
                if streams_sent * link_mah + receiving_mah > spare_mah[last]:
                    continue
                links[-1] = link
                has_route = node >= self.sensor_count or self.parent[node] != ASLEEP
                if has_route:
                    if all(streams_sent * forwarding_mah[relay] <= spare_mah[relay] for relay in self._relays(node)):
                        self._graft(chain, links)
                        return
                elif node not in self.dead_ends and node not in chain:
                    chain.append(node)
                    links.append(_NO_LINK)
                    untried.append(self._options_of(node, cost_by_link))
                    break  # Go on from that sleeper.
            else:
                # The last sensor has no link left, so step back.
                self.dead_ends.add(last)
                chain.pop()
                links.pop()
                untried.pop()

    def _options_of(self, sensor: int, cost_by_link: FloatArray) -> Iterator[_Option]:
        if sensor not in self.options:
            start, end = self.network.link_start[sensor : sensor + 2].tolist()
            cost = cost_by_link[start:end]
            usable_count = np.count_nonzero(cost < np.inf)
            links = start + cost.argsort(kind="stable")[:usable_count]
            receivers = self.network.link_node[links].tolist()
            charges = self.link_mah[links].tolist()
            self.options[sensor] = list(zip(links.tolist(), receivers, charges, strict=True))
        return iter(self.options[sensor])

    def _streams(self, sources: int) -> int:
        """Return the number of streams that carry the data of so many sources."""
        return min(sources, 1) if self.aggregation else sources

    def _relays(self, node: int) -> Iterator[int]:
        """Yield the sensors that pay for one more child of this node: its whole route, or under aggregation itself."""
        while node < self.sensor_count:
            yield node
            if self.aggregation:
                return
            node = self.parent[node]

    def _graft(self, chain: list[int], links: list[int]) -> None:
        """Add the chain's sensors to the trees, from the sink's end, and charge each stream to its route."""
        for sensor, link in zip(reversed(chain), reversed(links), strict=True):
            parent = int(self.network.link_node[link])
            sending_mah = float(self.link_mah[link])
            self.parent[sensor] = parent
            self.forwarding_mah[sensor] = self.reception_mah if self.aggregation else sending_mah + self.reception_mah
            self.spare_mah[sensor] -= sending_mah
            for relay in self._relays(parent):
                self.spare_mah[relay] -= self.forwarding_mah[relay]
