"""Loads a pickle that another release of wsnsim made.

A pickle names each class and function by its module. Where that has moved, the name alone is looked up in the public
API and then in today's source, so that a move needs no table. A class or function that a user's code can
hold must therefore keep its name.
"""

import io
import pickle
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from difflib import SequenceMatcher
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from wsnsim.study.provenance import WSNSIM_PACKAGES, is_wsnsim_module, python_files, top_package


def unpickle(content: bytes) -> Any:
    return _Unpickler(io.BytesIO(content)).load()


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        """Return the class or function that the pickle names, wherever it is today."""
        if module.startswith("cloudpickle") and name == "subimport":  # How a module itself is pickled.
            return _find_module
        if not is_wsnsim_module(module):
            return super().find_class(module, name)
        with suppress(ImportError, AttributeError):
            found = super().find_class(module, name)
            # A module that became a package may have a sub-module of the name.
            if not isinstance(found, ModuleType):
                return found
        return super().find_class(_new_home(module, name), name)


def _new_home(old_module: str, name: str) -> str:
    """Return the module that now has a class or function which has left its old one."""
    outer_name = name.partition(".")[0]  # A method is named with its class, as in Plan.from_routes.
    public_names = import_module("wsnsim").__all__
    if outer_name in public_names and old_module.startswith("wsnsim."):
        return "wsnsim"  # The public one, though a command may have the same name.
    definition = re.compile(rf"^(class|def) {re.escape(outer_name)}\b", re.MULTILINE)
    homes = [module for module, file in _wsnsim_modules() if definition.search(file.read_text(encoding="utf-8"))]
    if not homes:
        raise pickle.UnpicklingError(f"this version of wsnsim has no {old_module}.{name}")
    return _most_like(old_module, homes)


def _find_module(name: str) -> ModuleType:
    """Import a module. If it is one of wsnsim's that has moved, import today's module of the same last name."""
    try:
        return import_module(name)
    except ImportError:
        if not is_wsnsim_module(name):
            raise
    last_name = name.rpartition(".")[2]
    namesakes = [module for module, _ in _wsnsim_modules() if module.rpartition(".")[2] == last_name]
    if namesakes:
        return import_module(_most_like(name, namesakes))
    # cloudpickle also lists modules that a function may never use, so one that is gone must not stop the loading.
    return import_module(top_package(name))


def _wsnsim_modules() -> Iterator[tuple[str, Path]]:
    """Yield the name and file of each of wsnsim's modules. They are not imported, which would be slow."""
    for package in WSNSIM_PACKAGES:
        root = Path(import_module(package).__path__[0])
        for file in python_files(root):
            parts = file.relative_to(root).with_suffix("").parts
            module = ".".join([package, *parts]).removesuffix(".__init__")
            yield module, file


def _most_like(old_module: str, modules: Iterable[str]) -> str:
    """Return the module whose dotted name, compared part by part, is most like the old one."""

    def likeness(module: str) -> float:
        return SequenceMatcher(None, old_module.split("."), module.split(".")).ratio()

    return max(modules, key=likeness)
