"""Raise the lower bound: from pairs of columns, then by ruling out each number of weights."""

import numpy as np

from .budget import Budget
from .incumbent import Improvements, Incumbent
from .lower_bounds.branch_and_bound import MAX_BRANCHED_WEIGHTS, BranchAndBound
from .lower_bounds.column_pairs import pair_bound, promising_pairs
from .lower_bounds.vertices import Candidates, weights_meeting_bound
from .subset_sum import MAX_BITSET_TOTAL, Column, mask_bits, partition_all, sorted_weights


class Prover:
    """The stages of the search that raise ``best.lower_bound``.

    When a budget runs out, :meth:`search_exhaustively` can be called again. It has two methods.
    That of ``vertices.py`` then carries on where it stopped, and that of ``branch_and_bound.py``
    starts again on the same number of weights.
    """

    def __init__(self, best: Incumbent) -> None:
        self._best = best
        self._pairs: dict[int, list[tuple[Column, Column]]] = {}  # by the bound that they give
        self._candidates: dict[int, Candidates | None] = {}  # by their number of weights
        # Branch and bound works in floating point, so it needs unequal entries to be far apart.
        entries, total, slack = best.matrix
        self._tol = max(8 * slack / total, 1e-12)
        gaps = np.diff(np.union1d(entries, 0))
        self._is_separated = bool(gaps[gaps > slack].min() > 1e4 * self._tol * total)

    @property
    def can_continue(self) -> bool:
        """Whether an exhaustive search could decide if the current lower bound can be met."""
        return self._is_separated and self._best.lower_bound <= MAX_BRANCHED_WEIGHTS

    def bound_by_pairs(self, budget: Budget) -> Improvements:
        """Raise the lower bound to the number of weights that the hardest pair of columns needs."""
        best = self._best
        for first, second in promising_pairs(best.columns):
            if len(first) + len(second) - 1 < best.lower_bound:
                return  # this pair has too few entries to reach the bound, and so have the rest
            bound = pair_bound(first, second, best.matrix.slack, budget)
            self._pairs.setdefault(bound, []).append((first, second))
            if bound > best.lower_bound:
                best.lower_bound = min(bound, len(best))
                yield "a pair of columns"

    def search_exhaustively(self, budget: Budget) -> Improvements:
        """Find a mixture that meets the lower bound, or rule that out, raise it and repeat."""
        best = self._best
        while self.can_continue and not best.is_proved:
            K = best.lower_bound
            if K not in self._candidates and best.matrix.total <= MAX_BITSET_TOTAL:
                self._candidates[K] = weights_meeting_bound(self._pairs.get(K, []), K)
            if candidates := self._candidates.get(K):
                yield from self._try_candidates(candidates, budget)
            else:
                yield from self._branch_and_bound(K, budget)
            if not best.is_proved:
                best.lower_bound = K + 1
                yield f"an exhaustive search that rules out {K}"

    def _try_candidates(self, candidates: Candidates, budget: Budget) -> Improvements:
        """Test each list of weights that suits one pair of columns against all the columns."""
        columns = sorted(self._best.columns)
        for weights in candidates:
            meter = Budget(np.inf)  # stop only between candidates, so that none is skipped
            found = weights and partition_all(columns, sorted_weights(weights), np.inf, meter)
            if found:
                yield from self._best.offer_partitions("an exhaustive search", found)
                return
            budget.charge(12 + meter.used)

    def _branch_and_bound(self, K: int, budget: Budget) -> Improvements:
        """Search all lists of K real weights, and offer one that is feasible, if there is one.

        A few of the longest columns usually rule out every list. So try 10, then 30, then all.
        """
        best, columns = self._best, self._best.columns
        for count in sorted({min(count, len(columns)) for count in (10, 30, len(columns))}):
            if not (found := BranchAndBound(columns[:count], K, self._tol, budget).solve()):
                return
            weights, subsets = found
        entry_of_each_weight = [mask_bits(masks, K).argmax(axis=0) for masks in subsets]
        ranks = dict(zip(columns, entry_of_each_weight, strict=True))
        yield from best.offer_ranks("an exhaustive search", weights * best.matrix.total, ranks)
