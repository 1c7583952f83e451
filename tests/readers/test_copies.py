"""What the reader's notebooks hold. test_running.py runs them."""

import posixpath
import re
import subprocess
import sys
from urllib.parse import unquote

import nbformat
import pytest
from markdown_it import MarkdownIt

from tools.readers.chapters import SOURCES, lone_copy, readers_copy
from tools.readers.folder import all_notebooks
from tools.readers.plain_markdown import plain
from tools.readers.reference import definitions, find_term

NOTEBOOKS = all_notebooks()
every_chapter = pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.stem)


def sources(notebook, kind):
    return [cell.source for cell in notebook.cells if cell.cell_type == kind]


def links(notebook):
    """As another parser finds them."""
    html = "".join(map(MarkdownIt().render, sources(notebook, "markdown")))
    return [link for link in re.findall(r'href="(.*?)"', html) if not link.startswith("http")]


def headings(notebook):
    found = re.findall(r"(?m)^#+ (.*)", "\n".join(sources(notebook, "markdown")))
    return {heading.replace(" ", "-") for heading in found}


@every_chapter
def test_no_check_or_solution_can_run(path):
    source, copy = nbformat.read(path, 4), NOTEBOOKS[path.name]
    code, prose = "\n".join(sources(copy, "code")), "\n".join(sources(copy, "markdown"))
    assert not re.findall(r"(?m)^ *assert |This checks|# Solution", code)
    for cell in source.cells:
        if cell.source.startswith("# Solution\n"):
            solution = cell.source.removeprefix("# Solution\n")
            assert solution not in code
            before = prose.partition(solution)[0]
            assert before.count("<details") == before.count("</details>") + 1
        elif cell.cell_type == "code" and "remove-cell" not in cell.metadata.get("tags", []):
            assert cell.source in code
    assert not re.search(r"<details[^>]* open", prose)


@every_chapter
def test_a_keyboard_exercise_has_an_empty_cell_before_its_solution(path):
    cells = NOTEBOOKS[path.name].cells
    places = [k for k, cell in enumerate(cells) if "(keyboard" in cell.source]
    assert len(places) == path.read_text("utf-8").count("{exercise} keyboard") > 0
    for k in places:
        assert (cells[k + 1].cell_type, cells[k + 1].source) == ("code", "")
        assert "Solution to Exercise" in cells[k + 2].source and "```python" in cells[k + 2].source


@every_chapter
def test_each_solution_needs_only_what_the_reader_has(path, tmp_path):
    copy = NOTEBOOKS[path.name]
    solutions = [c.source for c in copy.cells if "Solution to Exercise" in c.source]
    for k, solution in enumerate(solutions):
        code = sources(copy, "code") + re.findall(r"(?s)```python\n(.*?)```", solution)
        (tmp_path / f"{k}.py").write_text("\n".join(code), "utf-8")
    undefined_names = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821"]
    done = subprocess.run([*undefined_names, tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@every_chapter
def test_figures_and_questions_are_there_and_imports_are_folded(path):
    code = [cell for cell in NOTEBOOKS[path.name].cells if cell.cell_type == "code"]
    assert code[0].source.startswith("# Imports") and code[0].metadata.jupyter.source_hidden
    for cell in code:
        if cell.source.startswith("# This asks"):
            assert "pbn-quiz" in cell.outputs[0].data["text/html"]
        if cell.source.startswith("# This draws") or "\nplt.show()" in cell.source:
            assert any("image/png" in output.get("data", {}) for output in cell.outputs)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_link_leads_somewhere_and_no_markup_is_left(name):
    for link in links(NOTEBOOKS[name]):
        file, _, place = link.partition("#")
        target = posixpath.normpath(f"{name}/../{file}") if file else name
        assert target in NOTEBOOKS and (not place or unquote(place) in headings(NOTEBOOKS[target]))
    prose = "\n".join(sources(NOTEBOOKS[name], "markdown"))
    assert not re.findall(r"```\{|(?<!`)\{[\w:]{2,}\}`|\n:\w+:|\$\$ \(|\]<", prose)


@every_chapter
def test_a_chapter_links_to_the_glossary_unless_it_is_alone(path):
    assert any("reference/glossary.ipynb#" in link for link in links(readers_copy(path)))
    assert set(links(lone_copy(path))) == {"#References"}


def test_synonyms_and_plurals_are_terms_too():
    assert definitions()["Boolean function"] == definitions()["rule"]
    assert find_term("Local\nminimum") == "local minimum" and find_term("basins") == "basin"
    assert find_term("Run All Cells") is None


def test_the_bibliography_is_written_out():
    entry = r"Tropp\. Greed is good.*2004"
    assert re.search(entry, sources(NOTEBOOKS["reference/bibliography.ipynb"], "markdown")[0])
    assert re.search(entry, NOTEBOOKS["04-omp.ipynb"].cells[-1].source)


def test_a_box_within_a_fold_and_markup_that_cannot_be_shown():
    nested = (
        "````{admonition} a < b\n:class: dropdown\n```{note}\n$x$\n```\n```python\n1\n```\n````"
    )
    assert re.fullmatch(
        r"(?s)<details.*a &lt; b.*<div.*\$x\$.*</div>\n```python.*ls>", plain(nested)
    )
    for unknown in ("```{figure} a.png\n```", "```{prf:theorem} Numbered\nWords.\n```"):
        with pytest.raises(ValueError, match="cannot show"):
            plain(unknown)
