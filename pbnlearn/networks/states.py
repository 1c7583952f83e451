"""The states of a network, and the ways of giving one.

A state says which genes are on. It is stored as an integer from 0, and shown as a string of bits
in which the first gene is the leftmost and most significant. With the genes a, b and c, state 6
is ``"110"``: a and b are on, and c is off.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Integral

from .._formatting import join_words
from .._typing import StateLike
from ..errors import InputError
from .labels import by_label

_BINARY_DIGITS = {0: "0", 1: "1", "0": "0", "1": "1"}


def gene_count(size: int) -> int:
    """Return the number of genes of a network with ``size`` states, which must be a power of 2."""
    if size < 2 or size & (size - 1):  # the & gives 0 only for a power of 2
        raise InputError(
            f"{size} states cannot be read as genes: n genes have 2**n states (2, 4, 8, ...). "
            "Work with the successor arrays instead."
        )
    return size.bit_length() - 1


def as_state(state: StateLike, genes: Sequence[str]) -> int:
    """Return a state as an integer, whichever way it was given.

    It may be an integer, a bit string, a list of bits, or the set of genes that are on. A pandas
    Series of bits is matched to the genes by label.

    >>> [as_state(state, "abc") for state in (6, "110", [1, 1, 0], {"a", "b"})]
    [6, 6, 6, 6]
    """
    if isinstance(state, Integral) and 0 <= int(state) < 2 ** len(genes):
        return int(state)
    given = by_label(state, tuple(genes), "state", noun="genes")
    if isinstance(given, Set):
        check_genes(given, genes)
        given = [gene in given for gene in genes]
    if isinstance(given, Iterable) and not isinstance(given, Mapping):
        digits = [_BINARY_DIGITS.get(bit, "?") for bit in given]
        if len(digits) == len(genes) and "?" not in digits:
            return int("".join(digits), 2)
    raise InputError(
        f"{given!r:.60} is not a state of {len(genes)} genes. Give {len(genes)} bits, an integer "
        f"below 2**{len(genes)}, or the set of genes that are on."
    )


def as_bits(state: int, n: int) -> list[int]:
    """Return the value, 0 or 1, of each of the ``n`` genes in a state.

    >>> as_bits(6, 4)
    [0, 1, 1, 0]
    """
    return [int(bit) for bit in f"{state:0{n}b}"]


def check_genes(names: Iterable[str], genes: Sequence[str]) -> None:
    """Raise InputError if any of ``names`` is not one of ``genes``."""
    for name in names:
        if name not in genes:
            raise InputError(f"There is no gene {name!r}. Use one of {join_words(genes, most=12)}.")
