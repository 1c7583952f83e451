"""Whatever a release saved still opens whole. The files in v1 were written by 41a89fc."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import pbnlearn as pbn
from pbnlearn.coursework import Work
from pbnlearn.coursework.__main__ import main
from tests.coursework.submissions import COURSE

V1 = Path(__file__).parent / "v1"
P1 = np.array([[1, 3, 2, 1], [2, 3, 2, 0], [0, 0, 6, 4], [7, 4, 0, 5]]) / 10


def test_matrices():
    P = pbn.read_matrix(V1 / "matrix.csv")
    assert np.array_equal(P, P1) and P.labels == ("00", "01", "10", "11")
    P = pbn.read_matrix(V1 / "named-matrix.csv")
    assert P.labels == ("=sün", "rain, heavy", "total")
    assert P.tolist() == [[0.5, 0, 1 / 3], [0.25, 1, 1 / 3], [0.25, 0, 1 / 3]]


@pytest.mark.parametrize("name", ["momp", "sparsest"])
def test_results(name):
    result = pbn.read_result(V1 / f"{name}-result.csv")
    assert len(result) == 5 and result.converged and result.labels == ("00", "01", "10", "11")
    assert np.allclose(result.matrix(), P1, rtol=0, atol=1e-12) and result.residual_norm < 1e-12
    assert name == "momp" or (result.lower_bound, result.proved_minimal) == (5, True)


def test_networks():
    network = pbn.read_network(V1 / "network.bnet")
    assert network.genes == ("IL-2", "my gene", "Random", "input")
    bits = (np.arange(16)[:, None] >> [3, 2, 1, 0] & 1).T
    expected = 8 * (bits[1] ^ bits[2]) + 4 * (bits[0] & 1 - bits[3]) + 2 + bits[3]
    assert network.successors.tolist() == expected.tolist()
    P = pbn.read_network(V1 / "pbn.txt").transition_matrix()
    assert np.allclose(P, pbn.examples.three_gene_pbn().transition_matrix())


def test_constituents():
    mixture = pbn.read_network(V1 / "constituents")
    assert mixture.genes == ("a", "b") and mixture.n_constituents == 5
    assert np.allclose(mixture.transition_matrix(), P1)


def test_a_student_keeps_the_numbers_that_were_handed_out():
    for name, old in json.loads((V1 / "instances.json").read_text()).items():
        mine = vars(Work(name, "s1234").mine)
        for key, value in old.items():
            now = mine[key]
            assert (now.tolist() if isinstance(now, np.ndarray) else str(now)) == value, (name, key)


@pytest.mark.parametrize("is_own_course", [True, False])
def test_a_copy_that_was_handed_out_is_graded(is_own_course, tmp_path):
    course = shutil.copytree(V1 / "course", tmp_path / "course") if is_own_course else COURSE
    main(["grade", "3-omp", str(V1 / "handed-in"), str(tmp_path / "out"), "--course", str(course)])
    [new], [old] = (
        list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
        for path in (tmp_path / "out" / "marks.csv", V1 / "marks.csv")
    )
    assert list(new.items())[: len(old)] == list(old.items()) and old["automatic"] == "15"
