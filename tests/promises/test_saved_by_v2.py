"""Whatever a release saved still opens whole. The files in v2 were written by ad68ee9."""

import csv
import json
import pickle
import shutil
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest

import pbnlearn as pbn
from pbnlearn.coursework import Work
from pbnlearn.coursework.__main__ import main
from tests.coursework.submissions import COURSE

V2 = Path(__file__).parent / "v2"
P1 = np.array([[1, 3, 2, 1], [2, 3, 2, 0], [0, 0, 6, 4], [7, 4, 0, 5]]) / 10


def saved(name):
    """A saved file, or one of the objects that were pickled together."""
    if "." not in name:
        return pickle.loads((V2 / "results.pickle").read_bytes())[name]
    return pbn.read_matrix(V2 / name) if "matrix" in name else pbn.read_result(V2 / name)


def table(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("name", ["matrix.npy", "matrix.npz", "matrix.mat"])
def test_array_files(name):
    assert np.array_equal(saved(name), P1)


@pytest.mark.parametrize("name", ["named-matrix.xlsx", "named-matrix.tsv", "matrix"])
def test_labelled_matrices(name):
    P = saved(name)
    assert P.labels == ("=sün", "rain, heavy", "total")
    assert P.tolist() == [[0.5, 0, 1 / 3], [0.25, 1, 1 / 3], [0.25, 0, 1 / 3]]


@pytest.mark.parametrize("name", ["sparsest-result.xlsx", "sparsest", "momp"])
def test_decompositions(name):
    result = saved(name)
    assert len(result) == 5 and result.converged and result.labels == ("00", "01", "10", "11")
    assert np.allclose(result.matrix(), P1, rtol=0, atol=1e-12)
    assert name == "momp" or (result.lower_bound, result.proved_minimal) == (5, True)


@pytest.mark.parametrize("name", ["likelihood-result.csv", "likelihood-result.xlsx", "likelihood"])
def test_likelihood_results(name):
    result = saved(name)
    assert result.labels == ("sun", "rain", "fog", "snow") and result.unsettled == (3,)
    assert result.successors.tolist() == [[0, 1, 2, 3], [1, 2, 0, 3]] and result.converged
    assert [*result.weights, result.stray] == pytest.approx([0.7, 0.3, 0])
    assert result.log_likelihood == pytest.approx(-183.2592906166)


@pytest.mark.parametrize("name", ["inferred-rules.csv", "inferred-rules.xlsx", "rules"])
def test_inferred_rules(name):
    result = saved(name)
    assert result.genes == ("SEPT2", "b", "c") and result.transitions == 400 and result.converged
    assert [list(map(str, network.rules.values())) for network in result.networks] == [
        ["!c", "SEPT2", "b"],
        ["b & c", "!SEPT2", "SEPT2 | c"],
    ]
    assert [*result.weights, result.noise] == pytest.approx([0.6425, 0.3575, 0])
    assert result.log_likelihood == pytest.approx(-260.786484098)


def test_a_pickled_pbn_and_pickled_observations():
    P = pbn.examples.three_gene_pbn().transition_matrix()
    assert np.allclose(saved("pbn").transition_matrix(), P)
    seen = saved("binarised")
    assert seen.thresholds == {"a": 0.5, "b": 5}
    assert np.asarray(seen).tolist() == [[0, 1], [0, 0], [1, 0]]


def test_sbml():
    network = pbn.read_network(V2 / "network.sbml")
    original = pbn.read_network(V2.parent / "v1" / "network.bnet")
    assert network.genes == original.genes == ("IL-2", "my gene", "Random", "input")
    assert np.array_equal(network.successors, original.successors)


@pytest.mark.parametrize("copy, digest", json.loads((V2 / "instances.json").read_text()).items())
def test_twenty_students_keep_the_numbers_that_were_handed_out(copy, digest):
    def plain(value):
        return value.tolist() if hasattr(value, "tolist") else vars(value)

    name, _, variant = copy.partition(" ")
    instances = [vars(Work(name, f"s{k}", variant).mine) for k in range(20)]
    text = json.dumps(instances, default=plain, sort_keys=True)
    assert sha256(text.encode()).hexdigest() == digest


def grade(out, course):
    places = str(V2 / "handed-in"), str(out), "--course", str(course)
    main(["grade", "6-control", *places, "--variant", "resit"])


@pytest.mark.parametrize("is_own_course", [True, False])
def test_a_variant_of_assignment_6_that_was_handed_out_is_graded(is_own_course, tmp_path):
    course = shutil.copytree(V2 / "course", tmp_path / "course") if is_own_course else COURSE
    grade(tmp_path / "out", course)
    [row] = table(tmp_path / "out" / "marks.csv")
    assert (row["student"], row["automatic"], row["note"]) == ("s1234", "20", "")


def test_a_marks_folder_is_resumed_and_finished_with_what_its_marker_typed(tmp_path, capsys):
    marks = shutil.copytree(V2 / "marks", tmp_path / "marks")
    with pytest.raises(SystemExit, match="0"):
        grade(marks, shutil.copytree(V2 / "course", tmp_path / "course"))
    assert "already graded" in capsys.readouterr().err
    main(["finish", str(marks)])
    new, old = table(marks / "final" / "totals.csv"), table(V2 / "totals.csv")
    assert [{key: row[key] for key in old[0]} for row in new] == old
    assert (old[0]["total"], old[0]["comment"]) == ("23.5", "Well argued")
