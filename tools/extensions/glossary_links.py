"""A Sphinx extension that links each bold term in a chapter to the glossary, and indexes it.

So a chapter needs no markup for this, which JupyterLab could not show.
"""

import re
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx


def glossary_terms(page: Path) -> dict[str, str]:
    """From each way of writing a term, in lower case, to the term."""
    body = page.read_text(encoding="utf-8").partition("```{glossary}")[2]
    terms = re.findall(r"(?m)^([^\s`:].*)$", body)
    plural = {re.sub("y$", "ie", term).casefold() + "s": term for term in terms}
    return plural | {term.casefold(): term for term in terms}


def link_terms(app: Sphinx, tree: nodes.document) -> None:
    """Wrap each bold term in a reference, after a target that the index points to."""
    entries = app.env.domaindata["index"]["entries"].setdefault(app.env.docname, [])
    if app.env.docname.startswith("book/api"):
        entries.clear()  # the names of functions would swamp the field's words
    if not app.env.docname.startswith("notebooks/"):
        return
    terms = glossary_terms(Path(app.srcdir, "book", "glossary.md"))
    chapter = int(app.env.docname.removeprefix("notebooks/")[:2])
    for bold in list(tree.findall(nodes.strong)):
        words = " ".join(bold.astext().split()).replace("’", "'")
        if term := terms.get(words.casefold()):
            place = f"index-{app.env.new_serialno('index')}"
            entries.append(("single", f"{term}; chapter {chapter}", place, "", None))
            link = addnodes.pending_xref(
                "",
                bold.deepcopy(),
                refdomain="std",
                reftype="term",
                reftarget=term.lower(),
                refwarn=True,
            )
            bold.replace_self([nodes.target("", "", ids=[place]), link])


def setup(app: Sphinx) -> dict[str, bool]:
    """Run on each page, once it has been read."""
    app.connect("doctree-read", link_terms)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
