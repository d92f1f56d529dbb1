"""What sensors draw, by cause. This is the simulator's only copy of the formula; the planners' is in `Costs`."""

from wsnsim.model.energy import Energy, PerLink


class Currents:
    """The steady currents of a sensor.

    A stream is the data that one sensor makes. `stream_ma` is the current of sending one over a given link.
    """

    def __init__(self, energy: Energy) -> None:
        self.activation_mah = energy.activation_mah
        self.asleep_ma = energy.sleep_ma
        self.awake_ma = energy.maintenance_ma
        self.above_sleep_ma = energy.maintenance_ma - energy.sleep_ma
        """What being awake adds to the sleep current, which every living sensor pays."""
        self.receiving_ma = energy.reception_ma
        """For each stream received."""
        self.aggregation = energy.aggregation

    def radio_ma(self, stream_ma: PerLink, received: int) -> tuple[float, PerLink]:
        """The currents of receiving and of sending, for a sensor that receives so many streams."""
        sent = 1 if self.aggregation else received + 1
        return self.receiving_ma * received, stream_ma * sent

    def active_ma(self, stream_ma: PerLink, received: int) -> PerLink:
        """The whole current of an active sensor: being awake, receiving and sending."""
        receiving, sending = self.radio_ma(stream_ma, received)
        return self.awake_ma + receiving + sending


class Consumption:
    """What all sensors together have used in the period under way."""

    def __init__(self) -> None:
        self.open_period()

    def open_period(self, living_hours: float = 0.0) -> None:
        """Start again from nothing. `living_hours` are those that are booked ahead."""
        self.living_hours = living_hours
        self.awake_hours = 0.0
        self.activation_mah = 0.0
        self.reception_mah = 0.0
        self.transmission_mah = 0.0
        self.control_mah = 0.0
        """The part of the above that a protocol used for its messages, and for being awake without sensing."""
