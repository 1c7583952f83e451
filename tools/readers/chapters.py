"""Make the reader's copy of a chapter from its source.

The copy has none of the author's checks. Each keyboard exercise gets an empty cell, and its
solution becomes text in a closed fold, so that running the notebook gives nothing away. The stored
outputs are kept, so the figures and questions are there before anything is run.
"""

import re
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from html import escape
from itertools import count
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from .plain_markdown import (
    ORANGE,
    Directive,
    anchor,
    blocks,
    box,
    fold,
    outside_code,
    plain,
    plain_directive,
    tooltip,
    without_other_files,
)
from .reference import ROOT, TERM, definitions, find_term, references, relink

SOURCES = sorted((ROOT / "notebooks").glob("*.ipynb"))
LABELLED_EQUATION = re.compile(r"(?m)^\$\$ \(([\w-]+)\)$")
CITATION = re.compile(r"\]\(\.\./book/bibliography\.md#([\w-]+)\)")
HOW_TO_START = (
    "*This copy is yours to change. To bring its steppers to life, choose **Run All Cells** from "
    "the Run menu. A grey line is folded code: click it to read it.*"
)


@dataclass
class Equation:
    """Where a numbered equation is."""

    number: str
    file: str
    section: str


def chapter_number(name: str) -> int:
    """Return 5 for ``notebooks/05-momp``, or for the name of its file."""
    return int(Path(name).name[:2])


@cache
def equations() -> dict[str, Equation]:
    """Return the labelled equations of all the chapters, by label."""
    found = {}
    for path in SOURCES:
        cells = nbformat.read(path, 4).cells
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        for k, label in enumerate(LABELLED_EQUATION.finditer(prose), 1):
            section = re.findall(r"(?m)^##? ([^$\n]*)$", prose[: label.start()])[-1]
            found[label[1]] = Equation(f"{chapter_number(path.name)}.{k}", path.name, section)
    return found


def _with_numbers_and_links(text: str, file: str) -> str:
    """Number the equations, and link the references to them, the citations and the bold terms."""

    def refer(role: re.Match[str]) -> str:
        equation = equations()[role[1]]
        if equation.file == file:
            return f"({equation.number})"
        return f"[({equation.number})]({equation.file}{anchor(equation.section)})"

    def explain(bold: re.Match[str]) -> str:
        if not (term := find_term(bold[1])):
            return bold[0]
        meaning = tooltip(TERM.sub(r"\1", definitions()[term]))
        return f'[{bold[0]}](reference/glossary.ipynb{anchor(term)} "{meaning}")'

    # Citations wait in a form that is no link, so that relink leaves them alone.
    text = relink(CITATION.sub(r"]<\1>", text), "notebooks", ".")
    text = re.sub(
        r"\]<([\w-]+)>", lambda c: f'](#References "{tooltip(references()[c[1]])}")', text
    )
    text = LABELLED_EQUATION.sub(lambda e: f"\\tag{{{equations()[e[1]].number}}}\n$$", text)
    text = re.sub(r"\{eq\}`([\w-]+)`", refer, text)
    return outside_code(lambda part: re.sub(r"\*\*([^*]+)\*\*", explain, part), text)


def _prose_cells(
    text: str, exercise_numbers: Iterator[str], numbers: dict[str, str]
) -> list[NotebookNode]:
    """Split a Markdown cell, so that each exercise and each solution has a cell of its own."""
    cells = [new_markdown_cell("")]
    for block in blocks(text):
        if isinstance(block, Directive) and block.name == "exercise":
            number = numbers[block.options["label"]] = next(exercise_numbers)
            title = f"Exercise {number} ({block.title})"
            cells.append(new_markdown_cell(box(title, plain(block.body), ORANGE)))
            if block.title.startswith("keyboard"):
                cells.append(new_code_cell(""))
        elif isinstance(block, Directive) and block.name == "solution":
            title = f"Solution to Exercise {numbers[block.title]}"
            cells += [new_markdown_cell(fold(title, plain(block.body))), new_markdown_cell("")]
        else:
            cells[-1].source += block if isinstance(block, str) else plain_directive(block)
    for cell in cells:
        cell.source = cell.source.strip()
    return [cell for cell in cells if cell.source or cell.cell_type == "code"]


