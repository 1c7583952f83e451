"""Why MOMP converges: Lemma 3.1, Theorem 3.2, Lemma 3.3 and Remark 3.8 of Xiao, Bai and Ching.

A *check* evaluates both sides of one of those claims on a run. If it fails, its *witness* is the
networks or weights that show why. A check labelled ``k`` is about iteration ``k + 1``, because the
paper counts from 0. ``theory/__init__.py`` has the other terms.
"""

from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray
from ..errors import InputError
from ..networks.ties import first_largest
from ..solvers.core.dictionary import list_networks
from ..solvers.given_networks import RestrictedProblem
from ..solvers.momp import MompStep
from .reports import Check, Report, Run, format_rounded, steps_of

CURVATURE_TOL = 1e-20  # a segment whose squared length is no more than this is a single point


@dataclass(frozen=True, eq=False, repr=False)
class Segment:
    """The straight line from the mixture before an iteration (t = 0) to its choice (t = 1).

    Along it, the squared residual norm is the parabola ``before - 2 * gap * t + curvature * t**2``.
    The refit could choose any point of the segment, so it does at least as well as the lowest.
    That is the proof of Theorem 3.2. :func:`~pbnlearn.theory.segment` makes one of these.

    Attributes
    ----------
    step : MompStep
        The iteration.
    before : float
        The squared residual norm before it.
    gap : float
        The chosen network's score minus the mixture's, before the refit.
    curvature : float
        The squared Frobenius distance from the mixture to the chosen network.

    Examples
    --------
    >>> from pbnlearn import momp_steps
    >>> steps = list(momp_steps([[0.8, 0.4], [0.2, 0.6]]))
    >>> line = segment(steps[1])
    >>> [round(line.height(t), 3) for t in (0, 0.3, 1)]
    [0.4, 0.04, 2.0]
    >>> round(line.sigma, 3)
    0.3
    """

    step: MompStep
    before: float
    gap: float
    curvature: float

    @property
    def sigma(self) -> float:
        """The ``t`` at which the parabola is lowest, or 0 if the segment is a single point."""
        return self.gap / self.curvature if self.curvature > CURVATURE_TOL else 0.0

    @property
    def best_t(self) -> float:
        """The ``t`` from 0 to 1 at which the parabola is lowest: ``sigma``, clipped."""
        return min(max(self.sigma, 0), 1)

    @property
    def bound(self) -> float:
        """The squared residual norm at ``best_t``, which is Theorem 3.2's bound on ``after``."""
        return self.height(self.best_t)

    @property
    def after(self) -> float:
        """The squared residual norm that the refit really reached."""
        return self.step.residual_norm**2

    def height(self, t: float) -> float:
        """Return the squared residual norm at a point of the segment.

        Parameters
        ----------
        t : float
            The weight moved to the chosen network: 0 at the old mixture, and 1 at that network.

        Returns
        -------
        float
            The height of the parabola at ``t``.
        """
        return self.before - 2 * self.gap * t + self.curvature * t**2

    def residual(self, t: float) -> FloatArray:
        """Return the residual at a point of the segment.

        Parameters
        ----------
        t : float
            The weight moved to the chosen network: 0 at the old mixture, and 1 at that network.

        Returns
        -------
        ndarray
            P minus the mixture at ``t``, as a vector with the same entries as ``step.fit``.
        """
        return self.step.problem.values - self.step.fit_before - t * _direction(self.step)

    def __repr__(self) -> str:
        names = ("before", "sigma", "bound", "after")
        numbers = (f"{name} {format_rounded(getattr(self, name))}" for name in names)
        return f"Segment({', '.join(numbers)})"


@dataclass(frozen=True, repr=False)
class SegmentPoint:
    """The point ``t`` of a segment, which a Stepper draws as one frame."""

    segment: Segment
    t: float

    def __repr__(self) -> str:
        return f"SegmentPoint(t = {self.t:.4g})"


def _direction(step: MompStep) -> FloatArray:
    """Return the chosen network minus the mixture before the iteration, entry by entry."""
    return step.problem.indicator(step.networks[-1]) - step.fit_before


def _check_step(step: object) -> None:
    if not isinstance(step, MompStep):
        raise InputError(f"{step!r:.60} is not a step of MOMP. Give one from momp_steps(P).")


