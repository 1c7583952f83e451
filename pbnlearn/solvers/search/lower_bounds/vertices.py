"""List every choice of K weights for a pair of columns whose pair bound is exactly K.

See ``column_pairs`` for the graph and its blocks. To meet the bound, each block must be connected
by the fewest edges, which form a tree. A tree for each block makes a *forest*, with a weight on
each edge. A tree has a leaf, which is an entry made of a single weight, and removing that weight
leaves a smaller tree. So the weights are all whole numbers, and if no forest's weights are
feasible, that proves that no K real weights are.

The file is named for the fact that these forests are vertices (corners) of the *transportation
polytope*: the set of all nonnegative tables whose row sums and column sums are the two columns.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from ..subset_sum import Column, subset, subset_sums

Block = tuple[int, ...]  # entries of the first column, and negated entries of the second: sum 0
Blocks = tuple[Block, ...]  # one way to split a pair of columns
# Lists of weights, with a None for each fruitless step, so that the caller can count the work.
Candidates = Iterator[tuple[int, ...] | None]
# A pair of columns that passes any of these limits has too many forests to list.
MAX_PAIR_ENTRIES = 16
MAX_BLOCK_ENTRIES = 12
MAX_WAYS_TO_SPLIT = 200


def _ways_to_split(signed: Block, count: int) -> Iterator[Blocks]:
    """Yield each way to split the entries into ``count`` blocks."""
    if count == 1:
        yield (signed,)
        return
    first, *others = signed
    for mask in np.flatnonzero(subset_sums(others)[:-1] == -first).tolist():
        block = (first, *subset(others, mask))
        for later_blocks in _ways_to_split(tuple(subset(others, ~mask)), count - 1):
            yield (block, *later_blocks)


def _trees(block: Block, not_leaves: int) -> Candidates:
    """Yield the weights of each spanning tree of a block, by removing one leaf after another.

    Removing leaf ``i`` sets it to 0, and subtracts its weight from its neighbour ``j``. The leaf
    with the lowest index is always removed first, so no tree comes twice. The mask ``not_leaves``
    marks the entries that were passed over, which cannot be leaves until they lose a neighbour.
    """
    remaining = [i for i, entry in enumerate(block) if entry]
    if len(remaining) == 2:
        yield None if not_leaves else (abs(block[remaining[0]]),)
        return
    yield None
    for i in remaining:
        if not (not_leaves >> i) & 1:
            for j in remaining:
                if block[i] * block[j] < 0 and abs(block[j]) > abs(block[i]):
                    smaller = list(block)
                    smaller[i], smaller[j] = 0, block[i] + block[j]
                    for tree in _trees(tuple(smaller), not_leaves & ~(1 << j)):
                        yield (abs(block[i]), *tree) if tree else None
            not_leaves |= 1 << i
            if not_leaves.bit_count() > len(remaining) - 2:  # a tree has at least two leaves
                return


def _forests(blocks: Blocks) -> Candidates:
    """Yield the weights of each forest that has one spanning tree for every block."""
    for tree in _trees(blocks[0], 0):
        if tree is None or len(blocks) == 1:
            yield tree
        else:
            yield from (tree + forest if forest else None for forest in _forests(blocks[1:]))


def weights_meeting_bound(pairs: Sequence[tuple[Column, Column]], K: int) -> Candidates | None:
    """Return an iterator over every list of K weights that can make one pair of columns.

    Each of ``pairs`` must have the pair bound K. Of the first eight, the one that seems to have the
    fewest lists is used. Return None if they all have too many.
    """
    options = []  # for each pair that is small enough, all the ways to split it
    for first, second in pairs[:8]:
        signed = (*first, *(-entry for entry in second))
        if len(signed) <= MAX_PAIR_ENTRIES:
            ways = list(islice(_ways_to_split(signed, len(signed) - K), MAX_WAYS_TO_SPLIT + 1))
            are_small = all(len(block) <= MAX_BLOCK_ENTRIES for blocks in ways for block in blocks)
            if len(ways) <= MAX_WAYS_TO_SPLIT and are_small:
                options.append(ways)
    if not options:
        return None
    # The work grows roughly sixfold with each entry in the largest block.
    easiest = min(options, key=lambda ways: sum(6 ** max(map(len, blocks)) for blocks in ways))
    return (weights for blocks in easiest for weights in _forests(blocks))
