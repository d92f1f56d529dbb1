"""The scenarios that ship with wsnsim."""

from importlib.resources import files
from pathlib import Path


def bundled_folder() -> Path:
    return Path(str(files("wsnsim_scenarios")))


def bundled_paths() -> dict[str, Path]:
    """Scenario files by name: the examples, then the benchmark instances from small to large."""
    folder = bundled_folder()
    examples = sorted(folder.glob("*.toml"))
    instances = sorted(folder.glob("paper/*.toml"), key=lambda path: (len(path.stem), path.stem))
    return {path.stem: path for path in examples + instances}


def description(path: Path) -> str:
    """The comment that opens a bundled scenario's file."""
    first_line = path.read_text(encoding="utf-8").partition("\n")[0]
    if first_line.startswith("#"):
        return first_line.removeprefix("# ")
    return "Benchmark instance by the paper's recipe."
