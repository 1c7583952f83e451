"""Read the people in a course from a list of IDs, a table, or an export from Canvas or Moodle."""

import io
import re
from contextlib import suppress
from datetime import datetime
from itertools import zip_longest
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
_KNOWN_HEADINGS = {*_ID_HEADINGS, "student", "identifier", "emailaddress", "email"}
_SUBMITTED_AT, GRADED_AT = "Last modified (submission)", "Last modified (grade)"  # in Moodle
_PARTICIPANT = r"[^\W\d_]\D{2,}[1-9][0-9]*"  # a word and a number, as in Teilnehmer/in771201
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


def _worksheet_columns(header: list[str], rows: list[list[str]]) -> dict[int, str]:
    """Return the English headings of a Moodle worksheet's columns, by index, where they are sure.

    The result is empty if the table is not a worksheet, or is in English already. Moodle translates
    the headings but keeps this order, in which a column in brackets may be absent::

        identifier, [full name, [username], [ID number], [email], [other facts]], status,
        [three dates], [group], [marker], grade, maximum or scale, [workflow state], can be changed,
        [submitted at, [online text]], graded at, [comments], [outcomes]
    """
    columns = list(zip_longest(*rows, fillvalue=""))[: len(header)]

    def fits(j: int, pattern: str) -> bool:
        return all(re.fullmatch(pattern, cell) for cell in columns[j])

    def is_personal(j: int, pattern: str) -> bool:
        """Whether a column's filled cells fit, and differ too much to be a status or a group."""
        filled = [*filter(None, columns[j])]
        return 2 * len({*filled}) > len(filled) and fits(j, f"|{pattern}")

    dates = [j for j in range(4, len(columns)) if fits(j, _DATE)]
    if not dates or not fits(0, _PARTICIPANT) or {"Grade", GRADED_AT} <= {*header}:
        return {}
    graded = dates[-1]
    sent = min(j for j in dates if graded - j < 4)  # the three dates are further back
    numbers = [j for j in (sent - 2, sent - 3) if fits(j, r"[\d.,]+") and fits(j - 1, r"[\d.,]*")]
    top = next((j for j in numbers if len({*columns[j]}) == 1), 0)
    if not top and not re.search("[(（]", header[graded]):
        return {}  # any class list may have IDs such as student1, and a date
    english = {top - 1: "Grade", top: "Maximum Grade"} if top else {sent - 2: "Scale"}
    english |= {sent: _SUBMITTED_AT} | {graded: GRADED_AT, graded + 1: "Feedback comments"}
    status = sent - 4  # the last place where it can be
    emails = [j for j in range(2, status) if is_personal(j, r"\S+@\S+")][-1:]
    # A number after the email may be a telephone's, so IDs are taken only from before it.
    ids = [j for j in (3, 2) if j < max(emails, default=status) and is_personal(j, r"[^\s@]+")]
    english |= zip(ids, ["ID number", "Username"], strict=False)
    english |= {1: "Full name"} if status > 1 and is_personal(1, "(?!.* - ).*") else {}
    return english | {0: "Identifier"} | dict.fromkeys(emails, "Email address")


def _read_table(path: Path) -> tuple[list[str], list[list[str]]]:
    """Return a roster's header and its other rows. A bare list of IDs is given a header."""
    text = re.sub(r'(?i)\A"?sep=.*\n', "", decode(read_bytes(path, 2**24)))
    lines = [line for line in io.StringIO(text) if not line.startswith(("#", "```"))]
    tables = []  # the file as each separator would split it
    for separator in ",;\t|":
        split = (row for _, row in read_rows(lines, separator, skip_spaces=True))
        tables.append([[cell.strip() for cell in row] for row in split if "".join(row).strip()])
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


def _read_person(cells: dict[str, str], lms: str, has_id_column: bool) -> Person:
    """Return the person on one line of a roster, given its cells and the LMS that exported it."""
    cell = NOBODY._replace(cells=cells).cell
    ids = [cell(heading) for heading in _ID_HEADINGS if (lms, heading) != ("canvas", "id")]
    names = cell("firstname", "givenname"), cell("lastname", "surname")
    name = cell("fullname", "name", "studentname") or " ".join(names).strip()
    lms_id = cell("id") if lms == "canvas" else ""
    if lms == "moodle" or re.fullmatch(r"Participant\s*\d+", cell("identifier"), re.I):
        lms, lms_id = "moodle", re.sub(r"\D", "", cell("identifier"))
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
    english = _worksheet_columns(header, rows)
    names = [english.get(j, heading) for j, heading in enumerate(header)]
    headings = {*map(_simplify, names)}
    is_canvas = {"id", "section"} <= headings and any(h.startswith("sis") for h in headings)
    lms = "canvas" if is_canvas else "moodle" if english else ""
    has_id_column = not headings.isdisjoint(_ID_HEADINGS)
    points = next((row for row in rows if "Points Possible" in row), [])
    own, maxima = dict(zip(names, header, strict=True)), dict(zip(names, points, strict=False))
    people: dict[str, Person] = {}
    for row in rows:
        row = [re.sub(r"^(\d+)\.0$", r"\1", cell) for cell in row]  # an ID saved as a number
        person = _read_person(dict(zip(names, row, strict=False)), lms, has_id_column)
        # Canvas adds a test student, and lines such as "Points Possible" that have no ID.
        if (person.lms_id or person.aliases) and not (is_canvas and person.name == "Student, Test"):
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