def segment(step: MompStep) -> Segment:
    """Return the line along which Theorem 3.2 bounds the progress of one iteration.

    The line runs from the mixture before the iteration to the network that it chose. The theorem
    is about the second iteration and later ones, since the first forgets its starting point.

    Parameters
    ----------
    step : MompStep
        One iteration, from :func:`~pbnlearn.momp_steps`.

    Returns
    -------
    Segment
        It gives the squared residual norm ``before`` and ``after`` the iteration, the best step
        length ``sigma``, and the theorem's ``bound``.

    Raises
    ------
    InputError
        If ``step`` is not a step of MOMP.

    Examples
    --------
    At the third iteration on ``P1``, the refit does a little better than any point of the line.

    >>> from pbnlearn import examples, momp_steps
    >>> steps = list(momp_steps(examples.P1))
    >>> line = segment(steps[2])
    >>> round(line.before, 5), round(line.bound, 5), round(line.after, 5)
    (0.28875, 0.10952, 0.105)
    """
    _check_step(step)
    residual, direction = step.problem.values - step.fit_before, _direction(step)
    before, gap = float(residual @ residual), float(direction @ residual)
    return Segment(step, before, gap, curvature=float(direction @ direction))


def along_segment(step: MompStep) -> list[SegmentPoint]:
    """Return points along an iteration's :func:`segment`, for a Stepper to show with a slider.

    Parameters
    ----------
    step : MompStep
        One iteration, from :func:`~pbnlearn.momp_steps`.

    Returns
    -------
    list of SegmentPoint
        Each has the ``segment`` and a value of ``t``, in order from 0 to 1. They are the tenths,
        the best ``t``, and some points on each side of it.

    Raises
    ------
    InputError
        If ``step`` is not a step of MOMP.

    Examples
    --------
    >>> from pbnlearn import examples, momp_steps
    >>> steps = list(momp_steps(examples.P1))
    >>> points = along_segment(steps[1])
    >>> min(points, key=lambda point: point.segment.height(point.t))
    SegmentPoint(t = 0.3625)
    """
    line = segment(step)
    tenths = {i / 10 for i in range(11)}
    around_best = {min(round(line.best_t * i / 4, 12), 1) for i in range(9)}  # up to 2 * best_t
    return [SegmentPoint(line, t) for t in sorted(tenths | around_best)]


def decrease(run: Run) -> Report:
    """Check Theorem 3.2: each iteration reduces the squared residual norm by a guaranteed amount.

    From the second iteration on, the refit must do at least as well as the best point on the line
    from the old mixture to the new network. See :func:`segment`.

    Parameters
    ----------
    run : iterable of MompStep or Record
        A run of MOMP: ``momp_steps(P)``, or your own generator of records.

    Returns
    -------
    Report
        For each iteration but the first, a check that the squared residual norm is at most the
        bound. The witness of a failure is weights on the line that fit better than the run's own.

    Raises
    ------
    InputError
        If ``run`` is empty, is not a run of MOMP, or has over 20,000 iterations.

    References
    ----------
    G. Xiao, Z.-J. Bai and W.-K. Ching, "A modified orthogonal matching pursuit for construction
    of sparse probabilistic Boolean networks", Theorem 3.2.

    Examples
    --------
    >>> from pbnlearn import examples, momp_steps
    >>> for check in decrease(momp_steps(examples.P1)):
    ...     print(f"{check.case}: {check.left:.6f} <= {check.right:.6f}")
    k = 1: 0.288750 <= 0.288750
    k = 2: 0.105000 <= 0.109518
    k = 3: 0.024000 <= 0.025118
    k = 4: 0.000000 <= 0.003399
    """
    checks = []
    for step in steps_of(run):
        if step.iteration > 1:
            line = segment(step)
            t = line.best_t
            witness = {"better weights": np.append((1 - t) * step.previous_weights, t)}
            checks.append(Check(f"k = {step.iteration - 1}", line.after, "<=", line.bound, witness))
    return Report("Theorem 3.2", tuple(checks))


