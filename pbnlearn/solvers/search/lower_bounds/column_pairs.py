"""The pair bound: how many networks two columns need, whatever real weights they have.

Draw the entries of the two columns as two rows of dots, and each network as an edge of a graph,
between the two entries that it uses. In each connected piece, the entries of one column
have the same sum as those of the other. Call any such set of entries a *block*. Connecting n
entries takes at least n - 1 edges. So the fewest networks is the number of entries, less the
largest number of blocks that they can be split into.

The entries of the second column are negated here, so that a block is a set with sum 0.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...._typing import IntArray
from ..budget import Budget
from ..subset_sum import Column, subset_sums

# The bound is exact up to this many entries in the two columns, not counting equal pairs.
MAX_EXACT_ENTRIES = 20


def _max_blocks_estimate(signed: IntArray, slack: int) -> int:
    """Return a quick upper bound on the number of blocks, once equal pairs have been removed.

    A block has entries of both signs. With no slack, it has four entries or more, unless it has
    three, of which one is the sum of the other two.
    """
    by_signs = int(min((signed > 0).sum(), (signed < 0).sum()))
    if slack:
        return by_signs
    triples = min(int(np.isin(-signed, signed[:, None] + signed).sum()), len(signed) // 3)
    return min(by_signs, triples + (len(signed) - 3 * triples) // 4)


def pair_bound(first: Column, second: Column, slack: int, budget: Budget) -> int:
    """Return the fewest weights that can make both columns, or a lower bound if they are long.

    Here the blocks are 1 + 2 = 3 and 7 = 3 + 4, so six entries need 6 - 2 weights.

    >>> pair_bound((1, 2, 7), (3, 3, 4), 0, Budget(1e6))
    4
    """
    signed = list(first)
    blocks = 0
    for entry in second:
        if entry in signed:  # two equal entries may as well be a block by themselves
            signed.remove(entry)
            blocks += 1
        else:
            signed.append(-entry)
    if len(signed) > MAX_EXACT_ENTRIES:
        budget.charge(40 + len(signed) ** 2 // 100)
        return blocks + len(signed) - _max_blocks_estimate(np.array(signed), slack)
    budget.charge(40 + 2 ** len(signed) // 100)
    zero_sums = np.flatnonzero(np.abs(subset_sums(signed)) <= slack * len(signed))[1:]  # as masks
    # Adding one block at a time gives a chain of subsets with sum 0, each inside the next. Find the
    # longest chain. After n passes, chain_ends holds the subsets that end a chain of n + 1.
    chain_ends = zero_sums
    while len(chain_ends):
        blocks += 1
        budget.charge(10 + len(chain_ends) * len(zero_sums) // 300)
        contains_another = np.zeros(len(chain_ends), dtype=bool)
        for smaller in chain_ends.tolist():
            contains_another |= ((chain_ends & smaller) == smaller) & (chain_ends != smaller)
        chain_ends = chain_ends[contains_another]
    return len(first) + len(second) - blocks


def promising_pairs(columns: Sequence[Column]) -> list[tuple[Column, Column]]:
    """Return the pairs among the 60 longest columns, those with the most entries first."""
    longest = sorted(columns, key=len, reverse=True)[:60]
    return sorted(combinations(longest, 2), key=lambda pair: -len(pair[0]) - len(pair[1]))
