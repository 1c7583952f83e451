"""Maximum entropy with an L-alpha term: an exact fit, with a penalty that favours few networks.

Chen, Jiang and Ching (2012) proposed adding such a term to the objective of the maximum entropy
method (MEM). We minimise ``sum(x * log(x)) + lam * sum(x**alpha)``, whose second sum is the L-alpha
term. This form of it, and the iteration, are our own.

It starts from MEM's result, and takes scaled gradient steps that leave ``A @ x`` unchanged. Each
weight moves by a fraction of itself, so that small weights can shrink quickly without going
negative. The objective is not convex, so what is found is a local minimum.
"""

from collections.abc import Iterator
from numbers import Real

import numpy as np
from scipy.sparse import csc_array

from ..._typing import ChainLike, FloatArray
from ..._validation import check_memory, check_nonnegative
from ...errors import InputError
from ..core.results import Decomposition
from ..core.steps import LOCAL_MINIMUM, run_to_end
from .listed_dictionary import ListedProblem, ListedStep

DROP_TOL = 1e-9  # a network is dropped at this fraction of the smallest entry of P that it uses


def _project(move: FloatArray, A: csc_array, change: FloatArray, scaling: FloatArray) -> FloatArray:
    """Return the vector nearest to ``move`` that ``A`` maps to ``change``.

    The squared distance is ``sum(difference**2 / scaling)``, so the weights with the largest
    ``scaling`` are adjusted most.
    """
    normal = ((A * scaling) @ A.T).toarray()
    norms = np.sqrt(normal.diagonal()) + 1e-150  # so that a rare transition counts as much as any
    inverse = np.linalg.pinv(normal / norms / norms[:, None], rcond=1e-14, hermitian=True)
    for _ in range(3):  # iterative refinement: later passes correct the first's rounding errors
        move = move + scaling * (A.T @ (inverse @ ((change - A @ move) / norms) / norms))
    return move


def _descent_iterations(listed: ListedProblem, alpha: float, lam: float) -> Iterator[ListedStep]:
    """Lower the objective from MEM's weights, dropping networks as their weights vanish."""
    A, b, N = listed.A, listed.problem.closest, len(listed.networks)
    entries_used = b[listed.networks]
    x = entries_used.prod(axis=1)  # MEM's weights, in closed form
    drop_below = np.maximum(DROP_TOL * entries_used.min(axis=1), 1e-100)
    support = np.arange(N)  # the networks that are still in use
    # The objective is divided by 1 + lam, so that no lam is too large to work with.
    entropy_factor, penalty_factor = 1 / (1 + lam), lam / (1 + lam)
    while not listed.stop_reason:
        if not (kept := x > drop_below).all():
            A, x, drop_below, support = A[:, kept], x[kept], drop_below[kept], support[kept]
        penalty_gradient = penalty_factor * alpha * x ** (alpha - 1)
        scaling = x / (entropy_factor + penalty_gradient)
        descent = -scaling * (entropy_factor * np.log(x) + penalty_gradient)
        if listed.iteration == 0:  # break the symmetry: equal weights could stay at a saddle point
            descent += x * (0.01 * np.random.default_rng(0).random(N))[support]
        move = _project(descent, A, np.zeros_like(b), scaling)
        is_stationary = (np.abs(move) <= 1e-7 * x).all()
        x = x + move * 0.9 / max(0.9, (-move / x).max())  # no weight loses over nine tenths
        # Restore the exact fit, which dropping networks disturbs.
        x = np.maximum(x + _project(np.zeros_like(x), A, b - A @ x, x), 0)
        is_done = is_stationary and x.all() and np.abs(b - A @ x).max() <= 10 * DROP_TOL
        yield listed.step(listed.all_weights(x, support), LOCAL_MINIMUM if is_done else None)


def alpha_entropy_steps(
    P: ChainLike, *, alpha: float = 0.5, lam: float = 10.0, max_iter: int = 5000
) -> Iterator[ListedStep]:
    """Run maximum entropy with an L-alpha term one iteration at a time.

    The idea is due to Chen, Jiang and Ching (2012). See :func:`alpha_entropy` for the objective
    and the limits.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix.
    alpha : float
        The power in the penalty, between 0 and 1.
    lam : float
        The strength of the penalty.
    max_iter : int
        The largest number of iterations.

    Yields
    ------
    ListedStep
        The mixture after one iteration. ``weights`` has one item for each of the N networks in
        ``successors``, and may hold zeros. It also has ``iteration``, ``residual_norm``,
        ``stop_reason`` and ``result()``.

    Examples
    --------
    The fit stays exact while networks are dropped.

    >>> from pbnlearn.examples import P1
    >>> steps = list(alpha_entropy_steps(P1))
    >>> steps[0]
    ListedStep(iteration 1, 81 networks, residual norm < 1e-12)
    >>> steps[-1].result()
    Decomposition(7 networks on 4 states, residual norm < 1e-12)
    """
    if not isinstance(alpha, Real) or not 0 < alpha < 1:
        raise InputError(f"alpha is {alpha!r}. Give a number between 0 and 1, such as 0.5.")
    listed = ListedProblem(P, "Entropy with an L-alpha term", max_iter)
    lam = check_nonnegative("lam", lam)
    nnz = len(listed.problem.values)
    check_memory(48 * nnz**2, f"Fitting {nnz:,} nonzero entries exactly", "Use momp.")
    return _descent_iterations(listed, alpha, lam)


def alpha_entropy(
    P: ChainLike,
    *,
    alpha: float = 0.5,
    lam: float = 10.0,
    max_iter: int = 5000,
    progress: bool = False,
) -> Decomposition:
    """Find a sparse mixture that fits P exactly, by maximum entropy with an L-alpha term.

    It minimises ``sum(x * log(x)) + lam * sum(x**alpha)`` over the weights ``x`` of the exact fits.
    It enumerates all N candidate networks, those that use only nonzero entries of P.

    Adding such a term to :func:`max_entropy` is the idea of Chen, Jiang and Ching (2012). The exact
    form of the objective, the iteration and the defaults are our own, so the results need not match
    theirs.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix, as for :func:`momp`. ``P[i, j]`` is the probability of going from
        state ``j`` to state ``i``. A data frame's rows are matched to its columns by label.
        If P is not quite stochastic, the closest stochastic matrix is used, with a warning.
    alpha : float
        The power in the penalty, strictly between 0 and 1.
    lam : float
        The strength of the penalty. With 0 this is :func:`max_entropy`, and a larger value tends to
        give fewer networks.
    max_iter : int
        Stop after this many iterations, with ``converged=False``.
    progress : bool
        Report on the run as it goes. With or without it, Ctrl-C returns the result so far.

    Returns
    -------
    Decomposition
        A local minimum of the objective, which need not have the fewest networks.

    Raises
    ------
    InputError
        If P or an option is not valid, or if the candidate networks are too many to enumerate: over
        1,000,000, or fewer if P has over 50 states. :func:`momp` has no such limit.

    References
    ----------
    Chen, Jiang and Ching (2012). On construction of sparse probabilistic Boolean networks. East
    Asian Journal on Applied Mathematics 2, 1-18.

    Examples
    --------
    >>> from pbnlearn.examples import P1
    >>> alpha_entropy(P1)
    Decomposition(7 networks on 4 states, residual norm < 1e-12)
    >>> len(alpha_entropy(P1, lam=0))  # with no penalty, every candidate is used
    81
    """
    return run_to_end(alpha_entropy_steps(P, alpha=alpha, lam=lam, max_iter=max_iter), progress)
