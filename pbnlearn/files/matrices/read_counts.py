"""Reading a matrix of counts as it was written, where ``read_matrix`` would divide by the sums."""

from scipy.sparse import csc_array

from ...errors import InputError, advise_option
from ..tables.source import Source
from .entries import read_entries
from .normalisation import AXES


def read_counts(
    path: Source, normalise: str | None = None, decimal: str | None = None, name: str | None = None
) -> csc_array:
    """Return a file's counts, with a column for each state left and their names in ``.labels``.

    The options are those of ``read_matrix``, except that ``normalise`` only says which axis is the
    state being left. It is required unless the file is a list with the headings from and to.
    """
    entries = read_entries(path, decimal, name)
    if (entries.values.data % 1).any():
        raise InputError("Likelihood needs counts, which are whole numbers. Use another method.")
    axis = "columns" if entries.is_headed_list else normalise
    if not axis:
        remedy = advise_option("normalise", *AXES)
        raise InputError(f"Likelihood needs counts. If these are, {remedy}.")
    counts = csc_array(entries.values.T if axis == "rows" else entries.values)
    counts.labels = entries.labels
    return counts
