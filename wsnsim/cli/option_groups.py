"""Lets commands share options: a parameter typed as a dataclass becomes that dataclass's fields."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any


def expand_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that typer sees the fields of each group as options, while the command gets whole groups."""
    groups: dict[str, Callable[..., object]] = {}
    flat_parameters: list[inspect.Parameter] = []
    for parameter in _parameters_of(command):
        annotation = parameter.annotation
        if isinstance(annotation, type) and is_dataclass(annotation):
            groups[parameter.name] = annotation
            flat_parameters += _parameters_of(annotation)
        else:
            flat_parameters.append(parameter)

    @functools.wraps(command)
    def regrouped(**options: Any) -> None:
        built_groups = {}
        for name, group in groups.items():
            fields = {field: options.pop(field) for field in inspect.signature(group).parameters}
            built_groups[name] = group(**fields)
        command(**options, **built_groups)

    # Only among keywords may a parameter with no default follow one that has a default.
    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat_parameters]
    vars(regrouped)["__signature__"] = inspect.Signature(keywords)
    regrouped.__annotations__ = {parameter.name: parameter.annotation for parameter in flat_parameters}
    return regrouped


def _parameters_of(function: Callable[..., object]) -> list[inspect.Parameter]:
    """List the parameters, with annotations that are written as text evaluated."""
    return list(inspect.signature(function, eval_str=True).parameters.values())
