"""The folder of notebooks that a reader gets, and how to refresh it without losing their work."""

import json
from hashlib import sha256
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from .chapters import SOURCES, readers_copy
from .reference import PAGES, ROOT, reference_page

RECORD = ".as-written.json"  # a digest of each file as we wrote it, to tell when it has changed


def all_notebooks() -> dict[str, NotebookNode]:
    """Return the chapters, the assignments, the workbench and the reference pages, by path."""
    notebooks = {path.name: readers_copy(path) for path in SOURCES}
    for path in sorted(ROOT.glob("notebooks/coursework/release/*/*.ipynb")):
        notebook = notebooks[f"assignments/{path.name}"] = nbformat.read(path, 4)
        for cell in notebook.cells:  # here the chapters are one folder up, and not three
            cell.source = cell.source.replace("](../../../", "](../")
    notebooks["workbench.ipynb"] = nbformat.read(Path(__file__).with_name("workbench.ipynb"), 4)
    return notebooks | {f"reference/{page}.ipynb": reference_page(page) for page in PAGES}


def as_bytes(notebook: NotebookNode) -> bytes:
    """Return the contents of a notebook's file."""
    nbformat.validate(notebook)
    return f"{nbformat.writes(notebook)}\n".encode()


def _digest(data: bytes) -> str:
    return sha256(data).hexdigest()


def _read_record(folder: Path) -> dict[str, str]:
    """With no readable record, every file that is there counts as the reader's own."""
    try:
        return dict(json.loads((folder / RECORD).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def refresh(folder: Path, notebooks: dict[str, NotebookNode]) -> tuple[list[Path], list[Path]]:
    """Write each notebook that is missing, or that is still exactly as we wrote it.

    Returns the files that now hold the book's own copy, and those that the reader has changed and
    of which the book has a newer edition.
    """
    record, fresh, outdated = _read_record(folder), [], []
    for name, notebook in notebooks.items():
        path, data = folder / name, as_bytes(notebook)
        newest, last_written = _digest(data), record.get(name)
        on_disk = _digest(path.read_bytes()) if path.exists() else None
        if on_disk in (None, last_written, newest):  # the file holds none of the reader's work
            if on_disk != newest:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(data)
            record[name] = newest
            fresh.append(path)
        elif last_written != newest:
            outdated.append(path)
    (folder / RECORD).write_text(json.dumps(record, indent=1), "utf-8")
    return fresh, outdated
