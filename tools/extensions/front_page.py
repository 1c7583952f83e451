"""A Sphinx extension with the front page's picture of a mixture, and its cards for the chapters."""

import re
from html import escape
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from pbnlearn import Decomposition, examples, momp
from pbnlearn.display.drawing.svg import PALETTE

CELL = 40  # the side of one entry of a matrix, in SVG units
BAND_SCALE = 0.9  # shrinks the stack of weights in an entry, to leave room for its number
STROKE_WIDTH = re.compile(r"(?<=stroke-width: )[\d.]+")


def _rectangle(row: int, column: int, bottom: float, height: float, style: str) -> str:
    """Draw a band across an entry. Its bottom and its height are fractions of the entry's."""
    x, y = column * CELL + 1, (row + 1) * CELL - 1 - (bottom + height) * (CELL - 2)
    return (
        f'<rect x="{x}" y="{y:.1f}" width="{CELL - 2}" height="{height * (CELL - 2):.1f}" {style}/>'
    )


def _matrix(size: int, marks: list[str], label: str) -> str:
    """Draw an empty matrix with marks on it, and a label below it."""
    grid = [_rectangle(i, j, 0, 1, 'class="empty"') for i, j in np.ndindex(size, size)]
    svg = f'<svg viewBox="0 0 {size * CELL} {size * CELL}">{"".join(grid + marks)}</svg>'
    return f"<div>{svg}<span>{label}</span></div>"


def mixture_picture(mixture: Decomposition) -> str:
    """Draw a matrix, with each entry as a stack of its networks' weights, beside those networks."""
    size = mixture.successors.shape[1]
    P, bands, terms = np.zeros((size, size)), [], []
    for k, (weight, network) in enumerate(zip(mixture.weights, mixture.successors, strict=True)):
        fill, ones = f'fill="{PALETTE[k]}"', []
        for column, row in enumerate(network):
            ones.append(_rectangle(row, column, 0, 1, fill))
            bottom, height = BAND_SCALE * P[row, column], BAND_SCALE * weight
            bands.append(_rectangle(row, column, bottom, height, fill))
            P[row, column] += weight
        terms.append(_matrix(size, ones, f"{weight:.2g} <i>A</i><sub>{k + 1}</sub>"))
    numbers = [
        f'<text x="{(j + 0.5) * CELL}" y="{i * CELL + 12.5}">{P[i, j]:.2g}</text>'
        for i, j in np.argwhere(P)
    ]
    words = " + ".join(f"{x:.2g} A{k}" for k, x in enumerate(mixture.weights, 1))
    return (
        f'<div class="pbn-mixture" role="img" aria-label="A matrix P, and the networks that add up '
        f'to it: P = {words}">{_matrix(size, bands + numbers, "<i>P</i>")}<b>=</b>'
        f"{'<b>+</b>'.join(terms)}</div>"
    )


class MixturePicture(SphinxDirective):
    """What MOMP finds for the paper's first matrix. The directive's body is the caption."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        picture = nodes.raw("", mixture_picture(momp(examples.P1)), format="html")
        whole = nodes.container("", picture, classes=["pbn-hero"])
        self.state.nested_parse(self.content, self.content_offset, whole)
        return [whole]


class ChapterCards(SphinxDirective):
    """A place for the cards, which can be made only when all the chapters have been run."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        return [nodes.container(cards=[line.split(maxsplit=2) for line in self.content])]


def write_thumbnail(figure: Path, out: Path) -> None:
    """Save a figure with thicker lines, and without its words, which would be too small to read."""
    ElementTree.register_namespace("", "http://www.w3.org/2000/svg")
    ElementTree.register_namespace("xlink", "http://www.w3.org/1999/xlink")
    svg = ElementTree.parse(figure)
    for part in svg.iter():
        if re.match(r"(text|legend)_", part.get("id", "")):
            part.set("display", "none")
        if style := part.get("style"):
            part.set("style", STROKE_WIDTH.sub(lambda width: f"{2 * float(width[0]):g}", style))
    svg.write(out)


def _card(app: Sphinx, name: str, figure_name: str, words: str) -> str:
    """Make a chapter's thumbnail, and return the HTML of its card."""
    figures = app.env.get_doctree(f"notebooks/{name}").findall(nodes.figure)
    html = {figure["ids"][0]: figure.astext() for figure in figures}[figure_name]
    [drawing] = re.findall(r'src="\.\./(_figures/.*?)"', html)
    write_thumbnail(Path(app.outdir, drawing), Path(app.outdir, "_figures", f"{name}.svg"))
    number, title = app.env.titles[f"notebooks/{name}"].astext().split(". ", 1)
    return (
        f'<li><a href="../notebooks/{name}.html"><img alt="" src="../_figures/{name}.svg">'
        f"<small>Chapter {number}</small> <b>{escape(title)}</b> {escape(words)}</a></li>"
    )


def fill_cards(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Replace the place for the cards with the cards."""
    for place in list(tree.findall(nodes.container)):
        if "cards" in place:
            cards = "".join(_card(app, *card) for card in place["cards"])
            place.replace_self(nodes.raw("", f'<ol class="pbn-cards">{cards}</ol>', format="html"))


def setup(app: Sphinx) -> dict[str, bool]:
    """Offer the two directives."""
    app.add_directive("mixture-picture", MixturePicture)
    app.add_directive("chapter-cards", ChapterCards)
    app.connect("doctree-resolved", fill_cards)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
