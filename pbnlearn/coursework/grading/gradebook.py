"""The folder of marks: what has been graded so far, and what the marker has typed in marks.csv.

Each submission has a small JSON record, and marks.csv is written afresh from those. Whatever the
marker has changed in it is taken into the records first, so no later run can lose it.
"""

import io
import json
import operator
import re
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from ...errors import InputError
from ...files.atomic_write import write_files
from ...files.tables.cells import parse_number
from ...files.tables.delimited import read_rows
from ...files.tables.source import decode, read_bytes
from ...files.tables.write import csv_text
from ..work import normalise_id
from .lms import LINE_ENDING, SHARED_ID_NOTE, Submission, escape_formula
from .marking import Mark

# The columns of marks.csv that grade fills in. The marker's changes to them are ignored.
_FIXED_COLUMNS = ("student", "automatic", "note", "late", "name", "file", "page")


@dataclass
class Entry:
    """One row of marks.csv. The fields' names are the keys of its JSON record.

    ``page`` is the file name of its feedback, and identifies the row. ``typed`` holds the cells
    that the marker has typed, by column. ``digests`` has a hash of every version of the notebook
    that has been graded, and ``earlier`` has the scores of the versions that were replaced.
    """

    page: str
    submission: Submission
    marks: list[Mark]
    notes: list[str] = field(default_factory=list)
    typed: dict[str, str] = field(default_factory=dict)
    digests: list[str] = field(default_factory=list)
    earlier: list[list[float | None]] = field(default_factory=list)

    @property
    def automatic(self) -> float:
        """The total of the marks that the tests gave."""
        return sum(mark.score or 0 for mark in self.marks)


def format_score(score: float | None) -> str:
    """Return a score as a table's cell, which is empty if there is no score."""
    return "" if score is None else f"{score:g}"


