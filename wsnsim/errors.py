"""The errors that users are meant to read."""

import functools
import inspect
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

MOST_CHOICES_LISTED = 12
"""More would make a message too long to read."""


class InputError(ValueError):
    """Bad input. The message names the file, the line or key, the value and the remedy."""


class PlannerError(InputError):
    """A planner or strategy failed to load, raised, or returned nonsense. The message names it."""


class UnknownOptionError(InputError, TypeError):
    """A function was given a keyword that it does not have. It is a TypeError too, as for any Python function."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for a misspelt word: the nearest known one, or else a list of them."""
    choices = list(known)
    nearest = get_close_matches(word, choices, n=1)
    if nearest:
        return f"Did you mean {nearest[0]!r}?"
    if not choices:
        return "There are none to choose from."
    listed = ", ".join(choices[:MOST_CHOICES_LISTED])
    ending = ", ..." if len(choices) > MOST_CHOICES_LISTED else "."
    return f"Choose from: {listed}{ending}"


def suggests_options(
    subject: str, passed_on: Sequence[str] = (), never_suggested: Sequence[str] = ()
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Make a function refuse an unknown keyword, and suggest the nearest one that it has.

    Args:
        subject: What the message calls the function's work, such as "a study".
        passed_on: The options that the function takes through `**`.
        never_suggested: Further keywords that are let through, for the function to refuse in its own words.
    """

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        parameters = inspect.signature(function).parameters.values()
        own = [parameter.name for parameter in parameters if parameter.kind is not parameter.VAR_KEYWORD]
        options = [*passed_on, *own]

        @functools.wraps(function)
        def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
            for name in keywords:
                if name not in options and name not in never_suggested:
                    raise UnknownOptionError(f"{subject} has no option {name!r}. {suggestion(name, options)}")
            return function(*arguments, **keywords)

        return checked

    return decorate
