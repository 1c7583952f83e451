"""Corollaries 3.9 and 3.10 of Xiao, Bai and Ching: conditions for recovery, along one run.

MOMP *recovers* a mixture of a set S of ``d`` networks if it finds that mixture within ``d``
iterations. A *rival* is a network of the dictionary that is not in S. The corollaries ask that,
before each iteration, some network of S scores more than every rival.
"""

from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray, IntArray, NetworksLike
from .._validation import check_memory
from ..networks.ties import descending_order
from ..solvers.core.problem import Problem
from ..solvers.momp import MompStep
from ..solvers.refit.active_set import best_mixture
from .independence import checked_networks, independence_check
from .reports import Check, Report, Run, steps_of


def best_outside(problem: Problem, residual: FloatArray, S: IntArray) -> IntArray | None:
    """Return the network of highest score that is not in S, or None if every network is in S.

    The dictionary is not listed. Turn any network into the best of all, one column at a time, and
    its score never falls. So if the best of all is in S, then the best outside S differs from some
    member of S in just one column, and only those neighbours need to be scored.
    """
    inside = {network.tobytes() for network in S}
    if problem.candidates is not None:  # a given list, which is short enough to rank
        ranked = problem.candidates[descending_order(residual[problem.candidates].sum(axis=1))]
        return next((network for network in ranked if network.tobytes() not in inside), None)
    best = problem.best_network(residual)
    if best.tobytes() not in inside:
        return best
    bytes_needed = 32 * len(S) * len(residual)
    check_memory(bytes_needed, f"Finding a rival to {len(S):,} networks", "Give fewer.")
    # Entry [k, p] is the score of member k if it takes position p in place of its own entry in
    # that column.
    terms = residual[S]
    neighbour_scores = terms.sum(axis=1, keepdims=True) - terms[:, problem.columns] + residual
    order = descending_order(neighbour_scores.ravel())
    is_change = S[:, problem.columns] != np.arange(len(residual))
    for index in order[is_change.ravel()[order]]:
        member, position = divmod(int(index), len(residual))
        network = S[member].copy()
        network[problem.columns[position]] = position
        if network.tobytes() not in inside:
            return network
    return None


def margin_check(
    case: str, problem: Problem, residual: FloatArray, S: IntArray, claim: str = ">", **more: object
) -> Check:
    """Compare the best score in S with the best outside it, claiming ``>`` or ``>=``.

    The witness of a failure is the best rival, with the items of ``more``.
    """
    rival = best_outside(problem, residual, S)
    best_inside = float(residual[S].sum(axis=1).max())
    if rival is None:
        return Check(case, best_inside, claim, -np.inf)
    witness = {**more, "rival": problem.rows[rival]}
    return Check(case, best_inside, claim, float(residual[rival].sum()), witness)


def hypothesis_checks(problem: Problem, S: IntArray) -> tuple[list[Check], FloatArray]:
    """Check that S is independent and can reach the best fit. Also return its best weights."""
    independent = independence_check(problem.rows[S])
    best = best_mixture(problem, S)
    distance = float(np.linalg.norm(problem.closest - best.fit))
    fits = Check("misfit", distance, "<=", problem.noise, {"best weights": best.weights})
    return [independent, fits], best.weights


@dataclass(frozen=True, eq=False, repr=False)
class Contest:
    """The best score in S against the best outside it, before one iteration.

    Attributes
    ----------
    step : MompStep
        The iteration.
    S : ndarray
        The networks of S, as positions in ``step.problem.values``.
    check : Check
        The two scores, with the best rival as the witness if it is not beaten.
    """

    step: MompStep
    S: IntArray
    check: Check

    def __repr__(self) -> str:
        return f"Contest({self.check.case}, margin {self.check.margin:.4g})"


def contests(run: Run, S: NetworksLike) -> list[Contest]:
    """Compare the best network in ``S`` with the best outside it, iteration by iteration.

    These are the comparisons that :func:`margins` reports, in a form that a Stepper can draw.

    Parameters
    ----------
    run : iterable of MompStep or Record
        A run of MOMP: ``momp_steps(P)``, or your own generator of records.
    S : array_like of shape (d, M), or a result or step
        The networks to be recovered, as successor arrays. They are matched to P by label if they
        have labels.

    Returns
    -------
    list of Contest
        One for each of the first ``d`` iterations, or fewer if the run ends sooner. Each has the
        ``step``, and a ``check`` of the two scores just before it.

    Raises
    ------
    InputError
        If ``run`` is not a run of MOMP, or a network of ``S`` uses a transition that P lacks.

    Examples
    --------
    Before the second iteration on ``P1``, a network that MOMP never uses ties with the best.

    >>> from pbnlearn import examples, momp, momp_steps
    >>> contests(momp_steps(examples.P1), momp(examples.P1))[:2]
    [Contest(k = 0, margin 0.1), Contest(k = 1, margin 0)]
    """
    steps = steps_of(run)
    problem = steps[0].problem
    members = problem.positions(checked_networks(S, problem.labels))
    found = []
    for step in steps[: len(members)]:
        case, residual = f"k = {step.iteration - 1}", problem.values - step.fit_before
        found.append(Contest(step, members, margin_check(case, problem, residual, members)))
    return found


def margins(run: Run, S: NetworksLike) -> Report:
    """Check Corollaries 3.9 and 3.10, which guarantee that a run recovers a mixture of ``S``.

    There are three conditions:

    1. The networks of ``S`` are independent.
    2. Some mixture of them fits P as well as any mixture can.
    3. Before each of the first ``d`` iterations, a network of ``S`` scores strictly more than every
       network outside it.

    They are sufficient and not necessary, so a run may fail them and still succeed. The dictionary
    is not listed, so P may be large.

    Parameters
    ----------
    run : iterable of MompStep or Record
        A run of MOMP: ``momp_steps(P)``, or your own generator of records.
    S : array_like of shape (d, M), or a result or step
        The networks to be recovered, as successor arrays. They are matched to P by label if they
        have labels.

    Returns
    -------
    Report
        The checks "rank" and "misfit", for the first two conditions, and then one for each
        iteration. The witness for an iteration is the ``rival``, the best network outside ``S``.

    Raises
    ------
    InputError
        If ``run`` is not a run of MOMP, or a network of ``S`` uses a transition that P lacks.

    References
    ----------
    G. Xiao, Z.-J. Bai and W.-K. Ching, "A modified orthogonal matching pursuit for construction
    of sparse probabilistic Boolean networks", Corollaries 3.9 and 3.10.

    Examples
    --------
    This matrix keeps one gene's value with weight 0.7, and flips it with weight 0.3. One of those
    two networks wins each choice outright.

    >>> from pbnlearn import momp_steps
    >>> margins(momp_steps([[0.7, 0.3], [0.3, 0.7]]), S=[[0, 1], [1, 0]])
    The corollaries' conditions: holds
      rank             2 =  2           margin 0
      misfit           0 <= 0           margin 0
      k = 0          1.4 >  1           margin 0.4
      k = 1          0.6 >  0           margin 0.6
    """
    found = contests(run, S)
    checks, _ = hypothesis_checks(found[0].step.problem, found[0].S)
    return Report("The corollaries' conditions", (*checks, *(contest.check for contest in found)))
