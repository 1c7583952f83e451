"""The glossary, the bibliography and the guides, as notebooks that a chapter can link to."""

import posixpath
import re
from functools import cache
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook
from pybtex.backends.markdown import Backend
from pybtex.database import parse_file
from pybtex.style.formatting.plain import Style

from .plain_markdown import LINK, anchor, outside_code, plain

ROOT = Path(__file__).resolve().parents[2]
# The pages of ``book`` that the chapters link to, and those that they link to in turn.
PAGES = (
    "bibliography",
    "browser",
    "coursework",
    "formats",
    "glossary",
    "instructors",
    "notation",
    "paper-notes",
    "performance",
)
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
LITE_LINK = re.compile(r'<a class="pbn-run"[^>]*path=(.*?)">.*?</a>')
TERM = re.compile(r"\{term\}`([^`<]+?)(?: <(.+?)>)?`")


def _source(page: str) -> str:
    return (ROOT / "book" / f"{page}.md").read_text("utf-8")


@cache
def definitions() -> dict[str, str]:
    """Return each term of the glossary, with its definition in MyST."""
    body = _source("glossary").partition("```{glossary}")[2]
    entries = re.findall(r"(?m)^((?:[^\s`:].*\n)+)((?:  .*\n)+)", body)  # synonyms share an entry
    return {
        term: " ".join(definition.split())
        for terms, definition in entries
        for term in terms.splitlines()
    }


def find_term(words: str) -> str | None:
    """Return the glossary's term for some words, whatever their case and number."""
    words = " ".join(words.split()).replace("’", "'").casefold()
    terms = {term.casefold(): term for term in definitions()}
    plurals = {re.sub("y$", "ie", key) + "s": term for key, term in terms.items()}
    return terms.get(words) or plurals.get(words)


class _Markdown(Backend):
    """Pybtex's Markdown, less the backslashes that a notebook would take for mathematics."""

    def format_str(self, text: str) -> str:
        return text


@cache
def references() -> dict[str, str]:
    """Return each key of the bibliography, with its entry, in the book's order."""
    entries = Style().format_bibliography(parse_file(str(ROOT / "book" / "references.bib")))
    return {entry.key: entry.text.render(_Markdown()).replace("\n", " ") for entry in entries}


def relink(text: str, source_folder: str, folder: str) -> str:
    """Point the links of a file in ``source_folder`` at the copies, as seen from ``folder``."""

    def moved(link: re.Match[str]) -> str:
        words, file, place, _ = link.groups()
        path = Path(posixpath.normpath(f"{source_folder}/{file}"))
        if not file:
            return f"[{words}]({_heading_anchor(text, place)})"
        if {"coursework", "assignments"} & set(path.parts):
            target, end = f"assignments/{path.name}", ""
        elif path.parts[0] == "notebooks":
            target, end = path.name, ""
        elif path.stem in PAGES:
            target = f"reference/{path.stem}.ipynb"
            has_heading = place and path.stem != "bibliography"
            end = _heading_anchor(_source(path.stem), place) if has_heading else ""
        elif path.stem == "genindex":  # which only the website has
            return words
        else:
            raise ValueError(f"{link[0]} would lead nowhere in a notebook. Add it to PAGES.")
        return f"[{words}]({posixpath.relpath(target, folder)}{end})"

    return outside_code(lambda part: LINK.sub(moved, part), text)


def _heading_anchor(text: str, slug: str) -> str:
    """Translate the book's name for a heading into JupyterLab's."""
    headings = re.findall(r"(?m)^#+ (.*)", text)
    return {re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")): anchor(h) for h in headings}[slug]


def reference_page(page: str) -> NotebookNode:
    """Return a page of ``book`` as a notebook, with a cell for each section."""
    text = re.sub(r"\{download\}`(.+?) <(.+?)>`", r"[\1](\2)", _source(page))
    text = LITE_LINK.sub(r"[Open it](../notebooks/\1)", text)
    text = relink(re.sub(r"(?s)```\{(glossary|bibliography)\}.*", "", text), "book", "reference")
    if page == "glossary":
        text += "\n\n".join(f"## {term}\n\n{words}" for term, words in definitions().items())
    if page == "bibliography":
        text += "\n".join(f"- {entry}" for entry in references().values())
    glossary = "" if page == "glossary" else "glossary.ipynb"
    text = TERM.sub(lambda t: f"[{t[1]}]({glossary}{anchor(find_term(t[2] or t[1]) or '')})", text)
    sections = re.split(r"(?m)^(?=## )", plain(text))
    cells = [new_markdown_cell(part.strip(), id=f"part-{k}") for k, part in enumerate(sections)]
    return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
