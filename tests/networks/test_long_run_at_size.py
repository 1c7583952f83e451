"""Large chains, and chains that barely mix, against answers found by other means."""

import numpy as np
import pytest
from scipy import sparse

from pbnlearn import (
    PBN,
    BooleanNetwork,
    InputError,
    InputWarning,
    long_run_distribution,
    stationary_distributions,
)
from pbnlearn.networks.markov import iterative, sparse_gth, stationary
from tests.networks import chains


def close(found, expected, rtol=1e-11):
    return np.allclose(found, expected, rtol=rtol, atol=1e-320)


def check_shuffled(P, pi, rtol=1e-11):
    order = np.random.default_rng(0).permutation(len(pi))
    assert close(stationary_distributions(P[:, order][order]), pi[order], rtol)


@pytest.mark.parametrize("size", [600, 601, 4098, 100_000])
@pytest.mark.parametrize("up, down", [(0.3, 0.1), (0.1, 0.3)])
def test_biased_walk(size, up, down):
    P, pi = chains.walk([up] * (size - 1), [down] * (size - 1))
    assert close(pi.max(), 2 / 3) and close(stationary_distributions(P), pi)


@pytest.mark.parametrize("size", [601, 4097, 50_001])
def test_two_wells(size):
    check_shuffled(*chains.walk(*chains.two_wells(size)))


def test_shallow_well_beside_a_deep_one():
    up = np.where(np.arange(600) < 200, 0.2, 0.3)
    P, pi = chains.walk(up, 0.5 - up)
    assert close(long_run_distribution(P, 0), pi) and close(pi[-1], 1 / 3)


@pytest.mark.parametrize("size, width", [(129, 20), (130, 20), (1300, 50)])
def test_deep_barrier_in_a_chain_too_dense_to_reduce(size, width):
    k = np.arange(size)
    levels = 900 // width * np.minimum(k, size - k)
    check_shuffled(*chains.metropolis(chains.band(size, width), levels))


def test_deep_barrier_on_a_grid():
    k, line = np.arange(80), chains.band(80, 1)
    levels = 40 * np.minimum(k, 79 - k)[:, None] + k
    check_shuffled(*chains.metropolis(sparse.kronsum(line, line), levels.ravel()))


def test_dense_clusters_that_barely_meet():
    group = np.arange(400) % 4
    A = np.random.default_rng(0).random((400, 400)) / 800
    A *= np.array([1, 1e-200, 0, 0])[abs(group[:, None] - group)]
    check_shuffled(chains.completed(sparse.csc_array(A + A.T)), np.full(400, 1 / 400))


def test_majority_of_eleven_genes_is_symmetric():
    successors = np.where(np.bitwise_count(np.arange(2048)) > 5, 2047, 0)
    pbn = PBN.mixture([BooleanNetwork.from_successors(successors)], [1]).with_flips(1e-4)
    (pi,) = stationary_distributions(pbn.transition_matrix())
    assert close(pi, pi[::-1]) and 0.499 < pi[0] < 0.5


@pytest.mark.parametrize("size", [128, 129, 130, 700])
def test_against_quantecon(size):
    gth_solve = pytest.importorskip("quantecon").gth_solve
    P = np.random.default_rng(size).random((size, size)) ** 40 * np.logspace(0, -90, size)[:, None]
    P /= P.sum(axis=0)
    assert close(stationary_distributions(P), gth_solve(P.T, use_jit=size > 200))


@pytest.mark.parametrize("size", [601, 4099, 50_001])
def test_ruin_that_takes_astronomically_long(size):
    down, up = chains.two_wells(size - 1)
    down[0] *= 1e-30
    moves = sparse.diags_array([np.append(0, up), np.append(down, 0)], offsets=[-1, 1])
    odds, start = chains.ratios(down, up), size // 3
    found = long_run_distribution(chains.completed(moves), start)
    assert close(found[[0, -1]], chains.normalised([sum(odds[start:]), sum(odds[:start])]))
    assert not found[1:-1].any()


