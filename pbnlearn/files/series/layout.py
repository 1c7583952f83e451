"""The labels of a table that holds a time series: which way round it is, and its columns' names."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

from ...errors import InputError, advise_option, warn
from ..tables.cells import is_word, parse_number
from ..tables.sheet import Row
from ..tables.table import NOTES_HEADING, TOTAL_HEADING, Table
from ..tables.times import parse_datetime, parse_duration, parse_time

BIT_SPELLINGS = {"true": 1, "on": 1, "yes": 1, "t": 1, "false": 0, "off": 0, "no": 0, "f": 0}
# Such as "run", "Replicate no." and "cell_id".
RUN_HEADING = re.compile(
    r"(?i)(run|series|replicate|rep|trajectory|experiment|cell|subject)"
    r"([ _.]?(id|no\.?|number|#))?|id"
)
# Such as "t", "Time (min)" and "date". A capital T is left to be a gene.
TIME_HEADING = re.compile(
    r"t|(?i:(time([ _.]?(step|point|stamp))?|date([ _]?time)?|clock|step|day|hour|minute)s?"
    r"( ?[(\[_].*)?)"
)
# The heading of a column of gene names, such as "gene", "Symbol" and "ID_REF".
_GENE_HEADING = re.compile(
    r"(?i)(genes?|probes?(et)?|symbols?|orf|nodes?)([ _.]?(id|names?|symbols?|ref))?|id_ref"
)
# The label of one time, such as "t0", "day 3" and "2h", or R's "V1" and "X0.5".
_TIME_LABEL = re.compile(
    r"V\d+|(?i:(t|tp|time|day|step|s|sample)?[ _.=]?[\d.-]+ ?(h|hr|min|s|d)?)|X[\d.]+"
)


@dataclass(frozen=True)
class Columns:
    """A table with a row for each time, whichever way round its file has it.

    Attributes
    ----------
    names : list of str, or None
        The columns' names, if the table has any. A column may have the name "".
    cells : list of list of str
        ``cells[k][i]`` is the text in column ``k`` and row ``i``.
    describe : callable
        Given a row and a column here, begins a sentence about that cell of the file.
    place : callable
        Given a row here, says where it is in the file, as in "line 3".
    breaks : list of int
        The rows that follow a blank line, a title or a repeated header.
    warn_unused : callable
        Given the columns that were used, warns of whatever else in the file might be data.
    """

    names: list[str] | None
    cells: list[list[str]]
    describe: Callable[[int, int], str]
    place: Callable[[int], str]
    breaks: list[int]
    warn_unused: Callable[[set[int]], None]

    def rearranged(self, names: list[str], cells: list[list[str]], origin: list[int]) -> "Columns":
        """Return new columns, of which column ``k`` was made from the old column ``origin[k]``."""
        return replace(
            self,
            names=names,
            cells=cells,
            describe=lambda i, k: self.describe(i, origin[k]),
            warn_unused=lambda used: self.warn_unused({origin[k] for k in used}),
        )


def labelled_columns(table: Table, genes_in: str | None, wanted: set[str]) -> Columns:
    """Find a table's labels, and turn it if need be so that it has a row for each time.

    ``wanted`` holds the names that the user gave. Where they appear shows which way round it is.
    """
    if len(table.rows) > 1 and TOTAL_HEADING.fullmatch(table.cells(-1)[0]):
        table = table.without_total_row()
    table = _with_header(table, table.header) if table.header else _with_commented_header(table)
    if table.top is None and _starts_with_times(table):
        table = replace(table.headed_by_first_row(), top=table.cells(0))
    if (genes_in or _genes_in(table, wanted)) == "rows":
        return _transposed(table)
    rows, columns = table.rows, table.columns

    def warn_unused(used: set[int]) -> None:
        as_run, as_gene = advise_option("run"), advise_option("genes")
        remedy = f"If it names the runs, {as_run}; if it is a gene, {as_gene}"
        replace(table, columns=[columns[k] for k in used]).warn_unused(remedy)

    return Columns(
        names=table.top,
        cells=[table.column(j) for j in columns],
        describe=table.describe,
        place=lambda i: table.sheet.place(rows[i]),
        breaks=[i for i, r in enumerate(rows) if r.line in table.breaks] if table.breaks else [],
        warn_unused=warn_unused,
    )


def default_gene_names(count: int) -> list[str]:
    """Return v1, v2 and so on, for genes that have no names."""
    return [f"v{i + 1}" for i in range(count)]


def is_run_or_time(heading: str) -> bool:
    """Whether this is a usual heading for a column of runs or of times."""
    return bool(RUN_HEADING.fullmatch(heading) or TIME_HEADING.fullmatch(heading))


def is_mostly_words(cells: list[str]) -> bool:
    """Whether these cells are mostly names or notes, and not values."""
    sample = [cell for cell in cells[:2000] if cell] or [cell for cell in set(cells) if cell]
    words = sum(is_word(cell) and cell.lower() not in BIT_SPELLINGS for cell in sample)
    return 2 * words > len(sample)


def warn_empty_column(name: str) -> None:
    """Warn that a named column has no values, unless it is meant for notes."""
    if not NOTES_HEADING.fullmatch(name):
        warn(f"The column {name!r:.40} is empty, and was not used. Fill it in, or delete it.")


def _could_be_times(labels: list[str]) -> bool:
    """Whether every label, apart from blanks and "notes", looks like a time or a date."""
    labels = [label for label in labels if label and not NOTES_HEADING.fullmatch(label)][:300]
    are_times = all(_TIME_LABEL.fullmatch(x) or parse_datetime(x) is not None for x in labels)
    return bool(labels) and are_times


def _rises_regularly(cells: list[str]) -> bool:
    """Whether these are three or more numbers that rise evenly, or by multiples of a half."""
    values = [parse_duration(cell) for cell in cells]
    steps = [round(b - a, 9) for a, b in pairwise(values) if a is not None and b is not None]
    is_regular = len(set(steps)) == 1 or not any(2 * step % 1 for step in steps)
    return len(cells) > 2 and len(steps) == len(cells) - 1 and min(steps) > 0 and is_regular


def _starts_with_times(table: Table) -> bool:
    """Whether the first row of values is really a header of times, above a row for each gene."""
    corner, *cells = table.cells(0)
    times = [cell for cell in cells if parse_number(cell) is not None]
    if len(table.rows) < 2 or parse_number(corner) is not None or not times:
        return False
    is_blank_above_names = not corner and all(table.column(table.columns[0])[1:])
    return bool(_GENE_HEADING.fullmatch(corner)) or is_blank_above_names or _rises_regularly(times)


def _with_commented_header(table: Table) -> Table:
    """Take the columns' names from a comment just above the values, as NumPy writes them."""
    for row in table.aside:
        if row.is_comment and row.line == table.rows[0].line - 1:
            names = [cell for cell in [row.cells[0].lstrip("#% "), *row.cells[1:]] if cell]
            # A sentence also splits into words, so look for a sign that these are names.
            is_list = table.sheet.separator != " " and len(names) > 1 and " " not in "".join(names)
            fits = len(names) == len(table.columns) and all(map(is_word, names))
            if fits and (is_list or any(map(is_run_or_time, names))):
                return replace(table, top=names)
    return table


