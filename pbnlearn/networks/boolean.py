"""Boolean networks (Kauffman, 1969): genes that are on or off, each with a rule for its next value.

All the genes are updated at once, so each state has exactly one next state, its *successor*. A
network can therefore be given in two ways: by its rules, or by its *successor array*, in which
``successors[j]`` is the state that follows state ``j``. :class:`BooleanNetwork` stores the one
that it was given, and works out the other when it is first needed.

Every run ends by repeating a cycle of states, called an *attractor*. A cycle of one state is a
*fixed point*, and the states whose runs end in an attractor are its *basin*. The methods that a
probabilistic Boolean network (PBN) has too, such as ``transition_matrix``, are in ``dynamics.py``.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Self

import numpy as np
from scipy.sparse import csc_array

from .._formatting import join_words, pluralise
from .._typing import IntArray, StateLike, VectorLike
from .._validation import as_real_array, check_int, check_nonnegative
from ..errors import InputError
from .attractors import Attractor, find_attractors
from .dynamics import Moment, Network, Outcome, checked_genes
from .fixed_points import symbolic_fixed_points
from .labels import states_by_label
from .logic import truth_tables
from .logic.expressions import MAX_ENUMERATED_GENES, Rule, gene
from .states import as_bits, as_state, gene_count

if TYPE_CHECKING:
    from .pbn import PBN


class BooleanNetwork(Network):
    """A Boolean network, in which all the genes are updated at once (synchronously).

    Parameters
    ----------
    rules : dict
        For each gene's name, the rule for its next value, in any of these forms:

        - text, such as ``"a & !b"``, with ``!`` for not, ``&`` for and, ``^`` for exclusive or,
          and ``|`` for or;
        - a function whose arguments are named after genes, such as ``lambda a, b: a and not b``.
          An argument with a default keeps that value, unless the network has a gene of its name;
        - a truth table ``(inputs, outputs)``, such as ``(["a", "b"], [0, 0, 1, 0])``, with its
          rows in the order 00, 01, 10, 11;
        - the constant 0 or 1.

        A gene that is used but has no rule keeps its value, and comes after those with rules.

    Attributes
    ----------
    genes : tuple of str
        The names of the genes. The first is the leftmost, most significant bit of a state.

    Raises
    ------
    InputError
        If there are no rules, a rule cannot be read, or a name cannot be that of a gene.

    References
    ----------
    Kauffman (1969). Metabolic stability and epigenesis in randomly constructed genetic nets.
    *Journal of Theoretical Biology* 22(3), 437-467.

    Examples
    --------
    In a toggle switch, each of two genes turns the other off. State 0 (both off) and state 3 (both
    on) follow each other for ever. States 1 and 2, with one gene on, never change.

    >>> from pbnlearn import BooleanNetwork
    >>> switch = BooleanNetwork({"a": "!b", "b": "!a"})
    >>> switch.successors.tolist()
    [3, 1, 2, 0]
    >>> switch.attractors()[0]
    Attractor(states=(0, 3), basin_size=2)
    """

    def __init__(self, rules: Mapping[str, truth_tables.RuleLike]) -> None:
        if not isinstance(rules, Mapping):
            raise InputError(
                "Give a dict with a rule for each gene, or use BooleanNetwork.from_successors."
            )
        parsed = dict(zip(rules, truth_tables.as_rules(list(rules.items())), strict=True))
        for rule in list(parsed.values()):  # an input with no rule of its own keeps its value
            parsed |= {name: gene(name) for name in rule.genes if name not in parsed}
        self.genes = checked_genes(parsed)
        self._rules: dict[str, Rule] | None = parsed
        self._successors: IntArray | None = None

    @classmethod
    def from_successors(cls, successors: VectorLike, genes: Sequence[str] | None = None) -> Self:
        """Build the network that goes from each state ``j`` to the state ``successors[j]``.

        Parameters
        ----------
        successors : array_like of int, shape (2**n,)
            The next state of each state. A Series is matched to the states by label.
        genes : sequence of str, optional
            The names of the ``n`` genes. The default is v1, v2 and so on.

        Returns
        -------
        BooleanNetwork
            The network. Its :attr:`rules` are worked out from the successors.

        Raises
        ------
        InputError
            If the length is not a power of 2, an entry is not a state, or there are not ``n``
            names.

        Examples
        --------
        >>> from pbnlearn import BooleanNetwork
        >>> print(BooleanNetwork.from_successors([3, 3, 2, 3]))
        v1 = 1
        v2 = !v1 | v2
        """
        array = as_real_array(successors, "successors")
        if array.ndim != 1:
            raise InputError(f"successors has shape {array.shape}. Give one state for each state.")
        n = gene_count(len(array))
        array = as_real_array(states_by_label(successors, 2**n, "successors"), "successors")
        is_invalid = (array < 0) | (array >= 2**n) | (array != array.round())
        if is_invalid.any():
            j = is_invalid.argmax()
            raise InputError(f"successors[{j}] is {array[j]}. Give a state from 0 to {2**n - 1}.")
        network = cls.__new__(cls)  # without __init__, which needs rules
        network.genes = checked_genes([f"v{i + 1}" for i in range(n)] if genes is None else genes)
        if len(network.genes) != n:
            raise InputError(f"{2**n} states need {n} gene names, not {len(network.genes)}.")
        network._rules = None
        network._successors = array.astype(np.intp)
        return network

    @property
    def rules(self) -> Mapping[str, Rule]:
        """The rule of each gene, as a read-only dict.

        If the network was built from a successor array, the rules are worked out from that.
        """
        if self._rules is None:
            last = len(self.genes) - 1
            # The truth table of gene i is its bit in the successor of each state.
            self._rules = {
                name: truth_tables.rule_from_table(self.genes, (self.successors >> (last - i)) & 1)
                for i, name in enumerate(self.genes)
            }
        return MappingProxyType(self._rules)

    @property
    def successors(self) -> IntArray:
        """The successor array, in which ``successors[j]`` is the state that follows state ``j``.

        It is read-only, and can be built for at most 24 genes.
        """
        if self._successors is None:
            # A truth table is one integer with a bit for each state, so a rule is evaluated in
            # all the states at once. See logic/truth_tables.py.
            tables, ones = truth_tables.gene_tables(self.genes)
            targets = np.zeros(2 ** len(self.genes), dtype=np.uint32)
            for rule in self.rules.values():  # append this gene's bit to every successor at once
                targets <<= 1
                targets |= truth_tables.unpack(rule.evaluate(tables, ones), len(targets))
            self._successors = targets.astype(np.intp)
        self._successors.flags.writeable = False
        return self._successors

    def next_state(self, state: StateLike) -> int:
        """Return the state that follows ``state``, for any number of genes.

        Parameters
        ----------
        state : int, str, list or set
            An integer, a bit string, a list of bits, or the set of genes that are on. A Series of
            bits is matched to the genes by label.

        Returns
        -------
        int
            The next state.

        Raises
        ------
        InputError
            If ``state`` is not a state of this network.

        Examples
        --------
        >>> from pbnlearn import BooleanNetwork
        >>> swap = BooleanNetwork({"a": "b", "b": "a"})
        >>> swap.next_state("01"), swap.next_state({"a"})
        (2, 1)
        """
        state = as_state(state, self.genes)
        if self._successors is not None:
            return int(self._successors[state])
        values = dict(zip(self.genes, as_bits(state, len(self.genes)), strict=True))
        return int("".join(str(rule.evaluate(values)) for rule in self.rules.values()), 2)

    def trajectory(self, start: StateLike, steps: int = 10_000) -> Iterator[Moment]:
        """Yield the state at each time from 0, until a state repeats.

        Parameters
        ----------
        start : int, str, list or set
            The state at time 0, in any form that :meth:`next_state` accepts.
        steps : int, default 10000
            Stop after this many steps, even if no state has repeated.

        Yields
        ------
        Moment
            The ``time`` and the ``state``. When a state repeats, ``repeats`` is the time of its
            first visit, and that moment is the last.

        Raises
        ------
        InputError
            If ``start`` is not a state, or ``steps`` is not a whole number.

        Examples
        --------
        >>> from pbnlearn import BooleanNetwork
        >>> cascade = BooleanNetwork({"a": 1, "b": "a"})
        >>> [moment.bits for moment in cascade.trajectory("00")]
        ['00', '10', '11', '11']
        """
        times = range(check_int("steps", steps, 0) + 1)
        run = self._run(start, seed=None)

        def moments() -> Iterator[Moment]:  # nested, so that the checks above run at the call
            first_visit: dict[int, int] = {}
            for time, (state, _) in zip(times, run, strict=False):
                yield Moment(self, time, state, repeats=first_visit.get(state))
                if state in first_visit:
                    return
                first_visit[state] = time

        return moments()

    @cached_property
    def _landscape(self) -> tuple[list[Attractor], IntArray]:
        """The pair (attractors, basins), which one search finds together."""
        return find_attractors(self.successors)

    def attractors(self) -> list[Attractor]:
        """Return every fixed point and cycle of the network.

        Returns
        -------
        list of Attractor
            The one with the largest basin is first. Ties go to the one with the smallest state.

        Raises
        ------
        InputError
            If there are more than 24 genes, since every state is visited. :meth:`fixed_points`
            has no such limit.

        Examples
        --------
        >>> from pbnlearn import BooleanNetwork
        >>> BooleanNetwork({"a": "a & b", "b": "a & b"}).attractors()
        [Attractor(states=(0,), basin_size=3), Attractor(states=(3,), basin_size=1)]
        """
        return list(self._landscape[0])

    def fixed_points(self, *, time_limit: float = 60) -> list[int]:
        """Return the states that are their own successors, for any number of genes.

        They are the same whether the genes are updated all at once or one at a time. Beyond 24
        genes they are found by the program AEON, which the extra ``pbnlearn[models]`` installs.

        Parameters
        ----------
        time_limit : float, default 60
            The number of seconds that AEON may take.

        Returns
        -------
        list of int
            The fixed points, in increasing order.

        Raises
        ------
        InputError
            If there are more than 24 genes, and AEON is not installed, runs out of time, or finds
            more than 100,000 fixed points.

        Examples
        --------
        >>> from pbnlearn import BooleanNetwork
        >>> BooleanNetwork({"a": "!b", "b": "!a"}).fixed_points()
        [1, 2]
        """
        time_limit = check_nonnegative("time_limit", time_limit)
        if len(self.genes) > MAX_ENUMERATED_GENES and self._successors is None:
            return symbolic_fixed_points(self.rules, time_limit)
        return np.flatnonzero(self.successors == np.arange(len(self.successors))).tolist()

    def basins(self) -> IntArray:
        """Return, for each state, which attractor a run from that state ends in.

        Returns
        -------
        ndarray of int, shape (2**n,)
            Entry ``j`` is the index, in :meth:`attractors`, of the one that state ``j`` leads to.

        Raises
        ------
        InputError
            If there are more than 24 genes, since every state is visited.

        Examples
        --------
        >>> from pbnlearn import BooleanNetwork
        >>> BooleanNetwork({"a": "a & b", "b": "a & b"}).basins().tolist()
        [0, 0, 0, 1]
        """
        return self._landscape[1].copy()

    def essential_inputs(self) -> dict[str, dict[str, int]]:
        """Return, for each gene, the genes that can change its next value, and in which direction.

        An input that a rule mentions but that never affects its value is left out.

        Returns
        -------
        dict
            For each gene, a dict from each essential input to its sign. That is 1 for an activator
            (turning it on can only turn the gene on), -1 for an inhibitor (it can only turn the
            gene off), and 0 for an input that activates in some states and inhibits in others.

        Raises
        ------
        InputError
            If a rule mentions more than 24 genes.

        Examples
        --------
        >>> from pbnlearn import BooleanNetwork
        >>> BooleanNetwork({"a": "a & !b", "b": "a | a & b"}).essential_inputs()
        {'a': {'a': 1, 'b': -1}, 'b': {'a': 1}}
        """
        return {name: truth_tables.input_signs(rule) for name, rule in self.rules.items()}

    def asynchronous(self) -> "PBN":
        """Return the PBN that updates only one gene at each step, chosen uniformly at random.

        Returns
        -------
        PBN
            An equal mixture of ``n`` networks. In each, one gene follows its rule and the others
            keep their values.

        Examples
        --------
        With both genes off, the synchronous toggle switch turns both on, and oscillates. The
        asynchronous one goes to ``01`` or to ``10``, which are fixed points.

        >>> from pbnlearn import BooleanNetwork
        >>> switch = BooleanNetwork({"a": "!b", "b": "!a"})
        >>> switch.asynchronous().transition_matrix()[:, 0].tolist()
        [0.0, 0.5, 0.5, 0.0]
        """
        from .pbn import PBN  # imported here because that module imports this one

        unchanged = {name: gene(name) for name in self.genes}
        networks = [BooleanNetwork(unchanged | {name: rule}) for name, rule in self.rules.items()]
        return PBN.mixture(networks, np.full(len(networks), 1 / len(networks)))

    # The four methods that Network asks for. They are described in dynamics.py.

    def _weighted_rules(self) -> Iterator[tuple[str, Rule, float]]:
        return ((name, rule, 1.0) for name, rule in self.rules.items())

    def _step(self, state: int, rng: np.random.Generator) -> Outcome:
        return self.next_state(state), ()

    def _sparse_matrix(self) -> csc_array:
        # Column j has a single entry, a 1 in row successors[j].
        size = len(self.successors)
        return csc_array((np.ones(size), self.successors.copy(), np.arange(size + 1)), (size, size))

    def _with_constants(self, constants: dict[str, Rule]) -> Self:
        return type(self)({**self.rules, **constants})

    def __str__(self) -> str:
        width = max(map(len, self.genes))
        return "\n".join(f"{name:{width}} = {rule}" for name, rule in self.rules.items())

    def __repr__(self) -> str:
        return f"BooleanNetwork({pluralise(len(self.genes), 'gene')}: {join_words(self.genes)})"
