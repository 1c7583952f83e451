"""Example matrices, networks and measurements, and generators of random ones.

The four matrices are column-stochastic and read-only. Call ``.copy()`` to get one that you can
change.

- ``P1`` (4 states), ``P2`` (8 states, two copies of ``P1``) and ``P3`` (8 states) are Examples 4.1
  to 4.3 of Xiao, Bai and Ching, the paper that introduces MOMP. ``P3`` describes credit defaults,
  and two of its columns sum to 1.01.
- ``P3_ROUNDED`` lowers one entry in each of those two columns by 0.01, so that every column sums
  to 1, as Fok, Wong and Ching (2024) do.
"""

from itertools import product

import numpy as np
from scipy.linalg import block_diag
from scipy.sparse import csc_array

from ._typing import FloatArray, IntArray, Seed
from ._validation import check_int, check_memory, random_generator
from .errors import InputError
from .networks.boolean import BooleanNetwork
from .networks.matrices import check_dense
from .networks.pbn import PBN, mixture_matrix

__all__ = [
    "P1",
    "P2",
    "P3",
    "P3_ROUNDED",
    "budding_yeast",
    "mammalian_cell_cycle",
    "planted_mixture",
    "random_matrix",
    "three_gene_pbn",
    "yeast_series",
]

P1 = np.array([[1, 3, 2, 1], [2, 3, 2, 0], [0, 0, 6, 4], [7, 4, 0, 5]]) / 10
P2 = block_diag(P1, P1)
P3 = np.divide(
    [
        [57, 0, 10, 0, 0, 4, 0, 0],
        [14, 31, 0, 50, 13, 13, 33, 6],
        [0, 8, 40, 25, 25, 0, 67, 0],
        [0, 15, 0, 0, 0, 8, 0, 0],
        [0, 15, 30, 0, 0, 13, 0, 0],
        [29, 31, 20, 0, 25, 29, 0, 39],
        [0, 0, 0, 0, 38, 0, 0, 0],
        [0, 0, 0, 25, 0, 33, 0, 56],
    ],
    100,
)
P3_ROUNDED = P3.copy()
P3_ROUNDED[1, 4], P3_ROUNDED[7, 7] = 0.12, 0.55
for _matrix in (P1, P2, P3, P3_ROUNDED):
    _matrix.flags.writeable = False


def budding_yeast() -> BooleanNetwork:
    """Return a Boolean network of 11 genes that models the cell cycle of budding yeast.

    Its rules are thresholds. A gene turns on if more of its activators than of its inhibitors are
    on, and turns off if fewer are. On a tie it keeps its value, except that five genes decay: on a
    tie they turn off.

    Returns
    -------
    BooleanNetwork
        The network, which has 2,048 states.

    References
    ----------
    Li, Long, Lu, Ouyang and Tang (2004). The yeast cell-cycle network is robustly designed.
    *Proceedings of the National Academy of Sciences* 101(14), 4781-4786.

    Examples
    --------
    It has seven attractors, and most states lead to the same one.

    >>> from pbnlearn.examples import budding_yeast
    >>> [attractor.basin_size for attractor in budding_yeast().attractors()]
    [1764, 151, 109, 9, 7, 7, 1]
    """
    wiring = {  # gene: its activators, its inhibitors
        "Cln3": ("", ""),
        "MBF": ("Cln3", "Clb1_2"),
        "SBF": ("Cln3", "Clb1_2"),
        "Cln1_2": ("SBF", ""),
        "Cdh1": ("Cdc20_14", "Cln1_2 Clb5_6 Clb1_2"),
        "Swi5": ("Cdc20_14 Mcm1", "Clb1_2"),
        "Cdc20_14": ("Clb1_2 Mcm1", ""),
        "Clb5_6": ("MBF", "Sic1 Cdc20_14"),
        "Sic1": ("Swi5 Cdc20_14", "Cln1_2 Clb5_6 Clb1_2"),
        "Clb1_2": ("Clb5_6 Mcm1", "Sic1 Cdh1 Cdc20_14"),
        "Mcm1": ("Clb5_6 Clb1_2", ""),
    }
    decaying = {"Cln3", "Cln1_2", "Swi5", "Cdc20_14", "Mcm1"}
    tables = {}
    for name, (activators, inhibitors) in wiring.items():
        # The gene turns on if the weighted sum of its inputs is positive. Its own weight of 1/2
        # matters only on a tie, when it makes the gene keep its value.
        weights = dict.fromkeys(activators.split(), 1.0) | dict.fromkeys(inhibitors.split(), -1.0)
        weights[name] = 0.0 if name in decaying else 0.5
        rows = np.array(list(product([0, 1], repeat=len(weights))))
        tables[name] = (list(weights), rows @ list(weights.values()) > 0)
    return BooleanNetwork(tables)


