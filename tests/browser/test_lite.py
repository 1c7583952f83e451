"""The site as a student with only a browser meets it. `make test-lite` runs these."""

import csv
import json
import os
import re
import shutil
import threading
import zipfile
from pathlib import Path

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.io import savemat

from pbnlearn import examples
from pbnlearn.coursework import Work
from pbnlearn.coursework.__main__ import main
from tests.browser.driving import read_without_running
from tests.browser.local_pyodide import local_pyodide
from tests.coursework.submissions import COURSE, NAMES, read
from tools.build_lite import CDN, build
from tools.serve import server

pytestmark = pytest.mark.lite
CHAPTERS = sorted(path.name for path in COURSE.parent.glob("*.ipynb"))
PANEL = "jupyterapp.shell.currentWidget"
EVERY_NUMBER = f"""
import json
from pbnlearn.coursework import Work
def plain(x):
    return x.round(12).tolist() if hasattr(x, "tolist") else vars(x)
for name in {NAMES}:
    print(json.dumps(Work(name, "s77").mine, default=plain))
"""


@pytest.fixture(scope="module")
def sites(book, tmp_path_factory):
    """The book under two sub-paths: as it is built by default, and with its own Pyodide."""
    root = tmp_path_factory.mktemp("site")
    shutil.copytree(book, root / "default", ignore=shutil.ignore_patterns("lite"))
    (root / "offline").mkdir()
    shutil.copy(book / "pbnlearn-notebooks.zip", root / "offline")
    build(root / "default")
    build(root / "offline", local_pyodide())
    with server(root, 0) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield root, f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


@pytest.fixture
def visit(page, sites):
    def visit(name):
        page.goto(f"{sites[1]}/offline/lite/notebooks/index.html?path={name}")
        started(page)

    return visit


def started(page):
    expect(page.locator("#pbn-wait")).to_contain_text("Python is starting")
    expect(page.locator("#pbn-wait")).to_have_count(0, timeout=240_000)


def run_all(page):
    """Run every cell, and return the outputs, none of which may be an error."""
    page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = page.evaluate(f"{PANEL}.model.toJSON().cells")
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert not [o["traceback"] for o in outputs if o["output_type"] == "error"]
    assert all(c["execution_count"] for c in cells if c["cell_type"] == "code" and c["source"])
    return outputs


def run_instead(page, code):
    """Replace the notebook's cells with these, run them, and return what they print."""
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, code)])
    page.evaluate(
        f"cells => {{ const shared = {PANEL}.model.sharedModel;"
        "shared.deleteCellRange(0, shared.cells.length); shared.insertCells(0, cells) }",
        notebook.cells,
    )
    return "".join("".join(output.get("text", "")) for output in run_all(page))


def test_the_site_has_no_solution_and_no_copy_of_pyodide(sites):
    lite = sites[0] / "default" / "lite"
    assert not (lite / "pyodide").exists()
    assert sorted(p.stem for p in (lite / "files" / "assignments").iterdir()) == NAMES
    for path in sites[0].glob("default/**/*.ipynb"):
        assert "BEGIN SOLUTION" not in path.read_text() and "HIDDEN TESTS" not in path.read_text()


def test_from_a_file_the_link_explains(page, book):
    page.goto((book / "notebooks" / "05-momp.html").as_uri())
    page.get_by_role("link", name="Run in your browser").click()
    expect(page.locator("#it-needs-a-web-server")).to_contain_text("make serve")


def test_chapter_5_with_python_from_the_cdn(page, sites):
    asked, folder = [], local_pyodide()

    def answer(route):
        asked.append(name := route.request.url.removeprefix(CDN))
        kind = {".mjs": "text/javascript", ".wasm": "application/wasm"}.get(Path(name).suffix)
        headers = {"Access-Control-Allow-Origin": "*"}
        route.fulfill(path=folder / name, content_type=kind, headers=headers)

    page.context.route(f"{CDN}*", answer)
    page.goto(f"{sites[1]}/default/notebooks/05-momp.html")
    page.get_by_role("link", name="Run in your browser").click()
    started(page)
    run_all(page)
    cells = read_cells(page)
    place = next(i for i, cell in enumerate(cells) if "Stepper(records(" in "".join(cell["source"]))
    page.evaluate(f"{PANEL}.content.scrollToItem({place})")
    steppers = page.locator(".pbn-card", has=page.get_by_role("button", name="Play"))
    card = steppers.filter(has_text="Iteration").first
    card.get_by_role("button", name="Next", exact=True).click()
    expect(card.locator(".pbn-sentence")).to_contain_text("Iteration 2 ")
    assert "pyodide.asm.wasm" in asked


