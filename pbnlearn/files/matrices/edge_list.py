"""Reading a matrix from an edge list: a line for each transition, with two states and a number."""

import re
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array

from ..._typing import FloatArray
from ...errors import InputError
from ..tables.cells import is_word, parse_number
from ..tables.labels import align_labels, could_be_labels, without_direction
from ..tables.table import Table
from .normalisation import Entries

_END_HEADINGS = [  # of the two ends of an edge: the state left, and the state reached
    re.compile(rf"(?i)(state[ _.]?)?({words})([ _.]?state)?")
    for words in ("from|source|origin|current|before", "to|target|destination|next|after")
]


def as_edge_list(table: Table) -> Table | None:
    """Return the table narrowed to its column of numbers if it is an edge list, or else None.

    The result's ``labelling`` starts with the columns of the state left and the state reached. Its
    ``corner`` is "from" if headings say which is which. Without them, the first column is taken as
    the state left.
    """
    ends = [[j for j in table.columns if h.fullmatch(table.heading(j))] for h in _END_HEADINGS]
    others = [j for j in table.columns if [j] not in ends]
    fits = table.header and not any(table.header.cells[len(table.rows[0].cells) + 1 :])
    if fits and others and all(len(found) == 1 for found in ends):
        if set(table.column(table.columns[0])) >= {table.heading(j) for j in others[1:] + ends[1]}:
            return None  # a square table, with states called "from" and "to" or the like
        numeric = [j for j in others if parse_number(table.rows[0].cells[j]) is not None]
        named = [j for j in numeric if table.heading(j)] or numeric or others
        value = max(named, key=lambda j: table.heading(j).lower().startswith("p"))
        index = [j for j in others[:1] if j != value and not table.heading(j)]  # as pandas writes
        used = (*ends[0], *ends[1], *index)
        return replace(table, columns=[value], top=[], corner="from", labelling=used)
    if len(table.columns) != 3:
        return None
    *state_columns, value = table.columns
    left, reached = (table.column(j) for j in state_columns)
    is_named = all(map(is_word, {*left, *reached})) and not set(left).isdisjoint(reached)
    is_numbered = len(left) > 3 and all(cell.isdecimal() for cell in {*left, *reached})
    is_small_matrix = len(left) == 4 and could_be_labels(table.cells(0), alone=True)
    if is_named or (is_numbered and not is_small_matrix):
        return replace(table, columns=[value], top=[], labelling=tuple(state_columns))
    return None


def edge_list_entries(table: Table, values: FloatArray) -> Entries:
    """Return the matrix of an edge list, with a column for each state left.

    ``table`` comes from ``as_edge_list``, and ``values`` are its numbers. States that are numbered
    are sorted, and others come in order of first appearance.
    """
    left, reached = (table.column(j) for j in table.labelling[:2])
    is_numbered = all(state.isdecimal() for state in {*left, *reached})
    left, reached = without_direction(left), without_direction(reached)
    seen = set()
    for row, pair, value in zip(table.rows, zip(left, reached, strict=True), values, strict=True):
        if pair in seen or not all(pair) or np.isnan(value):
            raise InputError(
                f"There is no new transition on {table.sheet.place(row)}. Give each pair of states "
                "once, with a number that is 0 or more."
            )
        seen.add(pair)
    states = list(dict.fromkeys(left + reached))
    if is_numbered:
        states.sort(key=lambda state: (len(state), state))
    index_of = {state: j for j, state in enumerate(states)}
    where = [index_of[state] for state in reached], [index_of[state] for state in left]
    matrix = coo_array((values, where), (len(states), len(states)))
    matrix.eliminate_zeros()
    labels, _ = align_labels(states, None, len(states))
    is_headed = bool(table.corner)
    return Entries(matrix, labels, "columns" if is_headed else "", is_headed_list=is_headed)
