"""Whatever the marker types is honoured or refused, in whichever copy of the table it was typed."""

import json
import random
import re
import warnings
from copy import deepcopy

import pytest

from pbnlearn.errors import InputError
from tests.coursework.classroom import Classroom, save_sheet
from tests.coursework.submissions import NAMES


@pytest.fixture(params=NAMES)
def each_class(request, tmp_path, monkeypatch):
    return Classroom(request.param, tmp_path, monkeypatch)


@pytest.fixture
def room(tmp_path, monkeypatch):
    room = Classroom("3-omp", tmp_path, monkeypatch)
    room.hand_in("s1")
    return room


def test_a_mark_that_was_lost_by_resubmitting_can_be_given_back(each_class):
    room, part = each_class, each_class.parts[-1]
    room.hand_in("s1")
    room.hand_in("s1", fails=[part])
    assert room.total("s1") == room.most - part.points
    assert f"was {room.most:g} before" in room.sheet()["s1"]["note"]
    room.type("s1", part.heading, f"{part.points:g}")
    assert room.total("s1") == room.most


def test_a_correction_can_be_refused_by_typing_0(each_class):
    room, part = each_class, each_class.parts[0]
    room.hand_in("s1", fails=[part])
    room.hand_in("s1")
    room.type("s1", part.heading, "0")
    assert room.total("s1") == room.most - part.points
    room.hand_in("s1")
    assert room.total("s1") == room.most - part.points
    room.type("s1", part.heading, "")
    with pytest.warns(UserWarning, match="s1"):
        assert room.total("s1") == room.most


def test_a_table_that_was_left_open_does_not_undo_a_correction(each_class):
    room = each_class
    room.hand_in("s1", fails=room.parts, essay="Because.")
    left_open = room.sheet()
    room.hand_in("s1", essay="Because.")
    room.hand_in("s2")
    left_open["s1"][room.essay.heading] = "2,5"
    save_sheet(left_open, room.table, ";")
    with pytest.warns(UserWarning, match="s1 and s2"):
        assert (room.total("s1"), room.total("s2")) == (room.most + 2.5, room.most)


def test_a_correction_keeps_the_lateness_and_outlasts_the_old_download(each_class):
    room = each_class
    download = {"a_LATE_11_901_s1.ipynb": room.notebook("s1", fails=room.parts)}
    room.grade(download)
    room.hand_in("s1")
    assert room.sheet()["s1"]["late"] == "yes"
    room.type("s1", "late", "excused")
    for timeout in (30, 60):
        with pytest.warns(UserWarning, match="still stands"):
            room.grade(download, timeout=timeout)
    with pytest.warns(UserWarning, match="Canvas"):
        final = room.finish()["s1"]
    assert (float(final["total"]), final["late"]) == (room.most, "excused")


@pytest.mark.parametrize(("first_fails", "cell", "total"), [(0, "8", 15), (1, "0", 7)])
def test_a_folder_from_before_revisions_is_taken_as_it_stands(first_fails, cell, total, room):
    for fails in (first_fails, 1 - first_fails):
        room.hand_in("s1", fails=room.parts[-1:] * fails)
    record = room.out / "records" / "s1.json"
    fields = json.loads(record.read_text("utf-8"))
    old_keys = "page", "submission", "marks", "notes", "typed", "digests", "earlier"
    record.write_text(json.dumps({key: fields[key] for key in old_keys}), "utf-8")
    sheet = room.sheet()
    del sheet["s1"]["revision"], sheet["s1"]["adjustment"]
    sheet["s1"]["my_omp (8)"] = cell
    save_sheet(sheet, room.table)
    with pytest.warns(UserWarning, match="s1 was graded twice"):
        assert room.total("s1") == total
    assert room.total("s1") == total


def test_a_file_that_cannot_be_graded_replaces_no_work(room):
    room.hand_in("s2", fails=room.parts, essay="Because.")
    pdfs = {"s1.pdf": "%PDF", "s2.pdf": "%PDF", "s3.pdf": "%PDF"}
    room.grade(pdfs)
    room.type("s2", room.essay.heading, "1")
    room.type("s3", room.essay.heading, "2")
    assert room.grade(pdfs) == 0
    assert [room.total(student) for student in ("s1", "s2", "s3")] == [15, 1, 2]
    assert ["earlier one stands" in row["note"] for row in room.sheet().values()] == [1, 1, 0]


