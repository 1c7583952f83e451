"""Finding Chromium, starting a JupyterLab on this machine, and running a notebook in it."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat
from playwright.sync_api import expect


def find_chromium():
    found = map(shutil.which, ["chromium", "chromium-browser", "google-chrome", "chrome"])
    return next(filter(None, found), None)


@contextmanager
def jupyter_lab(folder, private, module="jupyterlab"):
    token = secrets.token_hex(16)
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--IdentityProvider.token={token}",
        f"--ServerApp.root_dir={folder}",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    places = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    places += ["JUPYTER_DATA_DIR"]  # which has the signatures of trusted notebooks
    env = os.environ | {name: str(private / name) for name in places}
    env["PYTHONPATH"] = str(Path(__file__).parents[2])
    with (private / "log").open("w") as log:
        command = [sys.executable, "-m", module, *options]
        server = subprocess.Popen(command, cwd=folder, env=env, stdout=log, stderr=log)
    try:
        for _ in range(600):
            if "is running at" in (private / "log").read_text():
                break
            time.sleep(0.1)
        info = next(private.glob("*/jpserver-*.json"), None)
        assert info, (private / "log").read_text()
        yield folder, json.loads(info.read_text())["port"], token
    finally:
        server.terminate()
        server.wait(30)


def open_and_run(page, server, *cells):
    """Open a notebook, or a new one made of the given cells, and run all of it."""
    folder, port, token = server
    name = secrets.token_hex(4)
    if isinstance(cells[0], Path):
        notebook = nbformat.read(cells[0], as_version=4)
    else:
        notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, folder / f"{name}.ipynb")
    page.goto(f"http://127.0.0.1:{port}/lab/workspaces/{name}/tree/{name}.ipynb?token={token}")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
        " === 'idle'",
        timeout=90_000,
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    return folder


def scroll_to_cell(page, words):
    page.evaluate(
        """words => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const has = (cell) => cell.model.sharedModel.source.includes(words);
            return notebook.scrollToItem(notebook.widgets.findIndex(has), "start");
        }""",
        words,
    )


def read_without_running(page):
    """Chapter 3, just opened, shows a figure, a styled question and a closed solution."""
    scroll_to_cell(page, "This draws Figure 3.1")
    expect(page.locator(".jp-RenderedImage img").first).to_be_visible()
    scroll_to_cell(page, "This asks a question")
    expect(page.locator(".pbn-quiz").first).to_have_css("border-left-width", "4px")
    scroll_to_cell(page, "Solution to Exercise 3.4")
    solution = page.locator("details", has_text="Solution to Exercise 3.4")
    expect(solution.locator("summary")).to_be_visible()
    expect(solution.get_by_text("rank 9, so")).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.get_by_text("rank 9, so")).to_be_visible()