def _with_header(table: Table, header: Row) -> Table:
    """Take the columns' names from the row above the values, unless that seems to be a title."""
    columns, width = table.columns, len(table.rows[0].cells)
    side = table.column(columns[0])
    is_labelled = is_mostly_words(side) or _rises_regularly(side) or header.count_filled() > 1
    is_one_short = header.count_filled() == len(header.cells) == width - 1
    is_end_explained = columns[-1] < len(header.cells) or is_mostly_words(table.column(columns[-1]))
    if is_one_short and is_labelled and not is_end_explained:
        header.cells.insert(0, "")  # R leaves out the corner
    top = [table.heading(j) for j in columns]
    beyond = [cell for cell in header.cells[columns[-1] + 1 :] if cell]
    unnamed = [j for j in columns[1:] if not table.heading(j) and any(table.column(j))]
    is_named = sum(map(bool, top)) > len(unnamed) and (len(top) < 3 or header.count_filled() > 1)
    is_too_long = len(header.cells) > width and beyond and not NOTES_HEADING.fullmatch(beyond[0])
    if not is_named or is_too_long:
        return table
    for name in beyond:
        warn_empty_column(name)
    return replace(table, top=top)


def _genes_in(table: Table, wanted: set[str]) -> str:
    """Return "columns" or "rows": where the genes are, going by what the labels look like."""
    side, top = table.column(table.columns[0]), table.top or []
    corner = top[0] if top else ""
    if wanted and (wanted <= set(top) or wanted <= set(side)):
        return "columns" if wanted <= set(top) else "rows"
    times_on_top = _could_be_times(top[1:])
    is_named = all(map(is_word, side[:300])) and len(set(side)) == len(side)
    if not (is_named and is_mostly_words(side)) or len(table.columns) < 3:
        return "rows" if _GENE_HEADING.fullmatch(corner) and times_on_top else "columns"
    # The side holds distinct names, which may be those of genes or of samples.
    if _GENE_HEADING.fullmatch(corner) or (times_on_top and not _could_be_times(side)):
        return "rows"
    has_role = NOTES_HEADING.fullmatch(corner) or any(map(is_run_or_time, top))
    if has_role or (_could_be_times(side) and not times_on_top):
        return "columns"
    if not top:
        return "rows"
    raise InputError(
        f"The labels do not show whether the genes are {top[1]!r:.30}, {top[2]!r:.30}, ... along "
        f"the top, or {side[0]!r:.30}, ... down the side from {table.sheet.place(table.rows[0])}. "
        f"To say where they are, {advise_option('genes_in', 'columns', 'rows')}."
    )


