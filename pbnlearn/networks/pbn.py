"""Probabilistic Boolean networks (Shmulevich, Dougherty, Kim and Zhang, 2002).

A PBN is a Boolean network whose rules are drawn at random, afresh at every step. There are two
kinds. In an *independent* PBN, each gene draws one of its own rules. In a *mixture*, one draw
picks a whole Boolean network. Either way, the networks that can result are the *constituents*.

Every independent PBN is a mixture of its constituents, but most mixtures are not independent, and
an independent PBN may have far too many constituents to list. So :class:`PBN` stores the two kinds
differently: an independent one in ``rules``, and a mixture in ``_mixture``.

In its *transition matrix*, ``P[i, j]`` is the probability of going from state ``j`` to state ``i``.
That of a Boolean network has a single 1 in each column, and that of a PBN is the weighted average
of its constituents' matrices.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from itertools import product
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from scipy.sparse import csc_array

from .._formatting import join_words, pluralise
from .._typing import FloatArray, Seed, StateLike, SupportsArray, VectorLike
from .._validation import as_real_array, check_int, check_memory, check_nonnegative
from ..errors import InputError, warn
from .boolean import BooleanNetwork
from .dynamics import Moment, Network, Outcome, checked_genes
from .labels import rows_by_label
from .logic.expressions import Rule, gene
from .logic.truth_tables import RuleLike, as_rules, check_enumerable, gene_tables, unpack
from .matrices import check_dense
from .states import as_bits

MAX_CONSTITUENTS = 100_000  # that may be listed one by one
MAX_NONZERO_ENTRIES = 2**25  # of a PBN's transition matrix

RuleChoicesLike = RuleLike | list[tuple[RuleLike, float]]  # one rule, or rules with probabilities


class PBN(Network):
    """A probabilistic Boolean network: one whose rules are drawn at random at every step.

    ``PBN(rules)`` makes an independent PBN, in which each gene draws its own rule. To draw a whole
    network at a time, use :meth:`mixture`.

    Parameters
    ----------
    rules : dict
        For each gene's name, one rule, or a list of ``(rule, probability)`` pairs. A rule takes any
        form that :class:`BooleanNetwork` accepts. A gene's probabilities must sum to 1. Rounded
        ones, whose sum is within 0.05 of that, are rescaled, with a warning if it is not within
        0.0001. A gene that is used but has no rule keeps its value.

    Attributes
    ----------
    genes : tuple of str
        The names of the genes. The first is the leftmost, most significant bit of a state.
    rules : dict or None
        Each gene's list of ``(rule, probability)`` pairs, or None for a mixture.
    flip : float
        The probability of a random flip, for each gene at each step. See :meth:`with_flips`.

    Raises
    ------
    InputError
        If a rule cannot be read, or a gene's probabilities are not a distribution.

    References
    ----------
    Shmulevich, Dougherty, Kim and Zhang (2002). Probabilistic Boolean networks: a rule-based
    uncertainty model for gene regulatory networks. *Bioinformatics* 18(2), 261-274.

    Examples
    --------
    One gene, which keeps its value four times in five:

    >>> from pbnlearn import PBN
    >>> PBN({"a": [("a", 0.8), ("!a", 0.2)]}).transition_matrix().tolist()
    [[0.8, 0.2], [0.2, 0.8]]
    """

    flip = 0.0
    rules: dict[str, list[tuple[Rule, float]]] | None = None
    _mixture: Sequence[tuple[BooleanNetwork, float]] = ()

    def __init__(self, rules: Mapping[str, RuleChoicesLike]) -> None:
        if not isinstance(rules, Mapping):
            raise InputError("Give a dict with the rules for each gene, or use PBN.mixture.")
        given = [(name, rule, p) for name in rules for rule, p in _as_choices(rules[name], name)]
        parsed = as_rules([(name, rule) for name, rule, _ in given])
        self.rules = {name: [] for name in rules}
        for (name, _, p), rule in zip(given, parsed, strict=True):
            self.rules[name].append((rule, p))
        for choices in list(self.rules.values()):  # an input with no rule keeps its value
            inputs = [name for rule, _ in choices for name in rule.genes]
            self.rules |= {name: [(gene(name), 1.0)] for name in inputs if name not in self.rules}
        self.genes = checked_genes(self.rules)

    @classmethod
    def mixture(cls, networks: Iterable[Network | VectorLike], weights: VectorLike) -> Self:
        """Build the PBN that, at each step, follows one of several whole networks.

        Parameters
        ----------
        networks : sequence of BooleanNetwork or array_like
            The constituents, as networks or as successor arrays. All must have the same genes in
            the same order. Those of a successor array are called v1, v2 and so on.
        weights : array_like
            The probability of each network. If ``weights`` and ``networks`` are both Series, they
            are matched by label.

        Returns
        -------
        PBN
            The PBN that follows ``networks[k]`` with probability ``weights[k]``.

        Raises
        ------
        InputError
            If the networks differ in their genes, or the weights are not one probability for each.

        Examples
        --------
        The first network turns its one gene off, and the second turns it on.

        >>> from pbnlearn import PBN
        >>> PBN.mixture([[0, 0], [1, 1]], [0.75, 0.25]).transition_matrix().tolist()
        [[0.75, 0.75], [0.25, 0.25]]
        """
        p = _checked_probabilities(rows_by_label(weights, networks, "weights"), "the networks")
        constituents = [_as_network(given) for given in networks]
        if len(constituents) != len(p):
            raise InputError(f"Give one weight for each of the {len(constituents)} networks.")
        for k, network in enumerate(constituents):
            if network.genes != constituents[0].genes:
                raise InputError(
                    f"Network {k} has the genes {join_words(network.genes)}, unlike network 0. "
                    "Give them all the same genes, in the same order."
                )
        pbn = cls.__new__(cls)  # without __init__, which makes an independent PBN
        pbn.genes = constituents[0].genes
        pbn._mixture = list(zip(constituents, p.tolist(), strict=True))
        return pbn

    def with_flips(self, probability: float) -> Self:
        """Return a copy of the PBN in which genes also flip at random (gene perturbation).

        At each step, every gene flips independently with this probability. The rules act only in
        the steps in which no gene flips. With a probability strictly between 0 and 1, every state
        can reach every other, so there is just one stationary distribution (a probability for
        each state, which a step leaves unchanged).

        Parameters
        ----------
        probability : float
            The probability that a given gene flips in a given step. It replaces any earlier one.

        Returns
        -------
        PBN
            The same rules, with ``flip`` set to ``probability``.

        Raises
        ------
        InputError
            If ``probability`` is not a number from 0 to 1.

        References
        ----------
        Shmulevich, Dougherty and Zhang (2002). Gene perturbation and intervention in probabilistic
        Boolean networks. *Bioinformatics* 18(10), 1319-1331.

        Examples
        --------
        >>> from pbnlearn import PBN
        >>> PBN({"a": "a"}).with_flips(0.1).transition_matrix().round(3).tolist()
        [[0.9, 0.1], [0.1, 0.9]]
        """
        if check_nonnegative("probability", probability) > 1:
            raise InputError(f"probability is {probability}. Give a number from 0 to 1.")
        pbn = copy(self)
        pbn.flip = float(probability)
        return pbn

    @property
    def n_constituents(self) -> int:
        """The number of networks that :meth:`constituents` would list."""
        return math.prod(map(len, self.rules.values())) if self.rules else len(self._mixture)

    def constituents(self) -> list[tuple[BooleanNetwork, float]]:
        """Return each whole Boolean network that can be drawn, with its probability.

        An independent PBN has one for each way of choosing a rule for every gene. Its probability
        is the product of the probabilities of those rules.

        Returns
        -------
        list of (BooleanNetwork, float)
            The constituent networks and their probabilities, which sum to 1.

        Raises
        ------
        InputError
            If an independent PBN has more than 100,000, or they would take over 2 GiB.

        Examples
        --------
        >>> from pbnlearn import PBN
        >>> pbn = PBN({"a": [("b", 0.75), ("!b", 0.25)], "b": "a"})
        >>> for network, probability in pbn.constituents():
        ...     print(dict(network.rules), probability)
        {'a': 'b', 'b': 'a'} 0.75
        {'a': '!b', 'b': 'a'} 0.25
        """
        if not self.rules:
            return list(self._mixture)
        count = self.n_constituents
        remedy = "transition_matrix and simulate do not need the list."
        if count > MAX_CONSTITUENTS:
            raise InputError(
                f"There are more than {MAX_CONSTITUENTS:,} constituent networks, too many to "
                f"list. {remedy}"
            )
        check_memory(40 * count * len(self.genes), f"Listing {count:,} networks", remedy)
        constituents = []
        for chosen in product(*self.rules.values()):  # a (rule, probability) pair for each gene
            rules = {name: rule for name, (rule, _) in zip(self.genes, chosen, strict=True)}
            constituents.append((BooleanNetwork(rules), math.prod(p for _, p in chosen)))
        return constituents

    def trajectory(
        self, start: StateLike, steps: int = 30, *, seed: Seed = None
    ) -> Iterator[Moment]:
        """Yield the state at each time of one random run, with the choices that led to it.

        Parameters
        ----------
        start : int, str, list or set
            The state at time 0: an integer, a bit string, a list of bits, or the set of genes that
            are on. A Series of bits is matched to the genes by label.
        steps : int, default 30
            The number of steps to take.
        seed : int or Generator, optional
            The seed for the random choices. Without one, each call gives a different run.

        Yields
        ------
        Moment
            For each time from 0 to ``steps``: the ``time``, the ``state``, and the indices of the
            rules or of the network that were ``drawn``.

        Raises
        ------
        InputError
            If ``start`` is not a state, or ``steps`` is not a whole number.

        Examples
        --------
        The gene changes whenever it draws rule 1, which is ``!a``.

        >>> from pbnlearn import PBN
        >>> pbn = PBN({"a": [("a", 0.5), ("!a", 0.5)]})
        >>> [(moment.drawn, moment.bits) for moment in pbn.trajectory("0", 3, seed=0)]
        [((), '0'), ((1,), '1'), ((0,), '1'), ((0,), '1')]
        """
        run = self._run(start, seed)
        horizon = check_int("steps", steps, 0)
        return (
            Moment(self, time, state, drawn=drawn, horizon=horizon, seed=seed)
            for time, (state, drawn) in zip(range(horizon + 1), run, strict=False)
        )

    # The four methods that Network asks for. They are described in dynamics.py.

    def _weighted_rules(self) -> Iterator[tuple[str, Rule, float]]:
        for name, choices in (self.rules or {}).items():
            yield from ((name, rule, p) for rule, p in choices)
        for network, p in self._mixture:
            yield from ((name, rule, p) for name, rule in network.rules.items())

    def _step(self, state: int, rng: np.random.Generator) -> Outcome:
        n = len(self.genes)
        if self.flip:
            flips = rng.random(n) < self.flip
            if flips.any():  # then no rule acts, and ^ flips those bits of the state
                return state ^ int("".join(map(str, flips.astype(int))), 2), ()
        if not self.rules:
            k = draw_index([p for _, p in self._mixture], rng)
            network, _ = self._mixture[k]
            return network.next_state(state), (k,)
        values = dict(zip(self.genes, as_bits(state, n), strict=True))
        next_state, drawn = 0, []
        for choices in self.rules.values():
            k = draw_index([p for _, p in choices], rng) if len(choices) > 1 else 0
            rule, _ = choices[k]
            next_state = 2 * next_state + rule.evaluate(values)  # append this gene's bit
            drawn.append(k)
        return next_state, tuple(drawn)

    def _sparse_matrix(self) -> csc_array:
        n = len(self.genes)
        check_enumerable(n)
        if self.flip:  # then any state can follow any other
            _check_nonzero_entries(4**n)
        if self.rules:
            P = _independent_matrix(self.rules)
        else:
            P = csc_array((2**n, 2**n))
            successor_bytes = 8 * 2**n * len(self._mixture)  # each network keeps its array
            for network, p in self._mixture:
                needed = successor_bytes + 32 * (P.nnz + 2**n)
                check_memory(needed, "The transition matrix", "Use simulate instead.")
                P = P + p * network._sparse_matrix()
        if self.flip:
            # To go from j to i by flips, the n_flips[i, j] genes in which those states differ must
            # flip, and the others must not.
            n_flips = np.bitwise_count(np.arange(2**n)[:, None] ^ np.arange(2**n))
            by_flips = self.flip**n_flips * (1 - self.flip) ** (n - n_flips)
            np.fill_diagonal(by_flips, 0)  # when no gene flips, the rules act instead
            P = csc_array(by_flips + (1 - self.flip) ** n * P)
        P.eliminate_zeros()
        return P

    def _with_constants(self, constants: dict[str, Rule]) -> Self:
        pbn = copy(self)
        if self.rules:
            pbn.rules = self.rules | {name: [(rule, 1.0)] for name, rule in constants.items()}
        pbn._mixture = [(network._with_constants(constants), p) for network, p in self._mixture]
        return pbn

    if not TYPE_CHECKING:  # a type checker that saw __getattr__ would accept any attribute

        def __getattr__(self, name: str) -> Any:
            """Say what to use in place of a member that only a Boolean network has."""
            if name not in ("attractors", "basins", "successors", "next_state", "essential_inputs"):
                return object.__getattribute__(self, name)  # which raises the usual error
            raise _NotForPBN(
                f"A PBN has no {name}, because it draws its rules at random. For its long run, use "
                "stationary_distributions(pbn.transition_matrix()), and for one run, simulate. "
                f"Each Boolean network in pbn.constituents() has {name}."
            )

    def __str__(self) -> str:
        text = self._rules_as_text()
        if self.flip:
            text += f"\n\nEach gene flips with probability {self.flip:.4g}. "
            text += "The rules act only when no gene flips."
        return text

    def _rules_as_text(self) -> str:
        if not self.rules:
            return "\n\n".join(
                f"Network {k}, with probability {p:.4g}:\n{network}"
                for k, (network, p) in enumerate(self._mixture, 1)
            )
        width = max(map(len, self.genes))
        lines = []
        for name, rule, p in self._weighted_rules():
            ending = f"   with probability {p:.4g}" if len(self.rules[name]) > 1 else ""
            lines.append(f"{name:{width}} = {rule}{ending}")
        return "\n".join(lines)

    def __repr__(self) -> str:
        networks = pluralise(len(self._mixture), "network")
        kind = "independent" if self.rules else f"a mixture of {networks}"
        flips = f", flips {self.flip:g}" if self.flip else ""
        return f"PBN({pluralise(len(self.genes), 'gene')}, {kind}{flips})"


class _NotForPBN(InputError, AttributeError):
    """A PBN was asked for what only a Boolean network has. It makes ``hasattr`` false."""


def mixture_matrix(
    weights: VectorLike, successors: Sequence[VectorLike] | SupportsArray, *, sparse: bool = False
) -> FloatArray | csc_array:
    """Return the transition matrix of a mixture of successor arrays, for any number of states.

    Network ``k`` adds ``weights[k]`` to the entry ``[successors[k][j], j]``, for each state ``j``.

    >>> mixture_matrix([0.75, 0.25], [[0, 0], [1, 0]]).tolist()
    [[0.75, 1.0], [0.25, 0.0]]
    """
    targets = np.asarray(successors)
    n_networks, size = targets.shape
    if sparse:
        sources = np.tile(np.arange(size), n_networks)
        return csc_array((np.repeat(weights, size), (targets.ravel(), sources)), (size, size))
    check_dense(size)
    matrix = np.zeros((size, size))
    np.add.at(matrix, (targets, np.arange(size)), np.asarray(weights)[:, None])
    return matrix


def draw_index(probabilities: Sequence[float] | FloatArray, rng: np.random.Generator) -> int:
    """Return a random index, ``k`` with probability ``probabilities[k]``.

    It is always in range, even if rounding leaves the sum of the probabilities short of 1.
    """
    cumulative = np.cumsum(probabilities)
    return int(cumulative[:-1].searchsorted(rng.random() * cumulative[-1], side="right"))


def _checked_probabilities(values: VectorLike, owner: str) -> FloatArray:
    """Return probabilities with sum 1. Rounded ones, such as three times 0.33, are rescaled.

    ``owner`` says, for messages, what they are the probabilities of.
    """
    p = as_real_array(values, "probabilities").astype(float)
    if p.ndim != 1 or not ((p >= 0) & (p <= 1.05)).all() or not abs(p.sum() - 1) <= 0.05:
        raise InputError(
            f"The probabilities of {owner} are {join_words(p.ravel().tolist()) or 'missing'}. "
            "Give numbers from 0 to 1 that sum to 1."
        )
    if abs(p.sum() - 1) > 1e-4:
        warn(f"The probabilities of {owner} sum to {p.sum():g}. They were rescaled to sum to 1.")
    return p if abs(p.sum() - 1) < 1e-14 else p / p.sum()


def _as_network(given: Any) -> BooleanNetwork:
    """Return a Boolean network as it is, and read anything else as a successor array."""
    return given if isinstance(given, BooleanNetwork) else BooleanNetwork.from_successors(given)


def _as_choices(given: RuleChoicesLike, name: str) -> list[tuple[RuleLike, float]]:
    """Return what was given for the gene ``name`` as a list of (rule, probability) pairs."""
    pairs: list[Any] = given if isinstance(given, list) else [(given, 1)]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError(f"Gene {name} needs one rule, or a list of (rule, probability) pairs.")
    probabilities = _checked_probabilities([p for _, p in pairs], f"gene {name}").tolist()
    return [(rule, p) for (rule, _), p in zip(pairs, probabilities, strict=True)]


def _check_nonzero_entries(count: float) -> None:
    if count > MAX_NONZERO_ENTRIES:
        raise InputError(
            f"The transition matrix would have over {MAX_NONZERO_ENTRIES:,} nonzero entries. "
            "Use simulate instead."
        )


def _independent_matrix(rules: dict[str, list[tuple[Rule, float]]]) -> csc_array:
    """Return the transition matrix of an independent PBN, without listing its constituents.

    The genes draw independently, so the probability of a transition is a product with a factor
    for each gene. Start with one unfinished transition from each state, and append one gene at a
    time to its target. Where that gene may be either off or on, the transition splits in two.
    """
    input_tables, ones = gene_tables(list(rules))
    size = 2 ** len(rules)
    tables_by_gene = [  # the truth table of each rule that can be drawn, with its probability
        [(rule.evaluate(input_tables, ones), p) for rule, p in choices if p]
        for choices in rules.values()
    ]

    # Count the entries first. If k genes' rules disagree in a state, it has 2**k next states.
    n_uncertain = np.zeros(size, dtype=np.uint8)
    for tables in tables_by_gene:
        disagreement = 0  # marks the states in which some rule differs from the first
        for table, _ in tables:
            disagreement |= table ^ tables[0][0]
        n_uncertain += unpack(disagreement, size)
    _check_nonzero_entries(np.exp2(n_uncertain, dtype=float).sum())

    sources, targets, probabilities = np.arange(size), np.zeros(size, dtype=np.intp), np.ones(size)
    for tables in tables_by_gene:
        next_value = np.zeros((size, 2))  # [j, b]: the chance that this gene is b after state j
        for table, p in tables:
            next_value[np.arange(size), unpack(table, size)] += p
        transition, bit = np.nonzero(next_value[sources])  # each way to extend each transition
        sources, targets = sources[transition], 2 * targets[transition] + bit
        probabilities = probabilities[transition] * next_value[sources, bit]
    return csc_array((probabilities, (targets, sources)), (size, size))
