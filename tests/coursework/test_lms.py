"""Rosters as an LMS exports them and as people save them. Everybody in them is made up."""

import csv
import io
from datetime import datetime
from itertools import combinations

import pytest

from pbnlearn.coursework.grading.lms import escape_formula
from pbnlearn.coursework.grading.roster import find_person, read_roster
from pbnlearn.errors import InputError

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
# For each language: the word before a participant's number, a date, the decimal mark, and the
# headings of the identifier, grade, maximum, time of submission, time of grading and comments.
LANGUAGES = {
    "English": (
        "Participant ",
        "Monday, 1 March 2027, 5:01 PM",
        ".",
        "Identifier|Grade|Maximum grade|Last modified (submission)|Last modified (grade)"
        "|Feedback comments",
    ),
    "German": (
        "Teilnehmer/in",
        "Montag, 1. März 2027, 17:01",
        ",",
        "ID|Bewertung|Bestwertung|Zuletzt geändert (Abgabe)|Zuletzt geändert (Bewertung)"
        "|Feedback als Kommentar",
    ),
    "French": (
        "Participant",
        "lundi 1 mars 2027, 17:01",
        ",",
        "Identifiant|Note|Note maximale|Dernière modification (travail remis)"
        "|Dernière modification (note)|Feedback par commentaires",
    ),
    "Spanish": (
        "Participante ",
        "lunes, 1 de marzo de 2027, 17:01",
        ",",
        "Identificador|Calificación|Calificación máxima|Última modificación (entrega)"
        "|Última modificación (calificación)|Comentarios de retroalimentación",
    ),
    "Japanese": (
        "参加者",
        "2027年 03月 1日(月曜日) 17:01",
        ".",
        "ID|評点|最大評点|最終更新日時 (提出)|最終更新日時 (評定)|フィードバックコメント",
    ),
}
TRANSLATED = [language for language in LANGUAGES if language != "English"]
USUAL = ("name", "number", "email", "submitted", "comments")
UNUSUAL = ("login", "phone", "opens", "group", "marker", "workflow", "text", "outcomes")


def worksheet(language, optional=USUAL, maximum="25.00", separator=","):
    """Return a Moodle grading worksheet of three people, with these of its optional columns."""
    word, date, decimal, headings = LANGUAGES[language]
    identifier, grade, top, submitted, graded, comments = headings.split("|")
    english = language == "English"
    columns = [  # the option that adds it, its heading, and its cells
        ("", identifier, [f"{word}{number}" for number in (11, 12, 13)]),
        ("name", "Full name" if english else "x1", ["Élève Un", "Élève Deux", "Élève Trois"]),
        ("login", "Username" if english else "x2", ["one", "two", "three"]),
        ("number", "ID number" if english else "x3", ["0041237", "s2", "s3"]),
        ("email", "Email address" if english else "x4", [f"e{k}@example.org" for k in "123"]),
        ("phone", "x5", ["5550101", "5550102", "5550103"]),
        ("", "Status", ["a b - c", "a b - 2 d - c", "e - f"]),
        *[("opens", f"x6{k}", [date, date, date]) for k in "abc"],
        ("group", "x7", ["1", "1", "2"]),
        ("marker", "x8", ["", "", ""]),
        ("", grade, [f"12{decimal}50", "", ""]),
        ("", top, [maximum.replace(".", decimal)] * 3),
        ("workflow", "x9", ["g h", "g h", "g h"]),
        ("", "x10", ["y", "y", "n"]),
        ("submitted", submitted, [date, date, "-"]),
        ("text", "x11", ["See the file.", "", ""]),
        ("", graded, [date, "-", "-"]),
        ("comments", comments, ["", "Seen, in class", ""]),
        ("outcomes", "x12", ["i: j", "i: j", "i: j"]),
    ]
    kept = [[heading, *cells] for option, heading, cells in columns if option in ("", *optional)]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(zip(*kept, strict=True))
    return text.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "roster").write_bytes(text.encode(encoding))
        return read_roster(tmp_path / "roster")

    return read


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
        "LastName,FirstName,ID,SIS Login ID,Section\nA,B,1,007,C\nD,E,2,s2,C\nStudent,Test,3,f,C",
    ],
)
def test_rosters(text, encoding, read):
    assert [person.ids[0] for person in read(text, encoding)] == ["007", "s2"]


@pytest.mark.parametrize(
    "text", ["", "id\n", "a,b\nc,d", "id,name\n1,A\n1,B", "id,name\n,A\n1,B", "student,id\nA\nB,1"]
)
def test_a_roster_that_cannot_be_used(text, read):
    with pytest.raises(InputError, match="The roster"):
        read(text)


def test_ids_as_they_are_saved(read):
    assert read(CANVAS.replace(",11,", ",11.0,"))[0].lms_id == "11"
    assert read("s" * 80)[0].ids == ["s" * 80]
    with pytest.raises(InputError, match="not a list of IDs"):
        read("s" * 81)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("language", LANGUAGES)
