"""Matrices with the structure that real PBNs give. The planted count is always within reach."""

from itertools import product

import numpy as np
import pytest

import pbnlearn as pbn
from pbnlearn import examples, sparsest, sparsest_steps
from pbnlearn.solvers.search.budget import Budget
from pbnlearn.solvers.search.meet_in_middle import partition_large
from tests import oracles
from tests.benchmarks.sparsity import independent_genes, modes, saved
from tests.solvers.test_sparsest import can_partition, integer_partitions


def assert_reaches(P, planted):
    step = next(s for s in sparsest_steps(P) if len(s.weights) <= planted or s.stop_reason)
    result = step.result()
    oracles.assert_well_formed(result, P)
    assert result.lower_bound <= len(result) <= planted
    assert np.abs(result.matrix() - P).max() < 1e-11


@pytest.mark.parametrize("kind", ["dirichlet", "uniform"])
@pytest.mark.parametrize("shape", [(32, 12, 2), (32, 12, 3), (64, 8, 2), (128, 11, 3)])
def test_networks_that_choose_among_few_successors(shape, kind):
    assert_reaches(saved(modes(*shape, kind, seed=1)), shape[1])


@pytest.mark.parametrize(
    ("shape", "decimals"), [((32, 8, 3), 3), ((32, 10, 3), 4), ((64, 9, 3), 6)]
)
def test_few_successors_and_rounded_weights(shape, decimals):
    assert_reaches(modes(*shape, decimals, seed=2), shape[1])


@pytest.mark.parametrize("kind", ["dirichlet", 3, 4])
@pytest.mark.parametrize(("states", "networks"), [(64, 40), (128, 23)])
def test_many_networks_that_seldom_agree(states, networks, kind):
    assert_reaches(saved(modes(states, networks, states, kind, seed=3)), networks)


@pytest.mark.parametrize("kind", ["uniform", 2])
@pytest.mark.parametrize(("genes", "agreement", "shared"), [(5, 0.5, 1), (6, 0.7, 1), (6, 0.5, 3)])
def test_independent_genes_with_the_states_shuffled(genes, agreement, shared, kind):
    P = independent_genes(genes, agreement, kind, seed=4, shared=shared)
    assert agreement == 0.5 or np.count_nonzero(P, axis=0).max() < 2**genes
    order = np.random.default_rng(0).permutation(len(P))
    assert_reaches(saved(P[order][:, order]), 2**genes)


@pytest.mark.parametrize("P", [modes(32, 9, 3, "uniform", 5), independent_genes(4, 0.4, 2, 5)])
@pytest.mark.parametrize("change", [1e-13, 1e-9])
def test_a_structure_that_is_slightly_broken_is_not_passed_off_as_exact(P, change):
    P, column = P.copy(), np.count_nonzero(P, axis=0).argmax()
    P[np.argsort(P[:, column])[-2:], column] += [change, -change]
    result = sparsest(P, effort=0)
    assert np.abs(result.matrix() - P).max() < 1e-11
    assert result.lower_bound <= len(result) <= min(len(pbn.ger(P)), len(pbn.ser2(P)))


def test_real_entries_in_which_ger_beats_ser2():
    P = examples.random_matrix(16, 4)
    assert len(sparsest(P, effort=0)) <= len(pbn.ger(P)) < len(pbn.ser2(P))


def test_meeting_in_the_middle_agrees_with_brute_force():
    for column, weights in product(integer_partitions(14, 3, 14), integer_partitions(14, 6, 14)):
        found = partition_large([column[::-1]], weights, 0, Budget(np.inf))
        assert bool(found) == can_partition(column, weights)
        assert not found or tuple(map(sum, found[column[::-1]])) == column[::-1]
