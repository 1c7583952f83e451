"""Projected gradient (PG): a gradient step on the squared error, then a return to the simplex.

This is the method that Xiao, Bai and Ching compare MOMP with under the name PG. The simplex is
the set of weights that are nonnegative and sum to 1.
"""

from collections.abc import Iterator

import numpy as np

from ..._typing import ChainLike
from ..core.problem import project_to_simplex
from ..core.results import Decomposition
from ..core.steps import CONVERGED, run_to_end
from .listed_dictionary import ListedProblem, ListedStep


def _gradient_iterations(listed: ListedProblem, tol: float) -> Iterator[ListedStep]:
    """Descend from equal weights, until the mixture is within ``tol`` of the best fit."""
    problem, A, N = listed.problem, listed.A, len(listed.networks)
    # L bounds how fast the gradient changes (its Lipschitz constant), so a step of 1 / L can never
    # overshoot. It is the largest eigenvalue of A'A, leaving out the columns of P in which all
    # networks agree.
    L = N * float((1 / problem.counts[problem.counts > 1]).sum()) or 1.0
    A_transposed = A.T
    x = np.full(N, 1 / N)
    fit = A @ x
    while not listed.stop_reason:
        descent = A_transposed @ (problem.values - fit)  # minus the gradient
        x, _ = project_to_simplex(x + descent / L)
        fit = A @ x
        is_done = np.linalg.norm(problem.closest - fit) <= tol
        yield listed.step(x, CONVERGED if is_done else None, fit)


def projected_gradient_steps(
    P: ChainLike, *, tol: float = 1e-7, max_iter: int = 20_000
) -> Iterator[ListedStep]:
    """Run the projected gradient method (PG) one iteration at a time.

    See :func:`projected_gradient` for the method, its sources and its limits.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix.
    tol : float
        Stop within this Frobenius distance of the best fit.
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
    The residual falls in every iteration.

    >>> from pbnlearn.examples import P1
    >>> [round(step.residual_norm, 3) for step in projected_gradient_steps(P1, max_iter=4)]
    [0.478, 0.359, 0.274, 0.225]
    """
    listed = ListedProblem(P, "Projected gradient", max_iter)
    return _gradient_iterations(listed, listed.problem.effective_tol(tol, 1e-13))


def projected_gradient(
    P: ChainLike, *, tol: float = 1e-7, max_iter: int = 20_000, progress: bool = False
) -> Decomposition:
    """Fit a mixture to P in the least-squares sense, by the projected gradient method (PG).

    It enumerates all N candidate networks, those that use only nonzero entries of P, and starts
    with equal weights. Each iteration takes a gradient step of fixed length on the squared error,
    and projects the weights back onto the simplex, where they are nonnegative and sum to 1. The
    projection sets some weights to 0, but nothing else favours few networks.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix, as for :func:`momp`. ``P[i, j]`` is the probability of going from
        state ``j`` to state ``i``. A data frame's rows are matched to its columns by label.
    tol : float
        Stop within this Frobenius distance of the best fit that the candidates allow, which is P
        itself if P is stochastic. It is raised, if need be, to the precision in which P is stored.
    max_iter : int
        Stop after this many iterations, with ``converged=False``.
    progress : bool
        Report on the run as it goes. With or without it, Ctrl-C returns the result so far.

    Returns
    -------
    Decomposition
        The networks that end with positive weight.

    Raises
    ------
    InputError
        If P or an option is not valid, or if the candidate networks are too many to enumerate: over
        1,000,000, or fewer if P has over 50 states. :func:`momp` has no such limit.

    References
    ----------
    Sparse solution of nonnegative least squares problems with applications in the construction of
    probabilistic Boolean networks (2015). John Wiley and Sons.

    Xiao, Bai and Ching. A modified orthogonal matching pursuit for construction of sparse
    probabilistic Boolean networks.

    Examples
    --------
    It keeps 54 of the 81 candidates, where MOMP needs 5.

    >>> from pbnlearn.examples import P1
    >>> len(projected_gradient(P1))
    54
    """
    return run_to_end(projected_gradient_steps(P, tol=tol, max_iter=max_iter), progress)
