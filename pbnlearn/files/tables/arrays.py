"""Loading the array files of NumPy and MATLAB. An array's size is checked before it is loaded."""

import io
import math
import struct
import subprocess
import sys
import zipfile
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from scipy import sparse

from ...errors import InputError
from .sheet import MAX_TABLE_CELLS
from .source import choose_part

# A program that converts one variable of a .mat file to .npy. See read_mat for why it runs apart.
_LOAD_MAT_SCRIPT = """
import io, sys, numpy, scipy.io
def load(data, name):
    P = scipy.io.loadmat(io.BytesIO(data), variable_names=[name])[name]
    if hasattr(P, "tocsc"):
        P.tocsc().check_format(full_check=True)
        P = P.toarray()
    numpy.save(out := io.BytesIO(), P, allow_pickle=False)
    return out.getbuffer()
if __name__ == "__main__":
    sys.stdout.buffer.write(load(sys.stdin.buffer.read(), sys.argv[1]))
"""


def _check_shape(shape: Sequence[int]) -> None:
    if math.prod(shape) > MAX_TABLE_CELLS:
        raise InputError(
            f"The array has shape {tuple(shape)}, and the limit is {MAX_TABLE_CELLS:,} numbers. "
            "Save a large matrix as a list, with the columns from, to and probability."
        )


def read_npy(file: IO[bytes]) -> np.ndarray:
    """Return the array of real numbers in a ``.npy`` file."""
    npy = np.lib.format
    is_version_1 = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_version_1 else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    _check_shape(shape)
    if dtype.kind not in "biuf":
        raise InputError(
            f"The array holds {dtype} values, not real numbers, and objects are never unpickled. "
            "Save P.astype(float) instead."
        )
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def read_npz(data: bytes, names: list[str], name: str | None) -> np.ndarray:
    """Return one of the arrays in a ``.npz`` file, or the SciPy sparse matrix in it, made dense."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if not {"format", "shape", "data"} <= set(names):
        return read_npy(archive.open(choose_part(name, names, names, "array") + ".npy"))
    _check_shape(read_npy(archive.open("shape.npy")).tolist())
    matrix = sparse.load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix.toarray()


def is_mat(data: bytes) -> bool:
    """Whether this is a MATLAB file.

    Version 5 has a signature at byte 124. Version 4 has none, but starts with five small integers,
    in either byte order.
    """
    for order, codes in [("<", range(53)), (">", range(1000, 1053))]:
        code, rows, columns, imaginary, length = struct.unpack(order + "5I", data[:20].ljust(20))
        if code in codes and imaginary < 2 and 0 < length < 256 and max(rows, columns) < 2**31:
            return True
    return data[124:128] in (b"\0\1IM", b"\1\0MI")


def read_mat(data: bytes, name: str | None, is_square: bool) -> np.ndarray:
    """Return the MATLAB variable that is named, or else the only one of a suitable shape."""
    from scipy.io import whosmat  # it is slow to load, and few runs need it

    found = {key: (shape, kind) for key, shape, kind in whosmat(io.BytesIO(data))}
    numeric = ("double", "single", "int", "uint", "logical", "sparse")
    shapes = {key: shape for key, (shape, kind) in found.items() if kind.startswith(numeric)}
    tables = [key for key in shapes if min(shapes[key]) > 1]
    square = [key for key in tables if is_square and len(set(shapes[key])) == 1]
    name = choose_part(name, list(found), square or tables, "variable")
    shape, kind = found[name]
    if name not in shapes:
        raise InputError(f"The variable {name} is a {kind}. Save a plain numeric matrix.")
    _check_shape(shape)
    if sys.platform == "emscripten":  # a browser cannot start a process, so we must take the risk
        namespace: dict[str, Any] = {"__name__": "loading"}
        exec(_LOAD_MAT_SCRIPT, namespace)
        return read_npy(io.BytesIO(namespace["load"](data, name)))
    # SciPy's reader can crash Python on a damaged file, and a notebook's work would go with it.
    command = [sys.executable, "-P", "-c", _LOAD_MAT_SCRIPT, name]
    child = subprocess.run(command, input=data, capture_output=True)
    if child.returncode:
        raise ValueError(f"the variable {name} is damaged")
    return read_npy(io.BytesIO(child.stdout))
