"""Finding and pressing the controls of a widget, as a reader would."""

import ipywidgets as widgets


def descendants(widget):
    """Yield a widget and every widget inside it."""
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


def find(widget, kind=widgets.Widget, description=None):
    """Return the first widget of this class inside ``widget``, with this description if given."""
    return next(
        part
        for part in descendants(widget)
        if isinstance(part, kind) and description in (None, getattr(part, "description", None))
    )


def press(widget, label):
    """Click the button with this label."""
    find(widget, widgets.Button, label).click()
