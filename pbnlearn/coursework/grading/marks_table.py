"""The marker's table, marks.csv: write it from the records, and read back what has been typed.

The marker may be typing in an old copy of the table, or in several. So each row carries the number
of its revision, and the records keep the cells that were written under that number. A cell has been
typed in if it differs from them or, when that row has been read before, from what it held then.
This is a three-way merge, as in version control.
"""

import io
import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ..._formatting import join_words
from ...errors import InputError, warn
from ...files.atomic_write import write_files
from ...files.tables.cells import parse_number
from ...files.tables.delimited import UnreadableRowError, read_rows
from ...files.tables.source import decode, read_bytes
from ...files.tables.write import csv_text
from .gradebook import Entry, Gradebook
from .lms import LINE_ENDING, SHARED_ID_NOTE, escape_formula, id_key

Row = dict[str, str]  # cells, by the heading of their column
MARKERS_COLUMNS = ("late", "adjustment", "comment")  # besides the parts, these may be typed in
FIXED_COLUMNS = ("student", "automatic", "note", "name", "file", "page")  # and these may not


def format_score(score: float | None) -> str:
    """Return a score as a table's cell, which is empty if there is no score."""
    return "" if score is None else f"{score:g}"


def parse_score(cell: str) -> float | None:
    """Return the number in a cell, or None. 3/5 and 10% are not taken for 0.6 and 0.1."""
    return None if "%" in cell or "/" in cell else parse_number(cell, ",")


def table_text(header: list[str], rows: list[Row]) -> str:
    """Return rows as CSV, in which no cell can be taken for a formula."""
    lines = [header, *([row.get(column, "") for column in header] for row in rows)]
    safe = [[escape_formula(c) if parse_score(c) is None else c for c in line] for line in lines]
    return csv_text(safe, line_ending=LINE_ENDING)


def graded_rows(book: Gradebook) -> dict[str, Row]:
    """Return each entry's row, by page, as it would be if the marker had typed nothing."""
    ids = Counter(id_key(e.submission.student) for e in book.entries.values() if e.digests)
    rows = {}
    for entry in book.sorted_entries():
        who = entry.submission
        notes = [*who.notes, *entry.notes]
        if entry.digests and ids[id_key(who.student)] > 1:
            notes.append(SHARED_ID_NOTE)
        automatic = format_score(entry.automatic if who.file else None)
        facts = who.student, automatic, " ".join(dict.fromkeys(notes)), who.name, who.file
        row = dict(zip(FIXED_COLUMNS, [*facts, entry.page], strict=True), late=who.late)
        rows[entry.page] = row | {mark.heading: format_score(mark.score) for mark in entry.marks}
    return rows


def write_table(book: Gradebook) -> None:
    """Write marks.csv. A row that has changed gets a new revision, which is recorded first."""
    rows = []
    for page, graded in graded_rows(book).items():
        entry = book.entries[page]
        run, cells = len(entry.earlier), graded | entry.typed
        was_edited = any(key.startswith(f"{len(entry.revisions)} ") for key in entry.last_read)
        if was_edited or not entry.revisions or tuple(entry.revisions[-1]) != (run, cells):
            entry.revisions.append((run, cells))
            book.save(entry)
        rows.append(cells | {"revision": str(len(entry.revisions))})
    parts = dict.fromkeys(mark.heading for entry in book.sorted_entries() for mark in entry.marks)
    header = ["student", *parts, "automatic", "note", *MARKERS_COLUMNS]
    header += ["name", "file", "page", "revision"]
    header += sorted({column for row in rows for column in row} - {*header})
    write_files({book.table: table_text(header, rows)}, overwrite=True)


def import_table(book: Gradebook, copy: Path | None = None) -> None:
    """Record what the marker has typed in marks.csv, or in a ``copy`` of it.

    If marks.csv then fails to show the marks as they stand, it is written again. If the table
    disagrees with what was typed in another, an InputError says which of the two now stands.
    """
    path = copy or book.table
    if not copy and not path.exists():
        return
    rows, graded = _rows_by_page(book, path), graded_rows(book)
    clashes, behind = [], []
    for page, entry in book.entries.items():
        row = rows.get(page, {})
        if row:
            clashes += _merge_row(book, entry, row, graded[page], copy)
        if entry.revisions and not _is_up_to_date(entry, row, graded[page]):
            behind.append(entry.submission.student or page)
    if copy or clashes or behind:
        write_table(book)
    if behind:
        warn(
            f"{path} did not show the latest marks of {join_words(behind)}: it is an older copy, "
            f"or a cell was emptied. Only the cells that were changed in it count. {book.table} "
            "now has the marks that stand."
        )
    if clashes:
        opening = f"{path} disagrees with another copy. Check these in {book.table}, and run again:"
        raise InputError("\n  ".join([opening, *clashes]))


