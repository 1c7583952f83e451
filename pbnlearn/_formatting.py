"""Lists, counts, norms and tables, as messages and notebooks show them."""

from collections.abc import Iterable, Sequence
from html import escape


def join_words(items: Iterable[object], most: int = 6) -> str:
    """Join items for a message, shortening a long list.

    >>> join_words([4, 7]), join_words(range(9), most=3)
    ('4 and 7', '0, 1, 2 and 6 more')
    """
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def pluralise(number: int, noun: str) -> str:
    """Write a number with its noun: ``'1 network'``, ``'6,561 networks'``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def format_norm(value: float) -> str:
    """Format a norm so that round-off reads the same on every machine."""
    if value < 1e-12:
        return "< 1e-12"
    return f"{value:.5g}" if value > 1e-6 else f"{value:.0e}"


def html_table(caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table for a notebook, in which the first cell of each row is its heading.

    ``caption`` is HTML. The cells are plain text, and are escaped.
    """

    def cells(tag: str, texts: Sequence[str]) -> str:
        return "".join(f'<{tag} style="text-align:left">{escape(text)}</{tag}>' for text in texts)

    body = "".join(f"<tr>{cells('th', row[:1])}{cells('td', row[1:])}</tr>" for row in rows)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto"><p>{caption}</p>'
        f'<table class="dataframe"><thead><tr>{cells("th", headings)}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )
