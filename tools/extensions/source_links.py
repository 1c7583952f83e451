"""A Sphinx extension that keeps the source of the assignments' self-checks out of the site."""

from typing import Any

from sphinx.application import Sphinx


def withhold_self_checks(app: Sphinx, module: str) -> tuple[str, dict[str, Any]] | None:
    """Give the self-checks no link to their source, which would show students the answers."""
    return ("", {}) if module.startswith("pbnlearn.coursework.assignments") else None


def setup(app: Sphinx) -> dict[str, bool]:
    """Run whenever the reference looks for a module's source."""
    app.setup_extension("sphinx.ext.viewcode")
    app.connect("viewcode-find-source", withhold_self_checks)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
