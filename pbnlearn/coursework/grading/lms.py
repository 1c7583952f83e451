"""What a person handed in through a learning management system (LMS), and how IDs are compared.

``roster`` reads the class list that an LMS exports, and ``upload`` writes the files that go back.
"""

import re
from dataclasses import dataclass

from ..work import normalise_id

LINE_ENDING = "\r\n"  # of every CSV file that grading writes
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


def id_key(student: str) -> str:
    """Return an ID without case or spaces, and without leading zeros if it is all digits.

    A spreadsheet drops those zeros, so two IDs with the same key are probably one student's.

    >>> id_key("0041237"), id_key("S 007"), id_key("000")
    ('41237', 's007', '0')
    """
    return re.sub(r"^0+(?=[0-9]+$)", "", normalise_id(student))


def escape_formula(cell: str) -> str:
    """Return a cell with an apostrophe in front, if a spreadsheet would take it for a formula."""
    return f"'{cell}" if re.match(r"\s*[-=+@]|[\t\r]", cell) else cell
