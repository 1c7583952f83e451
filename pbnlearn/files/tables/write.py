"""Writing rows of cells as delimited text or as a workbook, whichever a file's name asks for.

Callers always write a state's name after "from " or "to ". So a spreadsheet can neither take it for
a formula nor strip the zeros from 001, and nobody need wonder which way round the table is.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...errors import InputError, warn
from .formats import MAX_FILE_BYTES

Rows = Iterable[Sequence[object]]
MAX_WORKBOOK_CELLS = 1_500_000  # so that it unpacks to less than MAX_FILE_BYTES
MAX_WORKBOOK_COLUMNS = 16_384  # Excel's limit
_SEPARATORS = {"": ",", ".csv": ",", ".txt": ",", ".dat": ",", ".tsv": "\t", ".tab": "\t"}


def state_names(labels: Iterable[str]) -> list[str]:
    """Return the labels with their white space made plain, for use in a file.

    Raises InputError if one is empty or two are the same, since a file knows a state only by name.
    """
    names = [re.sub(r"[\s\0-\x1f]+", " ", str(label)).strip() for label in labels]
    for name, count in Counter(names).items():
        if count > 1 or not name:
            fault = f"{count} states are named {name!r:.40}" if name else "A state has no name"
            raise InputError(f"{fault}. Give each state a name of its own.")
    return names


def csv_text(rows: Rows, separator: str = ",", *, line_ending: str = "\n") -> str:
    """Return the rows as delimited text, with ``line_ending`` after each.

    Text that is not ASCII starts with a byte-order mark, which tells Excel that it is UTF-8.
    """
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=line_ending).writerows(rows)
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text


def table_bytes(rows: Rows, path: Path, endings: str = ".csv, .tsv or .xlsx") -> bytes:
    """Return the contents of a file of these rows, in the format that ``path`` ends with.

    ``endings`` lists the formats that the caller offers, for the error message.
    """
    suffix = path.suffix.lower() if not path.suffix[1:].isdigit() else ""  # as in "noise-0.05"
    if suffix == ".xlsx":
        return _workbook_bytes(rows)
    if suffix not in _SEPARATORS:
        raise InputError(f"This cannot be written as a {suffix} file. End the name with {endings}.")
    data = csv_text(rows, _SEPARATORS[suffix]).encode(errors="replace")
    if len(data) > MAX_FILE_BYTES:
        warn(f"{path} is over {MAX_FILE_BYTES >> 20} MB, which is more than pbnlearn reads back.")
    return data


def _workbook_bytes(rows: Rows) -> bytes:
    """Return an ``.xlsx`` file of one sheet, whose first row and column stay in view."""
    import openpyxl  # it is slow to load, and few runs need it

    table = []
    for row in rows:
        table.append(row)
        if len(row) > MAX_WORKBOOK_COLUMNS or len(row) * len(table) > MAX_WORKBOOK_CELLS:
            raise InputError(
                f"A workbook is limited to {MAX_WORKBOOK_COLUMNS:,} columns and "
                f"{MAX_WORKBOOK_CELLS:,} cells, and this needs more. End the name with .csv."
            )
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Sheet1")
    sheet.freeze_panes = "B2"

    def cell(value: object) -> object:
        """Set the type, or openpyxl would round to 16 digits and take "=..." for a formula."""
        if not isinstance(value, str | float):
            return value
        typed = openpyxl.cell.WriteOnlyCell(sheet, str(value))
        typed.data_type = "s" if isinstance(value, str) else "n"
        return typed

    for row in table:
        sheet.append([cell(value) for value in row])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
