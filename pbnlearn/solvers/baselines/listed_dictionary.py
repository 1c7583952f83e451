"""What the methods that enumerate the whole dictionary have in common.

The dictionary is the set of all N candidate networks: those that use only nonzero entries of P. In
these methods ``x`` holds a weight for each, ``b`` holds the nonzero entries of P, and ``A @ x``
holds the same entries of the mixture.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from ..._typing import ChainLike, FloatArray, IntArray
from ..._validation import check_int
from ..core.dictionary import list_networks
from ..core.problem import Problem, vector_norm
from ..core.steps import OUT_OF_ITERATIONS, Step


@dataclass(frozen=True, eq=False, repr=False)
class ListedStep(Step):
    """A weight for each of the N candidate networks, after one iteration.

    Attributes
    ----------
    method : str
        The name of the method, for display.
    """

    method: str


class ListedProblem:
    """A checked problem with its dictionary enumerated, for one run of the named ``method``.

    Attributes
    ----------
    problem : Problem
        The checked matrix.
    networks : ndarray, shape (N, M)
        Every candidate network, as positions in ``problem.values``.
    A : csc_array, shape (nnz(P), N)
        Column ``k`` has a 1 for each nonzero entry of P that network ``k`` uses.
    iteration : int
        The number of iterations so far.
    stop_reason : str or None
        Why the run has ended, or None while it should go on.
    """

    def __init__(self, P: ChainLike, method: str, max_iter: int) -> None:
        self._method = method
        self.problem = Problem(P)
        M = self.problem.size
        self.networks: IntArray = list_networks(self.problem, M)
        self._max_iter = check_int("max_iter", max_iter)
        self.iteration = 0
        self.stop_reason: str | None = None
        nnz, N = len(self.problem.values), len(self.networks)
        column_starts = np.arange(0, N * M + 1, M)
        self.A = csc_array((np.ones(N * M), self.networks.ravel(), column_starts), shape=(nnz, N))

    def all_weights(self, x: FloatArray, support: IntArray) -> FloatArray:
        """Return N weights with sum 1: ``x``, rescaled, on ``support``, and 0 elsewhere."""
        return np.bincount(support, x / x.sum(), len(self.networks)).astype(float, copy=False)

    def step(self, x: FloatArray, reason: str | None, fit: FloatArray | None = None) -> ListedStep:
        """Return the step that has just ended, and set ``stop_reason`` if it is the last.

        ``reason`` is the method's own reason to stop, if it has one. Pass ``A @ x`` as ``fit``, if
        it is known.
        """
        k = self.iteration = self.iteration + 1
        self.stop_reason = reason or (OUT_OF_ITERATIONS if k == self._max_iter else None)
        error = vector_norm(self.problem.values - (self.A @ x if fit is None else fit))
        return ListedStep(self.problem, k, self.networks, x, error, self.stop_reason, self._method)
