"""The files that take the marks and the feedback back to a learning management system (LMS)."""

import html
import io
import re
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile, ZipInfo

from ..._formatting import join_words
from ...errors import InputError, warn
from ...files.tables.cells import parse_number
from ...files.tables.write import csv_text
from .lms import LINE_ENDING, Submission, escape_formula, id_key
from .roster import GRADED_AT, NOBODY, Person, find_person, read_roster

UPLOAD_NAMES = ("canvas.csv", "moodle.csv", "moodle-comments.csv", "moodle-feedback.zip")
_SIS_COLUMNS = ["SIS User ID", "SIS Login ID", "Section"]  # copied from a Canvas roster
_WORKSHEET = ["Identifier", "Full name", "Grade", "Maximum Grade", GRADED_AT, "Feedback comments"]
_Line = tuple[Person, str, str, str]  # the recipient, and their mark, comment and page, as written


class Total(NamedTuple):
    """Somebody's total mark if they have one, the comment on it, and the HTML of their feedback."""

    who: Submission
    mark: float | None
    comment: str
    page: str


def upload_files(
    assignment: str,
    points: float,
    totals: list[Total],
    roster: Path | None,
    *,
    scale: bool = False,
    column: str | None = None,
) -> dict[str, str | bytes]:
    """Return the files for Canvas and Moodle, by name, for marks out of ``points``.

    Another maximum in the roster is an InputError, unless ``scale`` asks for the marks to be
    converted. ``column`` is part of the assignment's heading in Canvas.

    moodle.csv is a grading worksheet if the roster or the work came from Moodle, and otherwise a
    gradebook import. Somebody with no mark has no line, so that an import cannot wipe a mark given
    in the LMS. A line that does not identify exactly one person is left out, with a warning.
    """
    people = read_roster(roster) if roster else [NOBODY]
    lms = people[0].lms or next((total.who.lms for total in totals if total.who.lms), "")
    title = _canvas_title(assignment, column, people[0]) if lms == "canvas" else assignment
    top = _maximum(points, people[0], title, scale, lms)
    marked = [(t, f"{t.mark * top / points:g}") for t in totals if t.mark is not None]
    lines = [(_recipient(t.who, people), mark, _as_html(t.comment), t.page) for t, mark in marked]
    canvas = _canvas_gradebook(title, f"{top:g}", _unambiguous(lines, "canvas", lms))
    if lms == "moodle":
        return canvas | _moodle_worksheet(people[0], f"{top:g}", _unambiguous(lines, "moodle", lms))
    return {**canvas, **_moodle_gradebook(assignment, _unambiguous(lines, "moodle", lms))}


def _recipient(who: Submission, people: list[Person]) -> Person:
    """Return somebody's line of the roster, completed from their submission, with just one ID."""
    person = find_person(people, who.lms, who.lms_id, who.name, who.student) or NOBODY
    person = person if person.lms else person._replace(lms=who.lms, lms_id=who.lms_id)
    # An LMS matches an ID exactly, so take the spelling that has kept its leading zeros.
    spellings = [word for word in [*person.ids, who.student] if id_key(word) == id_key(who.student)]
    student = max(spellings, key=lambda word: word.startswith("0"))
    return person._replace(ids=[student], name=person.name or who.name or student)


def _unambiguous(lines: list[_Line], target: str, source: str) -> list[_Line]:
    """Return the lines that the ``target`` LMS can match to one person each, and warn of the rest.

    It matches by its own number, or else by student ID, which a Moodle worksheet cannot do. There
    is no warning if ``source``, the LMS that the course uses, is another one.
    """
    keys = [p.lms_id if p.lms == target else f"ID {id_key(p.ids[0])}" for p, *_ in lines]
    usable = {key for key in keys if keys.count(key) == 1}
    usable = {*filter(str.isdigit, usable)} if target == source == "moodle" else usable
    left_out = {p.ids[0] for (p, *_), key in zip(lines, keys, strict=True) if key not in usable}
    if left_out and source in (target, ""):
        words = f"{target}.csv leaves out {join_words(sorted(left_out), 50)}"
        warn(f"{words}: it is not clear whose mark that is. Enter it by hand from totals.csv.")
    return [line for line, key in zip(lines, keys, strict=True) if key in usable]


def _canvas_gradebook(title: str, top: str, lines: list[_Line]) -> dict[str, str]:
    """Return canvas.csv. Canvas wants the columns in this order, with Section before the marks."""
    rows = [["Student", "ID", *_SIS_COLUMNS, title], ["Points Possible", "", "", "", "", top]]
    for p, mark, _, _ in lines:
        ids = [p.lms_id, *map(p.cell, _SIS_COLUMNS)] if p.lms == "canvas" else ["", *p.ids, "", ""]
        rows.append([p.name, *ids, mark])
    return {"canvas.csv": _csv(rows)}


def _moodle_gradebook(assignment: str, lines: list[_Line]) -> dict[str, str]:
    """Return the files for Moodle's gradebook import, which matches people by ID number."""
    rows = [[person.ids[0], person.name, mark, comment] for person, mark, comment, _ in lines]
    return _moodle_tables([["ID number", "Name", assignment, "Feedback"], *rows])


