"""Affine independence: whether different weights on some networks always give different matrices.

Theorems 3.4 to 3.7 of Xiao, Bai and Ching ask for this, as injectivity (being one-to-one). It is
decided by Gaussian elimination in exact integers, so that no tolerance is needed.
"""

import math

import numpy as np

from .._typing import IntArray, NetworksLike
from .._validation import as_real_array, check_memory
from ..errors import InputError
from ..networks.labels import Labels, labels_of_networks, successors_by_label
from .reports import Check, Report


def checked_networks(networks: NetworksLike, labels: Labels | None = None) -> IntArray:
    """Check some networks, and return their successor arrays, one in each row.

    A result or a step stands for its own networks. Labelled networks have their states put in the
    order of ``labels``, if that is given.
    """
    if labels := labels or labels_of_networks(networks):
        networks = successors_by_label(networks, labels, "S")
    array = as_real_array(getattr(networks, "successors", networks), "networks")
    if array.ndim != 2 or not array.size or not np.isin(array, np.arange(array.shape[1])).all():
        raise InputError(
            "Give a list of successor arrays, each with M whole numbers from 0 to M - 1."
        )
    return array.astype(np.intp)


def independence_check(networks: IntArray) -> Check:
    """Check that the rank of ``d`` networks, given as successor arrays, is ``d``.

    Each network is a row of 0s and 1s, followed by a row of the identity matrix. Elimination then
    records in those last ``d`` places which combination of the networks a row has become. A row
    that is otherwise zero is the witness of a dependence.
    """
    d, size = networks.shape
    # Number the transitions that any of the networks makes.
    _, entries = np.unique(networks + size * np.arange(size), return_inverse=True)
    bytes_needed = 16 * d * (d + 2 * int(entries.max()))
    check_memory(bytes_needed, f"Comparing {d:,} networks exactly", "Give fewer of them.")
    vectors = np.zeros((d, entries.max() + 1), dtype=int)
    vectors[np.arange(d)[:, None], entries.reshape(d, size)] = 1
    vectors = np.unique(vectors, axis=1)  # a repeated equation adds nothing
    pivots: list[tuple[int, np.ndarray]] = []
    witness = None
    for row in np.hstack([vectors, np.eye(d, dtype=int)]).astype(object):  # Python ints, unbounded
        for column, pivot_row in pivots:
            if row[column]:
                row = row * pivot_row[column] - pivot_row * row[column]
                row //= math.gcd(*row)
        leading = int(np.flatnonzero(row)[0])
        if row[:-d].any():
            pivots.append((leading, row))
        elif witness is None:
            combination = row[-d:] if row[leading] > 0 else -row[-d:]
            witness = {"combination that vanishes": combination.tolist()}
    return Check("rank", len(pivots), "=", d, witness)


def independence(networks: NetworksLike) -> Report:
    """Check that some networks are affinely independent, so that a mixture fixes their weights.

    If they are dependent, two different sets of weights give the same matrix, and no method can
    tell which was used. Every network's entries have the same sum, so for networks affine and
    linear independence are the same thing. The test is exact.

    Parameters
    ----------
    networks : array_like of shape (d, M), or a result or step
        Successor arrays, one in each row. Series in a list are matched to one another by label.

    Returns
    -------
    Report
        One check, that the rank equals the number of networks. The witness of a failure is whole
        numbers with sum 0, one for each network, whose combination of the networks is zero.

    Raises
    ------
    InputError
        If these are not successor arrays, or are too many to compare in memory.

    Examples
    --------
    On one gene, "off" plus "on" is the same matrix as "keep" plus "flip". Any three of the four
    are independent.

    >>> off, keep, flip, on = [0, 0], [0, 1], [1, 0], [1, 1]
    >>> independence([off, keep, flip]).holds
    True
    >>> independence([off, keep, flip, on]).witness
    {'combination that vanishes': [1, -1, -1, 1]}
    """
    return Report("Independence", (independence_check(checked_networks(networks)),))
