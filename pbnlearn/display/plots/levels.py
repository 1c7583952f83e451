"""The figure of measurements, with the thresholds that turn them into 0s and 1s."""

from collections.abc import Sequence
from math import ceil, sqrt
from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ...errors import InputError, warn
from ..drawing.svg import BLUE, GREY, INK
from .style import escape_label

if TYPE_CHECKING:
    from ...inference.binarising import Binarised

MAX_GENE_PANELS = 64
MAX_POINTS_IN_PANEL = 2000


def thresholds(
    binarised: "Binarised", genes: Sequence[str] | None = None, *, figure: Figure | None = None
) -> NDArray[np.object_]:
    """Draw each gene's measurements against time, with its threshold as a dashed line.

    Each gene has a panel, and each run is a line in it. A point is filled where the gene is on,
    and hollow where it is off. A gene that shows no two levels is marked "unclear". Only the first
    64 genes are drawn, with a warning if there are more, and only the first 2,000 observations.

    Parameters
    ----------
    binarised : Binarised
        The result of :func:`~pbnlearn.binarise`.
    genes : sequence of str, optional
        The names of the genes to draw, in order. The default is all of them.
    figure : matplotlib.figure.Figure, optional
        An empty figure to draw on, which is resized. The default is a new one.

    Returns
    -------
    ndarray of matplotlib.axes.Axes
        A one-dimensional array, with the axes of each gene that was drawn.

    Raises
    ------
    InputError
        If ``binarised`` is not a result of ``binarise``, or ``genes`` is empty or names a gene
        that it does not have.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from pbnlearn import binarise, plots
    >>> binarised = binarise([[0.1, 7.0], [0.1, 3.0], [0.9, 3.0]], genes=["a", "b"])
    >>> panels = plots.thresholds(binarised)
    >>> [ax.get_title() for ax in panels]
    ['a', 'b']
    >>> plt.close(panels[0].figure)
    """
    from ...inference.binarising import Binarised  # here, so that other plots load no inference

    if not isinstance(binarised, Binarised):
        raise InputError("This is not the result of binarise. Pass it the measurements first.")
    data = binarised if genes is None else binarised.of_genes(genes)
    n = min(len(data.genes), MAX_GENE_PANELS)
    if n < len(data.genes):
        warn(f"Only the first {n} of {len(data.genes):,} genes were drawn. Choose with genes=.")
    rows = data.in_order()[:MAX_POINTS_IN_PANEL]
    runs = np.split(rows, 1 + np.flatnonzero(np.diff(data.runs[rows])))  # the rows of each run
    times = np.concatenate([np.arange(len(run)) for run in runs])

    across = n if n <= 3 else min(ceil(sqrt(n)), 6)
    down = ceil(n / across)
    figure = figure or plt.figure()
    figure.set_size_inches(min(1.4 + 2.6 * across, 7.6), 0.7 + down * (1.5 if n <= 9 else 1.0))
    figure.set_layout_engine("constrained")
    panels = [figure.add_subplot(down, across, k + 1) for k in range(n)]
    font_size = 10 if across <= 3 else 8
    area = 18 if len(rows) * across <= 120 else 4  # of a marker, in square points
    for k, (ax, gene) in enumerate(zip(panels, data.genes, strict=False)):
        y = data.measurements[:, k]
        is_on = data.values[rows, k] == 1
        lines = [np.c_[np.arange(len(run)), y[run]] for run in runs]
        ax.add_collection(LineCollection(lines, color=GREY, lw=0.8 if len(runs) < 5 else 0.2))
        ax.scatter(times[is_on], y[rows][is_on], area, color=BLUE, lw=0.5, zorder=2)
        ax.scatter(times[~is_on], y[rows][~is_on], area, "white", ec=GREY, lw=area / 18, zorder=2)
        ax.axhline(data.thresholds[gene], color=INK, linestyle="--", linewidth=1.1, zorder=3)
        note = " (unclear)" if gene in data.unclear else ""
        ax.set_title(escape_label(gene, 16 if across <= 3 else 9) + note, size=font_size, pad=3)
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
        ax.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        ax.tick_params(labelsize=font_size - 1, labelbottom=k >= n - across)
        ax.spines[["top", "right"]].set_visible(False)
    x_label = "time, in steps"
    if len(rows) < len(data.runs):
        x_label += f" (the first {len(rows):,} of {len(data.runs):,} rows)"
    figure.supxlabel(x_label, size=10)
    figure.supylabel("measurement", size=10)
    return np.array(panels)
