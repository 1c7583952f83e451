"""Turn the records and the marker's table into totals, feedback, and files for an LMS to import.

An LMS is a learning management system. Every cell that the marker has typed is either honoured or
refused here.
"""

import re
from pathlib import Path
from statistics import fmean

from ..._formatting import pluralise
from ...errors import InputError
from ...files.atomic_write import write_files
from .feedback.pages import feedback_page
from .gradebook import Entry, Gradebook
from .marking import Mark
from .marks_table import (
    FIXED_COLUMNS,
    MARKERS_COLUMNS,
    format_score,
    import_table,
    parse_score,
    table_text,
)
from .upload import UPLOAD_NAMES, Total, upload_files

_STARTS_WITH_NUMBER = re.compile(r"\W*\d")  # as in "2", "-1.5", "(2)" or "10% off"


def finish(
    folder: Path,
    table: Path | None = None,
    *,
    roster: Path | None = None,
    scale: bool = False,
    column: str | None = None,
) -> None:
    """Write the totals, feedback and LMS files in ``folder/final``.

    ``table`` is a copy of marks.csv that has been typed in too, and ``roster`` replaces the one
    given to grade. ``scale`` and ``column`` are as in ``upload_files``. If any cell cannot be
    honoured, an InputError lists them all, and ``final`` is not written.
    """
    book = Gradebook(folder)
    if not book.is_complete or not book.entries:
        raise InputError(f"The grading in {folder} is not finished. Run grade again first.")
    import_table(book)
    if table and table.resolve() != book.table.resolve():
        import_table(book, table)
    entries = book.sorted_entries()
    parts = next((entry for entry in entries if entry.submission.file), entries[0]).marks
    if faults := [fault for entry in entries for fault in _faults(entry, parts)]:
        opening = f"Put these right in {table or book.table}, and run finish again:"
        raise InputError("\n  ".join([opening, *faults]))
    name, out = book.facts["assignment"], folder / "final"
    files: dict[Path, str | bytes] = {}
    rows, totals = [], []
    for entry in entries:
        who, total, comment = entry.submission, _total(entry), entry.typed.get("comment", "")
        marks = _final_marks(entry)
        row = {"student": who.student, "name": who.name, "late": who.late} | entry.typed
        row |= {mark.heading: format_score(mark.score) for mark in marks}
        row |= {"adjustment": format_score(_adjustment(entry) or None)}
        rows.append(row | {"total": format_score(total)})
        marks = [mark._replace(score=mark.score or 0) for mark in marks]
        page = feedback_page(name, who.student, marks, entry.notes, comment, _adjustment(entry))
        totals.append(Total(who, total, comment, page))
        if total is not None:
            files[out / "feedback" / entry.page] = page
    pages, points = pluralise(len(files), "page"), sum(mark.points for mark in parts)
    header = ["student", "name", "late", *(mark.heading for mark in parts)]
    header += ["adjustment", "total", "comment"]
    header += sorted({column for entry in entries for column in entry.typed} - {*header})
    uploads = upload_files(name, points, totals, roster or book.roster, scale=scale, column=column)
    tables = {"totals.csv": table_text(header, rows), **uploads}
    write_files(files | {out / file: data for file, data in tables.items()}, overwrite=True)
    # An earlier finish may have left files whose marks no longer hold.
    possible = [
        *(out / file for file in UPLOAD_NAMES),
        *(out / "feedback" / p for p in book.entries),
    ]
    for path in possible:
        if path not in files and path.name not in uploads:
            path.unlink(missing_ok=True)
    if roster:
        book.keep_roster(roster)
    print(class_summary(entries))
    print(f"Wrote {pages} of feedback, and {', '.join(tables)}, in {out}.")


def _final_marks(entry: Entry) -> list[Mark]:
    """Return an entry's marks, in which what the marker typed overrides what the tests gave."""
    marks = []
    for mark in entry.marks:
        score = parse_score(entry.typed.get(mark.heading, ""))
        if score is not None and score != mark.score:
            text = mark.text if mark.is_written else "Set by your marker."
            mark = mark._replace(score=score, text=text)
        marks.append(mark)
    return marks


def _adjustment(entry: Entry) -> float:
    return parse_score(entry.typed.get("adjustment", "")) or 0


def _total(entry: Entry) -> float | None:
    """Return the sum of an entry's marks and its adjustment, or None if it has neither."""
    scores = [mark.score for mark in _final_marks(entry) if mark.score is not None]
    if not scores and "adjustment" not in entry.typed:
        return None
    return round(sum(scores) + _adjustment(entry), 6) + 0.0  # adding 0.0 turns -0.0 into 0.0


def _faults(entry: Entry, parts: list[Mark]) -> list[str]:
    """Return a sentence for each mark that is missing, and each cell that cannot be honoured."""
    points = {mark.heading: mark.points for mark in entry.marks}
    faults = {}  # by column
    for column, cell in entry.typed.items():
        score, quoted = parse_score(cell), f"{cell!r:.30}"
        if column in points:
            if score is None or not 0 <= score <= points[column]:
                faults[column] = f"{quoted} is not a number from 0 to {points[column]:g}."
        elif column == "adjustment":
            total, most = _total(entry) or 0, sum(points.values())
            if score is None:
                faults[column] = f"{quoted} is not a number of marks, such as -2."
            elif not 0 <= total <= most:
                faults[column] = f"{quoted} makes the total {total:g}. It must be 0 to {most:g}."
        elif column in FIXED_COLUMNS:
            faults[column] = (
                f"{quoted} is not what grade wrote. Empty the cell. Marks go under a part or "
                "adjustment, and words under comment."
            )
        elif column not in MARKERS_COLUMNS and column[0] != "#" and _STARTS_WITH_NUMBER.match(cell):
            faults[column] = (
                f"{quoted} would not count. Move it to adjustment, with a minus for a penalty. "
                f"If it is not a mark, head the column '#{column}'."
            )
    if entry.submission.file:
        for mark in entry.marks:
            if mark.score is None and mark.heading not in entry.typed:
                faults[mark.heading] = "it has not been marked."
        if [*points] != [mark.heading for mark in parts]:
            faults["file"] = "the class was graded on two sets of parts. Grade every file again."
    student = entry.submission.student or entry.page
    return [f"{student}, {column}: {fault}" for column, fault in faults.items()]


def class_summary(entries: list[Entry]) -> str:
    """Return a table of how those who handed something in did on each part, as marked so far."""
    scores: dict[tuple[str, float], list[float]] = {}  # by part and its points
    handed_in = [entry for entry in entries if entry.submission.file]
    for mark in (mark for entry in handed_in for mark in _final_marks(entry)):
        found = scores.setdefault((mark.part, mark.points), [])
        found += [] if mark.score is None else [mark.score]
    lines = [f"\n{len(handed_in)} of {len(entries)} handed in."]
    lines.append(f"{'part':20} out of   mean   full   zero  to mark")
    for (part, points), found in scores.items():
        mean = f"{fmean(found):.1f}" if found else "-"
        counts = f"{found.count(points):6} {found.count(0):6} {len(handed_in) - len(found):8}"
        lines.append(f"{part:20} {points:6g} {mean:>6} {counts}")
    return "\n".join(lines) + "\n"
