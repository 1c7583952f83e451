from collections import Counter
from itertools import product

import numpy as np
import pytest

from pbnlearn import BooleanNetwork, InputError, examples, read_network
from pbnlearn.networks.logic.parser import parse_rule
from tests import outside


def walk_to_cycle(successors, state):
    path = []
    while state not in path:
        path.append(state)
        state = int(successors[state])
    cycle = path[path.index(state) :]
    first = cycle.index(min(cycle))
    return tuple(cycle[first:] + cycle[:first])


@pytest.mark.parametrize("seed", range(40))
def test_attractors_and_recovered_rules_of_random_networks(seed):
    rng = np.random.default_rng(seed)
    size = 2 ** (1 + seed % 7)
    successors = rng.permutation(size) if seed % 5 == 0 else rng.integers(size, size=size)
    network = BooleanNetwork.from_successors(successors)
    ends = [walk_to_cycle(successors, state) for state in range(size)]
    attractors = network.attractors()
    assert {a.states: a.basin_size for a in attractors} == Counter(ends)
    assert [attractors[i].states for i in network.basins()] == ends
    as_text = BooleanNetwork({gene: str(rule) for gene, rule in network.rules.items()})
    assert [as_text.next_state(state) for state in range(size)] == successors.tolist()
    assert np.array_equal(as_text.successors, successors)
    assert np.array_equal(network.transition_matrix(), np.eye(size)[:, successors])


def test_one_long_transient():
    network = BooleanNetwork.from_successors(np.maximum(np.arange(2**16) - 1, 0))
    assert [(a.states, a.basin_size) for a in network.attractors()] == [((0,), 2**16)]


def test_22_genes():
    rules = {"g0": "g0"} | {f"g{i}": f"g{i - 1}" for i in range(1, 22)}
    found = [(a.states, a.basin_size) for a in BooleanNetwork(rules).attractors()]
    assert found == [((0,), 2**21), ((2**22 - 1,), 2**21)]


def test_many_genes_are_simulated_and_not_listed():
    ring = BooleanNetwork({f"g{i}": f"g{(i - 1) % 100}" for i in range(100)})
    assert np.array_equal(ring.simulate({"g0"}, 99), np.eye(100))
    assert list(ring.trajectory(1))[-1].repeats == 0
    for listing in (ring.attractors, ring.transition_matrix):
        with pytest.raises(InputError, match="limit|at most"):
            listing()


@pytest.mark.parametrize("rule", ["a & !b", lambda a, b: a and not b, (["b", "a"], "0100")])
def test_every_form_of_rule(rule):
    assert BooleanNetwork({"a": rule, "b": 1}).successors.tolist() == [1, 1, 3, 1]


@pytest.mark.parametrize(
    "text, meaning",
    [
        ("a | b & !c", lambda a, b, c: a or (b and not c)),
        ("NOT a And b || ~~c", lambda a, b, c: (not a and b) or c),
        ("a ^ b & c | FALSE", lambda a, b, c: a != (b and c)),
        ("!(a && (b or c)) & true", lambda a, b, c: not (a and (b or c))),
        ("maj(a, b)", lambda a, b, c: a and b),
        ("maj(a, !b, c)", lambda a, b, c: a + (not b) + c >= 2),
        ("sumgt(a, b, c, 1)", lambda a, b, c: a + b + c > 1),
        ("sumlt(a, b, c, 2)", lambda a, b, c: a + b + c < 2),
        ("sumlt(a, b, 0) | sumis(a, b, c, 2)", lambda a, b, c: a + b + c == 2),
        ("all(a, any(b, c))", lambda a, b, c: a and (b or c)),
    ],
)
def test_rules_mean_what_python_means(text, meaning):
    for rule in (parse_rule(text), parse_rule(str(parse_rule(text)))):
        for bits in product([0, 1], repeat=3):
            assert rule.evaluate(dict(zip("abc", bits, strict=True))) == meaning(*bits)


def test_essential_inputs_and_interventions():
    network = BooleanNetwork({"a": "b & !c | b & !c & a", "b": "a ^ c"})
    assert network.genes == ("a", "b", "c")
    assert network.essential_inputs() == {
        "a": {"b": 1, "c": -1},
        "b": {"a": 0, "c": 0},
        "c": {"c": 1},
    }
    assert np.array_equal(network.knock_out("a").successors, network.successors & 0b011)
    assert np.array_equal(network.over_express("c").successors, network.successors | 0b001)


@pytest.mark.parametrize(
    "attempt, words",
    [
        (lambda: BooleanNetwork({}), "no genes"),
        (lambda: BooleanNetwork({"a": "b &"}), "gene a.*ends with"),
        (lambda: BooleanNetwork({"a": lambda a: ~a}), "not a"),
        (lambda: BooleanNetwork({"a": (["a"], [0, 1, 1])}), "2 outputs"),
        (lambda: BooleanNetwork.from_successors([0, 1, 2]), r"2\*\*n"),
        (lambda: BooleanNetwork.from_successors([0, 2]), r"successors\[1\]"),
        (lambda: BooleanNetwork({"a": "a"}).knock_out("b"), "no gene 'b'"),
        (lambda: BooleanNetwork({"a": "a"}).trajectory("01"), "not a state"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(InputError, match=words):
        attempt()


@pytest.mark.parametrize(
    "example, name",
    [
        (examples.budding_yeast, "li2004_budding_yeast.bnet"),
        (examples.mammalian_cell_cycle, "boolnet_cellcycle.txt"),
        (examples.three_gene_pbn, "pbn_boolnet_examplePBN.txt"),
    ],
)
def test_examples_match_the_public_models(example, name):
    ours, theirs = example(), read_network(outside.file(f"networks/{name}"))
    if isinstance(theirs, BooleanNetwork):  # put their genes in our order
        order = [{"Mcm1": "Mcm1_SFF"}.get(gene, gene) for gene in ours.genes]
        theirs = BooleanNetwork({gene: theirs.rules[gene] for gene in order})
    assert np.allclose(ours.transition_matrix(), theirs.transition_matrix())
