"""Modified orthogonal matching pursuit (MOMP): Algorithm 2 of Xiao, Bai and Ching.

The vector ``b`` holds the entries of the transition matrix P. Each column of ``A`` holds the 0/1
matrix of one Boolean network, so a mixture with the weights ``x`` has the entries ``Ax``. The
*residual* is ``b - Ax``. Its norm is the *Frobenius distance* from the mixture to P: the square
root of the sum of the squared differences of their entries. MOMP looks for a *sparse* solution,
one with few nonzero weights, of::

    minimise ||b - Ax||  subject to  x >= 0 and sum(x) = 1

as follows, where ``A'`` is the transpose of ``A``::

    Step 0   Take a starting point x, and let the set S of chosen networks be empty.
    Step 1   Choose the network j with the highest score, (A'(b - Ax))[j], and add it to S.
    Step 2   Refit: let x be the best weights that use only the networks in S.
    Step 3   Go back to Step 1, unless it is time to stop.

:func:`momp_loop` is those four steps. ``A`` has far too many columns to store, and is never built:
see ``best_network`` in ``core/problem.py`` for Step 1, and ``refit/active_set.py`` for Step 2 and
for the paper's Lemma 3.3, which tests whether weights are the best. In the language of
optimisation, MOMP is the fully corrective Frank-Wolfe method (Jaggi, 2013).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._typing import ChainLike, FloatArray, IntArray, Seed
from .._validation import check_int
from .core.candidates import CandidatesLike
from .core.problem import Problem, vector_norm
from .core.results import Decomposition
from .core.starts import StartLike, starting_fit
from .core.steps import CONVERGED, CONVERGED_AMONG_CANDIDATES, OUT_OF_ITERATIONS, Step, run_to_end
from .given_networks import make_problem
from .refit.active_set import ActiveSet, prune_small_weights
from .refit.gram_cache import max_chosen_networks

# The two reasons to stop that only MOMP has. The others are in core/steps.py.
STALLED = "rounding error stopped all progress; a larger tol would be met"
OUT_OF_MEMORY = "no more networks fit in memory; a larger tol, or ser2, would need fewer"


def momp_loop(problem: Problem, fit: FloatArray, log: _Log) -> Iterator[MompStep]:
    """Run Algorithm 2 on input that has been checked, and yield a step for each iteration.

    ``fit`` is ``Ax``, at first for the starting point, so ``b - fit`` is the residual.
    ``verified`` says whether the new weights passed the optimality test of Lemma 3.3.
    """
    b, S = problem.values, ActiveSet(problem)  # Step 0: S is empty
    while not log.stop_reason:  # Step 3: stop?
        S.add(problem.best_network(b - fit))  # Step 1: choose
        verified = S.refit()  # Step 2: refit
        fit = S.fit
        yield log.record(S, verified)


def momp_steps(
    P: ChainLike,
    *,
    start: StartLike = None,
    tol: float = 1e-7,
    max_iter: int | None = None,
    seed: Seed = None,
    among: CandidatesLike | None = None,
) -> Iterator[MompStep]:
    """Write a transition matrix as a mixture of Boolean networks, one iteration of MOMP at a time.

    Modified orthogonal matching pursuit (MOMP) adds one network to the mixture in each iteration:

    1. **Choose** the network with the highest *score*. The *residual* is P minus the mixture so
       far, and a network's score is the sum of the residual over the transitions that it makes.
    2. **Refit** the weights of all the networks chosen so far, by least squares, keeping them
       nonnegative with sum 1.
    3. **Stop** if the mixture is within ``tol`` of the best possible fit.

    The arguments are checked at once, and each ``next()`` then does one iteration. Loop over the
    steps, watch them in a :class:`Stepper`, or give them to the checks in ``pbnlearn.theory``.
    For the final result alone, call :func:`momp`, which describes the parameters in full.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        ``P[i, j]`` is the probability of going from state ``j`` to state ``i``, so each *column*
        sums to 1.
    start : int, pair (weights, successors) or Decomposition, optional
        The mixture against which the first network is chosen. The default is zero, and a number
        asks for that many random networks.
    tol : float, default 1e-7
        Stop within this Frobenius distance of the best possible fit, which is P itself if its
        columns sum to 1 and ``among`` is not given.
    max_iter : int, optional
        Stop after this many iterations. By default there is no limit.
    seed : int or numpy.random.Generator, optional
        Seeds a random start. Nothing else is random.
    among : list of networks, PBN or Decomposition, optional
        Choose only from these candidates. The default is every network that uses only nonzero
        entries of P.

    Yields
    ------
    MompStep
        The record of one iteration, which later iterations do not alter. It holds:

        - ``iteration``, counted from 1;
        - ``chosen``, the new network, which sends state ``j`` to ``chosen[j]``, and its ``score``;
        - ``successors`` and ``weights``, every network chosen so far and its weight after the
          refit, which may be 0;
        - ``residual_norm``, the Frobenius distance from that mixture to P;
        - ``stop_reason``, which is ``None`` except on the last step.

        Its ``result()`` is the mixture so far, as a :class:`Decomposition`.

    Raises
    ------
    InputError
        If P is not a transition matrix, or another argument is not valid.

    See Also
    --------
    momp : Run these steps to the end.
    Record : Make steps from an implementation of your own.

    Notes
    -----
    The networks are never listed, unless you list them in ``among``. A score has one term for
    each column of P, so the best network takes the largest residual in every column, among the
    nonzero entries of P. A tie goes to the row nearest the top.

    References
    ----------
    G. Xiao, Z.-J. Bai and W.-K. Ching, "A modified orthogonal matching pursuit for construction
    of sparse probabilistic Boolean networks", Algorithm 2.

    Examples
    --------
    One gene has the states 0 and 1. The largest entries of these columns are 0.8 and 0.6, so the
    first choice is the network ``[0, 1]``, which keeps the gene as it is. Being alone, it has all
    the weight.

    >>> P = [[0.8, 0.4],
    ...      [0.2, 0.6]]
    >>> steps = momp_steps(P)
    >>> first = next(steps)
    >>> first.chosen.tolist(), round(first.score, 3), first.weights.tolist()
    ([0, 1], 1.4, [1.0])

    The residual is now largest off the diagonal, so the next choice is ``[1, 0]``, which flips
    the gene. A third network makes the fit exact.

    >>> first.residual().round(3).tolist()
    [[-0.2, 0.4], [0.2, -0.4]]
    >>> for step in steps:
    ...     print(f"chose {step.chosen}, weights {step.weights.round(3)}")
    chose [1 0], weights [0.7 0.3]
    chose [0 0], weights [0.6 0.2 0.2]
    >>> step.stop_reason
    'the best possible fit was reached'
    >>> step.result()
    Decomposition(3 networks on 2 states, residual norm < 1e-12)
    """
    problem = make_problem(P, among)
    fit = starting_fit(problem, start, seed)
    tol = problem.effective_tol(tol, 1e-14)
    limit = None if max_iter is None else check_int("max_iter", max_iter)
    return momp_loop(problem, fit, _Log(problem, fit, tol, limit))


def momp(
    P: ChainLike,
    *,
    start: StartLike = None,
    tol: float = 1e-7,
    max_iter: int | None = None,
    seed: Seed = None,
    among: CandidatesLike | None = None,
    progress: bool = False,
) -> Decomposition:
    """Write a transition matrix as a mixture of few Boolean networks, by MOMP.

    Modified orthogonal matching pursuit (MOMP) finds the best fit within the *dictionary*: the
    networks that use only nonzero entries of P, or the candidates in ``among``. If a column of P
    sums to less than 1, a network from outside the dictionary may bring a mixture closer.

    MOMP fits P. It need not use the fewest networks possible, and it seldom finds the networks
    that made P.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        ``P[i, j]`` is the probability of going from state ``j`` to state ``i``. Columns that sum
        to within 0.1 of 1 are fitted in the least-squares sense, with a warning. The rows of a
        data frame are matched to its columns by label. A :class:`PBN` or a
        :class:`BooleanNetwork` stands for its transition matrix.
    start : int, pair (weights, successors) or Decomposition, optional
        ``None`` starts from zero. A number ``s`` starts from a random mixture of ``s`` networks.
        A pair ``(weights, successors)``, or an earlier result, starts from that mixture, and is
        matched to P by label if it has labels. As in the paper, the start decides the first
        choice and is then forgotten.
    tol : float, default 1e-7
        Stop within this Frobenius distance of the best fit within the dictionary, which is P itself
        if P is stochastic and ``among`` is not given. It is raised, if need be, to the precision
        in which P is stored.
    max_iter : int, optional
        Stop after this many iterations, with ``converged=False`` unless ``tol`` has been met. The
        paper stops after ``M * M`` iterations. Here there is no limit unless you give one.
    seed : int or numpy.random.Generator, optional
        Seeds a random start. Nothing else is random.
    among : list of networks, PBN or Decomposition, optional
        Choose only from these candidates: a list of successor arrays or :class:`BooleanNetwork`
        objects, a :class:`PBN` with at most 100,000 constituents, or an earlier result. They need
        not be able to make P, and may use transitions that P lacks. ``converged`` then says that
        their best mixture was found, and ``residual_norm`` says how good it is. The first listed
        wins a tie, and a random start is drawn from them. Successor arrays count the states in
        P's order. Networks given by rules, and results, are matched to P by label, if P has the
        same labels in another order.
    progress : bool, default False
        Report on the run as it goes. With or without it, Ctrl-C returns the result so far.

    Returns
    -------
    Decomposition
        The networks and their weights, heaviest first, with the residual norm and the reason
        that the run stopped.

    Raises
    ------
    InputError
        If P is not a transition matrix, or another argument is not valid.

    See Also
    --------
    momp_steps : The same run, one iteration at a time, with an account of the method.
    sparsest : Search for the mixture of fewest networks.

    References
    ----------
    G. Xiao, Z.-J. Bai and W.-K. Ching, "A modified orthogonal matching pursuit for construction
    of sparse probabilistic Boolean networks", Algorithm 2.

    Examples
    --------
    The paper's first matrix has a dictionary of 81 networks, and MOMP needs five of them.

    >>> from pbnlearn.examples import P1
    >>> result = momp(P1)
    >>> result
    Decomposition(5 networks on 4 states, residual norm < 1e-12)
    >>> result.weights.round(3).tolist()
    [0.4, 0.2, 0.2, 0.1, 0.1]

    On one gene, the network ``[0, 1]`` keeps its value and ``[1, 0]`` flips it. No mixture of those
    two equals this matrix, so MOMP finds the closest.

    >>> momp([[0.8, 0.4], [0.2, 0.6]], among=[[0, 1], [1, 0]])
    Decomposition(2 networks on 2 states, residual norm 0.2)
    """
    steps = momp_steps(P, start=start, tol=tol, max_iter=max_iter, seed=seed, among=among)
    return run_to_end(steps, progress)


class _Log:
    """Step 3 and the bookkeeping: it counts iterations, records each one and says when to stop.

    ``start`` is the starting mixture, and ``limit`` is the caller's ``max_iter``.
    """

    def __init__(self, problem: Problem, start: FloatArray, tol: float, limit: int | None) -> None:
        self.problem, self.start, self.tol, self.limit = problem, start, tol, limit
        self.iteration = 0
        self.weights = np.zeros(0)
        self.stop_reason: str | None = None

    def record(self, S: ActiveSet, verified: bool) -> MompStep:
        """Return the step that has just ended, and set ``stop_reason`` if it is the last."""
        problem, old_x = self.problem, self.weights
        k = self.iteration = self.iteration + 1
        x = self.weights = S.weights
        stop = None
        if S.is_within(self.tol):
            stop = CONVERGED if problem.candidates is None else CONVERGED_AMONG_CANDIDATES
        elif not verified or x[-1] == 0:  # the refit failed, or gave the new network no weight
            stop = STALLED
        elif k == self.limit:
            stop = OUT_OF_ITERATIONS
        elif k == max_chosen_networks(problem):
            stop = OUT_OF_MEMORY
        self.stop_reason = stop
        norm = vector_norm(problem.values - S.fit)
        return MompStep(problem, k, S.networks, x, norm, stop, old_x, self.start, self.tol)


@dataclass(frozen=True, eq=False, repr=False)
class MompStep(Step):
    """The record of one iteration of MOMP, as :func:`momp_steps` yields it.

    A step is read-only. It stores little, and works out ``successors``, ``score``, ``gap`` and
    ``residual()`` when they are asked for.

    Attributes
    ----------
    iteration : int
        Counted from 1. It is also the number of networks chosen so far.
    weights : ndarray, shape (iteration,)
        The weight of each row of ``successors`` after the refit, in the order chosen. They sum
        to 1, and some may be 0.
    previous_weights : ndarray, shape (iteration - 1,)
        The weights before the refit, so without the new network.
    residual_norm : float
        The Frobenius distance from the mixture to P, after the refit.
    stop_reason : str or None
        Why the run ended. It is ``None`` on every step but the last.
    tol : float
        The tolerance in force, which may have been raised to the precision of P.
    start : ndarray
        The starting mixture, at the same entries as ``fit``.
    problem : Problem
        P after checking, stored by its nonzero entries. It is for the package's own use.
    networks : ndarray, shape (iteration, M)
        The chosen networks, as positions among those entries. Use ``successors`` to read them.

    Examples
    --------
    >>> steps = list(momp_steps([[0.8, 0.4], [0.2, 0.6]]))
    >>> second = steps[1]
    >>> second
    MompStep(iteration 2, 2 networks, residual norm 0.2)
    >>> second.successors.tolist(), second.weights.round(3).tolist()
    ([[0, 1], [1, 0]], [0.7, 0.3])

    The gap falls to 0 when no network can improve the fit.

    >>> [round(step.gap, 3) for step in steps]
    [1.2, 0.2, 0.0]
    """

    previous_weights: FloatArray
    start: FloatArray
    tol: float

    @property
    def chosen(self) -> IntArray:
        """The network that this iteration chose, as a successor array."""
        return self.problem.rows[self.networks[-1]]

    @property
    def fit_before(self) -> FloatArray:
        """The mixture as it stood before this iteration, at the same entries as ``fit``."""
        if self.iteration == 1:
            return self.start
        return self.problem.mix(self.networks[:-1], self.previous_weights)

    @property
    def score(self) -> float:
        """The sum of the residual, before the refit, over the chosen network's transitions."""
        return float((self.problem.values - self.fit_before)[self.networks[-1]].sum())

    @property
    def gap(self) -> float:
        """The Frank-Wolfe gap after the refit, which is 0 only at the best possible fit.

        It is the highest score of any network, minus the score of the mixture itself, which is
        the weighted mean of its networks' scores.
        """
        fit = self.fit
        residual = self.problem.shifted - fit
        return max(0.0, float(self.problem.best_score(residual) - fit @ residual))

    def result(self) -> Decomposition:
        """Return the mixture at this step as a result.

        Weights of 1e-9 or less are dropped, if the fit is within ``tol`` without them.

        Returns
        -------
        Decomposition
            The networks of positive weight, heaviest first. It has ``converged=False`` unless
            this step met ``tol`` and so ended the run.
        """
        pruned = prune_small_weights(self.problem, self.networks, self.weights, self.tol)
        return Step.result(self if pruned is None else replace(self, weights=pruned))
