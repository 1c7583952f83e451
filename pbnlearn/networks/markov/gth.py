"""The stationary distribution of a dense matrix, by the GTH algorithm.

The algorithm of Grassmann, Taksar and Heyman (1985) is Gaussian elimination with no subtraction.
Remove a state, and send each transition into it straight on to where the chain would have gone
next. The stationary probabilities of the other states keep their ratios. Repeat until one state is
left, and then put the states back in reverse order, finding the probability of each from those of
the states that lead to it.

The probability of leaving state ``k`` is found by adding up its transitions to other states, and
never as ``1 - P[k, k]``. Nothing cancels, so even the smallest probability keeps its leading
digits. Here a block of states is removed at a time, so that matrix products do most of the work.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..._typing import BoolArray, FloatArray, IntArray
from .extended_float import SAFE_EXPONENT, ExtendedFloat, extended

BLOCK_STATES = 128  # that are removed together


def gth_solve(Q: FloatArray | ExtendedFloat) -> ExtendedFloat:
    """Return a multiple of the stationary distribution of an irreducible chain.

    ``Q[i, j]`` is the probability of going from ``j`` to ``i``, and its diagonal is ignored.
    Ordinary floats are tried first, because they are much faster than extended ones.

    >>> pi = gth_solve(np.array([[0.9, 0.3], [0.1, 0.7]]))
    >>> (pi / pi.sum()).to_floats().round(3).tolist()
    [0.75, 0.25]
    """
    try:
        with np.errstate(all="raise"):
            if not isinstance(Q, ExtendedFloat):
                return _eliminate(Q.copy(), np.asarray)
            if Q.exponent.min(where=Q.mantissa > 0, initial=0) > -SAFE_EXPONENT:
                return _eliminate(Q.to_floats(), np.asarray)
    except FloatingPointError:
        pass  # some number left the range of floats, so start again with extended ones
    Q = Q if isinstance(Q, ExtendedFloat) else extended(Q)
    order = _banded_order(Q.mantissa > 0)
    return _eliminate(Q[np.ix_(order, order)], extended)[np.argsort(order)]


def _eliminate(Q: Any, convert: Callable[[Any], Any]) -> ExtendedFloat:
    """Run the GTH algorithm on ``Q``, which is overwritten.

    ``Q`` is an ndarray or an ExtendedFloat, and ``convert`` turns floats into the same type.
    """
    size = len(Q)
    removed = []
    for end in range(size, 1, -BLOCK_STATES):  # from the last block back, until state 0 is left
        first = max(end - BLOCK_STATES, 1)
        block, rest = slice(first, end), slice(first)
        # Only transitions between the block's neighbours change when it is removed.
        neighbours = np.flatnonzero(_any(Q[rest, block], 1) | _any(Q[block, rest], 0))
        changed: Any = np.ix_(neighbours, neighbours)
        if 2 * len(neighbours) > first:  # picking them out would cost more than it saves
            neighbours, changed = np.arange(first), (rest, rest)
        inflow, outflow = Q[block, neighbours], Q[neighbours, block]
        fundamental = _fundamental_matrix(Q[block, block], outflow.sum(0), convert)
        # visits[i, j] is the expected time in state i of the block, for each step in neighbour j.
        zeros = convert(np.zeros((end - first, len(neighbours))))
        visits = _add_product(zeros, fundamental, inflow)
        Q[changed] = _add_product(Q[changed], outflow, visits)
        removed.append((block, neighbours, visits))
    pi = extended(np.ones(size))
    for block, neighbours, visits in reversed(removed):  # pi[block] = visits @ pi[neighbours]
        pi[block] = ((visits if convert is extended else extended(visits)) * pi[neighbours]).sum(1)
    return pi


def _fundamental_matrix(within: Any, exits: Any, convert: Callable[[Any], Any]) -> Any:
    """Return the inverse of ``I - within``, by Gauss-Jordan elimination with no subtraction.

    ``within`` holds the transitions inside a block, and ``exits`` the probability of leaving the
    block from each state. Entry ``[i, j]`` of the result is the expected time spent in ``i``,
    starting from ``j``, before the block is left.
    """
    size = len(within)
    one = convert(1.0)
    M = convert(np.zeros((size + 1, size)))  # its last row stands for all the states outside
    M[:size], M[size] = within, exits
    for k in range(size):
        time_in_k = one / M[k + 1 :, k].sum()  # before the chain reaches a later state, or leaves
        column, row = M[:, k] * time_in_k, M[k] * time_in_k
        M += column[:, None] * M[k]
        M[:, k], M[k], M[k, k] = column, row, time_in_k
    return M[:size]


def _any(A: FloatArray | ExtendedFloat, axis: int) -> Any:
    """Return ``A.any(axis)``, for either type of matrix."""
    return (A.mantissa if isinstance(A, ExtendedFloat) else A).any(axis)


def _add_product(total: Any, A: Any, B: Any) -> Any:
    """Add ``A @ B`` to ``total`` in place and return it, for either type of matrix.

    NumPy may not report underflow in a product of float matrices, so the factors are checked.
    """
    if isinstance(total, ExtendedFloat):
        return total.add_product(A, B)
    for M in A, B:
        if M.max() > 2.0**SAFE_EXPONENT or M.min(where=M > 0, initial=1) < 2.0**-SAFE_EXPONENT:
            raise FloatingPointError
    total += A @ B
    return total


def _banded_order(is_edge: BoolArray) -> IntArray:
    """Return an order of the states (Cuthill-McKee) in which each block has few neighbours.

    Hubs, which are states with far more neighbours than most, come first and so are removed last.
    """
    is_edge = is_edge | is_edge.T
    degrees = is_edge.sum(axis=0)
    is_ordinary = degrees <= 4 * np.median(degrees)
    without_hubs = sparse.csr_array(is_edge & is_ordinary & is_ordinary[:, None])
    order = reverse_cuthill_mckee(without_hubs, symmetric_mode=True)[::-1]
    return order[np.argsort(is_ordinary[order], kind="stable")]
