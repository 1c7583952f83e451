"""Downloads with planted owners, IDs and faults."""

import io
import json
import re
import zipfile
from datetime import datetime

import pytest

from pbnlearn.coursework.grading import unpacking
from pbnlearn.coursework.grading.collecting import collect
from pbnlearn.coursework.grading.lms import SHARED_ID_NOTE
from pbnlearn.errors import InputError
from tests.coursework.submissions import NAMES

NAME = "3-omp"


def notebook(student, name=NAME, more=""):
    code = [f'STUDENT_ID = "{student}"', f'work = Work("{name}", STUDENT_ID)', more]
    cells = [{"cell_type": "code", "source": source} for source in code]
    return json.dumps({"cells": cells, "nbformat": 4}).encode()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.fixture(params=["folder", "zip"])
def hand_in(request, tmp_path_factory):
    def run(files, roster=None, due=None, assignment=NAME):
        path = tmp_path_factory.mktemp("class") / "in"
        if request.param == "zip":
            path.write_bytes(zipped(files))
        else:
            for name, content in files.items():
                (path / name).parent.mkdir(parents=True, exist_ok=True)
                (path / name).write_bytes(content)
        if roster:
            path.with_name("roster").write_text(roster, encoding="utf-8")
        found = collect(path, assignment, roster and path.with_name("roster"), due)
        assert len({one.person for one in found}) == len(found)
        assert all(re.fullmatch(r"[a-z0-9_-]+", one.person) for one in found)
        return found

    return run


@pytest.mark.parametrize(
    ("name", "student", "lms_id", "late"),
    [
        ("surnamegiven_LATE_48214_9910377_s1002-1.ipynb", "s1002", "48214", "yes"),
        ("all/de_la_rue_48214_9910377_3-omp-2.ipynb", "s1002", "48214", "no"),
        ("LATE_anon_x7Yq2_9910377_Second try.ipynb", "s1002", "anon_x7Yq2", "yes"),
        ("Full Námé_771201_assignsubmission_file/s1001.ipynb", "s1001", "771201", ""),
        ("Full Name_771201_assignsubmission_file_/Copy of 3_omp (2).ipynb", "s1", "771201", ""),
        ("Full Name_771201_assignsubmission_file_hw3_s1.ipynb", "s1", "771201", ""),
        ("Work_3_ab12_attempt_2027-03-01-16-59-00_s1.ipynb", "s1", "ab12", ""),
        *[(f"s1{end}", "s1", "", "") for end in (".IPYNB", ".ipynb.json", ".ipynb.txt", ".json")],
        *[(f"{odd}.ipynb", odd, "", "") for odd in ("_x", "=c-wrong", "a-1", "j.doe", "é", "007")],
        ("j.doe/3-omp/mine.ipynb", "j.doe", "", ""),
        ("Untitled3.ipynb", "s1", "", ""),
    ],
)
@pytest.mark.parametrize("assignment", NAMES)
def test_names(name, student, lms_id, late, assignment, hand_in):
    name = name.replace(NAME, assignment).replace("3_omp", assignment.replace("-", "_"))
    data = notebook(student, assignment)
    clutter = {"__MACOSX/._a.ipynb": b"", ".DS_Store": b"", ".ipynb_checkpoints/a.ipynb": b""}
    [one] = hand_in({name: data} | clutter, assignment=assignment)
    assert (one.student, one.lms_id, one.late, one.notes) == (student, lms_id, late, ())
    assert (one.file, one.notebook) == (name, data)


@pytest.mark.parametrize("assignment", [*NAMES, "7-attractors", "Week9_basins"])
def test_the_name_of_an_assignment_is_nobodys_id(assignment, hand_in):
    forms = ["{}.ipynb", "{} (1).ipynb", "Copy of {}.ipynb", "{}-Copy2.ipynb", "{}/{}.ipynb"]
    forms += ["a_1_901_{}.ipynb", "B_2_assignsubmission_file/{}.ipynb"]
    names = [form.replace("{}", assignment) for form in forms]
    files = {name: notebook(f"s{k}", assignment) for k, name in enumerate(names)}
    found = hand_in(files, assignment=assignment)
    assert [(one.student, one.file, one.notes) for one in found] == [
        (f"s{k}", name, ()) for k, name in enumerate(names)
    ]


