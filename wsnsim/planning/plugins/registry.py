"""Finds a planner by installed name, by `file.py:name`, or as a callable."""

import hashlib
import sys
from collections.abc import Callable
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from wsnsim.errors import PlannerError, suggestion
from wsnsim.planning.plugins.plugin import Plugin, describe_failure

GROUP = "wsnsim.planners"

PlannerSource = str | Callable[..., object] | Plugin


def installed_names() -> list[str]:
    return sorted(entry_points(group=GROUP).names)


def resolve(planner: PlannerSource) -> Plugin:
    """Load a planner, strategy or protocol from any form in which a user may give it."""
    if isinstance(planner, Plugin):
        return planner
    function: object
    if isinstance(planner, str):
        name = planner
        is_in_file = ".py" in planner or ":" in planner
        function = _from_file(planner) if is_in_file else _installed(planner)
    else:
        unwrapped = getattr(planner, "func", planner)  # A partial has its function there.
        name = getattr(unwrapped, "__name__", type(planner).__name__)
        function = planner
    if not callable(function):
        raise PlannerError(
            f"planner {name!r} is of type {type(function).__name__}, not a function. Name a function or a class."
        )
    plugin = Plugin(name, function)
    _ = plugin.kind  # Refuse a function of neither kind now, before any work is done.
    return plugin


def _installed(name: str) -> object:
    # Only this entry point is loaded, so a broken plug-in cannot stop the others.
    entry = next(iter(entry_points(group=GROUP, name=name)), None)
    if entry is None:
        raise PlannerError(
            f"there is no planner {name!r}. {suggestion(name, installed_names())} Give your own as FILE.py:FUNCTION."
        )
    try:
        return entry.load()
    except (Exception, SystemExit) as error:
        raise PlannerError(
            f"installed planner {name!r} ({entry.value}) does not load: it {describe_failure(error)}. "
            "Repair or uninstall its package."
        ) from error


def _from_file(source: str) -> object:
    file, _, name = source.rpartition(":")
    if not file or not name.isidentifier():
        raise PlannerError(f"planner {source!r} names no function. Write it as FILE.py:FUNCTION.")
    members = vars(_load_module(Path(file), source))
    if name not in members:
        own = [key for key, value in members.items() if getattr(value, "__module__", None) == members["__name__"]]
        raise PlannerError(f"planner {source!r}: {file} has no function {name!r}. {suggestion(name, own)}")
    return members[name]


def _load_module(path: Path, source: str) -> ModuleType:
    """Run a user's file as a module, named by a digest of its text. `source` is what the user typed, for messages."""
    try:
        code = path.read_bytes()
    except OSError as error:
        raise PlannerError(f"planner {source!r}: cannot read {path} ({error.strerror}). Check the path.") from None
    path = path.resolve()
    module = ModuleType(f"wsnsim_plugin_{hashlib.sha256(code).hexdigest()[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # Last on the path, so that the file can import its neighbours and they cannot shadow a library.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        # Compiled afresh: cached bytecode misses an edit made within the same second.
        exec(compile(code, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise PlannerError(f"planner {source!r} does not load: it {describe_failure(error)}") from error
    return module
