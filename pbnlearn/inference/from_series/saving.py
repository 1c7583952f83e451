"""Inferred rules as a table, with a row for each network, and back again."""

import numpy as np

from ..._formatting import join_words
from ...errors import InputError, warn
from ...files.tables.cells import parse_number
from ...files.tables.write import Rows, damaged_line
from ...networks.boolean import BooleanNetwork
from .result import InferredRules

# These belong to the whole result, and are repeated on every row.
_SHARED_FIELDS = ("noise", "transitions", "log_likelihood", "stop_reason")


def rule_rows(result: InferredRules) -> Rows:
    """Yield a header, and then each network's weight and rules.

    "next" before a gene and "is" before a rule keep a spreadsheet from taking SEPT2 for a date.
    """
    yield ["weight", *(f"next {gene}" for gene in result.genes), *_SHARED_FIELDS]
    for weight, network in zip(result.weights.tolist(), result.networks, strict=True):
        rules = [f"is {rule}" for rule in network.rules.values()]
        yield [weight, *rules, *(getattr(result, name) for name in _SHARED_FIELDS)]


def rules_from_rows(header: list[str], rows: list[list[str]]) -> InferredRules:
    """Rebuild the result that :func:`rule_rows` wrote, even if its rows have been sorted since."""
    genes = {h.removeprefix("next "): j for j, h in enumerate(header) if h.startswith("next ")}
    used = {0, *genes.values(), *(header.index(name) for name in _SHARED_FIELDS if name in header)}
    filled = {j for row in [header, *rows] for j, cell in enumerate(row) if cell}
    if extra := sorted(j + 1 for j in filled - used):
        warn(f"Not read as part of the result: column {join_words(extra)}.")
    found, shared = [], set()
    for line, row in enumerate(rows, 2):
        if not any(cell for j, cell in enumerate(row) if j in used):
            continue
        try:
            *numbers, stop_reason = [row[0], *(row[header.index(name)] for name in _SHARED_FIELDS)]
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
            raise damaged_line(line) from None
        found.append((weight, network))
    if not found:
        raise InputError("The file has a header but no network. Write it again.")
    weights, networks = zip(*sorted(found, key=lambda pair: -pair[0]), strict=True)
    return InferredRules(list(networks), np.array(weights), *shared.pop())
