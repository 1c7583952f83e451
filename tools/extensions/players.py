"""A Sphinx extension that makes the widgets render as players while the book is built."""

import os
from typing import Any

from sphinx.application import Sphinx

from pbnlearn.display.widgets.player import BOOK_FLAG


def drop_widget_state(app: Sphinx, page: str, _: str, context: dict[str, Any], __: object) -> None:
    """No page can use the state of a live widget, so no page should carry it."""
    scripts = context.get("script_files", [])
    scripts[:] = [
        s for s in scripts if "widget-state" not in getattr(s, "attributes", {}).get("type", "")
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    """Set the flag that the notebooks' kernels inherit."""
    os.environ[BOOK_FLAG] = "1"
    app.connect("html-page-context", drop_widget_state, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
