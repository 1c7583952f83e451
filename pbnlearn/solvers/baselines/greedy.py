"""SER1, SER2 and GER: simple and greedy entry removal, as in Fok, Wong and Ching (2024).

Each iteration subtracts a weight times a network from what remains of P, so that at least one entry
becomes zero and none becomes negative. This goes on until nothing remains. The book calls it
*peeling*. GER is due to those authors. SER1 and SER2 are earlier methods, which they analyse.

The methods differ only in their rule for choosing the weight and the network. They work on an
``IntegerMatrix``, so ``remainder[j]`` lists the entries of *column* ``j``, and numbers that differ
by at most ``slack`` are equal. A network is written as its ``picks``: in column ``j`` it uses the
entry ``remainder[j, picks[j]]``. Ties go to the row of P that is nearest the top.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from ..._typing import ChainLike, IntArray
from ..._validation import check_memory, check_nonnegative
from ...errors import InputError, advise_option
from ..core.integer_scaling import IntegerMatrix, scale_to_integers
from ..core.problem import Problem
from ..core.results import Decomposition
from ..core.steps import CONVERGED, Step, run_to_end

Removal = tuple[int, IntArray]  # a weight, and the picks of its network
RemovalRule = Callable[[IntArray, int], Removal]  # it is given the remainder and the slack
Charge = Callable[[int], object]  # it is told how much work is about to be done


def _pick_largest(remainder: IntArray, slack: int) -> IntArray:
    """Return the picks of the network that uses the largest entry of every column."""
    return (remainder >= remainder.max(axis=1, keepdims=True) - slack).argmax(axis=1)


def ser1_rule(remainder: IntArray, slack: int) -> Removal:
    """Remove the smallest entry of all, and subtract it from the largest of every other column."""
    weight = int(remainder[remainder > 0].min())
    column, pick = np.argwhere((remainder > 0) & (remainder <= weight + slack))[0]
    picks = _pick_largest(remainder, slack)
    picks[column] = pick
    return weight, picks


def ser2_rule(remainder: IntArray, slack: int) -> Removal:
    """Use the largest entry of every column, with as much weight as they all allow."""
    return int(remainder.max(axis=1).min()), _pick_largest(remainder, slack)


def ger_rule(
    remainder: IntArray, slack: int, z: int | Fraction = 10, charge: Charge = lambda work: None
) -> Removal:
    """Remove a value that occurs in the most columns, leaving values that occur in many.

    Of the commonest values, the one with the best score wins, and then the largest. The score is
    the sum of ``z**c`` over the values that would remain, where ``c`` columns contain the value.
    """
    unit = 4 * slack + 1  # entries are compared after rounding to a multiple of this
    columns = [[(entry + 3 * slack) // unit for entry in column] for column in remainder.tolist()]
    largest_weight = min(map(max, columns))
    frequency = Counter(v for column in columns for v in set(column) if 0 < v <= largest_weight)
    highest = max(frequency.values())

    def score_removal(value: int) -> tuple[int | Fraction, int, list[int]]:
        """Choose the network for this weight. Return the score, the weight and the picks."""
        charge(remainder.size)
        picks = [0] * len(columns)
        left_in: Counter[int] = Counter()  # in how many of the columns so far each value is left
        # The columns that contain the value go first, since their picks are forced.
        for j in sorted(range(len(columns)), key=lambda j: value not in columns[j]):
            column = columns[j].copy()
            if value in column:
                picks[j] = column.index(value)
            else:  # reduce the entry that will then match the most other columns
                matches = [left_in.get(e - value, 0) if e > value else -1 for e in column]
                picks[j] = matches.index(max(matches))
            column[picks[j]] -= value
            left_in.update(set(column) - {0})
        return sum(z**count for count in left_in.values()), value, picks

    _, _, picks = max(score_removal(v) for v, count in frequency.items() if count == highest)
    return int(remainder[np.arange(len(remainder)), picks].min()), np.array(picks)


def check_mixture_size(networks: int, states: int) -> None:
    """Raise ``InputError`` if an exact mixture of this many networks would not fit in memory.

    An exact mixture has at least as many networks as the longest column has nonzero entries.
    """
    check_memory(
        32 * int(networks) * states,
        f"An exact mixture of {networks:,} or more networks on {states:,} states",
        f"For an approximate one, use MOMP, and {advise_option('max_iter')}.",
    )


def peel(entries: IntArray, slack: int, rule: RemovalRule) -> Iterator[tuple[int, IntArray, bool]]:
    """Subtract networks from a copy of ``entries``, as ``rule`` chooses, until nothing remains.

    Yield each network's weight, its picks, and whether it was the last.
    """
    remainder = entries.copy()
    every_column = np.arange(len(entries))
    count = 0
    is_done = not remainder.any()
    while not is_done:
        count += 1
        check_mixture_size(count, len(remainder))
        weight, picks = rule(remainder, slack)
        remainder[every_column, picks] -= weight
        remainder[remainder <= slack] = 0
        is_done = not remainder.any(axis=1).all()  # if one column is empty, only errors remain
        yield weight, picks, is_done


class PeelStep(Step):
    """The networks that SER1, SER2 or GER has subtracted so far, in order.

    Their weights sum to 1 only on the last step.
    """

    @property
    def chosen(self) -> IntArray:
        """The network that this iteration subtracted, as a successor array."""
        return self.problem.rows[self.networks[-1]]


def _peel_steps(P: ChainLike, rule: RemovalRule) -> Iterator[PeelStep]:
    """Check P at once, and return a generator of the steps."""
    problem = Problem(P)
    check_mixture_size(problem.counts.max(), problem.size)
    return _iterations(problem, scale_to_integers(problem), rule)


def _iterations(problem: Problem, matrix: IntegerMatrix, rule: RemovalRule) -> Iterator[PeelStep]:
    """Run :func:`peel`, and turn each removal into a step, in the units of P."""
    # The steps share this array. Each holds a view of the rows that had been filled by then.
    networks = np.empty((16, problem.size), dtype=np.intp)
    weights = np.zeros(0)
    residual = problem.values.copy()
    for k, (weight, picks, is_last) in enumerate(peel(matrix.entries, matrix.slack, rule), 1):
        if k > len(networks):
            networks = np.concatenate([networks, networks])  # double the room
        networks[k - 1] = problem.starts[:-1] + picks
        weights = np.append(weights, weight / matrix.total)
        residual[networks[k - 1]] -= weights[-1]
        norm = float(np.linalg.norm(residual))
        yield PeelStep(problem, k, networks[:k], weights, norm, CONVERGED if is_last else None)


def ser1_steps(P: ChainLike) -> Iterator[PeelStep]:
    """Run SER1, the first method of simple entry removal, one network at a time.

    See :func:`ser1` for the method and its source.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix.

    Yields
    ------
    PeelStep
        ``chosen`` is the network just subtracted. ``successors`` and ``weights`` hold all those so
        far, and the weights sum to 1 only on the last step. It also has ``iteration``,
        ``residual_norm``, ``residual()`` and ``result()``.

    Examples
    --------
    Each weight is the smallest entry that remains.

    >>> for step in ser1_steps([[0.7, 0.4], [0.3, 0.6]]):
    ...     print(f"weight {step.weights[-1]:.1f} on {step.chosen.tolist()}")
    weight 0.3 on [1, 1]
    weight 0.3 on [0, 1]
    weight 0.4 on [0, 0]
    """
    return _peel_steps(P, ser1_rule)


def ser2_steps(P: ChainLike) -> Iterator[PeelStep]:
    """Run SER2, the second method of simple entry removal, one network at a time.

    See :func:`ser2` for the method and its source.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix.

    Yields
    ------
    PeelStep
        ``chosen`` is the network just subtracted. ``successors`` and ``weights`` hold all those so
        far, and the weights sum to 1 only on the last step. It also has ``iteration``,
        ``residual_norm``, ``residual()`` and ``result()``.

    Examples
    --------
    The first network uses the entries 0.7 and 0.6, so its weight can be 0.6.

    >>> first = next(ser2_steps([[0.7, 0.4], [0.3, 0.6]]))
    >>> first.chosen.tolist(), first.weights.tolist()
    ([0, 1], [0.6])
    >>> first.residual().round(3).tolist()
    [[0.1, 0.4], [0.3, 0.0]]
    """
    return _peel_steps(P, ser2_rule)


def ger_steps(P: ChainLike, z: float = 10) -> Iterator[PeelStep]:
    """Run greedy entry removal (GER), of Fok, Wong and Ching (2024), one network at a time.

    See :func:`ger` for the method.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix.
    z : float
        The base of GER's score, above 1.

    Yields
    ------
    PeelStep
        ``chosen`` is the network just subtracted. ``successors`` and ``weights`` hold all those so
        far, and the weights sum to 1 only on the last step. It also has ``iteration``,
        ``residual_norm``, ``residual()`` and ``result()``.

    Examples
    --------
    The value 0.2 occurs in every column, so it is removed first.

    >>> first = next(ger_steps([[0.2, 0.5, 0.7], [0.8, 0.2, 0.1], [0.0, 0.3, 0.2]]))
    >>> first.chosen.tolist(), first.weights.tolist()
    ([0, 1, 2], [0.2])
    """
    if check_nonnegative("z", z) <= 1:
        raise InputError(f"z is {z}. Give a number above 1, such as 10.")
    exact_z = int(z) if z % 1 == 0 else Fraction(z)  # so that scores neither overflow nor round
    return _peel_steps(P, partial(ger_rule, z=exact_z))


def ser1(P: ChainLike, *, progress: bool = False) -> Decomposition:
    """Write P exactly as a mixture of networks, by SER1 (simple entry removal).

    Each iteration takes the smallest positive entry that remains as its weight. Its network uses
    that entry, and the largest entry of every other column. The weight times the network is then
    subtracted. SER1 is an earlier method that Fok, Wong and Ching (2024) describe and analyse.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix, as for :func:`momp`. ``P[i, j]`` is the probability of going from
        state ``j`` to state ``i``. A data frame's rows are matched to its columns by label.
        If P is not quite stochastic, the closest stochastic matrix is used, with a warning.
    progress : bool
        Report on the run as it goes. With or without it, Ctrl-C returns the result so far.

    Returns
    -------
    Decomposition
        An exact mixture, of at most nnz(P) - M + 1 networks. :func:`sparsest` may find fewer.

    Raises
    ------
    InputError
        If the input is not valid, or if an exact mixture would be too large to hold in memory.

    References
    ----------
    Fok, Wong and Ching (2024). A discrete perspective towards the construction of sparse
    probabilistic Boolean networks. arXiv:2407.11543.

    Examples
    --------
    >>> from pbnlearn.examples import P3_ROUNDED
    >>> ser1(P3_ROUNDED)
    Decomposition(20 networks on 8 states, residual norm < 1e-12)
    """
    return run_to_end(ser1_steps(P), progress)


def ser2(P: ChainLike, *, progress: bool = False) -> Decomposition:
    """Write P exactly as a mixture of networks, by SER2 (simple entry removal).

    Each iteration takes the network that uses the largest remaining entry of every column. Its
    weight is the smallest of those entries. The weight times the network is then subtracted. SER2
    is an earlier method that Fok, Wong and Ching (2024) describe and analyse.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix, as for :func:`momp`. ``P[i, j]`` is the probability of going from
        state ``j`` to state ``i``. A data frame's rows are matched to its columns by label.
        If P is not quite stochastic, the closest stochastic matrix is used, with a warning.
    progress : bool
        Report on the run as it goes. With or without it, Ctrl-C returns the result so far.

    Returns
    -------
    Decomposition
        An exact mixture, of at most nnz(P) - M + 1 networks. :func:`sparsest` may find fewer.

    Raises
    ------
    InputError
        If the input is not valid, or if an exact mixture would be too large to hold in memory.

    References
    ----------
    Fok, Wong and Ching (2024). A discrete perspective towards the construction of sparse
    probabilistic Boolean networks. arXiv:2407.11543.

    Examples
    --------
    The fewest possible for this matrix is 9.

    >>> from pbnlearn.examples import P3_ROUNDED
    >>> ser2(P3_ROUNDED)
    Decomposition(11 networks on 8 states, residual norm < 1e-12)
    """
    return run_to_end(ser2_steps(P), progress)


def ger(P: ChainLike, z: float = 10, *, progress: bool = False) -> Decomposition:
    """Write P exactly as a mixture of networks, by greedy entry removal (GER).

    This is the method of Fok, Wong and Ching (2024). Each iteration takes as its weight a value
    that occurs in the most columns, so that subtracting it removes many entries at once. In the
    other columns it reduces an entry that will then equal entries elsewhere. If several values are
    equally common, a score for what each would leave behind decides between them.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix, as for :func:`momp`. ``P[i, j]`` is the probability of going from
        state ``j`` to state ``i``. A data frame's rows are matched to its columns by label.
        If P is not quite stochastic, the closest stochastic matrix is used, with a warning.
    z : float
        The base of the score, above 1. A value that is left in ``c`` columns adds ``z**c``, so a
        larger ``z`` cares more for the commonest values.
    progress : bool
        Report on the run as it goes. With or without it, Ctrl-C returns the result so far.

    Returns
    -------
    Decomposition
        An exact mixture, of at most nnz(P) - M + 1 networks. :func:`sparsest` may find fewer.

    Raises
    ------
    InputError
        If the input is not valid, or if an exact mixture would be too large to hold in memory.

    References
    ----------
    Fok, Wong and Ching (2024). A discrete perspective towards the construction of sparse
    probabilistic Boolean networks. arXiv:2407.11543.

    Examples
    --------
    GER does well when the columns have values in common.

    >>> from pbnlearn import ser2
    >>> P = [[0.4, 0.7, 0.4], [0.3, 0.3, 0.6], [0.3, 0.0, 0.0]]
    >>> ger(P).weights.round(3).tolist()
    [0.4, 0.3, 0.3]
    >>> ser2(P).weights.round(3).tolist()
    [0.4, 0.3, 0.2, 0.1]
    """
    return run_to_end(ger_steps(P, z), progress)
