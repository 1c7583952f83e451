"""The stationary distribution of a chain too large to eliminate, with a bound on its error.

The estimate ``x`` comes from multiplying by ``P`` again and again (power iteration), with
corrections from BiCGSTAB, one of SciPy's iterative solvers of linear equations. Its relative
residual is ``residual = P @ x / x - 1``. A small residual is not enough: if the chain mixes slowly,
``x`` can still be far from the stationary distribution ``pi``. So the error is bounded too, by the
following argument of our own.

The ratios ``u = pi / x`` satisfy ``u[i] = (1 + residual[i]) * (R @ u)[i]``, where ``R`` is the
chain reversed in time according to ``x``. Follow ``R`` until it hits one chosen state. Each step
changes ``u`` by a fraction no larger than the residual. So the relative error of every entry is at
most about the largest residual times the longest expected hitting time of that state, and both of
those can be checked.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, bicgstab

from ..._typing import FloatArray

EPS = np.finfo(float).eps
MIN_PROBABILITY = 1e-250  # in the estimate, so that no product that matters underflows
MAX_SOLVER_WORK = 2**29  # iterations times entries of P, after which BiCGSTAB gives up
MAX_ROUNDS = 8  # of power iteration, with a correction between each and the next


def iterative_solve(P: csr_array) -> tuple[FloatArray, float]:
    """Return the stationary distribution of an irreducible chain, and a bound on its error.

    The bound is on the relative error of every entry. It is infinite if nothing could be proved.
    """
    size = P.shape[0]
    rounding = EPS * (np.diff(P.indptr) + 4)  # bounds the relative error in each entry of P @ x
    max_iter = max(MAX_SOLVER_WORK // (P.nnz + 10 * size), 100)
    x = np.full(size, 1 / size)
    for k in range(1, MAX_ROUNDS + 1):
        for _ in range(30):  # a lazy chain, which sometimes stays put, converges even if P cycles
            x = np.maximum(0.1 * x + 0.9 * (P @ x), MIN_PROBABILITY)
        x /= x.sum()
        residual = P @ x / x - 1
        if k == MAX_ROUNDS or (abs(residual) <= 4 * rounding).all():
            break
        x *= np.clip(1 + _solve_reversed(P, x, x, residual, 1e-6, max_iter * k // 20), 1e-6, 1e6)
    drift = 2 * (abs(residual) + rounding).max() * _hitting_time_bound(P, x, rounding, max_iter)
    return x, (drift / (1 - drift) if drift < 1 else np.inf)


def _hitting_time_bound(P: csr_array, x: FloatArray, rounding: FloatArray, max_iter: int) -> float:
    """Bound the expected time that the reversed chain takes to reach the likeliest state.

    The bound holds from every state, and needs only rough hitting ``times``. However they were
    found, if every step lowers them by ``progress`` or more on average, then the state is reached
    within ``times.max() / progress`` steps on average.
    """
    inflow = P @ x
    if not inflow.min() >= MIN_PROBABILITY:
        return np.inf
    times = abs(_solve_reversed(P, x, inflow, np.ones(len(x)), 0.5, max_iter))
    decrease = times - P @ (x * times) / inflow * (1 + 2 * rounding)
    progress = np.delete(decrease, x.argmax()).min()
    return times.max() / progress if progress > 0 else np.inf


def _solve_reversed(
    P: csr_array, x: FloatArray, scale: FloatArray, b: FloatArray, atol: float, max_iter: int
) -> FloatArray:
    """Roughly solve ``u - P @ (x * u) / scale == b``, but with ``u`` fixed at 0 in one state.

    That state is the likeliest under ``x``. An entry that comes out huge or NaN is returned as 0.
    """
    is_free = np.arange(len(x)) != x.argmax()
    unit = abs(b).max()
    A = LinearOperator(P.shape, lambda u: u - is_free * (P @ (x * u)) / scale, dtype=float)
    guess = is_free * np.random.default_rng(0).random(len(x))  # from 0, the solver can break down
    with np.errstate(all="ignore"):
        u = unit * bicgstab(A, is_free * b / unit, x0=guess, rtol=0, atol=atol, maxiter=max_iter)[0]
    return np.where(is_free & (abs(u) < 1 / EPS), u, 0)