@pytest.mark.parametrize(
    ("column", "cell", "remedy"),
    [
        ("automatic", "12", "adjustment"),
        ("automatic", "0", "adjustment"),
        ("note", "Seen by me", "comment"),
        ("student", "s2", "Empty the cell"),
        ("penalty", "2", "adjustment"),
        ("penalty", "-10%", "adjustment"),
        ("Adjustment", "-1", "adjustment"),
        ("adjustment", "-10%", "number of marks"),
        ("adjustment", "-15.5", "0 to 20"),
        ("adjustment", "5.5", "0 to 20"),
        ("scores (2)", "2.5", "0 to 2"),
        ("scores (2)", "1/2", "0 to 2"),
        ("scores (2)", "nan", "0 to 2"),
    ],
)
def test_an_edit_that_cannot_count_is_refused_until_it_is_put_right(column, cell, remedy, room):
    sheet = room.sheet()
    original, sheet["s1"][column] = sheet["s1"].get(column, ""), cell
    save_sheet(sheet, room.table)
    room.hand_in("s9")  # grading must not wipe the edit
    for _ in range(2):
        with pytest.raises(InputError, match=f"s1, {re.escape(column)}: .*{remedy}"):
            room.finish()
    assert not (room.out / "final").exists()
    room.type(sheet["s1"]["student"], column, original)
    assert room.total("s1") == 15


@pytest.mark.parametrize(("cell", "total"), [("-2", 13), ("+1,5", 16.5), ("-15", 0), ("5", 20)])
def test_an_adjustment_reaches_the_total_the_feedback_and_the_upload(cell, total, room):
    room.type("s1", "adjustment", cell)
    assert room.total("s1") == total
    page = (room.out / "final" / "feedback" / "s1.html").read_text("utf-8")
    assert f"{total:g} of 20" in page and f"adjustment of {total - 15:+g}" in page
    for file in ("canvas.csv", "moodle.csv"):
        assert (room.out / "final" / file).read_text("utf-8").rstrip().endswith(f",{total:g}")


def test_the_markers_own_columns_are_kept(room):
    room.type("s1", "marked by", "tutor A")
    room.type("s1", "#group", "3")
    room.hand_in("s1")
    final = room.finish()["s1"]
    assert (final["marked by"], final["#group"], final["total"]) == ("tutor A", "3", "15")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "ascii", "utf-16"])
def test_what_a_spreadsheet_changes_is_no_edit(encoding, tmp_path, monkeypatch):
    room = Classroom("3-omp", tmp_path, monkeypatch)
    shown = {"0041237": "41237", "123456789012": "1.23457E+11", "s1": "s1"}
    (roster := tmp_path / "roster.csv").write_text("ID,Name\ns1,Ł. É. 陈", encoding="utf-8")
    room.grade({f"{student}.ipynb": room.notebook(student) for student in shown}, roster=roster)
    sheet = dict(reversed(room.sheet().items()))
    for student, row in sheet.items():
        row |= {"student": shown[student], "automatic": "15,0", "adjustment": "-1"}
    save_sheet(sheet, room.table, "\t", encoding)
    assert {s: row["total"] for s, row in room.finish().items()} == dict.fromkeys(shown, "14")


def test_two_markers_copies_are_merged_and_a_disagreement_is_reported(room):
    room.hand_in("s2")
    first, second = room.sheet(), room.sheet()
    first["s1"]["adjustment"], first["s2"]["comment"] = "-1", "Good"
    second["s2"]["adjustment"] = "-2"
    save_sheet(first, room.table)
    save_sheet(second, copy := room.folder / "second.csv")
    with pytest.warns(UserWarning, match="second.csv did not show the latest marks of s1 and s2"):
        final = room.finish(copy)
    assert [(row["total"], row["comment"]) for row in final.values()] == [
        ("14", ""),
        ("13", "Good"),
    ]
    second["s1"]["adjustment"] = "-3"
    save_sheet(second, copy)
    with pytest.raises(InputError, match="s1, adjustment: '-3' or '-1'"), pytest.warns(match="s2"):
        room.finish(copy)
    assert room.sheet()["s1"]["adjustment"] == "-3" and room.total("s1") == 12


@pytest.mark.parametrize(("first", "standing"), [("1", "1"), ("", "0")])
def test_an_old_table_that_may_or_may_not_undo_an_edit_is_asked_about(first, standing, room):
    sheet = room.sheet()
    for cell in (first, "2"):
        sheet["s1"]["scores (2)"] = cell
        save_sheet(sheet, room.table)
        if cell == first:
            with warnings.catch_warnings(action="ignore"):
                room.hand_in("s1", fails=room.parts[:1])
    with pytest.raises(InputError, match=f"'2' or '{standing}'"), pytest.warns(match="s1"):
        room.finish()
    room.type("s1", "scores (2)", "2")
    assert room.total("s1") == 15


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text + text.splitlines()[1], "Line 3 .* repeat"),
        (lambda text: "Week 3\n" + text, "Line 1 .* headings"),
        (lambda text: text + "s7,2", "Line 3 .* no submission"),
        (lambda text: text.rstrip() + ",-2", "Line 2 .* heading"),
        (lambda text: text.rstrip() + "0", "Line 2 .* revision"),
    ],
)
def test_a_table_that_cannot_be_understood_is_left_as_it_is(change, words, room):
    room.table.write_text(text := change(room.table.read_text("utf-8")), "utf-8")
    for command in (room.finish, lambda: room.hand_in("s2")):
        with pytest.raises(InputError, match=words):
            command()
    assert room.table.read_text("utf-8") == text


