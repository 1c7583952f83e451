"""The transition matrix P that a solver must fit, checked once and stored by its nonzero entries.

The *dictionary* holds every network that uses only nonzero entries of P. Those entries are kept in
one vector, ``Problem.values``, which is the paper's ``b`` without its zeros. An index into it is
called a *position*.

A network of the dictionary takes one entry from each column, so the solvers store it as M
positions, one for each state. They store a matrix, such as a mixture or the residual (P minus the
mixture), as one number for each position. A network's *score*, its inner product with the residual,
is then ``residual[network].sum()``.

>>> problem = Problem([[0.8, 0.0],
...                    [0.2, 1.0]])
>>> problem.values.tolist(), problem.rows.tolist(), problem.columns.tolist()
([0.8, 0.2, 1.0], [0, 1, 1], [0, 0, 1])
>>> network = problem.best_network(problem.values)
>>> network.tolist(), problem.rows[network].tolist()  # as positions, and as a successor array
([0, 2], [0, 1])
"""

import math
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array

from ..._typing import ChainLike, FloatArray, IntArray, NetworksLike
from ..._validation import as_real_array, check_nonnegative
from ...errors import InputError
from ...networks.labels import successors_by_label
from ...networks.matrices import check_dense, checked_matrix

TIE_TOL = 1e-10  # residuals closer than this are equal, and the row nearest the top wins


def vector_norm(entries: FloatArray) -> float:
    """Return a vector's norm, in a third of the time of ``np.linalg.norm`` if it is short."""
    return math.sqrt(entries.dot(entries))


def vector_max(entries: FloatArray) -> float:
    """Return a vector's largest entry, in a third of the time of ``max`` if it is short."""
    return entries.item(entries.argmax())


def vector_min(entries: FloatArray) -> float:
    """Return a vector's smallest entry, in a third of the time of ``min`` if it is short."""
    return entries.item(entries.argmin())


