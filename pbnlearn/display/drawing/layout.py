"""Where to put the nodes and arrows of a graph, for both the figures and the stepper.

There are two layouts. A wiring diagram or a Markov chain has its nodes on a circle. The state graph
of a Boolean network has each basin as a radial tree around its attractor. The rules for spacing
them are our own.

A point is a complex number, ``x + 1j * y``, and a curve is an array of points. The unit of length
is the diameter of a node, and nodes that carry labels are always more than one unit apart.
"""

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ...networks.boolean import BooleanNetwork

Points = NDArray[np.complex128]
MAX_LABELLED_STATES = 32  # in a larger state graph, the states are unlabelled dots
MAX_DRAWN_STATES = 4096
RING_GAP = 1.8  # the least distance between two rings of a radial tree


def circular_positions(count: int, edges: list[tuple[int, int]], spacing: float = 2.3) -> Points:
    """Place ``count`` nodes on a circle around 0, with neighbours at least ``spacing`` apart.

    If there are 5 to 40 nodes, pairs of them swap places for as long as that shortens the total
    length of the edges.
    """
    radius = max(spacing / (2 * math.sin(math.pi / count)), 1.3) if count > 1 else 0
    if count == 2:
        first_angle = math.pi  # side by side
    elif count % 2 == 0:
        first_angle = math.pi * (0.5 + 1 / count)  # two nodes level at the top
    else:
        first_angle = math.pi * 0.5  # one node at the top
    points = radius * np.exp(1j * (first_angle - 2 * math.pi * np.arange(count) / count))
    sources, targets = np.array(edges, dtype=int).reshape(-1, 2).T
    keep_swapping = 4 < count <= 40
    while keep_swapping:
        keep_swapping = False
        for i, j in combinations(range(count), 2):
            swapped = points.copy()
            swapped[[i, j]] = points[[j, i]]
            length, new_length = (np.abs(p[sources] - p[targets]).sum() for p in (points, swapped))
            if new_length < length - 1e-9:
                points = swapped
                keep_swapping = True
    return points


