"""Writing a PBN as a folder: a BoolNet file for each network, and a table of their weights."""

from pathlib import Path

from ...errors import InputError, collect_warnings
from ...networks.pbn import PBN
from ..atomic_write import Target, write_files
from ..tables.write import csv_text
from .write_boolnet import boolnet_texts


def constituent_files(pbn: PBN, folder: Path, rename: bool = False) -> dict[Path, str]:
    """Return the text of each file to write, by its path. The index, weights.csv, comes last."""
    if not isinstance(pbn, PBN):
        raise InputError(f"{pbn!r:.60} is not a PBN. For a result, pass result.to_pbn().")
    if pbn.flip:
        raise InputError("The files cannot hold random flips. Write pbn.with_flips(0) instead.")
    networks, weights = zip(*pbn.constituents(), strict=True)
    names = [f"network_{k:0{len(str(len(weights)))}}.bnet" for k in range(1, len(weights) + 1)]
    texts = dict(zip(names, boolnet_texts(networks, rename), strict=True))
    texts["weights.csv"] = csv_text([("file", "weight"), *zip(names, weights, strict=True)])
    return {folder / name: text for name, text in texts.items()}


def check_no_other_networks(files: dict[Path, str], folder: Path) -> None:
    """Raise InputError if the folder holds network files other than these, as a larger PBN's."""
    if others := set(folder.glob("network_*.bnet")) - set(files):
        stray = min(others)
        raise InputError(f"{stray} would be mistaken for part of this PBN. Use another folder.")


def write_constituents(
    pbn: PBN, folder: Target, *, overwrite: bool = False, rename: bool = False
) -> None:
    """Write each network of a PBN to its own BoolNet file, and their weights to weights.csv.

    One BoolNet file with probabilities would mean that the genes draw their rules independently,
    which is not true of a mixture. :func:`read_network` reads the folder back as the mixture.

    Parameters
    ----------
    pbn : PBN
        A PBN without random flips. For a solver's result, pass ``result.to_pbn()``.
    folder : str or path
        Where to write. It is made if it does not exist.
    overwrite : bool, default False
        Whether to replace files that already exist.
    rename : bool, default False
        Whether to give a gene such as ``IL-2`` a name that R's BoolNet accepts.

    Raises
    ------
    InputError
        If the PBN has random flips, if a file exists and ``overwrite`` is false, or if the folder
        holds other files that would be mistaken for networks of this PBN.

    Examples
    --------
    >>> import os, tempfile
    >>> from pbnlearn import PBN, BooleanNetwork, read_network, write_constituents
    >>> pbn = PBN.mixture([BooleanNetwork({"a": "a"}), BooleanNetwork({"a": "!a"})], [0.75, 0.25])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_constituents(pbn, folder)
    ...     print(sorted(os.listdir(folder)))
    ...     print(read_network(folder).transition_matrix().tolist())
    ['network_1.bnet', 'network_2.bnet', 'weights.csv']
    [[0.75, 0.25], [0.25, 0.75]]
    """
    folder = Path(folder).expanduser()
    with collect_warnings():
        files = constituent_files(pbn, folder, rename)
        check_no_other_networks(files, folder)
        write_files(files, overwrite)
