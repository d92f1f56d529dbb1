# The whole public API. Type checkers read this file, and so does `__init__.py` when it is imported.

from . import plots as plots
from .errors import InputError as InputError
from .errors import PlannerError as PlannerError
from .io.plan_file import load_plan as load_plan
from .io.plan_file import save_plan as save_plan
from .io.scenario_file import load_scenario as load_scenario
from .model.plan import ASLEEP as ASLEEP
from .model.plan import Plan as Plan
from .model.scenario import Network as Network
from .model.scenario import Scenario as Scenario
from .planning.contract import PeriodState as PeriodState
from .planning.contract import Planner as Planner
from .planning.contract import Proposal as Proposal
from .planning.contract import Strategy as Strategy
from .planning.contract import Task as Task
from .planning.contract import plans_lifetime as plans_lifetime
from .planning.make_plan import plan as plan
from .planning.monitor import Monitor as Monitor
from .planning.solution import Solution as Solution
from .running.evaluation import Evaluation as Evaluation
from .running.evaluation import evaluate as evaluate
from .running.execute import run as run
from .running.run import Run as Run
from .simulation.failures import Failures as Failures
from .simulation.protocol.messages import Message as Message
from .simulation.protocol.node import Node as Node
from .simulation.result import Result as Result
from .simulation.simulate import simulate as simulate
from .study.compare import compare as compare
from .study.robustness.run_trials import robustness as robustness
from .study.study import Study as Study

__version__: str