def _add_to_solution(solution: NotebookNode, code: NotebookNode, caption: str) -> None:
    """Put a solution's code, and what it shows, at the end of the solution's fold, as text."""
    if "<summary><b>Solution" not in solution.source:
        raise ValueError(f"This code must come straight after its solution:\n{code.source}")
    source = code.source.removeprefix("# Solution\n")
    parts = ["<br>*Code:*", f"```python\n{source}\n```"]
    for output in code.outputs:
        if picture := output.get("data", {}).get("image/png"):
            solution.setdefault("attachments", {})[f"{code.id}.png"] = {"image/png": picture}
            alt, width = escape(code.metadata.mystnb.image.alt), output.metadata["image/png"].width
            parts += [f'<img src="attachment:{code.id}.png" alt="{alt}" width="{width}">', caption]
        else:
            printed = output.get("text") or output.data["text/plain"]
            parts += ["<br>*It prints:*", f"```text\n{printed.rstrip()}\n```"]
    opening = solution.source.removesuffix("</details>")
    solution.source = opening + "\n\n".join([*parts, "</details>"])


def _code_cell(source: NotebookNode, figure: str) -> NotebookNode:
    """Return a cell of code with its outputs, folded as it is in the book."""
    cell, tags = deepcopy(source), set(source.metadata.get("tags", []))
    folded = {
        "source_hidden": bool(tags & {"hide-input", "remove-input", "hide-cell"}),
        "outputs_hidden": bool(tags & {"hide-output", "hide-cell"}),
    }
    cell.metadata = nbformat.from_dict({"jupyter": folded, "collapsed": folded["outputs_hidden"]})
    if folded["source_hidden"] and not cell.source.startswith("#"):  # the line that stays on show
        if figure:
            cell.source = f"# This draws {figure}.\n{cell.source}"
        elif cell.source.startswith("Quiz("):
            cell.source = f"# This asks a question.\n{cell.source}"
    return cell


def readers_copy(path: Path) -> NotebookNode:
    """Return the reader's copy of a chapter, for a folder that has the other notebooks too."""
    notebook, chapter = nbformat.read(path, 4), chapter_number(path.name)
    exercises = (f"{chapter}.{k}" for k in count(1))
    figures = (f"Figure {chapter}.{k}" for k in count(1))
    numbers: dict[str, str] = {}  # of the exercises so far, by label
    cells: list[NotebookNode] = []
    cited = set()
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cited |= set(CITATION.findall(cell.source))
            text = _with_numbers_and_links(cell.source, path.name)
            cells += _prose_cells(text, exercises, numbers)
        elif "remove-cell" not in cell.metadata.get("tags", []):
            words = cell.metadata.get("mystnb", {}).get("figure", {}).get("caption")
            figure = next(figures) if words else ""
            words = _with_numbers_and_links(words or "", path.name)
            caption = f"**{figure}.** {words}"
            if cell.source.startswith("# Solution"):
                _add_to_solution(cells[-1], cell, caption)
                continue
            cells.append(_code_cell(cell, figure))
            if figure:  # the caption of a folded figure would give away what it shows
                is_folded = cells[-1].metadata.collapsed
                cells.append(new_markdown_cell(fold(figure, words) if is_folded else caption))
    cells[0].source = cells[0].source.replace("\n", f"\n\n{HOW_TO_START}\n", 1)
    entries = [f"- {entry}" for key, entry in references().items() if key in cited]
    cells.append(new_markdown_cell("\n".join(["## References", "", *entries])))
    notebook.cells = _renumbered(cells)
    return notebook


def _renumbered(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Give the cells fixed ids, and execution counts with no gaps where the checks were."""
    counts = count(1)
    for k, cell in enumerate(cells):
        cell.id = f"cell-{k}"
        if cell.cell_type == "code" and cell.source:
            cell.execution_count = next(counts)
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = cell.execution_count
    return cells


def lone_copy(path: Path) -> NotebookNode:
    """Return the reader's copy for downloading by itself, so with no link to another file."""
    notebook = readers_copy(path)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = without_other_files(cell.source)
    return notebook
