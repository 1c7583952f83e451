"""A Sphinx extension that puts a "Run in your browser" link under the title of each chapter."""

from docutils import nodes
from sphinx.application import Sphinx

# JupyterLite cannot start from a file, so there every such link leads to the page that says why.
SCRIPT = """
if (location.protocol === "file:") addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll("a.pbn-run")) {
    link.href = new URL("../book/browser.html#it-needs-a-web-server", location.href);
    link.append(" (needs a web server)");
  }
});
"""


def add_link(app: Sphinx, tree: nodes.document, page: str) -> None:
    """The link is relative, so the site works under any address."""
    folder, _, name = page.partition("/")
    if folder == "notebooks" and (title := tree.next_node(nodes.title)):
        address = f"../lite/notebooks/index.html?path={name}.ipynb"
        link = (
            f'<p class="pbn-launch"><a class="pbn-run" href="{address}">Run in your browser</a></p>'
        )
        title.parent.insert(title.parent.index(title) + 1, nodes.raw("", link, format="html"))


def setup(app: Sphinx) -> dict[str, bool]:
    """Add the link, and the script."""
    app.connect("doctree-resolved", add_link)
    app.add_js_file(None, body=SCRIPT)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
