"""State reduction for a sparse chain: GTH elimination of the states that have few neighbours.

This is the elimination of ``gth.py`` (Grassmann, Taksar and Heyman, 1985), done on a list of edges
in place of a matrix. An edge is a transition between two different states. Removing a state joins
each edge into it to each edge out of it, and the new edges are called *fill-in*.

Each round removes many states that cause little fill-in. The rounds go on for as long as they are
cheap, which for a random walk or a cycle is nearly to the end. The rules for choosing the states
and for stopping are our own.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import BoolArray, IntArray
from .extended_float import ExtendedFloat

MAX_EDGES_PER_STATE = 4000  # that a round may handle, for each state that it removes
ROUND_OVERHEAD = 20_000  # the time that even the smallest round takes, counted in edges handled
MAX_EDGES = 2**22  # a longer list is not worth sorting
# For the shuffle that breaks ties. A common seed might undo a shuffle that the caller has made.
TIE_SEED = 2_654_435_761


class Edges(NamedTuple):
    """Transitions between different states, sorted by source. The weights are probabilities."""

    sources: IntArray
    targets: IntArray
    weights: ExtendedFloat

    def select(self, which: slice | BoolArray | IntArray) -> "Edges":
        """Return the edges that a slice, a mask or an array of indices picks out."""
        return Edges(self.sources[which], self.targets[which], self.weights[which])


def reduce_states(edges: Edges, size: int) -> tuple[Edges, list[Edges]]:
    """Eliminate those of a chain's ``size`` states that are cheap to eliminate.

    Return the edges that remain, and for each round the edges into the states that it removed.
    The weight of each of the latter is divided by the probability of leaving its target. So the
    stationary probability of a removed state is the sum of ``weight * pi[source]`` over its edges.
    """
    rounds: list[Edges] = []
    edge_limit = min(4 * len(edges.sources) + 20 * ROUND_OVERHEAD, MAX_EDGES)
    tie_breaks = np.random.default_rng(TIE_SEED).permutation(size)
    while 0 < len(edges.sources) <= edge_limit:
        is_removed = _choose_states(edges, tie_breaks)
        if is_removed.sum() * MAX_EDGES_PER_STATE < len(edges.sources) + ROUND_OVERHEAD:
            break
        edges, incoming = _remove_states(edges, is_removed)
        rounds.append(incoming)
    return edges, rounds


def _choose_states(edges: Edges, tie_breaks: IntArray) -> BoolArray:
    """Return a mask of states that cause little fill-in, no two of which are neighbours."""
    sources, targets, _ = edges
    size = len(tie_breaks)
    fill_in = np.bincount(sources, minlength=size) * np.bincount(targets, minlength=size)
    # Rank by the number of binary digits in the fill-in, and then at random.
    rank = np.frexp(fill_in)[1] * np.int64(size) + tie_breaks
    is_chosen = fill_in > 0
    # Of the two ends of each edge, rule out the one that ranks higher.
    is_chosen[np.where(rank[sources] > rank[targets], sources, targets)] = False
    # Take the rest in order of rank, until their fill-in would about double the list.
    states = np.flatnonzero(is_chosen)
    states = states[np.argsort(rank[states])]
    is_chosen[states[fill_in[states].cumsum() > len(sources) + ROUND_OVERHEAD]] = False
    return is_chosen


def _remove_states(edges: Edges, is_removed: BoolArray) -> tuple[Edges, Edges]:
    """Do one round of :func:`reduce_states`. Return the new edges, and those into removed states.

    No two of the removed states may be neighbours.
    """
    is_outgoing, is_incoming = is_removed[edges.sources], is_removed[edges.targets]
    outgoing, incoming = edges.select(is_outgoing), edges.select(is_incoming)
    kept = edges.select(~is_outgoing & ~is_incoming)
    number = is_removed.cumsum() - 1  # of each removed state, among those removed
    state_left, state_entered = number[outgoing.sources], number[incoming.targets]
    leaving = outgoing.weights.group_sums(state_left, number[-1] + 1)
    incoming = incoming._replace(weights=incoming.weights / leaving[state_entered])

    # New edge k is incoming[first[k]] followed by outgoing[second[k]]. The edges out of one state
    # are consecutive, so for each incoming edge, second counts along that stretch of the list.
    out_degree = np.bincount(state_left)
    n_pairs = out_degree[state_entered]
    first = np.repeat(np.arange(len(n_pairs)), n_pairs)
    second = np.arange(len(first)) + (out_degree.cumsum()[state_entered] - n_pairs.cumsum())[first]
    joined = Edges(
        np.append(kept.sources, incoming.sources[first]),
        np.append(kept.targets, outgoing.targets[second]),
        kept.weights.followed_by(incoming.weights[first] * outgoing.weights[second]),
    )
    without_loops = joined.select(joined.sources != joined.targets)
    return _sum_duplicates(without_loops, len(is_removed)), incoming


def _sum_duplicates(edges: Edges, size: int) -> Edges:
    """Sort the edges, and merge those with the same source and target by adding their weights."""
    keys, groups = np.unique(edges.sources * np.int64(size) + edges.targets, return_inverse=True)
    return Edges(keys // size, keys % size, edges.weights.group_sums(groups, len(keys)))
