"""The heat map of the probability of each edge."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from ...errors import InputError
from ..drawing.svg import BLUE, GREY, INK
from .style import escape_label, given_or_new_axes

if TYPE_CHECKING:
    from ...inference.edges.probabilities import EdgeProbabilities


def edge_map(edges: "EdgeProbabilities", *, ax: Axes | None = None) -> Axes:
    """Draw the probability of each edge, with regulators in rows and targets in columns.

    The darker a cell, the likelier its edge. With at most 16 genes, probabilities of 0.1 or more
    are also written in their cells. Under linear regression the diagonal is left grey, because it
    says only that a level persists.

    Parameters
    ----------
    edges : EdgeProbabilities
        What :func:`pbnlearn.edge_probabilities` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If ``edges`` is not from ``edge_probabilities``.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from pbnlearn import edge_probabilities, plots
    >>> ax = plots.edge_map(edge_probabilities([[0, 0], [1, 0], [1, 1], [0, 1]] * 10))
    >>> [text.get_text() for text in ax.texts]
    ['1.00', '1.00']
    >>> plt.close(ax.figure)
    """
    if not hasattr(edges, "probabilities") or not hasattr(edges, "genes"):
        raise InputError(f"edges is {edges!r:.60}. Give what edge_probabilities returned.")
    values, n = np.array(edges.probabilities), len(edges.genes)
    if edges.model == "linear regression":
        np.fill_diagonal(values, np.nan)
    ax = given_or_new_axes(ax, *edge_map_inches(n))
    ax.set_facecolor("#dddddd")
    colours = LinearSegmentedColormap.from_list("white to blue", ["white", BLUE])
    image = ax.imshow(values, cmap=colours, vmin=0, vmax=1, interpolation="nearest")
    ax.figure.colorbar(
        image, cax=ax.inset_axes((1.04, 0, 0.04, 1)), label="probability of the edge"
    )
    if n <= 16:
        for i, j in np.argwhere(values >= 0.1):
            colour, size = "white" if values[i, j] > 0.85 else INK, 9 if n <= 12 else 7
            ax.text(j, i, f"{values[i, j]:.2f}", ha="center", va="center", size=size, color=colour)
    names = [escape_label(gene) for gene in edges.genes]
    is_crowded = n * max(map(len, names)) > 20
    ax.set_xticks(range(n), names, rotation=90 if is_crowded else 0, size=9)
    ax.set_yticks(range(n), names, size=9)
    ax.set(xlabel="target", ylabel="regulator")
    ax.tick_params(length=0)
    ax.spines[:].set(visible=True, color=GREY)
    return ax


def edge_map_inches(genes: int) -> tuple[float, float]:
    """Return the width and the height of a figure that suits this many genes."""
    height = min(6.0, 2 + 0.3 * genes)
    return height + 0.8, height