def test_many_closed_classes():
    count = 50_000
    P = sparse.kron(sparse.eye_array(count), [[0.5, 0, 0], [0.5, 0.9, 0.3], [0, 0.1, 0.7]])
    found = long_run_distribution(P, np.full(3 * count, 1 / (3 * count)))
    assert close(found, np.tile([0, 0.75, 0.25], count) / count)
    with pytest.raises(InputError, match="too many to list"):
        stationary_distributions(P)


def test_absorption_from_a_large_well_mixed_set():
    size = 2**14
    exits = np.repeat([[1e-20], [3e-20]], size, axis=1)
    P = sparse.block_array([[sparse.eye_array(2), exits], [None, chains.shuffles(size, 4)]])
    assert close(long_run_distribution(P, 7)[:2], [0.25, 0.75], 1e-8)


@pytest.mark.parametrize(
    "make, genes", [(chains.random_mixture, 14), (chains.random_independent, 11)]
)
def test_ordinary_pbn_is_answered_without_a_warning(make, genes, monkeypatch):
    monkeypatch.setattr(stationary, "MAX_ELIMINATED_STATES", 2 ** (genes - 2))
    P = make(genes)
    p = np.eye(1, 2**genes)[0]
    for _ in range(400):
        p = 0.1 * p + 0.9 * (P @ p)
    assert np.allclose(long_run_distribution(P, 0), p, rtol=1e-7, atol=1e-25)


def test_sixteen_genes():
    assert close(stationary_distributions(chains.shuffles(2**16, 4)), 2.0**-16, 1e-9)


def halves(size, link):
    """Two well-mixed halves. The first has two thirds of the time, however weak the link."""
    half = size // 2
    within = sparse.block_diag([chains.shuffles(half, 6, seed) for seed in (0, 1)]) / 2
    between = sparse.diags_array([link, 2 * link], offsets=[-half, half], shape=(size, size))
    return chains.completed(within + between), np.repeat([2 / 3, 1 / 3], half) / half


def test_barely_mixing_is_exact_up_to_twelve_genes():
    check_shuffled(*halves(4096, 1e-40))


@pytest.fixture
def iterating(monkeypatch):
    monkeypatch.setattr(stationary, "MAX_ELIMINATED_STATES", 100)
    monkeypatch.setattr(sparse_gth, "MAX_EDGES", 0)
    monkeypatch.setattr(iterative, "MAX_SOLVER_WORK", 2**22)


def test_slower_mixing_is_answered_then_warned_of_then_refused(iterating):
    check_shuffled(*halves(600, 1e-5), stationary.MAX_SILENT_ERROR)
    with pytest.warns(InputWarning, match="relative error of .* distribution_steps") as caught:
        check_shuffled(*halves(600, 1e-9), stationary.MAX_ACCEPTED_ERROR)
    assert caught[0].filename == __file__
    with pytest.raises(InputError, match="mixes too slowly.*12 genes"):
        stationary_distributions(halves(600, 1e-20)[0])


def test_tiny_well_that_every_start_misses_is_not_overlooked(iterating):
    moves = sparse.block_diag([chains.shuffles(600, 6) / 2, [[0, 0.5], [0.5, 0]]], format="lil")
    moves[600, 0], moves[0, 600] = 1e-30, 1e-60
    with pytest.raises(InputError, match="mixes too slowly"):
        stationary_distributions(chains.completed(moves.tocsc()))


@pytest.mark.parametrize("rounds", [1, 2, 8])
@pytest.mark.parametrize("link", [0.1, 0.03, 1e-3, 1e-7, 1e-11])
def test_the_error_bound_holds_however_early_the_iteration_stops(link, rounds, monkeypatch):
    monkeypatch.setattr(iterative, "MAX_ROUNDS", rounds)
    monkeypatch.setattr(iterative, "MAX_SOLVER_WORK", 2**21)
    P, pi = halves(300, link)
    found, bound = iterative.iterative_solve(P.tocsr())
    assert abs(found / pi - 1).max() <= bound
