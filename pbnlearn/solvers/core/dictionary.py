"""The dictionary written out in full, which is possible for small matrices only."""

import math
from dataclasses import dataclass

import numpy as np

from ..._typing import ChainLike, FloatArray, IntArray
from ...errors import InputError
from .problem import Problem

MAX_LISTED_NETWORKS = 1_000_000
MAX_ARRAY_ENTRIES = 50_000_000  # in any one array that has a row or a column for each network


@dataclass(frozen=True, eq=False, repr=False)
class Dictionary:
    """Every network that uses only nonzero entries of P, as :func:`dictionary` lists them.

    Its ``len`` is the number of networks, N. A mixture with the weights ``x`` equals P exactly
    when ``A @ x`` equals ``b``.

    Attributes
    ----------
    successors : ndarray, shape (N, M)
        The networks as successor arrays, in lexicographic order.
    A : ndarray, shape (M * M, N)
        Column ``j`` is the 0/1 matrix of network ``j``, with its columns stacked.
    b : ndarray, shape (M * M,)
        P, stacked in the same way.

    Examples
    --------
    >>> listed = dictionary([[0.8, 0.0],
    ...                      [0.2, 1.0]])
    >>> listed.successors.tolist()
    [[0, 1], [1, 1]]
    >>> listed.b.tolist()
    [0.8, 0.2, 0.0, 1.0]
    >>> (listed.A @ [0.8, 0.2]).round(3).tolist()
    [0.8, 0.2, 0.0, 1.0]
    """

    successors: IntArray
    A: FloatArray
    b: FloatArray

    def __len__(self) -> int:
        return len(self.successors)

    def __repr__(self) -> str:
        return f"Dictionary({len(self):,} networks on {self.successors.shape[1]} states)"


def list_networks(problem: Problem, numbers_each: int) -> IntArray:
    """Return all N networks of the dictionary, each as a row of positions, or refuse if too many.

    ``numbers_each`` is how many numbers the caller will store for each network.
    """
    if problem.candidates is not None:
        return problem.candidates
    max_networks = min(MAX_LISTED_NETWORKS, MAX_ARRAY_ENTRIES // numbers_each)
    if max_networks == 0:
        raise InputError(
            f"With {problem.size:,} states, even one network is too large to write out in full. "
            "Use momp, which never lists them."
        )
    N = problem.n_networks
    if max_networks < N:
        size = f"{N:,}" if N < 10**15 else f"about 10^{math.log10(N):.0f}"
        raise InputError(
            f"The dictionary of P has N = {size} networks, and at most {max_networks:,} of this "
            "size can be listed. Use momp, which never lists them."
        )
    # Write each of 0 to N - 1 with a digit for each column, where digit j is in base counts[j].
    # That digit says which entry of column j the network takes.
    place_values = N // np.cumprod(problem.counts)
    return problem.starts[:-1] + np.arange(N)[:, None] // place_values % problem.counts


def dictionary(P: ChainLike) -> Dictionary:
    """List every Boolean network that uses only nonzero entries of P, with the paper's A and b.

    The number of networks is the product of the columns' numbers of nonzero entries, so only a
    small matrix can be listed. :func:`momp` does not need the list.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        A transition matrix, as for :func:`momp`. The rows of a data frame are matched to its
        columns by label.

    Returns
    -------
    Dictionary
        The networks' ``successors``, and the ``A`` and ``b`` of the least-squares problem.

    Raises
    ------
    InputError
        If P is not a transition matrix, if there are over 1,000,000 networks, or if ``A`` would
        have over 50,000,000 entries.

    Examples
    --------
    Each of the four columns of ``P1`` has three nonzero entries, which makes 81 networks.

    >>> from pbnlearn.examples import P1
    >>> listed = dictionary(P1)
    >>> listed
    Dictionary(81 networks on 4 states)
    >>> listed.A.shape
    (16, 81)
    """
    problem = Problem(P)
    M = problem.size
    successors = problem.rows[list_networks(problem, M * M)]
    N = len(successors)
    A = np.zeros((M * M, N))
    A[successors + M * np.arange(M), np.arange(N)[:, None]] = 1  # entry (i, j) is row i + M * j
    return Dictionary(successors, A, problem.dense(problem.values).ravel(order="F"))
