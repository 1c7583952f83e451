"""Print the built book as one PDF, with Chromium.

The pages are joined into one, so that links between them work in the PDF. It is printed twice:
the first time shows which page each heading falls on, for the table of contents.
"""

import io
import posixpath
import shutil
import sys
from pathlib import Path
from typing import Any

import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import sync_playwright
from pypdf import PdfReader, PdfWriter

ROOT = Path(__file__).resolve().parents[1]
HERE = Path(__file__).parent / "print"
NUMBERING = """(links, numbers) => links.map((link) => [
    link.matches(".h1"),
    link.dataset.title,
    link.lastChild.textContent = numbers[link.hash.slice(1)],
])"""


def page_names() -> list[str]:
    """The pages in order. The index is left out, since a PDF can be searched."""
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
    chapters = [chapter for part in toc["parts"] for chapter in part["chapters"]]
    files = [page["file"] for c in chapters for page in [c, *c.get("sections", [])]]
    return [toc["root"], *(name for name in files if name != "genindex")]


def article(site: Path, name: str, names: list[str]) -> Any:
    """One page's text, with ids that are unique in the book, and links that lead to them."""
    text = (site / f"{name}.html").read_text("utf-8")
    found: Any = BeautifulSoup(text, "html.parser").select_one("article.bd-article")
    for tag in found.select("[id]:not(svg [id])"):
        tag["id"] = f"{posixpath.basename(name)}--{tag['id']}"
    for link in found.select("a[href]:not([href*='://'])"):
        path, _, place = link["href"].partition("#")
        page = posixpath.normpath(f"{name}/../{path}").removesuffix(".html") if path else name
        if page in names:
            link["href"] = "#" + "--".join(filter(None, [posixpath.basename(page), place]))
        else:
            link.unwrap()
    found["id"] = posixpath.basename(name)
    if name.startswith("notebooks/"):
        found["class"].append("chapter")
    return found


def joined(site: Path) -> str:
    """The whole book, with the scripts and styles of a chapter."""
    names = page_names()
    whole: Any = BeautifulSoup((site / f"{names[1]}.html").read_text("utf-8"), "html.parser")
    whole.title.string = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))["title"]
    whole.body.clear()
    whole.body.extend([article(site, name, names) for name in names])
    whole.head.insert(0, whole.new_tag("base", href=(site / "book").as_uri() + "/"))
    return str(whole)


def build(site: Path, out: Path) -> None:
    """Write the PDF, and refuse to if a formula could not be typeset."""
    browsers = map(shutil.which, ["chromium", "chromium-browser", "google-chrome", "chrome"])
    if not (path := next(filter(None, browsers), None)):
        sys.exit("The PDF is printed by Chromium. Install it, or Chrome, and put it on the PATH.")
    (source := out.with_suffix(".html")).write_text(joined(site), "utf-8")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=path).new_page(
            viewport={"width": 760, "height": 1000}, color_scheme="light"
        )
        page.goto(source.as_uri(), timeout=300_000)
        page.add_style_tag(path=HERE / "print.css")
        page.emulate_media(media="screen")  # the theme's own print style hides and clips things
        if faults := page.evaluate((HERE / "prepare.js").read_text("utf-8")):
            sys.exit(f"These formulas could not be typeset: {faults}")

        def printed() -> PdfReader:
            data = page.pdf(prefer_css_page_size=True, scale=0.84, print_background=True)
            return PdfReader(io.BytesIO(data))

        draft = printed()
        numbers = {
            name.lstrip("/"): (draft.get_destination_page_number(place) or 0) + 1
            for name, place in draft.named_destinations.items()
        }
        entries = page.eval_on_selector_all("#contents a", NUMBERING, numbers)
        book, chapter = PdfWriter(clone_from=printed()), None
    for is_chapter, title, number in entries:
        parent = None if is_chapter else chapter
        mark = book.add_outline_item(
            title=title, page_number=number - 1, parent=parent, is_open=False
        )
        chapter = mark if is_chapter else chapter
    book.write(out)
    source.unlink()
    print(f"Wrote {out}: {len(draft.pages)} pages.")


if __name__ == "__main__":
    build(ROOT / "_build" / "html", ROOT / "_build" / "pbnlearn.pdf")
