"""Guess real weights from sums of entries that are equal. The method is our own.

If entries satisfy a + b = c + d to fifteen digits, that is no accident: both sides are made of the
same weights. So each network obeys the equation too, with 1 for an entry that it uses and 0 for one
that it does not. With enough such equations, their null space has one dimension for each network,
and the networks are among its vectors of zeros and ones. Nonnegative least squares then finds the
weights. No weight need be an entry by itself.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import linalg, optimize, sparse

from ...._typing import FloatArray, IntArray
from ...core.integer_scaling import IntegerMatrix
from ..subset_sum import MAX_BITSET_TOTAL, Weights, mask_bits, sorted_weights
from .entries import distinct_values

MAX_SUMMED_VALUES = 300  # columns are left out until there are no more distinct entries than this
MAX_COMPARED_SUMS = 1_000_000
MAX_NULLITY = 18  # a null space of dimension n has 2**n vectors to test


def _equations(values: IntArray, terms: int, slack: int) -> sparse.csr_array:
    """Return a matrix with a column for each value, and a row for each pair of equal sums.

    Each sum has ``terms`` values. The row has +1 for the terms of one, and -1 for the other's.
    """
    # Each row of combinations lists the terms of one sum, as indices that never increase.
    combinations = np.arange(len(values))[:, None]
    for _ in range(terms - 1):
        shorter, last = np.nonzero(combinations[:, -1:] >= np.arange(len(values)))
        combinations = np.column_stack([combinations[shorter], last])
    sums = values[combinations].sum(axis=1)
    order = sums.argsort(kind="stable")
    # The more sums there are, the closer two must be before chance is ruled out.
    tol = min(slack, 0.003 * values[-1] / len(sums) ** 2)
    equal = np.flatnonzero(np.diff(sums[order]) <= tol)
    columns = np.hstack([combinations[order[equal]], combinations[order[equal + 1]]]).ravel()
    signs = np.tile(np.repeat([1.0, -1.0], terms), len(equal))
    rows = np.repeat(np.arange(len(equal)), 2 * terms)
    return sparse.csr_array((signs, (rows, columns)), shape=(len(equal), len(values)))


def _binary_vectors(basis: FloatArray) -> FloatArray:
    """Return, as columns, every nonzero vector of zeros and ones in the column space of ``basis``.

    In a space of dimension n, some n pivot coordinates determine the rest. So try 0 and 1 in each
    of those, and keep the choices that make every other coordinate 0 or 1 too.
    """
    n = basis.shape[1]
    pivots = linalg.qr(basis.T, pivoting=True, mode="r")[1][:n]
    basis = basis @ np.linalg.inv(basis[pivots])
    choices = mask_bits(np.arange(1, 2**n), n).astype(float)
    for row in np.delete(basis, pivots, axis=0):
        choices = choices[np.abs(np.abs(choices @ row - 0.5) - 0.5) < 1e-6]
    return np.rint(basis @ choices.T)


def weights_from_equal_sums(matrix: IntegerMatrix) -> Iterator[Weights]:
    """Yield a guess at the weights from equal sums of two entries, then of three, up to six."""
    entries, total, slack = matrix
    if total <= MAX_BITSET_TOTAL:  # sums would often be equal by accident
        return
    while True:
        # Including 0 lets a sum have fewer terms. Including the total makes a column an equation.
        values, _ = distinct_values(np.append(entries, [0, total]), slack)
        if len(values) <= MAX_SUMMED_VALUES:
            break
        entries = entries[: len(entries) * 3 // 4]
    for terms in range(2, 7):
        if math.comb(len(values) + terms - 1, terms) > MAX_COMPARED_SUMS or len(values) < 3:
            return
        equations = _equations(values, terms, slack)[:, 1:]  # no network uses the value 0
        eigenvalues, eigenvectors = np.linalg.eigh((equations.T @ equations).toarray())
        null_space = eigenvectors[:, eigenvalues < 1e-7]
        if not 0 < null_space.shape[1] <= min(MAX_NULLITY, len(null_space) - 1):
            continue
        # Each column is a possible network, with a 1 for each value that its weight is part of.
        networks = _binary_vectors(null_space)
        networks = networks[:, networks[-1] == 1]  # every network is part of the total
        if 0 < networks.shape[1] <= 5000:
            weights = optimize.nnls(networks, values[1:] / total, maxiter=100_000)[0] * total
            yield sorted_weights(round(weight) for weight in weights if weight > slack)