class Gradebook:
    """A folder of marks. ``entries`` is by page, and ``facts`` has the assignment and variant."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._records = folder / "records"
        try:
            self.facts = json.loads((self._records / "assignment").read_text(encoding="utf-8"))
            found = [json.loads(p.read_text("utf-8")) for p in sorted(self._records.glob("*.json"))]
        except (OSError, ValueError):
            raise InputError(
                f"{folder} was not made by grade, or its records are damaged. Name the folder that "
                "was, or a new one."
            ) from None
        self.entries: dict[str, Entry] = {}
        for record in found:
            record["submission"] = Submission(**record["submission"])
            record["marks"] = [Mark(*mark) for mark in record["marks"]]
            self.entries[record["page"]] = Entry(**record)

    @classmethod
    def open(cls, folder: Path, assignment: str, variant: str) -> "Gradebook":
        """Return the gradebook in a folder, starting one if the folder is new or empty."""
        facts = {"format": 1, "assignment": assignment, "variant": variant}
        if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
            write_files({folder / "records" / "assignment": json.dumps(facts)}, overwrite=False)
        elif not (folder / "records" / "assignment").is_file():
            raise InputError(f"{folder} is in use, and may hold marks. Name a new folder.")
        book = cls(folder)
        if book.facts != facts:
            what = " ".join(filter(None, [book.facts["assignment"], book.facts["variant"]]))
            raise InputError(f"{folder} holds the marks for {what}. Name a new folder.")
        return book

    @property
    def roster(self) -> Path | None:
        """The copy of the latest roster that was given."""
        return path if (path := self._records / "roster").is_file() else None

    @property
    def is_complete(self) -> bool:
        """Whether the latest run of grade reached its end."""
        return not (self._records / "unfinished").exists()

    def set_complete(self, is_complete: bool) -> None:
        """Record that a run of grade has started (False) or reached its end (True)."""
        (self._records / "unfinished").touch()
        if is_complete:
            (self._records / "unfinished").unlink()

    def keep_roster(self, roster: Path) -> None:
        """Keep a copy of the roster, which finish needs for the files that go back to the LMS."""
        write_files({self._records / "roster": roster.read_bytes()}, overwrite=True)

    def find(self, new: Submission, present: set[str]) -> Entry | None:
        """Return the entry of the person who made a submission, or None if they have none.

        Failing their key, the ID decides, as for a file that came by hand. It must match exactly
        one entry of somebody who is not ``present`` in this download.
        """
        for entry in self.entries.values():
            if entry.submission.person == new.person:
                return entry
        by_id = [
            entry
            for entry in self.entries.values()
            if new.student
            and normalise_id(entry.submission.student) == normalise_id(new.student)
            and entry.submission.person not in present
            and not (entry.submission.lms and new.lms and entry.submission.file)
        ]
        return by_id[0] if len(by_id) == 1 else None

    def new_page(self, student: str, taken: set[str]) -> str:
        """Return a file name for this ID that suits any system, and is not in use or ``taken``."""
        stem = re.sub(r'[\\/:*?"<>|\0-\x1f]|^\.', "_", student)[:60] or "unknown"
        used = {page.casefold() for page in {*self.entries, *taken}}
        names = (f"{stem}-{k}.html" if k > 1 else f"{stem}.html" for k in range(1, len(used) + 2))
        return next(name for name in names if name.casefold() not in used)

    def save(self, entry: Entry, pages: dict[Path, str] | None = None) -> None:
        """Write one entry's record, with its pages."""
        self.entries[entry.page] = entry
        record = asdict(replace(entry, submission=replace(entry.submission, notebook=None)))
        path = self._records / f"{entry.page.removesuffix('.html')}.json"
        write_files({**(pages or {}), path: json.dumps(record, indent=1)}, overwrite=True)

    def import_table(self, path: Path) -> None:
        """Save whatever the marker has typed in a table, however a spreadsheet has written it."""
        text = decode(read_bytes(path, 2**27)).removeprefix("sep=;\n").removeprefix("sep=,\n")
        separator = max(",;\t", key=text.partition("\n")[0].count)
        rows = read_rows(io.StringIO(text), separator)
        _, header = next(rows, (0, []))
        header = [cell.strip() for cell in header]
        pages = {escape_formula(page): entry for page, entry in self.entries.items()} | self.entries
        changed: dict[str, Entry] = {}
        for line_number, cells in rows:
            row = {name: cell.strip() for name, cell in zip(header, cells, strict=False)}
            if not any(row.values()):
                continue
            student = row.get("student", "").removeprefix("'")
            by_id = [e for e in self.entries.values() if e.submission.student == student]
            entry = pages.get(row.get("page", "")) or (by_id[0] if len(by_id) == 1 else None)
            if entry is None or entry.page in changed or any(cells[len(header) :]):
                raise InputError(
                    f"Line {line_number} of {path} is no submission's, is a repeat, or has too "
                    "many cells. Restore its student and page, or delete the line."
                )
            changed[entry.page] = replace(entry, typed=_typed_cells(entry, row))
        for page, entry in changed.items():
            if entry.typed != self.entries[page].typed:
                self.save(entry)

    def notes(self, entry: Entry) -> str:
        """Return all the notes on one entry as one string, without repeats."""
        notes = [*entry.submission.notes, *entry.notes]
        ids = [normalise_id(e.submission.student) for e in self.entries.values() if e.digests]
        if entry.digests and ids.count(normalise_id(entry.submission.student)) > 1:
            notes.append(SHARED_ID_NOTE)
        return " ".join(dict.fromkeys(notes))

    def sorted_entries(self) -> list[Entry]:
        """Return the entries in the order of the table's rows."""
        return sorted(self.entries.values(), key=lambda entry: entry.page.casefold())

    def write_table(self) -> None:
        """Write marks.csv. A written answer that awaits marking is left empty."""
        entries = self.sorted_entries()
        parts = [mark.heading for mark in entries[0].marks]
        others = sorted({name for entry in entries for name in entry.typed} - {*parts, "comment"})
        header = ["student", *parts, "automatic", "note", "late", "comment", "name", "file", "page"]
        lines = [header + others]
        for entry in entries:
            who = entry.submission
            automatic = format_score(entry.automatic if who.file else None)
            facts = [who.student, automatic, self.notes(entry), who.late, who.name, who.file]
            row = dict(zip(_FIXED_COLUMNS, map(escape_formula, [*facts, entry.page]), strict=True))
            row |= {mark.heading: format_score(mark.score) for mark in entry.marks} | entry.typed
            lines.append([row.get(name, "") for name in lines[0]])
        text = csv_text(lines, line_ending=LINE_ENDING)
        write_files({self.folder / "marks.csv": text}, overwrite=True)


def _typed_cells(entry: Entry, row: dict[str, str]) -> dict[str, str]:
    """Return the cells that the marker has typed in a row, added to those already recorded.

    A score counts as typed if it differs from the one that grade wrote. The table may date from
    before the student sent a correction, so the row is compared with the version of the scores that
    it agrees with most.
    """
    given = [parse_number(row.get(mark.heading, "")) for mark in entry.marks]
    versions = [[mark.score for mark in entry.marks], *reversed(entry.earlier)]
    written = max(versions, key=lambda scores: sum(map(operator.eq, scores, given)))
    typed = entry.typed | {name: cell for name, cell in row.items() if name not in _FIXED_COLUMNS}
    for mark, score, value in zip(entry.marks, written, given, strict=False):
        cell, old = row.get(mark.heading, ""), entry.typed.get(mark.heading, "")
        is_unchanged = value is not None and value == score and not (mark.is_written and old)
        typed[mark.heading] = "" if is_unchanged else cell or old
    return {name: cell for name, cell in typed.items() if cell}
