"""The checks that every transition matrix passes on its way into the package.

Matrices are column-stochastic: ``P[i, j]`` is the probability of going from state ``j`` to
state ``i``, so each column sums to 1. Rows and columns are counted from 0, as Python counts them.

:func:`checked_matrix` returns a matrix in SciPy's compressed sparse column (CSC) form. Its ``data``
lists the nonzero entries column by column, ``indices`` has the row of each, and column ``j`` is
the stretch of those lists from ``indptr[j]`` to ``indptr[j + 1]``.
"""

from typing import Any, Self

import numpy as np
from scipy import sparse

from .._formatting import join_words
from .._typing import ChainLike
from .._validation import as_real_array, check_memory
from ..errors import InputError, warn
from .labels import Labels, frame_by_label, labels_of, state_labels

SUM_TOL = 1e-6  # a column sum this near to 1 is put down to rounding, and gives no warning
MAX_SUM_ERROR = 0.1 + SUM_TOL  # a column sum further than this from 1 is refused
# A dense matrix stores every entry, as an ndarray does. A sparse one stores only the nonzero ones.
MAX_DENSE_STATES = 8192  # for a dense matrix that is built with working copies (512 MB each)
MAX_ALLOCATED_STATES = 16_384  # for a dense matrix that is only allocated and filled in (2 GiB)


class LabelledMatrix(np.ndarray):
    """An ndarray that also has ``labels``, the names of its states.

    A copy, a transpose or a pickle keeps the labels. A slice or the result of a calculation does
    not, because they might no longer describe its rows and columns.
    """

    labels: tuple[str, ...] | None = None

    @classmethod
    def of(cls, values: np.ndarray, labels: tuple[str, ...] | None) -> Self:
        """Return ``values`` with these labels attached."""
        matrix = np.ascontiguousarray(values).view(cls)
        matrix.labels = labels
        return matrix

    @property
    def T(self) -> Self:
        """The transpose, with the same labels."""
        matrix = super().T
        matrix.labels = self.labels
        return matrix

    def copy(self, order: Any = "C") -> Self:
        """Return a copy, with the same labels."""
        matrix = super().copy(order)
        matrix.labels = self.labels
        return matrix

    def __deepcopy__(self, memo: object = None) -> Self:
        return self.copy("K")

    __copy__ = __deepcopy__  # the entries are numbers, so the two kinds of copy are the same

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        """Make the result of a calculation a plain array or number."""
        return array[()] if return_scalar else array

    def __reduce__(self) -> Any:
        return type(self).of, (np.asarray(self), self.labels)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def check_dense(
    size: int, remedy: str = "Use a sparse one: pass sparse=True.", most: int = MAX_ALLOCATED_STATES
) -> None:
    """Raise InputError if a dense matrix would have more than ``most`` states, and so not fit."""
    if size > most:
        raise InputError(
            f"A full matrix can have at most {most:,} states, and this one has {size:,}. {remedy}"
        )


def checked_matrix(given: ChainLike, remedy: str) -> tuple[sparse.csc_array, Labels, float]:
    """Check a transition matrix, and return a sparse copy, its states' names and its precision.

    The caller may change the copy. The precision is the unit roundoff (relative precision) of the
    type that the entries came in.

    InputError is raised unless the matrix is square, its entries are finite and not negative, and
    each column sums to about 1. A sum that is only a little off is left as it is, with a warning.
    ``remedy`` ends that warning, and says what the caller does about such sums.
    """
    P, labels = split_labels(as_matrix(given))
    if not sparse.issparse(P):
        P = as_real_array(P, "P")
    elif P.dtype.kind == "c":
        raise InputError("P holds complex numbers. Pass real ones, such as P.real.")
    if P.ndim != 2 or P.shape[0] != P.shape[1] or P.shape[0] == 0:
        raise InputError(
            f"P has shape {P.shape}, but a transition matrix is square. "
            "Give one row and one column for each state."
        )
    check_memory(64 * P.shape[0], f"The names of {P.shape[0]:,} states", "Use fewer states.")
    if not sparse.issparse(P):
        check_memory(P.size, "Checking P in full", "Build it as a scipy-sparse matrix.")
    rounding = float(np.finfo(P.dtype if P.dtype.kind == "f" else float).eps) / 2
    matrix = _sparse_copy(P)
    _check_entries(matrix)
    _check_sums(matrix, remedy)
    return matrix, labels or state_labels(matrix.shape[0]), rounding


