"""Writing a solver's result as a table with a row for each network, and reading it back."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._formatting import join_words
from ..errors import InputError, collect_warnings, warn
from ..networks.boolean import BooleanNetwork
from ..solvers.core.results import Decomposition, LikeliestDecomposition, SparsestDecomposition
from .atomic_write import Target, write_files
from .tables.cells import parse_number
from .tables.delimited import UnreadableRowError, read_rows
from .tables.formats import MAX_FILE_BYTES, ZIP_SIGNATURE, refuse_if_damaged, unpacked_size
from .tables.source import Source, decode, read_bytes
from .tables.workbook import open_workbook, worksheet_rows
from .tables.write import MAX_WORKBOOK_CELLS, Rows, state_names, table_bytes

if TYPE_CHECKING:
    from ..inference.from_series.result import InferredRules

_BOOLEANS = {"true": True, "false": False}
# The fields that describe the whole run, and how to parse each. Every row repeats them.
_RUN_FIELDS: dict[str, Callable[[str], object]] = {
    "residual_norm": lambda cell: float(cell.replace(",", ".")),
    "converged": lambda cell: _BOOLEANS[cell.lower()],
    "stop_reason": str,
    "lower_bound": int,
    "proved_minimal": lambda cell: _BOOLEANS[cell.lower()],
    "stray": lambda cell: float(cell.replace(",", ".")),
    "log_likelihood": lambda cell: float(cell.replace(",", ".")),
}
_YES_NO = {"yes": True, "no": False}  # in the row that says which columns are unsettled

# The fields that every row of inferred rules repeats.
_RULES_FIELDS = ("noise", "transitions", "log_likelihood", "stop_reason")


def result_rows(result: "Decomposition | InferredRules") -> Rows:
    """Yield a header, then a row for each network: its weight, successors and the run's fields."""
    from ..inference.from_series.result import InferredRules  # here, since it imports this folder

    if isinstance(result, InferredRules):
        yield from _rule_rows(result)
        return
    if not isinstance(result, Decomposition):
        raise InputError(f"{result!r:.60} is not a result. Give what a solver returned.")
    names = state_names(result.labels)
    keys = [key for key in _RUN_FIELDS if hasattr(result, key)]
    run_values = [np.asarray(getattr(result, key)).item() for key in keys]
    yield ["weight", *(f"from {name}" for name in names), *keys]
    for weight, network in zip(result.weights.tolist(), result.successors, strict=True):
        yield [weight, *(f"to {names[i]}" for i in network), *run_values]
    if isinstance(result, LikeliestDecomposition):
        marks = np.where(np.isin(np.arange(len(names)), result.unsettled), "yes", "no")
        yield ["unsettled", *marks.tolist(), *run_values]


def write_result(
    result: "Decomposition | InferredRules", path: Target, *, overwrite: bool = False
) -> None:
    """Write a result as a table, with a row for each network.

    A row has the network's weight, the state that each state goes to, and the fields that describe
    the run, such as ``residual_norm``. A result of :func:`max_likelihood` has one more row, which
    says whether each column is unsettled. One of :func:`infer_rules` has a rule for each gene in
    place of the states.

    Parameters
    ----------
    result : Decomposition or InferredRules
        What a solver, :func:`max_likelihood` or :func:`infer_rules` returned.
    path : str or path
        Where to write. The end of the name sets the format: ``.csv``, ``.tsv`` or ``.xlsx``.
    overwrite : bool, default False
        Whether to replace a file that already exists.

    Raises
    ------
    InputError
        If the file exists and ``overwrite`` is false, if it cannot be written in that place or
        format, or if two states have the same name.

    See Also
    --------
    read_result : Read the file back.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> from pbnlearn import momp, write_result
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "result.csv")
    ...     write_result(momp([[0, 1], [1, 0]]), path)
    ...     for line in path.read_text().splitlines():
    ...         print(line.split(",")[:3])
    ['weight', 'from 0', 'from 1']
    ['1.0', 'to 1', 'to 0']
    """
    path = Path(path).expanduser()
    write_files({path: table_bytes(result_rows(result), path)}, overwrite)


