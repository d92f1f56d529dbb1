"""A planner packed to travel: to a worker that shares no disk with us, or into the study's folder."""

import logging
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from wsnsim.errors import PlannerError
from wsnsim.planning.plugins.fingerprint import fingerprint
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.plugins.registry import PlannerSource, resolve
from wsnsim.study.packing.neighbours import importing_afresh, with_neighbours
from wsnsim.study.packing.origin import PlannerOrigin
from wsnsim.study.packing.pickling import pickle_with_digest
from wsnsim.study.packing.unpickling import unpickle
from wsnsim.study.provenance import digest_of, home_module, package_digest

PlannerLike = str | Callable[..., object]
PICKLE_FILE = "function.pickle"


@dataclass(frozen=True)
class PackedPlanner:
    """A planner's origin, with the files that it takes to load the planner elsewhere."""

    source: PlannerOrigin
    files: Mapping[str, bytes] = field(default_factory=dict)
    """A plug-in file and its neighbours, or a function's pickle. An installed planner needs none."""
    home: Path | None = None
    """The folder of a plug-in file."""

    @contextmanager
    def opened(self, *, as_installed: bool = False) -> Iterator[Plugin]:
        """Load the planner. Unless it is an installed one, it has no state left from an earlier run.

        An installed planner that has changed since it was packed is refused. With `as_installed`, it gets a warning.
        """
        reference = self.source.reference
        if self.source.kind == "callable":
            yield resolve(self._unpickled())
        elif self.source.kind == "installed":
            yield self._installed(may_differ=as_installed)
        else:
            with self._on_disk() as folder, importing_afresh(folder, self.files):
                loaded = resolve(str(folder / reference))
                yield Plugin(reference, loaded.function)  # Its name must not depend on the folder.

    def _installed(self, *, may_differ: bool) -> Plugin:
        plugin = resolve(self.source.reference)
        if _package_digest(plugin) == self.source.digest:
            return plugin
        if not may_differ:
            raise PlannerError(
                f"the planner {plugin.name!r} that is installed here is not the one that the study began with. "
                "Install the same version everywhere."
            )
        logging.getLogger("wsnsim").warning(
            "The planner %r has changed since this run was made, so the run may now differ.", plugin.name
        )
        return plugin

    def _unpickled(self) -> Callable[..., object]:
        try:
            function: Callable[..., object] = unpickle(self.files[PICKLE_FILE])
        except Exception as error:
            raise PlannerError(
                f"the function {self.source.reference!r} cannot be loaded here ({type(error).__name__}: {error}). "
                "It needs the version of Python, and the libraries, that the study was made with."
            ) from error
        return function

    @contextmanager
    def _on_disk(self) -> Iterator[Path]:
        """Yield a folder that holds the files. That is the plug-in's own if possible, as it may read data there."""
        if self.home is not None and self._is_unchanged_in(self.home):
            yield self.home
            return
        with tempfile.TemporaryDirectory() as folder:
            for name, content in self.files.items():
                path = Path(folder, name)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            yield Path(folder)

    def _is_unchanged_in(self, folder: Path) -> bool:
        try:
            return all((folder / name).read_bytes() == content for name, content in self.files.items())
        except OSError:
            return False


def pack(planner: PlannerSource) -> tuple[Plugin, PackedPlanner]:
    """Load a callable, an installed name or FILE.py:FUNCTION. Return the plug-in, and its packed form."""
    if not isinstance(planner, str):
        return _pack_callable(planner)
    if ":" in planner:
        return _pack_file(planner)
    return _pack_installed(planner)


def _pack_installed(name: str) -> tuple[Plugin, PackedPlanner]:
    plugin = resolve(name)
    origin = PlannerOrigin(kind="installed", reference=name, digest=_package_digest(plugin))
    return plugin, PackedPlanner(origin)


def _pack_file(file_and_function: str) -> tuple[Plugin, PackedPlanner]:
    path, _, function_name = file_and_function.rpartition(":")
    file = Path(path).resolve()
    files = with_neighbours(file)
    with importing_afresh(file.parent, files):
        plugin = resolve(file_and_function)
        texts = [_package_digest(plugin), fingerprint(plugin.function), *files.keys()]
    encoded = [text.encode() for text in texts]
    digest = digest_of([*encoded, *files.values()])
    origin = PlannerOrigin(kind="file", reference=f"{file.name}:{function_name}", digest=digest)
    return plugin, PackedPlanner(origin, files, home=file.parent)


def _pack_callable(function: Callable[..., object] | Plugin) -> tuple[Plugin, PackedPlanner]:
    plugin = resolve(function)
    try:
        content, digest = pickle_with_digest(plugin.function)
    except Exception as error:
        raise PlannerError(
            f"{plugin.kind} {plugin.name!r} cannot be sent to a worker process ({error}). Let it use no open file, "
            "lock or connection from outside itself, or give it as FILE.py:FUNCTION."
        ) from error
    origin = PlannerOrigin(kind="callable", reference=plugin.name, digest=digest)
    return plugin, PackedPlanner(origin, {PICKLE_FILE: content})


def _package_digest(plugin: Plugin) -> str:
    """Return a digest of the package that defines the plug-in. It is of files alone, so all processes agree on it."""
    return package_digest(home_module(plugin.function))
