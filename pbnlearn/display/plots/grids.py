"""Figures made of cells: the heat map of a matrix, and the raster of genes against time."""

import re
from collections.abc import Sequence
from itertools import islice
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from scipy import sparse

from ..._typing import ChainLike, FloatArray, SupportsArray, VectorLike
from ..._validation import as_real_array, check_memory
from ...networks.labels import by_label, state_labels
from ...networks.matrices import as_matrix, split_labels
from ..drawing.heat_map import diverging_colour
from ..drawing.svg import BLUE, FAINT, GREY, INK, ROUND_OFF
from .style import escape_label, given_or_new_axes

MAX_CELLS_PER_SIDE = 2048  # of a heat map, which is more than a figure has pixels


def _downsample(values: FloatArray | sparse.csc_array, block: int) -> FloatArray:
    """Return a dense array with one entry from each square of ``block`` rows and columns.

    From a dense matrix it is the top left entry, and from a sparse one the largest in size.
    """
    if isinstance(values, np.ndarray):
        return values[::block, ::block]
    entries = sparse.coo_array(values, copy=True)
    entries.sum_duplicates()
    data = as_real_array(entries.data, "values").astype(float)
    cells = np.zeros([ceil(side / block) for side in values.shape])
    order = np.abs(data).argsort(kind="stable")  # the largest is written last, and so remains
    cells[entries.row[order] // block, entries.col[order] // block] = data[order]
    return cells


def _annotate_cells(ax: Axes, cells: FloatArray) -> None:
    """Write each nonzero entry of a small matrix in its cell, and rule lines between the cells."""
    size = len(cells)
    for i, j in np.argwhere(np.abs(cells) > ROUND_OFF):
        label = f"{round(cells[i, j], 3 if size <= 4 else 2):g}".replace("-", "−")
        if size > 4:
            label = re.sub(r"\b0\.", ".", label)
        ax.text(j, i, label, ha="center", va="center", size=9 if size <= 8 else 7, color=INK)
    edges = np.arange(size + 1) - 0.5
    ax.hlines(edges, -0.5, size - 0.5, "#d5dae1", linewidth=0.6)
    ax.vlines(edges, -0.5, size - 0.5, "#d5dae1", linewidth=0.6)


def matrix(
    values: ChainLike,
    *,
    title: str = "",
    chosen: VectorLike | None = None,
    labels: Sequence[str] | None = None,
    scale: float = 1.0,
    ax: Axes | None = None,
) -> Axes:
    """Draw a square matrix as a heat map, with its numbers if it has at most 16 states.

    Positive entries are blue and negative ones orange. Above 2,048 states, one entry stands for
    each square block of entries: the top left one in a dense matrix, and the largest in size in a
    sparse one.

    Parameters
    ----------
    values : array_like, sparse matrix, data frame, BooleanNetwork or PBN
        A matrix whose column is the state left and whose row is the state reached. It need not be
        stochastic: it may be a residual. A network stands for its transition matrix. The rows of a
        data frame are matched to its columns by label.
    title : str, optional
        The title, in which matplotlib reads text between dollar signs as mathematics.
    chosen : array_like of int, optional
        A successor array. In each column ``j``, the cell in row ``chosen[j]`` is outlined. A
        Series is matched to the states by label.
    labels : sequence of str, optional
        The names of the states. The default is the matrix's own labels or, if it has none, bit
        strings when its size is a power of two and numbers otherwise.
    scale : float, default 1.0
        The size of entry at which a colour reaches its full strength.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If an entry is not a real number, if labels cannot be matched, or if the names of the
        states would not fit in memory.

    Examples
    --------
    Outline the network that MOMP chooses first, which takes the largest entry of each column.

    >>> import matplotlib.pyplot as plt
    >>> from pbnlearn import momp_steps, plots
    >>> P = [[0.9, 0.3], [0.1, 0.7]]
    >>> first = next(momp_steps(P))
    >>> ax = plots.matrix(P, chosen=first.chosen, labels=["sun", "rain"])
    >>> [text.get_text() for text in ax.texts]
    ['0.9', '0.3', '0.1', '0.7']
    >>> plt.close(ax.figure)
    """
    given, own_labels = split_labels(as_matrix(values), "values")
    labels = own_labels if labels is None else tuple(labels)
    entries = given if sparse.issparse(given) else as_real_array(given, "values")
    size, width = entries.shape
    successors = []
    if chosen is not None:
        successors = by_label(chosen, labels or state_labels(width), "chosen")
    block = ceil(max(size, width) / MAX_CELLS_PER_SIDE)
    cells = _downsample(entries, block)

    inches = min(6.0, 1.5 + 0.36 * size)
    ax = given_or_new_axes(ax, inches, inches)
    colours = ListedColormap([diverging_colour(value) for value in np.linspace(-1, 1, 1001)])
    extent = (-0.5, width - 0.5, size - 0.5, -0.5)
    ax.imshow(cells, cmap=colours, vmin=-scale, vmax=scale, interpolation="nearest", extent=extent)
    if size <= 16 and block == 1:
        _annotate_cells(ax, cells)
    for j, i in islice(enumerate(successors), 0, None, block):
        ax.add_patch(Rectangle((j - 0.46, i - 0.46), 0.92, 0.92, fill=False, ec=INK, lw=1.8))

    ticks = range(0, size, ceil(size / 16))
    check_memory(64 * size, f"The names of {size:,} states", "Draw a part of the matrix.")
    names = [escape_label(name) for name in (labels or state_labels(size))[:: ticks.step]]
    is_crowded = len(names) * max(map(len, names)) > 16
    ax.set_xticks(ticks, names, rotation=90 if is_crowded else 0, size=9)
    ax.set_yticks(ticks, names, size=9)
    ax.set(xlabel="from state", ylabel="to state", title=title)
    ax.tick_params(length=0)
    ax.spines[:].set(visible=True, color=GREY)
    return ax


def raster(
    run: Sequence[VectorLike] | SupportsArray, genes: Sequence[str], *, ax: Axes | None = None
) -> Axes:
    """Draw a time series of 0s and 1s with a row for each gene, dark where the gene is on.

    Parameters
    ----------
    run : array_like or data frame, shape (times, genes)
        The values, as a network's ``simulate`` returns them. A NaN leaves its cell blank. The
        columns of a data frame are matched to ``genes`` by label.
    genes : sequence of str
        The name of each gene.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If a data frame's columns are not the genes, or the run is too long to draw in memory.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from pbnlearn import BooleanNetwork, plots
    >>> oscillator = BooleanNetwork({"a": "!b", "b": "a"})
    >>> ax = plots.raster(oscillator.simulate("00", 8), oscillator.genes)
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['a', 'b']
    >>> plt.close(ax.figure)
    """
    values = by_label(run, tuple(genes), "run", axis=1, noun="genes")
    times, n = np.shape(values)
    check_memory(128 * times * n, f"Drawing {times:,} times", "Draw a part, such as run[:1000].")
    ax = given_or_new_axes(ax, min(6.8, 1.8 + 0.33 * times), 0.9 + 0.23 * n)
    x, y = np.arange(times), np.arange(n)
    colours = ListedColormap([FAINT, BLUE])
    # Narrow cells have no room for a white gap. An edge of their own colour hides the seams.
    edge, width = ("white", 0.8) if times <= 80 else ("face", min(0.8, 100 / times))
    ax.pcolormesh(
        x, y, np.transpose(values), cmap=colours, vmin=0, vmax=1, edgecolor=edge, linewidth=width
    )
    ax.set_yticks(range(n), [escape_label(gene) for gene in genes])
    ax.set(xlabel="time", ylabel="gene", ylim=(n - 0.5, -0.5))
    ax.xaxis.set_major_locator(MaxNLocator(16, integer=True, steps=[1, 2, 5, 10]))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax
