"""The problem as Xiao, Bai and Ching pose it: a matrix, and a given list of candidate networks.

The candidates are the dictionary. They may make transitions that P lacks, so those entries are
stored too, with the value 0. Two short cuts of the full dictionary are lost. Step 1 of MOMP has to
score every candidate. Step 3 does not know the best fit in advance, so it asks whether any
candidate scores more than the mixture.
"""

import math
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from .._typing import ChainLike, FloatArray, IntArray
from .core.candidates import CandidatesLike, candidate_successors
from .core.problem import TIE_TOL, Problem, vector_norm
from .refit.active_set import ERROR_PER_TERM, ActiveSet
from .refit.gram_cache import max_chosen_networks


def make_problem(P: ChainLike, among: CandidatesLike | None) -> Problem:
    """Check P, and return its problem with the candidates ``among``, or with every network."""
    return Problem(P) if among is None else RestrictedProblem(P, among)


class RestrictedProblem(Problem):
    """A problem whose dictionary is a given list of networks.

    Attributes
    ----------
    as_listed : ndarray
        The networks in the order given, each as a row of positions in ``values``.
    candidates : ndarray
        The same, without repeats.
    """

    candidates: IntArray

    def __init__(self, P: ChainLike, among: CandidatesLike) -> None:
        super().__init__(P)
        M = self.size
        successors = candidate_successors(among, self.labels)

        # Store every entry that P or a candidate uses. Entry (i, j) has the key j * M + i.
        first_keys = np.arange(M + 1, dtype=np.int64) * M  # of each column, and one past the last
        matrix_keys = self.columns.astype(np.int64) * M + self.rows
        candidate_keys = first_keys[:-1] + successors
        keys = np.union1d(matrix_keys, candidate_keys)
        values = np.zeros(len(keys))
        values[keys.searchsorted(matrix_keys)] = self.values
        self._store(values, keys % M, keys.searchsorted(first_keys))

        self.as_listed: IntArray = keys.searchsorted(candidate_keys)
        distinct = {network.tobytes(): network for network in self.as_listed}
        self.candidates = np.array(list(distinct.values()))
        # A' has a row of M ones for each candidate, so that A' @ residual scores them all.
        n_ones = self.candidates.size
        csr_parts = np.ones(n_ones), self.candidates.ravel(), np.arange(0, n_ones + 1, M)
        self._A_transposed = csr_array(csr_parts, (len(distinct), len(keys)))
        self._gap_error = 2 * ERROR_PER_TERM * M  # the rounding error in a difference of two scores

    @cached_property
    def n_networks(self) -> int:
        """The number of different candidates."""
        return len(self.candidates)

    @property
    def max_independent(self) -> int:
        """An upper bound on the size of an affinely independent set of candidates."""
        return min(super().max_independent, self.n_networks)

    @cached_property
    def closest(self) -> FloatArray:
        """The entries of the best mixture of the candidates.

        Finding it takes a whole run of MOMP, so MOMP itself uses :meth:`distance_left` instead.
        """
        S = ActiveSet(self)
        for _ in range(min(self.n_networks, max_chosen_networks(self))):
            S.add(self.best_network(self.values - S.fit))
            if not S.refit() or self.distance_left(S.fit) == 0:
                break
        return S.fit

    def best_score(self, residual: FloatArray) -> float:
        """Return the highest score of any candidate."""
        return float((self._A_transposed @ residual).max())

    def best_network(self, residual: FloatArray) -> IntArray:
        """Return the candidate of highest score. The first in the list wins a tie."""
        scores = self._A_transposed @ residual
        gap = abs(scores.max() - (self.values - residual) @ residual)
        # The tolerance narrows with the gap at the end of a run, when all differences are tiny.
        tie_tol = min(TIE_TOL, max(1e-3 * gap, self._gap_error / 8))
        return np.array(self.candidates[(scores >= scores.max() - tie_tol).argmax()])

    def distance_left(self, fit: FloatArray) -> float:
        """Return an upper bound on the distance from a mixture of the candidates to the best one.

        The best one is a projection on to a convex set, so the square of that distance is at most
        the gap (the highest score minus the mixture's), and also at most the squared residual
        norm. A gap within rounding error counts as 0.
        """
        residual = self.shifted - fit
        best = self.candidates[(self._A_transposed @ residual).argmax()]
        gap = float((self.indicator(best) - fit) @ residual)
        return 0.0 if gap <= self._gap_error else min(math.sqrt(gap), vector_norm(residual))

    def index_in_list(self, network: IntArray) -> int | None:
        """Return the index at which a network first appears in the list, or None if it does not."""
        found = np.flatnonzero((self.as_listed == network).all(axis=1))
        return int(found[0]) if len(found) else None