def project_to_simplex(points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Project each vector along the last axis on to the simplex ``{x >= 0, sum(x) = 1}``.

    The projection is the nearest vector of probabilities. It is ``max(points - shift, 0)``, for the
    number ``shift`` that makes it sum to 1. Return the projection and the shift.

    >>> project_to_simplex(np.array([0.9, 0.3, 0.0]))[0].round(3).tolist()
    [0.8, 0.2, 0.0]
    """
    top_sums = np.sort(points)[..., ::-1].cumsum(axis=-1)  # of the largest 1, 2, ... entries
    # If just the k largest stay positive, the shift is (their sum - 1) / k. The right k is the one
    # that makes this largest.
    shift = ((top_sums - 1) / np.arange(1, points.shape[-1] + 1)).max(axis=-1, keepdims=True)
    return np.maximum(points - shift, 0), shift


class Problem:
    """A transition matrix that has passed the checks, and the dictionary of its networks.

    Attributes
    ----------
    size : int
        The number of states, M.
    labels : tuple of str
        The names of the states.
    values, rows, columns : ndarray
        The nonzero entries and where they are, column by column, top row first.
    starts : ndarray, shape (M + 1,)
        The position at which each column begins, and then where the last one ends.
    counts : ndarray, shape (M,)
        The number of entries in each column.
    shifted : ndarray
        The same as ``values`` if every column sums to 1. Otherwise each column has had a constant
        subtracted, its shift from :func:`project_to_simplex`. That changes every network's score
        equally, so the best weights are the same, but they are found with less rounding error.
    noise : float
        The Frobenius distance that rounding may have moved P, as when it is stored as float32.
    candidates : ndarray or None
        The dictionary, if it was given as a list. See ``solvers/given_networks.py``.
    """

    candidates: IntArray | None = None

    def __init__(self, P: ChainLike) -> None:
        remedy = "It is solved in the least-squares sense."
        matrix, self.labels, relative_error = checked_matrix(P, remedy)
        self.size: int = matrix.shape[0]
        self.noise = relative_error * vector_norm(matrix.data)
        self._store(matrix.data, matrix.indices, matrix.indptr)

    def _store(self, values: FloatArray, rows: IntArray, starts: IntArray) -> None:
        """Keep these three arrays, and work out ``counts``, ``columns`` and ``shifted``."""
        self.values: FloatArray = values
        self.rows: IntArray = rows.astype(np.intp)
        self.starts: IntArray = starts.astype(np.intp)
        self.counts: IntArray = self.starts[1:] - self.starts[:-1]
        self.columns: IntArray = np.arange(self.size).repeat(self.counts)
        # Projecting a column on to the simplex lowers its entries equally, unless one reaches 0.
        # add.reduceat sums each column's stretch of values.
        shifts = (np.add.reduceat(values, self.starts[:-1]) - 1) / self.counts
        for j in np.unique(self.columns[values < shifts[self.columns]]):
            shifts[j] = project_to_simplex(values[starts[j] : starts[j + 1]])[1].item()
        self.shifted: FloatArray = values - shifts[self.columns]

    @cached_property
    def closest(self) -> FloatArray:
        """The entries of the nearest matrix to P that a mixture from the dictionary can equal."""
        return np.maximum(self.shifted, 0)

    def distance_left(self, fit: FloatArray) -> float:
        """Return the Frobenius distance from the mixture ``fit`` to the best possible one."""
        return vector_norm(self.closest - fit)

    @cached_property
    def n_networks(self) -> int:
        """The size of the dictionary, N: the product of the columns' numbers of entries."""
        n_columns_with = np.bincount(self.counts).tolist()  # [c]: columns with c entries
        return math.prod(count**n_columns for count, n_columns in enumerate(n_columns_with))

    @property
    def max_independent(self) -> int:
        """The most networks that can be linearly independent: nnz(P) - M + 1.

        Of the nonzero entries in each of P's M columns, one is fixed by the column's sum. The
        others are free, and so is that sum, which all the columns share.
        """
        return len(self.values) - self.size + 1

    def effective_tol(self, tol: object, rounding: float) -> float:
        """Check ``tol`` and return it, raised if need be to a distance that can be reached.

        That is the larger of P's own ``noise``, and what a method leaves if it makes a relative
        error of ``rounding`` in each entry.
        """
        return max(check_nonnegative("tol", tol), self.noise, rounding * vector_norm(self.values))

    def column_maxima(self, residual: FloatArray) -> FloatArray:
        """Return the largest residual in each column."""
        return np.maximum.reduceat(residual, self.starts[:-1])

    def best_score(self, residual: FloatArray) -> float:
        """Return the highest score of any network in the dictionary."""
        return float(self.column_maxima(residual).sum())

    def tied_for_best(self, residual: FloatArray) -> IntArray:
        """Return the positions that hold their column's largest residual, to within a tolerance."""
        shortfall = self.column_maxima(residual)[self.columns] - residual
        # The tolerance narrows at the very end of a run, when all differences are tiny.
        tie_tol = min(TIE_TOL, max(1e-3 * vector_max(shortfall), 1e-15))
        return (shortfall <= tie_tol).nonzero()[0]

    def best_network(self, residual: FloatArray) -> IntArray:
        """Return the network of highest score, which is Step 1 of MOMP.

        A score has one term for each column, and the columns can be chosen independently. So the
        best network takes the largest residual in every column, and no network has to be listed.
        """
        tied = self.tied_for_best(residual)
        return tied[tied.searchsorted(self.starts[:-1])]  # the first in each column

    def mix(self, networks: IntArray, weights: FloatArray) -> FloatArray:
        """Return the entries of a mixture, which is ``Ax`` in the paper's notation."""
        terms = weights.repeat(self.size)  # a network adds its weight at each of its M positions
        return np.bincount(networks.ravel(), terms, len(self.values)).astype(float, copy=False)

    def indicator(self, network: IntArray) -> FloatArray:
        """Return the network's column of ``A``: 1 at each of its positions, and 0 elsewhere."""
        return self.mix(network[None], np.ones(1))

    def dense(self, entries: FloatArray) -> FloatArray:
        """Return the M x M matrix that has ``entries`` at the positions, and 0 elsewhere."""
        check_dense(self.size)
        matrix = np.zeros((self.size, self.size))
        matrix[self.rows, self.columns] = entries
        return matrix

    def to_sparse(self) -> csc_array:
        """Return P itself, with its labels, for handing to another solver."""
        matrix = csc_array((self.values, self.rows, self.starts), (self.size, self.size), copy=True)
        matrix.eliminate_zeros()  # which a RestrictedProblem stores for its candidates
        matrix.labels = self.labels
        return matrix

    def positions(self, networks: NetworksLike, name: str = "networks") -> IntArray:
        """Check some networks, and return them as positions in ``values``, one in each row.

        They are successor arrays or a result, and are matched by label if they have labels.
        ``name`` is the argument's name, for messages.
        """
        successors = as_real_array(successors_by_label(networks, self.labels, name), name)
        if (
            successors.ndim != 2
            or successors.shape[1] != self.size
            or not np.isin(successors, np.arange(self.size)).all()
        ):
            raise InputError(
                f"Each network must be a successor array: {self.size} whole numbers, "
                f"each from 0 to {self.size - 1}."
            )
        # Entry (i, j) has the key j * M + i, so the stored entries are in order of their keys.
        # These keys pass 2**31 at 46,341 states, and in a browser np.intp has only 32 bits.
        keys = self.columns.astype(np.int64) * self.size + self.rows
        wanted = np.arange(self.size, dtype=np.int64) * self.size + successors.astype(np.int64)
        found = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
        missing = np.argwhere(keys[found] != wanted)
        if len(missing):
            k, j = missing[0]
            i = successors[k, j]
            allowed = "P allows" if self.candidates is None else "P allows or a candidate makes"
            raise InputError(
                f"Network {k} sends state {j} to state {i}, but P[{i}, {j}] is 0. "
                f"Use only transitions that {allowed}."
            )
        return found
