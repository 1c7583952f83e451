"""Methods that write a transition matrix as a mixture of Boolean networks.

Each method is a pair of functions. ``NAME_steps`` returns a generator that does one iteration for
each ``next()``, and ``NAME`` runs that generator to its end.

Start with ``omp.py`` and ``momp.py``, which are Algorithms 1 and 2 of Xiao, Bai and Ching ("the
paper"). ``refit/`` is the least-squares step of MOMP, and ``core/`` holds what the methods share.
``baselines/`` has the other published methods, and ``sparsest.py`` with ``search/`` looks for the
mixture of fewest networks. ``given_networks.py`` lets MOMP choose from a given list, and
``record.py`` turns the output of your own MOMP or OMP into steps.

These words are used throughout:

dictionary
    The networks that a method may choose from. There are N of them, and a mixture uses K.
residual
    P minus the matrix of the mixture.
score
    The sum of the residual over the transitions that a network makes.
Frobenius distance
    The Euclidean distance between two matrices, with the entries of each listed as one vector.
simplex
    The set of vectors whose entries are nonnegative and sum to 1, as a mixture's weights do.
affinely independent
    Said of networks if different weights on them, with sum 1, always give different matrices.
"""

from .._compat import old_attribute


def __getattr__(name: str) -> object:
    """Resolve a dotted path of an earlier release, such as ``solvers.results``."""
    return old_attribute(__name__, name)
