"""Counted transitions, checked once, with each column's commonest successors picked out."""

import numpy as np
from scipy import sparse

from ..._typing import FloatArray, IntArray, MatrixLike
from ..._validation import as_real_array, check_memory
from ...errors import InputError
from ...networks.counts import TransitionCounts
from ...networks.labels import state_labels
from ...networks.matrices import SUM_TOL, split_labels

# Every partition of the networks is scored. Ten have 115,975, and eleven six times as many.
MAX_ASSIGNED_NETWORKS = 10

CountsLike = TransitionCounts | MatrixLike


class RankedCounts:
    """Counts that have passed the checks, with each state's successors ranked by frequency.

    Attributes
    ----------
    counts : scipy.sparse.csc_array, shape (M, M)
        ``counts[i, j]`` is how often state ``j`` was followed by state ``i``.
    size : int
        The number of states, M.
    labels : tuple of str
        The names of the states.
    observed : ndarray
        The states from which a transition was observed. The arrays below have a row for each.
    visits : ndarray
        How many transitions were observed from the state.
    top_counts : ndarray
        The state's ``MAX_ASSIGNED_NETWORKS + 1`` largest counts, largest first, padded with 0.
    top_successors : ndarray
        The states to which those transitions led, padded with the commonest.
    """

    def __init__(self, counts: CountsLike) -> None:
        self.counts, self.labels = _checked_counts(counts)
        self.size = len(self.labels)
        lengths = np.diff(self.counts.indptr)  # how many distinct successors each state has
        self.observed: IntArray = np.flatnonzero(lengths)
        self.visits: FloatArray = self.counts.sum(axis=0)[self.observed]
        # Sort the stored counts by column and then by size. Ties go to the upper row.
        column = np.repeat(np.arange(len(self.observed)), lengths[self.observed])
        rank = np.arange(len(column)) - self.counts.indptr[self.observed][column]
        kept = rank <= MAX_ASSIGNED_NETWORKS
        order = np.lexsort((-self.counts.data, column))[kept]
        self.top_counts: FloatArray = np.zeros((len(self.observed), MAX_ASSIGNED_NETWORKS + 1))
        self.top_counts[column[kept], rank[kept]] = self.counts.data[order]
        successors = np.zeros(self.top_counts.shape, np.intp)
        successors[column[kept], rank[kept]] = self.counts.indices[order]
        is_padding = np.arange(MAX_ASSIGNED_NETWORKS + 1) >= lengths[self.observed, None]
        self.top_successors: IntArray = np.where(is_padding, successors[:, :1], successors)

    def successors(self, ranks: IntArray) -> IntArray:
        """Turn ranks into successor arrays. A state that was never left stays where it is."""
        successors = np.tile(np.arange(self.size), (len(ranks), 1))
        successors[:, self.observed] = self.top_successors[np.arange(len(self.observed)), ranks]
        return successors

    def distance(self, P: sparse.csc_array) -> float:
        """Return the Frobenius distance from P to the frequencies, over the observed columns."""
        residual = P[:, self.observed] - self.counts[:, self.observed] / self.visits
        return float(np.linalg.norm(residual.data))


def _checked_counts(given: CountsLike) -> tuple[sparse.csc_array, tuple[str, ...]]:
    """Return a sparse copy of the counts and the states' labels, or refuse what is not counts."""
    matrix = given.counts if isinstance(given, TransitionCounts) else given
    values, labels = split_labels(matrix, "counts")
    if not sparse.issparse(values):
        values = as_real_array(values, "counts")
    elif values.dtype.kind == "c":
        raise InputError("counts holds complex numbers. Pass real ones, such as counts.real.")
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InputError(
            f"counts has shape {values.shape}. Give one row and one column for each state, or "
            "for a time series, pass count_transitions(series)."
        )
    size = values.shape[0]
    check_memory(1024 * size, f"Networks on {size:,} states", "Use fewer states.")
    if values.dtype == np.half:  # which scipy.sparse does not take
        values = values.astype(float)
    counts = sparse.csc_array(values, dtype=float, copy=True)
    counts.sum_duplicates()
    rounded = np.clip(counts.data, 0, 2.0**53).round()
    is_count = np.abs(counts.data - rounded) <= SUM_TOL
    if not is_count.all():
        at = is_count.argmin()
        place = f"counts[{counts.indices[at]}, {counts.indptr.searchsorted(at, 'right') - 1}]"
        remedy = (
            "Probabilities do not say how much was observed: give the counts, or use sparsest(P)."
            if 0 < counts.data[at] <= counts.data.max() <= 1
            else "Give the number of times that each transition was observed, 0 or more."
        )
        raise InputError(f"{place} is {counts.data[at]:.10g}, which is not a count. {remedy}")
    counts.data = rounded
    counts.eliminate_zeros()
    if not counts.nnz:
        raise InputError("counts holds no transitions. Observe at least one.")
    return counts, labels or state_labels(size)
