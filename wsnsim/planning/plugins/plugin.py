"""A planner, strategy or protocol, with its parameters."""

import inspect
import logging
import reprlib
import traceback
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, fields, is_dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import ConfigDict, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from wsnsim.errors import InputError, PlannerError, suggestion

Kind = Literal["planner", "strategy", "protocol"]

_KIND_BY_CLUE: dict[str, Kind] = {
    "Task": "planner",
    "task": "planner",
    "PeriodState": "strategy",
    "state": "strategy",
    "Node": "protocol",
    "node": "protocol",
}
"""The type of a plug-in's first argument, or else its name, tells the kind."""
_REQUIRED = inspect.Parameter.empty


@dataclass(frozen=True)
class Parameter:
    """An argument of a plug-in that the user can set, as with `--param`."""

    name: str
    annotation: Any
    default: object

    @property
    def required(self) -> bool:
        return self.default is _REQUIRED

    @property
    def description(self) -> str:
        """The first text in an `Annotated` type, given plainly or as the description of a `Field`."""
        if get_origin(self.annotation) is not Annotated:
            return ""
        for extra in get_args(self.annotation)[1:]:
            text = extra.description if isinstance(extra, FieldInfo) else extra
            if isinstance(text, str):
                return text
        return ""

    def parse(self, value: object) -> object:
        """Return the value as the parameter's type, or raise pydantic's ValidationError."""
        if self.annotation is Any and isinstance(value, str):
            return _number_or_text(value)
        config = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False)
        # Inside a tuple, since pydantic refuses a config for a type that can have its own, such as a dataclass.
        adapter = TypeAdapter(tuple[self.annotation], config=config)  # type: ignore[name-defined]
        return adapter.validate_python((value,))[0]


@dataclass(frozen=True, eq=False)
class Plugin:
    """A user's or a built-in function or class, and what its signature says about how to call it."""

    name: str
    function: Callable[..., Any]

    @cached_property
    def _is_class(self) -> bool:
        """Whether it is a class that takes the parameters, and whose instances are then called."""
        unwrapped = self._unwrapped
        return isinstance(unwrapped, type) and any("__call__" in vars(base) for base in unwrapped.__mro__)

    @cached_property
    def _arguments(self) -> list[inspect.Parameter]:
        """The task, the state or the node, and then the parameters."""
        if not self._is_class:
            return _arguments_of(self.function)
        call_arguments = _arguments_of(self._unwrapped.__call__)  # type: ignore[operator]
        if len(call_arguments) < 2:
            return []
        subject = call_arguments[1]  # The one after `self`.
        memory = _memory_fields(self._unwrapped)
        parameters = [argument for argument in _arguments_of(self.function) if argument.name not in memory]
        return [subject, *parameters]

    @cached_property
    def kind(self) -> Kind:
        if self._arguments:
            subject = self._arguments[0]
            for clue in (_type_name(subject.annotation), subject.name):
                if clue in _KIND_BY_CLUE:
                    return _KIND_BY_CLUE[clue]
        message = (
            f"{self.name!r} is neither a planner nor a strategy. Make its first parameter `task: wsnsim.Task` "
            "to plan the whole horizon, or `state: wsnsim.PeriodState` to choose the sensors of one period. "
            "A protocol, which runs on every sensor, takes `node: wsnsim.Node`."
        )
        if isinstance(self._unwrapped, type):
            message += " In a class, that is the parameter of `__call__` after `self`."
        raise PlannerError(message)

    def refuse_protocol(self) -> None:
        """Raise an InputError if this is a protocol, for the callers that need a plan."""
        if self.kind == "protocol":
            raise InputError(
                f"{self.name!r} is a protocol: its sensors decide while the network runs, so it makes no plan. "
                "Give it as the planner of run, compare or robustness."
            )

    @property
    def plans_lifetime(self) -> bool:
        return bool(getattr(self._unwrapped, "plans_lifetime", False))

    @property
    def description(self) -> str:
        """The first line of its docstring."""
        docstring = inspect.getdoc(self._unwrapped) or ""
        return docstring.partition("\n")[0]

    @property
    def _unwrapped(self) -> Callable[..., Any]:
        return self.function.func if isinstance(self.function, partial) else self.function

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return {
            argument.name: Parameter(argument.name, _type_of(argument), argument.default)
            for argument in self._arguments[1:]
            if argument.kind in (argument.KEYWORD_ONLY, argument.POSITIONAL_OR_KEYWORD)
        }

    def settings(self, params: Mapping[str, object] | None) -> dict[str, object]:
        """Return every parameter's value: the given one, checked, or its default. Text is converted to its type."""
        values = {name: parameter.default for name, parameter in self.parameters.items()}
        for name, value in (params or {}).items():
            values[name] = self._checked_value(name, value)
        for name, value in values.items():
            if value is _REQUIRED:
                raise InputError(f"{self.name!r} needs a value for its parameter {name!r}. Give --param {name}=VALUE.")
        return values

    def _checked_value(self, name: str, value: object) -> object:
        if name not in self.parameters:
            raise InputError(f"{self.name!r} has no parameter {name!r}. {suggestion(name, self.parameters)}")
        parameter = self.parameters[name]
        if value is parameter.default:  # The author's own default need not fit the annotation.
            return value
        try:
            return parameter.parse(value)
        except ValidationError as error:
            problem = error.errors()[0]["msg"].replace("Input should", "It should")
            raise InputError(f"{self.name!r}: parameter {name} = {value!r} is not valid. {problem}.") from None

    def start(self, settings: Mapping[str, object]) -> Callable[[object], Any]:
        """Begin a run, and return what to call with the task or with each period's state. A class is made afresh."""
        if not self._is_class:
            return partial(self.function, **settings)
        instance: Callable[[object], Any] = self.answerable_for(lambda: self.function(**settings))
        return instance

    def call(self, subject: object, settings: Mapping[str, object]) -> Any:
        """Begin a run, call the plug-in once, and return its answer."""
        return self.answerable_for(lambda: self.start(settings)(subject))

    def answerable_for(self, action: Callable[[], Any]) -> Any:
        """Return the result of the action. Whatever it raises, but an InputError, is blamed on the plug-in."""
        try:
            return action()
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            raise PlannerError(f"{self.kind} {self.name!r} {describe_failure(error)}") from error

    def warn_once(self, text: str) -> None:
        """Log a notice unless it was logged before. A strategy would otherwise repeat it in every period."""
        if text not in self._warnings:
            self._warnings.add(text)
            logging.getLogger("wsnsim").warning("%s %r %s", self.kind, self.name, text)

    @cached_property
    def _warnings(self) -> set[str]:
        return set()

    def nonsense(self, answer: object, remedy: str) -> PlannerError:
        """Return the error for an answer that cannot be used. It shows the answer on one short line."""
        shown = " ".join(reprlib.repr(answer).split())
        return PlannerError(f"{self.kind} {self.name!r} returned {shown}. {remedy}")


