"""Put all of one student's work into a clean copy of the assignment, which has the hidden tests.

The tests and the given code come from the clean copy, so nothing is gained, or lost, by editing,
deleting, moving or tagging them.
"""

import ast
import re
from copy import deepcopy
from typing import Any

import nbformat
from IPython.core.inputtransformer2 import TransformerManager
from nbformat.v4 import new_code_cell, new_markdown_cell

from ...errors import InputError
from .release import nbgrader_metadata

_PLACEHOLDER = "YOUR ANSWER HERE"
_TEST_CODE = re.compile(r"^(assert|pass)\b|\.check\(|\bWork\(")  # a test, or a stand-in for one
# The student's new cells, by the index of the clean cell that they follow. -1 is the top.
NewCells = dict[int, list[Any]]


def is_students(cell: Any) -> bool:
    """Return whether a cell of a restored notebook holds the student's own work."""
    return bool(cell.metadata.get("own"))


def _read_cells(data: bytes) -> list[Any]:
    """Return the cells of a notebook file, or raise InputError if it is damaged."""
    try:
        cells = nbformat.reader.reads(data.decode("utf-16" if b"\0" in data[:4] else "utf-8-sig"))
        for cell in cells.cells:
            cell.source, cell.cell_type = "".join(cell.source), str(cell.cell_type)
    except Exception as error:  # a damaged file can fail in any way
        raise InputError(f"The notebook could not be read: {error!s:.100}") from None
    return list(cells.cells)


def _statements(code: str) -> list[ast.stmt] | None:
    """Return the top-level statements of a cell's code, or None if it does not parse."""
    try:
        return ast.parse(TransformerManager().transform_cell(code)).body
    except (SyntaxError, ValueError, RecursionError, MemoryError, RuntimeError):
        return None


def _defined_names(code: str) -> set[str]:
    """Return the names of the variables, functions and classes defined at a cell's top level."""
    names = set()
    for node in _statements(code) or []:
        targets = (n for target in getattr(node, "targets", []) for n in ast.walk(target))
        names |= {getattr(node, "name", ""), *(getattr(n, "id", "") for n in targets)}
    return names - {""}


def _find_original(cell: Any, clean_cells: list[Any]) -> int | None:
    """Return the index of the clean cell that a student's cell came from, or None if it is new.

    The ``grade_id`` decides. Some editors drop it, and then the text is compared.
    """
    tag, text = nbgrader_metadata(cell).get("grade_id"), cell.source.strip()
    for i, clean in enumerate(clean_cells):
        if tag is not None and tag == nbgrader_metadata(clean).get("grade_id"):
            return i
    for i, clean in enumerate(clean_cells):
        visible = clean.source.partition("### BEGIN HIDDEN")[0].strip()
        if nbgrader_metadata(clean):
            is_same = text == visible and cell.cell_type == clean.cell_type
        else:
            is_same = clean.cell_type == cell.cell_type == "markdown" and visible[:40] in text
        if is_same and visible:
            return i
    return None


def _student_copy(cell: Any) -> Any:
    """Return a new cell with the same text and attachments, marked as the student's."""
    is_code = cell.cell_type == "code"
    new_cell = new_code_cell if is_code else new_markdown_cell
    copy = new_cell(cell.source, metadata={"own": True})
    if not is_code and isinstance(cell.get("attachments"), dict):
        copy["attachments"] = cell["attachments"]
    return copy


def _added_text(cell: Any, original: Any) -> Any:
    """Return what the student added to a given cell, less any tests, as a cell of its own."""
    if original.cell_type != "code":
        given = set(original.source.splitlines())
        text = "\n".join(line for line in cell.source.splitlines() if line not in given or not line)
        added_cell = _student_copy(new_markdown_cell(text.strip()))
        # If a given line is missing, this may only be the wording of an older hand-out.
        added_cell.metadata.reworded = not all(line.strip() in cell.source for line in given)
        return added_cell
    if (theirs := _statements(cell.source)) is None:
        return _student_copy(new_code_cell(cell.source))  # so that its error is seen
    given = set(map(ast.unparse, _statements(original.source) or []))
    added = [code for code in map(ast.unparse, theirs) if code not in given]
    kept = [code for code in added if not _TEST_CODE.search(code)]
    return _student_copy(new_code_cell("\n".join(kept)))


