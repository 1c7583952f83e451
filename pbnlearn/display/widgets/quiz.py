"""Multiple-choice questions, which need no script and no kernel.

Each choice is an HTML ``details`` element, which the browser opens to show its feedback.
"""

import re
from collections.abc import Mapping
from html import escape
from zlib import crc32

from ..._formatting import join_words
from ...errors import InputError
from ..views.frames import STATIC_DIR

_MARKUP = re.compile(r"\$(.+?)\$|`(.+?)`|\*(.+?)\*")  # $maths$, `code` or *emphasis*


def _markup_html(match: re.Match[str]) -> str:
    """Return the HTML for one formula, piece of code or emphasised phrase."""
    maths, code, emphasis = match.groups()
    if maths:
        return rf'<span class="math">\({maths}\)</span>'
    return f"<code>{code}</code>" if code else f"<em>{emphasis}</em>"


def _html(text: str) -> str:
    """Return ``text`` as one line of HTML, escaped and with its markup converted."""
    return _MARKUP.sub(_markup_html, escape(" ".join(text.split()), quote=False))


class Quiz:
    """A multiple-choice question, in which each choice has its own feedback.

    Display it as the last line of a cell. Any of its texts may hold formulas between dollar signs,
    code between backticks, and emphasis between asterisks.

    Parameters
    ----------
    question : str
        What is asked.
    choices : dict
        Each choice, in order, with what to say to a reader who picks it.
    answer : str
        The choice that is right: one of the keys of ``choices``.

    Raises
    ------
    InputError
        If there are fewer than two choices, if one has no feedback, or if ``answer`` is not one.

    Examples
    --------
    >>> Quiz("How many states have three genes?", {"6": "Multiply.", "8": "Two for each."}, "8")
    Quiz(2 choices)
    """

    def __init__(self, question: str, choices: Mapping[str, str], answer: str) -> None:
        if not isinstance(choices, Mapping) or len(choices) < 2 or not all(choices.values()):
            raise InputError("Give a dict of two or more choices, each with its feedback.")
        if answer not in choices:
            listed = join_words(map(repr, choices))
            raise InputError(f"The answer is {answer!r}. Give one of {listed}.")
        self.question, self.choices, self.answer = question, dict(choices), answer

    def _repr_html_(self) -> str:
        # The choices share a name, so that opening one closes the others.
        group = crc32(self.question.encode())
        parts = []
        for choice, feedback in self.choices.items():
            kind, verdict = ("right", "Yes.") if choice == self.answer else ("wrong", "No.")
            parts.append(
                f'<details name="quiz-{group}" class="pbn-{kind}"><summary>'
                f"{_html(str(choice))}</summary><p><b>{verdict}</b> {_html(feedback)}</p></details>"
            )
        return (
            f"<style>{STATIC_DIR.joinpath('quiz.css').read_text('utf-8')}</style>"
            f'<div class="pbn-quiz" role="group" aria-label="Predict"><p><b>Predict.</b> '
            f"{_html(self.question)}</p>{''.join(parts)}</div>"
        )

    def __repr__(self) -> str:
        return f"Quiz({len(self.choices)} choices)"
