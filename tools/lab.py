"""Put the reader's notebooks in ``my-notebooks``, and open JupyterLab there.

Usage: python -m tools.lab [OPTIONS FOR JUPYTERLAB]

A notebook that the reader has changed is never written over.
"""

import os
import sys
from pathlib import Path

import nbformat
from nbformat.sign import NotebookNotary

from tools.readers.folder import all_notebooks, refresh

ROOT = Path(__file__).resolve().parents[1]
FOLDER = "my-notebooks"
# These settings turn off jupyterlab-myst, if it is installed: it would renumber the equations.
SETTINGS = ROOT / "tools" / "jupyter"


def prepare(folder: Path) -> None:
    """Refresh the folder, and trust our own copies, so that their questions and toys work."""
    fresh, outdated = refresh(folder, all_notebooks())
    notary = NotebookNotary()
    for path in fresh:
        notary.sign(nbformat.read(path, 4))
    notary.store.close()
    for path in outdated:
        print(
            f"Kept your {path.relative_to(folder.parent)}. The book has a newer edition of it: "
            "to get that too, rename yours and start again."
        )


def main(options: list[str]) -> None:
    """Start JupyterLab at the project's folder, so that the course's files are in reach too."""
    paths = [str(SETTINGS), os.environ.get("JUPYTER_CONFIG_PATH")]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, paths))
    from jupyterlab.labapp import LabApp

    prepare(Path(FOLDER).resolve())
    LabApp.launch_instance([f"--LabApp.default_url=/lab/tree/{FOLDER}", *options])


if __name__ == "__main__":
    main(sys.argv[1:])
