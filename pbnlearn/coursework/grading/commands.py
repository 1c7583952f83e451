"""The instructor's three commands.

``release`` makes the student copies, and ``grade`` grades what comes back. ``finish`` turns the
marker's table into totals, final feedback, and the files that a learning management system (LMS)
imports.
"""

import os
import re
from dataclasses import replace
from datetime import datetime
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..._formatting import pluralise
from ...errors import InputError
from ...files.atomic_write import write_files
from ...files.tables.cells import parse_number
from ...files.tables.write import csv_text
from .collecting import collect
from .execute import Job, run_all
from .feedback.pages import feedback_page, marker_page
from .gradebook import Entry, Gradebook, format_score
from .lms import LINE_ENDING, Submission, escape_formula, upload_files
from .marking import Mark, first_error, marks_of
from .release import generate
from .restore_tests import restore_notebook

_CRASH_NOTE = "The notebook crashed Python, or could not be stopped. Later parts got 0."


def release(folder: Path, variant: str = "") -> None:
    """Make ``folder/release/NAME``, or ``release-VARIANT/NAME``, from each ``source/NAME``."""
    names = sorted({path.parent.name for path in folder.glob("source/[!.]*/*.ipynb")})
    if not names:
        raise InputError(f"There is no assignment in {folder / 'source'}. Give the right --course.")
    for name in names:
        into = folder / (f"release-{variant}" if variant else "release") / name
        generate(folder / "source", name, into, variant)
        print(f"Wrote {into}")


def grade(
    folder: Path,
    name: str,
    submissions: Path,
    out: Path,
    timeout: int = 30,
    *,
    roster: Path | None = None,
    due: datetime | None = None,
    variant: str = "",
    jobs: int | None = None,
) -> int:
    """Grade whatever is not yet in the marks folder ``out``, and return how many rows changed.

    ``folder`` holds the course's ``source``, and ``name`` is the assignment. ``timeout`` is in
    seconds for each cell, and ``jobs`` notebooks run at once. A notebook that is damaged, crashes
    or never ends affects only its owner's marks.
    """
    with TemporaryDirectory() as root:
        blank = generate(folder / "source", name, Path(root), variant, tests=True)
        Path(root, f"{name}.ipynb").unlink()  # out of reach of the students' code
        found = collect(submissions, name, roster, due)
        book = Gradebook.open(out, name, variant)
        if roster:
            book.keep_roster(roster)
        # Another timeout, or a corrected test, may change any mark.
        conditions = repr([timeout, [cell.source for cell in blank.cells]])
        run = _GradingRun(book, blank, conditions)
        present = {submission.person for submission in found}
        todo = [job for submission in found if (job := run.register(submission, present))]
        book.set_complete(False)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        results = run_all(todo, Path(root), timeout, jobs or cores or 1)
        for done, (job, notebook, ran_to_end) in enumerate(results, 1):
            entry = run.record(job, notebook, ran_to_end)
            line = f"[{done}/{len(todo)}] {job.student}: {entry.automatic:g}  {book.notes(entry)}"
            print(line.rstrip(), flush=True)
    book.set_complete(True)
    if run.changes or not (out / "marks.csv").exists():
        book.write_table()
        print(f"The marks are in {out / 'marks.csv'}, and the notebooks in {out / 'notebooks'}.")
    return run.changes


