"""Assignment 5: from observed trajectories to a sparse PBN."""

from bisect import bisect_left
from types import SimpleNamespace

import numpy as np
from numpy.linalg import norm

from ... import theory
from ..._typing import FloatArray
from ...networks.pbn import mixture_matrix
from ...solvers.momp import momp_steps
from .calling import call_student
from .checking import Dice, as_floats, check_matrix, check_simplex, require

TRIALS = 6  # experiments over which a student's method is averaged
MIN_MARGIN = 0.055 + 1e-9  # a margin of exactly 0.055 is too small, however it is rounded


def _draw_experiment(dice: Dice, runs: int = 1000) -> SimpleNamespace:
    """Draw a PBN of three or four networks, and short trajectories of it.

    MOMP could recover the networks from the true matrix, with a margin to spare. The result holds
    the ``runs``, the true matrix as ``truth``, and the number of networks as ``planted``.
    """
    weights = [[0.55, 0.3, 0.15], [0.65, 0.25, 0.1], [0.52, 0.26, 0.14, 0.08]][dice.below(3)]
    while True:
        networks = dice.networks(len(weights), 8)
        truth = mixture_matrix(weights, networks)
        report = theory.margins(momp_steps(truth, max_iter=len(weights)), networks)
        if report and min(check.margin for check in report.checks[2:]) > MIN_MARGIN:
            break
    cumulative = np.cumsum(weights)[:-1].tolist()
    observed = []
    for run in range(runs):
        states = [run % 8]
        for _ in range(3 + dice.below(5)):
            network = networks[bisect_left(cumulative, dice.share())]
            states.append(int(network[states[-1]]))
        observed.append(states)
    return SimpleNamespace(runs=dice.shuffled(observed), truth=truth, planted=len(weights))


def _estimate(runs: list[list[int]], size: int = 8) -> FloatArray:
    """Return the transition matrix estimated by counting the transitions within each run."""
    counts = np.zeros((size, size))
    for run in runs:
        np.add.at(counts, (run[1:], run[:-1]), 1)
    return counts / counts.sum(axis=0)


def instance(dice: Dice) -> SimpleNamespace:
    """Draw the observed runs, and two short runs of one gene for counting by hand.

    Transposing the estimate from the short runs, or joining them end to end, visibly changes it.
    """
    while True:
        short = [[dice.below(2) for _ in range(7)] for _ in range(2)]
        if all(len(set(run[:-1])) == 2 for run in short):
            P, joined = _estimate(short, 2), _estimate([short[0] + short[1]], 2)
            if min(np.abs(P - other).max() for other in (P.T, joined)) > 0.02:
                return SimpleNamespace(short=short, runs=_draw_experiment(dice).runs)


def _check_estimate(answer: object, runs: list[list[int]], size: int, places: int = 0) -> None:
    """Raise a hint unless the answer is the matrix that these runs give by counting."""
    right, joined = _estimate(runs, size), _estimate([sum(runs, [])], size)
    hint = "You have counted a step from the end of one run to the start of the next."
    check_matrix(answer, right, [(joined, hint)], places)


def check_counting(answer: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check the estimate from the two short runs, worked out by hand to two places."""
    _check_estimate(answer, mine.short, 2, 2)


def check_estimate(function: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check a function that estimates the transition matrix from many runs."""
    for _ in range(3):
        runs = _draw_experiment(dice, 40).runs
        _check_estimate(call_student(function, runs), runs, 8)


def _average_performance(function: object, dice: Dice) -> tuple[float, float]:
    """Return two means, over several experiments, for a function that fits a PBN to runs.

    The first is its error divided by the error of the estimate by counting. The second is how many
    more networks it uses than made the data.

    The experiments are always the same, and ``dice`` only renames their states. So a method near
    a threshold gets one verdict from the self-check and from marking, but stored answers fail.
    """
    ratios, extra = [], []
    experiments = Dice("experiments")  # three of them have three networks, and three have four
    for _ in range(TRIALS):
        case = _draw_experiment(experiments)
        names = dice.shuffled(range(8))
        runs = [[names[state] for state in run] for run in case.runs]
        answer = call_student(function, runs, own_work=False)
        is_pair = isinstance(answer, tuple | list) and len(answer) == 2
        require(is_pair, "Return (weights, networks).")
        x = as_floats(answer[0], (np.size(answer[0]),), "The weights")
        networks = as_floats(answer[1], (len(x), 8), "The networks")
        require(np.isin(networks, range(8)).all(), "Each network is a successor array.")
        check_simplex(x, "Your weights", 1e-6)
        error = norm(mixture_matrix(x, networks.astype(int))[np.ix_(names, names)] - case.truth)
        ratios.append(error / norm(_estimate(case.runs) - case.truth))
        extra.append(np.count_nonzero(x > 1e-12) - case.planted)
    return float(np.mean(ratios)), float(np.mean(extra))


def check_fit(function: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check that a function's PBN is nearer to the true matrix than the estimate by counting."""
    ratio, extra = _average_performance(function, dice)
    why = "You are fitting the noise." if extra > 0 else "Something real is being left out."
    if ratio > 1.5 and extra >= 0:  # copying all of the noise would give only 1
        why = "That is more than noise. Check the estimate, and that each weight has its network."
    require(ratio <= 0.85, f"Your error is {ratio:.2f} times the raw estimate's. {why}")


def check_size(function: object, mine: SimpleNamespace, dice: Dice) -> None:
    """Check that a function's PBN has few networks, and is still a fair fit."""
    ratio, extra = _average_performance(function, dice)
    require(extra <= 1.5, f"On average you use {extra:.1f} more networks than made the data.")
    require(ratio <= 2, f"The answer is short, but its error is {ratio:.1f} times the estimate's.")
