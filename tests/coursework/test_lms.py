"""Rosters as people save them, and the files that go back."""

import csv
import io

import pytest

from pbnlearn.coursework.grading.lms import Submission, escape_formula, read_roster, upload_files
from pbnlearn.errors import InputError, InputWarning

CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Homework 3-omp (77)
    Points Possible,,,,,20
"Un, Élève",11,007,one,A,
"Deux, Élève",12,s2,two,B,
"Student, Test",13,,abcdef,A,
"""
MOODLE = """Identifier,Full name,ID number,Grade,Last modified (grade)
Participant 11,Élève Un,007,,"Monday, 1 March 2027, 5:01 PM"
Participant 12,Élève Deux,s2,,-
"""


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "roster").write_text(text, encoding=encoding)
        return tmp_path / "roster"

    return save


def rows(text):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CANVAS,
        MOODLE,
        "007\r\n\r\n s2 \r\n007",
        "student\n007\ns2",
        "sep=;\nOur class\n\nName;Student_ID\nUn, Élève;'007\n;\nDeux;s2\n",
        "Last Name\tFirst Name\tUsername\nUn\tÉlève\t007\nDeux\tÉlève\ts2\n",
    ],
)
def test_rosters(text, encoding, saved):
    assert [person.ids[0] for person in read_roster(saved(text, encoding))] == ["007", "s2"]


@pytest.mark.parametrize("text", ["", "id\n", "a,b\nc,d", "id,name\n1,A\n1,B", "id,name\n,A\n1,B"])
def test_a_roster_that_cannot_be_used(text, saved):
    with pytest.raises(InputError, match="The roster"):
        read_roster(saved(text))


def test_ids_as_they_are_saved(saved):
    assert read_roster(saved(CANVAS.replace(",11,", ",11.0,")))[0].lms_id == "11"
    assert read_roster(saved("s" * 80))[0].ids == ["s" * 80]
    with pytest.raises(InputError, match="not a list of IDs"):
        read_roster(saved("s" * 81))


def test_cells():
    assert all(
        escape_formula(cell) == f"'{cell}" for cell in ("=1", "+1", "-1", "@a", " =1", "\ta")
    )
    assert escape_formula("a=b") == "a=b" and escape_formula("") == ""


def test_the_files_are_written_as_excel_needs():
    def moodle(comment):
        return upload_files("3-omp", 20, [(Submission("s1", "a"), 1, comment)], None)["moodle.csv"]

    assert moodle("é")[0] == "\ufeff" and moodle("e")[0] == "I"
    assert moodle("e").endswith("Feedback\r\ns1,s1,1,e\r\n")
    assert rows(moodle('é,"b"\nc'))[1][-1] == 'é,"b"\nc'


def marks(lms):
    return [
        (Submission("007", "a", lms=lms, lms_id="11" * bool(lms)), 17.5, "=Très bien"),
        (Submission("s2", "b"), 0, ""),
        (Submission("s3", "c"), None, ""),
    ]


def test_canvas(saved):
    assert rows(upload_files("3-omp", 20, marks("canvas"), saved(CANVAS))["canvas.csv"]) == [
        rows(CANVAS)[0],
        ["Points Possible", "", "", "", "", "20"],
        ["Un, Élève", "11", "007", "one", "A", "17.5"],
        ["Deux, Élève", "12", "s2", "two", "B", "0"],
    ]


def test_moodle(saved):
    text = upload_files("3-omp", 20, marks("moodle"), saved(MOODLE))["moodle.csv"]
    header, first, second = rows(text)
    assert {"Identifier", "Grade", "Last modified (grade)", "Feedback comments"} <= set(header)
    assert first == ["Participant 11", "Élève Un", "17.5", "20", rows(MOODLE)[1][-1], "'=Très bien"]
    assert second[:3] == ["Participant 12", "Élève Deux", "0"]
    plain = rows(upload_files("3-omp", 20, marks(""), None)["moodle.csv"])
    assert [row[::2] for row in plain] == [["ID number", "3-omp"], ["007", "17.5"], ["s2", "0"]]


def test_a_mark_never_goes_to_the_wrong_person():
    with pytest.warns(InputWarning, match="moodle.csv leaves out s2"):
        assert len(rows(upload_files("3-omp", 20, marks("moodle"), None)["moodle.csv"])) == 2
    twins = [(Submission("s1", f"p{k}", lms="canvas", lms_id=str(k)), k, "") for k in (1, 2)]
    files = upload_files("3-omp", 20, twins, None)
    assert [(row[1], row[-1]) for row in rows(files["canvas.csv"])[2:]] == [("1", "1"), ("2", "2")]
    assert len(rows(files["moodle.csv"])) == 1