def test_a_chapter_can_be_read_before_python_has_started(page, sites):
    page.context.route(f"{CDN}*", lambda route: route.abort())
    page.goto(f"{sites[1]}/default/lite/notebooks/index.html?path=03-inverse-problem.ipynb")
    with page.expect_popup() as glossary:
        page.get_by_role("link", name="inverse problem", exact=True).click()
    expect(glossary.value.locator(":target")).to_contain_text("inverse problem")
    with page.expect_popup() as chapter:
        page.get_by_role("link", name="(2.1)").click()
    expect(chapter.value).to_have_url(re.compile("02-probabilistic-networks"))
    read_without_running(page)


def read_cells(page):
    return page.evaluate(f"{PANEL}.model.toJSON().cells")


def test_the_workbench(page, visit, tmp_path):
    visit("workbench.ipynb")
    card = page.locator(".pbn-card").first

    def upload(name):
        with page.expect_file_chooser() as chooser:
            card.get_by_role("button", name="Upload").click(timeout=120_000)
        chooser.value.set_files(tmp_path / name)

    np.save(tmp_path / "large.npy", examples.random_matrix(1200))
    upload("large.npy")
    expect(card).to_contain_text("1,200 states")
    card.get_by_role("button", name="Run").click()
    expect(card).to_contain_text("Iteration")
    card.get_by_role("button", name="Stop").click()
    expect(card).to_contain_text("the run was interrupted")

    savemat(tmp_path / "mine.mat", {"P": examples.P1})
    upload("mine.mat")
    expect(card).to_contain_text("mine.mat: 4 states")
    card.get_by_role("button", name="Run").click()
    expect(card).to_contain_text("5 networks on 4 states")
    with page.expect_download() as download:
        card.get_by_role("link", name="or download").click()
    assert "network_5.bnet" in zipfile.ZipFile(download.value.path()).namelist()


def test_an_assignment_from_the_browser_to_its_mark(page, visit, tmp_path):
    name, mine = "3-omp", Work("3-omp", "s77").mine
    places = {
        c.metadata.get("nbgrader", {}).get("grade_id"): i
        for i, c in enumerate(read("release", name).cells)
    }
    answer = f"scores = {(abs(mine.y @ mine.Phi) / np.linalg.norm(mine.Phi, axis=0)).tolist()}"
    visit(f"assignments/{name}.ipynb")
    for place, text in [(2, 'STUDENT_ID = "s77"'), (places["answer-scores"], answer)]:
        page.evaluate(f"text => {PANEL}.model.cells.get({place}).sharedModel.setSource(text)", text)
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').catch(() => {})")
    assert "scores: correct" in json.dumps(read_cells(page))
    page.wait_for_function(f"!{PANEL}.model.dirty")  # nobody pressed Save
    page.reload()
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.context?.isReady")
    assert answer in json.dumps(read_cells(page))
    page.get_by_role("menuitem", name="File").click()
    with page.expect_download() as download:
        page.get_by_role("menuitem", name="Download").click()
    download.value.save_as(tmp_path / "in" / download.value.suggested_filename)
    main(["grade", name, str(tmp_path / "in"), str(tmp_path / "out"), "--course", str(COURSE)])
    [row] = csv.DictReader((tmp_path / "out" / "marks.csv").read_text("utf-8-sig").splitlines())
    assert (row["student"], row["scores (2)"], row["automatic"]) == ("s77", "2", "2")


def test_every_assignment_has_the_graders_numbers_and_can_be_solved(page, visit, capsys):
    code = [EVERY_NUMBER]
    for name in NAMES:
        code += [c.source for c in read("source", name).cells if c.cell_type == "code"]
    visit("01-boolean-networks.ipynb")
    printed = run_instead(page, code)
    exec(EVERY_NUMBER, {})
    assert printed.splitlines()[: len(NAMES)] == capsys.readouterr().out.splitlines()


def test_sbml_is_written_and_read(page, visit):
    code = """
from pbnlearn import BooleanNetwork, read_network, write_network
write_network(BooleanNetwork({"a": "!b", "b": "a"}), "/tmp/m.sbml")
print(read_network("/tmp/m.sbml").successors.tolist())
"""
    visit("01-boolean-networks.ipynb")
    assert run_instead(page, [code]).strip() == "[2, 0, 3, 1]"


@pytest.mark.skipif(not os.environ.get("CHAPTERS"), reason="give CHAPTERS=all to run them all")
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_chapter_runs(page, visit, chapter):
    visit(chapter)
    assert run_all(page)
