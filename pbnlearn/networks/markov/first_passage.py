"""Mean first-passage times: how long a Markov chain takes to reach a set of states.

The mean time from a state in the target is 0. From any other state, it is one step plus the
average of the mean times from the states that may follow (Norris, 1997). This file solves those
linear equations, by elimination or, if there are too many, by iteration.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import LinearOperator, lgmres, spilu

from ..._typing import BoolArray, ChainLike, FloatArray
from ...errors import InputError
from ..labels import Labels, by_label, state_numbers
from .long_run import checked_chain
from .stationary import MAX_ELIMINATED_STATES, MAX_SILENT_ERROR

# A state's number or label, several of those, or a mask with a truth value for each state.
TargetLike = int | np.integer | str | Iterable[int | np.integer | np.bool_ | str]


def first_passage_times(P: ChainLike, target: TargetLike) -> FloatArray:
    """Return, for each state, the mean number of steps until the target is first reached.

    Parameters
    ----------
    P : array_like, sparse matrix, BooleanNetwork or PBN
        The chain: ``P[i, j]`` is the probability of going from state ``j`` to state ``i``. The
        rows of a data frame are matched to its columns by label.
    target : int, str or iterable
        A state's number or label, a list of these, or a mask with one truth value for each state.
        A number is a position, with a warning if it is also the label of another state. A mask
        that is a Series is matched to the states by label.

    Returns
    -------
    ndarray, shape (M,)
        The mean time from each state. It is 0 in the target, and infinite from any state that has
        some chance of never reaching the target.

    Raises
    ------
    InputError
        If ``P`` is not a transition matrix, the target is empty or names no state, or a time is
        finite but above 1e308. Also if over 4,097 times must be found, and the chain reaches the
        target too slowly for an estimate of them to be checked.

    References
    ----------
    Norris (1997). *Markov Chains*. Cambridge University Press.

    Examples
    --------
    State 1 goes to state 0 with probability 1/4 at each step, so it takes 4 steps on average.
    State 2 never leaves.

    >>> from pbnlearn import first_passage_times
    >>> P = [[1, 0.25, 0], [0, 0.75, 0], [0, 0, 1]]
    >>> first_passage_times(P, 0).tolist()
    [0.0, 4.0, inf]
    """
    matrix, labels = checked_chain(P)
    is_target = _target_mask(target, labels)
    if not is_target.any():
        raise InputError("The target is empty. Give at least one state.")
    # A run stops at the target, so remove the transitions out of it.
    stopped = sparse.csr_array(matrix @ sparse.diags_array(1.0 * ~is_target))
    stopped.eliminate_zeros()

    # The time is finite unless the chain can get to a state from which the target is out of reach.
    may_miss = _can_reach(stopped, ~_can_reach(stopped, is_target))
    unknown = np.flatnonzero(~is_target & ~may_miss)
    times = np.where(is_target, 0, np.inf)
    if not len(unknown):
        return times
    Q = stopped[unknown][:, unknown].T  # transposed, so that the equations are t = 1 + Q @ t
    exits = stopped[is_target][:, unknown].sum(axis=0)  # the probability of a step into the target
    with np.errstate(all="ignore"):
        if len(unknown) > MAX_ELIMINATED_STATES:
            times[unknown] = _solve_by_iteration(Q.tocsc(), exits)
        else:
            times[unknown] = _solve_by_blocks(Q.toarray(), exits, np.ones((len(unknown), 1)))[:, 0]
    if not np.isfinite(times[unknown]).all():
        raise InputError("Some of the times are above 1e308 steps. Choose a nearer target.")
    return times


def _target_mask(target: TargetLike, labels: Labels) -> BoolArray:
    """Return whether each state is in the target, however that was given."""
    given = list(target) if isinstance(target, Iterator) else target
    items = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if len(items) == len(labels) and all(isinstance(item, bool | np.bool_) for item in items):
        return np.array(by_label(given, labels, "target"), dtype=bool, ndmin=1)
    return np.isin(range(len(labels)), state_numbers(items, labels, "target"))


def _can_reach(P: sparse.csr_array, is_goal: BoolArray) -> BoolArray:
    """Return whether each state has a path, of no steps or more, to a state of the goal."""
    if not is_goal.any():
        return is_goal
    # SciPy reads P[i, j] as an edge from i to j, so this searches backwards from the goal.
    return np.isfinite(dijkstra(P, indices=np.flatnonzero(is_goal), min_only=True))


def _solve_by_blocks(Q: FloatArray, exits: FloatArray, B: FloatArray) -> FloatArray:
    """Solve ``X = B + Q @ X``, where row ``i`` of ``Q`` sums to ``1 - exits[i]``.

    This is block Gaussian elimination, which halves the states at each level. Like the GTH
    algorithm it never subtracts, so it is accurate however seldom the chain exits.
    """
    if len(Q) == 1:
        return B / exits[0]
    half = len(Q) // 2
    Q11, Q12, Q21, Q22 = Q[:half, :half], Q[:half, half:], Q[half:, :half], Q[half:, half:]
    # Solve for the first half alone, counting a step into the second half as an exit. The columns
    # of Y say where the chain enters the second half, whether it really exits, and its sum of B.
    right_sides = np.column_stack([Q12, exits[:half], B[:half]])
    Y = _solve_by_blocks(Q11, exits[:half] + Q12.sum(axis=1), right_sides)
    # Solve for the second half, with each visit to the first half folded into one step.
    extra_Q, extra_exits, extra_B = np.split(Q21 @ Y, [len(Q22), len(Q22) + 1], axis=1)
    X2 = _solve_by_blocks(Q22 + extra_Q, exits[half:] + extra_exits[:, 0], B[half:] + extra_B)
    # Substitute that back, to get the first half.
    return np.vstack([Y[:, len(Q22) + 1 :] + Y[:, : len(Q22)] @ X2, X2])


def _solve_by_iteration(Q: sparse.csc_array, exits: FloatArray) -> FloatArray:
    """Solve ``t = 1 + Q @ t`` by iteration, or raise InputError if the answer cannot be checked.

    If every equation holds to within ``e``, then every time has a relative error of at most ``e``.
    So it is enough to check the residual, with an allowance for rounding.
    """
    # A is I - Q, with its diagonal found by adding up the ways of leaving, not by subtracting.
    Q = sparse.csc_array(Q - sparse.diags_array(Q.diagonal()))
    A = sparse.csc_array(sparse.diags_array(Q.sum(axis=1) + exits) - Q)
    for use_preconditioner in (False, True):
        with suppress(RuntimeError):  # the incomplete LU factors may be singular
            M = LinearOperator(A.shape, spilu(A, 1e-6, 3).solve) if use_preconditioner else None
            times = lgmres(A, np.ones(len(exits)), M=M, rtol=1e-11, maxiter=25)[0]
            if (np.abs(A @ times - 1) + 4e-16 * (abs(A) @ np.abs(times))).max() < MAX_SILENT_ERROR:
                return times
    raise InputError(
        "P has too many states to solve exactly, and reaches the target too slowly for an estimate "
        "to be checked. Use a model with 12 genes (4,096 states) or fewer, or a larger target."
    )