def describe_failure(error: BaseException) -> str:
    return f"raised {type(error).__name__}{place_of(error)}: {error}"


def place_of(error: BaseException) -> str:
    """Return " at FILE, line N" for the last line of the plug-in's own file on the way to an error, or "".

    The plug-in's file is the first one of the traceback that lies outside wsnsim.
    """
    package_folder = Path(__file__).parents[2]

    def is_outside(file: str) -> bool:
        return not Path(file).is_relative_to(package_folder) and not file.startswith("<frozen")

    outside = [frame for frame in traceback.extract_tb(error.__traceback__) if is_outside(frame.filename)]
    if not outside:
        return ""
    plugin_file = outside[0].filename
    lines = [frame.lineno for frame in outside if frame.filename == plugin_file]
    return f" at {plugin_file}, line {lines[-1]}"


def _arguments_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(function, eval_str=True).parameters.values())
    except Exception:  # Annotations may name what is imported for type checkers only.
        try:
            return list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):
            return []


def _memory_fields(plugin_class: object) -> list[str]:
    """Return the fields of a dataclass that have a default factory. They hold its memory, and are no parameters."""
    if not is_dataclass(plugin_class):
        return []
    return [field.name for field in fields(plugin_class) if field.default_factory is not MISSING]


def _type_name(annotation: object) -> str:
    """Return "Task" for the class `Task`, and also for the text "wsnsim.Task"."""
    name = getattr(annotation, "__name__", str(annotation))
    return name.split(".")[-1]


def _type_of(argument: inspect.Parameter) -> Any:
    """Return a parameter's annotation or, failing that, the type of its default.

    A default that is a whole number gives `Any`, since its author may well mean fractions too.
    """
    if argument.annotation is not argument.empty and not isinstance(argument.annotation, str):
        return argument.annotation
    if isinstance(argument.default, bool | float | str):
        return type(argument.default)
    return Any


def _number_or_text(text: str) -> object:
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            continue
    return text
