"""Partition weights into groups that add up to a column's entries, by backtracking.

The entries are filled one at a time, smallest first, since a small entry can be made in few ways.
Finding weights that add up to one entry is a *subset-sum* problem. The sums that some weights can
make are kept in a *bitset*, which is a Python integer whose bit ``s`` is set if ``s`` is such a
sum. So no attempt at an entry is wasted, and a dead end is noticed as soon as any later entry
cannot be made.

The types and the helpers for subsets, which the whole search uses, are here too. A subset of a list
is written as a bit mask, whose bit ``i`` is set if item ``i`` is a member.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..._typing import IntArray
from .budget import Budget

Column = tuple[int, ...]  # the nonzero entries, smallest first
Weights = tuple[int, ...]  # largest first
Groups = list[Sequence[int]]  # for each entry of a column, the weights that add up to it
Ranks = dict[Column, IntArray]  # network k uses the entry column[ranks[column][k]]
MAX_BITSET_TOTAL = 2_000_000  # the largest column sum for which a bitset can hold every sum


def sorted_weights(weights: Iterable[int]) -> Weights:
    """Return the nonzero weights, largest first."""
    return tuple(sorted(filter(None, weights), reverse=True))


def subset(values: Sequence[int], mask: int) -> list[int]:
    """Return the values whose bits are set in ``mask``."""
    return [value for i, value in enumerate(values) if (mask >> i) & 1]


def subset_sums(values: Sequence[int]) -> IntArray:
    """Return the sum of every subset: item ``mask`` is ``sum(subset(values, mask))``.

    >>> subset_sums([1, 10, 100]).tolist()
    [0, 1, 10, 11, 100, 101, 110, 111]
    """
    sums = np.zeros(1, dtype=np.int64)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def mask_bits(masks: IntArray, count: int) -> IntArray:
    """Return the matrix whose entry ``[m, i]`` is bit ``i`` of ``masks[m]``, for i < ``count``."""
    return (masks[:, None] >> np.arange(count)) & 1


def _reachable_sums(weights: Weights, largest: int) -> list[int]:
    """Return a bitset for each ``i``: the sums up to ``largest`` that ``weights[i:]`` can make."""
    in_range = (2 << largest) - 1  # bits 0 to largest
    sums = 1  # with no weights, the only sum is 0
    table = [sums]
    for weight in reversed(weights):
        sums |= (sums << weight) & in_range
        table.append(sums)
    table.reverse()
    return table


def _ways_to_make(target: int, weights: Weights, sums: list[int], start: int) -> Iterator[Weights]:
    """Yield the indices of each subset of ``weights[start:]`` that adds up to ``target``.

    ``sums`` is the table from :func:`_reachable_sums`. Large weights are tried first.
    """
    previous = 0
    for i in range(start, len(weights)):
        weight = weights[i]
        if weight == target:
            yield (i,)
            return  # smaller weights are more flexible, so there is no point in using them instead
        if weight < target and weight != previous:  # an equal weight would repeat the same subsets
            if not (sums[i] >> target) & 1:
                return
            if (sums[i + 1] >> (target - weight)) & 1:
                for rest in _ways_to_make(target - weight, weights, sums, i + 1):
                    yield (i, *rest)
        previous = weight


class Partition:
    """One attempt to partition ``weights`` into groups that add up to the entries of ``column``.

    The weights and the entries must have the same sum. The attempt is made when the object is
    created, and gives up once it has visited more than ``patience`` partial partitions.

    Attributes
    ----------
    groups : list or None
        The weights that make each entry, or None if the attempt failed.
    nodes : int
        How many partial partitions it visited.
    stuck_at : tuple
        After a failure, the unfilled entries and the unused weights where it got furthest.

    Examples
    --------
    >>> Partition((5, 5), (4, 3, 2, 1), 200, Budget(1e6)).groups
    [[1, 4], (3, 2)]
    """

    def __init__(self, column: Column, weights: Weights, patience: float, budget: Budget) -> None:
        self.nodes, self._patience = 0, patience
        self.stuck_at = column, weights
        self._dead_ends: set[Weights] = set()  # unused weights that could not fill the rest
        self.groups = self._fill(column, weights)
        budget.charge(self.nodes * (4 + len(weights) // 3 + len(weights) * column[-1] // 40_000))

    def _fill(self, entries: Column, weights: Weights) -> Groups | None:
        """Make the smallest entry in each possible way, until the others can be made too."""
        self.nodes += 1
        if len(entries) == 1:
            return [weights]  # the totals are equal, so the last entry takes whatever is left
        if len(entries) < len(self.stuck_at[0]):
            self.stuck_at = entries, weights
        sums = _reachable_sums(weights, entries[-2])
        reachable = sums[0]
        for entry in entries[:-1]:
            if not (reachable >> entry) & 1:
                return None
        later_entries = entries[1:]
        for indices in _ways_to_make(entries[0], weights, sums, 0):
            pool = list(weights)
            group = [pool.pop(i) for i in reversed(indices)]
            unused = tuple(pool)
            if unused in self._dead_ends:
                self.nodes += 1
            elif later_groups := self._fill(later_entries, unused):
                return [group, *later_groups]
            if self.nodes > self._patience:
                return None
            self._dead_ends.add(unused)
        return None


def partition_all(
    columns: Sequence[Column], weights: Weights, patience: float, budget: Budget
) -> dict[Column, Groups] | None:
    """Return a partition of the weights for every column, or None if one column fails.

    If ``patience`` is infinite, None proves that the weights are not feasible.
    """
    partitions = {}
    for column in columns:
        if not (groups := Partition(column, weights, patience, budget).groups):
            return None
        partitions[column] = groups
    return partitions
