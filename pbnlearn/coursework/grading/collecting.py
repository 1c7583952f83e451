"""Turn a download into one submission for each person: whose each file is, and which to grade."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from ..._formatting import join_words
from ...errors import InputError
from ..work import ASSIGNMENTS, normalise_id
from .lms import SHARED_ID_NOTE, Submission, id_key
from .roster import NOBODY, Person, find_person, read_roster
from .unpacking import File, Label, files_in, parse_label

# What a browser or a file manager adds to the name of a copy: " (2)", " - Copy", "-Copy1".
_COPY_SUFFIX = re.compile(r"(?i)(?: ?\((\d{1,3})\)| (?:- )?copy(?: (\d{1,3}))?|-copy(\d{1,3}))$")
_EXTENSION = re.compile(
    r"(?i)(\.ipynb[-_ ()\d]*)*"
    r"\.(ipynb|json|txt|zip|pdf|html?|py|docx?|md|rar|7z|tar\.gz|png|jpe?g)$"
)
# Words that anybody might use in a file's name, as they might the words of an assignment's name.
_GENERIC_WORDS = (
    "assignment|homework|hw|coursework|lab|notebook|untitled|submission|solution|answer|final"
    "|my|mine|copy|of|v|version|archive"
)


class _Item(NamedTuple):
    """A file, with what its name and its contents say about it."""

    file: File
    label: Label
    typed: str | None  # the value of STUDENT_ID in the notebook
    fault: str  # why it cannot be graded

    @property
    def claimed_id(self) -> str:
        """The ID in the notebook, or an empty string if it was left as it was handed out."""
        return "" if normalise_id(self.typed or "") == "practice" else (self.typed or "").strip()

    @property
    def path(self) -> str:
        return "/".join(self.file.parts)


def collect(
    path: Path, assignment: str, roster: Path | None = None, due: datetime | None = None
) -> list[Submission]:
    """Return a submission for each person with a file in a folder or zip, or on the roster."""
    people = read_roster(roster) if roster else []
    files = files_in(path)
    if roster:  # it may lie among the submissions
        files = [file for file in files if not _is_same_file(path.joinpath(*file.parts), roster)]
    if not files:
        raise InputError(f"{path} has no submissions. Give the download, or a folder of ID.ipynb.")
    groups: dict[str, list[_Item]] = {}
    for item in _unwrap_folders([_inspect(file, assignment) for file in files], assignment):
        label = item.label
        stem = _stem(label.own[0]) if label.own else ""
        # 3-omp.ipynb and 3-omp (1).ipynb may be two people's.
        if not _distinctive_words(stem, assignment):
            stem = f"{stem} {item.claimed_id}"
        groups.setdefault(_person_key(label.lms, label.lms_id or stem), []).append(item)
    pairs = [_make_submission(key, items, assignment, people, due) for key, items in groups.items()]
    id_counts = Counter(normalise_id(submission.student) for submission, _ in pairs)
    found = []
    for submission, _ in pairs:
        if id_counts[normalise_id(submission.student)] > 1:
            submission = replace(submission, notes=(*submission.notes, SHARED_ID_NOTE))
        found.append(submission)
    for person in people:
        if not any(person is matched for _, matched in pairs):
            key = _person_key(person.lms, person.lms_id or person.aliases[0])
            if key in groups:
                key += "-absent"
            student = person.aliases[0] if person.aliases else key
            facts = student, key, person.name, person.lms, person.lms_id
            found.append(Submission(*facts, notes=("Nothing was handed in.",)))
    return sorted(found, key=lambda one: (normalise_id(one.student), one.person))


def _is_same_file(path: Path, other: Path) -> bool:
    return path.name == other.name and path.resolve() == other.resolve()


def _person_key(lms: str, word: str) -> str:
    """Return a short, safe key for a person. An awkward word is shortened and given a hash."""
    word = normalise_id(word)
    if not re.fullmatch(r"[a-z0-9-]{1,40}", word):
        digest = sha256(ascii(word).encode()).hexdigest()
        word = f"{re.sub('[^a-z0-9]', '', word)[:30]}_{digest[:8]}"
    return f"{lms or 'id'}-{word}"


def _inspect(file: File, assignment: str) -> _Item:
    """Read the ID in a notebook, and find any reason that the file cannot be graded."""
    item = _Item(file, parse_label(file.parts), None, "")
    if file.fault:
        return item._replace(fault=f"could not be read: {file.fault}")
    if file.data is None:
        return item._replace(fault="is not a notebook")
    try:
        cells = json.loads(file.data)["cells"]
        code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    except (ValueError, LookupError, TypeError, RecursionError):
        return item._replace(fault="could not be read: it is damaged, or is not a notebook")
    typed = re.findall(r"(?m)^STUDENT_ID *(?:: *str *)?= *[\"']?([^\"'\n#]{0,80})", code)
    names = re.findall(r"(?m)^work *= *Work\(\s*[\"']([\w-]{1,40})", code)
    if names and assignment not in names:
        item = item._replace(fault=f"is assignment {names[0]}, and not a copy of {assignment}")
    return item._replace(typed=typed[-1].encode(errors="replace").decode() if typed else None)


def _unwrap_folders(items: list[_Item], assignment: str) -> Iterator[_Item]:
    """Yield the items, dropping from their labels any folder that is not one person's.

    Such a folder is not named for an ID inside it, and either holds several IDs or has a generic
    name.
    """
    folders: dict[str, list[_Item]] = {}
    for item in items:
        if item.label.lms or len(item.label.own) == 1:
            yield item
        else:
            folders.setdefault(_stem(item.label.own[0]), []).append(item)
    for top, inside in folders.items():
        claims = {normalise_id(item.claimed_id) for item in inside} - {""}
        if normalise_id(top) in claims or (len(claims) < 2 and _distinctive_words(top, assignment)):
            yield from inside
        else:
            unwrapped = [item._replace(label=Label(item.label.own[1:])) for item in inside]
            yield from _unwrap_folders(unwrapped, assignment)


def _split_name(name: str) -> tuple[str, int]:
    """Return a file's name without its extension or copy suffix, and its number as a copy."""
    stem, copy_number = _EXTENSION.sub("", name) or name, 0
    while (found := _COPY_SUFFIX.search(stem)) and found.start():
        stem = stem[: found.start()]
        copy_number += int(found[found.lastindex]) if found.lastindex else 1
    return stem, copy_number


