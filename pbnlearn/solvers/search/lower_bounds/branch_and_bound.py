"""Decide by branch and bound whether any K real weights are feasible. The method is our own.

Branch and bound tries each option for one decision in turn, and abandons any that cannot succeed. A
*polytope* is a polygon in any number of dimensions, and its *vertices* are its corners.

Saying which weights add up to one entry is a linear equation, so the weights that are still
possible form a polytope, which starts as the whole simplex. It is stored as the list of its
vertices. The sum of any subset of the weights ranges between its least and greatest values at those
vertices, which says exactly which subsets could still make which entries. Branch on the entry with
the fewest such subsets, slice the polytope with the new equation, and repeat.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...._typing import FloatArray, IntArray
from ..budget import Budget
from ..subset_sum import Column, mask_bits

MAX_BRANCHED_WEIGHTS = 14  # every node of the search looks at all 2**K subsets
Solutions = Iterator[tuple[FloatArray, IntArray]]  # the weights, and the subset for each entry


def _slice_polytope(vertices: FloatArray, heights: FloatArray, tol: float) -> FloatArray:
    """Return the vertices of the polytope's intersection with a hyperplane.

    ``heights`` says how far each vertex is above the hyperplane. New vertices lie on the edges that
    cross it. Two vertices span an edge exactly when no third vertex has its support, the set of its
    positive weights, inside the union of theirs.
    """
    supports = (vertices > 0) @ (1 << np.arange(vertices.shape[1]))  # as bit masks
    below, above = np.nonzero((heights < -tol)[:, None] & (heights > tol))
    outside = ~(supports[below] | supports[above])
    is_edge = ((supports & outside[:, None]) == 0).sum(axis=1) == 2
    below, above = below[is_edge], above[is_edge]
    fraction = (heights[above] / (heights[above] - heights[below]))[:, None]
    crossings = fraction * vertices[below] + (1 - fraction) * vertices[above]
    return np.concatenate([vertices[np.abs(heights) <= tol], crossings])


class BranchAndBound:
    """An exhaustive search for exactly ``K`` positive weights that can make all the columns.

    The entries of all the columns are numbered in one sequence, and scaled so that each column sums
    to 1. A node of the search has three parts:

    - ``vertices``, the polytope of the weights that are still possible, one vertex in each row;
    - ``subsets``, for each entry the bit mask of the weights that make it, or 0 if undecided;
    - ``run_starts``, which breaks symmetry. Consecutive weights that no decision has told apart
      are interchangeable, and this mask marks the first weight of each such run.
    """

    def __init__(self, columns: Sequence[Column], K: int, tol: float, budget: Budget) -> None:
        self._K, self._tol, self._budget = K, tol, budget
        self._lengths = [len(column) for column in columns]
        # For each entry: its value, its column, and whether it equals the one before it there.
        self._values = np.array([entry / sum(column) for column in columns for entry in column])
        self._column_of = np.repeat(np.arange(len(columns)), self._lengths)
        self._is_repeat = np.array([a == b for c in columns for a, b in pairwise((0, *c))])
        self._masks = np.arange(1 << K)
        self._members = mask_bits(self._masks, K).astype(float)

    def solve(self) -> tuple[FloatArray, list[IntArray]] | None:
        """Return the weights and, for each column, the subset that makes each entry, or None."""
        undecided = np.zeros(len(self._values), dtype=np.intp)
        if not (found := next(self._search(np.eye(self._K), undecided, 1), None)):
            return None
        weights, subsets = found
        return weights, np.split(subsets, np.cumsum(self._lengths)[:-1])

    def _search(self, vertices: FloatArray, subsets: IntArray, run_starts: int) -> Solutions:
        """Yield solutions that complete this node, searching depth first."""
        undecided = np.flatnonzero(subsets == 0)
        if not len(undecided):
            yield vertices.mean(axis=0), subsets
            return
        if len(vertices) == 1 and self._column_of[undecided[0]] != self._column_of[undecided[-1]]:
            yield from self._search_by_column(vertices, subsets, run_starts)
            return
        work = len(self._masks) * (len(vertices) + 2 * len(undecided))
        self._budget.charge(150 + work // 900)
        sums = vertices @ self._members.T
        entry, options = self._most_constrained(sums, subsets, undecided, run_starts)
        for option in options.tolist():
            decided = subsets.copy()
            decided[entry] = option
            smaller = _slice_polytope(vertices, sums[:, option] - self._values[entry], self._tol)
            # A new run starts wherever the chosen subset begins or ends.
            yield from self._search(smaller, decided, run_starts | (option ^ (option << 1)))

    def _search_by_column(self, point: FloatArray, subsets: IntArray, run_starts: int) -> Solutions:
        """Complete a node whose polytope is one point. The columns are then independent."""
        sums = point @ self._members.T
        undecided = np.flatnonzero(subsets == 0)
        self._budget.charge(100 + len(self._masks) * len(undecided) // 450)
        if not len(self._most_constrained(sums, subsets, undecided, run_starts)[1]):
            return
        subsets = subsets.copy()
        for column in np.unique(self._column_of[undecided]):
            in_column = self._column_of == column
            # Search this column alone, by marking the entries of the others as decided.
            alone = np.where(in_column, subsets, np.maximum(subsets, 1))
            found = next(self._search(point, alone, run_starts), None)
            if found is None:
                return
            subsets[in_column] = found[1][in_column]
        yield point[0], subsets

    def _most_constrained(
        self, sums: FloatArray, subsets: IntArray, undecided: IntArray, run_starts: int
    ) -> tuple[int, IntArray]:
        """Return the undecided entry that the fewest subsets could make, and those subsets.

        ``sums[v, mask]`` is the sum of the subset ``mask`` at vertex ``v``.
        """
        masks, tol = self._masks, self._tol
        low, high = sums.min(axis=0), sums.max(axis=0)
        # No weight may be zero, so a sum that can vary must stay strictly inside its range.
        margin = np.where(high - low > 2 * tol, tol, -tol)
        values, column = self._values[undecided, None], self._column_of[undecided]
        # The subset option[n] could add up to the entry undecided[row[n]].
        row, option = np.nonzero((low + margin < values) & (values < high - margin))
        # It may use only weights that are still free in its column. It must leave one for each
        # other undecided entry there, and must leave none if there is no other.
        free = masks[-1] - np.bincount(self._column_of, subsets).astype(np.intp)[column][row]
        others = np.bincount(column)[column][row] - 1
        spare = np.bitwise_count(free & ~option)
        is_valid = (option > 0) & ((option & ~free) == 0)
        is_valid &= (spare >= others) & ((others > 0) | (spare == 0))
        # From a run of interchangeable weights, only the first few need be tried.
        is_valid &= (option & ~((option << 1) | run_starts)) == 0
        # Equal entries are decided in turn, and in the order of their lowest bits, mask & -mask.
        previous = np.where(self._is_repeat[undecided], subsets[undecided - 1], 0)
        is_valid &= (option & -option) > (previous & -previous)[row]
        row, option = row[is_valid], option[is_valid]
        n_options = np.bincount(row, minlength=len(undecided))
        must_wait = self._is_repeat[undecided] & (previous == 0)
        n_options[must_wait] += len(masks)  # so that such an entry is never chosen
        fewest = int(n_options.argmin())
        return int(undecided[fewest]), option[row == fewest]
