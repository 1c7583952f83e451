from collections import Counter
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from scipy import sparse

from pbnlearn import InputError, InputWarning, dictionary, momp, momp_steps
from pbnlearn.examples import P1, P2, P3, planted_mixture, random_matrix
from pbnlearn.solvers.core.problem import Problem
from pbnlearn.solvers.core.steps import run_to_end
from pbnlearn.solvers.refit.active_set import ActiveSet, best_mixture
from pbnlearn.solvers.refit.sweep_operator import MAX_PENDING_PIVOTS, SweepOperator
from tests import oracles

# Table 3, column (a), of Xiao, Bai and Ching.
TABLE_3_NORMS = [
    *(1.1740, 0.85697, 0.72396, 0.61625, 0.52749, 0.43873, 0.35896, 0.27739, 0.21471, 0.15347),
    *(0.10387, 0.066657, 0.036778, 0.026746, 0.018270, 0.012374, 0.0083336, 0.0078849),
    *(0.0077370, 0.0076775, 0.0076503, 0.0076376),
]
TABLE_3_SUMS = [
    *(0.3019, 0.5019, 0.5819, 0.6497, 0.7114, 0.7616, 0.8067, 0.8466, 0.8866, 0.9194, 0.9470),
    *(0.9688, 0.9825, 0.9887, 0.9933, 0.9968, 0.9993, 0.9997, 0.9999, 0.99995, 0.99998, 1.0),
]


@pytest.mark.parametrize("P", [P1, P2])
def test_first_two_examples(P):
    result = momp(P)
    assert result.converged and result.residual_norm < 1e-12
    assert np.allclose(result.weights, [0.4, 0.2, 0.2, 0.1, 0.1])


def test_every_row_of_table_3():
    with pytest.warns(InputWarning, match="column 4 sums to 1.01 and column 7"):
        result = momp(P3)
    assert result.converged and len(result) == 22
    for j, (norm, total) in enumerate(zip(TABLE_3_NORMS, TABLE_3_SUMS, strict=True), 1):
        part = oracles.mixture(result.weights[:j], result.successors[:j])
        assert float(f"{np.linalg.norm(P3 - part):.5g}") == norm
        assert round(result.weights[:j].sum(), 5 if j in (20, 21) else 4) == total


def test_one_network_starts():
    sizes = Counter(len(momp(P1, start=([1], [n]))) for n in oracles.all_networks(P1))
    assert sizes == {5: 17, 6: 36, 7: 28}


def test_dictionary_is_every_network_in_order():
    listed = dictionary(P2)
    assert np.array_equal(listed.successors, oracles.all_networks(P2))
    assert np.array_equal(listed.A, oracles.stacked(listed.successors))
    assert np.array_equal(listed.b, P2.T.ravel())
    with pytest.raises(InputError, match=r"N = about 10\^154.*momp"):
        dictionary(random_matrix(256))


@pytest.mark.filterwarnings("ignore::pbnlearn.InputWarning")
@pytest.mark.parametrize("seed", range(30))
def test_each_iteration_is_algorithm_2_on_the_listed_dictionary(seed):
    P = random_matrix(5, 3, denominator=[None, 10, 100][seed % 3], seed=seed)
    if seed % 2:  # columns that are a little off, with an entry that the best fit sets to zero
        P = P * np.linspace(0.97, 1.06, 5)
        P[P[:, 4].argmin(), 4] = 1e-3
    networks = oracles.all_networks(P)
    A, b = oracles.stacked(networks), P.T.ravel()
    x, S = np.zeros(len(networks)), []
    for step in momp_steps(P):
        scores = A.T @ (b - A @ x)
        S.append(int(np.argmax(scores > scores.max() - 1e-10)))
        assert np.array_equal(step.chosen, networks[S[-1]])
        assert step.score == pytest.approx(scores.max())
        x[S] = step.weights
        best = A[:, S] @ oracles.simplex_least_squares(A[:, S], b)
        assert np.allclose(A @ x, best, rtol=0, atol=1e-9)
        scores = A.T @ (b - A @ x)
        assert step.gap == pytest.approx(scores.max() - x @ scores, abs=1e-12)
    assert oracles.paper_stopping_value(A, b, x) <= 1e-7


def rare_events(seed):
    P = random_matrix(12, 3, seed=seed)
    P[np.random.default_rng(seed).integers(12, size=12), range(12)] += 1e-6
    return P / P.sum(axis=0)


KINDS = {
    "random": lambda seed: random_matrix(32, 4, seed=seed),
    "dense": lambda seed: random_matrix(9, 9, seed=seed),
    "ties": lambda seed: random_matrix(16, 4, denominator=6, seed=seed),
    "uniform": lambda seed: np.full((seed + 1, seed + 1), 1 / (seed + 1)),
    "float32": lambda seed: random_matrix(16, 3, denominator=10, seed=seed).astype("float32"),
    "rare": rare_events,
    "seven states": lambda seed: random_matrix(7, 3, seed=seed),
    "planted": lambda seed: planted_mixture(20, 4, seed=seed)[0],
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(10))
def test_properties(kind, seed):
    P = KINDS[kind](seed)
    steps = list(momp_steps(P, start=seed % 2, seed=seed))
    result = steps[-1].result()
    oracles.assert_well_formed(result, P)
    assert result.converged and result.residual_norm < (3e-7 if kind == "float32" else 1e-7)
    assert result.weights.min() > 1e-9
    assert len(result) <= np.count_nonzero(P) - len(P) + 1
    assert np.all(np.diff([step.residual_norm for step in steps]) < 0)
    assert [step.iteration for step in steps] == list(range(1, len(steps) + 1))