def _stem(name: str) -> str:
    return _split_name(name)[0]


def _distinctive_words(stem: str, assignment: str) -> list[str]:
    """Return a name's words. If any is generic, leave out those, and years and small numbers."""
    words = re.findall(r"[^\W_]+", stem) or [stem]
    name_words = re.findall(r"\d*[^\W\d_]{2,}", " ".join([assignment, *ASSIGNMENTS]))
    generic = "|".join([_GENERIC_WORDS, *name_words, re.escape(assignment)])
    kept = [word for word in words if not re.fullmatch(rf"(?i)({generic})s?\d{{0,2}}", word)]
    return words if kept == words else [w for w in kept if not re.fullmatch(r"(20)?\d\d?", w)]


def _id_from_name(item: _Item, assignment: str) -> str:
    """Return the ID that the student's name for the file gives, or an empty string."""
    label, claim = item.label, item.claimed_id
    for name in label.own[::-1] if label.lms else label.own[:1]:
        stem = _stem(name)
        for candidate in (stem, name):
            if normalise_id(candidate) == normalise_id(claim):
                return candidate
        pattern = f"0*{id_key(claim)}" if claim.isdecimal() else re.escape(claim)
        if claim and re.search(rf"(?i)(?<![^\W_]){pattern}(?![^\W_])", stem):
            return claim
        if label.lms == "canvas":  # it numbers a file that is handed in again
            stem = _stem(re.sub(r"-\d{1,2}$", "", stem))
        words = _distinctive_words(stem, assignment)
        if words and not label.lms:
            return stem
        # Students choose these names, and "Second try" is no ID in a class whose IDs have digits.
        if words and (re.search(r"\d", "".join(words)) or not re.search(r"\d", claim)):
            return words[0] if len(words) == 1 else stem
    return ""