def read_result(path: Source) -> "Decomposition | InferredRules":
    """Read a result that :func:`write_result` wrote.

    A spreadsheet may have saved the file since, with another separator or decimal mark, or with the
    networks in another order. A warning names any column or sheet that was added and not read.

    Parameters
    ----------
    path : str, path or open file
        Delimited text or an ``.xlsx`` workbook.

    Returns
    -------
    Decomposition or InferredRules
        A result of the class that was written, with the heaviest network first.

    Raises
    ------
    InputError
        If the file cannot be read, a line is damaged, or the weights do not sum to 1.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> from pbnlearn import momp, read_result, write_result
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "result.csv")
    ...     write_result(momp([[0.75, 0], [0.25, 1]]), path)
    ...     result = read_result(path)
    >>> result.weights.round(2).tolist(), result.successors.tolist()
    ([0.75, 0.25], [[0, 1], [1, 1]])
    """
    data = read_bytes(path, MAX_FILE_BYTES)
    with collect_warnings():
        rows = _workbook_rows(data) if data.startswith(ZIP_SIGNATURE) else _text_rows(decode(data))
        if not rows or rows[0][:1] != ["weight"]:
            raise InputError("Line 1 does not start with 'weight'. Give a file from write_result.")
        first_words = [heading.partition(" ")[0] for heading in rows[0]]
        if "next" in first_words and "from" not in first_words:
            result: Decomposition | InferredRules = _rules_from_rows(rows[0], rows[1:])
        else:
            result = _decomposition_from_rows(rows[0], rows[1:])
        if abs((total := result.weights.sum()) - 1) > 1e-6:
            remedy = "Restore the missing rows" if total < 1 else "Remove the added rows"
            raise InputError(f"The weights sum to {total:g}. {remedy}.")
    return result


def _text_rows(text: str) -> list[list[str]]:
    """Split text at whichever separator follows its first word, "weight". If none, return []."""
    separator = text.removeprefix('"weight"').removeprefix("weight")[:1]
    if separator not in (",", ";", "\t"):
        return []
    rows = read_rows(io.StringIO(text), separator, strict=True)
    try:
        return [[cell.strip() for cell in cells] for _, cells in rows]
    except UnreadableRowError as error:
        raise _damaged_line(error.line) from None


def _workbook_rows(data: bytes) -> list[list[str]]:
    """Return the rows of the worksheet that starts with "weight", or else of the first."""
    rows, n_cells = [], 0
    with refuse_if_damaged("workbook"):
        if unpacked_size(data) > MAX_FILE_BYTES:
            raise ValueError(f"it unpacks to over {MAX_FILE_BYTES >> 20} MB")
        sheets = open_workbook(data).worksheets
        sheet = next((sheet for sheet in sheets if sheet["A1"].value == "weight"), sheets[0])
        for row in worksheet_rows(sheet):
            rows.append(row)
            n_cells += max(len(row), 1)
            if n_cells > MAX_WORKBOOK_CELLS:
                raise ValueError(f"it has over {MAX_WORKBOOK_CELLS:,} cells")
    if others := [repr(other.title) for other in sheets if other is not sheet]:
        warn(f"Only the sheet {sheet.title!r} was read, and not {join_words(others)}.")
    return rows


