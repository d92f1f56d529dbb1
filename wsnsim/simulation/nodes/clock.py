"""Simulated time, in hours, and its division into periods."""

from simpy import Environment, Event, Timeout


class Clock:
    """The SimPy environment of a run, and where that run stands in its periods."""

    def __init__(self, period_hours: float) -> None:
        self.env = Environment()
        self.period_hours = period_hours
        self.period = 0
        """The number of the period under way, from 0. Between two periods, that of the next."""
        self.period_end = 0.0
        self.hours_left = 0.0
        """Until the end of the period, as of the last `tick`; 0 between two periods."""
        self.next_period = Event(self.env)
        """Happens when the next period starts."""

    def tick(self) -> None:
        """Bring `hours_left` up to date."""
        hours = self.period_end - self.env.now
        self.hours_left = hours if hours > 0.0 else 0.0

    def open_period(self) -> Event:
        """Begin the next period. Returns the event of its start, which is yet to be handled."""
        self.period_end = (self.period + 1) * self.period_hours
        self.hours_left = self.period_hours
        start = self.next_period
        self.next_period = Event(self.env)
        return start.succeed()

    def run_period(self) -> None:
        """Handle the events up to the end of the period."""
        self._run_for(self.period_end - self.env.now)
        self.hours_left = 0.0
        self.period += 1

    def run_instant(self) -> None:
        """Handle the events that are due now."""
        self._run_for(0.0)

    def _run_for(self, hours: float) -> None:
        """Handle the events of so many hours.

        `Environment.run` would stop by raising an exception, which costs as much as a few sensors' periods.
        """
        end = Timeout(self.env, hours)
        step = self.env.step
        while end.callbacks is not None:  # SimPy sets them to None when it has handled the event.
            step()
