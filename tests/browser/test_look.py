"""How the pages look, on a laptop and on a phone, and that the notebooks agree with them."""

import re
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.test_book import PAGES, unfold

AXE = "axe-core@4.14.1"
CHAPTERS = [name for name in PAGES if name.startswith("notebooks/")]
PHONE = {"width": 375, "height": 740}
OVERFLOWING = """selector => [...document.querySelectorAll(selector)]
    .filter((e) => e.scrollWidth > e.clientWidth + 1 && getComputedStyle(e).overflowX !== "visible")
    .map((e) => e.outerHTML.slice(0, 150))"""
VIOLATIONS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .flatMap((fault) => fault.nodes.slice(0, 3).map((node) => `${fault.id}: ${node.html}`))"""


@pytest.fixture(scope="module")
def axe(tmp_path_factory):
    """The accessibility checker, which is fetched once and kept in the environment."""
    script = Path(sys.prefix, f"{AXE}.js")
    if not script.exists():
        work = tmp_path_factory.mktemp("axe")
        subprocess.run(["npm", "pack", AXE], cwd=work, check=True, capture_output=True)
        with tarfile.open(next(work.glob("*.tgz"))) as package:
            script.write_bytes(package.extractfile("package/axe.min.js").read())
    return script


def visit(page, book, name):
    page.goto((book / f"{name}.html").as_uri())
    expect(page.locator(".math:not(:has(mjx-container))")).to_have_count(0)
    unfold(page)
    page.evaluate(
        "document.querySelectorAll('.toggle-hidden .toggle-button').forEach(b => b.click())"
    )
    page.evaluate("document.fonts.ready")


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize("screen", ["light laptop", "dark phone"])
def test_nothing_is_clipped_and_axe_passes(page, book, axe, name, screen):
    if screen == "dark phone":
        page.set_viewport_size(PHONE)
        page.emulate_media(color_scheme="dark")
    visit(page, book, name)
    must_fit = {
        "light laptop": "article :not(mjx-container *)",  # MathJax clips its own long braces
        "dark phone": "article :is(.cell_input pre, div.math, mjx-container)",  # tables may scroll
    }
    assert page.evaluate(OVERFLOWING, must_fit[screen]) == []
    assert page.evaluate("document.documentElement.scrollWidth - innerWidth") <= 0
    page.add_script_tag(path=axe)
    assert page.evaluate(VIOLATIONS) == []


@pytest.mark.parametrize("name", CHAPTERS)
def test_the_notebook_has_the_pages_numbers(page, book, name):
    visit(page, book, name)
    notebook = nbformat.read(book / "_sources" / f"{name}.ipynb", 4)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    chapter = int(Path(name).name[:2])
    for on_page, in_notebook in [
        (".exercise > .admonition-title", r"\*\*Exercise (\d+\.\d+) \("),
        ("figcaption .caption-number", r"(?:\*\*|<b>)Figure (\d+\.\d+)"),
        (".eqno", r"\\tag\{(.*?)\}"),
    ]:
        texts = page.locator(on_page).all_text_contents()
        numbers = [re.search(r"\d+\.\d+", text)[0] for text in texts]
        assert numbers == [f"{chapter}.{k + 1}" for k in range(len(numbers))]
        assert numbers == re.findall(in_notebook, prose)
    assert "This checks" not in nbformat.writes(notebook)


@pytest.mark.parametrize("name", CHAPTERS)
def test_on_a_phone_figures_are_legible_and_next_stays_with_its_result(page, book, name):
    page.set_viewport_size(PHONE)
    visit(page, book, name)
    for image in page.locator("figure img").all():
        file = book / "_figures" / Path(image.evaluate("image => image.currentSrc")).name
        points = float(re.search(r'<svg[^>]* width="([\d.]+)pt"', file.read_text("utf-8"))[1])
        assert 10 * image.bounding_box()["width"] / points >= 10  # pixels, for 10-point type
    page.add_style_tag(content="html { scroll-behavior: auto !important }")
    for player in page.locator(".pbn-player").all():
        for panel in player.locator(".pbn-stage svg").all():
            panel.evaluate("panel => panel.scrollIntoView({block: 'end'})")
            expect(panel).to_be_in_viewport(ratio=0.99)
            on_top = """(button) => {
                const { x, y, width, height } = button.getBoundingClientRect();
                return document.elementFromPoint(x + width / 2, y + height / 2) === button;
            }"""
            assert player.get_by_role("button", name="Next").evaluate(on_top)


def test_momps_new_residual_is_within_a_screen_of_next(page, book):
    page.set_viewport_size(PHONE)
    visit(page, book, "notebooks/05-momp")
    player = page.locator(".pbn-player", has_text="Iteration 1 ").first
    after = player.get_by_role("img", name="the residual after").bounding_box()
    button = player.get_by_role("button", name="Next").bounding_box()
    assert after["y"] + after["height"] - button["y"] < PHONE["height"] - 48  # less the top bar


def test_typefaces_headings_and_punctuation(page, book):
    visit(page, book, "notebooks/06-convergence")
    loaded = "[...document.fonts].filter(f => f.status === 'loaded').map(f => f.family)"
    assert {"Book Serif", "Book Sans", "Book Mono"} <= set(page.evaluate(loaded))
    style = "e => ['fontSize', 'fontWeight'].map(p => parseFloat(getComputedStyle(e)[p]))"
    h1, h2, h3 = (page.locator(f"article h{k}").first.evaluate(style) for k in (1, 2, 3))
    assert h1[0] > h2[0] > h3[0] and h1[1] >= h2[1] >= h3[1]
    expect(page.locator(".pbn-stage text").first).to_have_css(
        "font-family", re.compile("Book Sans")
    )
    followers = """[...document.querySelectorAll("article span.math:not(.pbn-unbroken > *)")]
        .map((formula) => formula.nextSibling?.data?.[0] ?? " ").join("")"""
    assert page.evaluate(followers).isspace()


def test_the_front_page(page, book):
    visit(page, book, "book/welcome")
    picture = page.get_by_role("img", name="P = 0.4 A1 + 0.2 A2 + 0.2 A3 + 0.1 A4 + 0.1 A5")
    expect(picture).to_be_in_viewport(ratio=1)
    cards = page.locator(".pbn-cards a").evaluate_all("cards => cards.map(card => card.href)")
    assert cards == [(book / f"{name}.html").as_uri() for name in CHAPTERS]
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert (book / "book" / page.locator("link[rel~=icon]").get_attribute("href")).exists()
    assert (
        "pbnlearn-notebooks/05-momp.ipynb"
        in zipfile.ZipFile(book / "pbnlearn-notebooks.zip").namelist()
    )


@pytest.mark.parametrize("way", ["hover", "focus", "tap"])
def test_a_term_shows_its_definition(browser, book, way):
    page = browser.new_page(viewport=PHONE, has_touch=way == "tap")
    page.goto(address := (book / "notebooks" / "01-boolean-networks.html").as_uri())
    page.add_style_tag(content="html { scroll-behavior: auto !important }")
    definition = page.locator(".pbn-definition:visible")
    expect(definition).to_have_count(0)
    getattr(
        page.locator("article section").get_by_role("link", name="basin", exact=True).first, way
    )()
    expect(definition).to_contain_text("All the states that lead to one attractor")
    expect(definition).to_be_in_viewport(ratio=1)
    assert page.url == address
    page.tap("article h1") if way == "tap" else page.keyboard.press("Escape")
    expect(definition).to_have_count(0)
    page.close()
