"""The stationary distributions of closed classes of any size: the choice of method.

A dense chain of moderate size goes straight to the GTH algorithm (``gth``). Any other first has
the states removed that are cheap to eliminate (``sparse_gth``). What is left of each class goes to
the GTH algorithm if it is small enough, and is otherwise solved by iteration, with a bound on the
error (``iterative``).
"""

import numpy as np
from scipy import sparse

from ..._typing import IntArray
from ...errors import InputError, warn
from .extended_float import ExtendedFloat, extended
from .gth import gth_solve
from .iterative import iterative_solve
from .sparse_gth import Edges, reduce_states

# For elimination in a dense matrix: the 4,096 states of twelve genes, and the extra state that
# _absorption_probabilities in long_run.py adds.
MAX_ELIMINATED_STATES = 4097
MAX_SPARSE_DENSITY = 0.1  # with a larger fraction of its entries nonzero, a matrix counts as dense
MAX_SILENT_ERROR = 1e-6  # a relative error proved to be below this is accepted with no warning
MAX_ACCEPTED_ERROR = 1e-2  # an answer whose relative error may be above this is refused
_REMEDY = (
    "Use a model with 12 genes (4,096 states) or fewer, or follow the chain for a set time with "
    "distribution_steps or simulate_chain."
)


def solve_stationary(P: sparse.csc_array, classes: IntArray) -> ExtendedFloat:
    """Return each state's probability in the stationary distribution of its own closed class.

    Every state of ``P`` must be in a closed class, and the states must be sorted by class.
    ``classes`` gives the number of each state's class, such as 0, 0, 1, 2, 2.
    """
    size, n_classes = len(classes), classes[-1] + 1
    if n_classes == 1 and size <= MAX_ELIMINATED_STATES and P.nnz > MAX_SPARSE_DENSITY * size**2:
        pi = gth_solve(P.toarray())
        return pi / pi.sum()

    entries = P.tocoo()
    is_edge = entries.row != entries.col
    edges = Edges(entries.col[is_edge], entries.row[is_edge], extended(entries.data[is_edge]))
    edges, rounds = reduce_states(edges, size)

    # Solve what is left of each class. One that is down to a single state has no edges.
    pi = extended(np.ones(size))
    first_state = np.searchsorted(classes, np.arange(n_classes + 1))
    first_edge = np.searchsorted(edges.sources, first_state)
    for k in np.flatnonzero(np.diff(first_edge)):
        states, solution = _solve_class(edges.select(slice(first_edge[k], first_edge[k + 1])))
        pi[states] = solution

    # Put back the states that were removed, last round first.
    for sources, targets, weights in reversed(rounds):
        states, groups = np.unique(targets, return_inverse=True)
        pi[states] = (weights * pi[sources]).group_sums(groups, len(states))
    return pi / pi.group_sums(classes, n_classes)[classes]


def _solve_class(edges: Edges) -> tuple[IntArray, ExtendedFloat]:
    """Return the states of one class's edges, and a multiple of their stationary distribution."""
    # Renumber the states that remain from 0.
    lowest = edges.sources[0]
    is_present = np.bincount(edges.sources - lowest) > 0
    states = lowest + np.flatnonzero(is_present)
    number = is_present.cumsum() - 1
    sources, targets = number[edges.sources - lowest], number[edges.targets - lowest]
    size = len(states)
    if size <= MAX_ELIMINATED_STATES:
        Q = extended(np.zeros((size, size)))
        Q[targets, sources] = edges.weights
        return states, gth_solve(Q)

    # Solve the jump chain, which records only changes of state, so that a state that is slow to
    # leave does not slow the iteration. The time spent in a state is then proportional to the
    # arrivals there, divided by the probability of leaving it.
    leaving = edges.weights.group_sums(sources, size)
    jumps = (edges.weights / leaving[sources]).to_floats()
    arrivals, error = iterative_solve(sparse.csr_array((jumps, (targets, sources)), (size, size)))
    trouble = "P has too many states to solve exactly, and it mixes too slowly"
    if error > MAX_ACCEPTED_ERROR:
        raise InputError(f"{trouble} for an estimate of its long run to be checked. {_REMEDY}")
    if error > MAX_SILENT_ERROR:
        warn(f"{trouble} to rule out a relative error of {error:.1e} in its long run. {_REMEDY}")
    return states, extended(arrivals) / leaving
