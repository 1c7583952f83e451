import re
import subprocess
import sys
from pathlib import Path

from pypdf import PdfReader


def lowest_words(page):
    """How far up the page its last words are, as a fraction, leaving out the running foot."""
    heights = []

    def note(text, outer, inner, *_):
        if text.strip():
            heights.append((inner[5] * outer[3] + outer[5]) / float(page.mediabox.height))

    page.extract_text(visitor_text=note)
    return min((height for height in heights if height > 0.06), default=1)


def test_the_pdf_has_a_cover_and_no_half_empty_page(book):
    subprocess.run([sys.executable, Path(__file__).parents[2] / "tools/build_pdf.py"], check=True)
    pdf = PdfReader(book.parent / "pbnlearn.pdf")
    assert re.search(r"(?s)Sparse.*0\.4 A.*developers", pdf.pages[0].extract_text())
    # The two pages of contents may end anywhere, and so may the book.
    gaps = {k + 1: lowest_words(pdf.pages[k]) for k in range(3, len(pdf.pages) - 1)}
    assert {page: gap for page, gap in gaps.items() if gap > 0.5} == {}
