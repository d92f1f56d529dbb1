"""What a link model answers: in bulk for the planners, and pair by pair for the simulator.

The two answers are worked out separately, so that a run which they agree on has checked both.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from wsnsim.model.arrays import BoolArray, FloatArray, IntArray, row_of_each, starts_of_kept
from wsnsim.model.site import Site


class LinkRows(NamedTuple):
    """All links, as a table. Sensor i has the links `start[i]` to `start[i + 1]`, in rising order of `node`.

    Two sensors are linked both ways or not at all, and at the same cost.
    """

    start: IntArray
    node: IntArray
    metres: FloatArray
    level: IntArray
    """The transmit level, as an index into the radio's."""
    transmissions: FloatArray | float = 1.0
    """How often a frame is sent, on average, until it is acknowledged."""

    @property
    def sender(self) -> IntArray:
        return row_of_each(self.start)

    def only(self, kept: BoolArray) -> "LinkRows":
        """The table with only the marked links."""
        per_link = np.broadcast_arrays(self.node, self.metres, self.level, self.transmissions)
        return LinkRows(starts_of_kept(self.start, kept), *(values[kept] for values in per_link))


class Hop(NamedTuple):
    """What happens when a sensor sends to a node. If they are not linked, it tries at full power."""

    linked: bool
    metres: float
    level: int
    transmissions: float = 1.0


class LinkProbe(ABC):
    """The simulator's view of one site. It is kept for as long as the site lives, so it must not refer to it."""

    is_measured = False
    """Whether frames are lost at the ratios that `delivery` gives."""

    def delivery(self, sender: int, receiver: int) -> float:
        """The share of the frames that arrive, of those that are strong enough and meet no interference."""
        return 1.0

    @abstractmethod
    def hop(self, sender: int, receiver: int) -> Hop:
        """What happens when this sensor sends to this node."""

    @abstractmethod
    def near(self, nodes: Sequence[int]) -> Iterable[list[int]]:
        """For each node, all the nodes that it may be linked with, in rising order. `hop` decides which are linked."""

    def cheapest_among(self, sensors: Sequence[int]) -> Iterable[list[int]]:
        """For each sensor, some nodes among which its cheapest link ends. A shorter list than `near` saves time."""
        return self.near(sensors)

    @abstractmethod
    def strength(self, sender: int, level: int, receiver: int) -> float:
        """The power that arrives, as a multiple of the least that makes a link. Any pair may be asked about."""

    @abstractmethod
    def why_unlinked(self, sender: int, receiver: int) -> str:
        """The end of a sentence that starts "the link from a to b"."""


class LinkModel(ABC):
    """A rule for which nodes can talk. Each model is a frozen dataclass, which a snapshot stores field by field."""

    stored_as: str
    """The model's name in snapshots. Neither it nor the names of the fields may change."""
    has_routing = True
    """Whether data travels over the links. If not, coverage alone matters, and there are no frames to send."""
    has_radius = False
    """Whether links go by distance, up to the radio radius. The nodes then need positions."""
    obstacles = ""
    """What can break a link within the radio radius, in a word or two for messages. Empty if nothing can."""

    @property
    def radius_decides(self) -> bool:
        """Whether the radio radius alone decides what is linked, so that a large enough one connects all."""
        return self.has_radius and not self.obstacles

    @property
    def most_transmissions(self) -> float:
        """No link needs more transmissions than this for a frame, on average."""
        return 1.0 if self.has_routing else 0.0

    @abstractmethod
    def rows(self, site: Site) -> LinkRows:
        """All links at once, for the planners."""

    @abstractmethod
    def probe(self, site: Site) -> LinkProbe:
        """An object that answers for one pair of nodes at a time, for the simulator."""

    def describe(self, site: Site) -> str:
        """The rule in a few words, for `wsnsim inspect`."""
        return type(self).__name__

    def how_to_connect(self, site: Site) -> str:
        """Advice on sensors that have no route to a sink, where no radio radius is sure to help."""
        return "Add relays or sinks that they can reach."

    def check_size(self, site: Site, where: str) -> None:  # noqa: B027 (a table is checked as it is read)
        """Refuse a site that would have too many links, without finding them."""

    def fits(self, site: Site) -> bool:
        """Whether the model's own data suits this site. A damaged snapshot's may not."""
        return True
