"""A matrix as an SVG heat map with its numbers, for the stepper and the workbench.

The matrix is given as the solvers store it: one number for each entry of ``Problem.values``. An
index into that array is called a position.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np

from ..._typing import FloatArray, IntArray
from ...solvers.core.problem import Problem
from .svg import BLUE, GREY, INK, ORANGE, ROUND_OFF, WIDTH, Box, Panel, shorten, tint

SOLID_OUTLINE = f'stroke="{INK}" stroke-width="2.2"'
DASHED_OUTLINE = f'stroke="{INK}" stroke-width="1.5" stroke-dasharray="3 2"'
UNSTORED_FILL = "#eceef1"  # of the entries that the problem does not store
MAX_HEAT_MAP_STATES = 64  # of a larger matrix, only the first states are drawn
MAX_NUMBERED_ROWS = 8  # up to this size, rows are numbered and successor arrays are printed


def diverging_colour(value: float) -> str:
    """Return the colour of a value from -1 to 1: orange if negative, blue if positive.

    Its strength is the square root of the value's size, so that small values stay visible.
    """
    return tint(ORANGE if value < 0 else BLUE, 0.62 * math.sqrt(min(abs(value), 1)))


def heat_map(
    title: str,
    problem: Problem,
    entries: FloatArray,
    solid: Collection[int] = (),
    dashed: Collection[int] = (),
    names: Sequence[str] = ("chosen", "tied for largest"),
) -> Panel:
    """Draw ``entries``, which has one number for each entry that the problem stores.

    The positions in ``solid`` and ``dashed`` are outlined in those styles. ``names`` labels the two
    styles in the legend, and one whose name is empty or missing is left out of it.

    Colours are on the scale of P itself, so they hold still from frame to frame. Numbers are
    printed as they are while their cells can hold two figures, and then in a unit that the title
    gives.
    """
    power, decimals = _number_format(entries, problem.size)
    if power > 0:
        unit = f"{10.0**-power:.{power}f}" if power < 6 else f"1e-{power}"
        title += f", in units of {unit}"
    panel = Panel(title)
    panel.css_classes += " pbn-matrix"  # stepper.css shows these first on a phone
    is_compressed = problem.size > 16 and problem.counts.max() <= 8
    cells = _compressed_cells(panel, problem) if is_compressed else _grid_cells(panel, problem)
    scale = problem.values.max()
    for position, (x, y, w, h) in cells.items():
        value = entries[position] if abs(entries[position]) > ROUND_OFF else 0.0
        border = 'class="c"' if w > 9 else ""  # stepper.css gives this class a thin border
        panel.box(x + 0.5, y + 0.5, w - 1, h - 1, diverging_colour(value / scale), border)
        if w >= 15 and h >= 8:
            label = _format_entry(value * 10**power, decimals, is_wide=w > 50)
            label_width = 0.65 * max(decimals + 2, 4) + 0.1 + (0.45 if w > 50 else 0)  # in ems
            panel.text(x + w / 2, y + h / 2, label, min(15, 0.8 * h, w / label_width))
    for positions, outline in [(set(dashed) - set(solid), DASHED_OUTLINE), (solid, SOLID_OUTLINE)]:
        thin_outline = outline.replace("2.2", "1.3").replace("1.5", "1")
        for x, y, w, h in (cells[p] for p in sorted(positions) if p in cells):
            panel.box(x + 1, y + 1, w - 2, h - 2, "none", outline if w > 30 else thin_outline)
    named_outlines = zip(names, (SOLID_OUTLINE, DASHED_OUTLINE), strict=False)
    keys = [(name, "none", outline) for name, outline in named_outlines if name]
    if not is_compressed:
        meaning = "P is 0" if problem.values.all() else "always 0"
        keys.append((meaning, UNSTORED_FILL, ""))
    panel.legend(WIDTH - 9, keys)
    return panel


def _number_format(entries: FloatArray, size: int) -> tuple[int, int]:
    """Return the power of ten to multiply the entries by, and the decimal places to print.

    The power is 0 unless two figures of the largest entry need more places than a cell can hold.
    """
    largest = float(np.abs(entries).max())
    needed = 1 - math.floor(math.log10(largest * 1.005)) if largest > ROUND_OFF else 0
    if size <= 4:
        available = 6
    elif size <= 8:
        available = 4
    else:
        available = 2
    if needed > available:
        return needed, 0
    return 0, max(needed, available - 2, 2)


def _format_entry(value: float, decimals: int, is_wide: bool) -> str:
    """Format a number for a cell. A wide cell drops trailing zeros, a narrow one the leading 0."""
    text = f"{value:.{decimals}f}" if value else "0"
    if not float(text):
        return "0"
    if not is_wide:
        text = text.replace("0.", ".")
    elif "." in text:
        text = text.rstrip("0").rstrip(".")
    return text.replace("-", "−")


def network_name(successors: IntArray) -> str:
    """Name the outlined network, by its successor array if the rows are numbered."""
    if len(successors) > MAX_NUMBERED_ROWS:
        return "the outlined network"
    return f"network {successors.tolist()}"


def _row_labels(labels: Sequence[str]) -> list[str]:
    """Return the names of the rows. In a small matrix each begins with its number, as in "3 (11)".

    That number is what a successor array holds.
    """
    if len(labels) > MAX_NUMBERED_ROWS:
        return list(labels)
    return [label if label == str(i) else f"{i} ({label})" for i, label in enumerate(labels)]


def _grid_cells(panel: Panel, problem: Problem) -> dict[int, Box]:
    """Draw the labels and background of a square grid, and return the cell of each position."""
    size = min(problem.size, MAX_HEAT_MAP_STATES)
    labels = [shorten(label, 8) for label in problem.labels[:size]]
    font_size = 11 if size <= 8 else 9
    row_labels = _row_labels(labels)
    label_width = 0.62 * font_size * max(map(len, labels))
    left = 22 + 0.62 * font_size * max(map(len, row_labels))
    is_rotated = label_width > (WIDTH - 18 - left) / size - 3  # too wide for a column
    top = 42 + (label_width + 2 if is_rotated else 12)
    w, h = (WIDTH - 6 - left) / size, (WIDTH - 21 - top) / size
    note = f" (first {size} of {problem.size:,})" if size < problem.size else ""
    panel.text(left + size * w / 2, 33, "from state" + note)
    panel.vertical_text(8, top + size * h / 2, "to state")
    panel.box(left, top, size * w, size * h, UNSTORED_FILL)
    for i in range(0, size, math.ceil(size / 16)):
        panel.text(left - 4, top + (i + 0.5) * h, row_labels[i], font_size, "end")
        if is_rotated:
            panel.vertical_text(left + (i + 0.5) * w, top - 3, labels[i], font_size, "start")
        else:
            panel.text(left + (i + 0.5) * w, top - 7, labels[i], font_size)
    shown = np.flatnonzero(problem.rows[: problem.starts[size]] < size).tolist()
    return {p: (left + problem.columns[p] * w, top + problem.rows[p] * h, w, h) for p in shown}


def _compressed_cells(panel: Panel, problem: Problem) -> dict[int, Box]:
    """Draw the headings of a large sparse matrix, and return the cell of each position.

    Each column's stored entries are stacked under its number, with the zeros left out. The columns
    wrap round into horizontal bands of sixteen.
    """
    size = min(problem.size, MAX_HEAT_MAP_STATES)
    which_states = f"states 0 to {size - 1}" if size < problem.size else "each state"
    which_entries = "nonzero entries" if problem.values.all() else "entries in use"
    panel.text(WIDTH / 2, 31, f"{which_entries} below {which_states}, top row first", 10)
    band_height = (WIDTH - 58) / math.ceil(size / 16)
    w, h = (WIDTH - 8) / 16, min(22, (band_height - 14) / problem.counts[:size].max())
    cells = {}
    for j in range(size):
        x, y = 4 + j % 16 * w, 52 + j // 16 * band_height
        panel.text(x + w / 2, y - 6, str(j), 8.5, attrs='fill="#555e6b"')
        panel.polyline([(x + 1, y), (x + w - 1, y)], GREY)
        for depth in range(problem.counts[j]):
            cells[int(problem.starts[j]) + depth] = (x, y + depth * h, w, h)
    return cells
