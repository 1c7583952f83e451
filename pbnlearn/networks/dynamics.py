"""What Boolean networks and PBNs share: runs, transition matrices, influences and interventions.

:class:`Network` is the base class of both. Each of them supplies four private methods, such as how
to take one step, and the public methods here are written in terms of those.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, Self, overload

import numpy as np
from scipy.sparse import csc_array

from .._typing import FloatArray, IntArray, Seed, StateLike, VectorLike
from .._validation import as_real_array, check_int, check_memory, random_generator
from ..errors import InputError
from .labels import states_by_label
from .logic.expressions import OFF, ON, Rule
from .logic.truth_tables import check_enumerable, gene_tables, unpack
from .matrices import MAX_DENSE_STATES, check_dense
from .states import as_bits, as_state, check_genes

Outcome = tuple[int, tuple[int, ...]]  # a state, and the choices that led to it (Moment.drawn)


@dataclass(frozen=True, repr=False)
class Moment:
    """The state of a network at one time, as ``trajectory`` yields it.

    Attributes
    ----------
    network : BooleanNetwork or PBN
        The network that is running.
    time : int
        The number of steps taken so far.
    state : int
        The state at this time. :attr:`bits` gives it as a bit string.
    repeats : int or None
        For a Boolean network, the earlier time at which the run was in this state, if there is
        one. For a PBN it is always None.
    drawn : tuple of int
        For a PBN, the random choices that led here: the index of the rule that each gene drew or,
        for a mixture, the index of the one network. It is empty at time 0, and after a random flip.
    horizon : int
        For a PBN, the number of steps in the whole run.
    seed : int, Generator or None
        For a PBN, the seed that the run was given.

    Examples
    --------
    >>> from pbnlearn import BooleanNetwork
    >>> for moment in BooleanNetwork({"a": "!b", "b": "!a"}).trajectory("00"):
    ...     print(moment.time, moment.bits, moment.repeats)
    0 00 None
    1 11 None
    2 00 0
    """

    network: "Network"
    time: int
    state: int
    repeats: int | None = None
    drawn: tuple[int, ...] = field(default=(), compare=False)
    horizon: int = field(default=0, compare=False)
    seed: Seed = field(default=None, compare=False)

    @property
    def bits(self) -> str:
        """The state as a bit string, first gene leftmost."""
        return f"{self.state:0{len(self.network.genes)}b}"

    def __repr__(self) -> str:
        return f"Moment(time {self.time}, state {self.bits})"


def checked_genes(names: Iterable[str]) -> tuple[str, ...]:
    """Return gene names as a tuple. There must be some, all different, each one line of text."""
    genes = tuple(names)
    if not genes:
        raise InputError("The network has no genes. Give at least one rule.")
    seen = set()
    for name in genes:
        if not isinstance(name, str) or not name.strip() or not name.isprintable() or "`" in name:
            raise InputError(f"{name!r:.60} cannot name a gene. Use one line of text, with no `.")
        if name in seen:
            raise InputError(f"Two genes are called {name}. Rename one.")
        seen.add(name)
    return genes


class Network(ABC):
    """Named genes that are all updated at once, by rules that are fixed or drawn at random."""

    genes: tuple[str, ...]

    @abstractmethod
    def _step(self, state: int, rng: np.random.Generator) -> Outcome:
        """Return the next state, and the random choices drawn from ``rng`` that led to it."""

    @abstractmethod
    def _sparse_matrix(self) -> csc_array:
        """Return the transition matrix, in sparse form."""

    @abstractmethod
    def _with_constants(self, constants: dict[str, Rule]) -> Self:
        """Return a copy in which the genes named have these constant rules in place of theirs."""

    @abstractmethod
    def _weighted_rules(self) -> Iterable[tuple[str, Rule, float]]:
        """Yield ``(gene, rule, probability)`` for every rule that a gene may follow."""

    def _run(self, start: StateLike, seed: Seed) -> Iterator[Outcome]:
        """Check the arguments at once, and return an endless run that begins with ``start``."""

        def run(state: int, drawn: tuple[int, ...], rng: np.random.Generator) -> Iterator[Outcome]:
            while True:
                yield state, drawn
                state, drawn = self._step(state, rng)

        return run(as_state(start, self.genes), (), random_generator(seed))

    def simulate(self, start: StateLike, steps: int, *, seed: Seed = None) -> IntArray:
        """Run the network, and return the value of every gene at every time.

        There is no limit on the number of genes.

        Parameters
        ----------
        start : int, str, list or set
            The state at time 0: an integer, a bit string, a list of bits, or the set of genes that
            are on. A Series of bits is matched to the genes by label.
        steps : int
            The number of steps to take.
        seed : int or Generator, optional
            The seed for a PBN's random choices. Without one, each call gives a different run.

        Returns
        -------
        ndarray, shape (steps + 1, n)
            Zeros and ones, with a row for each time and a column for each gene.

        Raises
        ------
        InputError
            If ``start`` is not a state, or the array would take over 2 GiB.

        Examples
        --------
        >>> from pbnlearn import BooleanNetwork
        >>> ring = BooleanNetwork({"a": "c", "b": "a", "c": "b"})
        >>> ring.simulate({"a"}, 3).tolist()
        [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 0]]
        """
        n = len(self.genes)
        n_times = check_int("steps", steps, 0) + 1
        remedy = "Ask for fewer, or use trajectory, which yields one state at a time."
        check_memory(8 * n_times * n, f"A run of {steps:,} steps", remedy)
        rows = (as_bits(state, n) for state, _ in self._run(start, seed))
        return np.fromiter(rows, dtype=np.dtype((np.intp, (n,))), count=n_times)

    # These three only tell a type checker which kind of matrix comes back.
    @overload
    def transition_matrix(self, *, sparse: Literal[False] = False) -> FloatArray: ...
    @overload
    def transition_matrix(self, *, sparse: Literal[True]) -> csc_array: ...
    @overload
    def transition_matrix(self, *, sparse: bool) -> FloatArray | csc_array: ...

    def transition_matrix(self, *, sparse: bool = False) -> FloatArray | csc_array:
        """Return the probability of going from each state to each state in one step.

        Parameters
        ----------
        sparse : bool, default False
            Whether to return a SciPy sparse array, which stores only the nonzero entries.

        Returns
        -------
        ndarray or scipy.sparse.csc_array, shape (2**n, 2**n)
            ``P[i, j]`` is the probability of going from state ``j`` to state ``i``, so each
            column sums to 1.

        Raises
        ------
        InputError
            If the matrix is too large. The limit is 13 genes for an ndarray. A sparse array may
            have up to 24, if few enough of its entries are nonzero.

        Examples
        --------
        A gene that always turns on goes to state 1 from both states.

        >>> from pbnlearn import BooleanNetwork
        >>> BooleanNetwork({"a": 1}).transition_matrix().tolist()
        [[0.0, 0.0], [1.0, 1.0]]
        """
        if sparse:
            return self._sparse_matrix()
        check_enumerable(len(self.genes))
        remedy = "Pass sparse=True if most of its entries are 0, and otherwise use simulate."
        check_dense(2 ** len(self.genes), remedy, MAX_DENSE_STATES)
        return self._sparse_matrix().toarray(order="C")

    def influence(self, distribution: VectorLike | None = None) -> FloatArray:
        """Return the influence of each gene on each gene's rule.

        The influence of gene ``i`` on gene ``j`` is the probability that flipping ``i``, in a
        random state, changes the value of ``j``'s rule. In a PBN the rule is drawn at random too,
        and the random flips of ``with_flips`` play no part.

        Parameters
        ----------
        distribution : array_like, shape (2**n,), optional
            The probability of each state. By default all are equally likely. A Series is matched
            to the states by label.

        Returns
        -------
        ndarray, shape (n, n)
            Entry ``[i, j]`` is the influence of gene ``i`` on gene ``j``. The sum of column ``j``
            is called the sensitivity of gene ``j``.

        Raises
        ------
        InputError
            If ``distribution`` is not a probability for each state, or a rule has over 24 inputs.

        References
        ----------
        Shmulevich, Dougherty, Kim and Zhang (2002). Probabilistic Boolean networks: a rule-based
        uncertainty model for gene regulatory networks. *Bioinformatics* 18(2), 261-274.

        Examples
        --------
        Flipping one input of ``a & b`` matters only when the other is on, which is half the time.

        >>> from pbnlearn import BooleanNetwork
        >>> BooleanNetwork({"a": "a & b", "b": "!a"}).influence().tolist()
        [[0.5, 1.0], [0.5, 0.0]]
        """
        n = len(self.genes)
        index = {name: i for i, name in enumerate(self.genes)}
        joint = None if distribution is None else _joint_distribution(distribution, n)
        influences = np.zeros((n, n))
        for target, rule, probability in self._weighted_rules():
            # Only the rule's inputs matter. Lay out its truth table with an axis for each of them.
            inputs = sorted(rule.genes, key=index.__getitem__)
            outputs = unpack(rule.evaluate(*gene_tables(inputs)), 2 ** len(inputs))
            table = outputs.reshape([2] * len(inputs))
            other_axes = tuple(index[name] for name in set(index) - set(inputs))
            # The probability of each row of that table, whatever the other genes are.
            marginal = 1 / table.size if joint is None else joint.sum(other_axes)
            for axis, name in enumerate(inputs):
                changes = table != np.flip(table, axis)
                influences[index[name], index[target]] += probability * (changes * marginal).sum()
        return influences

    def knock_out(self, *genes: str) -> Self:
        """Return a copy of the network in which some genes are held off.

        Parameters
        ----------
        *genes : str
            The genes whose rules become the constant 0.

        Returns
        -------
        BooleanNetwork or PBN
            A network of the same kind, with the same genes and states. A gene that is knocked out
            may still be on at time 0, or after one of a PBN's random flips.

        Raises
        ------
        InputError
            If the network has no gene of one of these names.

        Examples
        --------
        >>> from pbnlearn import BooleanNetwork
        >>> print(BooleanNetwork({"a": "!b", "b": "!a"}).knock_out("a"))
        a = 0
        b = !a
        """
        check_genes(genes, self.genes)
        return self._with_constants(dict.fromkeys(genes, OFF))

    def over_express(self, *genes: str) -> Self:
        """Return a copy of the network in which some genes are held on.

        Parameters
        ----------
        *genes : str
            The genes whose rules become the constant 1.

        Returns
        -------
        BooleanNetwork or PBN
            A network of the same kind, with the same genes and states. A gene that is
            over-expressed may still be off at time 0, or after one of a PBN's random flips.

        Raises
        ------
        InputError
            If the network has no gene of one of these names.

        Examples
        --------
        Holding one side of a switch on leaves a single attractor, the state ``10``.

        >>> from pbnlearn import BooleanNetwork
        >>> BooleanNetwork({"a": "!b", "b": "!a"}).over_express("a").attractors()
        [Attractor(states=(2,), basin_size=4)]
        """
        check_genes(genes, self.genes)
        return self._with_constants(dict.fromkeys(genes, ON))


def _joint_distribution(distribution: VectorLike, n: int) -> FloatArray:
    """Check a distribution over the states of ``n`` genes, and give it an axis for each gene."""
    distribution = states_by_label(distribution, 2**n, "distribution")
    p = as_real_array(distribution, "distribution").astype(float)
    if p.shape != (2**n,) or not (p >= 0).all() or not abs(p.sum() - 1) < 1e-4:
        raise InputError(f"distribution must be {2**n:,} probabilities that sum to 1.")
    return (p / p.sum()).reshape([2] * n)
