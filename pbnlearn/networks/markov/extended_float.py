"""Arrays of nonnegative floats with an extended exponent, which neither overflow nor underflow.

A float cannot hold less than about 1e-308. A walk that must go 700 steps against odds of three to
one succeeds with a smaller probability than that, and yet the long run can depend on it. So each
number is stored as ``mantissa * 2**exponent``, with the exponent in a 64-bit integer of its own.
The precision is that of an ordinary float.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._typing import FloatArray, IntArray

ZERO_EXPONENT = np.int64(-(2**50))  # the exponent that 0 is given, far below any other
SAFE_EXPONENT = 500  # floats from 2**-500 to 2**500 can be multiplied and added safely
STRIP_ROWS = 32  # rows of a product that are worked on together, to stay in the processor's cache


def extended(values: ArrayLike, exponent: int | NDArray[np.integer] = 0) -> "ExtendedFloat":
    """Return the numbers ``values * 2**exponent`` as an :class:`ExtendedFloat`.

    >>> tiny = extended([1e-300]) * extended([1e-300])  # as a float, this would be 0
    >>> ((tiny + tiny) / tiny).to_floats().tolist()
    [2.0]
    """
    mantissa, own_exponent = np.frexp(values)
    return ExtendedFloat(mantissa, np.where(mantissa != 0, own_exponent + exponent, ZERO_EXPONENT))


@dataclass(eq=False)
class ExtendedFloat:
    """An array of the numbers ``mantissa * 2**exponent``, indexed and combined as an ndarray is.

    Make one with :func:`extended`. There is no subtraction, since its users never subtract.
    """

    mantissa: FloatArray  # from 1/2 to 1, or 0
    exponent: NDArray[np.int64]

    def to_floats(self) -> FloatArray:
        """Return the nearest ordinary floats, with 0 for a number that is too small."""
        with np.errstate(under="ignore"):
            return np.ldexp(self.mantissa, np.clip(self.exponent, -1100, 1100).astype(np.int32))

    def _in_units_of(self, exponent: NDArray[np.int64]) -> FloatArray:
        """Return the numbers divided by ``2**exponent``, which is that of a sum's largest term.

        No term is scaled by less than ``2**-100``. That cannot underflow, and is still too small to
        change the sum.
        """
        return np.ldexp(self.mantissa, np.maximum(self.exponent - exponent, -100).astype(np.int32))

    def __len__(self) -> int:
        return len(self.mantissa)

    def __getitem__(self, index: Any) -> "ExtendedFloat":
        return ExtendedFloat(self.mantissa[index], self.exponent[index])

    def __setitem__(self, index: Any, other: "ExtendedFloat") -> None:
        self.mantissa[index], self.exponent[index] = other.mantissa, other.exponent

    def __mul__(self, other: "ExtendedFloat") -> "ExtendedFloat":
        return extended(self.mantissa * other.mantissa, self.exponent + other.exponent)

    def __truediv__(self, other: "ExtendedFloat") -> "ExtendedFloat":
        return extended(self.mantissa / other.mantissa, self.exponent - other.exponent)

    def __add__(self, other: "ExtendedFloat") -> "ExtendedFloat":
        largest = np.maximum(self.exponent, other.exponent)
        return extended(self._in_units_of(largest) + other._in_units_of(largest), largest)

    def sum(self, axis: int = 0) -> "ExtendedFloat":
        """Return the sums along an axis."""
        largest = self.exponent.max(axis, keepdims=True)
        return extended(self._in_units_of(largest).sum(axis), largest.squeeze(axis))

    def group_sums(self, groups: IntArray, count: int) -> "ExtendedFloat":
        """Return the sum of each of ``count`` groups, where entry ``k`` is in ``groups[k]``."""
        largest = np.full(count, ZERO_EXPONENT)
        np.maximum.at(largest, groups, self.exponent)
        return extended(np.bincount(groups, self._in_units_of(largest[groups]), count), largest)

    def followed_by(self, other: "ExtendedFloat") -> "ExtendedFloat":
        """Return the concatenation of this vector and another."""
        mantissa = np.append(self.mantissa, other.mantissa)
        return ExtendedFloat(mantissa, np.append(self.exponent, other.exponent))

    def _layers(self, axis: int) -> Iterator[tuple[FloatArray, IntArray]]:
        """Split a matrix into *layers*, pairs ``(A, e)`` whose values ``A * 2**e`` sum to it.

        Each ``A`` holds ordinary floats in the safe range, and ``e`` has one exponent for each row
        (``axis=1``) or column (``axis=0``). The first layer takes the largest entry of each, and
        all that fit in the safe range with it. The next does the same with what remains.
        """
        remaining = self.exponent
        while (largest := remaining.max(axis, keepdims=True)).max() > ZERO_EXPONENT:
            is_taken = remaining > largest - 2 * SAFE_EXPONENT
            shift = np.maximum(remaining - largest + SAFE_EXPONENT, -SAFE_EXPONENT).astype(np.int32)
            layer = np.ldexp(self.mantissa * (is_taken & (remaining > ZERO_EXPONENT)), shift)
            yield layer, largest - SAFE_EXPONENT
            remaining = np.where(is_taken, ZERO_EXPONENT, remaining)

    def add_product(self, left: "ExtendedFloat", right: "ExtendedFloat") -> "ExtendedFloat":
        """Add the matrix product ``left @ right`` to this matrix in place, and return it.

        Each layer of ``left`` is multiplied by each layer of ``right``, with NumPy's fast product
        of floats. If there are too many pairs of layers, it adds up outer products instead.
        """
        left_layers, right_layers = list(left._layers(1)), list(right._layers(0))
        for start in range(0, len(self), STRIP_ROWS):
            rows = slice(start, start + STRIP_ROWS)
            if len(left_layers) * len(right_layers) > len(right):
                for k in range(len(right)):
                    self[rows] += left[rows, k, None] * right[k]
                continue
            for (A, row_exponents), (B, column_exponents) in product(left_layers, right_layers):
                exponent = row_exponents[rows] + column_exponents
                # Skip a product so small that rounding would lose it from every sum.
                if (exponent + 2 * SAFE_EXPONENT + 100 > self.exponent[rows]).any():
                    self[rows] += extended(A[rows] @ B, exponent)
        return self
