"""The types that every folder uses.

Names that end in ``Like`` are for arguments, and say everything that a caller may pass. The
protocols stand for classes that this file must not import: pandas is optional, SciPy has no type
information of its own, and networks and results are defined further up.
"""

from collections.abc import Sequence, Set
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]


class SupportsArray(Protocol):
    """A NumPy array, a pandas Series or data frame, or anything else that NumPy can convert."""

    def __array__(self) -> NDArray[Any]: ...


class SparseMatrix(Protocol):
    """A SciPy sparse array or matrix."""

    def tocsc(self) -> Any: ...


class HasTransitionMatrix(Protocol):
    """A PBN or a Boolean network."""

    def transition_matrix(self) -> Any: ...


class HasSuccessors(Protocol):
    """A solver's result, or one of its steps."""

    @property
    def successors(self) -> IntArray: ...


VectorLike = Sequence[float] | SupportsArray
MatrixLike = Sequence[VectorLike] | SupportsArray | SparseMatrix
ChainLike = MatrixLike | HasTransitionMatrix  # a transition matrix, or a network that has one
NetworksLike = Sequence[VectorLike] | SupportsArray | HasSuccessors  # a successor array a row
# A number, a bit string, a list of bits, or the set of genes that are on.
StateLike = int | np.integer | str | Sequence[int | str] | Set[str] | SupportsArray
Seed = int | np.integer | np.random.Generator | None
