import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import loadmat

import pbnlearn as pbn
from pbnlearn import InputError, InputWarning, examples, plots
from pbnlearn.files.tables import write as write_table

NASTY = ["=1+1", "<b>$x$</b>", 'é, "quoted"', "-2; @A1"]


def labelled(labels):
    return pd.DataFrame(examples.P1, index=labels, columns=labels)


@pytest.mark.parametrize(
    "P", [examples.random_matrix(7), labelled(NASTY), labelled(["11", "00", "10", "01"]), [[1]]]
)
def test_what_is_written_reads_back_the_same(P, tmp_path):
    result = pbn.momp(P, max_iter=6)
    pbn.write_matrix(P, tmp_path / "P.csv")
    pbn.write_result(result, tmp_path / "result.csv")
    matrix, again = pbn.read_matrix(tmp_path / "P.csv"), pbn.read_result(tmp_path / "result.csv")
    assert np.array_equal(matrix, P) and matrix.labels == result.labels
    for name, value in vars(result).items():
        assert np.array_equal(getattr(again, name), value)
    for path in tmp_path.iterdir():
        cells = [
            cell for row in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in row
        ]
        assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)


def test_a_result_saved_again_by_a_european_spreadsheet(tmp_path):
    pbn.write_result(result := pbn.momp(examples.P1), tmp_path / "r.csv")
    text = (
        (tmp_path / "r.csv").read_text().replace(",", ";").replace(".", ",").replace("True", "TRUE")
    )
    assert np.array_equal(pbn.read_result(io.StringIO(text)).matrix(), result.matrix())
    for damaged, words in [
        (text.replace("to 11", "to 12"), "Line 2"),
        (text[:-90], "Line|sum"),
        ("", "Line 1"),
    ]:
        with pytest.raises(InputError, match=words):
            pbn.read_result(io.StringIO(damaged))


def test_a_mixture_is_written_network_by_network(tmp_path):
    mixture = pbn.momp(examples.P3_ROUNDED).to_pbn(["x", "IL-2", "z"])
    with pytest.raises(InputError, match="write_constituents"):
        pbn.write_network(mixture, tmp_path / "all.bnet")
    with pytest.warns(InputWarning, match="IL-2.*rename=True") as caught:
        pbn.write_constituents(mixture, tmp_path)
    assert len(caught) == 1
    pbn.write_constituents(mixture, tmp_path / "for R", rename=True)
    renamed = pbn.read_network(tmp_path / "for R")
    assert renamed.genes == ("x", "IL_2", "z")
    assert np.array_equal(renamed.transition_matrix(), mixture.transition_matrix())
    again = pbn.read_network(tmp_path)
    assert again.genes == mixture.genes
    assert np.array_equal(again.transition_matrix(), mixture.transition_matrix())
    first = pbn.read_network(tmp_path / "network_01.bnet")
    assert np.array_equal(first.successors, mixture.constituents()[0][0].successors)
    with pytest.raises(InputError, match="would be mistaken"):
        pbn.write_constituents(pbn.momp(examples.P1).to_pbn(), tmp_path, overwrite=True)


@pytest.mark.parametrize(
    "write",
    [
        lambda path, **options: pbn.write_matrix(examples.P1, path, **options),
        lambda path, **options: pbn.write_result(pbn.momp(examples.P1), path, **options),
        lambda path, **options: pbn.write_constituents(
            examples.three_gene_pbn(), path.parent, **options
        ),
    ],
)
def test_nothing_is_overwritten_unasked(write, tmp_path):
    path = tmp_path / "weights.csv"
    path.write_text("mine")
    with pytest.raises(InputError, match="overwrite=True"):
        write(path)
    assert path.read_text() == "mine" and len(list(tmp_path.iterdir())) == 1
    write(path, overwrite=True)
    assert path.read_text() != "mine"


def test_names_stay_plain_text():
    P = pbn.read_matrix(io.StringIO(labelled(["<i>", "$\\no$", "a&b", "d"]).to_csv()))
    for html in (
        pbn.momp(P)._repr_html_(),
        pbn.Stepper(pbn.momp_steps(P)).to_html(),
        pbn.Workbench(P).to_html(),
    ):
        assert "<i>" not in html and "&lt;i&gt;" in html
    ax = plots.matrix(P)
    ax.figure.canvas.draw()
    assert ax.get_xticklabels()[1].get_text() == r"\$\no\$"


@pytest.mark.parametrize("name", ["m.xlsx", "m.XLSX", "m.tsv", "m", "noise-0.05"])
@pytest.mark.parametrize("P", [examples.random_matrix(7), labelled(NASTY)])
def test_other_tables_read_back_exactly(P, name, tmp_path):
    result, path = pbn.sparsest(P, effort=1), tmp_path / name
    pbn.write_matrix(P, path)
    assert np.array_equal(pbn.read_matrix(path), P)
    assert pbn.read_matrix(path).labels == result.labels
    pbn.write_result(result, path, overwrite=True)
    again = pbn.read_result(path)
    assert all(np.array_equal(getattr(again, key), value) for key, value in vars(result).items())


