"""Which columns of a time series are genes, and which say when and in which run."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from ..._formatting import join_words, pluralise
from ...errors import InputError, advise_option, warn
from ..tables.cells import is_blank, is_text, parse_number
from ..tables.table import NOTES_HEADING, TOTAL_HEADING
from ..tables.times import SECONDS_PER_DAY, is_datetime, parse_datetime, parse_time
from . import layout
from .layout import BIT_SPELLINGS, RUN_HEADING, TIME_HEADING, Columns, is_mostly_words

# Headings of runs and times that are also plausible names of genes.
_AMBIGUOUS_HEADING = re.compile(r"(?i)rep|id|cell|clock|step|day")


@dataclass
class Roles:
    """The indices of the columns that serve each purpose.

    Several ``runs`` name the runs together, and two ``times`` are a date and a clock time. The
    ``ignored`` columns are left out without a further warning.
    """

    genes: dict[str, int] = field(default_factory=dict)
    runs: list[int] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    ignored: list[int] = field(default_factory=list)


def find_roles(
    table: Columns, genes: Sequence[str] | None, run: str | None, time: str | None
) -> Roles:
    """Return each column's role: by the names given, then by the usual names, then by its cells."""
    names = _make_names(table, genes) if table.names is None else table.names
    given = [*(genes or ()), run, time]
    for wanted in filter(None, given):
        if names.count(wanted) != 1:
            raise InputError(
                f"Exactly one column must be called {wanted!r}. They are {join_words(names, 20)}."
            )
    free = [k for k, name in enumerate(names) if name not in given]
    roles = Roles()
    roles.times = [names.index(time)] if time else _time_columns(table, names, free)
    roles.runs = [names.index(run)] if run else _run_columns(table, names, free, roles.times)
    free = [k for k in free if k not in roles.times + roles.runs]
    if not roles.times:  # dates are recognised under any heading
        roles.times = [k for k in free if _are_dates(table.cells[k])][:1]
        free = [k for k in free if k not in roles.times]
    if 0 in free and not names[0]:
        _assign_index_column(table, roles)
    if genes:
        roles.genes = {name: names.index(name) for name in genes}
        roles.ignored = free
        return roles
    for k in free:
        name, cells = names[k], table.cells[k]
        if name and all(map(is_blank, set(cells))):
            layout.warn_empty_column(name)
            roles.ignored.append(k)
        elif name in roles.genes:
            raise InputError(f"Two genes are called {name}. Rename one.")
        elif TOTAL_HEADING.fullmatch(name) and not _is_binary(cells):
            continue
        elif name and not (NOTES_HEADING.fullmatch(name) or is_mostly_words(cells)):
            roles.genes[name] = k
    return roles


def check_one_name_each(genes: Sequence[str] | None, columns: int) -> None:
    """Refuse ``genes`` as the names of unnamed columns, if there are too many or too few."""
    if genes and len(genes) != columns:
        counted = pluralise(columns, "column")
        raise InputError(f"The table has {counted}. Give one name for each in genes.")


def _make_names(table: Columns, genes: Sequence[str] | None) -> list[str]:
    """Name the columns of a table with no header.

    Those that hold values are v1, v2 and so on, unless ``genes`` names them. The rest are "".
    """
    first, *others = table.cells
    is_gene = [any(cells) and not is_mostly_words(cells) for cells in table.cells]
    is_index = len(first) > 2 and others and all(map(_is_binary, others)) and _mostly_rises(first)
    if is_index and not _is_binary(first) and not (genes and len(genes) == sum(is_gene)):
        is_gene[0] = False
    check_one_name_each(genes, sum(is_gene))
    names = iter(genes or layout.default_gene_names(len(is_gene)))
    return [next(names) if needs_name else "" for needs_name in is_gene]