def _transposed(table: Table) -> Columns:
    """Turn a table that has a row for each gene. A header of times becomes the first column."""
    top = dict(zip(table.columns, table.top or [""] * len(table.columns), strict=True))
    first = table.columns[0]
    is_headed_as_names = table.top and (not top[first] or _GENE_HEADING.fullmatch(top[first]))
    is_named = is_headed_as_names or is_mostly_words(table.column(first))
    columns = table.columns[1:] if is_named else table.columns
    columns = [j for j in columns if not is_mostly_words(table.column(j))]
    if columns and TOTAL_HEADING.fullmatch(top[columns[-1]]):
        columns.pop()
    columns = [j for j in columns if top[j] or any(table.column(j))]
    if not columns:
        raise InputError("The table has names but no values. Write one column for each time.")
    table = replace(table, columns=columns, labelling=(first,))
    names = table.column(first) if is_named else default_gene_names(len(table.rows))
    cells = [table.cells(i) for i in range(len(table.rows))]
    times = [top[j] for j in columns]
    has_times = all(parse_time(time) is not None for time in times)
    rows = [table.header, *table.rows] if has_times else table.rows  # one for each new column
    if has_times:
        names, cells = ["time", *names], [times, *cells]

    def warn_unused(used: set[int]) -> None:
        lost = [r for k, r in enumerate(rows) if k not in used and r and r is not table.header]
        remedy = "If it is a time's, fill it with values"
        replace(table, aside=table.aside + lost).warn_unused(remedy)

    return Columns(
        names=names if is_named or has_times else None,
        cells=cells,
        describe=lambda i, k: table.sheet.describe(rows[k] or table.rows[0], columns[i]),
        place=lambda i: f"column {columns[i] + 1}",
        breaks=[],
        warn_unused=warn_unused,
    )
