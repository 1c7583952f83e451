"""Read the people in a course from a list of IDs, a table, or an export from Canvas or Moodle."""

import io
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ...files.tables.delimited import UnreadableRowError, read_rows
from ...files.tables.source import decode, read_bytes
from ..work import normalise_id
from .lms import id_key

# Headings are compared without case, spaces or punctuation. These head a column of IDs, best first.
_ID_HEADINGS: tuple[str, ...] = ("studentid", "studentnumber", "sisuserid", "idnumber")
_ID_HEADINGS += ("sisloginid", "id", "username", "userid", "login")
_TEST_STUDENT = ("Student, Test", "Test Student")  # in Canvas, with one column of names or two
_KNOWN_HEADINGS = {*_ID_HEADINGS, "student", "identifier", "emailaddress", "email"}
_SUBMITTED_AT, GRADED_AT = "Last modified (submission)", "Last modified (grade)"  # in Moodle
# Lines that each have the same word and then a number, as in Teilnehmer/in771201.
_PARTICIPANTS = r"([^\W\d_]\D{2,})[1-9][0-9]*\n(\1[1-9][0-9]*\n)*"
_DATE = r"'? ?-|(?=.*\d{4}).{6,60}\d\D{1,3}\d\d\D{0,12}"  # a dash, or a year and a time of day


class Person(NamedTuple):
    """One line of a roster.

    ``ids`` holds the person's student IDs, best first. ``lms_id`` is their number in the ``lms``
    that exported the roster, if one did. ``cells`` has the whole line, by heading. A Moodle
    worksheet's headings are in English there, and ``headings`` maps them back to the file's own.
    ``points_possible`` is that line of a Canvas gradebook, by heading.
    """

    ids: list[str]
    name: str
    lms: str
    lms_id: str
    cells: dict[str, str]
    headings: dict[str, str] = {}
    points_possible: dict[str, str] = {}

    def cell(self, *headings: str) -> str:
        """Return the first filled cell under these headings, whatever their case and spacing."""
        cells = {_simplify(heading): cell for heading, cell in self.cells.items()}
        return next(filter(None, (cells.get(_simplify(heading)) for heading in headings)), "")

    @property
    def aliases(self) -> list[str]:
        """All that the person may give as an ID: ``ids``, an e-mail user name or address."""
        email = self.cell("emailaddress", "email")
        return [*self.ids, *filter(None, [email.partition("@")[0], email])]

    def lateness(self, due: datetime | None) -> str:
        """Return "yes" or "no" for whether a Moodle worksheet shows late work, or "" if not known.

        The time of submission is compared with ``due``, and failing that the status decides. Both
        are understood only in English.
        """
        if due:
            for form in ("%A, %d %B %Y, %I:%M %p", "%A, %B %d, %Y, %I:%M %p"):
                with suppress(ValueError):
                    time = datetime.strptime(self.cell(_SUBMITTED_AT), form)
                    return "yes" if time > due.replace(tzinfo=None) else "no"
        if (status := self.cell("Status").lower()).startswith("submitted"):
            return "yes" if re.search(r"\blate\b", status) else "no"
        return ""


NOBODY = Person([], "", "", "", {})  # stands in for a person who is not on the roster


def _simplify(text: str) -> str:
    """Return text in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", text).casefold()


def _all_match(pattern: str, cells: tuple[str, ...]) -> bool:
    return all(re.fullmatch(pattern, cell) for cell in cells)


def _worksheet_columns(header: list[str], rows: list[list[str]]) -> dict[int, str]:
    """Return the English headings of a Moodle worksheet's columns, by index, where they are sure.

    The result is empty if the table is not a worksheet, or is in English already. Moodle translates
    the headings but keeps this order, in which a column in brackets may be absent::

        identifier, [full name, [username], [ID number], [email], [other facts]], status,
        [three dates], [group], [marker], grade, maximum or scale, [workflow state], can be changed,
        [submitted at, [online text]], graded at, [comments], [outcomes]

    The last two dates are easy to recognise, so the other columns are counted from them.
    """
    columns = list(zip(*rows, strict=False))[: len(header)]
    dates = [j for j in range(4, len(columns)) if _all_match(_DATE, columns[j])]
    is_numbered = re.fullmatch(_PARTICIPANTS, "".join(f"{row[0]}\n" for row in rows))
    if not dates or not is_numbered or {"Grade", GRADED_AT} <= {*header}:
        return {}
    # If there is no time of submission, these two are the same column.
    submitted, graded = min(j for j in dates if dates[-1] - j < 4), dates[-1]
    grade = _grade_columns(columns[: submitted - 1])
    # A class list may also have IDs such as student1, and a date. So ask for more evidence: a yes
    # or no before the dates, and a maximum or a heading like "Last modified (grade)".
    if len({*columns[submitted - 1]}) > 2 or not (grade or re.search("[(（]", header[graded])):
        return {}
    english = _identity_columns(columns[: submitted - 4]) | (grade or {submitted - 2: "Scale"})
    return english | {submitted: _SUBMITTED_AT, graded: GRADED_AT, graded + 1: "Feedback comments"}


def _grade_columns(columns: list[tuple[str, ...]]) -> dict[int, str]:
    """Find the grade and its maximum, which end these columns but for any workflow state."""
    for j in (len(columns) - 1, len(columns) - 2):
        is_one_number = len({*columns[j]}) == 1 and _all_match(r"[\d.,]+", columns[j])
        if is_one_number and _all_match(r"[\d.,]*", columns[j - 1]):
            return {j - 1: "Grade", j: "Maximum Grade"}
    return {}


def _identity_columns(columns: list[tuple[str, ...]]) -> dict[int, str]:
    """Find the identifier, name, IDs and email among a worksheet's first columns."""
    # A status or a group repeats, so keep the columns in which most filled cells differ.
    personal = [j for j, c in enumerate(columns) if 2 * len({*c} - {""}) > len(c) - c.count("")]
    emails = [j for j in personal if _all_match(r"(\S+@\S+)?", columns[j])][-1:]
    # A number after the email may be a telephone's, so IDs are taken only from before it.
    before_email = [j for j in (3, 2) if j in personal and j < max(emails, default=4)]
    ids = [j for j in before_email if _all_match(r"[^\s@]*", columns[j])]
    names = {1: "Full name"} if 1 in personal and " - " not in columns[1][0] else {}  # a status
    english = {0: "Identifier"} | names | dict.fromkeys(emails, "Email address")
    return english | dict(zip(ids, ["ID number", "Username"], strict=False))


