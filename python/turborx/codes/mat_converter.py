"""A script: writes a MATLAB file's matrix, and any Z, to standard output as an .npz file."""

import math
import sys
from io import BytesIO
from typing import Any

import numpy as np
from scipy import io


def arrays_in(path: str, max_bytes: int) -> dict[str, Any]:
    variables = {name: (shape, kind) for name, shape, kind in io.whosmat(path, appendmat=False)}
    names = [name for name in variables if name.lower() == "h"] or [
        name
        for name, (shape, kind) in variables.items()
        if len(shape) == 2 and math.prod(shape) > 1 and kind not in ("char", "cell", "struct")
    ]
    if len(names) != 1:
        sys.exit(f"it must hold one matrix, or one named H; it has {', '.join(names) or 'none'}")
    shape, kind = variables[names[0]]
    # A logical matrix may be sparse or not, and only loading it tells.
    width = {"sparse": 0, "logical": 0, "double": 8}.get(kind, 4)
    if max(shape) > max_bytes >> 10 or width * math.prod(shape) > max_bytes:
        sys.exit(f"a matrix of shape {shape} is outside the limits")
    scalars = [name for name in variables if name.lower() == "z" and variables[name][0] == (1, 1)]
    loaded = io.loadmat(path, appendmat=False, variable_names=names + scalars)
    matrix, arrays = loaded[names[0]], {name.lower(): loaded[name] for name in scalars}
    if isinstance(matrix, np.ndarray):
        return arrays | {"h": matrix}
    parts = ("data", "indices", "indptr") if matrix.format == "csc" else ("data", "row", "col")
    return arrays | {name: getattr(matrix, name) for name in (*parts, "format", "shape")}


def main() -> None:
    try:
        archive = BytesIO()
        np.savez(archive, **arrays_in(sys.argv[1], int(sys.argv[2])))
    except Exception as error:  # scipy raises many kinds for a damaged file.
        sys.exit(f"the file is damaged ({error})")
    sys.stdout.buffer.write(archive.getbuffer())


if __name__ == "__main__":
    main()
