"""The search for an exact mixture of the fewest networks. Its parts are in ``search``."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Integral
from random import Random

import numpy as np

from .._typing import ChainLike, Seed
from .._validation import check_nonnegative, random_generator
from .baselines.greedy import check_mixture_size
from .core.integer_scaling import scale_to_integers
from .core.problem import Problem
from .core.results import SparsestDecomposition
from .core.steps import INTERRUPTED, Step, run_to_end
from .search.budget import Budget, BudgetExceeded
from .search.driver import improve
from .search.incumbent import Incumbent

WORK_PER_EFFORT = 5_000_000  # in the units of Budget


@dataclass(frozen=True, eq=False, repr=False)
class SparsestStep(Step):
    """The best mixture and the best lower bound that :func:`sparsest_steps` has found so far.

    The mixture is always exact, so the search can be stopped at any step.

    Attributes
    ----------
    problem : Problem
        The checked matrix, in the form that the solvers use.
    iteration : int
        The number of this step, counted from 1.
    networks : ndarray, shape (K, M)
        The networks, as positions among the nonzero entries of P. Read ``successors`` instead.
    weights : ndarray, shape (K,)
        One for each row of ``successors``, in descending order, with sum 1.
    residual_norm : float
        The Frobenius distance from the mixture to P as it was given.
    stop_reason : str or None
        Why the search ended. It is ``None``, except on the last step.
    lower_bound : int
        No exact mixture has fewer networks than this.
    how : str
        What improved the mixture or the bound, such as ``"local search"``. It is empty on a last
        step that only reports why the search ended without a proof.

    Examples
    --------
    >>> from pbnlearn.examples import P3_ROUNDED
    >>> step = next(sparsest_steps(P3_ROUNDED))
    >>> step.how, len(step.weights), step.lower_bound
    ('peeling by SER2', 11, 6)
    """

    lower_bound: int
    how: str

    def result(self) -> SparsestDecomposition:
        """Return this step's mixture and lower bound as a result.

        Returns
        -------
        SparsestDecomposition
            What :func:`sparsest` would return if it stopped here. ``converged`` is true only for
            the last step.
        """
        return SparsestDecomposition.of(
            self.problem,
            self.networks,
            self.weights,
            self.stop_reason is not None,
            self.stop_reason or INTERRUPTED,
            lower_bound=self.lower_bound,
            proved_minimal=self.lower_bound == len(self.weights),
        )


def _make_step(problem: Problem, best: Incumbent, iteration: int, how: str) -> SparsestStep:
    """Return the best mixture so far as a step, with its weights scaled to sum to 1."""
    order = np.argsort(-best.weights, kind="stable")
    networks = problem.starts[:-1] + best.picks[order]
    weights = best.weights[order] / best.weights.sum()
    norm = float(np.linalg.norm(problem.values - problem.mix(networks, weights)))
    reason = "no mixture has fewer networks" if best.is_proved else None
    return SparsestStep(problem, iteration, networks, weights, norm, reason, best.lower_bound, how)


def _search(problem: Problem, work: float, seconds: float, rng: Random) -> Iterator[SparsestStep]:
    """Yield SER2's mixture, then each improvement, and then, if there is no proof, why not."""
    budget = Budget(work, seconds)
    best = Incumbent(scale_to_integers(problem))
    step = _make_step(problem, best, 1, "peeling by SER2")
    yield step
    try:
        for how in improve(best, budget, rng):
            step = _make_step(problem, best, step.iteration + 1, how)
            yield step
        reason = "there is nothing left to try"
    except BudgetExceeded:
        reason = "the effort was used up" if budget.used > work else "the time limit was reached"
    if not best.is_proved:
        yield replace(step, iteration=step.iteration + 1, stop_reason=reason, how="")


