"""A Sphinx extension that offers the reader's notebooks, under the title of each chapter."""

import zipfile
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

from tools.readers.chapters import SOURCES, lone_copy
from tools.readers.folder import all_notebooks, as_bytes

ARCHIVE = "pbnlearn-notebooks"
# JupyterLite cannot start from a file, so there every such link leads to the page that says why.
SCRIPT = """
if (location.protocol === "file:") addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll("a.pbn-run")) {
    link.href = new URL("../book/browser.html#it-needs-a-web-server", location.href);
    if (!link.closest("table")) link.append(" (needs a web server)");
  }
});
"""


def add_links(app: Sphinx, tree: nodes.document, page: str) -> None:
    """The links are relative, so the site works under any address."""
    folder, _, name = page.partition("/")
    if folder == "notebooks" and (title := tree.next_node(nodes.title)):
        links = (
            f'<p class="pbn-launch"><a class="pbn-run" href="../lite/notebooks/index.html?path='
            f'{name}.ipynb">Run in your browser</a> <a download href="../_sources/{page}.ipynb">'
            f'Download this notebook</a> <a download href="../{ARCHIVE}.zip">Download all</a></p>'
        )
        title.parent.insert(title.parent.index(title) + 1, nodes.raw("", links, format="html"))


def write_notebooks(app: Sphinx, error: Exception | None) -> None:
    """Put the reader's copies where the theme would offer the sources, and all in one archive."""
    if error:
        return
    for path in SOURCES:
        Path(app.outdir, "_sources", "notebooks", path.name).write_bytes(as_bytes(lone_copy(path)))
    with zipfile.ZipFile(Path(app.outdir, f"{ARCHIVE}.zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, notebook in all_notebooks().items():
            archive.writestr(f"{ARCHIVE}/{name}", as_bytes(notebook))


def setup(app: Sphinx) -> dict[str, bool]:
    """Add the links, the files and the script."""
    app.connect("doctree-resolved", add_links)
    app.connect("build-finished", write_notebooks)
    app.add_js_file(None, body=SCRIPT)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