@pytest.mark.parametrize("roster", [None, "41237", "0041237", "ID,Name\n41237.0,A"])
@pytest.mark.parametrize("shown", ["0041237", "41237"])
@pytest.mark.parametrize("name", ["0041237", "41237", "3-omp", "a_1_901_41237"])
def test_leading_zeros_are_as_the_notebook_has_them(name, shown, roster, hand_in):
    [one] = hand_in({f"{name}.ipynb": notebook(shown)}, roster)
    assert (one.student, one.notes) == (shown, ())


def test_two_people_on_a_roster_may_differ_only_in_their_zeros(hand_in):
    found = hand_in({"7.ipynb": notebook("7")}, "007\n7\n")
    assert [(one.student, one.file) for one in found] == [("007", ""), ("7", "7.ipynb")]


def test_copying_shows(hand_in):
    names = ["a_1_901_s1.ipynb", "b_2_902_3-omp.ipynb", "c_3_903_s3-1.ipynb", "s4/s1.ipynb"]
    a, b, c, d = hand_in(dict.fromkeys(names, notebook("s1")))
    assert [one.student for one in (a, b, c, d)] == ["s1", "s1", "s3", "s4"]
    assert a.notes == b.notes == (SHARED_ID_NOTE,)
    [note] = c.notes
    assert "ID 's1'" in note and "marked as 's3'" in note


@pytest.mark.parametrize(
    "names",
    [
        ("dup.ipynb", "dup (1).ipynb"),
        ("dup (9).ipynb", "dup (10).ipynb"),
        ("dup/scratch.ipynb", "dup/3-omp.ipynb"),
        ("a_1_999_dup.ipynb", "a_1_1000_dup-1.ipynb"),
        tuple(f"W_dup_attempt_2027-03-0{day}-10-00-00_dup.ipynb" for day in (1, 2)),
    ],
)
def test_the_later_of_two_is_graded_unless_it_cannot_be(names, hand_in):
    [first] = hand_in({names[0]: notebook("dup")})
    [one] = hand_in({name: notebook("dup", more=name) for name in names})
    assert one.notebook == notebook("dup", more=names[1]) and one.person == first.person
    assert f"Not graded: {names[0]}" in one.notes[0]
    for bad in (b"{", notebook("dup", "4-momp"), notebook("practice")):
        assert hand_in({names[0]: notebook("dup"), names[1]: bad})[0].file == names[0]


@pytest.mark.parametrize("name", NAMES)
def test_nothing_vanishes(name, hand_in):
    other = NAMES[NAMES.index(name) - 1]
    e, f, g = (notebook(student, name) for student in "efg")
    files = {"a.pdf": b"%PDF", "b.ipynb": notebook("b", other), "c.ipynb": b"[1]"}
    files |= {"d.zip": b"PK", "e.zip": zipped({f"x/{name}.ipynb": e, "essay.pdf": b""})}
    files |= {f"{name}.ipynb": f, f"{name} (1).ipynb": g}
    found = hand_in(files, assignment=name)
    assert [one.student for one in found] == list("abcdefg")
    assert [one.notebook for one in found] == [None] * 4 + [e, f, g]
    words = ["not a notebook", other, "be read", "be read", "essay.pdf"]
    assert all(word in one.notes[0] for word, one in zip(words, found, strict=False))


def test_a_class_in_one_folder(hand_in):
    files = {f"class_2027_0301_all/{student}.ipynb": notebook(student) for student in "ab"}
    found = hand_in(files | {"c.ipynb": notebook("c")})
    assert [(one.student, one.notes) for one in found] == [("a", ()), ("b", ()), ("c", ())]


