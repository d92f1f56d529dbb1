"""Many runs may share one scenario, so what depends on the scenario alone is worked out once."""

from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

from wsnsim.model.scenario import Scenario

_Built = TypeVar("_Built")


def once_per_scenario(build: Callable[[Scenario], _Built]) -> Callable[[Scenario], _Built]:
    """Wrap `build`, so that it runs only once for each scenario.

    What is built lives as long as its scenario. It must not refer to the scenario, or neither is ever freed.
    """
    known: WeakKeyDictionary[Scenario, _Built] = WeakKeyDictionary()

    def built_for(scenario: Scenario) -> _Built:
        if scenario not in known:
            known[scenario] = build(scenario)
        return known[scenario]

    return built_for
