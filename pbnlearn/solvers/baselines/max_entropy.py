"""The maximum entropy method (MEM): of the best fits, the one whose weights are most even.

The principle is due to Jaynes (1957), and Chen et al. (2011) use entropy to construct PBNs. The
*entropy* of the weights ``x`` is ``-sum(x * log(x))``. Where it is greatest, there is a number
``y`` for each entry of P (its Lagrange multiplier), and the logarithm of a network's weight is the
sum of ``y`` over the entries that it uses, less a constant. So there is one unknown for each entry
rather than for each network. Newton's method finds them, which is called solving the dual problem.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import softmax

from ..._typing import BoolArray, ChainLike
from ..._validation import check_memory
from ..core.results import Decomposition
from ..core.steps import CONVERGED, run_to_end
from .listed_dictionary import ListedProblem, ListedStep


def _newton_iterations(listed: ListedProblem, is_free: BoolArray) -> Iterator[ListedStep]:
    """Solve for the multipliers of the entries marked in ``is_free``. The others stay fixed."""
    b = listed.problem.closest
    A_free = listed.A.tocsr()[is_free]
    y = np.where(b > 0, 0.0, -np.inf)
    x = softmax(y[listed.networks].sum(axis=1))
    while not listed.stop_reason:
        fit = A_free @ x
        scale = np.sqrt(fit)  # so that a rare transition is solved as accurately as any
        hessian = ((A_free * x) @ A_free.T).toarray() - np.outer(fit, fit)
        move = np.linalg.solve(hessian / scale / scale[:, None], (b[is_free] - fit) / scale) / scale
        y[is_free] += move / np.abs(move).max(initial=1)  # damped: no multiplier moves by over 1
        x = softmax(y[listed.networks].sum(axis=1))
        is_done = np.allclose(A_free @ x, b[is_free], rtol=1e-11, atol=1e-100)
        yield listed.step(x, CONVERGED if is_done else None)


def max_entropy_steps(P: ChainLike, *, max_iter: int = 1000) -> Iterator[ListedStep]:
    """Run the maximum entropy method (MEM) one Newton iteration at a time.

    See :func:`max_entropy` for the method, its sources and its limits.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix.
    max_iter : int
        The largest number of iterations.

    Yields
    ------
    ListedStep
        The mixture after one iteration. ``weights`` has one item for each of the N networks in
        ``successors``, and may hold zeros. It also has ``iteration``, ``residual_norm``,
        ``stop_reason`` and ``result()``.

    Examples
    --------
    The weights move towards the products of the entries that each network uses.

    >>> steps = list(max_entropy_steps([[0.7, 0.4], [0.3, 0.6]]))
    >>> steps[0].weights.round(3).tolist()
    [0.277, 0.413, 0.124, 0.186]
    >>> steps[-1].weights.round(3).tolist()
    [0.28, 0.42, 0.12, 0.18]
    """
    listed = ListedProblem(P, "Maximum entropy", max_iter)
    b = listed.problem.closest
    is_free = b > 0
    is_free[listed.problem.best_network(b)] = False  # a column's sum determines its largest entry
    needed = 32 * int(is_free.sum()) ** 2 + 16 * listed.networks.size
    check_memory(needed, "Newton's method on P", "Use projected_gradient or momp.")
    return _newton_iterations(listed, is_free)


def max_entropy(P: ChainLike, *, max_iter: int = 1000, progress: bool = False) -> Decomposition:
    """Find the mixture of greatest entropy that fits P, by the maximum entropy method (MEM).

    Of the exact fits, this one maximises ``-sum(x * log(x))``, where ``x`` holds the weights. It
    enumerates all N candidate networks, those that use only nonzero entries of P, and gives weight
    to every one, so it is the opposite of sparse. Xiao, Bai and Ching compare MOMP with it.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame or network, shape (M, M)
        The transition matrix, as for :func:`momp`. ``P[i, j]`` is the probability of going from
        state ``j`` to state ``i``. A data frame's rows are matched to its columns by label.
        If P is not quite stochastic, the closest stochastic matrix is used, with a warning.
    max_iter : int
        Stop after this many iterations, with ``converged=False``.
    progress : bool
        Report on the run as it goes. With or without it, Ctrl-C returns the result so far.

    Returns
    -------
    Decomposition
        The networks and their weights.

    Raises
    ------
    InputError
        If P or an option is not valid, or if the candidate networks are too many to enumerate: over
        1,000,000, or fewer if P has over 50 states. :func:`momp` has no such limit.

    References
    ----------
    Jaynes (1957). Information theory and statistical mechanics. Physical Review 106, 620-630.

    Chen, Ching, Chen, Cong and Tsing (2011). Construction of probabilistic Boolean networks from a
    prescribed transition probability matrix: a maximum entropy rate approach. East Asian Journal
    on Applied Mathematics 1, 132-154.

    Xiao, Bai and Ching. A modified orthogonal matching pursuit for construction of sparse
    probabilistic Boolean networks.

    Examples
    --------
    Each weight is the product of the entries that its network uses, such as 0.7 * 0.6.

    >>> max_entropy([[0.7, 0.4], [0.3, 0.6]]).weights.round(3).tolist()
    [0.42, 0.28, 0.18, 0.12]
    """
    return run_to_end(max_entropy_steps(P, max_iter=max_iter), progress)