def test_a_roster_settles_the_id(hand_in):
    roster = "Student,ID,SIS User ID,SIS Login ID,Section\n Points Possible,,,,\n"
    roster += "".join(f"Name {k},{k},s{k},login{k},A\n" for k in (1, 2, 3))
    files = {"a_1_901_x.ipynb": notebook("login1"), "b_2_902_s3.ipynb": notebook("s3")}
    a, b, c, d = hand_in(files | {"z_9_909_s9.ipynb": notebook("s9")}, roster)
    assert [one.student for one in (a, b, c, d)] == ["login1", "s2", "s3", "s9"]
    assert not a.notes and "marked as 's2'" in b.notes[0] and "not on the roster" in d.notes[0]
    assert not c.file and c.person == hand_in({"c_3_903_s3.ipynb": notebook("s3")})[0].person
    found = hand_in({"typo.ipynb": notebook("S1")}, "s1\ns2\n")
    assert [(one.student, one.file) for one in found] == [("s1", "typo.ipynb"), ("s2", "")]


def test_lateness(hand_in):
    due, files = datetime(2027, 3, 1, 17), {}
    for k in (0, 1):
        attempt = f"W_s{k}_attempt_2027-03-01-17-00-0{k}"
        files |= {f"{attempt}.txt": b"Name:", f"{attempt}_3-omp.ipynb": notebook(f"s{k}")}
    assert [(one.late, one.notes) for one in hand_in(files, due=due)] == [("no", ()), ("yes", ())]
    sheet = "Identifier,Email address,Status,Last modified (submission)\n"
    sheet += 'Participant 1,a@x.test,Submitted for grading,"Monday, 1 March 2027, 5:01 PM"\n'
    sheet += "Participant 2,b@x.test,Submitted for grading - 2 hours late,-\n"
    files = {f"N_{k}_assignsubmission_file/s{k}.ipynb": notebook(f"s{k}") for k in (1, 2)}
    assert [(one.student, one.late) for one in hand_in(files, sheet)] == [
        ("s1", "no"),
        ("s2", "yes"),
    ]
    assert [one.late for one in hand_in(files, sheet, due)] == ["yes", "yes"]


def test_a_zip_writes_nothing(tmp_path):
    names = ["../a.ipynb", "/b.ipynb", "C:\\..\\c.ipynb"]
    (tmp_path / "in.zip").write_bytes(zipped({name: notebook(name[-7]) for name in names}))
    assert [one.student for one in collect(tmp_path / "in.zip", NAME)] == list("abc")
    assert [path.name for path in tmp_path.iterdir()] == ["in.zip"]


@pytest.mark.parametrize("over", [0, 1])
def test_limits_cost_only_their_owner(over, hand_in, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_FILE_BYTES", 2000)
    monkeypatch.setattr(unpacking, "STUDENT_ZIP_LIMITS", (3000, 5))
    deep = zipped({"a.ipynb": notebook("a")})
    for _ in range(unpacking.MAX_ZIP_DEPTH - 1 + over):
        deep = zipped({"in.zip": deep})
    files = {
        "a.zip": deep,
        "b.ipynb": notebook("b").ljust(2000 + over),
        "c.zip": zipped({"x.txt": b" " * 1500, "c.ipynb": notebook("c").ljust(1500 + over)}),
        "d.zip": zipped({f"{k}.ipynb": notebook("d") for k in range(5 + over)}),
        "e.zip": zipped({"e.ipynb": notebook("e")}, zipfile.ZIP_BZIP2 if over else 0),
        "f.ipynb": notebook("f"),
    }
    assert [one.notebook is None for one in hand_in(files)] == [bool(over)] * 5 + [False]


def test_a_download_that_cannot_be_used(hand_in, tmp_path, monkeypatch):
    (tmp_path / "in").mkdir()
    (tmp_path / "cut.zip").write_bytes(zipped({"a.ipynb": notebook("a")})[:-30])
    for name in ("in", "cut.zip", "missing"):
        with pytest.raises(InputError, match=name):
            collect(tmp_path / name, NAME)
    monkeypatch.setattr(unpacking, "DOWNLOAD_LIMITS", (len(notebook("a")), 9))
    assert hand_in({"a.ipynb": notebook("a")})[0].notebook
    with pytest.raises(InputError, match="in parts"):
        hand_in({"a.ipynb": notebook("a") + b" "})
