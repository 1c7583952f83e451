"""Give a mark and a hint for each part of a notebook that has been run."""

import re
from typing import Any, NamedTuple

from nbgrader.utils import determine_grade

from ..assignments.calling import EndlessLoop
from ..assignments.checking import Mistake
from ..assignments.momp_hints import WrongStep
from .release import nbgrader_metadata
from .restore_tests import is_students

# Only the marker's page shows a picture that is attached to a written answer.
_ATTACHED_PICTURE = re.compile(r"!\[[^]]*]\(attachment:[^)]*\)")
# A notebook records only the name of an exception's class. These are shown as bare hints, and any
# other error after its name.
_HINT_ERRORS = (Mistake.__name__, EndlessLoop.__name__, WrongStep.__name__)
_TIMEOUT_ERRORS = ("KeyboardInterrupt", "CellTimeoutError")


class Mark(NamedTuple):
    """The mark for one part of one submission: ``score`` out of ``points``.

    ``score`` is None if a person has yet to mark it. A marks folder's JSON records hold these
    fields as a list, so their order must not change.
    """

    part: str
    score: float | None
    points: float
    text: str = ""  # the hint, or the written answer
    is_written: bool = False

    @property
    def heading(self) -> str:
        """The heading of this part's column in marks.csv."""
        return f"{self.part} ({self.points:g})"


def marks_of(notebook: Any) -> list[Mark]:
    """Return the mark for each part of a notebook.

    A test that was never run earns 0. A written answer is left for the marker, or earns 0 if there
    is none.
    """
    marks = []
    for cell in notebook.cells:
        metadata = nbgrader_metadata(cell)
        if not (metadata.get("grade") or metadata.get("task")):
            continue
        name, points = metadata["grade_id"], float(metadata["points"])
        if metadata.get("solution") or cell.cell_type != "code":
            is_unanswered = metadata.get("solution") and not is_students(cell)
            text = _ATTACHED_PICTURE.sub("(your picture)", cell.source) if is_students(cell) else ""
            marks.append(Mark(name, 0 if is_unanswered else None, points, text, is_written=True))
        elif cell.get("execution_count") is None and not _errors(cell):
            marks.append(Mark(name, 0, points))
        else:
            hint = next(map(_describe, _errors(cell)), "")
            try:
                marks.append(Mark(name, determine_grade(cell)[0], points, hint))
            except (KeyError, ValueError):  # it printed a partial credit that is not one
                marks.append(Mark(name, 0, points, hint))
    return marks


def first_error(notebook: Any) -> list[str]:
    """Return a note, if any, on the first error in the student's code. It may explain others."""
    for cell in filter(is_students, notebook.cells):
        for error in _errors(cell):
            if error.ename not in ("NotImplementedError", *_HINT_ERRORS):
                start = cell.source.strip().partition("\n")[0][:40]
                return [f"First error, in the cell that starts {start!r}: {_describe(error):.200}"]
    return []


def _errors(cell: Any) -> list[Any]:
    return [output for output in cell.get("outputs", []) if output.output_type == "error"]


def _describe(error: Any) -> str:
    """Return the words in which a cell's error is reported to the student."""
    if error.ename in _TIMEOUT_ERRORS:
        return "This ran out of time. Is there a loop that never ends?"
    if error.ename == "StdinNotImplementedError":
        return "It calls input(), and nobody is there to answer."
    return ("" if error.ename in _HINT_ERRORS else f"{error.ename}: ") + error.evalue[:2000]