def as_matrix(P: Any) -> Any:
    """Return the sparse transition matrix of a network or a PBN, and anything else as it is."""
    is_network = hasattr(type(P), "transition_matrix")
    return P.transition_matrix(sparse=True) if is_network else P


def split_labels(P: Any, name: str = "P") -> tuple[Any, Labels | None]:
    """Return the values of a matrix, as yet unchecked, and its labels or None.

    The rows of a data frame are put in the order of its columns. ``name`` is the argument's name,
    for messages.
    """
    if hasattr(P, "columns") and hasattr(P, "index"):
        return frame_by_label(P, name)
    labels = labels_of(P)
    has_one_for_each_row = labels and np.shape(P)[:1] == (len(labels),)
    return P, (labels if has_one_for_each_row else None)


def _sparse_copy(P: Any) -> sparse.csc_array:
    """Return an ndarray or a sparse matrix as CSC floats, with rows in order and no stored 0s."""
    if sparse.issparse(P):
        matrix = sparse.csc_array(P.astype(float, copy=True))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix
    is_nonzero = P.T != 0
    rows = np.broadcast_to(np.arange(len(P), dtype=np.int32), P.shape)[is_nonzero]
    starts = np.append(0, is_nonzero.sum(axis=1).cumsum()).astype(np.int32)
    return sparse.csc_array((P.T[is_nonzero].astype(float, copy=False), rows, starts), P.shape)


def _check_entries(matrix: sparse.csc_array) -> None:
    """Raise InputError for the first entry that is negative, infinite or NaN."""
    bad = np.flatnonzero(~np.isfinite(matrix.data) | (matrix.data < 0))
    if len(bad):
        row, value = matrix.indices[bad[0]], matrix.data[bad[0]]
        column = np.searchsorted(matrix.indptr, bad[0], side="right") - 1
        fault = "negative" if value < 0 else "not finite"
        raise InputError(
            f"P[{row}, {column}] (row {row}, column {column}) is {value:g}, which is {fault}. "
            "Replace it with a probability, or with 0 if that transition never happens."
        )


def _check_sums(matrix: sparse.csc_array, remedy: str) -> None:
    """Warn of column sums that are a little off. Refuse worse ones, naming the likely cause."""
    with np.errstate(over="ignore"):
        sums = matrix.sum(axis=0)
    errors = np.abs(sums - 1)
    if errors.max() <= SUM_TOL:
        return
    worst = errors.argmax()
    row_error = np.abs(np.bincount(matrix.indices, matrix.data, len(sums)) - 1).max()
    # It looks transposed if its rows sum to 1, or if they would be accepted and its columns not.
    if row_error <= SUM_TOL or row_error <= MAX_SUM_ERROR < errors.max():
        raise InputError(
            f"The rows of P sum to 1 but its columns do not (column {worst} sums to "
            f"{sums[worst]:g}). Here P[i, j] is the probability of going from state j to "
            "state i, so pass the transpose, P.T."
        )
    if not sums.all():
        j = sums.argmin()
        raise InputError(
            f"P has only zeros in column {j}, so state {j} has nowhere to go. Fill the column "
            f"in, or set P[{j}, {j}] = 1 if the state never changes."
        )
    if errors.max() > MAX_SUM_ERROR:
        raise InputError(
            f"In P, column {worst} sums to {sums[worst]:g}, not 1. If the entries "
            "are counts or percentages, pass P / P.sum(axis=0)."
        )
    inexact = np.flatnonzero(errors > SUM_TOL)
    columns = join_words(f"column {j} sums to {sums[j]:.7g}" for j in inexact)
    warn(f"P is not quite stochastic: {columns} (counting from 0). {remedy}")
