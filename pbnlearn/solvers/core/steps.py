"""The record of one iteration, the reasons to stop, and the loop that runs a method to its end."""

import sys
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
from scipy.sparse import csc_array

from ..._formatting import format_norm, pluralise
from ..._typing import FloatArray, IntArray
from .problem import Problem
from .results import Decomposition

# The values of stop_reason that several methods share. The first three count as convergence.
CONVERGED = "the best possible fit was reached"  # by networks of the dictionary
CONVERGED_AMONG_CANDIDATES = "the best possible fit among the candidates was reached"
LOCAL_MINIMUM = "the weights settled at a local minimum"
OUT_OF_ITERATIONS = "max_iter was reached before the best possible fit"
INTERRUPTED = "the run was interrupted"

Result = TypeVar("Result", covariant=True)


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """A mixture of networks as it stood after one iteration, with read-only arrays.

    Attributes
    ----------
    problem : Problem
        P after checking, stored by its nonzero entries. It is for the package's own use.
    iteration : int
        Counted from 1.
    networks : ndarray, shape (K, M)
        The networks, as positions among those entries. Use ``successors`` to read them.
    weights : ndarray, shape (K,)
        One for each row of ``successors``. Some may be 0.
    residual_norm : float
        The Frobenius distance from the mixture to P.
    stop_reason : str or None
        Why the run ended. It is ``None`` on every step but the last.
    """

    problem: Problem
    iteration: int
    networks: IntArray
    weights: FloatArray
    residual_norm: float
    stop_reason: str | None

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}(iteration {self.iteration}, "
            f"{pluralise(int(np.count_nonzero(self.weights)), 'network')}, "
            f"residual norm {format_norm(self.residual_norm)})"
        )

    @property
    def labels(self) -> tuple[str, ...]:
        """The names of the states."""
        return self.problem.labels

    @property
    def successors(self) -> IntArray:
        """The successor arrays. Network ``k`` sends state ``j`` to entry ``[k, j]``."""
        return self.problem.rows[self.networks]

    @property
    def fit(self) -> FloatArray:
        """The mixture's value at each entry that P or a given candidate uses, column by column."""
        return self.problem.mix(self.networks, self.weights)

    def residual(self, *, sparse: bool = False) -> FloatArray | csc_array:
        """Return P minus the mixture, as a matrix.

        Parameters
        ----------
        sparse : bool, default False
            Return a SciPy sparse array. Above 16,384 states this must be true.

        Returns
        -------
        ndarray or scipy.sparse.csc_array, shape (M, M)
            Positive where the mixture gives a transition too little probability.
        """
        problem = self.problem
        entries = problem.values - self.fit
        if sparse:
            return csc_array((entries, (problem.rows, problem.columns)), shape=(problem.size,) * 2)
        return problem.dense(entries)

    def result(self) -> Decomposition:
        """Return the mixture at this step as a result.

        Returns
        -------
        Decomposition
            The networks of positive weight, heaviest first. Before the last step of a run, it
            has ``converged=False``.
        """
        reason = self.stop_reason or INTERRUPTED
        converged = reason in (CONVERGED, CONVERGED_AMONG_CANDIDATES, LOCAL_MINIMUM)
        return Decomposition.of(self.problem, self.networks, self.weights, converged, reason)


class HasResult(Protocol[Result]):
    """Any kind of step at which a run can be stopped."""

    def result(self) -> Result:
        """Return the answer so far."""


def run_to_end(steps: Iterator[HasResult[Result]], progress: bool = False) -> Result:
    """Run ``steps`` to the end, and return the last one's result.

    An interrupt (Ctrl-C) after the first step returns the latest result instead. With
    ``progress``, the latest step is shown on standard error, at most five times a second.
    """
    last = next(steps)
    time_shown = 0.0
    try:
        for last in steps:
            if progress and time.monotonic() > time_shown + 0.2:
                print(f"\r{last!r:<79}", end="", file=sys.stderr, flush=True)
                time_shown = time.monotonic()
    except KeyboardInterrupt:
        print(f"\nInterrupted. Returning the result of {last!r}.", file=sys.stderr)
    else:
        if progress:
            print(f"\r{last!r:<79}", file=sys.stderr)
    return last.result()


def last_item(items: Iterator[Result]) -> Result:
    """Exhaust ``items`` and return the last, without keeping the others in memory."""
    return deque(items, maxlen=1).pop()