def restore_notebook(data: bytes, blank: Any, name: str) -> tuple[Any, list[str]]:
    """Return the notebook to run, and a sentence for each thing that had to be put right.

    ``data`` is the student's file, and ``blank`` is the clean copy of the assignment ``name``.
    """
    notebook, notes = deepcopy(blank), list[str]()
    # Code that nbgrader does not track, such as the ID, is the student's to change.
    clean = [cell for cell in notebook.cells if nbgrader_metadata(cell) or cell.cell_type != "code"]
    after: NewCells = {i: [] for i in range(-1, len(clean))}
    seen: set[int] = set()  # the clean cells that the student's notebook has
    last = -1  # and the latest of them
    cells = _read_cells(data)
    for cell in cells:
        i = _find_original(cell, clean)
        metadata = {} if i is None else nbgrader_metadata(clean[i])
        if i is None or (metadata.get("solution") and i in seen):
            after[last].append(_student_copy(cell))
            continue
        original, last = clean[i], i
        seen.add(i)
        if metadata.get("solution"):
            original.metadata.own = cell.source.strip() not in (original.source.strip(), "")
            original.source = cell.source if is_students(original) else original.source
            if original.cell_type != "code" and "attachments" in (copy := _student_copy(cell)):
                original["attachments"] = copy["attachments"]
        elif (added := _added_text(cell, original)).source:
            # What was added to a test must run before that test.
            place = i - 1 if metadata.get("grade") else i
            after[place].append(added)
            if added.cell_type == "code":
                notes.append(f"Code added to the cell {metadata['grade_id']} was kept.")
    if not any(nbgrader_metadata(clean[i]) for i in seen):
        raise InputError(f"The notebook is not a copy of assignment {name}.")
    for i, cell in enumerate(clean):
        if nbgrader_metadata(cell).get("solution"):
            if cell.cell_type == "code":
                notes += _gather_code(i, clean, after)
            else:
                notes += _gather_essay(i, clean, after, seen)
    notebook.cells = after[-1] + [c for i, cell in enumerate(clean) for c in [cell, *after[i]]]
    if not any(map(nbgrader_metadata, cells)):  # every answer would have a note of its own
        notes = ["The notebook has lost its cell tags, so answers were found by name and place."]
    return notebook, notes


def _gather_code(i: int, clean: list[Any], after: NewCells) -> list[str]:
    """Let code in a new cell stand for the unanswered cell ``i``, and return any note."""
    answer = clean[i]
    names = set() if is_students(answer) else _defined_names(answer.source)
    found = [
        (place, cell)
        for place, cells in after.items()
        for cell in cells
        if names and cell.cell_type == "code" and names & _defined_names(cell.source)
    ]
    if not found:
        return []
    answer.source = "# The answer is in a new cell."
    if all(place > i for place, _ in found):  # it must come before its test
        place, cell = found[0]
        cells = after[place][: after[place].index(cell) + 1]
        after[place], after[i] = after[place][len(cells) :], after[i] + cells
    title = nbgrader_metadata(answer)["grade_id"].replace("-", " ", 1)
    return [f"The {title} was found in a new cell."]


def _gather_essay(i: int, clean: list[Any], after: NewCells, seen: set[int]) -> list[str]:
    """Add the prose in new cells beside the written answer ``i`` to it, and return any note."""
    essay = clean[i]
    previous = max((j for j in seen if j < i), default=-1)
    answer = [essay] if is_students(essay) else []
    pieces = _take_prose(after, previous) + answer + _take_prose(after, i)
    if pieces and pieces != [essay]:
        texts = [cell.source.replace(_PLACEHOLDER, "").strip() for cell in pieces]
        files = dict(item for cell in pieces for item in cell.get("attachments", {}).items())
        essay.update(source="\n\n".join(texts), attachments=files)
        essay.metadata.own = True
        return ["The written answer was gathered from the cells beside it."]
    prose = [cell for cells in after.values() for cell in cells if cell.cell_type != "code"]
    others = [cell.source for cell in prose if not cell.metadata.get("reworded")]
    if not pieces and len(" ".join(others).split()) > 10:
        essay.source, essay.metadata.own = "\n\n".join(others), True
        return ["The written answer is empty, so the student's other text stands in for it."]
    return []


def _take_prose(after: NewCells, place: int) -> list[Any]:
    """Remove the new cells of prose at this place, and return those that are not blank."""
    taken = [cell for cell in after[place] if _is_prose(cell)]
    after[place] = [cell for cell in after[place] if cell not in taken]
    return [cell for cell in taken if cell.source.strip()]


def _is_prose(cell: Any) -> bool:
    """Return whether a cell holds no program: only text, comments or bare literals."""
    nodes = _statements(cell.source) if cell.cell_type == "code" else None
    return all(isinstance(n, ast.Expr) and isinstance(n.value, ast.Constant) for n in nodes or [])
