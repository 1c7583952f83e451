"""The files that take the marks and the feedback back to a learning management system (LMS)."""

import html
import io
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile, ZipInfo

from ..._formatting import join_words
from ...errors import InputError, warn
from ...files.tables.cells import parse_number
from ...files.tables.write import csv_text
from ..work import normalise_id
from .lms import LINE_ENDING, Submission, escape_formula, id_key
from .roster import GRADED_AT, NOBODY, Person, find_person, read_roster

UPLOAD_NAMES = ("canvas.csv", "moodle.csv", "moodle-comments.csv", "moodle-feedback.zip")
_SIS_COLUMNS = ["SIS User ID", "SIS Login ID", "Section"]  # copied from a Canvas roster
_WORKSHEET = ["Identifier", "Full name", "Grade", "Maximum Grade", GRADED_AT, "Feedback comments"]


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

    moodle.csv is a grading worksheet if Moodle's participant numbers are known, and otherwise a
    gradebook import. Somebody with no mark has no line, so that an import cannot wipe a mark given
    in the LMS. A line that does not identify exactly one person is left out, with a warning.

    A blank comment would wipe the one in Moodle. So unless everybody has a comment, moodle.csv has
    none, and moodle-comments.csv repeats the lines of those who do. Moodle skips a worksheet's line
    for anybody graded since the download, so upload that worksheet first, and the zip last.
    """
    people = read_roster(roster) if roster else []
    first = people[0] if people else NOBODY
    systems = {first.lms, *(total.who.lms for total in totals)} - {""}
    title = _canvas_title(assignment, column, first) if "canvas" in systems else assignment
    top = _maximum(points, first, title, scale)
    participant = first.cell("Identifier") if first.lms == "moodle" else "Participant 1"
    # For each LMS and each line: the key that it is matched by, the student's ID, and the cells.
    lines: dict[str, list[tuple[str, str, list[str]]]] = {"canvas": [], "moodle": []}
    pages = {}
    for who, total, comment, page in totals:
        if total is None:
            continue
        person = find_person(people, who.lms, who.lms_id, who.name, who.student) or NOBODY
        # An LMS matches an ID exactly, so take the spelling that has kept its leading zeros.
        same = [word for word in [*person.ids, who.student] if id_key(word) == id_key(who.student)]
        student = max(same, key=lambda word: word.startswith("0"))
        lms_ids = {person.lms: person.lms_id, who.lms: who.lms_id}
        # Both systems accept a decimal point, in every language.
        name, mark = person.name or who.name or student, f"{total * top / points:g}"
        known = map(person.cell, _SIS_COLUMNS) if person.lms == "canvas" else [student, "", ""]
        cells = [name, lms_ids.get("canvas", ""), *known, mark]
        lines["canvas"].append((cells[1] or f"ID {normalise_id(student)}", student, cells))
        cells = [student, name, mark]
        if "moodle" in systems:
            number = re.sub(r"\d+", lms_ids["moodle"], participant) if "moodle" in lms_ids else ""
            cells = [number, name, mark, f"{top:g}", person.cell(GRADED_AT).strip("'- ")]
        lines["moodle"].append((normalise_id(cells[0]), student, [*cells, _as_html(comment)]))
        pages[cells[0]] = page
    canvas = [["Student", "ID", *_SIS_COLUMNS, title], ["Points Possible", *[""] * 4, f"{top:g}"]]
    worksheet = [first.headings.get(heading, heading) for heading in _WORKSHEET]
    moodle = [worksheet if "moodle" in systems else ["ID number", "Name", assignment, "Feedback"]]
    for lms, table in ("canvas", canvas), ("moodle", moodle):
        counts = Counter(key for key, _, _ in lines[lms] if key)
        table += [[*map(escape_formula, row)] for key, _, row in lines[lms] if counts[key] == 1]
        left_out = sorted({student for key, student, _ in lines[lms] if counts[key] != 1})
        if left_out and (lms in systems or not systems):
            words = f"{lms}.csv leaves out {join_words(left_out, 50)}"
            warn(f"{words}: it is not clear whose mark that is. Enter it by hand from totals.csv.")
    tables = {"canvas.csv": canvas, "moodle.csv": moodle}
    if (commented := [row for row in moodle if row[-1]]) != moodle:
        tables["moodle.csv"] = [row[:-1] for row in moodle]
        if len(commented) > 1:
            tables["moodle-comments.csv"] = commented
    texts = {file: csv_text(rows, line_ending=LINE_ENDING) for file, rows in tables.items()}
    pages = {row[0]: pages[row[0]] for row in moodle[1:]} if "moodle" in systems else {}
    return {**texts, "moodle-feedback.zip": _feedback_zip(pages)} if pages else {**texts}


def _words(title: str) -> set[str]:
    """Return the words and numbers that tell one assignment from another, in lower case."""
    return {*map(id_key, re.findall(r"[^\W\d_]+|\d+", title))} - {"assignment"}


def _canvas_title(assignment: str, column: str | None, person: Person) -> str:
    """Return the assignment's heading in a Canvas roster, such as "Assignment 4: MOMP (5521)".

    The best title has just the words of ``column``, or else of the assignment's name. Failing that
    it has others too, but only ``column`` can choose a quiz or give Canvas's number.
    """
    name = column or assignment
    titles = {h: _words(h.rpartition("(")[0]) for h in person.headings if re.search(r"\(\d+\)$", h)}
    near = [h for h in titles if _words(name) <= titles[h] and not titles[h] & {"quiz", "exam"}]
    if column:
        near = [h for h in titles if _words(name) <= _words(h)]
    found = [h for h in titles if titles[h] == _words(name)] or near
    if len(found) > 1 or (column and titles and not found):
        choices = join_words(map(repr, found or titles), 50)
        raise InputError(f"No one column of the roster is {name!r}. Give --column, from {choices}.")
    if not found:
        words = f"No Canvas column was found for {name!r}, so the import may make a new assignment."
        warn(f"{words} To choose one, give the gradebook as --roster, and a heading as --column.")
    return found[0] if found else name


def _maximum(points: float, person: Person, title: str, scale: bool) -> float:
    """Return what the marks that go back are out of, given any line of the roster."""
    stated = person.points_possible.get(title) or person.cell("Maximum Grade")
    top = parse_number(stated, "," if "," in stated else ".")
    if top == points or (top and scale) or not (stated or scale or "Scale" in person.headings):
        return top or points
    fault = f"a maximum of {top:g}. Give --scale, or set" if top else "no maximum in points. Set"
    raise InputError(
        f"The marks are out of {points:g}, but the roster gives {fault} the maximum to {points:g} "
        "points in the LMS, export the roster again, and give it to finish as --roster."
    )


def _as_html(comment: str) -> str:
    """Return a comment as Moodle stores it, in HTML, which no spreadsheet takes for a formula."""
    is_plain = re.fullmatch(r'(\w[^<>&"\\\r\n]*)?', comment := comment.strip())
    return comment if is_plain else f"<p>{'<br>'.join(html.escape(comment).splitlines())}</p>"


def _feedback_zip(pages: dict[str, str]) -> bytes:
    """Return a zip of the pages, which are given by Moodle's identifier.

    Moodle splits a file's name at underscores, and goes by the number alone. The first part is for
    the student's name, in which an underscore would mislead it. Nothing is dated or compressed, so
    the same pages give the same bytes.
    """
    with ZipFile(data := io.BytesIO(), "w") as archive:
        for identifier, page in sorted(pages.items()):
            owner = re.sub(r"\D+", "Participant_", identifier)
            archive.writestr(ZipInfo(f"{owner}_assignsubmission_file_feedback.html"), page)
    return data.getvalue()