def _decomposition_from_rows(header: list[str], rows: list[list[str]]) -> Decomposition:
    """Rebuild what ``result_rows`` wrote. The fields that are present decide the result's class."""
    states = [j for j, heading in enumerate(header) if heading.startswith("from ")]
    labels = tuple(header[j].removeprefix("from ") for j in states)
    index = {f"to {label}": i for i, label in enumerate(labels)}
    columns = {key: header.index(key) for key in _RUN_FIELDS if key in header}
    if not labels or len(index) < len(labels):
        raise _damaged_line(1)
    used = {0, *states, *columns.values()}
    weights, successors = [], []
    run: dict[str, Any] = {}  # the run's fields, as the first network's row gives them
    unused: dict[int, str] = {}  # by column, the first thing in it that was not read
    unsettled = None
    for line, row in enumerate(rows, 2):
        for j, cell in enumerate(row):
            if cell and j not in used:
                name = header[j] if j < len(header) else ""
                unused.setdefault(j, f"column {j + 1} ({name or cell!r:.40}, from line {line})")
        if not any(cell for j, cell in enumerate(row) if j in used):
            continue
        try:
            if row[0] == "unsettled" and "stray" in columns and unsettled is None:
                unsettled = tuple(i for i, j in enumerate(states) if _YES_NO[row[j].lower()])
                continue
            successors.append([index[row[j]] for j in states])
            found = {key: _RUN_FIELDS[key](row[j]) for key, j in columns.items()}
        except (LookupError, ValueError):
            raise _damaged_line(line) from None
        if (weight := parse_number(row[0])) is None or not weight > 0:
            raise _damaged_line(line)
        weights.append(weight)
        run = run or found
        for key, j in columns.items():
            if found[key] != run[key]:
                unused.setdefault(j, f"{key} on line {line} (it differs from the first network's)")
    if unused:
        warn(f"Not read as part of the result: {join_words(unused.values())}.")
    if not weights:
        raise _damaged_line(2)
    kind: type[Decomposition] = SparsestDecomposition if "lower_bound" in run else Decomposition
    if "stray" in run:
        if unsettled is None:
            raise InputError("The row that starts with 'unsettled' is missing. Restore it.")
        kind = LikeliestDecomposition
        run["unsettled"] = unsettled
    order = np.argsort(-np.array(weights), kind="stable")  # a spreadsheet may have sorted the rows
    try:
        return kind(np.array(weights)[order], np.array(successors)[order], labels=labels, **run)
    except TypeError:  # the column of some field is missing
        raise _damaged_line(1) from None


def _rule_rows(result: "InferredRules") -> Rows:
    """Yield a header, and then each network's weight and rules.

    "next" before a gene and "is" before a rule keep a spreadsheet from taking SEPT2 for a date.
    """
    yield ["weight", *(f"next {gene}" for gene in result.genes), *_RULES_FIELDS]
    for weight, network in zip(result.weights.tolist(), result.networks, strict=True):
        rules = [f"is {rule}" for rule in network.rules.values()]
        yield [weight, *rules, *(getattr(result, name) for name in _RULES_FIELDS)]


def _rules_from_rows(header: list[str], rows: list[list[str]]) -> "InferredRules":
    """Rebuild the result that :func:`_rule_rows` wrote, even if its rows have been sorted since."""
    from ..inference.from_series.result import InferredRules

    genes = {h.removeprefix("next "): j for j, h in enumerate(header) if h.startswith("next ")}
    used = {0, *genes.values(), *(header.index(name) for name in _RULES_FIELDS if name in header)}
    filled = {j for row in [header, *rows] for j, cell in enumerate(row) if cell}
    if extra := sorted(j + 1 for j in filled - used):
        warn(f"Not read as part of the result: column {join_words(extra)}.")
    found, shared = [], set()
    for line, row in enumerate(rows, 2):
        if not any(cell for j, cell in enumerate(row) if j in used):
            continue
        try:
            *numbers, stop_reason = [row[0], *(row[header.index(name)] for name in _RULES_FIELDS)]
            weight, noise, transitions, log_likelihood = map(parse_number, numbers)
            network = BooleanNetwork({g: row[j].removeprefix("is ") for g, j in genes.items()})
            if weight is None or noise is None or transitions is None or log_likelihood is None:
                raise ValueError("a number is missing")
            shared.add((noise, int(transitions), log_likelihood, stop_reason))
            if len(shared) > 1 or len(network.genes) > len(genes):
                raise ValueError("the row disagrees with the others, or names an unknown gene")
            if weight <= 0 or not 0 <= noise <= 0.5:
                raise ValueError("a number is out of range")
        except (LookupError, ValueError, OverflowError):
            raise _damaged_line(line) from None
        found.append((weight, network))
    if not found:
        raise InputError("The file has a header but no network. Write it again.")
    weights, networks = zip(*sorted(found, key=lambda pair: -pair[0]), strict=True)
    return InferredRules(list(networks), np.array(weights), *shared.pop())


def _damaged_line(line: int) -> InputError:
    """Return the error for a line (counted from 1) of a saved result that cannot be read back."""
    return InputError(
        f"Line {line} is not as write_result wrote it. Restore it, or write the file again."
    )