def _time_columns(table: Columns, names: list[str], free: list[int]) -> list[int]:
    """Return the ``free`` column that is headed as the time, or two for a date and a clock time.

    A column of 0s and 1s may be a gene whatever its heading, so its cells are looked at too.
    """
    found = []
    for k in [k for k in free if TIME_HEADING.fullmatch(names[k])]:
        if _is_binary(table.cells[k]):
            rises = _mostly_rises(table.cells[k])
            has_runs = any(map(RUN_HEADING.fullmatch, names))
            is_time = rises or has_runs or names[k].lower().startswith("time")
            if not is_time or (rises and _AMBIGUOUS_HEADING.fullmatch(names[k])):
                _warn_could_be_gene(names[k], "time", is_time)
            if not is_time:
                continue
        found.append(k)
    if len(found) < 2:
        return found
    first_cells = [table.cells[k][0] for k in found]
    seconds = [parse_datetime(cell) or parse_datetime(cell, False) or 0 for cell in first_cells]
    is_date_and_clock = min(seconds) < SECONDS_PER_DAY < max(seconds)
    if len(found) == 2 and is_date_and_clock and ":" in "".join(first_cells):
        return found
    return [max(found, key=lambda k: len(set(table.cells[k])))]  # the finest


def _run_columns(table: Columns, names: list[str], free: list[int], times: list[int]) -> list[int]:
    """Return the ``free`` columns that are headed as the run, less any that seem to be genes."""
    found = []
    for k in [k for k in free if RUN_HEADING.fullmatch(names[k])]:
        cells, is_ambiguous = table.cells[k], _AMBIGUOUS_HEADING.fullmatch(names[k])
        if not _is_binary(cells):
            is_run = is_sure = True
        elif times:  # a column of runs tells equal times apart
            when = list(zip(*(table.cells[j] for j in times), strict=True))
            is_needed = len(set(when)) < len(set(zip(cells, when, strict=True))) == len(cells)
            is_run = is_needed or not is_ambiguous
            is_sure = not is_ambiguous or (is_needed and _is_in_blocks(cells))
        else:
            is_run = _is_in_blocks(cells)
            is_sure = is_run and not is_ambiguous
        if not is_sure:
            _warn_could_be_gene(names[k], "run", is_run)
        if is_run:
            found.append(k)
    return found


def _warn_could_be_gene(name: str, role: str, has_role: bool) -> None:
    """Warn that a column could be a gene or the ``role``, and say which it was taken to be."""
    warn(
        f"The column {name!r:.40} has only 0s and 1s, so it could be a gene or the {role}. It was "
        f"taken as {f'the {role}' if has_role else 'a gene'}. To choose, "
        f"{advise_option(role, name)}, or {advise_option('genes')} with every gene's name."
    )


def _assign_index_column(table: Columns, roles: Roles) -> None:
    """Add an unnamed first column to ``roles``: as the times, as the runs, or as mere labels."""
    cells = table.cells[0]
    is_distinct = len(set(cells)) == len(cells)
    if _mostly_rises(cells) and not (roles.times or roles.runs):
        roles.times.append(0)
        if table.names is None:
            first = table.describe(0, 0)
            warn(f"{first}. Its column was taken as the time. If so, head it 'time'.")
    elif _mostly_rises(cells) or (is_distinct and (roles.times or is_mostly_words(cells))):
        roles.ignored.append(0)
    elif not roles.runs and not is_distinct and _is_in_blocks(cells):
        roles.runs.append(0)
        warn(f"{table.describe(0, 0)}. Its column was taken as the run. If so, head it 'run'.")
    elif roles.times and all(cell.isdecimal() for cell in cells) and not _is_binary(cells):
        roles.ignored.append(0)


def _is_binary(cells: list[str]) -> bool:
    """Whether the only numbers in these cells are 0 and 1, and they are not mostly words."""
    values = (BIT_SPELLINGS.get(cell.lower(), parse_number(cell)) for cell in set(cells))
    return all(value in (0, 1, None) for value in values) and not is_mostly_words(cells)


def _mostly_rises(cells: list[str]) -> bool:
    """Whether these could be times: they mostly rise, and never stand still."""
    times = [parse_time(cell) for cell in cells[:2000]]
    gaps = [b - a for a, b in pairwise(times) if a is not None and b is not None]
    return len(gaps) == len(times) - 1 and all(gaps) and 2 * sum(g > 0 for g in gaps) >= len(gaps)


def _are_dates(cells: list[str]) -> bool:
    """Whether the first 50 cells are all dates with a full year, or clock times."""
    is_written_out = all(re.search(r"\d:\d\d|\d{4}", cell) and is_text(cell) for cell in cells[:50])
    return is_written_out and all(map(is_datetime, cells[:50]))


def _is_in_blocks(cells: list[str]) -> bool:
    """Whether equal cells all stand together, as the rows of a run do."""
    filled = [cell for cell in cells if cell]
    return len(set(filled)) == sum(1 for _ in groupby(filled))
