"""Assignment 1: Boolean networks and attractors."""

from collections.abc import Iterable, Iterator
from types import SimpleNamespace

import numpy as np

from ..._typing import IntArray
from ...networks.attractors import find_attractors
from ...networks.boolean import BooleanNetwork
from ...networks.states import as_bits
from .calling import call_student, reporting_inputs
from .checking import Dice, Mistake, as_floats, require

Bits = tuple[int, ...]
REVERSED_HINT = "The bits look reversed. The first gene is the leftmost, most significant bit."
_CYCLE_ADVICE = "A path may never return to its start, or stand still. Stop when any state repeats."
_FIXED_NETWORKS = [
    [0, 0, 1, 1],  # every state leads to 0
    [2, 0, 3, 1],  # one cycle through every state, whose time order is not its numerical order
    [0, 6, 5, 4, 3, 2, 1, 7],  # lone fixed points at both ends, and three cycles of one length
    [1, 2, 0, 0, 1, 2, 5, 7],  # a cycle that is entered at each of its states
    [0, 1],  # one gene
]


def instance(dice: Dice) -> SimpleNamespace:
    """Draw rules for three genes, and a start that leads into a cycle without being on it."""
    while True:
        rules = {}
        for gene in "abc":
            inputs = dice.shuffled("abc")[:2]
            first, second = (f"!{name}" if dice.below(2) else name for name in inputs)
            rules[gene] = f"{first} {'&|'[dice.below(2)]} {second}"
        start = dice.below(8)
        last = list(BooleanNetwork(rules).trajectory(start))[-1]
        if last.repeats and last.time - last.repeats > 1:
            return SimpleNamespace(rules=rules, start=start)


def state_bits(states: IntArray, size: int) -> IntArray:
    """Return the bits of each state along a new last axis, first gene first."""
    shifts = np.arange(size.bit_length() - 1)[::-1]
    return (states[..., None] >> shifts) & 1


def _check_successors(answer: object, right: IntArray, advice: str) -> None:
    """Raise a hint unless the answer is this successor array. ``advice`` ends the general hint."""
    got = as_floats(answer, right.shape, "The successor array")
    size = len(right)
    require(np.isin(got, range(size)).all(), f"Each state is a number from 0 to {size - 1}.")
    if (got == right).all():
        return
    n = size.bit_length() - 1
    mirror = np.array([int(f"{state:0{n}b}"[::-1], 2) for state in range(size)])
    # The bits may be reversed in the output, in the input, or in both.
    if any((got == way).all() for way in (mirror[right], right[mirror], mirror[right[mirror]])):
        raise Mistake(REVERSED_HINT)
    j = np.flatnonzero(got != right)[0]
    raise Mistake(f"The successor of state {j:0{n}b} is wrong. {advice}")


def check_successors(answer: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check the successor array of the student's rules, worked out by hand."""
    advice = "Every gene reads the old state, and then they all change together."
    _check_successors(answer, BooleanNetwork(mine.rules).successors, advice)


def _check_cycle(cycle: object, successors: IntArray) -> frozenset[int]:
    """Return an answer's states, or raise a hint unless they are one attractor in time order."""
    if not np.iterable(cycle):
        raise Mistake("An attractor is a list of states, even if it has only one.")
    cycle = list(cycle)
    given = as_floats(cycle, (len(cycle),), "An attractor")
    require(len(given) and np.isin(given, range(len(successors))).all(), "List states by number.")
    states = given.astype(int)
    require(len(set(states)) == len(states), "A state comes twice in one attractor. List it once.")
    attractors, basins = find_attractors(successors)
    on_cycles = {state for found in attractors for state in found.states}
    require(set(states) <= on_cycles, "An attractor includes a state that only leads into it.")
    require(len(set(basins[states])) == 1, "Two attractors are run together. List each by itself.")
    require(set(successors[states]) == set(states), "An attractor is missing some of its states.")
    require((successors[states] == np.roll(states, -1)).all(), "List each cycle in time order.")
    return frozenset(states.tolist())


def check_cycle(answer: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check the attractor that the student's start leads to, worked out by hand."""
    require(answer is not None, "This part has not been attempted.")
    network = BooleanNetwork(mine.rules)
    reached = network.attractors()[network.basins()[mine.start]]
    found = _check_cycle(answer, network.successors)
    require(found == set(reached.states), "That is an attractor, but your start does not reach it.")


def _test_networks(dice: Dice) -> Iterator[IntArray]:
    """Yield the successor arrays on which a student's functions are tried."""
    yield from map(np.array, _FIXED_NETWORKS)
    yield from (dice.networks(1, size)[0] for size in (4, 8, 8, 16, 16, 64))
    order = dice.shuffled(range(32))  # one long tail into a 3-cycle, and a lone fixed point
    chain = dict(zip(order, [*order[1:31], order[28], order[31]], strict=True))
    yield np.array([chain[state] for state in range(32)])


def check_successor_array(function: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check a function that turns an update rule on bits into a successor array."""
    for right in _test_networks(dice):
        n = len(right).bit_length() - 1
        table = {tuple(as_bits(j, n)): tuple(as_bits(i, n)) for j, i in enumerate(right)}

        def update(bits: Iterable[int], table: dict[Bits, Bits] = table) -> Bits:
            bits = tuple(int(bit) for bit in bits)
            require(bits in table, f"update needs one 0 or 1 for every gene, but was given {bits}.")
            return table[bits]

        advice = "Turn each state into bits, update them once, and turn the result into a number."
        _check_successors(call_student(function, update, n), right, advice)


def check_attractors(function: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check a function that lists every attractor once, in any order."""
    for successors in _test_networks(dice):
        with reporting_inputs(successors=successors.tolist()):
            answer = call_student(function, successors.tolist(), advice=_CYCLE_ADVICE)
            require(np.iterable(answer), "Return a list of attractors.")
            found = [_check_cycle(cycle, successors) for cycle in answer]
            require(len(set(found)) == len(found), "The same attractor is listed more than once.")
            hint = "An attractor is missing. Did you start from every state, and keep fixed points?"
            require(len(found) == len(find_attractors(successors)[0]), hint)


def check_basin_size(function: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check a function that counts the states in the same basin as a given state."""
    wrong = []
    omits_attractor = True  # whether every answer leaves out just the attractor's own states
    for successors in _test_networks(dice):
        attractors, basins = find_attractors(successors)
        count = len(successors) if successors.tolist() in _FIXED_NETWORKS else 4
        for state in dice.shuffled(range(len(successors)))[:count]:
            with reporting_inputs(successors=successors.tolist(), state=state):
                answer = call_student(function, successors.tolist(), state, advice=_CYCLE_ADVICE)
                got = as_floats(answer, (), "The size")
            right = attractors[basins[state]]
            omits_attractor &= bool(got == right.basin_size - len(right.states))
            if got != right.basin_size:
                wrong.append((successors.tolist(), state, got < right.basin_size))
    require(not omits_attractor, "A basin includes the states of the attractor itself.")
    if wrong:
        listed, state, is_small = wrong[0]
        with reporting_inputs(successors=listed, state=state):
            require(is_small, "The size is too large. Count each state of this one basin once.")
            raise Mistake(
                "The size is too small. Follow every start all the way, and remember that two "
                "may enter the same cycle at different places."
            )
