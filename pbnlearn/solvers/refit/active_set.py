"""Step 2 of MOMP: the best mixture of the networks chosen so far, by an active-set method.

This is least squares with weights that are nonnegative and sum to 1. The method follows the
minimum-norm-point method of Wolfe (1976), and the nonnegative least squares of Lawson and Hanson
(1995).

A network is *active* if its weight is free to be positive. Its *excess* is its score minus the
score of the mixture, which is the weighted mean of the scores. Moving a little weight to a network
of positive excess improves the fit. Lemma 3.3 of Xiao, Bai and Ching (the Karush-Kuhn-Tucker, or
KKT, conditions) says that a mixture is the best one exactly when every active network has excess 0
and no other has a positive excess. So, starting from the last iteration's weights:

1. activate the network of largest excess;
2. move the weights towards the point at which all the active scores are equal;
3. deactivate any network whose weight reaches 0 on the way;

and repeat. A refit succeeds only by passing the lemma's test, with scores that are worked out
afresh from the weights. So rounding errors do not pile up from one iteration to the next.

The point in 2 is the solution of linear equations, which a ``SweepOperator`` keeps solved. To
activate or deactivate a network is to *pivot* on its equation, as in Gaussian elimination. The
number that this divides by, also called the pivot, is 0 if the network is a combination of the
active ones.

On a small matrix, MOMP's time depends on how many NumPy calls are made here, and not on their size.
"""

import numpy as np

from ..._typing import FloatArray, IntArray
from ..core.problem import Problem, vector_max, vector_min
from .gram_cache import GramCache
from .sweep_operator import SweepOperator

ZERO_WEIGHT_TOL = 1e-13  # a weight below this is rounding error, and is reported as 0
WEIGHT_TOL = 1e-9  # a weight below this is dropped from a result, unless the fit depends on it
# The rounding error allowed in each term of a score. Two scores differ by a sum with one term for
# each column in which the networks differ.
ERROR_PER_TERM = 4e-15
# A pivot below this many times the error in a score is rounding error: its network depends on the
# active ones. Such pivots have been seen to reach 100 times that error, and true ones are far more.
PIVOT_TOL = 3e4
MAX_REFIT_ATTEMPTS = 8  # the first is nearly always enough


def prune_small_weights(
    problem: Problem, networks: IntArray, weights: FloatArray, tol: float
) -> FloatArray | None:
    """Set weights of 1e-9 or less to 0 and renormalise. Return None if the fit then misses tol."""
    pruned = np.where(weights > WEIGHT_TOL, weights, 0.0)
    pruned /= pruned.sum()
    return pruned if problem.distance_left(problem.mix(networks, pruned)) <= tol else None


class ActiveSet:
    """The set S of chosen networks, with the weights of their best mixture.

    Call :meth:`refit` after each :meth:`add`.

    Attributes
    ----------
    fit : ndarray
        The entries of the mixture, ``Ax``, as of the last refit.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._gram, self._sweep = GramCache(problem), SweepOperator()
        self._x = np.ones(1)  # the weights: the first network will have all of it
        # The right-hand side of the equations, after the pivots so far. For an active network it
        # is the best weight if weights could be negative, and for any other it is the excess.
        self._rhs = np.ones(1)
        self.fit, self._residual = np.zeros(len(problem.values)), problem.shifted
        self._mixture_score = 0.0
        self._excess_tol = 0.0  # the rounding error allowed in an excess

    @property
    def networks(self) -> IntArray:
        """The networks of S in the order chosen, each as a row of positions."""
        return self._gram.networks

    @property
    def weights(self) -> FloatArray:
        """A new array with one weight for each network of S."""
        return self._x * (self._x > ZERO_WEIGHT_TOL)

    def add(self, network: IntArray) -> None:
        """Put a network into S. The first has all the weight, and the others start with none."""
        distances = self._gram.add(network)
        if len(distances):  # from each earlier network, so there are none for the first
            self._sweep.append(distances)
            excess = self._residual[network].sum() - self._mixture_score
            self._x = np.concatenate((self._x, [0.0]))
            self._rhs = np.concatenate((self._rhs, [excess]))
            self._excess_tol = max(self._excess_tol, ERROR_PER_TERM * vector_max(distances))

    def refit(self) -> bool:
        """Find the best weights, and update ``fit``. Return whether they pass Lemma 3.3's test."""
        for attempt in range(MAX_REFIT_ATTEMPTS):
            self._activate_networks()
            self.fit = self._gram.mix(self._x)
            self._residual = self._problem.shifted - self.fit
            scores = self._gram.scores(self._x, self._residual)
            self._mixture_score = float(self._x.dot(scores))
            excess = scores - self._mixture_score
            # Lemma 3.3: no excess may be positive, and no active network's may be negative.
            violation = max(vector_max(excess), -vector_min(excess * self._sweep.is_active))
            is_accurate = violation <= self._excess_tol + ERROR_PER_TERM * abs(self._mixture_score)
            # Near the end of a run even so small an error matters, so it is corrected once.
            is_negligible = violation**2 <= 1e-12 * self._residual.dot(self._residual)
            if is_accurate and (is_negligible or attempt > 0):
                return True
            if attempt + 1 < MAX_REFIT_ATTEMPTS:  # iterative refinement: solve for a correction
                self._rhs = self._x + self._sweep.solve(excess)
                self._move_weights()
        return False

    def _activate_networks(self) -> None:
        """Activate the network of largest excess and move the weights, until none has an excess."""
        rhs, is_active = self._rhs, self._sweep.is_active  # pivots change both in place
        for _ in range(20 + 3 * len(rhs)):  # a limit, in case rounding errors cause a cycle
            j = int((rhs - rhs * is_active).argmax())  # the active networks count as 0
            if is_active[j] or rhs[j] <= self._excess_tol / 2:
                return
            if self._sweep.pivot(j, rhs, min_pivot=PIVOT_TOL * self._excess_tol):
                self._move_weights()
            else:  # it is an affine combination of the active networks, so its true excess is 0
                rhs[j] = 0

    def _move_weights(self) -> None:
        """Move to the best weights of the active networks, without letting any go negative.

        While the target has a negative weight, go straight towards it until a weight reaches 0
        (the ratio test). Deactivating that network then gives a new target.
        """
        x, is_active = self._x, self._sweep.is_active
        while vector_min(target := self._rhs * is_active) < 0:
            [blocking] = (target < 0).nonzero()
            ratios = x[blocking] / (x[blocking] - target[blocking])
            j = blocking[ratios.argmin()]
            x[:] = np.maximum(x + ratios.min() * (target - x), 0)
            x[j] = 0
            if not self._sweep.pivot(j, self._rhs):
                return
        self._x = target / target.dot(is_active)  # so that rounding cannot move the sum from 1

    def is_within(self, tol: float) -> bool:
        """Return whether the mixture is within ``tol`` of the best fit within the dictionary.

        A mixture that is only just inside must stay inside when its tiny weights are pruned.
        Otherwise the run goes on a little longer, so that the result can do without them.
        """
        distance = self._problem.distance_left(self.fit)
        if tol / 4 < distance <= tol:
            return prune_small_weights(self._problem, self.networks, self.weights, tol) is not None
        return bool(distance <= tol)


def best_mixture(problem: Problem, networks: IntArray) -> ActiveSet:
    """Return the best mixture of any given networks, by adding and refitting them in turn."""
    S = ActiveSet(problem)
    for network in networks:
        S.add(network)
        S.refit()
    return S
