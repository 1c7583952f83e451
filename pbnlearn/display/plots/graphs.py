"""Figures made of nodes and arrows: wiring diagrams, state graphs and Markov chains.

The positions come from ``drawing.layout``, in which a point is a complex number and the unit of
length is the diameter of a node.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon
from matplotlib.text import Text

from ..._typing import ChainLike
from ...errors import InputError
from ...networks.boolean import BooleanNetwork
from ...networks.labels import state_labels
from ...networks.matrices import checked_matrix
from ..drawing import layout
from ..drawing.layout import MAX_DRAWN_STATES, MAX_LABELLED_STATES, Points
from ..drawing.svg import BLUE, GREY, INK, PALETTE, RED, shorten, tint
from .style import escape_label, given_or_new_axes

# For each sign of an influence: its label in the legend, its colour and its line style.
EDGE_STYLES: dict[int, tuple[str, str, Literal["-", "--"]]] = {
    1: ("activates →", BLUE, "-"),
    -1: ("inhibits ⊣", RED, "-"),
    0: ("does both", INK, "--"),
}
NODE_FILL = "#f3f5f8"
MAX_LABELLED_EDGES = 24  # a chain with more transitions is drawn without their probabilities


def _fit_axes(
    ax: Axes | None, nodes: Points, curves: Sequence[Points], inches: float, margin: float = 0.15
) -> tuple[Axes, float]:
    """Set up blank axes that hold a graph. Return them, and a node's diameter in points.

    A new figure is sized so that a node is about ``inches`` wide, or less if the graph is large.
    The curves are given a ``margin``, in diameters.
    """
    corner = 1 + 1j
    padded = [(nodes, 0.6), *((curve, margin) for curve in curves)]
    points = np.concatenate([xy + side * pad * corner for xy, pad in padded for side in (-1, 1)])
    left, right = points.real.min(), points.real.max()
    bottom, top = points.imag.min(), points.imag.max()
    width, height = right - left, top - bottom
    inches = min(inches, 6.6 / width, 6 / height)
    ax = given_or_new_axes(ax, max(3, inches * width + 0.1), inches * height + 0.4)
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    ax.figure.figure.draw_without_rendering()  # settle the layout, to learn the axes' real size
    return ax, ax.get_window_extent().width / width * 72 / ax.figure.dpi


def _draw_node(
    ax: Axes, diameter: float, centre: complex, label: str, fill: str, is_bold: bool = False
) -> Text:
    """Draw a circle with its label inside, wrapped and sized to fit ``diameter`` points."""
    x, y = centre.real, centre.imag
    ax.add_patch(Circle((x, y), 0.5, fc=fill, ec=INK, lw=2 if is_bold else 0.7, zorder=3))
    line_length = 6 if len(label) <= 12 else 8
    if 6 < len(label) <= 10 and label[5] == "_":
        line_length = 5  # so that no line ends in an underscore
    label = shorten(label, 16)
    lines = [label[i : i + line_length] for i in range(0, len(label), line_length)]
    size = min(11, diameter * 1.36 / max(len(lines[0]), 3.2), diameter * 0.6 / len(lines))
    text = "\n".join(map(escape_label, lines))
    return ax.text(x, y, text, ha="center", va="center", size=size, color=INK, linespacing=1)


def _draw_edge(ax: Axes, curve: Points, colour: str, width: float = 1.2, sign: int = 1) -> None:
    """Draw a curve that ends in an arrowhead or, if ``sign`` is negative, in a bar."""
    head = layout.arrowhead(curve, 0.16 + 0.03 * width)
    tip, base = head[0], head[1:]
    _, _, line_style = EDGE_STYLES[sign]
    # An arrow's line stops at the base of its head, so that it does not blunt the tip.
    shaft = curve if sign < 0 else np.append(curve[np.abs(curve - tip) > 0.2], base.mean())
    ax.plot(shaft.real, shaft.imag, color=colour, linewidth=width, linestyle=line_style)
    if sign < 0:
        bar = curve[-1] + (base[0] - base[1]) * np.array([0.65, -0.65])
        ax.plot(bar.real, bar.imag, "-", color=colour, linewidth=2.2, solid_capstyle="butt")
    else:
        ax.add_patch(Polygon(np.c_[head.real, head.imag], color=colour, linewidth=0, zorder=2))


def wiring(network: BooleanNetwork, *, ax: Axes | None = None) -> Axes:
    """Draw the wiring diagram of a Boolean network: which gene acts on which.

    An arrow means activation, a bar means inhibition, and a dashed arrow means that the input does
    either, depending on the other inputs. An input that can never change a rule's value is not
    drawn.

    Parameters
    ----------
    network : BooleanNetwork
        The network to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    In a toggle switch each gene inhibits the other, so the legend has one kind of edge.

    >>> import matplotlib.pyplot as plt
    >>> from pbnlearn import BooleanNetwork, plots
    >>> ax = plots.wiring(BooleanNetwork({"a": "!b", "b": "!a"}))
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['inhibits ⊣']
    >>> plt.close(ax.figure)
    """
    index = {name: i for i, name in enumerate(network.genes)}
    signs = {
        (index[source], index[target]): sign
        for target, inputs in network.essential_inputs().items()
        for source, sign in inputs.items()
    }
    points = layout.circular_positions(len(index), list(signs), 2.3 if len(index) <= 8 else 2.0)
    curves = [layout.circular_arrow(points, i, j, is_two_way=(j, i) in signs) for i, j in signs]
    ax, diameter = _fit_axes(ax, points, curves, 0.555)
    for curve, sign in zip(curves, signs.values(), strict=True):
        _, colour, _ = EDGE_STYLES[sign]
        _draw_edge(ax, curve, colour, sign=sign)
    names = [
        _draw_node(ax, diameter, centre, name, NODE_FILL)
        for name, centre in zip(network.genes, points, strict=True)
    ]
    # The names share one size, except that a long name does not make the others hard to read.
    sizes = [float(name.get_fontsize()) for name in names]
    for name, size in zip(names, sizes, strict=True):
        name.set_fontsize(min(size, max(9, min(sizes))))
    keys = [
        Line2D([], [], label=label, color=colour, linestyle=line_style)
        for sign, (label, colour, line_style) in EDGE_STYLES.items()
        if sign in signs.values()
    ]
    ax.legend(
        handles=keys,
        ncols=3,
        fontsize=9,
        frameon=False,
        loc="upper center",
        bbox_to_anchor=(0.5, 0.02),
    )
    return ax


def state_graph(network: BooleanNetwork, *, ax: Axes | None = None) -> Axes:
    """Draw every state of a Boolean network, with an arrow to its successor.

    The states are coloured by basin, and those of an attractor have a bold outline. Up to 32 states
    are labelled with their bit strings. Up to 4,096 are drawn as dots joined by lines, along which
    the network moves inwards, towards the attractor.

    Parameters
    ----------
    network : BooleanNetwork
        A network of at most 12 genes.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the network has more than 4,096 states.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from pbnlearn import BooleanNetwork, plots
    >>> ax = plots.state_graph(BooleanNetwork({"a": "!b", "b": "!a"}))
    >>> [text.get_text() for text in ax.texts]
    ['00', '01', '10', '11']
    >>> plt.close(ax.figure)
    """
    size = 2 ** len(network.genes)
    if size > MAX_DRAWN_STATES:
        raise InputError(f"At most {MAX_DRAWN_STATES:,} states can be drawn. Use attractors().")
    points = layout.state_positions(network, aspect=1.7)
    colours = [PALETTE[basin % len(PALETTE)] for basin in network.basins()]
    on_cycle = [state for attractor in network.attractors() for state in attractor.states]
    if size <= MAX_LABELLED_STATES:
        curves = layout.state_arrows(network, points)
        ax, diameter = _fit_axes(ax, points, curves, 0.55)
        for state, label in enumerate(state_labels(size)):
            _draw_edge(ax, curves[state], INK)
            fill = tint(colours[state], 0.35)
            _draw_node(ax, diameter, points[state], label, fill, is_bold=state in on_cycle)
        return ax
    ax, _ = _fit_axes(ax, points, [], 0.55)
    xy = np.c_[points.real, points.imag]
    lines = np.stack([xy, xy[network.successors]], axis=1)
    ax.add_collection(LineCollection(list(lines), colors=colours, linewidths=0.4, alpha=0.55))
    ax.scatter(points.real, points.imag, s=min(14, 3000 / size), c=colours, linewidths=0)
    x, y = xy[on_cycle].T
    ax.scatter(x, y, s=30, c="white", edgecolors=INK, linewidths=1.5, zorder=3)
    return ax


def chain(P: ChainLike, *, ax: Axes | None = None) -> Axes:
    """Draw a Markov chain of up to 32 states, with an arrow for each possible transition.

    A likelier transition has a thicker arrow, and one of probability 0.05 or less is grey. If there
    are at most 24 transitions, each one that is not certain is labelled with its probability.

    Parameters
    ----------
    P : array_like, sparse matrix, data frame, BooleanNetwork or PBN
        A column-stochastic matrix: ``P[i, j]`` is the probability of going from state ``j`` to
        state ``i``. A network stands for its transition matrix. The rows of a data frame are
        matched to its columns by label, and the labels name the nodes.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If ``P`` is not a transition matrix, or has more than 32 states.

    Examples
    --------
    State 1 is absorbing. Its loop is certain, so only the arrows from state 0 have numbers.

    >>> import matplotlib.pyplot as plt
    >>> from pbnlearn import plots
    >>> ax = plots.chain([[0.9, 0.0], [0.1, 1.0]])
    >>> sorted(text.get_text() for text in ax.texts)  # the states and the probabilities
    ['0', '0.1', '0.9', '1']
    >>> plt.close(ax.figure)
    """
    matrix, labels, _ = checked_matrix(P, "It is drawn as it is.")
    size = len(labels)
    if size > MAX_LABELLED_STATES:
        raise InputError(f"At most {MAX_LABELLED_STATES} states can be drawn. Use plots.matrix.")
    edges = {(int(j), int(i)): p for (i, j), p in matrix.todok().items()}  # (from, to): probability
    points = layout.circular_positions(size, list(edges), spacing=3.4 if size <= 8 else 2)
    curves = [layout.circular_arrow(points, j, i, is_two_way=(i, j) in edges) for j, i in edges]
    ax, diameter = _fit_axes(ax, points, curves, 0.55 if size <= 4 else 0.44, margin=0.45)
    occupied = list(points)  # by the nodes, and by the labels so far
    for k, ((source, target), p) in enumerate(edges.items()):
        _draw_edge(ax, curves[k], BLUE if p > 0.05 else GREY, 0.6 + 2.2 * p)
        if len(edges) <= MAX_LABELLED_EDGES and p < 1:
            # A loop is labelled at its middle, and any other arrow anywhere but near its ends.
            candidates = curves[k][7:8] if source == target else curves[k][3:-4]
            obstacles = np.concatenate([occupied, *curves[:k], *curves[k + 1 :]])
            occupied.append(_label_edge(ax, f"{p:.2g}", candidates, obstacles))
    for label, centre in zip(labels, points, strict=True):
        _draw_node(ax, diameter, centre, label, NODE_FILL)
    return ax


def _label_edge(ax: Axes, label: str, candidates: Points, obstacles: Points) -> np.complex128:
    """Write ``label`` at the candidate point furthest from any obstacle, and return that point."""
    clearance = np.abs(candidates[:, None] - obstacles).min(axis=1)
    best = candidates[clearance.round(6).argmax()]
    background = {"facecolor": "white", "linewidth": 0, "pad": 0.8}
    ax.text(best.real, best.imag, label, ha="center", va="center", size=9, bbox=background)
    return best