def standstill(run: Run) -> Report:
    """Check Lemma 3.1: if the choice equals the mixture so far, the residual norm does not change.

    Parameters
    ----------
    run : iterable of MompStep or Record
        A run of MOMP: ``momp_steps(P)``, or your own generator of records.

    Returns
    -------
    Report
        For each such iteration after the first, a check that the residual norm is the same after
        as before. The witness of a failure is the new weights. If there is no such iteration, the
        report is empty, and true.

    Raises
    ------
    InputError
        If ``run`` is empty, is not a run of MOMP, or has over 20,000 iterations.

    References
    ----------
    G. Xiao, Z.-J. Bai and W.-K. Ching, "A modified orthogonal matching pursuit for construction
    of sparse probabilistic Boolean networks", Lemma 3.1.

    Examples
    --------
    The package's MOMP stops before this can happen.

    >>> from pbnlearn import Record, examples, momp_steps
    >>> standstill(momp_steps(examples.P1))
    Lemma 3.1: never applies

    Here is a run that fits P at once, and then chooses the same network again.

    >>> P, keep = [[1, 0], [0, 1]], [0, 1]
    >>> report = standstill([Record(P, [keep], [1]), Record(P, [keep, keep], [0.5, 0.5])])
    >>> len(report), report.holds
    (1, True)
    """
    checks = []
    for step in steps_of(run):
        if step.iteration > 1 and (line := segment(step)).curvature <= CURVATURE_TOL:
            case, witness = f"k = {step.iteration - 1}", {"weights": step.weights}
            checks.append(Check(case, step.residual_norm, "=", line.before**0.5, witness))
    return Report("Lemma 3.1", tuple(checks))


def greedy_choice(run: Run) -> Report:
    """Check Step 1 of MOMP: each chosen network has the highest score in the dictionary.

    Any way of settling a tie is accepted. A run of records is taken to start from zero.

    Parameters
    ----------
    run : iterable of MompStep or Record
        A run of MOMP: ``momp_steps(P)``, or your own generator of records.

    Returns
    -------
    Report
        For each iteration, a check that the chosen network scores at least as much as the best.
        The witness of a failure is a better network. With ``among``, a choice that is not in the
        list fails too, and is its own witness.

    Raises
    ------
    InputError
        If ``run`` is empty, is not a run of MOMP, or has over 20,000 iterations.

    Examples
    --------
    The first choice should take the largest entry of each column. This one takes the smallest.

    >>> from pbnlearn import Record
    >>> greedy_choice([Record([[0.8, 0.4], [0.2, 0.6]], chosen=[[1, 0]], weights=[1])])
    Step 1: FAILS
      iteration 1         0.6 >= 1.4         margin -0.8  fails
      witness, better network: [0, 1]
    """
    checks = []
    for step in steps_of(run):
        case, problem = f"iteration {step.iteration}", step.problem
        chosen = step.networks[-1]
        if isinstance(problem, RestrictedProblem) and problem.index_in_list(chosen) is None:
            checks.append(Check(f"{case}, times listed", 0, ">", 0, {"choice": step.chosen}))
        else:
            residual = problem.values - step.fit_before
            best = problem.best_network(residual)
            witness = {"better network": problem.rows[best]}
            checks.append(Check(case, step.score, ">=", float(residual[best].sum()), witness))
    return Report("Step 1", tuple(checks))


def scores_after(step: MompStep) -> tuple[FloatArray, float]:
    """Return the score of each chosen network, and that of the mixture, after the refit."""
    scores = (step.problem.values - step.fit)[step.networks].sum(axis=1)
    return scores, float(step.weights @ scores)


def optimality(run: Run) -> Report:
    """Check Lemma 3.3: each refit found the best weights for the networks chosen so far.

    Weights are the best exactly when they are nonnegative, they sum to 1, and no chosen network
    scores more than the mixture. These are the Karush-Kuhn-Tucker (KKT) conditions of Step 2. The
    mixture's score is an average over the networks of positive weight, so their scores must then
    all equal it.

    Parameters
    ----------
    run : iterable of MompStep or Record
        A run of MOMP: ``momp_steps(P)``, or your own generator of records.

    Returns
    -------
    Report
        For each iteration, a check that the highest score of a chosen network is at most the
        mixture's. The witness of a failure is the network that needs more weight. If the weights
        do not sum to 1, or one is negative, that is reported in place of the scores.

    Raises
    ------
    InputError
        If ``run`` is empty, is not a run of MOMP, or has over 20,000 iterations.

    References
    ----------
    G. Xiao, Z.-J. Bai and W.-K. Ching, "A modified orthogonal matching pursuit for construction
    of sparse probabilistic Boolean networks", Lemma 3.3.

    Examples
    --------
    >>> from pbnlearn import Record, momp_steps
    >>> P = [[0.8, 0.4], [0.2, 0.6]]
    >>> optimality(momp_steps(P)).holds
    True

    The best weights for the first two networks are 0.7 and 0.3, so equal weights fail.

    >>> run = [Record(P, [[0, 1]], [1]), Record(P, [[0, 1], [1, 0]], [0.5, 0.5])]
    >>> optimality(run)
    Lemma 3.3: FAILS
      iteration 1        -0.6 <= -0.6        margin 0
      iteration 2         0.4 <= 0           margin -0.4  fails
      witness, network that needs more weight: [0, 1]
    """
    checks = []
    for step in steps_of(run):
        case, x = f"iteration {step.iteration}", step.weights
        scores, mixture_score = scores_after(step)
        in_simplex = [
            Check(f"{case}, sum of weights", float(x.sum()), "=", 1.0, {"weights": x}),
            Check(f"{case}, least weight", float(x.min()), ">=", 0.0, {"weights": x}),
        ]
        witness = {"network that needs more weight": step.successors[first_largest(scores)]}
        no_excess = Check(case, float(scores.max()), "<=", mixture_score, witness)
        checks.append(next((check for check in in_simplex if not check.holds), no_excess))
    return Report("Lemma 3.3", tuple(checks))


