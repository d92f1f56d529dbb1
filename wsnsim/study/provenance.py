"""Which code made a result."""

import hashlib
import platform
import sys
import sysconfig
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

OWN_PACKAGES = ("wsnsim", "wsnsim_planners")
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


def versions() -> dict[str, str]:
    machine = {"python": platform.python_version(), "platform": f"{platform.system()} {platform.machine()}"}
    return {name: version(name) for name in _LIBRARIES} | machine


def digest_of(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()[:16]


def wsnsim_code() -> str:
    """The version, and a digest of the parts of wsnsim that decide a result."""
    return f"{version('wsnsim')}+{digest_of(file.read_bytes() for file in deciding_files())}"


def deciding_files() -> list[Path]:
    """The source whose change may change a run's record. Plots, pages and summaries are made anew each time."""
    root = Path(__file__).parents[1]
    return [file for place in DECIDING for file in python_files(root / place)]


def package_digest(module_name: str) -> str:
    """A digest of the source of the whole package that a loaded module belongs to."""
    top = sys.modules.get(module_name.partition(".")[0])
    places = getattr(top, "__path__", None) or [getattr(top, "__file__", None) or ""]
    return digest_of(file.read_bytes() for place in places if place for file in python_files(Path(place)))


def python_files(place: Path) -> list[Path]:
    return [place] if place.is_file() else sorted(place.rglob("*.py"))


def is_library(path: str) -> bool:
    """Whether a file or folder belongs to Python or to an installed package, as opposed to the user's own work."""
    place = Path(path)
    return bool({"site-packages", "dist-packages"} & set(place.parts)) or place.is_relative_to(
        sysconfig.get_path("stdlib")
    )
