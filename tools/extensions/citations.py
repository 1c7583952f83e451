"""A Sphinx extension that turns a link to an entry of the bibliography into a citation.

A chapter writes a citation as a link, whose words the reader's notebook shows as they are:
``[Tropp (2004)](../book/bibliography.md#tropp2004)``, or with ``[Tropp, 2004]`` inside brackets.
"""

import re
from dataclasses import dataclass, field

from sphinx.application import Sphinx
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

LINK = re.compile(r"\[([^][]+)\]\((?:\.\./book/)?bibliography\.md#([\w-]+)\)")


@dataclass
class RoundBrackets(AuthorYearReferenceStyle):
    """Tropp (2004), and not Tropp [2004]."""

    bracket_textual: BracketStyle = field(default_factory=lambda: BracketStyle("(", ")"))


def cite(app: Sphinx, page: str, source: list[str]) -> None:
    """An unknown key is then a warning, which fails the build."""
    source[0] = LINK.sub(
        lambda found: f"{{cite:{'t' if found[1].endswith(')') else 'alp'}}}`{found[2]}`", source[0]
    )


def setup(app: Sphinx) -> dict[str, bool]:
    """Offer the style, which _config.yml chooses."""
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", RoundBrackets)
    app.connect("source-read", cite)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
