"""Inputs that are large but cheap to build either work, or are refused with a remedy that works.

All the large cases run in one child process, whose memory is capped.
"""

import json
import os
import subprocess
import sys
import warnings
from itertools import islice

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pbnlearn as pl
from pbnlearn import _validation, plots, theory
from pbnlearn.coursework import Dice, best_weights
from pbnlearn.examples import P1, planted_mixture, random_matrix

resource = pytest.importorskip("resource")
eye = sparse.eye_array
BIG = 100_000


def full_column(size):
    return sparse.hstack([np.full((size, 1), 1 / size), eye(size, format="csc")[:, 1:]])


def ring(genes, doubtful=0):
    rules = {f"g{i}": f"g{(i + 1) % genes}" for i in range(genes)}
    rules |= {f"g{i}": [("g0", 0.5), ("!g0", 0.5)] for i in range(doubtful)}
    return (pl.PBN if doubtful else pl.BooleanNetwork)(rules)


def first(size):
    return next(pl.momp_steps(eye(size)))


def bits(rows, genes=3):
    return np.random.default_rng(0).integers(2, size=(rows, genes), dtype=np.int8)


def many_networks():
    return np.random.default_rng(0).integers(8, size=(50_000, 8))


WORKS = {
    "matrix at the limit": lambda: pl.momp(eye(16_384)).matrix()[-1, -1] == 1,
    "sparse matrix": lambda: pl.momp(eye(BIG)).matrix(sparse=True).nnz == BIG,
    "residual at the limit": lambda: first(16_384).residual()[0, 0] == 0,
    "sparse residual": lambda: first(BIG).residual(sparse=True).shape == (BIG, BIG),
    "random": lambda: random_matrix(16_385, 1, sparse=True).nnz == 16_385,
    "planted": lambda: planted_mixture(10**6, 2, sparse=True)[0].shape == (10**6, 10**6),
    "peeling": lambda: len(pl.ser2(eye(BIG))) == 1,
    "sparsest at the limit": lambda: pl.sparsest_steps(full_column(8192)),
    "instead of peeling": lambda: len(pl.momp(full_column(BIG), max_iter=2)) == 2,
    "ADMM at the limit": lambda: pl.half_admm_steps(eye(9459)),
    "instead of ADMM": lambda: pl.half_proximal(eye(BIG)).converged,
    "omp": lambda: pl.omp(eye(BIG), np.arange(BIG), n_nonzero=2).chosen == BIG - 2,
    "trajectory": lambda: next(ring(24, 3).trajectory(0, 10**30)).time == 0,
    "counts": lambda: pl.count_transitions(bits(2_100_000)).counts.sum() == 2_099_999,
    "ten times the counts": lambda: pl.count_transitions(bits(21_000_000, 1)).counts.all(),
    "heat map": lambda: plots.matrix(eye(BIG)).images[0].get_array().diagonal().all(),
    "distribution": lambda: pl.Stepper(pl.distribution_steps(eye(BIG), 0, 10**10)).picture.value,
    "margins": lambda: theory.margins([first(BIG)], [np.arange(BIG)]).holds,
    "necessary": lambda: theory.necessary_conditions([np.arange(20_000)]).holds,
}
REFUSED = {  # the call, the sizes to give it, and a part of the remedy
    "matrix": (lambda n: pl.momp(eye(n)).matrix(), [16_385, 163_840], "sparse=True"),
    "residual": (lambda n: first(n).residual(), [16_385, 163_840], "sparse=True"),
    "random": (random_matrix, [16_385, 10**6], "sparse=True"),
    "sparse random": (lambda n: random_matrix(n, sparse=True), [10**10], "fewer"),
    "planted": (lambda n: planted_mixture(n, 3), [16_385, 10**6], "sparse=True"),
    "planted networks": (lambda n: planted_mixture(64, n), [10**9], "fewer"),
    "states": (lambda n: pl.momp(sparse.coo_array((n, n))), [2**25 + 1, 10**10], "fewer"),
    "full": (lambda n: pl.momp(np.broadcast_to(1 / n, (n, n))), [BIG], "scipy-sparse"),
    "start": (lambda n: pl.momp(full_column(BIG), start=n), [10_000], "fewer"),
    "dictionary": (lambda n: pl.dictionary(eye(n)), [7072, BIG], "momp"),
    "ADMM": (lambda n: pl.half_admm(eye(n)), [9460, BIG], "half_proximal"),
    "entropy": (lambda n: pl.max_entropy(full_column(n)), [BIG], "momp"),
    "peeling": (lambda n: pl.ser1(full_column(n)), [8193, BIG], "max_iter"),
    "sparsest": (lambda n: pl.sparsest_steps(full_column(n)), [8193, BIG], "max_iter"),
    "simulate": (lambda n: ring(16).simulate(0, n), [2**24, 10**10], "trajectory"),
    "genes": (lambda n: ring(n).transition_matrix(), [25, 250], "simulate"),
    "transitions": (lambda n: ring(n).transition_matrix(), [14, 24], "sparse=True"),
    "mixture": (
        lambda n: pl.PBN.mixture([ring(24)] * n, [1 / n] * n).transition_matrix(sparse=True),
        [50],
        "simulate",
    ),
    "constituents": (lambda n: ring(n, 16).constituents(), [2000], "simulate"),
    "frame": (lambda n: pl.count_transitions(pd.DataFrame(bits(n))), [2_000_001], "NumPy array"),
    "columns": (lambda n: pl.count_transitions(bits(5, n)), [13, 10**6], "array[:, :12]"),
    "raster": (lambda n: plots.raster(bits(n, 1), "a"), [2**24 + 1], "run[:1000]"),
    "independence": (lambda n: theory.independence(many_networks()[:n]), [50_000], "fewer"),
    "weights": (
        lambda n: best_weights(np.ones((8, 8)) / 8, many_networks()[:n]),
        [50_000],
        "fewer",
    ),
    "shares": (lambda n: Dice("a").shares(3, n), [10**10], "smaller"),
    "dice networks": (lambda n: Dice("a").networks(n, n), [BIG], "fewer"),
    "dice matrix": (lambda n: Dice("a").matrix(n, 3, 10), [BIG], "fewer"),
}


