"""A page of feedback for each student, and a page of each notebook for the marker."""

from html import escape

from ..marking import Mark
from .rendering import html_page, markdown_html, notebook_html


def _comment(mark: Mark, answers_follow: bool) -> str:
    """Return the HTML of a part's comment: its hint, or a pointer to the written answer."""
    if mark.is_written:
        return "See below." if answers_follow and mark.text else ""
    text = mark.text or ("Correct." if mark.score == mark.points else "")
    return f'<span style="white-space:pre-wrap">{escape(text)}</span>'


def _marks_table(marks: list[Mark], answers_follow: bool) -> str:
    """Return an HTML table of each part's score and comment."""
    rows = "".join(
        f'<tr><td>{escape(mark.part)}</td><td style="white-space:nowrap">'
        f"{'?' if mark.score is None else f'{mark.score:g}'} of {mark.points:g}</td>"
        f"<td>{_comment(mark, answers_follow)}</td></tr>"
        for mark in marks
    )
    return f"<table><tr><th>Part</th><th>Marks</th><th>Comment</th></tr>{rows}</table>"


def feedback_page(
    assignment: str,
    student: str,
    marks: list[Mark],
    notes: list[str],
    comment: str = "",
    adjustment: float = 0,
) -> str:
    """Return a student's page of marks and hints, which shows no hidden test or solution."""
    title = f"Assignment {assignment}: feedback for {student}"
    total, points = sum(mark.score or 0 for mark in marks), sum(mark.points for mark in marks)
    summary = f"Total: <b>{round(total + adjustment, 6) + 0.0:g} of {points:g}</b>."
    if adjustment:
        summary += f" That includes your marker's adjustment of {adjustment:+g}."
    if any(mark.score is None for mark in marks):
        summary = f"Marks so far: {total:g}. A question mark awaits a person."
    body = f"<h1>{escape(title)}</h1><p>{summary} {escape(' '.join(notes))}</p>"
    if comment:
        body += f"<h2>From your marker</h2>{markdown_html(comment)}"
    body += _marks_table(marks, answers_follow=True)
    for mark in marks:
        if mark.is_written and mark.text:
            body += f"<h2>Your answer: {escape(mark.part)}</h2>{markdown_html(mark.text)}"
    return html_page(title, body)


def marker_page(
    assignment: str, student: str, marks: list[Mark], notes: list[str], notebook: object
) -> str:
    """Return the notebook as it was run, under its marks and links to the written answers."""
    title = f"Assignment {assignment}: {student}"
    parts = [escape(mark.part) for mark in marks if mark.score is None]
    links = "".join(f' <a href="#{part}">Go to {part}</a>.' for part in parts)
    top = f"<h1>{escape(title)}</h1><p>{escape(' '.join(notes))}{links}</p>"
    table = _marks_table(marks, answers_follow=False)
    return html_page(title, top + table + notebook_html(notebook))