def test_each_suffix_holds_its_own_format(tmp_path):
    for suffix, load in [
        ("npy", np.load),
        ("npz", lambda path: np.load(path)["P"]),
        ("mat", lambda path: loadmat(path)["P"]),
        ("tsv", lambda path: pd.read_csv(path, sep="\t", index_col=0)),
        ("xlsx", lambda path: pd.read_excel(path, index_col=0)),
    ]:
        pbn.write_matrix(examples.P1, path := tmp_path / f"m.{suffix}")
        assert np.array_equal(load(path), examples.P1)
        assert np.array_equal(pbn.read_matrix(path), examples.P1)
    pbn.write_matrix(labelled(NASTY), tmp_path / "named.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "named.xlsx").active["B1"]
    assert (cell.value, cell.data_type) == ("from =1+1", "s")
    with pytest.warns(InputWarning, match="names"):
        pbn.write_matrix(labelled(NASTY), tmp_path / "named.npy")


@pytest.mark.parametrize("name", ["m.xls", "m.ods", "m.json", "m.csv.gz", "m.mtx"])
def test_formats_that_are_not_written_are_refused(name, tmp_path):
    for write, thing in [(pbn.write_matrix, examples.P1), (pbn.write_result, pbn.momp([[1]]))]:
        with pytest.raises(InputError, match="End the name with .csv"):
            write(thing, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_states_that_share_a_name_are_refused(tmp_path):
    with pytest.raises(InputError, match="2 states are named 'a b'"):
        pbn.write_result(pbn.momp(labelled(["a b", "a\nb", "c", "d"])), tmp_path / "r.csv")


def test_a_large_matrix_is_a_list_of_transitions(tmp_path):
    pbn.write_matrix(sparse.eye_array(4096), tmp_path / "full.csv")
    assert (tmp_path / "full.csv").read_text().startswith(",from 000000000000,")
    pbn.write_matrix(sparse.eye_array(4096), tmp_path / "full.npz")
    P = (sparse.eye_array(4097) + 3 * sparse.eye_array(4097, k=-1)).tolil() / 4
    P[0, 4096] = 0.75
    for name in ("list.csv", "list.xlsx"):
        pbn.write_matrix(P, tmp_path / name)
        again = pbn.read_matrix(tmp_path / name, sparse=True)
        assert (again != P).nnz == 0 and again.labels == tuple(map(str, range(4097)))
    lines = (tmp_path / "list.csv").read_text().splitlines()
    assert lines[:3] == ["from,to,probability", "from 0,to 0,0.25", "from 0,to 1,0.75"]
    assert lines[-2:] == ["from 4096,to 0,0.75", "from 4096,to 4096,0.25"]
    with pytest.raises(InputError, match="list of transitions"):
        pbn.write_matrix(P, tmp_path / "list.npz")


@pytest.mark.parametrize("cap, enough", [("MAX_WORKBOOK_CELLS", 25), ("MAX_WORKBOOK_COLUMNS", 5)])
def test_the_size_of_a_workbook(cap, enough, tmp_path, monkeypatch):
    monkeypatch.setattr(write_table, cap, enough)
    pbn.write_matrix(examples.P1, tmp_path / "a.xlsx")
    monkeypatch.setattr(write_table, cap, enough - 1)
    with pytest.raises(InputError, match="End the name with .csv"):
        pbn.write_matrix(examples.P1, tmp_path / "b.xlsx")


def test_a_file_too_large_to_read_back_is_mentioned(tmp_path, monkeypatch):
    monkeypatch.setattr(write_table, "MAX_FILE_BYTES", len(",from 0\nto 0,1.0\n"))
    pbn.write_matrix([[1]], tmp_path / "a.csv")
    with pytest.warns(InputWarning, match="reads back"):
        pbn.write_matrix(np.eye(2), tmp_path / "b.csv")


HEAD = "weight,from a,from b,residual_norm,converged,stop_reason"
HEAVY, LIGHT = "0.75,to a,to b,0,True,exact", "0.25,to b,to b,0,True,exact"


@pytest.mark.parametrize(
    "lines, words",
    [
        ([HEAD + ",", HEAVY + ",", LIGHT + ",check"], r"column 7 \('check', from line 3"),
        ([HEAD + ",notes", HEAVY + ",good", LIGHT], r"column 7 \('notes'"),
        ([HEAD + ",converged", HEAVY + ",False", LIGHT], r"column 7 \('converged'"),
        ([HEAD, HEAVY, LIGHT.replace("True", "False")], "converged on line 3"),
    ],
)
def test_what_read_result_leaves_out_is_named(lines, words):
    with pytest.warns(InputWarning, match=words) as caught:
        result = pbn.read_result(io.StringIO("\n".join(lines)))
    assert len(caught) == 1 and result.converged
    assert result.matrix().tolist() == [[0.75, 0], [0.25, 1]]


def test_a_result_that_was_sorted_or_given_another_sheet(tmp_path):
    result = pbn.read_result(io.StringIO("\n".join([HEAD, LIGHT, "", HEAVY])))
    assert result.weights.tolist() == [0.75, 0.25]
    assert result.successors.tolist() == [[0, 1], [1, 1]]
    pbn.write_result(result, path := tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(path)
    book.create_sheet("Notes", 0)["A1"] = "run on Monday"
    book.save(path)
    with pytest.warns(InputWarning, match="not 'Notes'"):
        assert pbn.read_result(path).weights.tolist() == [0.75, 0.25]
    with pytest.raises(InputError, match="not a readable workbook"):
        pbn.read_result(io.BytesIO(path.read_bytes()[:500]))
