"""Recover the weights of an independent PBN whose genes have two rules each. The method is our own.

In one state, each gene whose two rules disagree is an independent random choice, like the toss of a
biased coin. The state's column lists the probabilities of all the joint outcomes, so it is a
product of *factors* ``(1 - p, p)``. Each factor is stored as its smaller probability, ``p``. Find
the factors of each column, pool them, and make one network for each joint outcome of the whole
pool. No column need contain every factor.
"""

from collections.abc import Sequence

import numpy as np

from ...._typing import FloatArray
from ...core.integer_scaling import IntegerMatrix
from ..budget import Budget
from ..subset_sum import Column, Ranks


def _column_factors(column: Column, tol: float) -> list[float] | None:
    """Return the factors whose product is this column, or None if it is not such a product.

    The two largest entries differ only in the factor nearest to 1/2, which gives its ``p``. All the
    entries must then pair off in the ratio ``1 - p`` to ``p``, and adding up each pair removes
    that factor.
    """
    factors = []
    size = 1 << (len(column) - 1).bit_length()  # the length, rounded up to a power of 2
    entries = [0.0] * (size - len(column)) + list(column)  # tiny entries may have been cut off
    while len(entries) > 1:
        p = entries[-2] / (entries[-2] + entries[-1])
        pair_sums = []
        while entries:
            pair_sum = entries.pop() / (1 - p)
            errors = np.abs(np.array(entries) - p * pair_sum)
            if errors.min() > tol:
                return None
            entries.pop(errors.argmin())
            pair_sums.append(pair_sum)
        factors.append(p)
        entries = pair_sums[::-1]
    return factors


def _joint_probabilities(factors: Sequence[float]) -> FloatArray:
    """Return each joint outcome's probability. Bit ``i`` of its index selects ``p`` in factor i."""
    probabilities = np.ones(1)
    for p in factors:
        probabilities = np.concatenate([(1 - p) * probabilities, p * probabilities])
    return probabilities


def factorise(
    columns: Sequence[Column], matrix: IntegerMatrix, to_beat: int, budget: Budget
) -> tuple[FloatArray, Ranks] | None:
    """Return the weights of an independent PBN, and the rank of each one's entry in each column.

    Return None if the columns are not products of two-way factors, or if the PBN would have more
    than twice ``to_beat`` networks.
    """
    tol = max(2 * matrix.slack, 1e-13 * matrix.total)
    pool: list[float] = []
    factors_of: dict[Column, list[int]] = {}  # as indices into the pool
    for column in columns:
        budget.charge(10 * len(column))
        if (factors := _column_factors(column, tol)) is None:
            return None
        indices = factors_of[column] = []
        for p in factors:  # reuse an equal factor, unless this column has used it already
            equal = (i for i, known in enumerate(pool) if abs(known - p) * matrix.total <= tol)
            indices.append(next((i for i in equal if i not in indices), len(pool)))
            if indices[-1] == len(pool):
                pool.append(p)
        if 2 ** len(pool) > 2 * to_beat:
            return None
    weights = matrix.total * _joint_probabilities(pool)
    networks = np.flatnonzero(weights > 0)  # each is an outcome of the whole pool, as a bit mask
    ranks = {}
    for column, indices in factors_of.items():
        outcomes = np.zeros_like(networks)  # each network's outcome of this column's factors alone
        for bit, i in enumerate(indices):
            outcomes |= ((networks >> i) & 1) << bit
        rank = _joint_probabilities([pool[i] for i in indices]).argsort(kind="stable").argsort()
        # Outcomes that were too unlikely to be stored join the smallest entry that was.
        ranks[column] = np.maximum(rank[outcomes] - (len(rank) - len(column)), 0)
        rebuilt = np.bincount(ranks[column], weights[networks], len(column))
        if np.abs(rebuilt - column).max() > tol:
            return None
    return weights[networks], ranks
