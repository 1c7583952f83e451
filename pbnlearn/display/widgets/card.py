"""The base class of the stepper and the workbench.

A card is a bordered box of controls, with a line for messages. It is displayed as a live widget
where a kernel can answer clicks, and as static HTML in the rendered book or under ipywidgets 7.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any, Literal

import ipywidgets as widgets

from ...errors import InputError, InputWarning
from ..views.frames import STEPPER_CSS
from .player import CARD_CLASSES, building_book

MessageKind = Literal["note", "warning", "error"]
# Keyword arguments that make a control only as wide as its label and contents.
COMPACT = {"style": {"description_width": "initial"}, "layout": {"width": "max-content"}}
HAS_OLD_IPYWIDGETS = int(widgets.__version__.split(".")[0]) < 8  # as on Colab
UPGRADE_ADVICE = (
    f"This was drawn in advance, since the live controls need ipywidgets 8 and this is version "
    f"{widgets.__version__}. For those, use JupyterLab after pip install -U ipywidgets."
)


class Card(widgets.VBox):
    """A widget that shows its own errors, and falls back on static HTML where it cannot be live."""

    if HAS_OLD_IPYWIDGETS:
        _ipython_display_ = None  # IPython would call it in place of _repr_mimebundle_

    def __init__(self) -> None:
        super().__init__()
        for name in CARD_CLASSES.split():
            self.add_class(name)
        self.message = widgets.HTML()
        self._style = widgets.HTML(f"<style>{STEPPER_CSS}</style>", layout={"display": "none"})

    def hold(self, *children: widgets.Widget) -> None:
        """Replace the contents of this widget.

        Parameters
        ----------
        *children : ipywidgets.Widget
            The new contents, from top to bottom. Include ``self.message``, or messages will not
            be seen.
        """
        self.children = (self._style, *children)

    def say(self, words: str, kind: MessageKind = "warning") -> None:
        """Show a message, below any that are already shown.

        Parameters
        ----------
        words : str
            Plain text, not HTML. Each line becomes a paragraph.
        kind : {"warning", "error", "note"}, optional
            The style in which it is shown.
        """
        paragraphs = "".join(f"<p>{escape(line)}</p>" for line in words.splitlines())
        self.message.value += f'<div class="pbn-{kind}" role="alert">{paragraphs}</div>'

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Catch the errors and warnings of a ``with`` block, and show them as messages.

        A notebook does not show what a widget's callback raises, so callbacks run in such a block.
        While the book is being built an error is raised as usual, so that the build fails.

        Yields
        ------
        None
            There is no value for ``as`` to bind.
        """
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            try:
                yield
            except Exception as error:
                if building_book():
                    raise
                prefix = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
                self.say(f"{prefix}{error}", "error")
        # One library's notice to another that a name is deprecated is of no use to a reader.
        relevant = (w.message for w in caught if not issubclass(w.category, DeprecationWarning))
        for message in dict.fromkeys(map(str, relevant)):  # in order, without repeats
            self.say(message)

    def button(self, words: str, action: Callable[[], object], **options: object) -> widgets.Button:
        """Return a button whose errors and warnings are shown in this widget.

        Parameters
        ----------
        words : str
            The button's label.
        action : callable
            What a click calls, with no arguments.
        **options
            Passed to ``ipywidgets.Button``, as in ``button_style="primary"``.

        Returns
        -------
        ipywidgets.Button
            The button, which is not yet placed anywhere.
        """

        def on_click(_: object) -> None:
            with self.reporting():
                action()

        layout = {"width": "auto", "min_width": "62px"}
        button = widgets.Button(description=words, layout=layout, **options)
        button.on_click(on_click)
        return button

    def to_html(self) -> str:
        """Return a rendering that needs no kernel. Each subclass provides its own.

        Returns
        -------
        str
            A self-contained fragment of HTML.
        """
        raise NotImplementedError

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """Give Jupyter the static HTML or the live widget, whichever will work."""
        if building_book():
            return {"text/html": self.to_html(), "text/plain": repr(self)}
        if HAS_OLD_IPYWIDGETS:
            html = ""
            with self.reporting():
                html = self.to_html()
            html += f"{self.message.value}<p><small>{UPGRADE_ADVICE}</small></p>"
            return {"text/html": html, "text/plain": repr(self)}
        # A saved notebook that is opened with no kernel shows this in place of the widget.
        placeholder = f"*Run this cell to see the {type(self).__name__.lower()}.*"
        live = super()._repr_mimebundle_(**options)
        return {**live, "text/markdown": placeholder, "text/plain": repr(self)}


def row(*children: widgets.Widget) -> widgets.HBox:
    """Return a box that puts widgets side by side, and wraps on a narrow screen."""
    return widgets.HBox(children, layout={"flex_flow": "row wrap", "align_items": "center"})


def set_visible(control: widgets.Widget, is_visible: bool) -> None:
    """Show or hide a control. A hidden one takes up no room, and keeps its value."""
    control.layout.display = None if is_visible else "none"
