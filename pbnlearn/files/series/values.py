"""The cells of a time series as values: bits, whole states or measurements."""

import re

import numpy as np

from ..._typing import FloatArray
from ...errors import InputError, advise_option, warn
from ..tables.cells import is_ambiguous, is_blank, is_missing, parse_number
from .layout import BIT_SPELLINGS, Columns, default_gene_names, is_run_or_time

USE_BINARISE = "Measurements must first be binarised, that is, turned into 0s and 1s: use binarise."
INFINITY_ADVICE = "Infinite values were taken as missing. To use them, put numbers in their place."


def split_bit_strings(table: Columns, genes: tuple[str, ...] | None) -> Columns:
    """Split a column of whole states, such as 011, into one column for each gene.

    This is done only if no other column, apart from runs and times, holds 0s and 1s.
    """
    names = table.names or [""] * len(table.cells)
    lengths = {k: _bit_length(table.cells[k]) for k, n in enumerate(names) if not is_run_or_time(n)}
    found = [k for k, length in lengths.items() if length]
    if len(found) != 1 or lengths[found[0]] == 1 or (genes and names[found[0]] in genes):
        return table
    k, n = found[0], lengths[found[0]]
    if short := [i for i, cell in enumerate(table.cells[k]) if cell.isdecimal() and len(cell) < n]:
        warn(
            f"{table.describe(short[0], k)}. It was taken as a state of {n} genes that has lost "
            "its first zeros. If it is, write them in; if not, correct the longer cells."
        )
    states = [cell.zfill(n) if cell.isdecimal() else "?" * n for cell in table.cells[k]]
    new_names = genes or re.split(r"[ ,;|/]+", names[k])
    new_names = new_names if len(new_names) == n else default_gene_names(n)
    origin = [*range(k), *[k] * n, *range(k + 1, len(names))]
    cells = [*table.cells[:k], *map(list, zip(*states, strict=True)), *table.cells[k + 1 :]]
    return table.rearranged([*names[:k], *new_names, *names[k + 1 :]], cells, origin)


def _bit_length(cells: list[str]) -> int:
    """Return the length of the longest cell if all that are known are bit strings, and else 0."""
    known = {cell for cell in set(cells) if not is_blank(cell) and not is_missing(cell)}
    return max(map(len, known), default=0) if all(re.fullmatch("[01]+", c) for c in known) else 0


def gene_values(table: Columns, k: int, measured: bool) -> FloatArray:
    """Return column ``k`` as numbers, with NaN where one is missing.

    Unless they are ``measured``, they must be 0s and 1s.
    """
    cells = table.cells[k]
    decimal = _decimal_mark(table, k)
    parsed = {  # each distinct cell is parsed only once
        cell: BIT_SPELLINGS.get(cell.lower(), parse_number(cell, decimal))
        for cell in dict.fromkeys(cells)
    }
    if measured and (infinite := [cell for cell in parsed if "inf" in cell.lower()]):
        warn(f"{table.describe(cells.index(infinite[0]), k)}. {INFINITY_ADVICE}")
    for cell, value in parsed.items():
        if value is None and not (is_blank(cell) or is_missing(cell)):
            remedy = "Correct it, or leave it empty if it is not known."
        elif value not in (0, 1, None) and not measured and parse_number(cell) is not None:
            how = advise_option("genes")
            remedy = f"{USE_BINARISE} Or correct it; or, if that column is not a gene, {how}."
        elif not measured and re.fullmatch("0[01]+", cell):
            remedy = "Give each gene a column of its own, or have only one column of whole states."
        else:
            continue
        wanted = "a number" if measured else "0 or 1"
        raise InputError(f"{table.describe(cells.index(cell), k)}, not {wanted}. {remedy}")
    return np.array(list(map(parsed.__getitem__, cells)), dtype=float)


def _decimal_mark(table: Columns, k: int) -> str:
    """Return the decimal mark of column ``k``, which decides what a cell such as 1,234 means.

    A cell that has only one reading, such as 0,5, shows it: first in this column, and else in any.
    """
    if not any("," in cell for cell in table.cells[k][:500]):
        return "."
    for cells in [table.cells[k], *table.cells]:
        if any(re.fullmatch(r"-?0,\d+|-?[\d.]+,(\d\d?|\d{4,})", cell) for cell in cells[:500]):
            return ","
        if any(re.fullmatch(r"-?0\.\d+|-?[\d,]+\.(\d\d?|\d{4,})", cell) for cell in cells[:500]):
            return "."
    if doubtful := next(filter(is_ambiguous, table.cells[k][:500]), None):
        warn(
            f"{table.describe(table.cells[k].index(doubtful), k)}, which was taken to be in the "
            "thousands. If the comma is a decimal mark, replace every one with a point."
        )
    return "."
