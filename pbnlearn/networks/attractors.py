"""The attractors of a Boolean network, and their basins.

A network has finitely many states and each has one successor, so every run ends by repeating a
cycle of states. That cycle is an *attractor*, and a cycle of one state is a *fixed point*. The
*basin* of an attractor is the set of states whose runs end in it.

The search is exhaustive. It follows all the states at once, and doubles the number of steps that
it takes in each round (pointer jumping), so that even a very long run needs few rounds.
"""

from dataclasses import dataclass

import numpy as np

from .._typing import IntArray


@dataclass(frozen=True, slots=True)
class Attractor:
    """A fixed point or a cycle of a Boolean network: states that it repeats for ever.

    Attributes
    ----------
    states : tuple of int
        The states in time order, starting from the smallest. A fixed point has just one.
    basin_size : int
        The number of states whose runs end in this attractor, its own included.

    Examples
    --------
    Two genes that repress each other have one cycle and two fixed points.

    >>> from pbnlearn import BooleanNetwork
    >>> for attractor in BooleanNetwork({"a": "!b", "b": "!a"}).attractors():
    ...     print(attractor.states, attractor.basin_size)
    (0, 3) 2
    (1,) 1
    (2,) 1
    """

    states: tuple[int, ...]
    basin_size: int


def find_attractors(successors: IntArray) -> tuple[list[Attractor], IntArray]:
    """Return the attractors, and for each state the index of the attractor that it leads to.

    The attractor with the largest basin is first. Ties go to the one with the smallest state.
    """
    end_states = _end_states(successors)
    cycles: list[tuple[int, ...]] = []
    cycle_of = np.full(len(successors), -1, dtype=np.intp)  # -1 until a state's cycle is listed
    for first in np.flatnonzero(np.bincount(end_states)).tolist():  # each end state, once
        if cycle_of.item(first) < 0:
            # Go once round this cycle.
            cycle: list[int] = []
            state = first
            while state != first or not cycle:
                cycle.append(state)
                cycle_of[state] = len(cycles)
                state = successors.item(state)
            smallest = cycle.index(min(cycle))
            cycles.append(tuple(cycle[smallest:] + cycle[:smallest]))
    basins = cycle_of[end_states]
    basin_sizes = np.bincount(basins)
    order = np.lexsort((np.array([cycle[0] for cycle in cycles]), -basin_sizes))
    attractors = [Attractor(cycles[i], basin_sizes.item(i)) for i in order.tolist()]
    return attractors, np.argsort(order)[basins]


def _end_states(successors: IntArray) -> IntArray:
    """Return, for each state, some state on the attractor that it leads to.

    After one step, a run is in a state that has a predecessor. So keep only those states, and
    solve the same problem for the smaller network that takes two steps at a time. Once every state
    has a predecessor, every state is on a cycle.
    """
    has_predecessor = np.zeros(len(successors), dtype=bool)
    has_predecessor[successors] = True
    kept = np.flatnonzero(has_predecessor)
    if len(kept) == len(successors):
        return kept
    new_number = np.empty(len(successors), dtype=np.intp)
    new_number[kept] = np.arange(len(kept))
    first_step = new_number[successors]  # from any state to a kept one
    one_step = first_step[kept]  # from a kept state to a kept one
    return kept[_end_states(one_step[one_step])][first_step]
