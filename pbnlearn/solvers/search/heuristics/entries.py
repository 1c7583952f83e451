"""Heuristics that read the weights, or a way to divide the problem, from single entries.

:func:`find_divisors` follows an idea of Fok and colleagues. The others are our own.
"""

from collections.abc import Iterator

import numpy as np

from ...._typing import IntArray
from ...core.integer_scaling import IntegerMatrix
from ..budget import Budget
from ..subset_sum import Weights, sorted_weights, subset, subset_sums

MAX_SCANNED_WEIGHTS = 22  # scan_entries lists the sum of every subset of its weights
MAX_COMMON_WEIGHTS = 200  # how many weights commonest_entries may rank


def scan_entries(matrix: IntegerMatrix, budget: Budget) -> tuple[IntArray, IntArray] | None:
    """Take as a new weight the smallest entry that is not a sum of earlier weights, and repeat.

    This recovers the mixture that made the matrix, if each of its networks is the only one to use
    some entry, and no two subsets of its weights have the same sum. Return the weights and their
    picks, as ``Incumbent`` holds them, or None if they do not form an exact mixture.
    """
    entries, total, slack = matrix
    weights: list[int] = []
    # The sum of every subset of the weights, in ascending order, and the mask of each subset.
    sums, masks = np.zeros(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
    while True:
        budget.charge((entries.size + len(sums)) // 10)
        match = np.minimum(sums.searchsorted(entries - 2 * slack), len(sums) - 1)
        unmatched = entries[np.abs(sums[match] - entries) > 2 * slack]
        if not len(unmatched):
            break
        weight = int(unmatched.min())
        if len(weights) == MAX_SCANNED_WEIGHTS or sum(weights) + weight > total + 50 * slack:
            return None
        sums = np.concatenate([sums, sums + weight])
        masks = np.concatenate([masks, masks | (1 << len(weights))])
        order = sums.argsort(kind="stable")
        sums, masks = sums[order], masks[order]
        weights.append(weight)
    # uses[k, j, i] is 1 if weight k is part of entry i of column j. It must be part of just one.
    uses = (masks[match] >> np.arange(len(weights))[:, None, None]) & 1
    return (np.array(weights), uses.argmax(axis=2)) if (uses.sum(axis=2) == 1).all() else None


def distinct_values(numbers: IntArray, slack: int) -> tuple[IntArray, IntArray]:
    """Return the distinct values, smallest first, and how often each occurs.

    Numbers that follow one another by at most ``slack`` count as one value, which is their median.
    """
    numbers = np.sort(numbers, axis=None)
    starts = np.flatnonzero(np.diff(numbers, prepend=-slack - 1) > slack)
    counts = np.diff(starts, append=len(numbers))
    return numbers[starts + counts // 2], counts


def commonest_entries(matrix: IntegerMatrix) -> Iterator[Weights]:
    """Yield guesses that the weights are the commonest entries, as when networks seldom agree.

    A value that is twice as common as the others stands for two equal weights. So weights are
    apportioned among the values as seats are among parties, by the Sainte-Laguë method. Four more
    weights are taken than are needed to reach the total, in case some are wrong.
    """
    entries, total, slack = matrix
    values, counts = distinct_values(entries[entries > 0], slack)
    values, counts = values[counts > 1], counts[counts > 1]
    seats = np.zeros(len(values))
    ranked: list[int] = []  # the likeliest weight first
    while len(values) and sum(ranked[:-4]) < total - 2 * slack and len(ranked) < MAX_COMMON_WEIGHTS:
        winner = (counts / (seats + 0.5)).argmax()
        seats[winner] += 1
        ranked.append(int(values[winner]))
    # The last twelve are the least certain, so try each subset of them that gives the right total.
    certain, doubtful = ranked[:-12], ranked[-12:]
    errors = np.abs(sum(certain) + subset_sums(doubtful) - total)
    for mask in np.flatnonzero(errors <= 2 * slack).tolist():
        yield sorted_weights(certain + subset(doubtful, mask))
    # One weight may seldom be an entry by itself. It is then what the others fall short by.
    for count in range(entries.shape[1] - 1, len(ranked)):
        if (shortfall := total - sum(ranked[:count])) > 2 * slack:
            yield sorted_weights([*ranked[:count], shortfall])


def find_divisors(matrix: IntegerMatrix, budget: Budget) -> list[int]:
    """Return each ``d`` from 2000 down to 4 that divides the problem into two smaller ones.

    Dividing every entry by ``d`` writes the matrix as ``d * Q + R``. If the columns of R have equal
    sums, so do those of Q, and the two can be decomposed separately. Neither may be zero.
    """
    divisors = []
    for d in range(min(matrix.total // 2, 2000), 3, -1):
        budget.charge(5)
        for columns in (matrix.entries[:4], matrix.entries):  # most fail on the first few columns
            sums = (columns % d).sum(axis=1)
            if np.ptp(sums) or not 0 < sums[0] < matrix.total:
                break
        else:
            divisors.append(d)
    return divisors
