"""Finds and imports the neighbours of a plug-in file: the modules in its folder that it imports."""

import ast
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import invalidate_caches
from importlib.machinery import PathFinder
from importlib.util import cache_from_source
from pathlib import Path, PurePosixPath
from types import ModuleType

from wsnsim.study.provenance import WSNSIM_PACKAGES, is_library, python_files, top_package


def with_neighbours(file: Path) -> dict[str, bytes]:
    """Return the source of the file and of all that it imports from its folder, each by its path from that folder."""
    folder = file.parent
    sources: dict[str, bytes] = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        name = path.relative_to(folder).as_posix()
        if name in sources:
            continue
        with suppress(OSError, SyntaxError, ValueError):  # Loading the plug-in will say what is wrong.
            sources[name] = path.read_bytes()
            for module in _possible_neighbours(sources[name]):
                waiting += _files_of(module, folder)
    return dict(sorted(sources.items()))


@contextmanager
def importing_afresh(folder: Path, names: Iterable[str]) -> Iterator[None]:
    """Let these files of the folder be imported from their present source, and forget them afterwards.

    Otherwise one run would see another's module state, or another plug-in's module of the same name.
    """
    files = [name for name in names if name.endswith(".py")]
    modules = {PurePosixPath(name).parts[0].removesuffix(".py") for name in files}
    neighbours = {module for module in modules if _can_be_neighbour(module)}
    for name in files:
        with suppress(OSError):  # Cached bytecode misses an edit made within the same second.
            Path(cache_from_source(str(folder / name))).unlink()
    earlier_modules = _unload(neighbours)
    earlier_path = list(sys.path)
    other_entries = [entry for entry in sys.path if not is_library(entry)]
    sys.path[:] = [*_library_path(), str(folder), *other_entries]
    invalidate_caches()
    try:
        yield
    finally:
        _unload(neighbours)
        sys.modules.update(earlier_modules)
        sys.path[:] = earlier_path


def _unload(packages: set[str]) -> dict[str, ModuleType]:
    """Take these packages, with their sub-modules, out of `sys.modules`. Return what was taken."""
    names = [name for name in list(sys.modules) if top_package(name) in packages]
    return {name: sys.modules.pop(name) for name in names}


def _files_of(module: str, folder: Path) -> list[Path]:
    """List the files of a module in the folder, or else those of a package of that name."""
    return python_files(folder / f"{module}.py") or python_files(folder / module)


def _possible_neighbours(source: bytes) -> set[str]:
    """Return the top-level modules that the source imports anywhere, but for those that cannot be neighbours."""
    imported: set[str] = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            imported.update(top_package(alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and node.level == 0:  # Not a relative import.
            imported.add(top_package(node.module))
    return {module for module in imported if _can_be_neighbour(module)}


def _can_be_neighbour(module: str) -> bool:
    """Tell whether the name is free for a neighbour. Libraries come first on the path, so theirs are not."""
    if module in sys.stdlib_module_names or module in WSNSIM_PACKAGES or module == "__main__":
        return False
    return PathFinder.find_spec(module, _library_path()) is None


def _library_path() -> list[str]:
    """List the entries of `sys.path` that hold Python's own modules or installed packages."""
    return [entry for entry in sys.path if is_library(entry)]
