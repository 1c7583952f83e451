"""The book's matplotlib style, and two helpers that all the figures use."""

from typing import Any

import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes

from ..drawing.svg import DASHES, GREY, PALETTE, shorten


def use_style() -> None:
    """Give matplotlib the book's look, with colours that suit colour-blind readers.

    This changes ``matplotlib.rcParams``, so it affects every later figure. Each colour comes with
    its own dash pattern, so that lines can be told apart in grey. To keep a line solid, say so in
    its format string: ``"C1-"``.

    References
    ----------
    M. Okabe and K. Ito (2008). Color Universal Design (CUD): how to make figures and presentations
    that are friendly to colorblind people. The first six colours are theirs.

    Examples
    --------
    Inside ``rc_context``, the style lasts only until the end of the block.

    >>> import matplotlib.pyplot as plt
    >>> from pbnlearn import plots
    >>> with plt.rc_context():
    ...     plots.use_style()
    ...     figure, ax = plt.subplots()
    ...     lines = ax.plot([0, 1], [0, 1], [0, 1], [1, 0])
    >>> [(line.get_color(), line.is_dashed()) for line in lines]
    [('#0072b2', False), ('#e69f00', True)]
    >>> plt.close(figure)
    """
    settings: dict[Any, Any] = {
        "figure.figsize": (6.4, 3.2),
        "figure.dpi": 110,
        "figure.facecolor": "white",
        "figure.constrained_layout.use": True,
        "font.size": 10,
        "axes.titlesize": 11,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.prop_cycle": cycler(color=PALETTE, linestyle=[(0, d) if d else "-" for d in DASHES]),
        "legend.frameon": False,
    }
    # A notebook's backend sets its own defaults on first use, so let that happen before ours.
    plt.close(plt.figure())
    plt.rcParams.update(settings)


def given_or_new_axes(ax: Axes | None, width: float, height: float) -> Axes:
    """Return ``ax`` or, if that is None, the axes of a new figure of this size in inches."""
    return ax or plt.subplots(figsize=(width, height), layout="constrained")[1]


def escape_label(label: str, max_length: int = 16) -> str:
    """Shorten a name, and escape its dollar signs so that matplotlib sees no mathematics in it."""
    return shorten(label, max_length).replace("$", r"\$")
