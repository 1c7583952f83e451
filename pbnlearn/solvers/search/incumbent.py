"""The best mixture and the best lower bound so far, which every stage of the search shares."""

from collections.abc import Iterator

import numpy as np

from ..._typing import FloatArray, IntArray
from ..baselines.greedy import peel, ser2_rule
from ..core.integer_scaling import IntegerMatrix
from .subset_sum import MAX_BITSET_TOTAL, Column, Groups, Ranks, sorted_weights

# A stage of the search is a generator. Each time that it improves the mixture or the lower bound,
# it yields a phrase that says how, which becomes ``SparsestStep.how``.
Improvements = Iterator[str]


class Incumbent:
    """The exact mixture with the fewest networks so far. It starts as the result of SER2.

    Its length is its number of networks.

    Attributes
    ----------
    matrix : IntegerMatrix
        The matrix to be decomposed.
    columns : list of tuple
        Its distinct columns, each sorted, with the longest first.
    weights : ndarray, shape (K,)
        The weights, in the units of ``matrix``. They need not be whole numbers.
    picks : ndarray, shape (K, M)
        In column ``j``, network ``k`` uses the entry ``matrix.entries[j, picks[k, j]]``.
    integer_weights : tuple of int
        The latest weights that were whole numbers. Local search starts from them.
    lower_bound : int
        No exact mixture has fewer networks. It starts as the length of the longest column.
    """

    def __init__(self, matrix: IntegerMatrix) -> None:
        self.matrix = matrix
        self._all_columns = [tuple(sorted(filter(None, col))) for col in matrix.entries.tolist()]
        self.columns = sorted(set(self._all_columns), key=lambda column: (-len(column), column))
        self.lower_bound = len(self.columns[0])
        weights, picks, _ = zip(*peel(matrix.entries, matrix.slack, ser2_rule), strict=True)
        self.weights: FloatArray = np.array(weights, dtype=float)
        self.picks: IntArray = np.array(picks)
        self.integer_weights = sorted_weights(weights)

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def is_proved(self) -> bool:
        """Whether the mixture has met the lower bound, and so has the fewest networks."""
        return len(self) <= self.lower_bound

    def offer(self, how: str, weights: IntArray | FloatArray, picks: IntArray) -> Improvements:
        """Adopt this exact mixture and yield ``how``, if it has fewer networks than the incumbent.

        Before it is compared, repeated networks are merged and, in a small problem, linearly
        dependent ones are dropped.
        """
        picks, inverse = np.unique(picks, axis=0, return_inverse=True)
        merged = np.bincount(inverse.ravel(), weights).astype(float)
        if len(picks) <= 100 and self.matrix.total <= MAX_BITSET_TOTAL:
            merged, picks = _drop_dependent_networks(merged, picks)
        if len(picks) < len(self):
            self.weights, self.picks = merged, picks
            rounded = np.rint(merged).astype(int).tolist()
            if sum(rounded) == self.matrix.total:
                self.integer_weights = sorted_weights(rounded)
            yield how

    def offer_ranks(self, how: str, weights: FloatArray, ranks: Ranks) -> Improvements:
        """Offer a mixture in which network ``k`` uses the entry ``column[ranks[column][k]]``."""
        picks = [pick_of_rank[ranks[column]] for column, pick_of_rank in self._picks_by_rank()]
        yield from self.offer(how, weights, np.array(picks).T)

    def offer_partitions(self, how: str, partitions: dict[Column, Groups]) -> Improvements:
        """Offer a mixture that is given as a partition of the same weights for each column."""
        picks = []
        for column, pick_of_rank in self._picks_by_rank():
            groups = zip(partitions[column], pick_of_rank.tolist(), strict=True)
            # Sorting lines the columns up: network k has the k-th smallest weight in all of them.
            pairs = sorted((weight, pick) for group, pick in groups for weight in group)
            picks.append([pick for _, pick in pairs])
        yield from self.offer(how, np.array([weight for weight, _ in pairs]), np.array(picks).T)

    def _picks_by_rank(self) -> Iterator[tuple[Column, IntArray]]:
        """Yield each column ``j``, sorted, and where its entries are in ``matrix.entries[j]``."""
        for column, unsorted in zip(self._all_columns, self.matrix.entries, strict=True):
            yield column, unsorted.argsort(kind="stable")[-len(column) :]


def _drop_dependent_networks(weights: FloatArray, picks: IntArray) -> tuple[FloatArray, IntArray]:
    """Return a mixture with the same matrix, whose networks are linearly independent.

    While some linear combination of the networks is zero, subtract a multiple of it from the
    weights, just large enough to make one of them 0. This carries out the proof of Carathéodory's
    theorem, and of Remark 3.8 of Xiao, Bai and Ching. The weights are in the units of the
    ``IntegerMatrix``, so any that comes within rounding error of a whole number is made whole.
    """
    while True:
        # The inner product of two networks is the number of columns in which they agree.
        gram = np.array([(picks == network).sum(axis=1) for network in picks])
        eigenvalues, eigenvectors = np.linalg.eigh(gram)
        is_null = eigenvalues <= max(1e-9, 1e-14 * eigenvalues[-1])  # gram grows with the matrix
        if not is_null.any():
            return weights, picks
        # Project one network onto the null space, so that the choice owes nothing to rounding.
        null = eigenvectors[:, is_null]
        change = null @ null[np.flatnonzero(np.abs(null).max(axis=1) > 1e-6)[-1]]
        weights = weights - change * (weights[change > 1e-9] / change[change > 1e-9]).min()
        weights = np.where(np.abs(weights - weights.round()) < 1e-6, weights.round(), weights)
        weights, picks = weights[weights > 0], picks[weights > 0]