def _arrow(start: complex, end: complex, bend: float = 0, pull: float = 0) -> Points:
    """Return 13 points of a quadratic Bézier curve, from the rim of one node to that of another.

    The control point is the midpoint, moved the fraction ``pull`` of the way to 0, and then the
    distance ``bend`` to the left of the direction of travel.
    """
    control = (start + end) / 2 * (1 - pull) + bend * 1j * (end - start) / abs(end - start)
    t = np.linspace(0, 1, 200)
    curve = (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end
    curve = curve[(np.abs(curve - start) > 0.5) & (np.abs(curve - end) > 0.56)]
    return curve[np.linspace(0, len(curve) - 1, 13).astype(int)]


def _self_loop(centre: complex, direction: complex) -> Points:
    """Return an arc from a node back to itself, on the side ``direction``, or on top if it is 0."""
    arc = 0.68 + 0.33 * np.exp(1j * np.linspace(-2.36, 2.22, 15))
    return centre + arc * (direction / abs(direction) if direction else 1j)


def circular_arrow(points: Points, source: int, target: int, is_two_way: bool) -> Points:
    """Return the curve of one edge of a circular layout.

    It bows inwards as far as it must to clear the other nodes. If ``is_two_way``, it also bends to
    its left, to clear the edge that runs the other way.
    """
    if source == target:
        return _self_loop(points[source], direction=points[source])
    start, end = points[source], points[target]
    other_nodes = np.delete(points, [source, target])
    bend = 0.19 * min(abs(end - start), 4) if is_two_way else 0.0
    for pull in np.arange(0, 1, 0.05):
        curve = _arrow(start, end, bend, pull)
        if np.abs(curve[:, None] - other_nodes).min(initial=1) > 0.75:
            break
    return curve


def arrowhead(curve: Points, size: float) -> Points:
    """Return the three corners of the arrowhead at the end of a curve, the tip first."""
    direction = (curve[-1] - curve[-2]) / abs(curve[-1] - curve[-2])
    return curve[-1] + size * direction * np.array([0.15, -1 + 0.45j, -1 - 0.45j])


def state_positions(network: BooleanNetwork, aspect: float) -> Points:
    """Return the position of each state in the state graph.

    Each basin is a radial tree around its attractor. The basins are packed in rows, whose width is
    chosen so that the whole fits the smallest frame that is ``aspect`` times as wide as it is tall.
    """
    successors = network.successors.tolist()
    children: list[list[int]] = [[] for _ in successors]  # the transient states that lead to each
    on_cycle = {state for attractor in network.attractors() for state in attractor.states}
    for state, successor in enumerate(successors):
        if state not in on_cycle:
            children[successor].append(state)
    is_labelled = len(successors) <= MAX_LABELLED_STATES
    basins = [_radial_tree(a.states, children, is_labelled) for a in network.attractors()]
    trees = [np.array(list(basin.values())) for basin in basins]
    sizes = [complex(np.ptp(tree.real) + 1.7, np.ptp(tree.imag) + 2) for tree in trees]
    widths = np.linspace(max(s.real for s in sizes), sum(s.real for s in sizes), 60) + 1e-6
    packings = (_pack_boxes(sizes, width) for width in widths)
    corners, _ = min(packings, key=lambda p: round(max(p[1].real, aspect * p[1].imag), 6))
    points = np.zeros(len(successors), dtype=complex)
    for basin, tree, corner in zip(basins, trees, corners, strict=True):
        top_left = complex(tree.real.min(), tree.imag.max())
        points[list(basin)] = tree - top_left + corner.conjugate()  # the packing's y grows down
    return points


def _pack_boxes(sizes: list[complex], width: float) -> tuple[list[complex], complex]:
    """Pack boxes into rows of this width, stacking short ones beside a tall one (shelf packing).

    A size is ``width + 1j * height``, and y grows downwards. Return the top left corner of each
    box, and the size of the whole.
    """
    corners = []
    x = y = 0.0  # where the next box goes, if it fits
    row_top = row_right = row_bottom = widest_row = 0.0
    for size in sizes:
        if y + size.imag > row_bottom or x + size.real > width:  # start a new stack
            x, y = row_right, row_top
        if x + size.real > width:  # start a new row
            x = row_right = 0
            y = row_top = row_bottom
        corners.append(complex(x, y))
        y += size.imag
        row_right, row_bottom = max(row_right, x + size.real), max(row_bottom, y)
        widest_row = max(widest_row, row_right)
    return corners, complex(widest_row, row_bottom)


def _radial_tree(
    cycle: tuple[int, ...], children: list[list[int]], is_labelled: bool
) -> dict[int, complex]:
    """Place the states of one basin around 0, with a ring for each distance from the attractor.

    Each state has a wedge of the circle, sits in the middle of it, and divides it among its
    children. If the states are to be labelled, the rings are widened until no two nodes touch.
    """
    rings = [list(cycle)]
    while rings[-1]:
        rings.append([child for state in rings[-1] for child in children[state]])
    breadth = _breadths(rings, children, is_labelled)
    start = -math.pi * breadth[cycle[0]] / sum(breadth[state] for state in cycle)
    wedges = _divide_wedge(rings[0], breadth, start, 2 * math.pi)
    points: dict[int, complex] = {}
    radius = 0.0
    for depth, ring in enumerate(rings[:-1]):  # the last ring is empty
        angles = np.array([wedges[state][0] + wedges[state][1] / 2 for state in ring])
        if len(ring) > 1 and (is_labelled or depth == 0):
            shortest_chord = np.abs(np.exp(1j * angles) - np.exp(1j * np.roll(angles, 1))).min()
            wanted = (1.2 if depth else 1.9) / shortest_chord
            radius = max(radius, wanted if is_labelled else min(wanted, 2 + len(ring) / 2))
        points |= dict(zip(ring, radius * np.exp(1j * angles), strict=True))
        for state in ring:
            start, angle = wedges[state]
            # Branches fan out no wider than they need, and never back across their own ring.
            needed = 1.7 * breadth[state] / (radius + RING_GAP) if is_labelled else angle
            outwards = 2 * math.acos(radius / (radius + RING_GAP)) + 0.3
            fan = min(angle, needed, outwards) if radius else angle
            wedges |= _divide_wedge(children[state], breadth, start + (angle - fan) / 2, fan)
        radius += RING_GAP
    return points


def _breadths(
    rings: list[list[int]], children: list[list[int]], is_labelled: bool
) -> dict[int, float]:
    """Return the relative width of each state's wedge: roughly, the leaves of its subtree.

    Among unlabelled dots, a large subtree gets a little less than that. Each state of the attractor
    also gets the attractor's mean, so that one with no subtree is not squeezed out.
    """
    breadth: dict[int, float] = {}
    for ring in reversed(rings):
        for state in ring:
            leaves = sum(breadth[child] for child in children[state])
            breadth[state] = max(leaves if is_labelled else leaves**0.93, 1)
    mean = sum(breadth[state] for state in rings[0]) / len(rings[0])
    return breadth | {state: breadth[state] + mean for state in rings[0]}


def _divide_wedge(
    states: list[int], breadth: dict[int, float], start: float, angle: float
) -> dict[int, tuple[float, float]]:
    """Divide a wedge among states in proportion to breadth. Return each one's start and angle."""
    total = sum(breadth[state] for state in states)
    wedges = {}
    for state in states:
        wedges[state] = (start, angle * breadth[state] / total)
        start += wedges[state][1]
    return wedges


def state_arrows(network: BooleanNetwork, points: Points) -> list[Points]:
    """Return the curve from each state to its successor, given the states' positions.

    A fixed point's loop goes on the side furthest from the states that lead to it. The two arrows
    of a cycle of length 2 bend apart.
    """
    successors = network.successors
    curves = []
    for state, successor in enumerate(successors):
        if state == successor:
            predecessors = points[(successors == state) & (np.arange(len(points)) != state)]
            sides = np.exp(1j * math.pi * (0.5 + np.arange(24) / 12))
            clearance = np.abs(points[state] + sides[:, None] - predecessors).min(axis=1, initial=9)
            curves.append(_self_loop(points[state], sides[clearance.round(6).argmax()]))
        else:
            bend = 0.5 if successors[successor] == state else 0.0
            curves.append(_arrow(points[state], points[successor], bend))
    return curves