def yeast_series() -> tuple[FloatArray, tuple[str, ...]]:
    """Return the measured expression of four genes of budding yeast at 14 times.

    The data are part of the elutriation experiment of Spellman et al. (1998). The numbers are
    ``yeastTimeSeries`` in the R package BoolNet 2.1.7, by Müssel, Hopfensitz and Kestler (Artistic
    License 2.0), who filled each missing value with the mean of its neighbours.

    Returns
    -------
    levels : ndarray, shape (14, 4)
        The expression levels, with a row for each time and a column for each gene.
    genes : tuple of str
        The name of each column.

    References
    ----------
    Spellman et al. (1998). Comprehensive identification of cell cycle-regulated genes of the yeast
    Saccharomyces cerevisiae by microarray hybridization. *Molecular Biology of the Cell* 9(12),
    3273-3297.

    Müssel, Hopfensitz and Kestler (2010). BoolNet: an R package for generation, reconstruction and
    analysis of Boolean networks. *Bioinformatics* 26(10), 1378-1380.

    Examples
    --------
    >>> from pbnlearn.examples import yeast_series
    >>> levels, genes = yeast_series()
    >>> levels.shape, genes
    ((14, 4), ('Fkh2', 'Swi5', 'Sic1', 'Clb1'))
    """
    hundredths = {
        "Fkh2": [-53, -53, -34, -29, -29, 5, -1, 6, 48, 23, 0, 5, 48, 11],
        "Swi5": [-133, -93, 83, -73, -78, -85, -7, 51, 64, 60, 58, 62, 61, 29],
        "Sic1": [62, -68, -21, -26, -36, -50, -45, -34, -17, -28, 38, 65, 96, 65],
        "Clb1": [-178, -163, -170, -170, -70, -3, 56, 92, 102, 108, 145, 100, 99, 53],
    }
    return np.column_stack(list(hundredths.values())) / 100, tuple(hundredths)


def mammalian_cell_cycle() -> BooleanNetwork:
    """Return a Boolean network of 10 genes that models the mammalian cell cycle.

    Returns
    -------
    BooleanNetwork
        The network, which has 1,024 states. Its first gene, CycD, is an input that never changes.

    References
    ----------
    Fauré, Naldi, Chaouiya and Thieffry (2006). Dynamical analysis of a generic Boolean model for
    the control of the mammalian cell cycle. *Bioinformatics* 22(14), e124-e131.

    Examples
    --------
    With CycD off, the cell comes to rest in a fixed point. With CycD on, it cycles through seven
    states.

    >>> from pbnlearn.examples import mammalian_cell_cycle
    >>> [(len(a.states), a.basin_size) for a in mammalian_cell_cycle().attractors()]
    [(1, 512), (7, 512)]
    """
    return BooleanNetwork(
        {
            "CycD": "CycD",
            "Rb": "!CycD & !CycB & (p27 | !CycE & !CycA)",
            "E2F": "!Rb & !CycB & (p27 | !CycA)",
            "CycE": "E2F & !Rb",
            "CycA": "(E2F | CycA) & !Rb & !Cdc20 & !(Cdh1 & UbcH10)",
            "p27": "!CycD & !CycB & (!CycE & !CycA | p27 & !(CycE & CycA))",
            "Cdc20": "CycB",
            "Cdh1": "Cdc20 | !CycB & (p27 | !CycA)",
            "UbcH10": "!Cdh1 | UbcH10 & (Cdc20 | CycA | CycB)",
            "CycB": "!Cdc20 & !Cdh1",
        }
    )


def three_gene_pbn() -> PBN:
    """Return the PBN of three genes from the paper that introduced PBNs.

    Returns
    -------
    PBN
        An independent PBN. The genes v1 and v3 have two rules each, and v2 has one.

    References
    ----------
    Shmulevich, Dougherty, Kim and Zhang (2002). Probabilistic Boolean networks: a rule-based
    uncertainty model for gene regulatory networks. *Bioinformatics* 18(2), 261-274.

    Examples
    --------
    It has four constituent networks. From a uniform start, it ends in ``000`` or in ``111``.

    >>> from pbnlearn import examples, long_run_distribution
    >>> pbn = examples.three_gene_pbn()
    >>> [round(probability, 2) for _, probability in pbn.constituents()]
    [0.3, 0.3, 0.2, 0.2]
    >>> long_run_distribution(pbn, [1 / 8] * 8).round(2).tolist()
    [0.15, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.85]
    """
    return PBN(
        {
            "v1": [("v2 | v3", 0.6), ("(v2 ^ v3) | v1 & v2", 0.4)],
            "v2": "!v1 & (v2 ^ v3) | v1 & (!v2 | v3)",
            "v3": [("maj(v1, v2, v3)", 0.5), ("v1 & v2 & v3", 0.5)],
        }
    )


