"""What holds for every public function: chains, seeds and keywords."""

import functools
import inspect
from dataclasses import is_dataclass
from importlib import metadata

import numpy as np
import pytest

import pbnlearn as pbn
from pbnlearn import InputError, InputWarning, examples, plots

NETWORK = pbn.PBN({"a": [("b", 0.7), ("!a", 0.3)], "b": [("a", 0.6), ("!b", 0.4)]})
SERIES = NETWORK.simulate(0, 60, seed=0)
RULES = pbn.infer_rules(SERIES, tries=1)
PUBLIC = {
    name: thing
    for space in (pbn, plots, pbn.theory, examples, pbn.PBN, pbn.BooleanNetwork)
    for name in dir(space)
    if not name.startswith("_")
    and callable(thing := getattr(space, name))
    and thing.__module__.startswith("pbnlearn")
    and not (inspect.isclass(thing) and issubclass(thing, Exception))
    and not is_dataclass(thing)  # a result
    and (space is not examples or thing.__module__ == examples.__name__)
}


def taking(parameter):
    return sorted(
        name for name, f in PUBLIC.items() if parameter in inspect.signature(f).parameters
    )


def outcome(answer):
    """Something that can be compared."""
    if inspect.isgenerator(answer):
        return list(map(outcome, answer))
    return repr([answer, getattr(answer, "weights", None), getattr(answer, "edges", None)])


@pytest.mark.parametrize("name", taking("P"))
def test_whatever_takes_a_chain_takes_a_pbn(name, tmp_path):
    others = {"start": 0, "target": 0, "steps": 3, "seed": 0, "max_iter": 3}
    others |= {"path": tmp_path / "P.csv", "overwrite": True}
    P = NETWORK.transition_matrix()
    others["S"] = others["networks"] = [P.argmax(axis=0)]
    options = {
        key: others[key] for key in others if key in inspect.signature(PUBLIC[name]).parameters
    }
    assert outcome(PUBLIC[name](NETWORK, **options)) == outcome(PUBLIC[name](P, **options))


def test_a_heat_map_and_a_boolean_network_too():
    assert np.array_equal(plots.matrix(NETWORK).images[0].get_array(), NETWORK.transition_matrix())
    assert pbn.first_passage_times(pbn.BooleanNetwork({"a": "!a"}), "1").tolist() == [1, 0]


COUNTS = pbn.count_transitions(SERIES)
SEEDED = {
    "infer_rules": functools.partial(pbn.infer_rules, SERIES, tries=2),
    "infer_rules_steps": functools.partial(pbn.infer_rules_steps, SERIES, tries=2),
    "max_likelihood": functools.partial(pbn.max_likelihood, COUNTS, networks=2),
    "max_likelihood_steps": functools.partial(pbn.max_likelihood_steps, COUNTS, networks=2),
    "momp": functools.partial(pbn.momp, examples.P1, start=2),
    "momp_steps": functools.partial(pbn.momp_steps, examples.P1, start=2),
    "planted_mixture": functools.partial(examples.planted_mixture, 4, 2),
    "random_matrix": functools.partial(examples.random_matrix, 4),
    "rule_support": functools.partial(pbn.rule_support, SERIES, RULES, resamples=1),
    "simulate": functools.partial(NETWORK.simulate, 0, 20),
    "simulate_chain": functools.partial(pbn.simulate_chain, NETWORK, 0, 20),
    "sparsest": functools.partial(pbn.sparsest, examples.P1),
    "sparsest_steps": functools.partial(pbn.sparsest_steps, examples.P1),
    "trajectory": functools.partial(NETWORK.trajectory, 0),
}


@pytest.mark.parametrize("name", sorted({*taking("seed"), *SEEDED}))
def test_every_seed_takes_a_generator(name):
    used, twin = np.random.default_rng(5), np.random.default_rng(5)
    assert outcome(SEEDED[name](seed=used)) == outcome(SEEDED[name](seed=twin))
    assert used.random() == twin.random() != np.random.default_rng(5).random()
    for seed in (-1, 1.5, "one"):
        with pytest.raises(InputError, match="seed is .*Generator"):
            SEEDED[name](seed=seed)


@pytest.mark.parametrize("observations", [SERIES, pbn.binarise(SERIES)])
@pytest.mark.parametrize(
    "function, more",
    [(PUBLIC[name], [RULES] * (name == "rule_support")) for name in taking("reading")]
    + [(RULES.score, [])],
)
def test_a_misspelt_keyword_is_named_with_its_function(function, more, observations):
    with pytest.raises(
        TypeError, match=rf"{function.__name__}\(\) .* 'gene'. Did you mean 'genes'"
    ):
        function(observations, *more, gene=["a", "b"])
    with pytest.raises(TypeError, match="'measured'"):
        function(observations, *more, measured=True)


def test_a_misspelt_keyword_of_the_function_itself():
    with pytest.raises(TypeError, match=r"infer_rules\(\) .* 'max_input'.* 'max_inputs'"):
        pbn.infer_rules(SERIES, max_input=2)


def test_an_interrupted_search_has_not_converged(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    assert pbn.sparsest(examples.P3_ROUNDED, effort=0).converged
    monkeypatch.setattr("pbnlearn.solvers.sparsest.improve", interrupt)
    result = pbn.sparsest(examples.P3_ROUNDED)
    assert not result.converged and "interrupted" in repr(result) and result.residual_norm < 1e-12


@pytest.mark.parametrize("kind", [pbn.BooleanNetwork, pbn.PBN])
@pytest.mark.parametrize(
    "rule",
    [
        lambda a, v=1: a == v,
        lambda a, /, *, v=1, **_: a == v,
        functools.partial(lambda v, a: a == v, 1),
        functools.partial(lambda a, v: a == v, v=1),
    ],
)
def test_an_argument_with_a_default_is_no_gene(kind, rule):
    assert str(kind({"a": rule})) == "a = a"


@pytest.mark.parametrize("other", [{"b": "a"}, {"c": "b"}, {"c": lambda b: b}])
def test_unless_the_network_has_that_gene(other):
    with pytest.warns(InputWarning, match="b was taken as the gene b"):
        network = pbn.BooleanNetwork({"a": lambda a, b=1: a and b, **other})
    assert str(network.rules["a"]) == "a & b"


def test_a_function_must_name_its_genes():
    assert str(pbn.BooleanNetwork({"a": lambda *_: 1})) == "a = 1"
    with pytest.raises(InputError, match=r"gene a: \*inputs names no gene"):
        pbn.BooleanNetwork({"a": lambda *inputs: all(inputs)})


@pytest.mark.parametrize("network", [NETWORK, RULES.to_pbn()])
def test_a_printed_pbn_shows_its_flips(network):
    text = str(network.with_flips(0.01))
    assert text.startswith(str(network)) and "flips with probability 0.01" in text
    assert "flip" not in str(network)


def test_the_plots_and_the_version_can_be_imported():
    from pbnlearn.plots import wiring

    assert wiring is pbn.plots.wiring and pbn.__version__ == metadata.version("pbnlearn")
