"""Reading the cells of an ``.xlsx`` workbook, with openpyxl (whose objects have no types)."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from .cells import parse_number
from .sheet import Row, Sheet, collect_rows
from .source import choose_part


def open_workbook(data: bytes, *, formulas: bool = False) -> Any:
    """Open a workbook to read its stored values or, with ``formulas``, what was typed."""
    from openpyxl import load_workbook  # it is slow to load, and few runs need it

    return load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas)


def worksheet_rows(worksheet: Any) -> Iterator[list[str]]:
    """Yield each row of a worksheet as stripped text, with "" for an empty cell."""
    worksheet.reset_dimensions()  # some programs record them wrongly
    for values in worksheet.values:
        yield ["" if value is None else str(value).strip() for value in values]


def workbook_sheet(data: bytes, name: str | None, is_square: bool) -> Sheet:
    """Read the worksheet that is named, or else the only one with numbers."""
    book = open_workbook(data)
    likely = [worksheet.title for worksheet in book.worksheets if _has_numbers(worksheet)]
    name = choose_part(name, book.sheetnames, likely or book.sheetnames[:1], "sheet")
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = (archive.read(part) for part in archive.namelist() if "worksheets/" in part)
    if any(re.search(rb"<(\w+:)?f[ >/]", part) for part in parts):  # <f> holds a formula
        lines = _rows_with_formulas(book[name], open_workbook(data, formulas=True)[name])
    else:
        lines = worksheet_rows(book[name])
    rows = collect_rows(_trimmed_rows(lines), is_square)
    width = max((len(row.cells) for row in rows), default=0)
    padded = (Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows)
    return Sheet(collect_rows(padded, False), name=name)


def _has_numbers(worksheet: Any) -> bool:
    """Whether at least two of the first 200 rows hold a number."""
    top = islice(worksheet_rows(worksheet), 200)
    return sum(any(parse_number(cell) is not None for cell in row) for row in top) > 1


def _rows_with_formulas(values: Any, formulas: Any) -> Iterator[list[str]]:
    """Yield each row as text, given one worksheet opened both for values and for formulas."""
    values.reset_dimensions()
    formulas.reset_dimensions()
    for stored, typed in zip(values.iter_rows(), formulas.iter_rows(), strict=False):
        yield list(map(_cell_text, stored, typed))


def _cell_text(stored: Any, typed: Any) -> str:
    """Return a cell's value or, for a formula that has none, the formula: it must not read as 0."""
    if stored.value is None and typed.data_type == "f" and stored.data_type != "str":
        return typed.value if isinstance(typed.value, str) else "=FORMULA()"
    return "" if stored.value is None else str(stored.value).strip()


def _trimmed_rows(lines: Iterable[list[str]]) -> Iterator[Row]:
    """Number the rows, and drop the empty cells at the end of each."""
    for line, cells in enumerate(lines, 1):
        while cells and not cells[-1]:
            cells.pop()
        yield Row(line, cells)