def test_a_worksheet_in_any_language(language, separator, read):
    people = read(worksheet(language, separator=separator), "utf-8-sig")
    assert [(p.lms, p.lms_id, p.name, p.aliases) for p in people] == [
        ("moodle", "11", "Élève Un", ["0041237", "e1", "e1@example.org"]),
        ("moodle", "12", "Élève Deux", ["s2", "e2", "e2@example.org"]),
        ("moodle", "13", "Élève Trois", ["s3", "e3", "e3@example.org"]),
    ]


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_worksheet_with_other_columns(language, read):
    _, grade, top, _, graded, comments = LANGUAGES[language][-1].split("|")
    for extra in [*combinations(UNUSUAL, 1), *combinations(UNUSUAL, 2), UNUSUAL]:
        first = read(worksheet(language, USUAL + extra))[0]
        wanted = "Grade", "Maximum Grade", "Last modified (grade)", "Feedback comments"
        assert [first.headings[h] for h in wanted] == [grade, top, graded, comments], extra
        assert first.ids == (["0041237", "one"] if "login" in extra else ["0041237"]), extra


@pytest.mark.parametrize("language", TRANSLATED)
@pytest.mark.parametrize(
    ("optional", "name", "aliases"),
    [
        ((), "", []),
        (("opens", "submitted", "comments"), "", []),  # anonymous marking
        (("name", "group", "submitted"), "Élève Un", []),
        (("name", "number", "opens"), "Élève Un", ["0041237"]),
        (("name", "email", "phone", "submitted"), "Élève Un", ["e1", "e1@example.org"]),
    ],
)
def test_a_worksheet_with_fewer_columns(language, optional, name, aliases, read):
    first = read(worksheet(language, optional))[0]
    assert (first.lms_id, first.name, first.aliases) == ("11", name, aliases)
    assert first.cell("Maximum Grade") in ("25,00", "25.00")


@pytest.mark.parametrize("language", TRANSLATED)
def test_an_altered_worksheet_is_refused(language, read):
    text = worksheet(language)
    csv.writer(mirrored := io.StringIO()).writerows(r[::-1] for r in csv.reader(io.StringIO(text)))
    for altered in (mirrored.getvalue(), text + "Total,,,,,12\n"):
        with pytest.raises(InputError, match=r"altered Moodle worksheet|no column is headed ID"):
            read(altered)


@pytest.mark.parametrize(
    ("ids", "rest", "heading"),
    [
        ("student1 student2 student3", ["A,B,C,D"] * 3, "Enrolled"),
        ("abc101 def102 ghi103", ["A,2,15,y"] * 3, "Enrolled (UTC)"),
        ("student1 student2 student3", ["A,2,15,x", "B,2,15,y", "C,2,15,z"], "Enrolled (UTC)"),
        ("1001 1002 1003", ["A,2,15,y"] * 3, "Enrolled (UTC)"),
    ],
)
def test_a_class_list_is_not_a_worksheet(ids, rest, heading, read):
    lines = [f"{i},{cells},2027-03-01 17:01" for i, cells in zip(ids.split(), rest, strict=True)]
    people = read("\n".join([f"ID,Name,Year,Credits,Tutor,{heading}", *lines]))
    assert [(person.lms, person.ids) for person in people] == [("", [i]) for i in ids.split()]


def test_finding_a_person(read):
    people = read("id,name\n41237,Élève Un\n007,Élève Deux\n7,Élève Deux\n")
    assert find_person(people, "", "", "", "0041237") is people[0]
    assert find_person(people, "moodle", "5", "UN Élève") is people[0]
    assert find_person(people, "", "", "Élève Deux", "007") is people[1]
    assert find_person(people, "", "", "", "7") is people[2]
    assert find_person(people, "", "", "Élève Deux", "07") is None
    assert find_person(people, "", "", "", "412370") is None


def test_the_number_in_the_lms_outranks_a_name_and_an_id(read):
    people = read(worksheet("German"))
    assert find_person(people, "moodle", "12", "Élève Un", "0041237") is people[1]
    assert find_person(people, "moodle", "99", "Élève Un", "0041237") is None


def test_lateness(read):
    early, late = datetime(2027, 3, 1, 17), datetime(2027, 3, 1, 18)
    first, _, absent = read(worksheet("English"))
    assert [first.lateness(early), first.lateness(late), absent.lateness(late)] == ["yes", "no", ""]
    text = worksheet("English").replace("a b - c", "Submitted for grading - 2 mins late")
    assert read(text)[0].lateness(None) == "yes"
    assert read(worksheet("German"))[0].lateness(early) == ""


def test_cells():
    assert all(
        escape_formula(cell) == f"'{cell}" for cell in ("=1", "+1", "-1", "@a", " =1", "\ta")
    )
    assert escape_formula("a=b") == "a=b" and escape_formula("") == ""
