"""Labels that give a time and a run at once, such as 18-3 for hour 18 of replicate 3."""

import re

import numpy as np

from ...errors import warn
from ..tables.sheet import Row
from .layout import Columns, is_run_or_time

# Two numbers joined by - or _, but not a month such as 2021-03. R puts an X in front.
_SAMPLE_NAME = re.compile(r"(?!(?:19|20)\d\d-\d\d$)X?(\d+(?:\.\d+)?)[-_](\d+(?:\.\d+)?)")


def split_sample_names(table: Columns, header: Row | None) -> Columns:
    """Add columns for the time and the run, if nothing but such labels gives them.

    The labels are an unnamed first column or, when the genes are in rows, the file's header.
    The time is taken to come first, unless only the first number looks like that of a run.
    """
    names, count = table.names, len(table.cells[0])
    if not names or any(map(is_run_or_time, names)):
        return table
    if names[0]:
        labels, first_kept = header.cells[-count:] if header else [], 0
    else:
        labels, first_kept = table.cells[0], 1
    pairs = [match.groups() for match in map(_SAMPLE_NAME.fullmatch, labels) if match]
    if len(set(pairs)) < count or set(labels) & set(names):
        return table
    times, runs = map(list, zip(*pairs, strict=True))
    time_count, run_count = len(set(times)), len(set(runs))
    if max(time_count, run_count) == count and min(time_count, run_count) > 1:
        return table  # one number never repeats, so these may be intervals, such as 0-2 and 2-4
    if time_count == 1 or (run_count > 1 and _is_numbering(times) and not _is_numbering(runs)):
        times, runs = runs, times
    elif run_count > 1 and _is_numbering(times) == _is_numbering(runs):
        warn(
            f"Labels such as {labels[1]!r} were taken as a time and then a run. If they are not, "
            "put columns called time and run in their place."
        )
    origin = [0, 0, *range(first_kept, len(names))]
    cells = [times, runs, *table.cells[first_kept:]]
    return table.rearranged(["time", "run", *names[first_kept:]], cells, origin)


def _is_numbering(cells: list[str]) -> bool:
    """Whether the distinct values go up in ones from 0 or 1, as the numbers of runs do."""
    values = np.unique(np.array(cells, dtype=float))
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())
