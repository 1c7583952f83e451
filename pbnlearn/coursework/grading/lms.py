"""The people in a course: the roster, what each handed in, and the marks that an LMS imports.

An LMS is a learning management system.
"""

import io
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..._formatting import join_words
from ...errors import InputError, warn
from ...files.tables.delimited import UnreadableRowError, read_rows
from ...files.tables.source import decode, read_bytes
from ...files.tables.write import csv_text
from ..work import normalise_id

LINE_ENDING = "\r\n"  # of every CSV file that grading writes
# Headings are compared without case, spaces or punctuation. These head a column of IDs, best first.
_ID_HEADINGS: tuple[str, ...] = ("studentid", "studentnumber", "sisuserid", "idnumber")
_ID_HEADINGS += ("sisloginid", "id", "username", "userid", "login")
_KNOWN_HEADINGS = {*_ID_HEADINGS, "student", "identifier", "emailaddress", "email"}
_SIS_COLUMNS = ["SIS User ID", "SIS Login ID", "Section"]  # copied from a Canvas roster
_GRADED_AT = "Last modified (grade)"  # copied from a Moodle worksheet
SHARED_ID_NOTE = "Somebody else's submission also has this ID."


@dataclass(frozen=True)
class Submission:
    """What one person handed in. The fields' names are keys in a marks folder's JSON records.

    Attributes
    ----------
    student : str
        The ID that seeds their numbers. Somebody who copies may give another student's.
    person : str
        A key that is theirs alone, and the same in every download.
    name : str
        Their name, from the roster or the learning management system (LMS).
    lms, lms_id : str
        The LMS that the file came through, if any, and its identifier for them.
    late : str
        ``"yes"``, ``"no"``, or empty if it is not known.
    file : str
        The path of the chosen file within the download, or empty if they handed in nothing.
    notebook : bytes or None
        That file's contents, if it can be graded.
    notes : tuple of str
        Sentences for the instructor.
    """

    student: str
    person: str
    name: str = ""
    lms: str = ""
    lms_id: str = ""
    late: str = ""
    file: str = ""
    notebook: bytes | None = None
    notes: tuple[str, ...] = ()


Total = tuple[Submission, float | None, str]  # a submission, its total mark and the comment on it


class Person(NamedTuple):
    """One line of a roster.

    ``ids`` holds the person's student IDs, best first. ``lms_id`` is their number in the ``lms``
    that exported the roster, if one did. ``cells`` has the whole line, by heading.
    """

    ids: list[str]
    name: str
    lms: str
    lms_id: str
    cells: dict[str, str]

    def cell(self, *headings: str) -> str:
        """Return the first filled cell under these headings, whatever their case and spacing."""
        cells = {_simplify(heading): cell for heading, cell in self.cells.items()}
        return next(filter(None, (cells.get(_simplify(heading)) for heading in headings)), "")

    @property
    def aliases(self) -> list[str]:
        """All that the person may give as an ID: ``ids``, an e-mail user name or address."""
        email = self.cell("emailaddress", "email")
        return [*self.ids, *filter(None, [email.partition("@")[0], email])]


NOBODY = Person([], "", "", "", {})  # stands in for a person who is not on the roster


def _simplify(text: str) -> str:
    """Return text in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", text).casefold()


def escape_formula(cell: str) -> str:
    """Return a cell with an apostrophe in front, if a spreadsheet would take it for a formula."""
    return f"'{cell}" if re.match(r"\s*[-=+@]|[\t\r]", cell) else cell


def _read_table(path: Path) -> tuple[list[str], list[list[str]]]:
    """Return a roster's header and its other rows. A bare list of IDs is given a header."""
    text = re.sub(r'(?i)\A"?sep=.*\n', "", decode(read_bytes(path, 2**24)))
    lines = [line for line in io.StringIO(text) if not line.startswith(("#", "```"))]
    tables = []  # the file as each separator would split it
    for separator in ",;\t|":
        split = (row for _, row in read_rows(lines, separator, skip_spaces=True))
        tables.append([[cell.strip() for cell in row] for row in split if "".join(row).strip()])
    # The header is the first of ten rows to hold a known heading. Its widest split is tried first.
    for top in range(10):
        for rows in sorted(tables, key=lambda rows: -sum(map(len, rows[top : top + 1]))):
            if top < len(rows) and {*map(_simplify, rows[top])} & _KNOWN_HEADINGS:
                return rows[top], [row for row in rows[top:] if row != rows[top]]
    filled = ([*filter(None, row)] for rows in tables for row in rows)
    if any(len(row) > 1 or len("".join(row).encode()) > 80 for row in filled):
        raise InputError("It is not a list of IDs, and no column is headed ID. Add that heading.")
    return ["id"], [["".join(row).strip(";|\t ")] for row in tables[0]]


def _read_person(cells: dict[str, str], is_canvas: bool, has_id_column: bool) -> Person:
    """Return the person on one line of a roster, given its cells by heading."""
    cell = NOBODY._replace(cells=cells).cell
    ids = [cell(heading) for heading in _ID_HEADINGS if not (is_canvas and heading == "id")]
    names = cell("firstname", "givenname"), cell("lastname", "surname")
    name = cell("fullname", "name", "studentname") or " ".join(names).strip()
    lms, lms_id = ("canvas", cell("id")) if is_canvas else ("", "")
    if found := re.fullmatch(r"Participant\s*(\d+)", cell("identifier"), re.I):
        lms, lms_id = "moodle", found[1]
    elif has_id_column:
        name = name or cell("student")
    else:
        ids = [cell("student", "identifier")]
    # A spreadsheet keeps the zeros of 007 by writing '007 or ="007".
    ids = [re.sub(r"""^'|^="(.*)"$""", r"\1", text) for text in ids if text]
    return Person(ids, name, lms, lms_id, cells)


