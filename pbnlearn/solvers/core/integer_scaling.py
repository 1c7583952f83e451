"""Scale a matrix to whole numbers, for the methods that must know when two entries are equal."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._typing import FloatArray, IntArray
from .problem import Problem

FALLBACK_TOTAL = 2**50  # the scale, if the entries have no common denominator


class IntegerMatrix(NamedTuple):
    """The closest stochastic matrix to P, times ``total``.

    Attributes
    ----------
    entries : ndarray
        ``entries[j]`` holds the nonzero entries of *column* ``j`` of P, top row first, and then
        zeros. A *pick* is an index into it.
    total : int
        The whole number that stands for a probability of 1.
    slack : int
        Numbers that differ by at most this count as equal. It is 0 if the entries have a common
        denominator, and otherwise allows for their rounding errors.
    """

    entries: IntArray
    total: int
    slack: int


def scale_to_integers(problem: Problem) -> IntegerMatrix:
    """Scale the entries by their common denominator, or failing that by a very large number.

    >>> scaled = scale_to_integers(Problem([[1 / 3, 0.5], [2 / 3, 0.5]]))
    >>> scaled.entries.tolist(), scaled.total, scaled.slack
    ([[2, 4], [3, 3]], 6, 0)
    """
    error = max(4 * problem.noise / float(np.linalg.norm(problem.values)), 1e-14)  # in an entry
    total, slack = _common_denominator(problem.closest, error), 0
    if total is None:
        total, slack = FALLBACK_TOTAL, int(max(error, 1e-12) * FALLBACK_TOTAL)
    entries = np.zeros((problem.size, problem.counts.max()), dtype=np.int64)
    offsets = np.arange(len(problem.values)) - problem.starts[problem.columns]  # within a column
    entries[problem.columns, offsets] = np.rint(problem.closest * total)
    entries[entries <= slack] = 0
    return IntegerMatrix(entries, total, slack)


def _common_denominator(values: FloatArray, error: float) -> int | None:
    """Return a denominator that makes every value a fraction to within ``error``, or None.

    Typed numbers are usually decimals, so powers of 10 are tried first. Failing that, take the
    first value that does not fit, multiply by the denominator of a simple fraction close to it, and
    repeat. Any number is close to some fraction with a large enough denominator, so denominators
    are limited to those at which a fit is unlikely to be chance.
    """
    max_total = int(min(0.003 / error, 1e10))
    powers_of_ten = (10**power for power in range(len(str(max_total))))
    total = next((n for n in powers_of_ten if not len(_non_multiples(values, n, error))), 1)
    while len(misfits := _non_multiples(values, total, error)):
        max_factor = int(0.3 / math.sqrt(error * total)) + 1
        factor = Fraction(misfits[0] * total).limit_denominator(max_factor).denominator
        total *= factor
        if factor == 1 or total > max_total:
            return None
    numerators = np.rint(values * total).astype(np.int64)
    return total // int(np.gcd.reduce(numerators, initial=total))  # in lowest terms


def _non_multiples(values: FloatArray, total: int, error: float) -> FloatArray:
    """Return the values that are further than ``error`` from every multiple of ``1 / total``."""
    return values[np.abs(values - np.rint(values * total) / total) > error]