def sparsest_steps(
    P: ChainLike, *, effort: float | None = None, time_limit: float | None = None, seed: Seed = 0
) -> Iterator[SparsestStep]:
    """Search for the fewest networks, yielding each improvement of the mixture or the lower bound.

    See :func:`sparsest` for the method and its limits.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix.
    effort : float, optional
        How much work to allow. The default is 1, or no limit if there is a ``time_limit``.
    time_limit : float, optional
        How many seconds to allow. The clock starts when the first step is asked for, and keeps
        running between steps.
    seed : int or numpy.random.Generator
        Seeds the local search.

    Yields
    ------
    SparsestStep
        An exact mixture in ``weights`` and ``successors``, the ``lower_bound`` so far, and ``how``,
        which says what improved. The first is the result of :func:`ser2`. If the search ends
        without a proof, one more step repeats the mixture and gives the ``stop_reason``.

    Examples
    --------
    The number of networks falls and the lower bound rises, until they meet.

    >>> from pbnlearn.examples import P3_ROUNDED
    >>> for step in sparsest_steps(P3_ROUNDED):
    ...     print(f"{len(step.weights)} networks, at least {step.lower_bound}: {step.how}")
    11 networks, at least 6: peeling by SER2
    11 networks, at least 8: a pair of columns
    10 networks, at least 8: local search
    9 networks, at least 8: local search
    9 networks, at least 9: an exhaustive search that rules out 8
    """
    problem = Problem(P)
    check_mixture_size(problem.counts.max(), problem.size)
    seconds = math.inf if time_limit is None else check_nonnegative("time_limit", time_limit)
    if effort is None:
        work = WORK_PER_EFFORT if time_limit is None else math.inf
    else:
        work = WORK_PER_EFFORT * check_nonnegative("effort", effort)
    generator = random_generator(seed)  # this also checks the seed
    # The search draws single numbers, for which Python's generator is quicker than NumPy's.
    rng = Random(int(seed if isinstance(seed, Integral) else generator.integers(2**63)))
    return _search(problem, work, seconds, rng)


def sparsest(
    P: ChainLike,
    *,
    effort: float | None = None,
    time_limit: float | None = None,
    seed: Seed = 0,
    progress: bool = False,
) -> SparsestDecomposition:
    """Write a transition matrix exactly, as a mixture of as few networks as can be found.

    The search is our own. It tries greedy methods, heuristics that read the weights from the
    structure of P, and simulated annealing. It also works on a lower bound, and stops early if that
    proves that no mixture has fewer networks.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix, as for :func:`momp`. ``P[i, j]`` is the probability of going from
        state ``j`` to state ``i``. A data frame's rows are matched to its columns by label.
        If P is not quite stochastic, the closest stochastic matrix is used, with a warning.
    effort : float, optional
        How much work to allow. The default, 1, takes several seconds at most on a matrix of
        ordinary size. The same ``effort`` and ``seed`` always give the same result.
    time_limit : float, optional
        Return the best mixture so far after this many seconds. With no ``effort``, search until
        then, or until there is a proof or nothing left to try.
    seed : int or numpy.random.Generator
        Seeds the local search.
    progress : bool
        Report each improvement. With or without it, Ctrl-C returns the best mixture so far.

    Returns
    -------
    SparsestDecomposition
        A :class:`Decomposition` that also has ``lower_bound``, the number of networks below which
        no exact mixture can go, and ``proved_minimal``. It is always exact, but ``converged`` is
        false if the search was interrupted.

    Raises
    ------
    InputError
        If the input is not valid, or if an exact mixture would be too large to hold in memory.

    Notes
    -----
    If the entries have no common denominator, there is a cutoff of 1e-12: entries closer than that
    count as equal, and a remainder that small counts as zero. "Exact" and "minimal" then hold to
    that precision, or to the matrix's own if it is coarser, as in single precision.

    The result has no more networks than those of :func:`ser1`, :func:`ser2` and :func:`ger`, unless
    the time limit cuts them short. GER is also abandoned after some seconds on real entries that
    are all different, where it has no repeated value to guide it. The book's page on performance
    has the other limits.

    References
    ----------
    Chen, Liu, Liu and Jiang (2008). On the minimum common integer partition problem. ACM
    Transactions on Algorithms. This is the same problem, for whole numbers.

    Examples
    --------
    :func:`ser2` needs 11 networks here. The search finds 9, and proves that 8 cannot be enough.

    >>> from pbnlearn.examples import P3_ROUNDED
    >>> result = sparsest(P3_ROUNDED)
    >>> len(result), result.lower_bound, result.proved_minimal
    (9, 9, True)
    """
    steps = sparsest_steps(P, effort=effort, time_limit=time_limit, seed=seed)
    return run_to_end(steps, progress)
