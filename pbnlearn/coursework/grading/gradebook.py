"""The folder of marks: a small JSON record for each submission, with all that is known about it."""

import json
import re
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from ...errors import InputError
from ...files.atomic_write import write_files
from .lms import Submission, id_key
from .marking import Mark


@dataclass
class Entry:
    """One submission's record. The fields' names are its JSON keys, and older folders lack some.

    Attributes
    ----------
    page : str
        The file name of its feedback, which also identifies its row in marks.csv.
    submission : Submission
        Whose it is, and the file that was graded.
    marks : list of Mark
        What the tests gave.
    notes : list of str
        Sentences about the notebook.
    typed : dict
        The cells that the marker has typed, by column.
    digests : list of str
        For each run, a hash of the notebook together with the conditions of grading.
    earlier : list of list
        The scores of each run that was replaced.
    notebooks : list of str
        For each run, a hash of the notebook alone.
    revisions : list of (int, dict)
        Each form that its row has had in marks.csv: the length of ``earlier`` then, and the cells.
    last_read : dict
        The cells of each edited row when it was last read, by its revision and its table.
    """

    page: str
    submission: Submission
    marks: list[Mark]
    notes: list[str] = field(default_factory=list)
    typed: dict[str, str] = field(default_factory=dict)
    digests: list[str] = field(default_factory=list)
    earlier: list[list[float | None]] = field(default_factory=list)
    notebooks: list[str] = field(default_factory=list)
    revisions: list[tuple[int, dict[str, str]]] = field(default_factory=list)
    last_read: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def automatic(self) -> float:
        """The total of the marks that the tests gave."""
        return sum(mark.score or 0 for mark in self.marks)


class Gradebook:
    """A folder of marks. ``entries`` is by page, and ``facts`` has the assignment and variant."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.table = folder / "marks.csv"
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
            and id_key(entry.submission.student) == id_key(new.student)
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

    def sorted_entries(self) -> list[Entry]:
        """Return the entries in the order of the table's rows."""
        return sorted(self.entries.values(), key=lambda entry: entry.page.casefold())
