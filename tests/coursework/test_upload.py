"""The files that go back, fed to small models of what Moodle and Canvas do with an upload."""

import csv
import html
import io
import re
import zipfile

import pytest

from pbnlearn.coursework.grading.lms import Submission
from pbnlearn.coursework.grading.upload import UPLOAD_NAMES, Total, upload_files
from pbnlearn.errors import InputError, InputWarning
from tests.coursework.test_lms import LANGUAGES, UNUSUAL, USUAL, worksheet


def rows(text):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))


class Moodle:
    """An assignment with participants 11 to 13, as seen by an instructor in one language."""

    def __init__(self, language="English", maximum=25):
        self.word, _, _, headings = LANGUAGES[language]
        self.id, self.grade, _, _, self.graded_at, self.comment = headings.split("|")
        self.maximum = maximum
        self.grades, self.files = {}, {}
        self.comments = {"12": "Seen, in class"}
        self.changed = set()  # since the worksheet was downloaded

    def upload_worksheet(self, text, overwrite=False):
        header, *lines = rows(text)
        assert {self.id, self.grade, self.graded_at} <= set(header), "Moodle refuses the file"
        for line in lines:
            # Moodle guards against formulas even in a file that it is reading.
            line = [f"'{cell}" if re.match(r"\s*[=+@]|\s*-.", cell) else cell for cell in line]
            cells = dict(zip(header, line, strict=True))
            number = cells[self.id].encode()[len(self.word.encode()) :].decode()
            if number not in ("11", "12", "13") or (number in self.changed and not overwrite):
                continue
            self.changed.add(number)
            if cells[self.grade] and 0 <= float(cells[self.grade]) <= self.maximum:
                self.grades[number] = float(cells[self.grade])
            if self.comment in cells:
                self.comments[number] = cells[self.comment]

    def upload_zip(self, data):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for path in archive.namelist():
                _, number, kind, plugin, name = path.split("_", 4)
                if number in ("11", "12", "13") and (kind, plugin) == ("assignsubmission", "file"):
                    self.files[number] = name, archive.read(path).decode()

    def upload(self, files):
        """Upload the worksheets in the order that the guide gives."""
        for name in ("moodle-comments.csv", "moodle.csv"):
            if name in files:
                self.upload_worksheet(files[name])
        return self

    def shown(self, number):
        """Return the comment as a browser shows it."""
        return html.unescape(re.sub("<.*?>", "", self.comments[number].replace("<br>", "\n")))


def canvas_import(text, assignments):
    """Return the assignment that a file goes to, or "new", its points, and the marks by user."""
    header, *lines = rows(text)
    assert header[:5] == ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
    [heading] = header[5:]
    numbered = re.fullmatch(r".*\s\((\d+)\)", heading)
    by_number = [title for title in assignments if numbered and title.endswith(f"({numbered[1]})")]
    by_title = [title for title in assignments if title.rpartition(" (")[0] == heading]
    [points] = [float(line[5]) for line in lines if "Points Possible" in line[0]]
    by_sis_id = {"0041237": "11", "s2": "12", "s3": "13"}
    marks = {line[1] or by_sis_id.get(line[2]): float(line[5]) for line in lines[1:]}
    return [*by_number, *by_title, "new"][0], points, marks


def gradebook(*titles, points="25.00"):
    """Return a Canvas gradebook with these assignments."""
    table = [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", *titles, "Final Score"],
        ["", "", "", "", "", *["Manual Posting"] * len(titles), ""],
        ["    Points Possible", "", "", "", "", *[points] * len(titles), "(read only)"],
        ["Un, Élève", "11", "0041237", "one", "A", *[""] * len(titles), ""],
        ["Deux, Élève", "12", "s2", "two", "B", *[""] * len(titles), ""],
    ]
    csv.writer(text := io.StringIO()).writerows(table)
    return text.getvalue()


def totals(lms="", comments=("Très bien", "")):
    """Return two people's marks out of 25, and a third person who has none."""
    people = [("0041237", "11", 23.5), ("s2", "12", 0), ("s3", "13", None)]
    return [
        Total(Submission(s, s, lms=lms, lms_id=number if lms else ""), mark, comment, f"é {s}")
        for (s, number, mark), comment in zip(people, [*comments, "Absent"], strict=True)
    ]


@pytest.fixture
def upload(tmp_path):
    def upload(marks, roster=None, **options):
        path = tmp_path / "roster.csv"
        path.write_bytes((roster or "").encode())
        return upload_files("4-momp", 25, marks, path if roster else None, **options)

    return upload


