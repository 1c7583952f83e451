"""The book's matplotlib style, and two helpers that all the figures use."""

from importlib.resources import as_file

import matplotlib.pyplot as plt
from cycler import cycler
from IPython.core.getipython import get_ipython
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..drawing.svg import DASHES, GREY, INK, PALETTE, shorten
from ..views.frames import STATIC_DIR


def use_style() -> None:
    """Give matplotlib the book's look, with colours that suit colour-blind readers.

    This changes ``matplotlib.rcParams``, so it affects every later figure. Each colour comes with
    its own dash pattern, so that lines can be told apart in grey. To keep a line solid, say so in
    its format string: ``"C1-"``. A notebook that shows figures as PNG then draws them at twice the
    resolution, and shows them at the same size.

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
    # A notebook's backend sets its own defaults on first use, so let that happen before ours.
    plt.close(plt.figure())
    with as_file(STATIC_DIR / "book.mplstyle") as style_sheet:
        plt.style.use(style_sheet)
    line_styles = [(0, dashes) if dashes else "-" for dashes in DASHES]
    plt.rc("axes", edgecolor=GREY, prop_cycle=cycler(color=PALETTE, linestyle=line_styles))
    plt.rc("text", color=INK)
    plt.rc("axes", labelcolor=INK)
    plt.rc("xtick", color=GREY, labelcolor=INK)
    plt.rc("ytick", color=GREY, labelcolor=INK)
    _sharpen_notebook_figures()


def _sharpen_notebook_figures() -> None:
    """Double the resolution of a notebook's PNG figures. Leave any other format as it is."""
    formatter = getattr(get_ipython(), "display_formatter", None)
    if formatter and Figure in formatter.formatters["image/png"]:
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        set_matplotlib_formats("retina")


def given_or_new_axes(ax: Axes | None, width: float, height: float) -> Axes:
    """Return ``ax`` or, if that is None, the axes of a new figure of this size in inches."""
    return ax or plt.subplots(figsize=(width, height), layout="constrained")[1]


def escape_label(label: str, max_length: int = 16) -> str:
    """Shorten a name, and escape its dollar signs so that matplotlib sees no mathematics in it."""
    return shorten(label, max_length).replace("$", r"\$")
