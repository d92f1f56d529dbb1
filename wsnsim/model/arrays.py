"""Array types and the tolerance that all of the model shares."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.signedinteger[Any]]
BoolArray = NDArray[np.bool_]

EPS = 1e-9
"""What every comparison of a distance (m) or a charge (mAh) allows."""

Scalar = TypeVar("Scalar", bound=np.generic)


def read_only(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """Return a view that cannot be written to, so that a plug-in cannot change what the simulator reads."""
    view = array.view()
    view.flags.writeable = False
    return view


def freeze_arrays(instance: object) -> None:
    """Make the arrays of a frozen dataclass read-only."""
    for name, value in vars(instance).items():
        if isinstance(value, np.ndarray):
            object.__setattr__(instance, name, read_only(value))


def are_indices(values: IntArray, count: int) -> bool:
    """Tell whether the array is a flat list of integers from 0 to `count` - 1."""
    if values.ndim != 1 or values.dtype.kind != "i":
        return False
    return bool(((values >= 0) & (values < count)).all())


def is_mask(values: NDArray[Any]) -> bool:
    """Tell whether the array holds only booleans, or zeros and ones."""
    return values.dtype == bool or bool(((values == 0) | (values == 1)).all())


def starts_of_kept(start: IntArray, kept: BoolArray) -> IntArray:
    """Return where each sparse row starts once only the marked entries are left.

    Sparse rows lie one after another in a flat array: row i has the entries from `start[i]` up to `start[i + 1]`.
    """
    kept_before = np.concatenate([[0], np.cumsum(kept)])
    return kept_before[start]


def row_of_each(start: IntArray) -> IntArray:
    """Return the sparse row that each entry is in."""
    rows = np.arange(len(start) - 1, dtype=np.int32)
    return np.repeat(rows, np.diff(start))