def _read_table(path: Path) -> tuple[list[str], list[list[str]]]:
    """Return a roster's header and its other rows. A bare list of IDs is given a header."""
    text = re.sub(r'(?i)\A"?sep=.*\n', "", decode(read_bytes(path, 2**24)))
    lines = [line for line in io.StringIO(text) if not line.startswith(("#", "```"))]
    # The file as each separator would split it.
    splits = (read_rows(lines, separator, skip_spaces=True) for separator in ",;\t|")
    tables = [[[*map(str.strip, r)] for _, r in split if "".join(r).strip()] for split in splits]
    # The header is the first of ten rows to hold a known heading, or to head a Moodle worksheet.
    # Its widest split is tried first.
    for top in range(10):
        for rows in sorted(tables, key=lambda rows: -sum(map(len, rows[top : top + 1]))):
            header, *body = rows[top:] or [[]]
            if {*map(_simplify, header)} & _KNOWN_HEADINGS or _worksheet_columns(header, body):
                return header, [row for row in body if row != header]
    filled = ([*filter(None, row)] for rows in tables for row in rows)
    if any(len(row) > 1 or len("".join(row).encode()) > 80 for row in filled):
        raise InputError("It is not a list of IDs, and no column is headed ID. Add that heading.")
    return ["id"], [["".join(row).strip(";|\t ")] for row in tables[0]]


def _read_person(cells: dict[str, str], lms: str) -> Person:
    """Return the person on one line of a roster, given its cells and the LMS that exported it."""
    cell = NOBODY._replace(cells=cells).cell
    ids = [cell(heading) for heading in _ID_HEADINGS if (lms, heading) != ("canvas", "id")]
    names = cell("firstname", "givenname"), cell("lastname", "surname")
    name = cell("fullname", "name", "studentname") or " ".join(names).strip()
    lms_id = cell("id") if lms == "canvas" else ""
    if lms == "moodle" or re.fullmatch(r"Participant\s*\d+", cell("identifier"), re.I):
        lms, lms_id = "moodle", re.sub(r"\D", "", cell("identifier"))
    elif {*map(_simplify, cells)} & {*_ID_HEADINGS}:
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
    english = _worksheet_columns(header, rows)
    # In German and Japanese these are headed ID, and would pass for the students' own IDs.
    if not english and any(re.match(r"(Teilnehmer/in|参加者)\d", c) for row in rows for c in row):
        raise InputError(f"The roster {path} is an altered Moodle worksheet. Download it again.")
    names = [english.get(j, heading) for j, heading in enumerate(header)]
    headings = {*map(_simplify, names)}
    is_canvas = {"id", "section"} <= headings and any(h.startswith("sis") for h in headings)
    lms = "canvas" if is_canvas else "moodle" if english else ""
    points = next((row for row in rows if "Points Possible" in row), [])
    own, maxima = dict(zip(names, header, strict=True)), dict(zip(names, points, strict=False))
    people: dict[str, Person] = {}
    for row in rows:
        row = [re.sub(r"^(\d+)\.0$", r"\1", cell) for cell in row]  # an ID saved as a number
        person = _read_person(dict(zip(names, row + [""] * len(names), strict=False)), lms)
        # Canvas adds a test student, and lines such as "Points Possible" that have no ID.
        if (person.lms_id or person.aliases) and not (is_canvas and person.name in _TEST_STUDENT):
            key = person.lms_id or normalise_id(person.aliases[0])
            if people.setdefault(key, person).name != person.name:
                raise InputError(f"The roster {path} gives two people the ID {key!r}. Correct one.")
        elif not is_canvas:
            raise InputError(f"The roster {path} has no ID for {' '.join(row)!r:.60}. Add one.")
    if not people:
        raise InputError(f"The roster {path} lists nobody. Give one ID on each line.")
    return [person._replace(headings=own, points_possible=maxima) for person in people.values()]


def find_person(people: list[Person], lms: str, lms_id: str, name: str, *ids: str) -> Person | None:
    """Return somebody's line: by the LMS's number, or by a name or ID that is only theirs.

    An ID that nobody has exactly may differ in its leading zeros, which a spreadsheet drops.
    """
    if lms and any(person.lms == lms for person in people):
        return next((person for person in people if person.lms_id == lms_id), None)

    def rotations(name: str) -> set[str]:
        """Return the name, simplified, starting from each word: the surname may come first."""
        words = [*map(_simplify, name.split())]
        return {"".join(words[k:] + words[:k]) for k in range(len(words))} - {""}

    def with_id(word: str) -> list[Person]:
        exact = [p for p in people if normalise_id(word) in map(normalise_id, p.aliases)]
        return exact or [p for p in people if id_key(word) in map(id_key, p.aliases)]

    by_name = [person for person in people if name and _simplify(name) in rotations(person.name)]
    searches = [with_id(lms_id if lms == "blackboard" else ""), by_name, *map(with_id, ids)]
    return next((found[0] for found in searches if len(found) == 1), None)
