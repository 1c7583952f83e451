"""Step 0 of MOMP: the starting point, which is zero, a random mixture or a given one."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from ..._typing import FloatArray, HasSuccessors, IntArray, NetworksLike, Seed, VectorLike
from ..._validation import as_real_array, check_int, check_memory, random_generator
from ...errors import InputError
from ...networks.labels import rows_by_label
from ...networks.matrices import SUM_TOL
from .problem import Problem

# A number of random networks, a result or a step, a pair (weights, successors), or None for zero.
StartLike = int | np.integer | HasSuccessors | Sequence[VectorLike | NetworksLike] | None
MAX_RANDOM_START_NETWORKS = 10_000


def starting_fit(problem: Problem, start: object, seed: Seed) -> FloatArray:
    """Check ``start``, which should be a ``StartLike``, and return the entries of its mixture."""
    if start is None or (isinstance(start, Integral) and start == 0):
        return np.zeros(len(problem.values))
    if isinstance(start, Integral):
        return problem.mix(*_random_mixture(problem, check_int("start", start), seed))
    if hasattr(start, "weights") and hasattr(start, "successors"):
        start = (start.weights, start)  # the result itself, so that its labels are matched
    if not isinstance(start, tuple | list) or len(start) != 2:
        raise InputError(
            f"start is {start!r:.60}. Give None, a number of random networks, an earlier "
            "result, or a pair (weights, successors)."
        )
    weights = as_real_array(rows_by_label(start[0], start[1], "weights"), "weights").astype(float)
    networks = problem.positions(start[1], "start")
    if weights.shape != (len(networks),) or (weights < 0).any():
        raise InputError("start needs one weight, 0 or more, for each of its networks.")
    if not abs(weights.sum() - 1) <= SUM_TOL:  # written so as to refuse NaN too
        raise InputError(f"The weights of start sum to {weights.sum():g}. Scale them to sum to 1.")
    return problem.mix(networks, weights)


def _random_mixture(problem: Problem, count: int, seed: Seed) -> tuple[IntArray, FloatArray]:
    """Draw ``count`` different networks of the dictionary, and uniform weights scaled to sum 1."""
    most = min(problem.n_networks, MAX_RANDOM_START_NETWORKS)
    if count > most:
        raise InputError(f"start asks for {count:,} different networks. Ask for {most:,} or fewer.")
    check_memory(32 * count * problem.size, f"A start of {count:,} networks", "Ask for fewer.")
    rng = random_generator(seed)
    drawn: dict[bytes, IntArray] = {}
    while len(drawn) < count:
        if problem.candidates is not None:
            network = problem.candidates[rng.integers(problem.n_networks)]
        else:  # one entry from each column
            network = problem.starts[:-1] + rng.integers(problem.counts)
        drawn[network.tobytes()] = network
    weights = 1 - rng.random(count)  # in (0, 1], so never 0
    return np.array(list(drawn.values())), weights / weights.sum()