def outcome(call, *arguments):
    try:
        return "works" if call(*arguments) else "wrong"
    except Exception as error:
        return f"{type(error).__name__}: {error}"


@pytest.fixture(scope="module")
def outcomes():
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "Agg"}
    child = subprocess.run(
        [sys.executable, __file__], env=env, capture_output=True, text=True, timeout=600
    )
    assert child.returncode == 0, child.stderr
    return json.loads(child.stdout)


@pytest.mark.parametrize("name", WORKS)
def test_works(outcomes, name):
    assert outcomes["works"][name] == "works"


@pytest.mark.parametrize("name", REFUSED)
def test_is_refused_with_a_remedy(outcomes, name):
    for message in outcomes["refused"][name]:
        assert message.startswith("InputError")
        assert REFUSED[name][2] in message


def test_sparse_forms_equal_the_full_ones():
    step = next(pl.momp_steps(P1))
    for make in [
        pl.momp(P1).matrix,
        step.residual,
        lambda **form: random_matrix(9, **form),
        lambda **form: random_matrix(9, denominator=100, **form),
        lambda **form: planted_mixture(9, 5, **form)[0],
    ]:
        np.testing.assert_allclose(make(sparse=True).toarray(), make())
    Phi = random_matrix(9)
    np.testing.assert_allclose(
        pl.omp(sparse.csr_matrix(Phi), range(9)).coefficients, pl.omp(Phi, range(9)).coefficients
    )


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_sparse_atom_that_is_not_finite_is_named(bad):
    with pytest.raises(pl.InputError, match=r"Phi\[1, 0\]"):
        pl.omp(sparse.csr_array([[1, 2], [bad, 3]]), [1, 1])


@pytest.mark.parametrize("kind", [bool, np.uint8, int, float])
def test_an_array_is_counted_as_its_list_is(kind):
    array = bits(200, 9).astype(kind)
    if kind is float:
        array[[0, 50, 51], 2] = np.nan
    found = []
    for observations in (array, array.tolist()):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            counts = pl.count_transitions(observations)
        found.append((counts.genes, counts.counts.tolist(), [str(w.message) for w in caught]))
    assert found[0] == found[1]
    with pytest.raises(pl.InputError, match="line 2, column 1 is '2'"):
        pl.count_transitions(np.array([[0], [2]]))


def test_what_grows_during_a_run_is_stopped(monkeypatch):
    monkeypatch.setattr(_validation, "MAX_MEMORY_BYTES", 20_000)
    with pytest.raises(pl.InputError, match="max_iter"):
        pl.ser1(random_matrix(32))
    with pytest.raises(pl.InputError, match="n_nonzero=12"):
        pl.omp(eye(100), np.ones(100))
    assert pl.omp(eye(100), np.ones(100), n_nonzero=12).iteration == 12
    with pytest.raises(pl.InputError, match="islice"):
        pl.Stepper(pl.distribution_steps(P1, 0, 10**10)).to_html()
    assert pl.Stepper(islice(pl.distribution_steps(P1, 0, 10**10), 5)).to_html()


if __name__ == "__main__":
    if sys.platform == "linux":  # macOS does not enforce this limit
        resource.setrlimit(
            resource.RLIMIT_AS, (3 * 2**30, resource.getrlimit(resource.RLIMIT_AS)[1])
        )
    works = {name: outcome(call) for name, call in WORKS.items()}
    refused = {name: [outcome(case[0], n) for n in case[1]] for name, case in REFUSED.items()}
    print(json.dumps({"works": works, "refused": refused}))
