"""Pickles a function together with the user's own code that it reaches, and takes a digest of that code."""

import dis
import functools
import io
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from operator import attrgetter
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from wsnsim.planning.plugins.fingerprint import fingerprint
from wsnsim.study.packing.neighbours import with_neighbours
from wsnsim.study.provenance import digest_of, home_module, is_library, is_wsnsim_module, package_digest, top_package

_global_generator_of = attrgetter("random.__self__")
"""Takes the module `random` or `numpy.random`, and returns the generator behind its functions."""


def pickle_with_digest(function: Callable[..., object]) -> tuple[bytes, str]:
    """Return the function's pickle, and a digest of the code and values that it uses.

    The digest is not that of the pickle, which holds cell names and ids that differ from session to session.
    """
    with _users_modules_by_value(), suppress(Exception):
        return _pickle(function)
    # A module may hold what cannot be pickled. The modules then go by name, which works on this machine.
    return _pickle(function)


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    """Make cloudpickle copy the code of the user's modules, which a worker may be unable to import."""
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = []
    for name, module in list(sys.modules.items()):
        # `sys.modules` may also list a module under a second name.
        if _is_users_module(name) and name not in registered and getattr(module, "__name__", None) == name:
            modules.append(module)
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _pickle(function: Callable[..., object]) -> tuple[bytes, str]:
    buffer = io.BytesIO()
    pickler = _NotingPickler(buffer)
    pickler.dump(function)
    home = home_module(function)
    function_note = fingerprint(function)
    package_note = package_digest(home) if _is_installed(home) else ""
    notes = [function_note, package_note, *sorted(pickler.notes)]
    digest = digest_of(note.encode(errors="backslashreplace") for note in notes)
    return buffer.getvalue(), digest


class _NotingPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A pickler that also takes notes on all that the function's result may depend on."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.notes: set[str] = set()

    def reducer_override(self, value: object) -> Any:
        """Say how to pickle a value. This is called for each one that is not of a basic type, such as int or list."""
        for module in (random, np.random):
            if value is _global_generator_of(module):
                # The worker uses its own, because a copy would not follow the run's seed.
                return _global_generator_of, (module,)
        if isinstance(value, functools._lru_cache_wrapper) and not _is_installed(value.__module__):  # noqa: SLF001
            # It would go by name, which a worker cannot look up in a notebook.
            return _cached, (value.__wrapped__, dict(value.cache_parameters()))
        self.notes |= _notes_on(value)
        return super().reducer_override(value)


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    """Give the function a new cache. Stored studies call this by its name, which must stay."""
    return functools.lru_cache(**parameters)(function)


def _notes_on(value: object) -> set[str]:
    """Return texts that change when the value does, if it is a generator, an array, or code that can be edited."""
    if isinstance(value, random.Random):
        return {fingerprint(value.getstate())}
    if isinstance(value, np.random.BitGenerator):
        return {fingerprint(value.state)}
    if isinstance(value, np.ndarray):
        return {fingerprint(value)}
    if isinstance(value, ModuleType) and _is_users_module(value.__name__):
        return {name + fingerprint(member) for name, member in vars(value).items() if not name.startswith("__")}
    if isinstance(value, FunctionType):
        return _notes_on_function(value)
    return set()


def _notes_on_function(function: FunctionType) -> set[str]:
    module = function.__module__ or ""
    if module.startswith("wsnsim_planners"):
        return {package_digest(module)}
    if _is_installed(module):
        return set()
    return {fingerprint(function), *_digests_of_inner_imports(function.__code__)}


def _digests_of_inner_imports(code: CodeType) -> Iterator[str]:
    """Yield a digest for each of the user's modules that the code imports when called. No pickle holds those."""
    for instruction in dis.get_instructions(code):
        if instruction.opname != "IMPORT_NAME":
            continue
        module = top_package(instruction.argval)
        if _is_installed(module):
            continue
        with suppress(ImportError, ValueError):
            spec = find_spec(module)
            if spec and spec.has_location and spec.origin and not is_library(spec.origin):
                sources = with_neighbours(Path(spec.origin))
                yield digest_of(sources.values())


def _is_installed(module: str) -> bool:
    """Tell whether a module is part of wsnsim, or a loaded module of Python or of a library."""
    if module == "__main__":  # Its file may be a launcher's, while its functions are the user's.
        return False
    return is_wsnsim_module(module) or is_library(_file_of(module))


def _is_users_module(module: str) -> bool:
    """Tell whether a module was imported from a Python file of the user's."""
    return module != "__main__" and _file_of(module).endswith(".py") and not _is_installed(module)


def _file_of(module: str) -> str:
    """Return the file of a loaded module, or an empty text if there is none."""
    # To ask a lazy module for an attribute might load it, so look in its dictionary.
    attributes = getattr(sys.modules.get(module), "__dict__", {})
    file = attributes.get("__file__")
    return file if isinstance(file, str) else ""