def random_matrix(
    states: int,
    entries: int = 4,
    *,
    denominator: int | None = None,
    seed: Seed = 0,
    sparse: bool = False,
) -> FloatArray | csc_array:
    """Return a random transition matrix with the same number of nonzero entries in each column.

    Parameters
    ----------
    states : int
        The number of rows and of columns.
    entries : int, default 4
        The number of nonzero entries in each column. Their rows are chosen uniformly, and so are
        their values, from all those that sum to 1.
    denominator : int, optional
        Make every entry a multiple of ``1 / denominator``. With 100, they are whole hundredths.
    seed : int, Generator or None, default 0
        The seed for the random choices. The default gives the same matrix each time.
    sparse : bool, default False
        Whether to return a SciPy sparse array. This is required above 16,384 states.

    Returns
    -------
    ndarray or scipy.sparse.csc_array, shape (states, states)
        A column-stochastic matrix. The same seed gives the same entries in either form.

    Raises
    ------
    InputError
        If ``entries`` exceeds ``states`` or ``denominator``, or the matrix would be too large.

    Examples
    --------
    >>> from pbnlearn.examples import random_matrix
    >>> P = random_matrix(4, 3, denominator=100, seed=1)
    >>> (P > 0).sum(axis=0).tolist()
    [3, 3, 3, 3]
    >>> P.sum(axis=0).round(12).tolist()
    [1.0, 1.0, 1.0, 1.0]
    """
    if check_int("entries", entries) > check_int("states", states):
        raise InputError(f"A column cannot hold {entries} entries. Ask for {states} or fewer.")
    if sparse:
        needed = 32 * int(states) * int(entries)
        check_memory(needed, "The matrix", "Ask for fewer states or entries.")
    else:
        check_dense(states)
    rng = random_generator(seed)
    if not sparse:
        P = np.zeros((states, states))
        for j in range(states):
            rows = rng.choice(states, entries, replace=False)
            P[rows, j] = _random_probabilities(entries, denominator, rng)
        return P
    targets = np.zeros((states, entries), dtype=np.intp)
    values = np.zeros((states, entries))
    for j in range(states):
        targets[j] = rng.choice(states, entries, replace=False)
        values[j] = _random_probabilities(entries, denominator, rng)
    sources = np.arange(states).repeat(entries)
    return csc_array((values.ravel(), (targets.ravel(), sources)), (states, states))


def _random_probabilities(n: int, denominator: int | None, rng: np.random.Generator) -> FloatArray:
    """Return ``n`` positive numbers with sum 1, as multiples of ``1 / denominator`` if given."""
    if denominator is None:
        return rng.dirichlet(np.ones(n))
    # Cut the range from 0 to the denominator at n - 1 different whole numbers.
    total = check_int("denominator", denominator, n)
    cuts = np.sort(rng.choice(total - 1, n - 1, replace=False)) + 1
    return np.diff(cuts, prepend=0, append=total) / total


def planted_mixture(
    states: int, networks: int, *, seed: Seed = 0, sparse: bool = False
) -> tuple[FloatArray | csc_array, FloatArray, IntArray]:
    """Return a random mixture of Boolean networks, and its transition matrix.

    This is a test problem with a known answer: give the matrix to a solver, and see whether it
    recovers the networks that were planted in it.

    Parameters
    ----------
    states : int
        The number of states, which need not be a power of 2.
    networks : int
        The number of networks to mix. They are drawn uniformly, and are all different.
    seed : int, Generator or None, default 0
        The seed for the random choices. The default gives the same mixture each time.
    sparse : bool, default False
        Whether to return the matrix as a SciPy sparse array. This is required above 16,384 states.

    Returns
    -------
    P : ndarray or scipy.sparse.csc_array, shape (states, states)
        The transition matrix of the mixture.
    weights : ndarray, shape (networks,)
        The probability of each network, in descending order. They are drawn uniformly from the
        simplex, the set of all weights that sum to 1.
    successors : ndarray, shape (networks, states)
        The successor array of each network.

    Raises
    ------
    InputError
        If there are not that many different networks, or the result would be too large.

    Examples
    --------
    MOMP recovers both of two planted networks.

    >>> from pbnlearn import examples, momp
    >>> P, weights, successors = examples.planted_mixture(8, 2)
    >>> momp(P).successors.tolist() == successors.tolist()
    True
    """
    # There are states**states networks. The exponent is capped to keep that quick to compute.
    if check_int("networks", networks) > check_int("states", states) ** min(states, 20):
        raise InputError(f"There are not {networks} networks on {states} states. Ask for fewer.")
    needed = int(networks) * ((64 if sparse else 24) * int(states) + 200)
    check_memory(needed, f"Drawing {networks:,} networks on {states:,} states", "Ask for fewer.")
    if not sparse:
        check_dense(states)
    rng = random_generator(seed)
    drawn: dict[bytes, IntArray] = {}  # keyed by content, so that a repeat is not counted
    while len(drawn) < networks:
        network = rng.integers(states, size=states)
        drawn[network.tobytes()] = network
    successors = np.array(list(drawn.values()))
    weights = np.sort(rng.dirichlet(np.ones(networks)))[::-1]
    return mixture_matrix(weights, successors, sparse=sparse), weights, successors
