"""The number of mixtures that share a result's weights and matrix, against listing them."""

import math
import re
from itertools import product

import numpy as np
import pytest

import pbnlearn as pbn
from pbnlearn import InputError
from pbnlearn.examples import P1, P3, P3_ROUNDED


def result_of(networks, weights):
    weights = np.array(weights) / np.sum(weights)
    order = np.argsort(-weights, kind="stable")
    labels = tuple(map(str, range(len(networks[0]))))
    return pbn.Decomposition(weights[order], np.array(networks)[order], 0.0, True, "", labels)


def assignments(result, tol=1e-12):
    """For each column, every choice of successors that makes it."""
    for column in result.matrix().T:
        every = np.array(list(product(np.flatnonzero(column), repeat=len(result))))
        made = result.weights @ np.eye(len(column))[every]
        yield every[np.abs(made - column).max(axis=1) <= tol].tolist()


def by_listing(result, tol=1e-12):
    found = set()
    for choice in product(*assignments(result, tol)):
        networks = list(zip(*choice, strict=True))
        if len(set(networks)) == len(networks):
            found.add(frozenset(zip(networks, result.weights.round(10).tolist(), strict=True)))
    return len(found)


@pytest.mark.parametrize("kind", ["equal", "whole", "real", "related", "rough"])
def test_the_count_is_that_of_listing(kind):
    rng, counts = np.random.default_rng(0), set()
    for _ in range(60):
        size = rng.integers(2, 4)
        networks = np.unique(rng.integers(size, size=(rng.integers(1, 6), size)), axis=0)
        K, (a, b) = len(networks), rng.random(2)
        weights = {
            "equal": np.ones(K),
            "whole": rng.integers(1, 5, K),
            "real": rng.random(K),
            "related": rng.choice([a, b, a + b, 2 * a], K),
            "rough": rng.permutation(K) + 1 + 0.4 * rng.random(K),
        }[kind]
        result = result_of(networks, weights)
        tol = 0.02 if kind == "rough" else 1e-12
        counts.add(count := result.count_mixtures(tol=tol))
        assert count == by_listing(result, tol), (networks, weights)
    assert counts == {1} if kind == "real" else len(counts) > 2


def test_assignments_that_merge_networks_are_left_out():
    result = result_of([[0, 0], [0, 1], [1, 0], [1, 1]], [1, 2, 3, 4])
    assert [len(each) for each in assignments(result)] == [2, 2] and result.count_mixtures() == 1


def test_equal_weights_give_known_counts():
    turns = [np.roll(range(20), k) for k in range(20)]
    assert result_of(turns, [1] * 20).count_mixtures() == math.factorial(20) ** 19
    every = [[*bits, 0, 0] for bits in product([0, 1], repeat=4)]
    assert result_of(every, [1] * 16).count_mixtures() == 1


@pytest.mark.parametrize(("error", "count"), [(0.9e-6, 2), (1.1e-6, 1)])
def test_sums_are_equal_within_the_tolerance(error, count):
    weights = [0.5 + error / 2, 0.3 - error / 2, 0.2]
    result = result_of([[0, 0, 0], [1, 1, 0], [2, 1, 0]], weights)
    assert (result.count_mixtures(tol=1e-6), result.count_mixtures()) == (count, 1)


@pytest.mark.parametrize(("error", "count"), [(0.9e-12, 4), (1.1e-12, 1)])
def test_weights_are_equal_within_the_tolerance(error, count):
    result = result_of([[0, 0, 0], [1, 1, 1]], [0.5 + error / 2, 0.5 - error / 2])
    assert result.count_mixtures() == count


def test_the_fewest_networks_for_the_credit_matrix_are_far_from_unique():
    assert pbn.sparsest(P3_ROUNDED).count_mixtures() == 118_272


def test_the_22_networks_of_momp_are_counted():
    with pytest.warns(pbn.InputWarning):
        result = pbn.momp(P3)
    sums = np.zeros(1)  # item i is the sum of the weights that the bits of i pick out
    for weight in result.weights:
        sums = np.concatenate([sums, sums + weight])
    columns = []
    for column in result.matrix().T:
        sets = [np.flatnonzero(abs(sums - entry) < 1e-12).tolist() for entry in column if entry]
        covers = [()]
        for options in sets:
            covers = [(*c, s) for c in covers for s in options if not s & sum(c)]
        columns.append([[[s >> k & 1 for s in c].index(1) for k in range(22)] for c in covers])
    listed = set()
    for choice in product(*columns):
        if len(set(networks := list(zip(*choice, strict=True)))) == 22:
            listed.add(frozenset(zip(networks, result.weights.round(10).tolist(), strict=True)))
    assert len(result) == 22 and result.count_mixtures() == len(listed) > 1


def test_a_count_out_of_reach_is_refused():
    result = pbn.ser2(P1)
    with pytest.raises(InputError, match="5 networks is out of reach.*raise effort"):
        result.count_mixtures(effort=1e-5)
    assert result.count_mixtures(effort=0.01) == by_listing(result)
    with pytest.raises(InputError, match="out of reach"):
        pbn.momp(pbn.examples.random_matrix(32, 4, seed=0)).count_mixtures(effort=0.1)


def test_bad_settings_are_refused():
    result = result_of([[0, 0], [1, 1]], [0.75, 0.25])
    assert result.count_mixtures(tol=0.24) == result.count_mixtures(tol=0) == 1
    for name, value in [("tol", 0.25), ("tol", -1), ("tol", "a"), ("effort", math.nan)]:
        with pytest.raises(InputError, match=name):
            result.count_mixtures(**{name: value})


def test_the_table_says_what_is_not_proved():
    best = pbn.sparsest(P1)
    assert repr(best).endswith("< 1e-12, proved minimal)")
    assert "does not identify" in best._repr_html_()
    assert "Other networks may" in pbn.momp(P1)._repr_html_()


@pytest.mark.parametrize(("count", "size"), [(25, 16), (27, 17)])
def test_the_table_shows_25_networks_and_16_states(count, size):
    networks = [[k % size, k // size, *range(2, size)] for k in range(count)]
    html = result_of(networks, [1] * count)._repr_html_()
    rows = [re.findall(">([^<]+)</t[hd]>", row) for row in html.split("<tr>")[1:]]
    cut = ["…"] if size > 16 else []
    assert rows[0] == ["network", "weight", *(f"{j}\xa0→" for j in range(16)), *cut]
    assert rows[25] == ["25", f"{1 / count:.4g}", *map(str, networks[24][:16]), *cut]
    assert rows[26:] == ([["…", "and 2 more"]] if count > 25 else [])
