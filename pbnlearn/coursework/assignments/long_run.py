"""Assignment 2: from a PBN to its matrix and its long run."""

from types import SimpleNamespace

import numpy as np

from ..._typing import FloatArray
from ...networks.markov.long_run import distribution_steps
from ...networks.pbn import mixture_matrix
from .calling import LOOP_ADVICE, call_student, reporting_inputs
from .checking import Dice, Mistake, as_floats, check_matrix, check_rounding, differs, require


def instance(dice: Dice) -> SimpleNamespace:
    """Draw a mixture of three networks on two genes, and one gene's switching probabilities."""
    on, off = (number / 20 for number in dice.shuffled(range(1, 20))[:2])
    while True:
        weights, networks = dice.shares(3, 10), dice.networks(3, 4)
        P = mixture_matrix(weights, networks)
        if 8 < np.count_nonzero(P) < 12 and not np.allclose(P, P.T):
            return SimpleNamespace(
                weights=weights.tolist(), networks=networks.tolist(), on=on, off=off
            )


def check_matrix_by_hand(answer: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check the transition matrix of the student's mixture, worked out by hand."""
    check_matrix(answer, mixture_matrix(mine.weights, mine.networks))


def _check_sum(p: FloatArray, tol: float) -> None:
    require(not differs(p.sum(), 1, tol), f"Your probabilities sum to {p.sum():.10g}, not 1.")


def check_stationary(answer: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check the one gene's stationary distribution, worked out by hand to three places."""
    p = as_floats(answer, (2,), "The distribution")
    p_on = mine.on / (mine.on + mine.off)
    if differs(p[1], p_on, 1e-3) or differs(p.sum(), 1, 2e-3):
        check_rounding(p, np.array([1 - p_on, p_on]), 3)
        _check_sum(p, 2e-3)
        require(differs(p[0], p_on, 1e-3), "The two shares look swapped. State 0 is off.")
        raise Mistake("One step would change this. The flows each way must balance, to 3 places.")


def check_mixture_matrix(function: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check a function that builds the transition matrix of a mixture of networks."""
    for count, size in [(2, 4), (3, 4), (6, 4), (4, 8), (1, 2)]:
        weights, networks = dice.shares(count, 100), dice.networks(count, size)
        right = mixture_matrix(weights, networks)
        overwritten = np.zeros((size, size))  # what = in place of += would give
        for weight, network in zip(weights, networks, strict=True):
            overwritten[network, range(size)] = weight
        with reporting_inputs(weights=weights.tolist(), networks=networks.tolist()):
            answer = call_student(function, weights.tolist(), networks.tolist())
            got = as_floats(answer, right.shape, "The matrix")
            require(
                np.allclose(got, right) or not np.allclose(got, overwritten),
                "A column sums to less than 1. Where networks share a transition, their weights "
                "add up: is there an = in place of +=?",
            )
            check_matrix(got, right)


def _independent_matrix(on: FloatArray) -> FloatArray:
    """Return the matrix if gene ``g`` is on after state ``j`` with chance ``on[j, g]``."""
    shifts = np.arange(on.shape[1])[::-1]
    bits = (np.arange(len(on))[:, None] >> shifts) & 1  # [i, g] is gene g's value in state i
    return np.where(bits[:, None], on, 1 - on).prod(axis=2)


def check_independent_matrix(function: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check a function that builds the transition matrix of genes that update independently."""
    for n in (2, 2, 3, 1, 4):
        on = np.array([[dice.below(11) / 10 for _ in range(n)] for _ in range(2**n)])
        with reporting_inputs(on=on):
            answer = call_student(function, on, advice=f"Do not list the networks. {LOOP_ADVICE}")
            got = as_floats(answer, (2**n, 2**n), "The matrix")
            right = _independent_matrix(on)
            reversed_bits = _independent_matrix(on[:, ::-1])
            hint = "The bits look reversed. The first gene is the leftmost, most significant bit."
            require(np.allclose(got, right) or not np.allclose(got, reversed_bits), hint)
            check_matrix(got, right)


def check_time_average(function: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check a function that averages the distributions at times 0 to T."""
    cycle = np.roll(np.eye(3), 1, axis=0)
    for P in (dice.matrix(4, 2, 10), cycle, dice.matrix(8, 3, 100), dice.matrix(3, 2, 10)):
        start, T = dice.shares(len(P), 50), 3 + dice.below(9)
        answer = call_student(function, P, start, T)
        before, last = list(distribution_steps(P, start, T))[-2:]
        got = as_floats(answer, start.shape, "The distribution")
        if np.allclose(got, last.average):
            continue
        transposed = np.mean([start @ np.linalg.matrix_power(P, t) for t in range(T + 1)], axis=0)
        for mistaken, hint in [
            (last.distribution, "This is the distribution at the last time, not the average."),
            (transposed, "This looks transposed. One step takes p to P @ p."),
            (before.average, "The last time is missing. There are T + 1 times, from 0 to T."),
            (P @ before.average, "Time 0 is missing. There are T + 1 times, from 0 to T."),
        ]:
            require(not np.allclose(got, mistaken), hint)
        check_rounding(got, last.average)
        _check_sum(got, 1e-9)
        raise Mistake("This is a distribution, but not the average over the times 0 to T.")
