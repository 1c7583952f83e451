"""The solvers on as many as 16 genes, where sums are long and their rounding errors grow."""

import numpy as np
import pytest
from scipy import sparse

import pbnlearn as pbn
from pbnlearn import theory
from pbnlearn.solvers.core import problem
from pbnlearn.solvers.refit import gram_cache


def mixed(weights, networks):
    count, size = networks.shape
    where = networks.ravel(), np.tile(np.arange(size), count)
    return sparse.csc_array((np.repeat(weights, size), where), (size, size))


def planted(size, kind, seed):
    rng = np.random.default_rng(seed)
    networks, weights = rng.integers(size, size=(4, size)), rng.dirichlet(np.ones(4))
    if kind == "round weights":
        weights = np.array([0.4, 0.3, 0.2, 0.1])
    elif kind == "a rare network":
        weights = np.array([0.6, 0.3, 0.1 - 1e-8, 1e-8])
    elif kind == "often agree":
        networks = np.take_along_axis(networks, rng.integers(2, size=(4, size)), axis=0)
    elif kind == "near twins":  # far from the others, and one state from each other
        networks[3, 1:] = networks[2, 1:]
    return mixed(weights, networks)


def distance(result, P):
    return sparse.linalg.norm(mixed(result.weights, result.successors) - P)


@pytest.mark.parametrize("size", [4096, 16_384, 65_536])
@pytest.mark.parametrize(
    "kind", ["random", "round weights", "a rare network", "often agree", "near twins"]
)
def test_momp_converges_on_a_few_planted_networks(size, kind):
    P = planted(size, kind, seed=size)
    result = pbn.momp(P)
    assert result.converged and distance(result, P) <= 1e-7


@pytest.mark.parametrize("kind", ["random", "near twins"])
def test_a_large_run_passes_the_lemmas(kind):
    run = list(pbn.momp_steps(planted(65_536, kind, seed=2), tol=0))
    assert run[-1].result().converged and run[-1].residual_norm < 1e-11
    assert theory.optimality(run) and theory.decrease(run) and theory.greedy_choice(run)


@pytest.mark.parametrize("solve", [pbn.ser1, pbn.ser2, pbn.sparsest])
def test_the_exact_methods_are_exact(solve):
    P = planted(16_384, "often agree", seed=0)
    assert distance(solve(P), P) < 1e-9


@pytest.mark.parametrize("solve", [pbn.momp, pbn.projected_gradient, pbn.max_entropy])
def test_states_with_one_successor_do_not_hold_a_method_back(solve):
    P = sparse.block_diag([pbn.examples.P1, sparse.eye(4000)], format="csc")
    result = solve(P)
    assert result.converged and distance(result, P) <= 1e-7


@pytest.mark.parametrize("large", [0, 3000, 10**9])
def test_the_sparse_product_changes_nothing(large, monkeypatch):
    P = pbn.examples.random_matrix(64)
    usual = pbn.momp(P)
    monkeypatch.setattr(gram_cache, "MAX_DIRECT_ENTRIES", large)
    result = pbn.momp(P)
    assert np.array_equal(result.successors, usual.successors)
    assert np.allclose(result.weights, usual.weights, rtol=0, atol=1e-13)


@pytest.mark.parametrize("entries", [255, 257])
def test_columns_with_more_entries_than_a_byte_counts(entries):
    P = np.eye(entries)
    P[:, 0] = np.random.default_rng(0).dirichlet(np.ones(entries))
    assert np.allclose(pbn.momp(P).weights, np.sort(P[:, 0])[::-1])


@pytest.mark.parametrize("size", [46_340, 46_342, 500_000])
def test_positions_where_whole_numbers_have_32_bits(size, monkeypatch):
    monkeypatch.setattr(np, "intp", np.int32)
    networks = np.array([np.arange(size), np.arange(size)[::-1]])
    checked = problem.Problem(mixed([0.5, 0.5], networks))
    checked.columns = checked.columns.astype(np.int32)
    assert np.array_equal(checked.rows[checked.positions(networks)], networks)


@pytest.mark.parametrize("room, converged", [(4, False), (5, True), (50, True)])
def test_momp_stops_with_its_result_when_memory_would_run_out(room, converged, monkeypatch):
    monkeypatch.setattr(gram_cache, "MAX_CHOSEN_ENTRIES", 4 * room)
    result = pbn.momp(pbn.examples.P1)
    assert result.converged == converged and len(result) == min(room, 5)
    assert converged or "memory" in result.stop_reason
