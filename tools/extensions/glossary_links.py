"""A Sphinx extension that links each bold term in a chapter to the glossary, and indexes it.

So a chapter needs no markup for this. Each page also carries the definitions of the terms that it
links to, hidden, for ``glossary.js`` to show.
"""

import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from tools.readers.chapters import chapter_number
from tools.readers.reference import find_term


def link_terms(app: Sphinx, tree: nodes.document) -> None:
    """Wrap each bold term in a reference, after a target that the index points to."""
    entries = app.env.domaindata["index"]["entries"].setdefault(app.env.docname, [])
    if app.env.docname.startswith("book/api"):
        entries.clear()  # the names of functions would swamp the field's words
    if not app.env.docname.startswith("notebooks/"):
        return
    chapter = chapter_number(app.env.docname)
    for bold in list(tree.findall(nodes.strong)):
        if term := find_term(bold.astext()):
            place = f"index-{app.env.new_serialno('index')}"
            # The space before a single digit sorts chapter 2 ahead of chapter 12.
            entries.append(("single", f"{term}; chapter {chapter:2}", place, "", None))
            link = addnodes.pending_xref(
                "",
                bold.deepcopy(),
                refdomain="std",
                reftype="term",
                reftarget=term.lower(),
                refwarn=True,
            )
            bold.replace_self([nodes.target("", "", ids=[place]), link])


def add_definitions(app: Sphinx, page: str, _: str, context: dict[str, Any], __: object) -> None:
    """End the page with the definitions of its terms."""
    wanted = set(re.findall(r'glossary\.html#(term-[^"]+)"', context.get("body", "")))
    if not wanted:
        return
    for term in app.env.get_doctree("book/glossary").findall(nodes.term):
        if (name := term["ids"][0]) in wanted:
            definition = term.parent[-1]
            for link in list(definition.findall(addnodes.pending_xref)):
                link.replace_self(nodes.Text(link.astext()))
            words = app.builder.render_partial(definition[0].deepcopy())["fragment"]  # type: ignore[attr-defined]
            context["body"] += (
                f'<div class="pbn-definition" id="about-{name}" role="tooltip" hidden>'
                f'<a href="../book/glossary.html#{name}">{term.astext()}</a>{words}</div>'
            )


def setup(app: Sphinx) -> dict[str, bool]:
    """Run on each page, once it has been read and as it is written."""
    app.connect("doctree-read", link_terms)
    app.connect("html-page-context", add_definitions)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
