"""The equations of MOMP's Step 2, kept solved by the sweep operator (Goodnight, 1979).

The equations say that the weights sum to 1, and that every active network has the same score.
Gauss-Jordan elimination solves them, with a pivot (a *sweep*) on each active network. The table
that it leaves is symmetric, and a second pivot in the same place undoes the first. So activating or
deactivating a network costs one pivot.

A pivot subtracts an outer product from the whole table, but the next pivot needs only one row. So
the outer products are put off, and are subtracted many at a time by one matrix product, which is
far quicker. Until then, the true table is ``table - left' @ right``.

Products of the table with a vector use ``np.vecdot``. With ``@``, each would be divided among
threads, which on a busy computer spend longer waiting for one another than working.
"""

import numpy as np

from ..._typing import FloatArray

MAX_PENDING_PIVOTS = 48  # when this many outer products have been put off, they are subtracted
INITIAL_CAPACITY = 32  # rows of the table, which grows by half when it is full


class SweepOperator:
    """The symmetric table of the equations, swept on the active networks.

    Row 0 is the equation for the sum of the weights, and row ``j + 1`` is for network ``j``. Before
    any sweep, two networks' entry is minus the distance between them. That is their inner product
    minus the constant M, which makes no difference while the weights keep their sum.

    The table starts with one network, which is active.
    """

    def __init__(self) -> None:
        self._size = 2  # rows in use
        self._table = np.zeros((INITIAL_CAPACITY, INITIAL_CAPACITY))
        self._table[0, 1] = self._table[1, 0] = -1  # [[0, 1], [1, 0]], swept on both rows
        self._is_swept = (np.arange(INITIAL_CAPACITY) < 2).astype(float)  # 0 or 1, to multiply by
        # Each pending outer product has one row of _left and one of _right as its factors.
        self._left, self._right = np.zeros((2, MAX_PENDING_PIVOTS, INITIAL_CAPACITY))
        self._n_pending = 0

    @property
    def is_active(self) -> FloatArray:
        """For each network, 1 if it is active and 0 if not. Pivots update this view in place."""
        return self._is_swept[1 : self._size]

    def _apply_pivots(self, column: FloatArray) -> FloatArray:
        """Return what the pivots so far would have made of one more column of the table.

        Both ``column`` and the result are padded with zeros to the capacity of the table.
        """
        n, pending = self._size, self._n_pending
        swept = column * self._is_swept
        result = column - swept + self._left[:pending].dot(swept).dot(self._right[:pending])
        result[:n] -= np.vecdot(self._table[:n, :n], swept[:n])
        return result

    def solve(self, excess: FloatArray) -> FloatArray:
        """Solve for the change of weights, with sum 0, that makes the active scores equal.

        ``excess`` is each network's score minus the mixture's. Return the change in weight of each
        active network, and the new excess of each other one.
        """
        column = np.zeros(len(self._table))
        column[1 : self._size] = excess
        return self._apply_pivots(column)[1 : self._size]

    def append(self, distances: FloatArray) -> None:
        """Add an inactive network, given its Hamming distance from each of the others."""
        n = self._size
        if n == len(self._table):
            extra = (0, n // 2)
            self._table = np.pad(self._table, extra)
            self._is_swept = np.pad(self._is_swept, extra)
            self._left, self._right = np.pad([self._left, self._right], [(0, 0), (0, 0), extra])
        column = np.zeros(len(self._table))
        column[0], column[1:n] = 1, -distances
        row = self._apply_pivots(column)
        row[n] = -(column * self._is_swept).dot(row)  # the new diagonal entry
        self._table[n] = self._table[:, n] = row
        self._size += 1

    def pivot(self, j: int, rhs: FloatArray, min_pivot: float = 0.0) -> bool:
        """Activate network ``j`` if it is inactive, or else deactivate it. Return whether done.

        ``rhs`` has the best weight of each active network, and the excess of each other one. It is
        brought up to date in place.

        An inactive network's pivot is its squared distance from the affine hull of the active
        ones. If that is at most ``min_pivot`` the network adds nothing to them, and is refused.
        """
        i, n, pending = j + 1, self._size, self._n_pending
        row = self._table[i] - self._left[:pending, i].dot(self._right[:pending])
        pivot = row.item(i)
        sign = -1 if self._is_swept[i] else 1  # -1 undoes a sweep
        if sign * pivot <= min_pivot:
            return False
        scaled_row, rhs_j = row / pivot, rhs.item(j)
        rhs -= rhs_j * scaled_row[1:n]
        rhs[j] = sign * rhs_j / pivot

        # Put off the outer product, except in row and column i, which are written out in full.
        self._left[pending], self._right[pending] = scaled_row, row
        self._left[:, i] = self._right[:, i] = 0
        self._table[i] = self._table[:, i] = sign * scaled_row
        self._table[i, i] = -1 / pivot
        self._is_swept[i] = sign > 0
        self._n_pending = (pending + 1) % MAX_PENDING_PIVOTS
        if self._n_pending == 0:
            self._table[:n, :n] -= self._left[:, :n].T @ self._right[:, :n]
        return True
