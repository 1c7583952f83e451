"""Partition weights when the numbers are too large for a bitset, or are only nearly equal.

Each entry is a subset-sum problem, solved by meeting in the middle. List the sums of one half of
the weights, and look up what each falls short by among the sums of the other half. For K weights,
that takes two lists of 2**(K/2) sums, in place of one list of 2**K.

The backtracking is like that in ``subset_sum.py``, but its short cuts need exact sums and a bit for
every possible sum, so they cannot be used here.
"""

from collections.abc import Sequence

import numpy as np

from .budget import Budget
from .subset_sum import Column, Groups, Weights, subset, subset_sums

MAX_WEIGHTS_PER_ENTRY = 36  # give up on an entry that could use any of more weights than this


def _fill(entries: Column, weights: Weights, tol: int, budget: Budget) -> Groups | None:
    """Return, for each entry, a group of the weights that adds up to within ``tol``, or None."""
    if len(entries) <= 1:
        return [weights] if weights and abs(sum(weights) - sum(entries)) <= tol else None
    usable = [weight for weight in weights if weight <= entries[0] + tol]
    if len(usable) > MAX_WEIGHTS_PER_ENTRY:
        return None
    half = len(usable) // 2
    budget.charge(150 + 2**half // 2)
    shortfalls = entries[0] - subset_sums(usable[:half])
    sums = subset_sums(usable[half:])
    order = sums.argsort(kind="stable")
    # The subsets of the second half that complete subset m of the first: order[start[m] : stop[m]].
    start, stop = sums[order].searchsorted([shortfalls - tol, shortfalls + tol + 1])
    for first_mask in np.flatnonzero(start < stop).tolist():
        for second_mask in order[start[first_mask] : stop[first_mask]].tolist():
            group = subset(usable, (second_mask << half) | first_mask)
            unused = list(weights)
            for weight in group:
                unused.remove(weight)
            if group and (later_groups := _fill(entries[1:], tuple(unused), tol, budget)):
                return [group, *later_groups]
    return None


def partition_large(
    columns: Sequence[Column], weights: Weights, slack: int, budget: Budget
) -> dict[Column, Groups] | None:
    """Return a partition of the weights for every column, or None if one column fails.

    A group's sum may miss its entry by twice the ``slack``. A weight that equals an entry may as
    well make that entry alone, so such weights are set aside first, and do not count towards
    ``MAX_WEIGHTS_PER_ENTRY``.
    """
    partitions = {}
    for column in columns:
        budget.charge(len(column) * len(weights) // 8)
        unused = list(weights)
        singles = {}  # the groups of one weight, by the rank of their entry in the column
        for rank, entry in enumerate(column[:-1]):
            if equal := [weight for weight in unused if abs(weight - entry) <= slack]:
                singles[rank] = equal[:1]
                unused.remove(equal[0])
        others = tuple(entry for rank, entry in enumerate(column) if rank not in singles)
        if not (groups := _fill(others, tuple(unused), 2 * slack, budget)):
            return None
        partitions[column] = [singles.get(rank) or groups.pop(0) for rank in range(len(column))]
    return partitions
