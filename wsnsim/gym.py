"""A Gymnasium environment on the simulator. Importing this module registers `wsnsim/DensityControl-v0`."""

from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from wsnsim.errors import InputError
from wsnsim.io.scenario_file import ScenarioSource, as_scenario
from wsnsim.model.arrays import EPS, BoolArray
from wsnsim.model.limits import longest_horizon
from wsnsim.model.plan import ASLEEP
from wsnsim.planning.contract import Objective, PeriodState
from wsnsim.planning.settings import PlanSettings
from wsnsim.simulation.checks import one_of
from wsnsim.simulation.control.reactions import LiveController
from wsnsim.simulation.failures import MOST_CAPACITY, Failures, checked_failures, draw_failures
from wsnsim.simulation.nodes.coverage import coverage_of
from wsnsim.simulation.simulator import Engine, Simulator

try:
    import gymnasium
    from gymnasium import spaces
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "wsnsim.gym needs Gymnasium. Install it with: pip install 'wsnsim[gym]'", name=error.name
    ) from error

__all__ = ["DensityControl"]

Observation = dict[str, NDArray[Any]]


class DensityControl(gymnasium.Env[Observation, NDArray[Any]]):
    """One step is one period of the simulator. The action is a mask of the sensors to wake, and wsnsim routes them.

    Args:
        scenario: A `Scenario`, a scenario file, a file of positions, or the name of a bundled scenario.
        objective: Under `"energy"`, an episode has the scenario's periods. The reward is the share of the coverable
            points that were covered, less a cost for charge that totals at most one point's share in an episode. Under
            `"lifetime"`, each period on target earns 1, and the first that misses the target ends the episode.
        failures: The failures to inject. `reset(seed=n)` draws those that `simulate` draws with seed n.
        engine: `"flow"` or `"packet"`, as in `simulate`.
        render_mode: Always None, since the environment draws nothing.
    """

    def __init__(
        self,
        scenario: ScenarioSource = "default",
        *,
        objective: Objective = "energy",
        failures: Failures | None = None,
        engine: Engine = "flow",
        render_mode: None = None,
    ) -> None:
        one_of("objective", objective, get_args(Objective))
        one_of("engine", engine, get_args(Engine))
        if render_mode is not None:
            raise InputError(f"render_mode is {render_mode!r}, but this environment draws nothing. Leave it out.")
        self.scenario = as_scenario(scenario)
        self._objective = objective
        self._failures = checked_failures(failures)
        self._engine = engine
        count = len(self.scenario.sensor_ids)
        self._last_period = self.scenario.periods if objective == "energy" else longest_horizon(count)
        self._simulator: Simulator | None = None
        self._period = 0
        self._wanted = np.zeros(count, dtype=bool)
        self.action_space = spaces.MultiBinary(count)
        self.observation_space: spaces.Space[Any] = spaces.Dict(
            residual=spaces.Box(0, MOST_CAPACITY, (count,)),
            awake=spaces.MultiBinary(count),
            alive=spaces.MultiBinary(count),
            period=spaces.Box(0, self._last_period, (1,)),
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        self.close()
        scenario = self.scenario
        run_seed = int(self.np_random.integers(2**32) if seed is None else seed)
        # The agent runs as a live strategy, so the plan only sets the length of the run.
        empty_plan = np.broadcast_to(np.int32(ASLEEP), (self._last_period, len(self._wanted)))
        agent = PlanSettings(self._agent, seed=run_seed, objective=self._objective)
        controller = LiveController(scenario, empty_plan, agent)
        failures = draw_failures(scenario, self._failures, scenario.periods, run_seed)
        self._simulator = Simulator(scenario, controller, failures, engine=self._engine, seed=run_seed)
        self._period = 0
        return self._observe(self._simulator), {"seed": run_seed}

    def step(self, action: NDArray[Any]) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        simulator = self._simulator
        if simulator is None:
            raise gymnasium.error.ResetNeeded("No episode is under way. Call reset() before step().")
        self._wanted = self._as_mask(action)
        before_mah = simulator.sensors.residual_mah().sum()
        simulator.step()
        self._period += 1

        covered = simulator.covered_points()
        drawn_mah = float(before_mah - simulator.sensors.residual_mah().sum())
        on_target = covered >= coverage_of(self.scenario).required_points
        at_end = self._period == self._last_period
        if self._objective == "lifetime":
            reward = float(on_target)
            terminated = not on_target
            truncated = on_target and at_end
        else:
            reward = self._energy_reward(covered, drawn_mah)
            terminated = at_end
            truncated = False

        observation = self._observe(simulator)
        if terminated or truncated:
            self.close()
        info = {"uncovered": self.scenario.total_points - covered, "energy_mah": drawn_mah, "on_target": on_target}
        return observation, reward, terminated, truncated, info

    def close(self) -> None:
        if self._simulator is not None:
            self._simulator.discard()
        self._simulator = None

    def _energy_reward(self, covered: int, drawn_mah: float) -> float:
        """Return (covered points − the share of all charge that was drawn) / coverable points.

        An episode cannot draw more than all charge, so one more point always outweighs any saving.
        """
        most_charge_mah = MOST_CAPACITY * float(self.scenario.battery_mah.sum())
        share_drawn = drawn_mah / max(most_charge_mah, EPS)
        return (covered - share_drawn) / max(self.scenario.network.coverable_points, 1)

    def _agent(self, state: PeriodState) -> BoolArray:
        """Answer the simulator, as a strategy does, with the latest action."""
        return self._wanted

    def _as_mask(self, action: NDArray[Any]) -> BoolArray:
        given = np.asarray(action)
        if given.shape != self._wanted.shape or not ((given == 0) | (given == 1)).all():
            raise InputError(f"the action is not a mask. Give {len(self._wanted)} zeros and ones, one for each sensor.")
        return given.astype(bool)

    def _observe(self, simulator: Simulator) -> Observation:
        sensors = simulator.sensors
        share_left = sensors.residual_mah() / np.maximum(self.scenario.battery_mah, EPS)
        return {
            "residual": share_left.astype(np.float32),
            "awake": sensors.awake().astype(np.int8),
            "alive": sensors.alive.astype(np.int8),
            "period": np.array([self._period], dtype=np.float32),
        }


gymnasium.register("wsnsim/DensityControl-v0", entry_point="wsnsim.gym:DensityControl")
