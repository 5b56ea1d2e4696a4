"""Readers of .npy, .npz and .mat files. Each checks an array's size before it loads it."""

from __future__ import annotations

import math
import subprocess
import sys
import zipfile
from io import BytesIO
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy  # It loads its sparse module, which is slow to import, at first use.
from numpy.typing import NDArray

from turborx.codes.quasi_cyclic import check_size

MAX_ARRAY_BYTES = 1 << 30
_MAX_ARRAYS = 1000
_MARKS = (b"\x93NUMPY", b"PK\x03\x04", b"MATLAB ", b"\x89HDF")


def holds_arrays(start: bytes) -> bool:
    return start.startswith(_MARKS)


def read_arrays(path: Path) -> tuple[Any, int | None]:
    """The file's matrix, dense or sparse, and its variable Z if it has one."""
    with path.open("rb") as file:
        start = file.read(16)
        file.seek(0)
        if start.startswith((b"MATLAB 7.3", b"\x89HDF")):
            raise ValueError("HDF5 files are not read; in MATLAB or Octave, save it with -v7")
        if start.startswith(b"\x93"):
            arrays = {"h": _guarded(_array, file, path.stat().st_size)}
        else:
            arrays = _guarded(_archive, _mat_as_npz(path) if start.startswith(b"M") else file)
    z = arrays.get("z")
    if z is not None and (z.size != 1 or z.dtype.kind not in "iuf" or not 1 <= z.item() < 2**31):
        raise ValueError("Z must be one positive number")
    if z is not None and z.item() % 1:
        raise ValueError("Z must be a whole number")
    matrix = _guarded(_sparse, arrays) if arrays.keys() >= {"format", "shape"} else _dense(arrays)
    return matrix, None if z is None else int(z.item())


def _guarded(read: Any, *arguments: Any) -> Any:
    try:
        return read(*arguments)
    except (ValueError, MemoryError):
        raise
    except Exception as error:  # numpy and zipfile raise many kinds for a damaged file.
        raise ValueError(f"the file is damaged ({error})") from None


def _array(file: IO[bytes], size: int) -> NDArray[Any]:
    version = np.lib.format.read_magic(file)
    read = np.lib.format.read_array_header_1_0
    shape, _, dtype = (read if version == (1, 0) else np.lib.format.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise ValueError("it holds Python objects; save a sparse matrix with scipy.sparse.save_npz")
    if math.prod(shape) * dtype.itemsize > min(size, MAX_ARRAY_BYTES):
        raise ValueError(f"an array of shape {shape} is more than the file holds, or over 1 GiB")
    file.seek(0)
    return np.asarray(np.lib.format.read_array(file))


def _archive(file: IO[bytes]) -> dict[str, NDArray[Any]]:
    arrays = {}
    with zipfile.ZipFile(file) as archive:
        entries = [entry for entry in archive.infolist() if entry.filename.endswith(".npy")]
        if len(entries) > _MAX_ARRAYS or sum(e.file_size for e in entries) > MAX_ARRAY_BYTES:
            raise ValueError(f"it holds more than {_MAX_ARRAYS} arrays, or more than 1 GiB")
        for entry in entries:
            with archive.open(entry) as member:
                arrays[entry.filename[:-4].lower()] = _array(member, entry.file_size)
    return arrays


def _mat_as_npz(path: Path) -> IO[bytes]:
    """scipy's reader can crash on a damaged file, so it runs in a process of its own."""
    script = Path(__file__).with_name("mat_converter.py")
    command = [sys.executable, "-P", str(script), str(path), str(MAX_ARRAY_BYTES)]
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip().splitlines()
        raise ValueError(complaint[-1] if complaint else "the file is damaged")
    return BytesIO(done.stdout)


def _dense(arrays: dict[str, NDArray[Any]]) -> NDArray[Any]:
    names = [name for name, array in arrays.items() if array.ndim == 2 and array.size > 1]
    if "h" not in arrays and len(names) != 1:
        found = ", ".join(names[:10]) or "none"
        raise ValueError(f"it must hold one matrix, or one named H; it has {found}")
    return arrays["h" if "h" in arrays else names[0]]


def _sparse(arrays: dict[str, NDArray[Any]]) -> scipy.sparse.coo_array:
    """As scipy.sparse.save_npz writes it. scipy trusts the indices unless it is told to check."""
    kind = arrays["format"].astype(str).item()
    rows, columns = map(int, arrays["shape"])
    check_size(columns, rows)
    if kind == "coo":
        places = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
        return scipy.sparse.coo_array(
            (arrays["data"], (places[0], places[1])), shape=(rows, columns)
        )
    if kind not in ("csr", "csc"):
        raise ValueError(f"save the matrix as csr, csc or coo, not {kind}")
    lengths: NDArray[Any] = np.diff(arrays["indptr"].astype(np.int64))
    if (lengths < 0).any() or lengths.sum() != arrays["indices"].size:
        raise ValueError("its indptr does not match its indices")
    outer, inner = np.repeat(np.arange(lengths.size), lengths), arrays["indices"]
    pair = (outer, inner) if kind == "csr" else (inner, outer)
    return scipy.sparse.coo_array((arrays["data"], pair), shape=(rows, columns))