@pytest.mark.parametrize("optional", [USUAL, USUAL + UNUSUAL, ("comments",)])
@pytest.mark.parametrize("language", LANGUAGES)
def test_moodle_takes_the_marks_in_any_language(language, optional, upload):
    files = upload(totals("moodle"), worksheet(language, optional))
    assert set(files) == set(UPLOAD_NAMES)
    moodle = Moodle(language).upload(files)
    assert moodle.grades == {"11": 23.5, "12": 0}
    assert moodle.comments == {"11": "Très bien", "12": "Seen, in class"}


def test_the_time_of_grading_goes_back_as_it_came(upload):
    table = rows(upload(totals("moodle"), worksheet("English"))["moodle.csv"])
    assert [row[4] for row in table] == ["Last modified (grade)", LANGUAGES["English"][1], ""]


def test_work_that_came_by_hand_finds_its_participant(upload):
    files = upload(totals(), worksheet("German").replace("0041237", "41237"))
    assert Moodle("German").upload(files).grades == {"11": 23.5, "12": 0}


@pytest.mark.parametrize("maximum", ["100.00", "100", "100.000"])
@pytest.mark.parametrize("language", ["English", "German"])
def test_another_maximum_is_refused_or_scaled(language, maximum, upload):
    roster = worksheet(language, maximum=maximum)
    with pytest.raises(InputError, match=r"out of 25.*maximum of 100.*--scale"):
        upload(totals("moodle"), roster)
    files = upload(totals("moodle"), roster, scale=True)
    assert Moodle(language, 100).upload(files).grades == {"11": 94, "12": 0}


def test_full_marks_are_not_scaled_past_the_maximum(upload):
    best = [totals("moodle")[0]._replace(mark=25)]
    files = upload(best, worksheet("French", maximum="6.66"), scale=True)
    assert Moodle("French", 6.66).upload(files).grades == {"11": 6.66}


@pytest.mark.parametrize("scale", [False, True])
@pytest.mark.parametrize("language", ["English", "German"])
def test_an_assignment_graded_in_words_is_refused(language, scale, upload):
    roster = worksheet(language, maximum="fail\npass").replace("Maximum grade", "Scale")
    with pytest.raises(InputError, match="no maximum"):
        upload(totals("moodle"), roster, scale=scale)


def test_without_a_worksheet_the_maximum_is_unknown(upload):
    with pytest.warns(InputWarning, match="maximum grade is 25"):
        assert Moodle().upload(upload(totals("moodle"))).grades == {"11": 23.5, "12": 0}
    with pytest.raises(InputError, match="no maximum"):
        upload(totals("moodle"), scale=True)


def test_a_blank_comment_erases_nothing(upload):
    files = upload(totals("moodle", ["", " "]), worksheet("English"))
    assert "moodle-comments.csv" not in files
    assert Moodle().upload(files).comments == {"12": "Seen, in class"}


def test_one_file_is_enough_if_everybody_has_a_comment(upload):
    files = upload(totals("moodle", ["a", "b"]), worksheet("English"))
    assert "moodle-comments.csv" not in files
    assert Moodle().upload(files).comments == {"11": "a", "12": "b"}


def test_the_order_does_not_matter_if_moodle_may_overwrite(upload):
    files, moodle = upload(totals("moodle"), worksheet("English")), Moodle()
    for name in ("moodle.csv", "moodle-comments.csv"):
        moodle.upload_worksheet(files[name], overwrite=True)
    assert moodle.comments == {"11": "Très bien", "12": "Seen, in class"}


@pytest.mark.parametrize(
    "comment", ["-2 for lateness", "=1+1", "+1", "@you", "x<y & y>z", 'a, "b"\n- c', '\\"a\\']
)
def test_a_comment_is_shown_as_it_was_typed(comment, upload):
    files = upload(totals("moodle", [comment, ""]), worksheet("English"))
    assert Moodle().upload(files).shown("11") == comment
    assert '\\"' not in files["moodle-comments.csv"]  # Moodle would not see the cell end there


def test_moodle_takes_the_zip(upload):
    roster, moodle = worksheet("German").replace("Élève Un", "Élève_12_Un"), Moodle("German")
    moodle.upload_zip(data := upload(totals("moodle"), roster)["moodle-feedback.zip"])
    assert moodle.files == {"11": ("feedback.html", "é 0041237"), "12": ("feedback.html", "é s2")}
    assert data == upload(totals("moodle"), roster)["moodle-feedback.zip"]


