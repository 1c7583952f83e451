"""The networks that MOMP has chosen, and the products with them that Step 2 needs.

Two networks that differ in d of the M columns (their Hamming distance) have the inner product
M - d. So the table of distances stands for the table of inner products, the Gram matrix A'A. When
the weights change but keep their sum, the scores change by the table of distances times the change
in the weights.

On a large problem, that update is much quicker than summing the residual over every network. The
sums are then done afresh only when the residual has shrunk a hundredfold, which keeps the rounding
errors small beside the residual.
"""

import numpy as np
from scipy.sparse import csc_array

from ..._typing import FloatArray, IntArray
from ..core.problem import Problem, vector_norm

# An "entry" here is one network's successor in one state, so K networks have K * M of them.
MAX_DIRECT_ENTRIES = 20_000  # up to this, direct sums are quicker than the short cuts
# The limits on the size of S. Reaching either takes about 4 GB.
MAX_CHOSEN_NETWORKS, MAX_CHOSEN_ENTRIES = 2**14, 2**28


def max_chosen_networks(problem: Problem) -> int:
    """Return the most networks that S may hold, for the sake of memory."""
    return min(MAX_CHOSEN_NETWORKS, MAX_CHOSEN_ENTRIES // problem.size)


class GramCache:
    """The networks of S and the distances between them. Networks are added, and never removed.

    The private arrays have spare capacity, and grow by half when they are full.

    Attributes
    ----------
    networks : ndarray, shape (K, M)
        The networks in the order added, each as a row of positions in ``problem.values``.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        capacity = max(2, min(32, 2**20 // problem.size))
        # SciPy wants 32-bit indices, and would otherwise convert them for each product.
        self._positions: np.ndarray = np.empty((capacity, problem.size), dtype=np.int32)
        # An entry's offset within its column is a smaller number, and so quicker to compare.
        self._offsets = np.empty(self._positions.shape, np.min_scalar_type(problem.counts.max()))
        self._distances = np.empty((capacity, capacity))
        self._ones = np.ones(0)  # the nonzero entries of A
        # The base point from which scores are updated: the weights, the residual and its norm as
        # they were at the last fresh start, and the scores of the first _n_scored networks there.
        self._base_x, self._base_scores = np.zeros(capacity), np.zeros(capacity)
        self._base_residual, self._base_norm = problem.shifted, np.inf
        self._n_scored = 0
        self.networks = self._positions[:0]

    def add(self, network: IntArray) -> FloatArray:
        """Add a network. Return the number of columns in which it differs from each earlier one."""
        k = len(self.networks)
        if k == len(self._positions):
            self._positions = np.pad(self._positions, [(0, k // 2), (0, 0)])
            self._offsets = np.pad(self._offsets, [(0, k // 2), (0, 0)])
            self._distances = np.pad(self._distances, (0, k // 2))
            vectors = [self._base_x, self._base_scores]
            self._base_x, self._base_scores = np.pad(vectors, [(0, 0), (0, k // 2)])
        self._positions[k], self._offsets[k] = network, network - self._problem.starts[:-1]
        self.networks = self._positions[: k + 1]
        # Packing eight comparisons into a byte makes them quicker to count.
        differences = np.packbits(self._offsets[: k + 1] != self._offsets[k], axis=1)
        distances = np.bitwise_count(differences).sum(axis=1, dtype=np.int32)
        self._distances[k, : k + 1] = self._distances[: k + 1, k] = distances
        return self._distances[k, :k]

    def scores(self, x: FloatArray, residual: FloatArray) -> FloatArray:
        """Return each network's score against ``residual``, which must be that of the weights x."""
        if self.networks.size <= MAX_DIRECT_ENTRIES:
            return residual.take(self.networks).sum(axis=1)
        k = len(x)
        if (norm := vector_norm(residual)) < self._base_norm / 100:  # start from a new base point
            self._base_x[:k], self._base_residual, self._base_norm = x, residual, norm
            self._n_scored = 0
        for i in range(self._n_scored, k):
            self._base_scores[i] = self._base_residual[self.networks[i]].sum()
        self._n_scored = k
        return self._base_scores[:k] + np.vecdot(self._distances[:k, :k], x - self._base_x[:k])

    def mix(self, x: FloatArray) -> FloatArray:
        """Return ``Ax``, the entries of the mixture with the weights x."""
        n_entries = self.networks.size
        if n_entries <= MAX_DIRECT_ENTRIES:
            return self._problem.mix(self.networks, x)
        if len(self._ones) < n_entries:
            self._ones = np.ones(self._positions.size)
        column_starts = np.arange(0, n_entries + 1, self._problem.size, dtype=np.int32)
        csc_parts = self._ones[:n_entries], self.networks.ravel(), column_starts
        return csc_array(csc_parts, (len(self._problem.values), len(x))) @ x