def read_roster(path: Path) -> list[Person]:
    """Return the people in a list of IDs, a table, a Canvas gradebook or a Moodle worksheet."""
    try:
        header, rows = _read_table(path)
    except (InputError, UnreadableRowError) as error:
        raise InputError(f"The roster {path} cannot be used. {error}") from None
    headings = {*map(_simplify, header)}
    is_canvas = {"id", "section"} <= headings and any(h.startswith("sis") for h in headings)
    has_id_column = not headings.isdisjoint(_ID_HEADINGS)
    people: dict[str, Person] = {}
    for row in rows:
        row = [re.sub(r"^(\d+)\.0$", r"\1", cell) for cell in row]  # an ID saved as a number
        person = _read_person(dict(zip(header, row, strict=False)), is_canvas, has_id_column)
        # Canvas adds a test student, and lines such as "Points Possible" that have no ID.
        if (person.lms_id or person.aliases) and not (is_canvas and person.name == "Student, Test"):
            key = person.lms_id or normalise_id(person.aliases[0])
            if people.setdefault(key, person).name != person.name:
                raise InputError(f"The roster {path} gives two people the ID {key!r}. Correct one.")
        elif not is_canvas:
            raise InputError(f"The roster {path} has no ID for {' '.join(row)!r:.60}. Add one.")
    if not people:
        raise InputError(f"The roster {path} lists nobody. Give one ID on each line.")
    return list(people.values())


def find_person(people: list[Person], lms: str, lms_id: str, name: str, *ids: str) -> Person | None:
    """Return somebody's line: by the LMS's number, or by a name or ID that is only theirs."""
    if lms and any(person.lms == lms for person in people):
        return next((person for person in people if person.lms_id == lms_id), None)

    def rotations(name: str) -> set[str]:
        """Return the name, simplified, starting from each word: the surname may come first."""
        words = [*map(_simplify, name.split())]
        return {"".join(words[k:] + words[:k]) for k in range(len(words))} - {""}

    def with_id(word: str) -> list[Person]:
        return [p for p in people if normalise_id(word) in map(normalise_id, p.aliases)]

    by_name = [person for person in people if name and _simplify(name) in rotations(person.name)]
    searches = [with_id(lms_id if lms == "blackboard" else ""), by_name, *map(with_id, ids)]
    return next((found[0] for found in searches if len(found) == 1), None)


def _canvas_title(assignment: str, people: list[Person]) -> str:
    """Return the assignment's own heading in a Canvas roster, such as "3-omp (77)", or its name."""
    headings = people[0].cells if people else {}
    titles = [title for title in headings if assignment in title and re.search(r"\(\d+\)$", title)]
    return titles[0] if len(titles) == 1 else assignment


def upload_files(
    assignment: str, points: float, rows: list[Total], roster: Path | None
) -> dict[str, str]:
    """Return the text of canvas.csv and of moodle.csv, by name, for marks out of ``points``.

    Moodle's is a grading worksheet if its participant numbers are known, and otherwise a gradebook
    import. Somebody with no mark has no line, so that an import cannot wipe a mark given in the
    LMS. A line that does not identify exactly one person is left out, with a warning.
    """
    people = read_roster(roster) if roster else []
    systems = {*(person.lms for person in people), *(who.lms for who, _, _ in rows)} - {""}
    top = f"{points:g}"
    # For each LMS and each line: the key that it is matched by, the student's ID, and the cells.
    lines: dict[str, list[tuple[str, str, list[str]]]] = {"canvas": [], "moodle": []}
    for who, total, comment in rows:
        if total is None:
            continue
        person = find_person(people, who.lms, who.lms_id, who.name, who.student) or NOBODY
        lms_ids = {person.lms: person.lms_id, who.lms: who.lms_id}
        name, mark = person.name or who.name or who.student, f"{total:g}"
        known = map(person.cell, _SIS_COLUMNS) if person.lms == "canvas" else [who.student, "", ""]
        cells = [name, lms_ids.get("canvas", ""), *known, mark]
        lines["canvas"].append((cells[1] or f"ID {normalise_id(who.student)}", who.student, cells))
        if "moodle" in systems:
            number = f"Participant {lms_ids['moodle']}" if "moodle" in lms_ids else ""
            cells = [number, name, mark, top, person.cell(_GRADED_AT).strip("-"), comment]
        else:
            cells = [who.student, name, mark, comment]
        lines["moodle"].append((normalise_id(cells[0]), who.student, cells))
    canvas = ["Student", "ID", *_SIS_COLUMNS, _canvas_title(assignment, people)]
    moodle = ["Identifier", "Full name", "Grade", "Maximum Grade", _GRADED_AT, "Feedback comments"]
    if "moodle" not in systems:
        moodle = ["ID number", "Name", assignment, "Feedback"]
    tables = {"canvas": [canvas, ["Points Possible", "", "", "", "", top]], "moodle": [moodle]}
    for lms, found in lines.items():
        counts = Counter(key for key, _, _ in found if key)
        tables[lms] += [[*map(escape_formula, row)] for key, _, row in found if counts[key] == 1]
        left_out = sorted({student for key, student, _ in found if counts[key] != 1})
        if left_out and (lms in systems or not systems):
            names = join_words(left_out, 50)
            words = f"{lms}.csv leaves out {names}: it is not clear whose mark that is."
            warn(f"{words} Enter it by hand from totals.csv.")
    return {f"{lms}.csv": csv_text(table, line_ending=LINE_ENDING) for lms, table in tables.items()}
