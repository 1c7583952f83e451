"""Draw each matplotlib figure of the book as SVG, twice: for a wide column and for a phone.

Each chapter's kernel runs this file as it starts (see ``extensions/figures.py``). Shrinking a wide
figure would shrink its words too, so for a phone the figure is laid out again, on a narrow page
and with its panels one above another. A cell can ask for another arrangement with a line such as

    fig.on_phone = {"columns": 2, "height": 5}  # either may be left out; the height is in inches
"""

import io
import math
import os
from hashlib import sha256
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.image import AxesImage
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

PHONE_WIDTH = 4.2  # inches, which a phone shows in about 340 pixels
PIXELS_PER_INCH = 100  # on a wide screen, where 10-point labels then match the captions
MAX_VECTOR_CELLS = 10_000  # a larger heat map stays a bitmap, as its cells are too small to see
STYLE = {
    "font.family": ["Inter", "DejaVu Sans"],  # the second has the symbols that the first lacks
    "mathtext.fontset": "custom",
    "mathtext.rm": "Inter",
    "mathtext.it": "Inter:italic",
    "mathtext.bf": "Inter:bold",
    "mathtext.cal": "cmsy10",
    "mathtext.fallback": "stixsans",
    "svg.hashsalt": "pbnlearn",  # so that the same figure gives the same file
}


def replace_with_cells(image: AxesImage) -> None:
    """Hide a heat map's bitmap, which a browser would blur, and draw its cells as rectangles."""
    colours = image.to_rgba(np.ma.asarray(image.get_array()), image.get_alpha())
    left, right, bottom, top = image.get_extent()
    first, last = (top, bottom) if image.origin == "upper" else (bottom, top)
    x = np.linspace(left, right, colours.shape[1] + 1)
    y = np.linspace(first, last, colours.shape[0] + 1)
    cells: dict[tuple[float, ...], list[Outline]] = {}
    for i, j in np.ndindex(colours.shape[:2]):
        corners = np.c_[x[[j, j + 1, j + 1, j, j]], y[[i, i, i + 1, i + 1, i]]]
        cells.setdefault(tuple(colours[i, j]), []).append(Outline(corners, closed=True))
    for colour, outlines in cells.items():  # one shape for each colour, so that no seams show
        shape = Outline.make_compound_path(*outlines)
        patch = PathPatch(shape, facecolor=colour, linewidth=0, zorder=image.get_zorder())
        patch.set_in_layout(False)
        image.axes.add_artist(patch)  # unlike add_patch, this leaves the axes' limits alone
    image.set_visible(False)


def rearrange_for_phone(figure: Figure) -> None:
    """Make the figure narrow, and put its panels in one column unless it asks for more."""
    wishes = getattr(figure, "on_phone", {})
    width, height = figure.get_size_inches()
    panels = [(ax, place) for ax in figure.axes if (place := ax.get_subplotspec())]
    rows, columns = panels[0][1].get_gridspec().get_geometry() if panels else (1, 1)
    new_columns = wishes.get("columns", 1)
    new_rows = math.ceil(rows * columns / new_columns)
    if new_columns != columns:
        grid = figure.add_gridspec(new_rows, new_columns)
        for ax, place in panels:
            ax.set_subplotspec(grid[place.num1])
            if ax.axison and ax.yaxis.get_ticks_position() != "right":
                ax.tick_params(labelleft=True)  # it may have shared those of its old neighbour
            for other in ax.get_shared_y_axes().get_siblings(ax):
                if place.num1 % new_columns == 0 and not ax.get_ylabel():
                    ax.set_ylabel(other.get_ylabel())
    if new_rows > 1:  # or a title would seem to belong to the label above it
        figure.set_layout_engine("constrained", h_pad=0.1)
    figure.set_size_inches(min(width, PHONE_WIDTH), wishes.get("height", height * new_rows / rows))
    # A panel of fixed shape shrinks with the page, and its layout takes more than one pass.
    if any(ax.get_aspect() != "auto" for ax, _ in panels):
        figure.draw_without_rendering()
        figure.draw_without_rendering()
        if len(panels) == 1 and "height" not in wishes:  # trim the space that it no longer fills
            figure.set_figheight(min(height, figure.get_tightbbox().height + 0.15))


def save(figure: Figure, folder: Path) -> str:
    """Write the figure as it now is, and return the attributes of an image that shows it."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", facecolor="none", metadata={"Date": None, "Creator": None})
    name = f"{sha256(svg.getvalue()).hexdigest()[:16]}.svg"
    (folder / name).write_bytes(svg.getvalue())
    width, height = (round(inches * PIXELS_PER_INCH) for inches in figure.get_size_inches())
    return f'"../_figures/{name}" width="{width}" height="{height}"'


def picture(figure: Figure) -> str:
    """Return HTML that lets the browser choose between the two drawings."""
    folder = Path(os.environ["PBNLEARN_FIGURES"])
    for image in figure.findobj(AxesImage):
        if image.get_visible() and math.prod(image.get_size()) <= MAX_VECTOR_CELLS:
            replace_with_cells(image)
    wide = save(figure, folder)
    rearrange_for_phone(figure)
    narrow = save(figure, folder)
    return (
        f'<picture><source media="(max-width: 560px)" srcset={narrow}>'
        f'<img alt="" src={wide}></picture>'
    )


def install() -> None:
    """Make this kernel show figures in the book's typeface, through ``picture``."""
    from matplotlib_inline.config import InlineBackend

    for path in Path(os.environ["PBNLEARN_FONTS"]).glob("*.ttf"):
        fontManager.addfont(path)
    matplotlib.rcParams.update(STYLE)  # type: ignore[arg-type]
    InlineBackend.instance().figure_formats = set()  # no PNG
    Figure._repr_html_ = picture  # type: ignore[method-assign, assignment]


if __name__ == "__main__":
    install()
