"""A Sphinx extension that numbers exercises, equations and figures by chapter, as in 5.1.

Sphinx would do so only if it numbered every heading too.
"""

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from tools.readers.chapters import chapter_number


def renumber(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Replace the numbers that run through the whole book. No further page needs rewriting."""
    for page, kinds in env.toc_fignumbers.items():
        chapter = (chapter_number(page),) if page.startswith("notebooks/") else ()
        for numbers in kinds.values():
            for k, name in enumerate(sorted(numbers, key=numbers.__getitem__), 1):
                numbers[name] = (*chapter, k)
    return []


def setup(app: Sphinx) -> dict[str, bool]:
    """Run after Sphinx has given out its own numbers."""
    app.connect("env-get-updated", renumber, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
