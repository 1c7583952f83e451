"""A student's work is found wherever in the notebook it was put."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_raw_cell

from pbnlearn.coursework.grading.marking import marks_of
from pbnlearn.coursework.grading.restore_tests import restore_notebook
from tests.coursework.classroom import blank
from tests.coursework.submissions import NAMES, cells, model, submission

ESSAY = "The residual is $\\frac{1}{2}$ of it <script>alert(1)</script>."


def restored(notebook, name):
    return restore_notebook(nbformat.v4.writes(notebook).encode(), blank(name), name)


def untagged(notebook):
    for cell in notebook.cells:
        cell.metadata = {}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "change",
    [
        lambda nb: nb.cells.append(new_markdown_cell(ESSAY)),
        lambda nb: nb.cells.append(new_raw_cell(ESSAY)),
        lambda nb: nb.cells.append(new_code_cell(f"# {ESSAY}")),
        lambda nb: nb.cells.append(new_code_cell(ESSAY)),
        lambda nb: nb.cells.insert(-1, new_markdown_cell(ESSAY)),
        lambda nb: nb.cells.__setitem__(-1, new_markdown_cell(ESSAY)),
        lambda nb: nb.cells[-2].update(source=f"{nb.cells[-2].source}\n\n{ESSAY}"),
        lambda nb: nb.cells[-2].update(source=f"{nb.cells[-2].source[:40]}\n\n{ESSAY}"),
        lambda nb: nb.cells.insert(5, new_markdown_cell(f"{ESSAY} {ESSAY}")),
        lambda nb: nb.cells[0].update(source=f"{nb.cells[0].source}\n\n{ESSAY} {ESSAY}"),
        lambda nb: (nb.cells[-1].update(source=ESSAY), untagged(nb)),
    ],
    ids=range(11),
)
def test_an_essay_is_found_wherever_it_is(change, name):
    notebook = submission(name, "s1", {})
    assert marks_of(restored(notebook, name)[0])[-1].score == 0
    change(notebook)
    notebook, notes = restored(notebook, name)
    assert marks_of(notebook)[-1].score is None and ESSAY in marks_of(notebook)[-1].text and notes


@pytest.mark.parametrize("name", NAMES)
def test_instructions_that_have_since_been_reworded_are_no_essay(name):
    notebook = submission(name, "s1", {})
    for cell in notebook.cells[:-2]:
        if cell.cell_type == "markdown":
            cell.source = cell.source[:40] + cell.source[40:].replace(" the ", " this ")
    notebook, notes = restored(notebook, name)
    assert (marks_of(notebook)[-1].score, notes) == (0, [])


@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_without_tags_keeps_its_answers_and_gets_one_note(name):
    notebook = submission(name, "s1", model(name))
    notebook.cells[-1].source = ESSAY
    untagged(notebook)
    notebook, [note] = restored(notebook, name)
    sources = [cell.source for cell in notebook.cells]
    assert "tags" in note and all(code in sources for code in [*model(name).values(), ESSAY])


@pytest.mark.parametrize("place", [5, 6, 7, 22])
def test_an_answer_in_a_new_cell_is_the_last_word_before_its_test(place):
    notebook = submission("3-omp", "s1", {})
    notebook.cells.insert(place, new_code_cell("scores = [1, 2, 3]"))
    cells(notebook)["scores"].source = "import math\nwork.check('scores', 'anything')"
    notebook, _ = restored(notebook, "3-omp")
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    before = code[: code.index('work.check("scores"')]
    assert re.findall("scores = (.*)", before) == ["[1, 2, 3]"] and "import math" in before
    assert "anything" not in code and code.count('cases="marking"') == 4