def test_the_gradebook_import_is_for_work_from_elsewhere(upload):
    files = upload(totals())
    assert files["moodle.csv"] == "ID number,Name,4-momp\r\n0041237,0041237,23.5\r\ns2,s2,0\r\n"
    assert files["moodle-comments.csv"].startswith("\ufeff")  # so that Excel reads the accent
    assert rows(files["moodle-comments.csv"])[1:] == [["0041237", "0041237", "23.5", "Très bien"]]
    assert "moodle-feedback.zip" not in files


@pytest.mark.parametrize(("listed", "typed"), [("41237", "0041237"), ("0041237", "41237")])
def test_an_id_goes_back_with_its_zeros(listed, typed, upload):
    files = upload([Total(Submission(typed, "a"), 1, "", "")], f"id,name\n{listed},=Un")
    assert rows(files["moodle.csv"])[1] == ["0041237", "'=Un", "1"]
    assert canvas_import(files["canvas.csv"], [])[2] == {"11": 1}


@pytest.mark.parametrize(
    "title", ["Assignment 4: MOMP (5521)", "4-momp (5521)", "Homework 04 (MOMP) (5521)"]
)
def test_canvas_finds_the_assignment(title, upload):
    titles = ["Assignment 3: OMP (4)", "Quiz 4: MOMP (9)", "Assignment 14: MOMP (8)", title]
    text = upload(totals("canvas"), gradebook(*titles))["canvas.csv"]
    assert canvas_import(text, titles) == (title, 25, {"11": 23.5, "12": 0})
    assert rows(text)[2] == ["Un, Élève", "11", "0041237", "one", "A", "23.5"]


@pytest.mark.parametrize("column", ["week 9", "5521", "Week 9: pursuit (5521)"])
def test_a_canvas_column_can_be_chosen(column, upload):
    titles = ["4-momp (7)", "Week 9: pursuit (5521)", "Week 19 (8)"]
    text = upload(totals("canvas"), gradebook(*titles), column=column)["canvas.csv"]
    assert canvas_import(text, titles)[0] == titles[1]


def test_a_canvas_column_is_never_guessed(upload):
    titles = ["Homework 4: MOMP (1)", "Resit 4: MOMP (2)"]
    with pytest.raises(InputError, match=r"--column.*Homework 4.*Resit 4"):
        upload(totals("canvas"), gradebook(*titles))
    with pytest.raises(InputError, match=r"--column.*Lab 4"):
        upload(totals("canvas"), gradebook("Lab 4 (3)"), column="Assignment 4")
    with pytest.warns(InputWarning, match="may make a new assignment"):
        text = upload(totals("canvas"), gradebook("Lab 4 (3)"))["canvas.csv"]
    assert canvas_import(text, ["Lab 4 (3)"])[:2] == ("new", 25)


@pytest.mark.parametrize("points", ["100.00", "100,00"])
def test_canvas_keeps_its_own_maximum(points, upload):
    roster = gradebook(title := "Assignment 4: MOMP (5521)", points=points)
    with pytest.raises(InputError, match="maximum of 100"):
        upload(totals("canvas"), roster)
    text = upload(totals("canvas"), roster, scale=True)["canvas.csv"]
    assert canvas_import(text, [title]) == (title, 100, {"11": 94, "12": 0})


def test_a_mark_never_goes_to_the_wrong_person(upload):
    first, second, _ = totals("moodle")
    stranger = Total(Submission("s9", "c"), 5, "", "")
    again = Total(Submission("s2", "d"), 5, "", "")
    with pytest.warns(InputWarning, match="moodle.csv leaves out s2 and s9"):
        files = upload([first, second, stranger, again], worksheet("English"))
    moodle = Moodle().upload(files)
    moodle.upload_zip(files["moodle-feedback.zip"])
    assert moodle.grades == {"11": 23.5} and list(moodle.files) == ["11"]


def test_two_people_who_give_one_id_keep_their_own_marks(upload):
    twins = [t._replace(who=Submission("s2", "", "", "canvas", t.who.lms_id)) for t in totals("x")]
    files = upload(twins, gradebook("4-momp (7)"))
    assert canvas_import(files["canvas.csv"], [])[2] == {"11": 23.5, "12": 0}
    assert len(rows(files["moodle.csv"])) == 1
