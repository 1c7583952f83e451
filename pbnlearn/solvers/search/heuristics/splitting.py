"""Guess weights that have a few decimals, by splitting the total again and again.

A list of weights *covers* a value if some subset of them adds up to it. Splitting one weight in two
keeps every value covered, and covers more. A split that separates true weights covers more new
entries than chance would. So this is a best-first search, of our own design. For each number of
weights, take the list that leaves the fewest entries uncovered, and queue its best splits. Queue
its best merges too, which undo early mistakes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sized
from heapq import heappop, heappush

import numpy as np

from ...._typing import IntArray
from ...core.integer_scaling import IntegerMatrix
from ..budget import Budget
from ..subset_sum import Weights, sorted_weights, subset_sums

MIN_SPLIT_TOTAL = 500  # with a smaller column sum, most entries are covered by chance
MAX_SPLIT_WEIGHTS = 13  # the longest list that is tried
MAX_TARGETS = 400  # only this many distinct entries, the smallest, have to be covered
Scored = tuple[int, Weights]  # how many targets are left uncovered, and by which weights


def _in_ranges(ordered: IntArray, lows: IntArray, highs: IntArray) -> tuple[IntArray, IntArray]:
    """Return every pair (i, j) with ``lows[i] <= ordered[j] < highs[i]``, as two arrays."""
    start, stop = ordered.searchsorted(lows), ordered.searchsorted(highs)
    i = np.repeat(np.arange(len(lows)), stop - start)
    return i, np.arange(len(i)) + (stop - (stop - start).cumsum())[i]


def _best_splits(
    weights: Weights, sums: IntArray, masks: IntArray, uncovered: IntArray, budget: Budget
) -> Iterator[Scored]:
    """Yield, for each weight, the four ways to split it that cover the most new targets.

    ``sums`` holds the sum of each subset in ``masks``, in ascending order. A target becomes covered
    if one of the two parts is just what some sum of the other weights falls short of it by.
    """
    for i, weight in enumerate(weights):
        other_sums = sums[((masks >> i) & 1) == 0]
        target, other = _in_ranges(other_sums, uncovered - weight + 1, uncovered)
        budget.charge(150 + len(target) // 20 + len(sums) // 100)
        shortfalls = uncovered[target] - other_sums[other]
        # A vote packs the smaller part of a split, and a target that it covers, into one number.
        votes = np.sort(np.minimum(shortfalls, weight - shortfalls) * MAX_TARGETS + target)
        votes = votes[np.diff(votes, prepend=-1) > 0]  # a target votes for each split only once
        parts, counts = np.unique(votes // MAX_TARGETS, return_counts=True)
        for k in np.argsort(-counts, kind="stable")[:4]:
            split = (*weights[:i], int(parts[k]), weight - int(parts[k]), *weights[i + 1 :])
            yield len(uncovered) - int(counts[k]), sorted_weights(split)


def _best_merges(weights: Weights, masks: IntArray, covered: IntArray, n: int) -> Iterator[Scored]:
    """Yield the six ways to merge two weights that keep the most of the ``n`` targets covered.

    The subset ``masks[m]`` adds up to target number ``covered[m]``. A target stays covered if one
    of its subsets has both of the merged weights, or neither.
    """
    first, second = np.triu_indices(len(weights), 1)
    survives = (((masks[:, None] >> first) ^ (masks[:, None] >> second)) & 1) == 0
    counts = np.logical_or.reduceat(survives, np.unique(covered, return_index=True)[1]).sum(axis=0)
    for k in np.argsort(-counts, kind="stable")[:6]:
        merged = list(weights)
        merged[first[k]], merged[second[k]] = merged[first[k]] + merged[second[k]], 0
        yield n - int(counts[k]), sorted_weights(merged)


def weights_by_splitting(matrix: IntegerMatrix, best: Sized, budget: Budget) -> Iterator[Weights]:
    """Yield lists of weights that cover every target, and are shorter than the incumbent ``best``.

    It goes on until no list is left to try, or the budget raises ``BudgetExceeded``.
    """
    entries, total, _ = matrix
    # An entry is covered exactly when the total less that entry is, so keep the smaller of the two.
    targets = np.setdiff1d(np.minimum(entries, total - entries), 0)[:MAX_TARGETS]
    queues: dict[int, list[Scored]] = defaultdict(list)  # a heap for each number of weights
    queues[1].append((len(targets), (total,)))
    seen: set[Weights] = set()
    while True:
        longest = min(len(best) - 1, MAX_SPLIT_WEIGHTS)
        if not any(queues[size] for size in range(1, longest + 1)):
            return
        for size in range(1, longest + 1):
            if not queues[size]:
                continue
            n_uncovered, weights = heappop(queues[size])
            if not n_uncovered:
                yield weights
            sums = subset_sums(weights)
            masks = sums.argsort(kind="stable")
            sums = sums[masks]
            covered, by = _in_ranges(sums, targets, targets + 1)
            budget.charge(300 + len(sums) // 10 + len(covered))
            neighbours = list(_best_merges(weights, masks[by], covered, len(targets)))
            if size < longest:
                uncovered = np.delete(targets, covered)
                neighbours += _best_splits(weights, sums, masks, uncovered, budget)
            for score, neighbour in neighbours:
                if neighbour not in seen:
                    seen.add(neighbour)
                    heappush(queues[len(neighbour)], (score, neighbour))