def test_a_mark_that_is_withdrawn_leaves_no_file_behind(room):
    (roster := room.folder / "roster.csv").write_text("s1\ns2\n")
    room.grade({"s1.ipynb": room.notebook("s1")}, roster=roster)
    room.type("s2", "adjustment", "4")
    assert room.total("s2") == 4
    room.type("s2", "adjustment", "")
    assert room.finish()["s2"]["total"] == ""
    assert [page.name for page in (room.out / "final" / "feedback").iterdir()] == ["s1.html"]


def test_the_summary_counts_each_part(room, capsys):
    room.hand_in("s2", fails=room.parts[:1], essay="Because.")
    room.hand_in("s3", fails=room.parts[:1], essay="Because.")
    lines = [line.split() for line in capsys.readouterr().out.rpartition("3 of 3")[2].splitlines()]
    assert ["scores", "2", "0.7", "1", "2", "0"] in lines
    assert ["explanation", "5", "0.0", "0", "1", "2"] in lines


class Marker:
    """The model: a cell is what the marker last typed there, or else what the latest run gave."""

    def __init__(self, room, dice):
        self.room, self.dice = room, dice
        self.automatic, self.typed = {}, {}
        self.copy = room.folder / "copy.csv"
        self.sheets = {}  # what is open in a spreadsheet, by the file that it is saved to
        self.unread = set()  # the cells that were typed in since the last command

    def resubmit(self):
        student = self.dice.choice(["s1", "s2"])
        fails = [part for part in self.room.parts if self.dice.random() < 0.5]
        notebook = self.room.notebook(student, fails)
        self.run(lambda: self.room.grade({f"{student}.ipynb": notebook}))
        self.automatic[student] = {p.heading: p.points * (p not in fails) for p in self.room.parts}
        self.as_graded = self.room.sheet()  # what a second marker is sent

    def reopen(self):
        self.sheets.pop(self.dice.choice([self.room.table, self.copy]), None)

    def edit(self, path=None):
        path = path or self.room.table
        opened = deepcopy(self.as_graded) if path == self.copy else self.room.sheet()
        sheet = self.sheets.setdefault(path, opened)
        row, part = self.dice.choice([*sheet.values()]), self.dice.choice(self.room.parts[:2])
        column, cell = self.dice.choice(
            [(part.heading, cell) for cell in ("0", "1", f"{part.points:g}", "")]
            + [("adjustment", self.dice.choice(["1", "2", ""]))]
            + [("comment", self.dice.choice(["- why?", "Très bien", ""]))]
        )
        place = row["student"], column
        if cell != row[column].lstrip("'") and place not in self.unread:
            row[column] = self.typed[place] = cell
            self.unread.add(place)
        save_sheet(sheet, path)

    def finish_from_a_copy(self):
        self.edit(self.copy)
        self.finish(self.copy)

    def finish(self, copy=None):
        final = self.run(lambda: self.room.finish(copy))
        assert final.keys() == self.automatic.keys()
        for student, automatic in self.automatic.items():
            typed = {c: cell for (s, c), cell in self.typed.items() if s == student and cell}
            assert final[student]["comment"].lstrip("'") == typed.pop("comment", "")
            marks = automatic | {column: float(cell) for column, cell in typed.items()}
            assert {column: float(final[student][column]) for column in marks} == marks
            assert float(final[student]["total"]) == sum(marks.values())

    def run(self, command):
        """Run a command. If it asks which of two values is meant, type the right one again."""
        self.unread = set()
        for _ in range(2):  # once for marks.csv, and once for a copy
            try:
                return command()
            except InputError as error:
                clashes = re.findall(r"(s\d), (.+?): '.*' or '", str(error))
                assert clashes, error
            sheet = self.sheets[self.room.table] = self.room.sheet()
            for student, column in clashes:
                sheet[student][column] = self.typed[student, column]
            save_sheet(sheet, self.room.table)
        return command()


@pytest.mark.parametrize("seed", range(18))
def test_any_sequence_of_grading_and_typing_gives_what_the_model_does(seed, tmp_path, monkeypatch):
    dice = random.Random(seed)
    marker = Marker(Classroom(NAMES[seed % 6], tmp_path, monkeypatch), dice)
    marker.resubmit()
    actions = [
        marker.edit,
        marker.resubmit,
        marker.reopen,
        marker.finish,
        marker.finish_from_a_copy,
    ]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* did not show the latest marks")
        for action in dice.choices(actions, [8, 3, 2, 3, 1], k=40):
            action()
        marker.finish()