def _read_rows(path: Path) -> Iterator[tuple[int, Row]]:
    """Yield the line number and cells of each row, however a spreadsheet has saved the table."""
    text = re.sub(r"\Asep=.\n", "\n", decode(read_bytes(path, 2**27)))
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    header: list[str] = []
    try:
        for line, raw in read_rows(io.StringIO(text), separator, strict=True):
            cells = [re.sub(r"^'(?=[-=+@])", "", cell.strip()) for cell in raw]
            if not header:
                header = cells if any(cells) else []
                if header and not {"student", "page"} & {*header}:
                    raise InputError(f"Line {line} of {path} needs the headings grade wrote.")
                continue
            for k, cell in enumerate(cells):
                if cell and (k >= len(header) or not header[k] or header.count(header[k]) > 1):
                    raise InputError(
                        f"Line {line} of {path} has {cell!r:.30} in column {k + 1}. Give that "
                        "column a heading of its own, or empty it."
                    )
            if any(cells):
                yield line, dict.fromkeys(header, "") | dict(zip(header, cells, strict=False))
    except UnreadableRowError as error:
        raise InputError(f"Line {error.line} of {path} is not CSV. Check its quotes.") from None


def _rows_by_page(book: Gradebook, path: Path) -> dict[str, Row]:
    """Return a table's rows, by the page of the entry that each belongs to."""
    rows: dict[str, Row] = {}
    for line, row in _read_rows(path):
        student = id_key(row.get("student", ""))
        by_id = [e for e in book.entries.values() if id_key(e.submission.student) == student]
        entry = book.entries.get(row.get("page", "")) or (by_id[0] if len(by_id) == 1 else None)
        if entry is None or entry.page in rows:
            raise InputError(
                f"Line {line} of {path} is no submission's, or is a repeat. Restore its student "
                "and page, or delete the line."
            )
        revisions = range(1, len(entry.revisions) + 1)
        if row.get("revision") and parse_score(row["revision"]) not in revisions:
            raise InputError(
                f"Line {line} of {path} has a revision that was never written in {book.folder}. "
                "Put the old one back, or empty the cell to have the row taken as it stands."
            )
        rows[entry.page] = row
    return rows


def _revision_of(row: Row) -> int:
    """Return a row's revision, or 0 if it has none, as in a table made by hand."""
    return int(parse_score(row.get("revision", "")) or 0)


def _merge_row(
    book: Gradebook, entry: Entry, row: Row, graded: Row, copy: Path | None
) -> list[str]:
    """Save the edits in one row, and return a sentence for each that clashes with another copy."""
    revision, student = _revision_of(row), entry.submission.student
    key = f"{revision} {copy.resolve() if copy else ''}"
    written = entry.revisions[revision - 1][1] if revision else graded
    # With no revision to go by, marks.csv is taken as it stands.
    before = entry.last_read.get(key, written) if revision or copy else graded | entry.typed
    # Deleting a column that does not count is the same as emptying it.
    counted = {*MARKERS_COLUMNS, *(mark.heading for mark in entry.marks)}
    cells = {column: cell if column in counted else "" for column, cell in before.items()} | row
    cells.pop("revision", None)
    edits = {c: cell for c, cell in cells.items() if not _is_same(c, cell, before.get(c, ""))}
    clashes = []
    for column, cell in edits.items():
        if column in FIXED_COLUMNS:  # finish refuses these until they are put back
            is_back = any(_is_same(column, cell, form[column]) for form in (graded, written))
            entry.typed[column] = "" if is_back else cell
            continue
        typed = entry.typed.get(column, "")
        old = typed or graded.get(column, "")
        was_typed_elsewhere = typed and not _is_same(column, typed, before.get(column, ""))
        # The marker may have undone an edit, or this may be a copy from before it was made.
        is_undone = 0 < revision < len(entry.revisions) and cell == written.get(column, "")
        is_clash = (was_typed_elsewhere or is_undone) and not _is_same(column, cell, old)
        if not (is_clash and is_undone):
            entry.typed[column] = cell
        if is_clash:
            now = entry.typed.get(column) or graded.get(column, "")
            clashes.append(f"{student}, {column}: {cell!r:.80} or {old!r:.80}? It is {now!r:.80}.")
    if edits:
        entry.typed = {column: cell for column, cell in entry.typed.items() if cell}
        entry.last_read[key] = cells
        book.save(entry)
    if not revision and entry.earlier and any(graded.get(column) for column in counted & {*edits}):
        warn(
            f"{student} was graded twice, and the row has no revision. Its marks are taken as "
            "typed. Empty any that were left over from the first time."
        )
    return clashes


def _is_up_to_date(entry: Entry, row: Row, graded: Row) -> bool:
    """Return whether a row is for the latest run of the notebook, and shows all that counts."""
    revision, cells = _revision_of(row), graded | entry.typed
    if not row or (revision and entry.revisions[revision - 1][0] != len(entry.earlier)):
        return False
    return all(_is_same(c, row.get(c, ""), cells[c]) for c in cells if c not in FIXED_COLUMNS)


def _is_same(column: str, cell: str, written: str) -> bool:
    """Return whether a cell holds what was written there, allowing for a spreadsheet's changes."""
    number, written_number = parse_score(cell), parse_score(written)
    if number is not None and written_number is not None:
        # A long ID comes back as 1.23E+11.
        return math.isclose(number, written_number, rel_tol=0.01 if "E+" in cell else 0)
    if column not in FIXED_COLUMNS:
        return cell == written
    # Saving in another encoding drops a letter that is not ASCII, or puts a plain one in its place.
    plain, written_plain = (re.sub(r"(?a)\W", "", text) for text in (cell, written))
    at_risk = sum(not letter.isascii() for letter in written)
    return plain == written_plain or 0 < len(plain) - len(written_plain) <= at_risk
