"""Compiles kernels with Numba, into a cache that cannot go stale."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import types

Function = TypeVar("Function", bound=Callable[..., Any])
INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
"""With NUMBA_DISABLE_JIT=1, kernels run as plain Python, for debugging."""


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls. It lets go of the GIL, and is cached with all that it calls."""
    compiled = _compile(function, nogil=True)
    if not INTERPRETED:
        _enable_caching(compiled)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a kernel for other kernels to call.

    Calling it from Python crashes. The wrapper for that is left out, because it is slow to compile.
    """
    return cast(Function, _compile(function, no_cpython_wrapper=True))


def inline(function: Function) -> Function:
    """Compile a kernel so short that passing it the search state would cost more than its work."""
    return cast(Function, _compile(function, no_cpython_wrapper=True, forceinline=True))


def view(function: Function) -> Function:
    """Compile a kernel that returns a slice. Without reference counts, Numba must paste its code into the caller."""
    return cast(Function, _compile(function, inline="always"))


def _compile(function: Callable[..., Any], **options: object) -> Any:
    if INTERPRETED:
        return function
    # Kernels allocate nothing, so they can do without reference counts, which are slow on a tuple of arrays.
    compiled: Any = numba.njit(_nrt=False, no_cfunc_wrapper=True, error_model="numpy", **options)(function)  # type: ignore[call-overload]
    # Numba would compile a callee again for each width of integer and each constant that it is passed.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: template(tuple(map(_widened, args)), keywords)
    return compiled


def _widened(argument: Any) -> Any:
    """Return the type of an argument with each integer made 64 bits wide, and each constant made a variable."""
    if isinstance(argument, types.BaseAnonymousTuple):
        return types.Tuple([_widened(item) for item in cast(Any, argument)])
    if isinstance(argument, types.Integer):
        return types.int64
    return types.unliteral(argument)


def _enable_caching(compiled: Any) -> None:
    folder = _cache_folder()
    if folder is None:
        return
    # Numba reads this setting only while caching is enabled. It is put back for the user's own kernels.
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = folder
    try:
        compiled.enable_caching()
    finally:
        config.CACHE_DIR = previous


@functools.cache
def _cache_folder() -> str | None:
    """Return the folder for compiled kernels, or None if it cannot be written.

    It is named after the source of all kernels, because Numba misses a change to a callee in another file.
    """
    caches = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("wsnsim")
    folder = Path(caches, _digest_of_kernels())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


def _digest_of_kernels() -> str:
    digest = hashlib.sha256()
    for file in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = file.read_bytes()
        defines_kernels = b"search.compiler import" in source
        # Kernels also have the constants and record types of these packages compiled into them.
        is_shared = file.parent.name in ("search", "annealing")
        if defines_kernels or is_shared:
            digest.update(source)
    return digest.hexdigest()[:16]