def test_long_run_leaves_no_tiny_weights():
    result = momp(random_matrix(256))
    assert result.residual_norm <= 1e-7 and result.weights.min() > 1e-9


def test_rounded_input_adds_no_extra_networks():
    assert len(momp(P2.astype("float32"))) == 5
    with pytest.warns(InputWarning):
        assert np.allclose(momp(np.full((3, 3), 0.333)).weights, [1 / 3] * 3)


def test_says_why_it_stopped_short(monkeypatch):
    result = momp(P1, max_iter=2)
    assert not result.converged and "max_iter" in result.stop_reason and len(result) == 2
    assert momp(P1, max_iter=5).converged
    monkeypatch.setattr(ActiveSet, "_activate_networks", lambda *_: None)
    result = momp(P1)
    assert not result.converged and "rounding" in result.stop_reason


def test_zero_tolerance_ends():
    assert momp(random_matrix(40, seed=3), tol=0).residual_norm < 1e-11


def test_steps_are_not_altered_later():
    steps = momp_steps(random_matrix(32))
    early = [next(steps) for _ in range(5)][-1]
    weights, successors = early.weights.copy(), early.successors.copy()
    assert len(list(steps)) > 32
    assert np.array_equal(early.weights, weights) and np.array_equal(early.successors, successors)
    with pytest.raises(FrozenInstanceError):
        early.iteration = 0
    with pytest.raises(ValueError, match="read-only"):
        early.weights[0] = 0


def test_seeded_start_repeats():
    runs = [momp(P2, start=2, seed=seed).successors.tobytes() for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]
    assert momp(P1, start=momp(P1, max_iter=2)).converged


def test_interrupt_keeps_the_result_so_far(capsys):
    def interrupted():
        yield from momp_steps(P1, max_iter=3)
        raise KeyboardInterrupt

    result = run_to_end(interrupted(), progress=True)
    assert len(result) == 3 and not result.converged
    assert "Interrupted" in capsys.readouterr().err


def test_sparse_input_is_left_alone():
    P = sparse.csc_matrix(([0.5, 0.0, 0.5, 1.0], [1, 0, 1, 0], [0, 3, 4]))
    assert momp(P).successors.tolist() == [[1, 0]]
    assert P.data.tolist() == [0.5, 0, 0.5, 1] and P.indices.tolist() == [1, 0, 1, 0]


@pytest.mark.parametrize(
    "options, words",
    [
        ({"start": "warm"}, "start is 'warm'"),
        ({"start": 82}, "81 or fewer"),
        ({"start": ([0.5], [[0, 0, 0, 0]])}, "sum to 0.5"),
        ({"start": ([1], [[2, 0, 0, 0]])}, r"P\[2, 0\] is 0"),
        ({"start": ([1], [[0, 0, 0]])}, "4 whole numbers"),
        ({"tol": -1}, "tol"),
        ({"max_iter": 0}, "max_iter"),
    ],
)
def test_bad_options_are_refused_at_the_call(options, words):
    with pytest.raises(InputError, match=words):
        momp_steps(P1, **options)


@pytest.mark.parametrize(
    "turns", [MAX_PENDING_PIVOTS - 1, MAX_PENDING_PIVOTS + 1, 10 * MAX_PENDING_PIVOTS]
)
def test_the_sweep_operator_follows_its_pivots(turns):
    rng = np.random.default_rng(0)
    networks, sweep = rng.integers(4, size=(60, 50)), SweepOperator()
    distances = (networks[:, None] != networks).sum(axis=2).astype(float)
    for k in range(1, 60):
        sweep.append(distances[k, :k])
    excess = rng.normal(size=60)
    rhs = sweep.solve(excess)
    for j in rng.integers(1, 60, turns):
        assert sweep.pivot(j, rhs)
    S = sweep.is_active == 1
    system = np.block([[-distances[S][:, S], np.ones((S.sum(), 1))], [np.ones(S.sum()), 0]])
    *move, level = np.linalg.solve(system, [*excess[S], 0])
    right = excess + distances[:, S] @ move - level
    right[S] = move
    assert np.allclose(rhs, right, atol=1e-10) and np.allclose(sweep.solve(excess), right)


def test_a_network_that_the_others_span_is_refused():
    networks, sweep = np.array([[0, 0], [0, 1], [1, 0], [1, 1]]), SweepOperator()
    for k in range(1, 4):
        sweep.append((networks[:k] != networks[k]).sum(axis=1).astype(float))
        assert sweep.pivot(k, np.zeros(k + 1), min_pivot=1e-12) == (k < 3)


def test_a_pivot_that_is_only_rounding_error_is_refused():
    """The fourth network on one gene is a combination of the others, whatever the table says."""
    problem = Problem([[0.6, 0.3], [0.4, 0.7]])
    *three, fourth = problem.positions([[0, 0], [0, 1], [1, 1], [1, 0]])
    S = best_mixture(problem, np.array(three))
    before = S.weights
    S.add(fourth)
    S._sweep._table[4, 4] += 3e-12
    S._rhs[3] = 1e-13
    assert S.refit() and S.weights.tolist() == pytest.approx([*before, 0], abs=1e-13)
