"""Tells whether a function has changed when it has no file to read, as in a notebook."""

import hashlib
import re
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, ModuleType

import numpy as np


def fingerprint(function: object) -> str:
    """Return text that changes with the function's code, the values that it uses, and the helpers of its module.

    Stored studies hold digests of this text, so the same function must always give the same text.
    """
    unwrapped = getattr(function, "func", function)  # A partial has its function there.
    home = getattr(unwrapped, "__module__", "")
    return _describe(function, home, {})


def _describe(value: object, home: str, seen: dict[int, object]) -> str:
    """Return a value as text that is the same in every process.

    What the module `home` defines is described part by part, and anything else by its repr, without its address.
    `seen` holds the values already described, by id, so that a value which contains itself has an end. It keeps
    them alive too: otherwise a new value could get the id of a freed one, and be left out.
    """

    def each(*values: object) -> str:
        return "(" + ",".join(_describe(item, home, seen) for item in values) + ")"

    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, CodeType):
        return each(value.co_code, value.co_names, value.co_consts)
    if isinstance(value, partial):
        return each(value.func, value.args, value.keywords)
    if isinstance(value, set | frozenset):
        return repr(sorted(map(repr, value)))
    if isinstance(value, tuple):
        return each(*value)
    if id(value) in seen:
        return "..."
    if isinstance(value, list | dict):
        seen[id(value)] = value
        items = value.items() if isinstance(value, dict) else value
        return each(*items)
    if getattr(value, "__module__", None) == home:
        seen[id(value)] = value
        return each(*_parts(value))
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))


def _parts(value: object) -> list[object]:
    """Return what decides the behaviour of a function, a class or an instance."""
    if hasattr(value, "py_func"):  # A Numba function, whose other attributes change as it compiles.
        return [value.py_func]
    if isinstance(value, type):
        members = [member for name, member in vars(value).items() if callable(member) or not name.startswith("__")]
        return [*members, *value.__bases__]
    if not isinstance(value, FunctionType):
        return [type(value), dict(getattr(value, "__dict__", {})), getattr(value, "__self__", None)]
    parts: list[object] = [value.__code__, value.__defaults__, value.__kwdefaults__]
    for cell in value.__closure__ or ():
        with suppress(ValueError):  # An empty cell.
            parts.append(cell.cell_contents)
    global_names = [name for name in sorted(_names(value.__code__)) if name in value.__globals__]
    return parts + [value.__globals__[name] for name in global_names]


def _names(code: CodeType) -> set[str]:
    """Return the global and attribute names that the code uses, with those of the functions defined inside it."""
    names = set(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names |= _names(constant)
    return names