class _GradingRun:
    """One run of ``grade``, which adds to a gradebook and never takes away.

    ``blank`` is the clean notebook with its hidden tests. A submission is run again only if it, or
    the ``conditions`` of grading, have changed. ``changes`` counts the entries that were saved.
    """

    def __init__(self, book: Gradebook, blank: Any, conditions: str) -> None:
        self._book, self._blank, self._conditions = book, blank, conditions
        self._name, self._variant = book.facts["assignment"], book.facts["variant"]
        self._pending: dict[str, Entry] = {}
        self.changes = 0
        self._import_table()

    def _import_table(self) -> None:
        """Take whatever the marker has typed in marks.csv into the records."""
        if (table := self._book.folder / "marks.csv").exists():
            self._book.import_table(table)

    def register(self, new: Submission, present: set[str]) -> Job | None:
        """Give a submission its row, and return a job if it has a notebook that has not been run.

        ``present`` holds the key of every person in this download.
        """
        old = self._book.find(new, present)
        if old and not new.file:
            return None
        if old and not new.lms:  # it came by hand, but its mark goes to the same place
            was = old.submission
            name = new.name or was.name
            new = replace(new, person=was.person, lms=was.lms, lms_id=was.lms_id, name=name)
        page = old.page if old else self._book.new_page(new.student, set(self._pending))
        zeros = [mark._replace(score=0 if new.file else None) for mark in marks_of(self._blank)]
        entry = Entry(page, new, zeros)
        if new.notebook is not None:
            digest = sha256(repr([self._conditions, new.student, new.notebook]).encode())
            entry.digests = [digest.hexdigest()]
            if old and entry.digests[0] in old.digests:
                return None
            try:
                notebook, entry.notes = restore_notebook(new.notebook, self._blank, self._name)
            except InputError as error:
                entry.notes = [str(error)]
            else:
                entry.notes += self._variant_note(new.notebook)
                self._pending[page] = entry
                return Job(page, new.student, self._variant, notebook)
        # There is nothing to run. An earlier submission that earned marks is kept.
        if old and (old.automatic or old.typed) and old.submission.file:
            note = f"The file {new.file} could not be graded, so the earlier one stands."
            if note not in old.notes:
                self._book.save(replace(old, notes=[*old.notes, note]))
                self.changes += 1
        elif not old or (old.submission.file, old.digests[-1:]) != (new.file, entry.digests):
            self._save(entry, None)
            print(f"{new.student}: {self._book.notes(entry)}", flush=True)
        return None

    def _variant_note(self, data: bytes) -> list[str]:
        """Return a note if the notebook was released for another variant than is being graded."""
        found = re.search(rb'variant=\\"([^\\"]{1,80})\\"', data)
        theirs = found[1].decode(errors="replace") if found else ""
        if theirs == self._variant:
            return []
        names = [f"the variant {v}" if v else "the usual copy" for v in (theirs, self._variant)]
        return [f"The notebook is {names[0]}, but was marked as {names[1]}."]

    def record(self, job: Job, notebook: Any, ran_to_end: bool) -> Entry:
        """Save the marks of a notebook that has been run, and return its entry."""
        entry = self._pending.pop(job.key)
        entry.marks = marks_of(notebook)
        entry.notes += first_error(notebook)
        if not ran_to_end:
            entry.notes.append(_CRASH_NOTE)
        self._import_table()  # the marker may have started already
        self._save(entry, notebook)
        self._book.write_table()
        return entry

    def _save(self, entry: Entry, notebook: Any) -> None:
        """Save an entry and its pages, keeping the typed cells and history of any it replaces."""
        if old := self._book.entries.get(entry.page):
            entry.typed, entry.digests = old.typed, old.digests + entry.digests
            entry.earlier = [*old.earlier, [mark.score for mark in old.marks]]
            for before, after in zip(old.marks, entry.marks, strict=False):
                if after.heading in old.typed and before != after:
                    note = f"The part {after.part} has changed since it was marked by hand."
                    entry.notes.append(note)
        notes = [*entry.submission.notes, *entry.notes]
        facts = self._name, entry.submission.student, entry.marks, notes
        pages = {}
        if entry.submission.file:
            pages[self._book.folder / "feedback" / entry.page] = feedback_page(*facts)
        if notebook:
            pages[self._book.folder / "notebooks" / entry.page] = marker_page(*facts, notebook)
        self._book.save(entry, pages)
        self.changes += 1


def _final_marks(entry: Entry, faults: list[str]) -> list[Mark]:
    """Return an entry's marks, in which what the marker typed overrides what the tests gave.

    A sentence is added to ``faults`` for each mark that is missing or out of range.
    """
    marks = []
    for mark in entry.marks:
        place = f"{entry.submission.student or entry.page}, {mark.heading}"
        if cell := entry.typed.get(mark.heading):
            score = None if "%" in cell or "/" in cell else parse_number(cell, ",")
            if score is None or not 0 <= score <= mark.points:
                faults.append(f"{place}: {cell!r:.30} is not a number from 0 to {mark.points:g}.")
            is_changed = not mark.is_written and score != mark.score
            text = "Set by your marker." if is_changed else mark.text
            mark = mark._replace(score=score, text=text)
        elif mark.score is None and entry.submission.file:
            faults.append(f"{place}: it has not been marked.")
        marks.append(mark)
    return marks


def finish(folder: Path, table: Path | None = None) -> None:
    """Write the totals, feedback and LMS files in ``folder/final``.

    ``table`` is the marker's copy of marks.csv. If any mark is missing or out of range, an
    InputError lists them all, and ``final`` is not written.
    """
    book = Gradebook(folder)
    table = table or folder / "marks.csv"
    if not book.is_complete or not book.entries:
        raise InputError(f"The grading in {folder} is not finished. Run grade again first.")
    book.import_table(table)
    faults: list[str] = []
    entries = book.sorted_entries()
    final = [_final_marks(entry, faults) for entry in entries]
    if faults:
        opening = f"Put these right in {table}, and run finish again:"
        raise InputError("\n  ".join([opening, *faults]))
    name, parts, out = book.facts["assignment"], entries[0].marks, folder / "final"
    pages, uploads = {}, []
    rows = [["student", "name", "late", *(mark.heading for mark in parts), "total", "comment"]]
    for entry, marks in zip(entries, final, strict=True):
        who, comment = entry.submission, entry.typed.get("comment", "")
        scores = [mark.score for mark in marks]
        total = None if all(score is None for score in scores) else sum(filter(None, scores))
        cells = [escape_formula(who.student), escape_formula(who.name), who.late]
        rows.append([*cells, *map(format_score, [*scores, total]), escape_formula(comment)])
        uploads.append((who, total, comment))
        if total is not None:
            marks = [mark._replace(score=mark.score or 0) for mark in marks]
            page = feedback_page(name, who.student, marks, entry.notes, comment)
            pages[out / "feedback" / entry.page] = page
    tables = {"totals.csv": csv_text(rows, line_ending=LINE_ENDING)}
    tables |= upload_files(name, sum(mark.points for mark in parts), uploads, book.roster)
    write_files(pages | {out / file: text for file, text in tables.items()}, overwrite=True)
    if table.resolve() != (folder / "marks.csv").resolve():
        book.write_table()
    print(f"Wrote {pluralise(len(pages), 'page')} of feedback, and {', '.join(tables)}, in {out}.")
