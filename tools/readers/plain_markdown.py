"""Turn MyST Markdown into the plain Markdown and HTML that notebooks show with no extension."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from html import escape
from urllib.parse import quote

FENCE = re.compile(r"(?ms)^(?P<ticks>`{3,})(?P<head>[^\n`]*)\n(?P<body>.*?)^(?P=ticks)[ \t]*$")
OPTION = re.compile(r":([\w-]+): *(.*)\n")
LINK = re.compile(r'\[([^][]+)\]\((?!https?:)([^()\s#]*)(?:#([^()\s]*))?(?: "([^"]*)")?\)')
BLUE, ORANGE, GREY = "0, 114, 178", "230, 159, 0", "128, 128, 128"


@dataclass
class Directive:
    """A fenced block of MyST, such as ``{exercise} Its title``."""

    name: str
    title: str
    options: dict[str, str]
    body: str


def blocks(text: str) -> Iterator[str | Directive]:
    """Yield the outermost directives of ``text``, and the stretches of text between them."""
    done = 0
    for fence in FENCE.finditer(text):
        if head := re.fullmatch(r"\{([\w:-]+)\} *(.*)", fence["head"]):
            yield text[done : fence.start()]
            body, options = fence["body"], {}
            while option := OPTION.match(body):
                options[option[1]], body = option[2], body[option.end() :]
            yield Directive(head[1], head[2], options, body.strip())
            done = fence.end()
    yield text[done:]


def _framed(colour: str) -> str:
    """Return the style of a box. Its tint is transparent, so that it suits a dark theme too."""
    return (
        f'style="border-left: 4px solid rgb({colour}); background-color: rgba({colour}, 0.08); '
        'padding: 10px 14px; margin: 6px 0 14px"'
    )


def box(title: str, body: str, colour: str = BLUE) -> str:
    """Return Markdown in a tinted box."""
    return f"<div {_framed(colour)}>\n\n**{title}**\n\n{body}\n\n</div>"


def fold(title: str, body: str) -> str:
    """Return Markdown in a fold, which stays closed until it is clicked."""
    title = re.sub(r"\*(.+?)\*", r"<i>\1</i>", escape(title, quote=False))
    return f"<details {_framed(GREY)}><summary><b>{title}</b></summary>\n\n{body}\n\n</details>"


def plain(text: str) -> str:
    """Return ``text`` with its directives as boxes and folds. An unknown one is an error."""
    return "".join(b if isinstance(b, str) else plain_directive(b) for b in blocks(text))


def plain_directive(directive: Directive) -> str:
    """Return one directive, with the title that the book gives it."""
    name, title, style = directive.name, directive.title, directive.options.get("class", "")
    if name.startswith("prf:") and (name == "prf:proof" or "nonumber" in directive.options):
        kind = name.removeprefix("prf:").title()
        title = f"{kind} ({title})" if title else kind
    elif name in ("note", "warning"):
        title = name.title()
    elif name != "admonition":
        raise ValueError(f"A notebook cannot show {{{name}}} {title}. Give a theorem :nonumber:.")
    if "dropdown" in style:
        return fold(title, plain(directive.body))
    colour = ORANGE if "warning" in (name, style) else GREY if name == "prf:proof" else BLUE
    return box(title, plain(directive.body), colour)


def outside_code(change: Callable[[str], str], text: str) -> str:
    """Apply ``change`` to everything but the blocks of code."""
    parts = re.split(r"(?ms)(^```(?:\w+)\n.*?^```$)", text)
    return "".join(part if k % 2 else change(part) for k, part in enumerate(parts))


def anchor(heading: str) -> str:
    """Return the end of a link to a heading, as JupyterLab spells it."""
    return "#" + quote(re.sub(r"[`*]", "", heading).replace(" ", "-"))


def tooltip(text: str) -> str:
    """Return the text as a link's title, with the marks of Markdown and TeX taken out."""
    text = text.replace(r"\sum", "Σ").replace(r"\sqrt", "√").replace(r"\ell", "ℓ")
    text = text.replace("{", "(").replace("}", ")")
    text = re.sub(r"[$`*\\]|(?<=\])\(.*?\)", "", text.replace("|", "∣").replace('"', "'"))
    return " ".join(text.replace("[", "(").replace("]", ")").split())


def without_other_files(text: str) -> str:
    """Return the text with no link to another file. A link's title still shows on hover."""

    def unlink(link: re.Match[str]) -> str:
        words, file, _, title = link.groups()
        if not file:
            return link[0]
        return f'<span title="{escape(title)}">{words}</span>' if title else words

    return outside_code(lambda part: LINK.sub(unlink, part), text)