def _preference(item: _Item, assignment: str) -> tuple[object, ...]:
    """Return a sort key that puts last the one of a person's files that should be graded.

    A usable notebook with an ID beats any other file. Then the latest attempt wins, then a file
    that is named for the assignment, and then the latest copy.
    """
    stem, copy_number = _split_name(item.file.parts[-1])
    usable = not item.fault, bool(item.claimed_id), item.file.data is not None, bool(item.label.own)
    return *usable, item.label.time.zfill(20), stem == assignment, copy_number, item.path


def _student_id(key: str, label: Label, guesses: list[str], person: Person | None) -> str:
    """Return the ID to mark a file under, from the roster, the guesses or else the file's label.

    ``guesses`` holds the ID in the file's name and then the one in the notebook, where they exist.
    """
    if person:
        spellings = {normalise_id(alias): alias for alias in person.aliases}
        # Of one person's several IDs, the one in the notebook gave them their numbers. It did so
        # with its own leading zeros, which a spreadsheet may have stripped from the roster.
        theirs = [guess for guess in guesses[::-1] if id_key(guess) in map(id_key, person.aliases)]
        matching = [spellings.get(normalise_id(guess), guess) for guess in theirs]
        guesses = matching or person.ids or guesses or person.aliases
    if guesses:
        return guesses[0]
    if label.lms:
        return label.lms_id if label.lms == "blackboard" else key
    return _stem(label.own[0])


def _make_submission(
    key: str, items: list[_Item], assignment: str, people: list[Person], due: datetime | None
) -> tuple[Submission, Person | None]:
    """Return the submission that one person's files make, and their line of the roster if any."""
    *others, best = sorted(items, key=lambda item: _preference(item, assignment))
    label = best.label
    guesses = [guess for guess in (_id_from_name(best, assignment), best.claimed_id) if guess]
    person = find_person(people, label.lms, label.lms_id, label.name, *guesses)
    student = _student_id(key, label, guesses, person)
    notes = [f"The file {best.path} {best.fault}."] if best.fault else []
    if not guesses and not best.fault:
        notes.append("Neither the file's name nor the notebook gives an ID.")
    if people and not person:
        notes.append("This person is not on the roster.")
    if (typed := best.typed) is not None and normalise_id(typed) != normalise_id(student):
        notes.append(f"The notebook gives the ID {typed!r:.40}, but was marked as {student!r}.")
    # Blackboard adds a receipt to each attempt.
    if ungraded := [item.path for item in others if item.label.own or label.lms != "blackboard"]:
        graded = "" if best.fault else f"The file {best.path} was graded. "
        notes.append(f"{graded}Not graded: {join_words(ungraded)}.")
    name = (person or NOBODY).name or label.name
    data = None if best.fault else best.file.data
    facts = name, label.lms, label.lms_id, _lateness(label, person, due), best.path, data
    return Submission(student, key, *facts, tuple(notes)), person


def _lateness(label: Label, person: Person | None, due: datetime | None) -> str:
    """Return "yes" or "no" for whether a file was late, or "" if that is not known.

    Only the LMS's records count, because a file's own date changes whenever it is copied.
    """
    if person and label.lms == "moodle":
        return person.lateness(due)
    if due:
        with suppress(ValueError):
            time = datetime.strptime(label.time, "%Y-%m-%d-%H-%M-%S")
            return "yes" if time > due.replace(tzinfo=None) else "no"
    return label.late
