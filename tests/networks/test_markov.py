from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import block_diag

from pbnlearn import (
    InputError,
    InputWarning,
    distribution_steps,
    long_run_distribution,
    simulate_chain,
    stationary_distributions,
)
from pbnlearn.examples import P1, random_matrix
from pbnlearn.networks.markov import gth, long_run, sparse_gth, stationary


def use(method, monkeypatch):
    """Send even a small chain to one method."""
    if method in ("blocks", "extended"):
        monkeypatch.setattr(gth, "BLOCK_STATES", 3)
    if method == "extended":
        monkeypatch.setattr(gth, "SAFE_EXPONENT", -1)
    if method == "sparse":
        monkeypatch.setattr(stationary, "MAX_SPARSE_DENSITY", 1)
        monkeypatch.setattr(sparse_gth, "MAX_EDGES_PER_STATE", 10**9)
    if method == "iteration":
        monkeypatch.setattr(stationary, "MAX_ELIMINATED_STATES", 1)
        monkeypatch.setattr(sparse_gth, "MAX_EDGES", 0)


@pytest.mark.parametrize("method", ["dense", "blocks", "extended", "sparse", "iteration"])
@pytest.mark.parametrize("seed", range(20))
def test_long_run_is_the_limit_of_the_lazy_chain(seed, method, monkeypatch):
    use(method, monkeypatch)
    rng = np.random.default_rng(seed)
    P = np.where(
        rng.random(12) < 0.7, random_matrix(12, 1, seed=seed), random_matrix(12, 2, seed=seed)
    )
    start = rng.dirichlet(np.ones(12))
    limit = np.linalg.matrix_power((P + np.eye(12)) / 2, 2**20)
    assert np.allclose(long_run_distribution(P, start), limit @ start, atol=1e-8)
    rows = stationary_distributions(P)
    assert len(rows) == np.linalg.matrix_rank(limit, tol=1e-6)
    assert np.allclose(rows @ P.T, rows) and np.allclose(rows.sum(axis=1), 1) and rows.min() >= 0


def test_one_distribution_for_each_closed_class():
    assert stationary_distributions(np.eye(2)).tolist() == [[1, 0], [0, 1]]
    assert (stationary_distributions(block_diag(P1, P1)) > 0).sum(axis=1).tolist() == [4, 4]


def test_transient_state_feeding_a_cycle_and_an_absorbing_state():
    P = [[0.2, 0, 0, 0], [0.6, 0, 1, 0], [0, 1, 0, 0], [0.2, 0, 0, 1]]
    assert np.allclose(long_run_distribution(P, "00"), [0, 0.375, 0.375, 0.25])


def test_very_rare_transitions():
    assert np.allclose(stationary_distributions([[1, 3e-17], [1e-17, 1]]), [[0.75, 0.25]])


def test_large_sparse_cycle_stays_sparse():
    size = 100_000
    P = sparse.csc_array((np.ones(size), (np.roll(np.arange(size), 1), np.arange(size))))
    assert np.allclose(long_run_distribution(P, 0) * size, 1)


def test_distribution_steps_are_powers_of_P():
    steps = list(distribution_steps(P1, 2, 5))
    powers = [np.linalg.matrix_power(P1, t)[:, 2] for t in range(6)]
    assert np.allclose([step.distribution for step in steps], powers)
    assert np.allclose(steps[-1].average, np.mean(powers, axis=0))


def test_columns_a_little_short_never_leave_the_range():
    with pytest.warns(InputWarning, match="rescaled"):
        states = simulate_chain(np.full((2, 2), 0.48), 0, 2000, seed=0)
    assert set(states) == {0, 1} and 900 < states.sum() < 1100


@pytest.mark.parametrize("start", [4, "22", [1, 1, 0, 0], [1, 0], [2, -1, 0, 0], None])
def test_bad_start(start):
    with pytest.raises(InputError, match="start must be"):
        long_run_distribution(P1, start)


def exact_solution(A, b):
    rows = np.column_stack([A, b])
    for k in range(len(rows)):
        rows[k] /= rows[k, k]
        for i in set(range(len(rows))) - {k}:
            rows[i] -= rows[i, k] * rows[k]
    return rows[:, -1]


@pytest.mark.parametrize("method", ["dense", "blocks", "extended", "sparse"])
@pytest.mark.parametrize("seed", range(6))
def test_probabilities_of_every_size_against_fractions(seed, method, monkeypatch):
    use(method, monkeypatch)
    rng = np.random.default_rng(seed)
    linked = (rng.random((9, 9)) < 0.25) | np.roll(np.eye(9, dtype=bool), 1, axis=0)
    moves = linked * (1 - np.eye(9)) * np.exp2(-rng.integers(4, 1050, (9, 9)))
    flows = np.vectorize(Fraction)(moves)
    flows = np.diag(flows.sum(axis=0)) - flows
    pi = np.append(Fraction(1), exact_solution(flows[1:, 1:], -flows[1:, 0]))
    found = stationary_distributions(moves + np.diag(1 - moves.sum(axis=0)))
    assert np.allclose(found, (pi / pi.sum()).astype(float), rtol=1e-13, atol=1e-320)

    moves[:, :2] = 0
    ends = -flows[:2, 2:] @ exact_solution(flows[2:, 2:], np.eye(7, dtype=object)[3])
    found = long_run_distribution(moves + np.diag(1 - moves.sum(axis=0)), 5)
    assert np.allclose(found[:2], ends.astype(float), rtol=1e-13, atol=1e-320)


@pytest.mark.parametrize("steps", [long_run.MAX_SIMULATED_STEPS + 1, 10**30])
def test_a_run_too_long_to_store_is_refused_but_can_be_stepped(steps):
    with pytest.raises(InputError, match="Ask for fewer"):
        simulate_chain(P1, 0, steps)
    assert next(distribution_steps(P1, 0, steps)).horizon == steps


@pytest.mark.parametrize(
    "call",
    [
        lambda: stationary_distributions(P1),
        lambda: long_run_distribution(P1, 0),
        lambda: distribution_steps(P1, 0),
        lambda: simulate_chain(P1, 0, 5),
    ],
)
def test_running_out_of_memory_names_a_remedy(call, monkeypatch):
    monkeypatch.setattr(long_run, "checked_matrix", lambda *_: np.empty(2**58))
    with pytest.raises(InputError, match="not enough memory.*sparse"):
        call()
