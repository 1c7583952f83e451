"""Two models with the l1/2 penalty, which is the sum of the square roots of the weights.

The objectives are those in section 1.2 of Xiao, Bai and Ching. The iterations are our own. Both
replace each square root by its tangent at the current weight, as in majorisation-minimisation: the
tangent lies above the square root, so lowering the one lowers the other. The tangent is vertical at
0, so a weight that reaches 0 stays there, and its network is dropped from ``support``, the list of
those still in use. Neither objective is convex, so what is found is a local minimum.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import wrightomega

from ..._typing import ChainLike, FloatArray
from ..._validation import check_memory, check_nonnegative
from ...errors import InputError
from ..core.problem import project_to_simplex
from ..core.results import Decomposition
from ..core.steps import LOCAL_MINIMUM, run_to_end
from .listed_dictionary import ListedProblem, ListedStep


def _starting_weights(N: int) -> FloatArray:
    """Return nearly equal weights. Exactly equal ones could stay so, stuck at a saddle point."""
    x = 1 + 0.01 * np.random.default_rng(0).random(N)
    return x / x.sum()


def _penalty_gradient(x: FloatArray, lam: float) -> FloatArray:
    """Return the gradient of ``lam * sum(sqrt(x))``."""
    return lam / (2 * np.sqrt(x))


def _proximal_iterations(listed: ListedProblem, lam: float) -> Iterator[ListedStep]:
    """Take projected gradient steps on the error plus the penalty's tangent, with backtracking."""
    A, b, N = listed.A, listed.problem.values, len(listed.networks)
    x, support = _starting_weights(N), np.arange(N)
    step_size = 1 / N
    while not listed.stop_reason:
        descent = A.T @ (b - A @ x) - _penalty_gradient(x, lam)
        descent -= descent.max()  # the projection ignores a constant
        step_size = min(1.5 * step_size, 1)
        while True:  # shorten the step until it cannot overshoot
            new_x, _ = project_to_simplex(x + step_size * descent)
            if step_size * np.sum((A @ (new_x - x)) ** 2) <= np.sum((new_x - x) ** 2):
                break
            step_size /= 2
        is_done = np.abs(new_x - x).max() <= 1e-8 * step_size
        if not (kept := new_x > 0).all():
            A, support = A[:, kept], support[kept]
        x = new_x[kept]
        weights = listed.all_weights(x, support)
        yield listed.step(weights, LOCAL_MINIMUM if is_done else None, A @ weights[support])


def _admm_iterations(listed: ListedProblem, lam: float, mu: float) -> Iterator[ListedStep]:
    """Improve two copies of the weights in turn, until they agree.

    This is the alternating direction method of multipliers (ADMM).

    ``x`` is responsible for the fit and for summing to 1, and ``z`` for the entropy and the
    penalty. The Lagrange multipliers ``u`` grow wherever the two disagree, and ``rho`` sets how
    strongly they are pulled together.
    """
    A, b, N = listed.A, listed.problem.values, len(listed.networks)
    z, support = _starting_weights(N), np.arange(N)
    u = np.zeros(N)
    gram = (A @ A.T).toarray()
    while not listed.stop_reason:
        rho = len(z) * (1 + mu) / 20
        # Update x. Solve (mu A'A + rho I) x = right_sides through the much smaller matrix AA', by
        # the Woodbury identity. The solution for the second right-hand side corrects the sum to 1.
        right_sides = np.c_[mu * (A.T @ b) + rho * z - u, np.ones(len(z))]
        inner = np.linalg.solve(rho / mu * np.eye(len(b)) + gram, A @ right_sides)
        unconstrained, correction = ((right_sides - A.T @ inner) / rho).T
        x = unconstrained + correction * (1 - unconstrained.sum()) / correction.sum()
        # Update z. Each weight solves w + log(w) = c for w = rho * z, which is Wright's omega of c.
        new_z = wrightomega(np.log(rho) + rho * x + u - 1 - _penalty_gradient(z, lam)) / rho
        u = u + rho * (x - new_z)
        is_done = max(np.abs(new_z - z).max(), np.abs(new_z - x).max()) * rho <= 1e-7 * mu
        if not (kept := new_z >= min(1e-14, new_z.max())).all():
            A, u, support = A[:, kept], u[kept], support[kept]
            gram = (A @ A.T).toarray()
        z = np.maximum(new_z[kept], 1e-14)
        weights = listed.all_weights(z, support)
        yield listed.step(weights, LOCAL_MINIMUM if is_done else None, A @ weights[support])


def half_proximal_steps(
    P: ChainLike, *, lam: float = 1e-3, max_iter: int = 20_000
) -> Iterator[ListedStep]:
    """Run proximal splitting on least squares with an l1/2 penalty, one iteration at a time.

    See :func:`half_proximal` for the model, its sources and its limits.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix.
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
    A network that has been dropped never returns, so their number can only fall.

    >>> from pbnlearn.examples import P1
    >>> counts = [int((step.weights > 0).sum()) for step in half_proximal_steps(P1)]
    >>> counts[0], counts[-1]
    (81, 7)
    """
    listed = ListedProblem(P, "Proximal splitting", max_iter)
    return _proximal_iterations(listed, check_nonnegative("lam", lam))


