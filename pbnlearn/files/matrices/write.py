"""Writing a transition matrix: as a table, as a list of transitions, or as a bare array."""

import io
from pathlib import Path

import numpy as np
from scipy import sparse

from ..._typing import ChainLike
from ...errors import InputError, collect_warnings, warn
from ...networks.labels import state_labels
from ...networks.matrices import checked_matrix
from ..atomic_write import Target, write_files
from ..tables.write import Rows, state_names, table_bytes
from .read import MAX_FULL_STATES


def write_matrix(P: ChainLike, path: Target, *, overwrite: bool = False) -> None:
    """Write a transition matrix to a file that :func:`read_matrix` reads back.

    A table's columns are headed "from ..." and its rows "to ...". More than 4,096 states are
    written as a list of transitions, which ``read_matrix(path, sparse=True)`` reads.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame, BooleanNetwork or PBN
        A column-stochastic matrix, or a network whose transition matrix is to be written. A data
        frame's rows are matched to its columns by label.
    path : str or path
        Where to write. The end of the name sets the format: ``.csv``, ``.tsv`` and ``.xlsx`` keep
        the labels, while ``.npy``, ``.npz`` and ``.mat`` hold only the numbers.
    overwrite : bool, default False
        Whether to replace a file that already exists.

    Raises
    ------
    InputError
        If ``P`` is not a transition matrix, if the file exists and ``overwrite`` is false, or if it
        cannot be written in that place or format.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> from pbnlearn import write_matrix
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "P.csv")
    ...     write_matrix([[0.9, 0.5], [0.1, 0.5]], path)
    ...     print(path.read_text(), end="")
    ,from 0,from 1
    to 0,0.9,0.5
    to 1,0.1,0.5
    """
    path = Path(path).expanduser()
    with collect_warnings():
        matrix, labels, _ = checked_matrix(P, "It was written as it is.")
        if (suffix := path.suffix.lower()) in (".npy", ".npz", ".mat"):
            data = _array_bytes(matrix, labels, suffix)
        else:
            to_rows = _square_rows if len(labels) <= MAX_FULL_STATES else _edge_list_rows
            rows = to_rows(matrix, state_names(labels))
            data = table_bytes(rows, path, ".csv, .tsv, .xlsx, .npy, .npz or .mat")
        write_files({path: data}, overwrite)


def _square_rows(matrix: sparse.csc_array, names: list[str]) -> Rows:
    """Yield the rows of the full table. A zero is written as 0, which is shorter than 0.0."""
    yield ["", *(f"from {name}" for name in names)]
    for name, line in zip(names, matrix.toarray(), strict=True):
        yield [f"to {name}", *(value or 0 for value in line.tolist())]


def _edge_list_rows(matrix: sparse.csc_array, names: list[str]) -> Rows:
    """Yield a header, and then a row for each nonzero entry."""
    yield "from", "to", "probability"
    entries = matrix.tocoo()
    for j, i, value in zip(entries.col, entries.row, entries.data, strict=True):
        yield f"from {names[j]}", f"to {names[i]}", float(value)


def _array_bytes(matrix: sparse.csc_array, labels: tuple[str, ...], suffix: str) -> bytes:
    """Return the contents of a ``.npy``, ``.npz`` or ``.mat`` file. The last two call it P."""
    from scipy.io import savemat  # it is slow to load, and few runs need it

    if len(labels) > MAX_FULL_STATES:
        raise InputError(
            f"A {suffix} file is limited to {MAX_FULL_STATES:,} states, and this matrix has "
            f"{len(labels):,}. End the name with .csv, for a list of transitions."
        )
    if labels != state_labels(len(labels)):
        warn(f"A {suffix} file does not hold the states' names. Use .csv or .xlsx to keep them.")
    out = io.BytesIO()
    if suffix == ".npy":
        np.save(out, matrix.toarray())
    elif suffix == ".npz":
        np.savez_compressed(out, P=matrix.toarray())
    else:
        savemat(out, {"P": matrix.toarray()})
    return out.getvalue()
