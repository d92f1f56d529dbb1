"""Tells which code made a result: the versions of the libraries, and digests of source files."""

import hashlib
import platform
import sys
import sysconfig
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path

WSNSIM_PACKAGES = ("wsnsim", "wsnsim_planners")
_LIBRARIES = ("wsnsim", "numpy", "scipy", "numba", "highspy", "simpy")
DECIDING = (
    # Whole packages, so that a module that is added or moved within them cannot be missed.
    "model",
    "io",
    "planning",
    "simulation",
    "running",
    "report/outcome.py",  # Whether a run is confirmed.
    # From a job's options to its record.
    "study/execution/job.py",
    "study/design/conditions.py",
    "study/store/record.py",
    "study/execution/workers.py",  # The hash seed and the number of threads that a run has.
)
"""The source whose change may change a run's record. Plots, pages and summaries are made anew each time."""


def versions() -> dict[str, str]:
    """Return the versions of the libraries and of Python, and the kind of machine."""
    libraries = {name: version(name) for name in _LIBRARIES}
    machine = {"python": platform.python_version(), "platform": f"{platform.system()} {platform.machine()}"}
    return libraries | machine


def wsnsim_code() -> str:
    """Return wsnsim's version, followed by a digest of the source that decides a run's record."""
    digest = digest_of(file.read_bytes() for file in deciding_files())
    return f"{version('wsnsim')}+{digest}"


def deciding_files() -> list[Path]:
    """List the files that `DECIDING` names."""
    root = Path(__file__).parents[1]
    return [file for place in DECIDING for file in python_files(root / place)]


def package_digest(module_name: str) -> str:
    """Return a digest of the source of the whole package that a loaded module belongs to."""
    package = sys.modules.get(top_package(module_name))
    places = getattr(package, "__path__", None)
    if not places:  # It is a single module, which need not have a file.
        places = [getattr(package, "__file__", None)]
    files = []
    for place in places:
        if place:
            files += python_files(Path(place))
    return digest_of(file.read_bytes() for file in files)


def digest_of(parts: Iterable[bytes]) -> str:
    """Return 16 hex digits that change with any part. Each part is hashed alone first, so where it ends counts too."""
    hashes = b"".join(hashlib.sha256(part).digest() for part in parts)
    return hashlib.sha256(hashes).hexdigest()[:16]


def python_files(place: Path) -> list[Path]:
    """List the file itself, or all Python files under a folder. The list is empty if there is no such place."""
    if place.is_file():
        return [place]
    return sorted(place.rglob("*.py"))


def home_module(function: Callable[..., object]) -> str:
    """Return the name of the module that defines a function, or the function inside a partial. It may be empty."""
    inner = getattr(function, "func", function)
    return getattr(inner, "__module__", None) or ""


def top_package(module_name: str) -> str:
    """Return the first part of a dotted name: `numpy` for `numpy.random`."""
    return module_name.partition(".")[0]


def is_wsnsim_module(module_name: str) -> bool:
    """Tell whether a module belongs to wsnsim or to its built-in planners."""
    return top_package(module_name) in WSNSIM_PACKAGES


def is_library(path: str) -> bool:
    """Tell whether a file or folder belongs to Python or to an installed package, and so is not the user's own work."""
    place = Path(path)
    if "site-packages" in place.parts or "dist-packages" in place.parts:
        return True
    return place.is_relative_to(sysconfig.get_path("stdlib"))
