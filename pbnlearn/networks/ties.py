"""Ranking numbers so that a tie is settled by their positions, and never by rounding error.

Two numbers that are equal in exact arithmetic often differ in their last bits, and which is the
larger can depend on the machine. Here numbers within a tolerance count as tied, and the one with
the lower index comes first.
"""

import numpy as np

from .._typing import FloatArray, IntArray


def descending_order(values: FloatArray, tol: float = 1e-12) -> IntArray:
    """Return the indices that sort a vector, largest first, with ties in order of index.

    A value is tied with the next in the ranking if they differ by ``tol`` or less. Rounding the
    values first would not do: two that are equal but for their last bits may lie on either side of
    a point at which the rounding changes.

    >>> descending_order(np.array([0.1, 0.3, 0.1 + 0.2])).tolist()
    [1, 2, 0]
    """
    order = np.argsort(-values, kind="stable")
    ranked = values[order]
    starts_new_group = ranked[:-1] - ranked[1:] > tol
    tie_group = np.concatenate(([0], starts_new_group.cumsum()))
    return order[np.lexsort((order, tie_group))]  # by group, and then by index


def first_largest(values: FloatArray, tol: float = 1e-12) -> int:
    """Return the first index whose value is within ``tol`` of the largest."""
    return int(np.argmax(values >= values.max() - tol))