def _moodle_worksheet(first: Person, top: str, lines: list[_Line]) -> dict[str, str | bytes]:
    """Return a grading worksheet and a zip of feedback, given the first line of the roster.

    Moodle knows the headings, and the word before a participant's number, only in the language of
    whoever uploads them. So both are copied from the roster. A decimal point suits every language.
    """
    word = first.cell("Identifier").rstrip("0123456789") if first.lms else "Participant "
    rows = [[first.headings.get(heading, heading) for heading in _WORKSHEET]]
    for p, mark, comment, _ in lines:
        rows.append([word + p.lms_id, p.name, mark, top, p.cell(GRADED_AT).strip("'- "), comment])
    return {**_moodle_tables(rows), "moodle-feedback.zip": _feedback_zip(lines)}


def _moodle_tables(rows: list[list[str]]) -> dict[str, str]:
    """Return moodle.csv, and moodle-comments.csv if needed, for a table that ends with comments.

    A blank comment would wipe the one in Moodle. So unless everybody has a comment, moodle.csv has
    none, and moodle-comments.csv repeats the lines of those who do. Moodle skips a worksheet's line
    for anybody graded since the download, so moodle-comments.csv must be uploaded first.
    """
    commented = [row for row in rows if row[-1]]  # the header is among them
    if commented == rows:
        return {"moodle.csv": _csv(rows)}
    files = {"moodle.csv": _csv([row[:-1] for row in rows])}
    return files | {"moodle-comments.csv": _csv(commented)} if len(commented) > 1 else files


def _feedback_zip(lines: list[_Line]) -> bytes:
    """Return a zip of the pages, named as Moodle names the files in a download.

    Moodle splits a file's name at underscores, and goes by the number alone. "ID" stands in for
    the student's name, in which an underscore would mislead it. Nothing is dated or compressed, so
    the same pages give the same bytes.
    """
    with ZipFile(data := io.BytesIO(), "w") as archive:
        for p, _, _, page in lines:
            archive.writestr(ZipInfo(f"ID_{p.lms_id}_assignsubmission_file_feedback.html"), page)
    return data.getvalue()


def _csv(rows: list[list[str]]) -> str:
    """Return the rows as CSV in which a spreadsheet finds no formula."""
    return csv_text([[*map(escape_formula, row)] for row in rows], line_ending=LINE_ENDING)


def _as_html(comment: str) -> str:
    """Return a comment as Moodle stores it, in HTML.

    Moodle itself puts an apostrophe before a cell that looks like a formula, and lets a backslash
    escape a quote. The tags and entities prevent both.
    """
    is_plain = re.fullmatch(r'(\w[^<>&"\\\r\n]*)?', comment := comment.strip())
    return comment if is_plain else f"<p>{'<br>'.join(html.escape(comment).splitlines())}</p>"


def _words(title: str) -> set[str]:
    """Return a title's words in lower case, and its numbers without leading zeros."""
    return {*map(id_key, re.findall(r"[^\W\d_]+|\d+", title))}


def _canvas_title(assignment: str, column: str | None, first: Person) -> str:
    """Return the assignment's heading in a Canvas roster, such as "Assignment 4: MOMP (5521)".

    The best title has just the words of ``column``, or else of the assignment's name. Failing that
    it has others too, but only ``column`` can choose a quiz or give Canvas's number.
    """
    wanted = _words(name := column or assignment)
    titles = {h: _words(h.rpartition("(")[0]) for h in first.headings if re.search(r"\(\d+\)$", h)}
    exact = [h for h in titles if titles[h] ^ wanted <= {"assignment"}]
    near = [h for h in titles if wanted <= titles[h] and not titles[h] & {"quiz", "exam"}]
    found = exact or ([h for h in titles if wanted <= _words(h)] if column else near)
    if len(found) > 1 or (column and titles and not found):
        choices = join_words(map(repr, found or titles), 50)
        raise InputError(f"No one column of the roster is {name!r}. Give --column, from {choices}.")
    if not found:
        words = f"No Canvas column was found for {name!r}, so the import may make a new assignment."
        warn(f"{words} To choose one, give the gradebook as --roster, and a heading as --column.")
    return found[0] if found else name


def _maximum(points: float, first: Person, title: str, scale: bool, lms: str) -> float:
    """Return what the marks that go back are out of, given the first line of the roster."""
    stated = first.points_possible.get(title) or first.cell("Maximum Grade")
    top = parse_number(stated, "," if "," in stated else ".")
    if top != points and not (top and scale) and (stated or scale or "Scale" in first.headings):
        fault = f"a maximum of {top:g}. Give --scale, or set" if top else "no maximum. Set"
        remedy = f"it to {points:g} points in the LMS, and give a new export as --roster"
        raise InputError(f"The marks are out of {points:g}, but the roster gives {fault} {remedy}.")
    if lms == "moodle" and not top:
        warn(f"Check that Moodle's maximum grade is {points:g}, or give its worksheet as --roster.")
    return top or points