def sparsity(run: Run) -> Report:
    """Check Remark 3.8, sharpened: at most nnz(P) - M + 1 networks ever have nonzero weight.

    Here nnz(P) is the number of nonzero entries of P, and M is the number of states. In any larger
    set of networks, one is a linear combination of the others. The paper's own bound is ``M * M``.

    With ``among``, nnz(P) also counts the entries that only candidates use, and the bound is never
    more than the number of candidates.

    Parameters
    ----------
    run : iterable of MompStep or Record
        A run of MOMP: ``momp_steps(P)``, or your own generator of records.

    Returns
    -------
    Report
        For each iteration, a check that the number of nonzero weights is at most the bound. The
        witness of a failure is the networks that have them.

    Raises
    ------
    InputError
        If ``run`` is empty, is not a run of MOMP, or has over 20,000 iterations.

    References
    ----------
    G. Xiao, Z.-J. Bai and W.-K. Ching, "A modified orthogonal matching pursuit for construction
    of sparse probabilistic Boolean networks", Remark 3.8.

    Examples
    --------
    ``P1`` has 12 nonzero entries and 4 states, so the bound is 9. MOMP ends with 5 networks.

    >>> from pbnlearn import examples, momp_steps
    >>> last = sparsity(momp_steps(examples.P1))[-1]
    >>> last.left, last.relation, last.right
    (5, '<=', 9)
    """
    checks = []
    for step in steps_of(run):
        used = step.successors[step.weights != 0]
        case, bound = f"iteration {step.iteration}", step.problem.max_independent
        checks.append(Check(case, len(used), "<=", bound, {"networks": used}))
    return Report("Remark 3.8", tuple(checks))


def stopping_value(step: MompStep) -> float:
    """Return the quantity that the paper compares with 1e-7 to decide when MOMP stops.

    Call a network's score minus the mixture's its *excess*. The quantity is the norm of the
    excesses of the networks with positive weight, plus the norm of the positive excesses of all
    the others. It is 0 exactly at the best possible fit.

    This enumerates all N networks of the dictionary. :func:`~pbnlearn.momp` avoids that by testing
    the distance to the best possible fit instead.

    Parameters
    ----------
    step : MompStep
        One iteration, from :func:`~pbnlearn.momp_steps`.

    Returns
    -------
    float
        The value after that iteration's refit.

    Raises
    ------
    InputError
        If ``step`` is not a step of MOMP, or the dictionary is too large to list: over 1,000,000
        networks, or fewer if there are over 50 states.

    References
    ----------
    G. Xiao, Z.-J. Bai and W.-K. Ching, "A modified orthogonal matching pursuit for construction
    of sparse probabilistic Boolean networks", section 4.

    Examples
    --------
    >>> from pbnlearn import momp_steps
    >>> [round(stopping_value(step), 3) for step in momp_steps([[0.8, 0.4], [0.2, 0.6]])]
    [1.497, 0.2, 0.0]
    """
    _check_step(step)
    problem, is_used = step.problem, step.weights > 0
    scores, mixture_score = scores_after(step)
    networks = list_networks(problem, problem.size)
    excess = (problem.values - step.fit)[networks].sum(axis=1) - mixture_score
    for network in step.networks[is_used]:  # these are counted in the first term
        excess[(networks == network).all(axis=1)] = 0
    return float(np.linalg.norm(scores[is_used] - mixture_score) + np.linalg.norm(excess.clip(0)))
