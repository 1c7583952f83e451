"""Read the files in a folder or a zip, and what an LMS has written into their names.

An LMS is a learning management system: Canvas, Moodle or Blackboard. Zips are read in memory and
never unpacked, so no name in one can lead to a write.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from ...errors import InputError

MAX_FILE_BYTES = 64 * 2**20
# Each pair is the most bytes once unpacked, and the most files, counting those in inner zips.
STUDENT_ZIP_LIMITS = (128 * 2**20, 2_000)
DOWNLOAD_LIMITS = (2048 * 2**20, 50_000)
MAX_ZIP_DEPTH = 3  # zips inside one another, within the download
_CLUTTER = re.compile(r"\..*|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini", re.I | re.S)
_NOTEBOOK = re.compile(r"\.ipynb([-_ ()\d]*\.(json|txt))*$", re.I)
# How each LMS names a file or folder. The group called own is the student's name for the file.
_LMS_PATTERNS = {
    "moodle": r"(?P<name>.*?)_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<own>.*)",
    "blackboard": r".*_(?P<id>[^_]+)_attempt_(?P<time>\d{4}(-\d\d){5})(_(?P<own>.*)|\.txt)",
    "canvas": r"(?!\d+_)((?P<name>[^\s.]*?)_)??(?P<late>LATE_|late_)?(?P<id>\d+|anon_[^\W_]+)_"
    r"((?P<time>\d{3,})_(?P<own>.*\..+)|(text|link)\.html)",
}


class File(NamedTuple):
    """One file of a download.

    ``parts`` is its path, in which a zip counts as a folder. ``data`` is given only for a notebook.
    ``fault`` says why the file could not be read, if it could not.
    """

    parts: tuple[str, ...]
    data: bytes | None = None
    fault: str = ""


class Label(NamedTuple):
    """What a file's path says about whose file it is.

    ``own`` is the part of the path that the student chose. The other fields are what the LMS added,
    and are empty where it added nothing. ``time`` is a date or a serial number that orders
    attempts.
    """

    own: tuple[str, ...]
    lms: str = ""
    lms_id: str = ""
    name: str = ""
    late: str = ""
    time: str = ""


def parse_label(parts: tuple[str, ...]) -> Label:
    """Return the label in the outermost part of a path that an LMS has named, if any."""
    for i, part in enumerate(parts):
        for lms, pattern in _LMS_PATTERNS.items():
            if match := re.fullmatch(pattern, part, re.S):
                found = match.groupdict("")
                own = tuple(filter(None, [found["own"], *parts[i + 1 :]]))
                late = ""
                if lms == "canvas":
                    late = "yes" if found["late"] else "no"
                name, time = found.get("name", ""), found.get("time", "")
                return Label(own, lms, found["id"], name, late, time)
    return Label(parts)


@dataclass
class _Quota:
    """The bytes and files that may still be read, and the error to raise when they run out."""

    size: int
    count: int
    error: type[Exception]

    def spend(self, size: int, count: int) -> None:
        """Use up ``size`` bytes and ``count`` files, and raise the error if that is too many."""
        self.size, self.count = self.size - size, self.count - count
        if min(self.size, self.count) < 0:
            raise self.error("it holds too many files, or too much once unpacked")


class _DownloadTooLarge(Exception):
    """The whole download is over its limit, which is not the fault of one file."""


def files_in(path: Path) -> list[File]:
    """Return the files in a folder, a zip or a lone notebook, less hidden and system files."""
    quotas = [_Quota(*DOWNLOAD_LIMITS, _DownloadTooLarge)]
    try:
        if path.is_dir():
            return list(_read_folder(path, quotas))
        if path.is_file() and _NOTEBOOK.search(path.name):
            return _read_file((_printable(path.name),), partial(_open_file, path), quotas, 0)
        with zipfile.ZipFile(path) as archive:
            return list(_read_zip(archive, (), quotas, 0))
    except _DownloadTooLarge as error:
        raise InputError(f"Cannot read {path}: {error}. Grade it in parts.") from None
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile) as error:
        why = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {path}: {why}. Give a folder or a whole zip.") from None


def _open_file(path: Path) -> IO[bytes]:
    return path.open("rb")


def _printable(name: str) -> str:
    """Return a name cut to 255 characters, with a space for each that cannot be printed."""
    return "".join(letter if letter.isprintable() else " " for letter in name[:255])


def _read_folder(root: Path, quotas: list[_Quota]) -> Iterator[File]:
    """Yield the files under a folder. An empty folder at the top is reported as a fault."""
    for top in sorted(root.iterdir()):
        inside = [p for p in (sorted(top.rglob("*")) if top.is_dir() else [top]) if p.is_file()]
        for path in inside:
            parts = tuple(map(_printable, path.relative_to(root).parts))
            yield from _read_file(parts, partial(_open_file, path), quotas, 0)
        if not inside and not _CLUTTER.fullmatch(top.name):
            yield File((_printable(top.name),), fault="it is empty")


def _read_zip(
    archive: zipfile.ZipFile, above: tuple[str, ...], quotas: list[_Quota], depth: int
) -> Iterator[File]:
    """Yield the files in a zip whose own path is ``above``, dropping any ``..`` or drive."""
    for quota in reversed(quotas):
        quota.spend(0, len(archive.infolist()))
    for member in archive.infolist():
        name = member.filename
        if not member.flag_bits & 0x800:  # many programs write UTF-8 and do not say so
            with suppress(UnicodeError):
                name = name.encode("cp437").decode()
        pieces = [p for p in re.split(r"[/\\]", name) if not re.fullmatch(r"\.*|\w:", p)]
        if pieces and not name.endswith(("/", "\\")):
            parts = (*above, *map(_printable, pieces))
            yield from _read_file(parts, partial(_open_member, archive, member), quotas, depth)


def _open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    """Open a file in a zip, unless it is encrypted or its unpacked size cannot be limited."""
    if member.flag_bits & 1:
        raise ValueError("it needs a password")
    # zipfile cannot stop the other methods at a given size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is packed in an unusual way")
    return archive.open(member)


def _read_file(
    parts: tuple[str, ...], opener: Callable[[], IO[bytes]], quotas: list[_Quota], depth: int
) -> list[File]:
    """Return a list of this one file, of the files inside it if it is a zip, or of none."""
    name = parts[-1].lower()
    is_notebook, is_zip = bool(_NOTEBOOK.search(name)), name.endswith(".zip")
    # A notebook's own name may start with a dot, unless it is macOS's ._ companion file.
    tested = parts[:-1] if is_notebook and not name.startswith("._") else parts
    if any(map(_CLUTTER.fullmatch, tested)):
        return []
    if not (is_notebook or is_zip or Path(name).suffix in ("", ".json", ".txt")):
        return [File(parts)]
    try:
        for quota in quotas:
            quota.spend(0, 0)  # read nothing more once a quota has run out
        with opener() as file:
            data = file.read(MAX_FILE_BYTES + 1)
        for quota in quotas:
            quota.spend(len(data), 0)
        if len(data) > MAX_FILE_BYTES:
            raise ValueError(f"it is over the limit of {MAX_FILE_BYTES // 2**20} MB")
        if not is_zip and not data.startswith(b"PK\3\4"):
            is_notebook = is_notebook or (b'"cells"' in data and b'"nbformat"' in data)
            return [File(parts, data if is_notebook else None)]
        if depth >= MAX_ZIP_DEPTH:
            raise ValueError("it is inside too many other zips")
        inner = quotas if depth else [*quotas, _Quota(*STUDENT_ZIP_LIMITS, ValueError)]
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return list(_read_zip(archive, parts, inner, depth + 1)) or [File(parts)]
    except _DownloadTooLarge:
        raise
    except Exception as error:  # a damaged zip can fail in any way, and costs only its owner
        return [File(parts, fault=str(getattr(error, "strerror", None) or error)[:100])]