def half_admm_steps(
    P: ChainLike, *, lam: float = 10.0, mu: float = 1e4, max_iter: int = 20_000
) -> Iterator[ListedStep]:
    """Run ADMM on least squares with entropy and an l1/2 penalty, one iteration at a time.

    See :func:`half_admm` for the model, its sources and its limits.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix.
    lam : float
        The strength of the penalty.
    mu : float
        How much the fit matters.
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
    >>> from pbnlearn.examples import P1
    >>> steps = list(half_admm_steps(P1))
    >>> round(steps[0].residual_norm, 3), round(steps[-1].residual_norm, 4)
    (0.154, 0.0004)
    >>> steps[-1].stop_reason
    'the weights settled at a local minimum'
    """
    listed = ListedProblem(P, "ADMM", max_iter)
    lam = check_nonnegative("lam", lam)
    if check_nonnegative("mu", mu) == 0:
        raise InputError("mu is 0, so the fit would not matter. Give a positive number.")
    nnz = len(listed.problem.values)
    check_memory(24 * nnz**2, f"ADMM on {nnz:,} nonzero entries", "Use half_proximal or momp.")
    return _admm_iterations(listed, lam, mu)


def half_proximal(
    P: ChainLike, *, lam: float = 1e-3, max_iter: int = 20_000, progress: bool = False
) -> Decomposition:
    """Fit a sparse mixture to P by least squares with an l1/2 penalty, by proximal splitting.

    It minimises ``norm(A @ x - b)**2 / 2 + lam * sum(sqrt(x))`` over weights ``x`` that are
    nonnegative and sum to 1. Here ``b`` holds the entries of P, and ``A @ x`` those of the mixture.
    It enumerates all N candidate networks, those that use only nonzero entries of P.

    The model is a published one, as stated by Xiao, Bai and Ching. The iteration is our own, so the
    results need not match those of the model's authors.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix, as for :func:`momp`. ``P[i, j]`` is the probability of going from
        state ``j`` to state ``i``. A data frame's rows are matched to its columns by label.
    lam : float
        The strength of the penalty. A larger value gives fewer networks and a looser fit.
    max_iter : int
        Stop after this many iterations, with ``converged=False``.
    progress : bool
        Report on the run as it goes. With or without it, Ctrl-C returns the result so far.

    Returns
    -------
    Decomposition
        A local minimum of the objective. The penalty usually keeps it from fitting P exactly.

    Raises
    ------
    InputError
        If P or an option is not valid, or if the candidate networks are too many to enumerate: over
        1,000,000, or fewer if P has over 50 states. :func:`momp` has no such limit.

    References
    ----------
    Xiao, Bai and Ching. A modified orthogonal matching pursuit for construction of sparse
    probabilistic Boolean networks. Section 1.2.

    Sparse probabilistic Boolean network problems: a partial proximal-type operator splitting
    method. doi:10.3934/jimo.2018127.

    Examples
    --------
    A stronger penalty trades accuracy for fewer networks.

    >>> from pbnlearn.examples import P1
    >>> for lam in (0.001, 0.1):
    ...     result = half_proximal(P1, lam=lam)
    ...     print(f"{len(result)} networks, residual norm {result.residual_norm:.3f}")
    7 networks, residual norm 0.001
    4 networks, residual norm 0.186
    """
    return run_to_end(half_proximal_steps(P, lam=lam, max_iter=max_iter), progress)


def half_admm(
    P: ChainLike,
    *,
    lam: float = 10.0,
    mu: float = 1e4,
    max_iter: int = 20_000,
    progress: bool = False,
) -> Decomposition:
    """Fit a sparse mixture to P by least squares with entropy and an l1/2 penalty, by ADMM.

    It minimises ``mu * norm(A @ x - b)**2 / 2 + sum(x * log(x)) + lam * sum(sqrt(x))`` over weights
    ``x`` that are nonnegative and sum to 1. Here ``b`` holds the entries of P, and ``A @ x`` those
    of the mixture. It enumerates all N candidate networks, those that use only nonzero entries
    of P.

    The model is a published one, as stated by Xiao, Bai and Ching. The iteration is our own form of
    the alternating direction method of multipliers (ADMM), so the results need not match those of
    the model's authors.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix, as for :func:`momp`. ``P[i, j]`` is the probability of going from
        state ``j`` to state ``i``. A data frame's rows are matched to its columns by label.
    lam : float
        The strength of the penalty. A larger value favours fewer networks.
    mu : float
        How much the fit matters. It must be positive, and a larger value gives a closer fit.
    max_iter : int
        Stop after this many iterations, with ``converged=False``.
    progress : bool
        Report on the run as it goes. With or without it, Ctrl-C returns the result so far.

    Returns
    -------
    Decomposition
        A local minimum of the objective. The penalty usually keeps it from fitting P exactly.

    Raises
    ------
    InputError
        If P or an option is not valid, or if the candidate networks are too many to enumerate: over
        1,000,000, or fewer if P has over 50 states. :func:`momp` has no such limit.

    References
    ----------
    Xiao, Bai and Ching. A modified orthogonal matching pursuit for construction of sparse
    probabilistic Boolean networks. Section 1.2.

    Boyd, Parikh, Chu, Peleato and Eckstein (2011). Distributed optimization and statistical
    learning via the alternating direction method of multipliers. Foundations and Trends in Machine
    Learning 3, 1-122.

    Examples
    --------
    The fit is close, but not exact.

    >>> from pbnlearn.examples import P1
    >>> result = half_admm(P1)
    >>> len(result), round(result.residual_norm, 4)
    (7, 0.0004)
    """
    return run_to_end(half_admm_steps(P, lam=lam, mu=mu, max_iter=max_iter), progress)
