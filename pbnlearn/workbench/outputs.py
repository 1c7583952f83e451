"""A result as the workbench shows it, and as the files that it saves or offers for download."""

import io
import zipfile
from base64 import b64encode
from html import escape
from pathlib import Path

from .._formatting import pluralise
from ..errors import InputError
from ..files.networks.constituents import constituent_files
from ..files.results import result_rows
from ..files.tables.write import csv_text
from ..inference.binarising import Binarised
from ..inference.from_series.result import InferredRules
from ..networks.counts import Observations
from ..networks.pbn import PBN
from ..networks.states import gene_count
from ..solvers.core.results import Decomposition

Result = Decomposition | InferredRules
MAX_NETWORKS_AS_RULES = 25  # on screen; the saved files hold them all


def as_pbn(result: Result, genes: list[str]) -> PBN | None:
    """Return the result as a PBN, or None unless it has 2, 4, 8, ... states, as genes would give.

    ``genes`` names the genes of a decomposition. If it is empty they get default names.
    """
    if isinstance(result, InferredRules):
        return result.to_pbn()
    size = len(result.labels)
    if size == 1 or size.bit_count() != 1:
        return None
    if genes and not len(genes) == len(set(genes)) == gene_count(size):
        raise InputError(
            f"{size:,} states need {pluralise(gene_count(size), 'gene')}. Type a different "
            "name for each in “Genes”, or leave it empty."
        )
    return result.to_pbn(genes or None)


def rules_html(result: Result, genes: list[str]) -> str:
    """Return HTML that lists each network's rules, or "" if the result's own table shows them."""
    if isinstance(result, InferredRules):
        return ""
    if (pbn := as_pbn(result, genes)) is None:
        return '<p class="pbn-note">Rules need 2, 4, 8, ... states, so there are none here.</p>'
    # The more states there are, the longer a network's rules take to find, so fewer are shown.
    n_shown = min(MAX_NETWORKS_AS_RULES, max(1, 4096 // len(result.labels)))
    blocks = (
        f"<pre><b>network {k}, weight {weight:.4g}</b>\n{escape(str(network)[:3000])}</pre>"
        for k, (network, weight) in enumerate(pbn.constituents()[:n_shown], 1)
    )
    note = '<p class="pbn-note">The rest are in the saved files.</p>'
    return f'<div class="pbn-rules">{"".join(blocks)}{note if len(result) > n_shown else ""}</div>'


def result_files(
    result: Result, series: Observations | None, genes: list[str], folder: Path, rename: bool
) -> dict[Path, str]:
    """Return the text of each file to save, by its path in ``folder``. Nothing is written.

    The files are the result as CSV, the thresholds if ``series`` was binarised, and each network
    as BoolNet text. ``rename`` changes the names of genes that BoolNet would not accept.
    """
    files = {folder / "result.csv": csv_text(result_rows(result))}
    if isinstance(series, Binarised):
        rows = ([f"of {gene}", threshold] for gene, threshold in series.thresholds.items())
        files[folder / "thresholds.csv"] = csv_text([["threshold", "value"], *rows])
    if (pbn := as_pbn(result, genes)) is not None:
        files |= constituent_files(pbn, folder, rename)
    return files


def download_link(files: dict[Path, str]) -> str:
    """Return an HTML link that downloads the files as a zip archive, held in the link itself."""
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, text in files.items():
            archive.writestr(path.name, text)
    address = "data:application/zip;base64," + b64encode(zipped.getvalue()).decode()
    return f'<a download="my-pbn.zip" href="{address}">or download</a>'
