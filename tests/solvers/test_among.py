"""MOMP on a given list, against SciPy's nonnegative least squares."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import nnls

import pbnlearn as pbn
from pbnlearn import PBN, BooleanNetwork, InputError, examples, momp, momp_steps, theory
from pbnlearn.examples import P1
from pbnlearn.theory.recovery import best_outside
from tests import oracles

LEMMAS = [theory.greedy_choice, theory.decrease, theory.optimality, theory.sparsity]


def best_fit(P, networks):
    """With D = A - b, minimise |Du|^2 + (sum u - 1)^2 over u >= 0. Then u / sum u is the best."""
    A = oracles.stacked(np.unique(networks, axis=0))
    D = A - np.ravel(P, order="F")[:, None]
    u, _ = nnls(np.vstack([D, np.ones(D.shape[1])]), np.r_[np.zeros(len(D)), 1], maxiter=10**5)
    return (A @ u / u.sum()).reshape(np.shape(P), order="F")


def instance(seed):
    rng = np.random.default_rng(seed)
    M, K = rng.integers(3, 13), rng.integers(1, 60)
    P = np.array(examples.random_matrix(int(M), 2, seed=seed, denominator=[None, 10][seed % 2]))
    on, off = (np.array([rng.choice(np.flatnonzero(c), K) for c in Q.T]).T for Q in (P, P == 0))
    dependent = np.where(rng.random((K, M)) < 0.5, on[0], off[0])
    dependent[:, 3:] = on[0, 3:]
    networks = [on, off, np.r_[off, on, off], dependent, rng.integers(M, size=(K, M))][seed % 5]
    if seed % 3 == 0:  # the candidates can make P, with weights of very different sizes
        weights = 10 ** rng.uniform(-6, 0, len(networks))
        P = oracles.mixture(weights / weights.sum(), networks)
    if seed % 7 == 0:
        P = P * rng.uniform(0.95, 1.05, M)
    return P, networks


@pytest.mark.filterwarnings("ignore::pbnlearn.InputWarning")
@pytest.mark.parametrize("seed", range(105))
def test_it_finds_the_best_mixture_and_obeys_the_lemmas(seed):
    P, networks = instance(seed)
    start = [None, 1, ([1], networks[-1:]), momp(P)][seed % 4]
    run = list(momp_steps(P, among=networks, start=start, seed=seed))
    result, best = run[-1].result(), best_fit(P, networks)
    assert result.converged and "among the candidates" in result.stop_reason
    assert np.linalg.norm(result.matrix() - best) < 1e-7
    assert np.isclose(result.residual_norm, np.linalg.norm(P - result.matrix()), atol=1e-12)
    assert set(map(tuple, result.successors)) <= set(map(tuple, networks))
    assert np.allclose(run[-1].residual(), P - best, atol=1e-7, rtol=0)
    assert np.allclose(run[0].problem.dense(run[0].problem.closest), best, atol=1e-7, rtol=0)
    assert all(lemma(run) for lemma in LEMMAS)
    assert run[-1].gap < 1e-6 and theory.stopping_value(run[-1]) < 1e-5
    if len(run) > 1:
        early = momp(P, among=networks, start=start, seed=seed, max_iter=len(run) - 1)
        assert not early.converged and "max_iter" in early.stop_reason


@pytest.mark.parametrize("tol", [0, 1e-3, 0.1, 0.5])
def test_tol_is_a_distance_from_the_best_mixture(tol):
    P = examples.random_matrix(16, seed=1)
    networks = np.random.default_rng(0).integers(16, size=(3000, 16))
    result = momp(sparse.csc_array(P), among=networks, tol=tol)
    assert result.converged
    assert np.linalg.norm(result.matrix() - best_fit(P, networks)) <= max(tol, 1e-9)


def test_the_whole_dictionary_as_a_list_gives_the_same_run():
    listed, plain = momp(P1, among=pbn.dictionary(P1)), momp(P1)
    assert listed.successors.tolist() == plain.successors.tolist()
    assert np.allclose(listed.weights, plain.weights)


def test_a_network_outside_the_dictionary_can_fit_better():
    P = [[0.99, 0.5], [0, 0.5]]
    with pytest.warns(pbn.InputWarning):
        inside, anywhere = momp(P), momp(P, among=[[0, 0], [0, 1], [1, 0], [1, 1]])
    assert np.allclose([inside.residual_norm, anywhere.residual_norm], [0.01, 0.01 / 2**0.5])
    assert "among the candidates" not in inside.stop_reason


def test_every_form_of_list_follows_the_labels():
    model = PBN({"a": [("b", 0.7), ("!a", 0.3)], "b": "a | !b"})
    P, networks = model.transition_matrix(), [network for network, _ in model.constituents()]
    order = [2, 0, 3, 1]
    names = [f"{state:02b}" for state in order]
    shuffled = pd.DataFrame(np.array(P)[np.ix_(order, order)], names, names)
    for matrix in (P, shuffled):
        arrays = momp(matrix).successors
        for among in (model, networks, iter(networks), momp(P), momp(shuffled), list(arrays)):
            result = momp(matrix, among=among)
            assert np.allclose(result.weights, [0.7, 0.3]) and result.residual_norm < 1e-12
            assert np.allclose(result.to_pbn().transition_matrix(), P)
    assert len(momp(P, among=networks[0])) == 1
    with pytest.warns(pbn.InputWarning, match="flips"):
        momp(P, among=model.with_flips(0.1))
    first, second = (pd.DataFrame(np.array(P), list(n), list(n)) for n in ("wxyz", "pqrs"))
    assert momp(first, among=momp(P)).labels == tuple("wxyz")
    with pytest.raises(InputError, match="by position"):
        momp(first, among=momp(second))


@pytest.mark.parametrize(
    ("among", "words"),
    [
        ([], "empty"),
        (3, "Give a list"),
        (np.array(3), "Give a list"),
        ("abcd", "Give a list"),
        ({"a": "b"}, "Give a list"),
        ([0, 1, 2, 3], "even for one network"),
        ([np.eye(4)], "Candidate 0 is not"),
        ([[0, 1, 2, 3], [0, 1]], "Candidate 1 has 2 successors"),
        ([[0, 1, 2, 4]], "state 3 to 4"),
        ([[0, -1, 2, 3]], "state 1 to -1"),
        ([[0.5, 1, 2, 3]], "to 0.5"),
        ([[0, 1, 2, np.nan]], "to nan"),
        ([[0, 1, 2, "x"]], "numbers only"),
        ([BooleanNetwork({"a": "a"})], "1 gene"),
        ([BooleanNetwork({"a": "b"}), BooleanNetwork({"b": "a"})], "same order"),
        (PBN({f"g{i}": [("0", 0.5), ("1", 0.5)] for i in range(40)}), "too many to list"),
    ],
)
def test_refusals(among, words):
    with pytest.raises(InputError, match=words):
        momp_steps(P1, among=among)


def test_both_sides_of_the_caps(monkeypatch):
    model = PBN({"a": [("a", 0.5), ("b", 0.5)], "b": [("a", 0.5), ("b", 0.5)]})
    assert momp(P1, among=model, start=4, seed=0).converged
    with pytest.raises(InputError, match="4 or fewer"):
        momp(P1, among=model, start=5)
    with pytest.raises(InputError, match="or a candidate makes"):
        momp(P1, among=model, start=([1], [[2, 2, 3, 1]]))
    monkeypatch.setattr("pbnlearn.solvers.core.candidates.MAX_CONSTITUENTS", 4)
    assert momp(P1, among=model).converged
    monkeypatch.setattr("pbnlearn.solvers.core.candidates.MAX_CONSTITUENTS", 3)
    with pytest.raises(InputError, match="too many"):
        momp(P1, among=model)
    monkeypatch.setattr("pbnlearn._validation.MAX_MEMORY_BYTES", 10_000)
    assert momp(P1, among=[[0, 1, 2, 3]] * 15).converged
    with pytest.raises(InputError, match="16 candidates"):
        momp(P1, among=[[0, 1, 2, 3]] * 16)


def test_your_own_choices_are_judged_against_the_list():
    among = [[2, 2, 3, 1], [0, 0, 0, 0]]
    verdicts = [
        theory.greedy_choice([pbn.Record(P1, [choice], [1], among=among)]).holds
        for choice in ([0, 0, 0, 0], [2, 2, 3, 1], [3, 3, 2, 3])
    ]
    assert verdicts == [True, False, False]


def test_the_best_rival_is_a_candidate():
    P, networks = instance(4)
    problem = next(momp_steps(P, among=networks)).problem
    scores = P[networks, range(len(P))].sum(axis=1)
    S = problem.positions(networks[np.argsort(-scores)[:2]])
    assert np.isclose(
        problem.values[best_outside(problem, problem.values, S)].sum(), np.sort(scores)[-3]
    )
    assert best_outside(problem, problem.values, problem.candidates) is None


def test_a_rival_in_the_margins_is_a_candidate():
    planted, others = [[0, 1, 2, 3], [1, 2, 3, 0]], [[3, 3, 3, 1]]
    P = (np.eye(4) + np.roll(np.eye(4), 1, axis=0)) / 2
    assert theory.margins(momp_steps(P, among=planted + others), planted).holds
    assert not theory.margins(momp_steps(P), planted).holds
