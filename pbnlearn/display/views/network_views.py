"""The stepper's view of a trajectory of a Boolean network or a PBN.

At each time a PBN draws a rule for each gene, or a network. ``drawn`` is always ``Moment.drawn``:
the index of each gene's rule or, for a mixture, the index of the one network. It is empty at time 0
and after a random flip.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..._formatting import join_words, pluralise
from ...networks.boolean import BooleanNetwork
from ...networks.dynamics import Moment, Network
from ...networks.labels import state_labels
from ...networks.pbn import PBN
from ..drawing import layout
from ..drawing.layout import MAX_DRAWN_STATES, MAX_LABELLED_STATES, Points
from ..drawing.svg import BLUE, FAINT, GREY, INK, ORANGE, WIDTH, Panel, shorten, tint
from .frames import Frame

MAX_RASTER_GENES = 40
MAX_PBN_GRAPH_STATES = 16  # fewer than for a Boolean network, as many arrows may leave each state
MAX_LISTED_OPTIONS = 10
DRAWN_STYLE = tint(ORANGE, 0.4), f'stroke="{INK}" stroke-width="1.5"'  # the fill and the outline


def _raster(moments: Sequence[Moment], row_height: float) -> Panel:
    """Draw a row for each gene and a column for each recent time, highlighting the present.

    The rows are thinner than ``row_height`` if the panel would otherwise be taller than it is wide.
    """
    genes = moments[0].network.genes
    # A Boolean network must repeat a state within 2**n steps, so a small one needs few columns.
    is_short = isinstance(moments[0].network, BooleanNetwork) and len(genes) <= 3
    n_columns = 2 ** len(genes) + 1 if is_short else 16
    shown = moments[-n_columns:]
    note = f" (first {MAX_RASTER_GENES})" if len(genes) > MAX_RASTER_GENES else ""
    names = [shorten(name, 12) for name in genes[:MAX_RASTER_GENES]]
    left = 14 + 7 * max(map(len, names))
    w, h = (WIDTH - 8 - left) / n_columns, min(row_height, (WIDTH - 70) / len(names))
    top, bottom = 30, 30 + h * len(names)
    panel = Panel("Genes that are on" + note, bottom + 40)
    for row, name in enumerate(names):
        panel.text(left - 6, top + (row + 0.5) * h, name, min(12, h), "end")
    for column in range(n_columns):
        panel.text(left + (column + 0.5) * w, bottom + 10, str(shown[0].time + column), 9.5)
    for column, moment in enumerate(shown):
        on_colour = ORANGE if moment is moments[-1] else BLUE
        for row, bit in enumerate(moment.bits[:MAX_RASTER_GENES]):
            fill = on_colour if bit == "1" else FAINT
            panel.box(left + column * w + 1, top + row * h + 1, w - 2, h - 2, fill)
    panel.box(left + (len(shown) - 1) * w, top, w, bottom - top, "none", f'stroke="{INK}"')
    panel.text(left + n_columns * w / 2, bottom + 26, "time")
    return panel


@lru_cache(maxsize=4)
def _graph_layout(network: Network) -> tuple[Points, dict[tuple[int, int], Points]]:
    """Return the position of each state, and the curve of each edge ``(from, to)``.

    There are no curves if the states are too many to label. The result is cached because every
    frame of a trajectory has the same layout.
    """
    size = 2 ** len(network.genes)
    if isinstance(network, BooleanNetwork):
        aspect = 1.7 if size <= 8 else 1.1  # a few genes have a low raster, so keep this low too
        points = layout.state_positions(network, aspect)
        curves = layout.state_arrows(network, points) if size <= MAX_LABELLED_STATES else []
        return points, {(j, int(network.successors[j])): curve for j, curve in enumerate(curves)}
    edges = [(int(j), int(i)) for i, j in np.argwhere(network.transition_matrix())]
    points = layout.circular_positions(size, edges)
    return points, {(j, i): layout.circular_arrow(points, j, i, (i, j) in edges) for j, i in edges}


class _Viewport:
    """The shift and scale that fit a graph layout into a panel, and the height that it needs."""

    def __init__(self, nodes: Points, curves: Iterable[Points]) -> None:
        padded = [(nodes, 0.6 + 0.6j), *((curve, 0.15 + 0.15j) for curve in curves)]
        points = np.concatenate([shape + side * pad for shape, pad in padded for side in (-1, 1)])
        low = complex(points.real.min(), points.imag.min())
        high = complex(points.real.max(), points.imag.max())
        self.centre = (low + high) / 2
        # The layout's unit of length, which is the diameter of a node, in the panel's units.
        self.scale = min(56, 348 / (high - low).real, 322 / (high - low).imag)
        self.height = round(38 + self.scale * (high - low).imag)

    def to_panel(self, points: Points) -> list[list[float]]:
        """Convert points of the layout to ``[x, y]`` pairs in the panel."""
        offsets = (points - self.centre) * self.scale
        return np.c_[WIDTH / 2 + offsets.real, self.height / 2 + 12 - offsets.imag].tolist()


def _state_graph(moments: Sequence[Moment]) -> Panel:
    """Draw the state graph, highlighting the states visited so far and the present one."""
    network = moments[0].network
    path = [moment.state for moment in moments]
    points, curves = _graph_layout(network)
    viewport = _Viewport(points, curves.values())
    centres = viewport.to_panel(points)
    panel = Panel("The path through the state graph", viewport.height)
    if isinstance(network, BooleanNetwork) and not curves:
        _draw_unlabelled_graph(panel, network, centres, path)
        return panel
    # Highlight every move of a Boolean network, but only the latest move of a PBN.
    travelled = set(pairwise(path if isinstance(network, BooleanNetwork) else path[-2:]))
    for edge in sorted(curves, key=lambda edge: edge in travelled):  # those go on top
        colour, width = (INK, 2.2) if edge in travelled else (GREY, 1)
        panel.polyline(viewport.to_panel(curves[edge][:-1]), colour, width)
        head = viewport.to_panel(layout.arrowhead(curves[edge], 0.28))
        corners = " ".join(f"{x:.1f} {y:.1f}" for x, y in head)
        panel.elements.append(f'<path d="M{corners}z" fill="{colour}"/>')
    for state, label in enumerate(state_labels(len(points))):
        if state == path[-1]:
            fill, width = ORANGE, 2
        else:
            fill, width = tint(BLUE, 0.3 if state in path else 0), 1
        x, y = centres[state]
        panel.circle(x, y, viewport.scale / 2, fill, f'stroke="{INK}" stroke-width="{width}"')
        panel.text(x, y, label, min(15, 1.35 * viewport.scale / max(len(label), 3)))
    return panel


def _draw_unlabelled_graph(
    panel: Panel, network: BooleanNetwork, centres: list[list[float]], path: list[int]
) -> None:
    """Draw a large state graph as thin lines, with dots only for the states on the path."""
    # Rounding makes many of the lines coincide, and each is written once, to keep the SVG small.
    ends = np.round(centres).astype(int).tolist()
    lines = {(*ends[j], *ends[i]) for j, i in enumerate(network.successors)}
    commands = "".join(f"M{x0} {y0}l{x1 - x0} {y1 - y0}" for x0, y0, x1, y1 in sorted(lines))
    panel.elements.append(f'<path d="{commands}" stroke="{tint(INK, 0.55)}" stroke-width=".45"/>')
    visited = [centres[state] for state in path]
    panel.polyline(visited, BLUE, 2.2)
    for x, y in visited[:-1]:
        panel.circle(x, y, 2.6, BLUE)
    x, y = visited[-1]
    panel.circle(x, y, 5, ORANGE, f'stroke="{INK}"')


def _draw_options(pbn: PBN, drawn: tuple[int, ...]) -> list[tuple[str, float, bool]]:
    """Return the label of each rule or network, its probability, and whether it was drawn.

    If there are more than four genes, those that have only one rule are left out.
    """
    if pbn.rules:
        return [
            (f"{name} = {rule}", p, bool(drawn) and drawn[gene] == k)
            for gene, (name, choices) in enumerate(pbn.rules.items())
            for k, (rule, p) in enumerate(choices)
            if len(choices) > 1 or len(pbn.genes) <= 4
        ]
    options = []
    for k, (network, p) in enumerate(pbn.constituents()):
        successors = f": {network.successors.tolist()}" if len(pbn.genes) <= 3 else ""
        options.append((f"network {k + 1}{successors}", p, drawn == (k,)))
    return options


def _draws_panel(pbn: PBN, now: Moment) -> Panel:
    """List the rules or networks with their probabilities, and highlight those that were drawn.

    If the list is too long, only those that were drawn are shown.
    """
    options = _draw_options(pbn, now.drawn)
    n_rows = min(len(options), MAX_LISTED_OPTIONS)
    if len(options) > MAX_LISTED_OPTIONS:
        options = [(label, p, is_drawn) for label, p, is_drawn in options if is_drawn]
    noun = "rules" if pbn.rules else "network"
    title = f"The {noun} drawn for time {now.time}" if now.drawn else f"No {noun} drawn"
    if len(options) > n_rows:
        title += f" (first {n_rows})"
    panel = Panel(title, 62 + 21 * n_rows)
    panel.text(WIDTH - 14, 32, "probability", 10, "end")
    for row, (label, p, is_drawn) in enumerate(options[:n_rows]):
        y = 40 + 21 * row
        fill, outline = DRAWN_STYLE if is_drawn else (FAINT, "")
        panel.box(8, y, WIDTH - 16, 18, fill, outline)
        panel.text(14, y + 9, shorten(label, 52), 12 if len(label) < 42 else 10, "start")
        panel.text(WIDTH - 14, y + 9, f"{p:.3g}", 12, "end")
    panel.legend(panel.height - 11, [("drawn", *DRAWN_STYLE)])
    return panel


def _draws_sentence(pbn: PBN, drawn: tuple[int, ...]) -> str:
    """Say what was drawn after time 0, leaving out the genes that have only one rule."""
    if not drawn:
        return "A random flip took the place of the rules. "
    if not pbn.rules:
        return f"Network {drawn[0] + 1} was drawn. "
    rules = [
        shorten(f"{name} = {choices[k][0]}", 40)
        for (name, choices), k in zip(pbn.rules.items(), drawn, strict=True)
        if len(choices) > 1
    ]
    others = f"; and {len(rules) - 3} more" if len(rules) > 3 else ""
    return f"Drawn: {'; '.join(rules[:3])}{others}. " if rules else ""


def _trajectory_sentence(moments: Sequence[Moment]) -> str:
    """Give the state, what a PBN drew, the genes that changed, and any attractor reached."""
    now = moments[-1]
    before = moments[-2].bits if len(moments) > 1 else "0" * len(now.network.genes)
    changes = list(zip(now.network.genes, before, now.bits, strict=True))
    on = [gene for gene, old, new in changes if (old, new) == ("0", "1")]
    off = [gene for gene, old, new in changes if (old, new) == ("1", "0")]
    sentence = f"At time {now.time} the state is {shorten(now.bits, 32)}. "
    if isinstance(now.network, PBN) and now.time:
        sentence += _draws_sentence(now.network, now.drawn)
    if len(moments) == 1:
        sentence += f"Switched on at the start: {join_words(on) or 'no gene'}."
    else:
        switched = {"on": on, "off": off}
        moves = [f"Switched {to}: {join_words(genes)}." for to, genes in switched.items() if genes]
        sentence += " ".join(moves) or "No gene changed."
    if now.repeats is not None:
        period = now.time - now.repeats
        attractor = "a fixed point" if period == 1 else f"a cycle of {pluralise(period, 'state')}"
        sentence += f" It was here at time {now.repeats}, so it has reached {attractor}."
    return sentence


def trajectory_view(moments: Sequence[Moment]) -> Frame:
    """Draw the genes against time, what a PBN drew, and the state graph if it is small enough."""
    network = moments[-1].network
    n = len(network.genes)
    max_states = MAX_DRAWN_STATES if isinstance(network, BooleanNetwork) else MAX_PBN_GRAPH_STATES
    if isinstance(network, PBN):
        panels = [_draws_panel(network, moments[-1]), _raster(moments, 24)]
    else:
        panels = [_raster(moments, 48)]
    if 2**n <= max_states:
        panels.append(_state_graph(moments))
    # Keep the panels in order, and break them into the two columns that are nearest in height.
    heights = np.cumsum([panel.height for panel in panels])
    split = 1 + int(np.abs(2 * heights - heights[-1]).argmin())
    columns = [column for column in (panels[:split], panels[split:]) if column]
    return Frame(columns, _trajectory_sentence(moments))
