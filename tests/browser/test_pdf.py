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


def test_the_pdf_has_a_cover_and_leaves_space_only_before_a_chapter(book):
    subprocess.run([sys.executable, Path(__file__).parents[2] / "tools/build_pdf.py"], check=True)
    pdf = PdfReader(book.parent / "pbnlearn.pdf")
    assert re.search(r"(?s)Sparse.*0\.4 A.*developers", pdf.pages[0].extract_text())
    parts = [entry for entry in pdf.outline if not isinstance(entry, list)]
    last_pages = {pdf.get_destination_page_number(part) - 1 for part in parts[:14]}
    gaps = {k + 1: lowest_words(p) for k, p in enumerate(pdf.pages[:-1]) if k not in last_pages}
    assert {page: gap for page, gap in gaps.items() if gap > 0.45} == {}
