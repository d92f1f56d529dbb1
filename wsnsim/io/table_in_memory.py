"""A data frame or an array that stands in for a file."""

from typing import Any

import numpy as np


def is_table(value: object) -> bool:
    return isinstance(value, np.ndarray | list | tuple) or is_frame(value)


def is_frame(value: object) -> bool:
    """Whether the value is a data frame. It is known by its methods, since importing pandas is slow."""
    return hasattr(value, "itertuples") and hasattr(value, "columns")


class TableInMemory:
    """A table with two dimensions, given in the place of a file's name.

    Unlike the frame or array that it holds, it can be compared and tested for truth, as a name can.
    """

    def __init__(self, table: Any) -> None:
        cells = np.array(table, dtype=object) if isinstance(table, list | tuple) else table
        self.cells = cells.reshape(-1, 1) if cells.ndim == 1 else cells

    def __repr__(self) -> str:
        return f"<table of shape {self.cells.shape}>"
