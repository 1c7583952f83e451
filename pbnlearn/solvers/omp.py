"""Orthogonal matching pursuit (OMP; Pati, Rezaiifar and Krishnaprasad, 1993).

OMP writes a vector ``y``, the *signal*, as a combination ``Phi @ w`` of few columns of a matrix
``Phi``. The columns are called *atoms*, and ``y - Phi @ w`` is the *residual*. An atom's *score*
is the absolute value of its inner product with the residual, divided by its length. Apart from
that division, this is Algorithm 1 of Xiao, Bai and Ching::

    Step 0   Start from w = 0, and let the set S of chosen atoms be empty.
    Step 1   Choose the atom of highest score (the most nearly parallel to the residual), and
             add it to S.
    Step 2   Refit: let w be the least-squares coefficients of the atoms in S.
    Step 3   Go back to Step 1, unless it is time to stop.

:func:`omp_loop` is those four steps. The atoms in S are also called the *support* of ``w``.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import norm, solve_triangular

from .._formatting import format_norm, pluralise
from .._typing import FloatArray, IntArray, MatrixLike, VectorLike
from .._validation import as_real_array, check_int, check_memory, check_nonnegative
from ..errors import InputError
from ..networks.labels import rows_by_label

RELATIVE_TOL = 1e-12  # a residual or a score below this fraction of the norm of y counts as 0


def omp_loop(
    Phi: FloatArray | sparse.csc_array, y: FloatArray, lengths: FloatArray, most: int, tol: float
) -> Iterator[OmpStep]:
    """Run Algorithm 1 on input that has been checked, and yield a step for each iteration.

    ``lengths`` holds the norms of the atoms, and ``most`` is the most atoms to choose.
    """
    S, residual = _ChosenAtoms(Phi, y), y  # Step 0: S is empty
    while len(S) < most and norm(residual) > tol:  # Step 3: stop?
        scores = np.abs(residual @ Phi) / lengths  # Step 1: choose
        if scores.max() <= RELATIVE_TOL * norm(y):
            return  # no atom can help
        S.add(_first_largest(scores))
        w, residual = S.refit()  # Step 2: refit
        yield OmpStep(len(S), S.support, w, scores, y, residual)


def omp_steps(
    Phi: MatrixLike, y: VectorLike, *, n_nonzero: int | None = None, tol: float = 0.0
) -> Iterator[OmpStep]:
    """Approximate ``y`` by few columns of ``Phi``, one iteration of OMP at a time.

    Each iteration of orthogonal matching pursuit (OMP) chooses the column that is most correlated
    with the residual, and refits all the chosen columns by least squares. The arguments are
    checked at once. :func:`omp` describes them in full, and returns only the last step.

    Parameters
    ----------
    Phi : array_like, sparse matrix or data frame, shape (q, Q)
        The atoms, one in each column.
    y : array_like, shape (q,)
        The signal.
    n_nonzero : int, optional
        Stop after this many atoms.
    tol : float, default 0
        Stop when the norm of the residual is at most this.

    Yields
    ------
    OmpStep
        The ``chosen`` column and every column's ``scores``, then the ``coefficients`` and the
        ``residual`` after the refit. Nothing is yielded if OMP stops before its first choice.

    Raises
    ------
    InputError
        If the shapes disagree, an entry is not finite, or an option is negative.

    Examples
    --------
    The third atom is closest in direction to the signal. When the second iteration adds another
    atom, the refit changes the first coefficient too.

    >>> Phi = [[1, 0, 1],
    ...        [0, 1, 1]]
    >>> for step in omp_steps(Phi, [3, 2]):
    ...     print(f"chose column {step.chosen}, coefficients {step.coefficients.round(3).tolist()}")
    chose column 2, coefficients [0.0, 0.0, 2.5]
    chose column 0, coefficients [1.0, 0.0, 2.0]
    """
    atoms, signal, lengths = checked_atoms(Phi, y)
    max_atoms = min(atoms.shape)
    if n_nonzero is not None:
        max_atoms = min(max_atoms, check_int("n_nonzero", n_nonzero, 0))
    tol = max(check_nonnegative("tol", tol), RELATIVE_TOL * norm(signal))
    return omp_loop(atoms, signal, lengths, max_atoms, tol)


def omp(
    Phi: MatrixLike, y: VectorLike, *, n_nonzero: int | None = None, tol: float = 0.0
) -> OmpStep:
    """Approximate ``y`` by few columns of ``Phi``, with orthogonal matching pursuit.

    Parameters
    ----------
    Phi : array_like, sparse matrix or data frame, shape (q, Q)
        The atoms, as columns of any length. The one most nearly parallel to the residual is
        chosen, and a tie goes to the first.
    y : array_like, shape (q,)
        The signal. A Series is matched to the rows of a data frame by label.
    n_nonzero : int, optional
        Stop after this many atoms.
    tol : float, default 0
        Stop when the norm of the residual (not its square) is at most this. OMP also stops when
        the residual is orthogonal to every atom, so that none can reduce it.

    Returns
    -------
    OmpStep
        The last step, with the ``coefficients``, their ``support`` in the order chosen, and the
        ``residual_norm``.

    Raises
    ------
    InputError
        If the shapes disagree, an entry is not finite, or an option is negative.

    See Also
    --------
    omp_steps : The same run, one iteration at a time.
    momp : The modification for weights that are probabilities.

    References
    ----------
    Y. C. Pati, R. Rezaiifar and P. S. Krishnaprasad (1993), "Orthogonal matching pursuit:
    recursive function approximation with applications to wavelet decomposition", Proceedings of
    the 27th Asilomar Conference on Signals, Systems and Computers, 1, 40-44.

    Examples
    --------
    The first two atoms can make this signal, but the third makes it alone.

    >>> result = omp([[1, 0, 1], [0, 1, 1]], [2, 2])
    >>> result.support.tolist(), result.coefficients.round(3).tolist()
    ([2], [0.0, 0.0, 2.0])
    """
    last_step = deque(omp_steps(Phi, y, n_nonzero=n_nonzero, tol=tol), maxlen=1)
    if last_step:
        return last_step[0]
    _, signal, lengths = checked_atoms(Phi, y)  # no atom was chosen, so the residual is the signal
    no_atoms = np.zeros(0, dtype=np.intp)
    return OmpStep(0, no_atoms, np.zeros(0), np.zeros(len(lengths)), signal, signal)


@dataclass(frozen=True, eq=False, repr=False)
class OmpStep:
    """The read-only record of one iteration of OMP, of which :func:`omp` returns the last.

    Attributes
    ----------
    iteration : int
        Counted from 1. It is 0 if :func:`omp` chose no atom at all.
    support : ndarray, shape (iteration,)
        The chosen columns of ``Phi``, in the order chosen.
    weights : ndarray, shape (iteration,)
        Their coefficients, in that order.
    scores : ndarray, shape (Q,)
        For each atom, the absolute value of its inner product with the residual before this
        iteration, divided by the atom's length.
    y : ndarray, shape (q,)
        The signal.
    residual : ndarray, shape (q,)
        ``y - Phi @ coefficients``, after the refit.

    Examples
    --------
    >>> step = next(omp_steps([[1, 0, 1], [0, 1, 1]], [3, 2]))
    >>> step.scores.round(2).tolist(), step.chosen
    ([3.0, 2.0, 3.54], 2)
    >>> step.residual.round(2).tolist()
    [0.5, -0.5]
    """

    iteration: int
    support: IntArray
    weights: FloatArray
    scores: FloatArray
    y: FloatArray
    residual: FloatArray

    def __post_init__(self) -> None:
        for array in (self.support, self.weights, self.scores, self.y, self.residual):
            array.flags.writeable = False

    @property
    def chosen(self) -> int:
        """The column of ``Phi`` that this iteration chose."""
        return int(self.support[-1])

    @property
    def coefficients(self) -> FloatArray:
        """One coefficient for each column of ``Phi``, zero outside the support."""
        coefficients = np.zeros(len(self.scores))
        coefficients[self.support] = self.weights
        return coefficients

    @property
    def residual_norm(self) -> float:
        """The Euclidean norm of the residual."""
        return float(norm(self.residual))

    def __repr__(self) -> str:
        atoms = pluralise(len(self.support), "atom")
        return f"OmpStep({atoms}, residual norm {format_norm(self.residual_norm)})"


def _first_largest(scores: FloatArray) -> int:
    """Return the first atom whose score equals the highest, to within rounding error."""
    return int(np.argmax(scores >= scores.max() * (1 - 1e-10)))


class _ChosenAtoms:
    """The set S of chosen atoms, with a QR factorisation that grows with it.

    The *rows* of ``Q`` are orthonormal and ``R`` is upper triangular: ``Phi[:, support] = Q'R``.
    """

    def __init__(self, Phi: FloatArray | sparse.csc_array, y: FloatArray) -> None:
        self.Phi, self.y = Phi, y
        self.support = np.zeros(0, dtype=np.intp)
        self.Q, self.R = np.zeros((0, len(y))), np.zeros((0, 0))

    def __len__(self) -> int:
        return len(self.support)

    def add(self, j: int) -> None:
        """Put column ``j`` of Phi into S, which gives Q one more row and R one more column."""
        k, Phi = len(self), self.Phi
        atom = Phi[:, j] if isinstance(Phi, np.ndarray) else Phi[:, [j]].toarray().ravel()
        check_memory(16 * k * (len(atom) + k), f"A fit of {k + 1:,} atoms", f"Pass n_nonzero={k}.")
        R = np.zeros((k + 1, k + 1))
        R[:k, :k] = self.R
        for _ in range(2):  # Gram-Schmidt, then again to remove its own rounding error
            projection = self.Q @ atom
            atom = atom - projection @ self.Q
            R[:k, k] += projection
        R[k, k] = norm(atom)
        self.Q, self.R = np.vstack([self.Q, atom / R[k, k]]), R
        self.support = np.append(self.support, j)

    def refit(self) -> tuple[FloatArray, FloatArray]:
        """Return the least-squares coefficients of the atoms in S, and the residual."""
        projection = self.Q @ self.y
        coefficients = solve_triangular(self.R, projection, check_finite=False)
        return coefficients, self.y - projection @ self.Q


def checked_atoms(Phi: Any, y: Any) -> tuple[FloatArray | sparse.csc_array, FloatArray, FloatArray]:
    """Check whatever a user gave OMP. Return Phi and y as floats, and the lengths of the atoms.

    A sparse Phi stays sparse. A zero atom is given an infinite length, so that it scores 0.
    """
    y = rows_by_label(y, Phi, "y")
    is_sparse = sparse.issparse(Phi) and Phi.ndim == 2
    if is_sparse:
        check_memory(32 * Phi.shape[1], f"Scoring {Phi.shape[1]:,} atoms", "Use fewer.")
        Phi = sparse.csc_array(Phi, copy=True)
        Phi.data = as_real_array(Phi.data, "Phi")
    else:
        Phi = as_real_array(Phi.toarray() if sparse.issparse(Phi) else Phi, "Phi")
    Phi, y = Phi.astype(float, copy=False), as_real_array(y, "y").astype(float)
    if Phi.ndim != 2 or 0 in Phi.shape:
        raise InputError(f"Phi has shape {Phi.shape}. Give a matrix with one atom in each column.")
    if y.shape not in [(Phi.shape[0],), (Phi.shape[0], 1)]:
        raise InputError(
            f"y has shape {y.shape} but Phi has {Phi.shape[0]} rows. Give one number for each row."
        )
    lengths = np.sqrt((Phi * Phi).sum(axis=0) if is_sparse else np.einsum("ij,ij->j", Phi, Phi))
    # Testing the lengths, and not Phi, also catches an entry whose square overflows.
    for name, array, tested in [("Phi", Phi, lengths), ("y", y, y)]:
        if not np.isfinite(tested).all():
            place = np.unravel_index(abs(array).argmax(), array.shape)
            raise InputError(
                f"{name}{[int(i) for i in place]} is {array[place]:g}. "
                "Replace it with a finite number of moderate size."
            )
    return Phi, y.ravel(), np.where(lengths > 0, lengths, np.inf)
