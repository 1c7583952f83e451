"""A Sphinx extension that puts the typefaces in the site, and has the figures drawn with them."""

import os
import shutil
from html import escape
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

from tools import typefaces


def prepare(app: Sphinx) -> None:
    """Copy the fonts, and set the variables that each chapter's kernel inherits."""
    fonts, figures = typefaces.prepare(), Path(app.outdir, "_figures")
    unneeded = shutil.ignore_patterns("*.ttf", "recipe")
    shutil.copytree(fonts, Path(app.outdir, "_static/fonts"), ignore=unneeded, dirs_exist_ok=True)
    figures.mkdir(exist_ok=True)
    os.environ["PYTHONSTARTUP"] = str(Path(__file__).parents[1] / "vector_figures.py")
    os.environ["PBNLEARN_FONTS"], os.environ["PBNLEARN_FIGURES"] = str(fonts), str(figures)


def add_alternative_text(app: Sphinx, tree: nodes.document) -> None:
    """Give each picture the description in its cell's metadata, which the kernel cannot see."""
    for cell in tree.findall(nodes.container):
        if words := cell.get("cell_metadata", {}).get("mystnb", {}).get("image", {}).get("alt"):
            for html in cell.findall(nodes.raw):
                html[:] = [nodes.Text(html.astext().replace('alt=""', f'alt="{escape(words)}"'))]


def setup(app: Sphinx) -> dict[str, bool]:
    """Run before any notebook does, and on each page once it has been read."""
    app.connect("builder-inited", prepare)
    app.connect("doctree-read", add_alternative_text)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
