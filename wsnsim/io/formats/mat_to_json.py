"""A script that turns a MAT-file on standard input into JSON. Its argument is the most cells that are allowed.

It runs in a process of its own, because SciPy's reader can crash the interpreter on a damaged file.
"""

import io
import json
import math
import sys
from typing import Any

import numpy as np
from scipy.io import loadmat, whosmat


def main() -> None:
    stream: Any = io.BytesIO(sys.stdin.buffer.read())
    limit = int(sys.argv[1])
    shapes = [shape for _, shape, _ in whosmat(stream)]
    cell_count = sum(math.prod(map(int, shape)) for shape in shapes)
    if cell_count > limit:
        sys.exit(f"it is past the limit of {limit:,} cells")
    contents = loadmat(stream, simplify_cells=True)
    # SciPy adds entries of its own, such as __header__.
    variables = {name: value for name, value in contents.items() if not name.startswith("__")}
    print(json.dumps(variables, default=_as_json))


def _as_json(value: object) -> object:
    if hasattr(value, "toarray"):  # A sparse matrix.
        value = value.toarray()
    return value.tolist() if isinstance(value, np.ndarray) else str(value)


if __name__ == "__main__":
    main()
