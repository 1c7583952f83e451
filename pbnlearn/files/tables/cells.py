"""Parsing one cell of a table: a number in any usual notation, a blank, or text."""

import math
import re
from contextlib import suppress
from functools import lru_cache

import numpy as np

from ..._typing import FloatArray

_DECIMAL = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?(?<!,)")
_WITH_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,.' ])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_TO_ASCII = str.maketrans("−．，％⁄’EDd", "-.,%/'eee")  # Fortran writes 1e-3 as 1D-3
_BLANKS = {"", "-", "–", "—", ".", "·"}  # printed tables use all of these for a zero
_MISSING = re.compile(
    r"[+-]?(nan|inf|infinity)|n/?a|null|none|\?|#N/A|#[A-Z/0]+[!?]", re.IGNORECASE
)


def is_blank(cell: str) -> bool:
    """Whether the cell is empty, or holds only a dash or a dot."""
    return cell in _BLANKS


def is_missing(cell: str) -> bool:
    """Whether the cell says that a value is not known, as NaN and NA do."""
    return bool(_MISSING.fullmatch(cell))


def is_text(cell: str) -> bool:
    """Whether the cell holds something other than a number."""
    return not is_blank(cell) and parse_number(cell) is None


def is_word(cell: str) -> bool:
    """Whether the cell could be a name or a note: text other than NA or a formula."""
    return is_text(cell) and not is_missing(cell) and not re.match(r"=[\w(+-]", cell)


def is_ambiguous(cell: str) -> bool:
    """Whether the cell is like 1,234 or 1.234, whose mark may be for decimals or thousands."""
    return bool(_AMBIGUOUS.fullmatch(cell))


@lru_cache(maxsize=4096)
def parse_number(cell: str, decimal: str = ".") -> float | None:
    """Return the finite number in a cell, or None if it holds none.

    ``decimal`` is the decimal mark. It matters only for an ambiguous cell such as 1,234.

    >>> [parse_number(cell) for cell in ("0,3", "30%", "3/10", "3e-1", "1,234", "1.234,5", "x")]
    [0.3, 0.3, 0.3, 0.3, 1234.0, 1234.5, None]
    """
    text = cell.translate(_TO_ASCII)
    numerator, slash, denominator = text.removesuffix("%").partition("/")
    top = _parse_decimal(numerator.strip(), decimal)
    bottom = _parse_decimal(denominator.strip(), decimal) if slash else 1.0
    if top is None or not bottom:
        return None
    value = top / bottom / (100 if text.endswith("%") else 1)
    return value if math.isfinite(value) else None


def parse_numbers(cells: list[str]) -> FloatArray:
    """Return the number in each cell, or NaN where there is none.

    For speed, ``float`` is tried first on all but the end cells, which are often labels. Its answer
    is kept if it is below 1 in size, since such a number has no thousands separator to misread.
    """
    values = np.full(len(cells), np.nan)
    inner = "\n".join(cells[1:-1])
    if "_" not in inner:  # float would accept 0.1_2
        plain = inner.replace(",", ".").replace("%", "e-2").split("\n")
        with suppress(ValueError):
            values[1:-1] = np.fromiter(map(float, plain), float)
    unsure = np.flatnonzero(~(np.abs(values) < 1)).tolist()
    values[unsure] = [parse_number(cells[j]) for j in unsure]
    return values


def _parse_decimal(text: str, decimal: str) -> float | None:
    """Parse a number that may have thousands separators, but has no / or %."""
    is_decimal = is_ambiguous(text) and decimal in text
    if not is_decimal and (grouped := _WITH_THOUSANDS.fullmatch(text)):
        text = text.replace(grouped[1], "")
    return float(text.replace(",", ".")) if _DECIMAL.fullmatch(text) else None
