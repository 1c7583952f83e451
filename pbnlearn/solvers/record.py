"""Let a MOMP or an OMP of your own run in the stepper and in the checks of ``theory``.

Your generator yields a :class:`Record` for each iteration, which holds only the choices and their
weights. :func:`as_steps` works out the rest, and gives the steps that the package would yield.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._formatting import pluralise
from .._typing import ChainLike, MatrixLike, NetworksLike, VectorLike
from .._validation import as_real_array
from ..errors import InputError, suppress_warnings
from .core.candidates import CandidatesLike
from .given_networks import make_problem
from .momp import MompStep
from .omp import OmpStep, checked_atoms


class Record:
    """The choices and weights that your own MOMP or OMP has after one iteration.

    A generator that yields one of these in each iteration can be given to a :class:`Stepper`. If
    it is a MOMP, it can also be given to the checks in ``pbnlearn.theory``.

    Parameters
    ----------
    problem : array_like or tuple
        The matrix ``P`` for MOMP, or the pair ``(Phi, y)`` for OMP.
    chosen : list
        Everything chosen so far, in order: successor arrays for MOMP, column numbers for OMP.
        Keep even a choice whose weight has fallen to 0.
    weights : list of float
        One for each choice, after the refit.
    among : list of networks, PBN or Decomposition, optional
        The candidates, as for :func:`momp`, if your MOMP chooses from a list.

    Attributes
    ----------
    problem, among : object
        As given.
    chosen, weights : ndarray
        Copies of those arguments, so that your own lists can go on changing.

    Raises
    ------
    InputError
        If there is not exactly one finite weight for each choice.

    Examples
    --------
    Here are two iterations of MOMP, worked by hand. The second refit should have given the weights
    0.8 and 0.2, and the check of Lemma 3.3 notices.

    >>> from pbnlearn import theory
    >>> def my_momp(P):
    ...     yield Record(P, chosen=[[0, 1]], weights=[1.0])
    ...     yield Record(P, chosen=[[0, 1], [1, 0]], weights=[0.5, 0.5])
    >>> report = theory.optimality(my_momp([[0.8, 0.2], [0.2, 0.8]]))
    >>> [(check.case, check.holds) for check in report]
    [('iteration 1', True), ('iteration 2', False)]
    """

    def __init__(
        self,
        problem: ChainLike | tuple[MatrixLike, VectorLike],
        chosen: NetworksLike | VectorLike,
        weights: VectorLike,
        *,
        among: CandidatesLike | None = None,
    ) -> None:
        self.problem: Any = problem  # checked when the record is turned into a step
        self.among = among
        self.chosen = as_real_array(chosen, "chosen").copy()
        self.weights = as_real_array(weights, "weights").astype(float)
        if self.chosen.ndim not in (1, 2) or self.weights.shape != self.chosen.shape[:1]:
            raise InputError(
                f"chosen has shape {self.chosen.shape} and weights has shape {self.weights.shape}. "
                "List everything chosen so far, and give one weight for each, after the refit."
            )
        if not self.weights.size or not np.isfinite(self.weights).all():
            raise InputError("The weights are missing or not finite. Yield after the refit.")

    def __repr__(self) -> str:
        return f"Record({pluralise(len(self.weights), 'choice')})"


def as_steps(run: Iterable[Any]) -> Iterator[Any]:
    """Yield the items of ``run``, with each record turned into a MompStep or an OmpStep.

    Each record must hold the choices of the one before, and one more.
    """
    previous: Any = None
    earlier_choices: list[Any] = []
    for k, item in enumerate(run, 1):
        if isinstance(item, Record):
            choices = item.chosen.tolist()
            if choices[:-1] != earlier_choices:
                raise InputError(_sequence_message(k, choices, earlier_choices))
            earlier_choices = choices
            make_step = _momp_step if item.chosen.ndim == 2 else _omp_step
            item = make_step(item, k, previous)
        previous = item
        yield item


def _sequence_message(k: int, choices: list[Any], earlier_choices: list[Any]) -> str:
    """Say how to mend a generator whose record ``k`` does not add exactly one choice."""
    if k == 1:
        return (
            f"The first record already has {len(choices)} choices. Start with none, and put the "
            "yield inside the loop, so that there is a record for each iteration."
        )
    if choices == earlier_choices and k > 2:
        return (
            f"Record {k} has the same choices as the one before. Yield once in each iteration, "
            "and not again after the loop."
        )
    return (
        f"At iteration {k}, chosen should be the {pluralise(k - 1, 'choice')} made before, in "
        "order, and then one more. Keep even those whose weight is 0, and yield once for each."
    )


def _momp_step(record: Record, k: int, previous: MompStep | None) -> MompStep:
    """Return iteration ``k`` as a step of a MOMP that starts from zero, with the default tol."""
    try:
        with suppress_warnings():
            problem = previous.problem if previous else make_problem(record.problem, record.among)
    except InputError as refusal:
        if record.among is not None:
            raise
        raise InputError(f"A Record takes P itself first, not the residual. {refusal}") from None
    networks, x = problem.positions(record.chosen, "chosen"), record.weights.copy()
    norm = float(np.linalg.norm(problem.values - problem.mix(networks, x)))
    previous_weights = previous.weights if previous else np.zeros(0)
    start = np.zeros(len(problem.values))
    return MompStep(problem, k, networks, x, norm, None, previous_weights, start, tol=1e-7)


def _omp_step(record: Record, k: int, previous: OmpStep | None) -> OmpStep:
    """Return iteration ``k`` as a step of OMP, scored against the residual of the step before."""
    if not isinstance(record.problem, tuple | list) or len(record.problem) != 2:
        raise InputError(
            "For OMP, give the pair (Phi, y). For MOMP, chosen must be a list of successor arrays."
        )
    Phi, y, lengths = checked_atoms(*record.problem)
    if not np.isin(record.chosen, np.arange(len(lengths))).all():
        raise InputError(f"At iteration {k}, choose columns from 0 to {len(lengths) - 1}.")
    support, weights = record.chosen.astype(np.intp), record.weights.copy()
    scores = np.abs((previous.residual if previous else y) @ Phi) / lengths
    return OmpStep(k, support, weights, scores, y, y - Phi[:, support] @ weights)
