import re
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import nbformat
import pytest
from playwright.sync_api import expect

from pbnlearn import examples, momp_steps
from tests.coursework.submissions import NAMES, read

PAGES = re.findall(r"(?:root|file): (\S+)", (Path(__file__).parents[2] / "_toc.yml").read_text())


def unfold(page):
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")


def test_every_control_of_a_player(page, book):
    page.goto((book / "notebooks/05-momp.html").as_uri())
    player = page.locator(".pbn-player", has_text="Iteration 1 ").first
    sentence, stage = player.locator(".pbn-now"), player.locator(".pbn-stage")
    pictures, heights = set(), set()
    for button, iteration in [("Next", 2), ("Last", 5), ("Back", 4), ("First", 1), ("Play", 5)]:
        player.get_by_role("button", name=button).click()
        expect(sentence).to_contain_text(f"Iteration {iteration} ")
        pictures.add(stage.inner_html())
        heights.add(round(player.bounding_box()["height"]))
    assert len(pictures) == 4 and len(heights) == 1
    player.get_by_role("slider").press("ArrowLeft")
    expect(sentence).to_contain_text("Iteration 4 ")
    assert page.url.endswith("05-momp.html")


@pytest.mark.parametrize("name", PAGES)
def test_page(page, book, name):
    path = book / f"{name}.html"
    errors = []
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.set_viewport_size({"width": 375, "height": 740})
    page.goto(path.as_uri())

    expect(page.locator(".math:not(:has(mjx-container))")).to_have_count(0)
    assert page.locator("mjx-merror, .output.stderr, .output.traceback").count() == 0
    prose = page.evaluate(
        """() => {
            const copy = document.querySelector("article").cloneNode(true);
            copy.querySelectorAll("pre, code, .math, .pbn-card, script").forEach(e => e.remove());
            return copy.textContent;
        }"""
    )
    assert not re.findall(r"\$.{0,30}|\\[a-z]{3,}|```", prose)
    assert page.locator("article img:not([alt]), figure img[alt='']").count() == 0

    unfold(page)
    for player in page.locator(".pbn-player").all():
        before = player.locator(".pbn-stage").inner_html()
        player.get_by_role("button", name="Next").press("Enter")
        assert player.locator(".pbn-stage").inner_html() != before

    assert page.evaluate("document.documentElement.scrollWidth - innerWidth") <= 0

    links = page.evaluate("[...document.querySelectorAll('a[href]')].map(a => a.href)")
    for link in map(urlparse, set(links)):
        if link.scheme == "file":
            target = Path(url2pathname(link.path))
            assert target.exists()
            if link.fragment:
                assert f'id="{unquote(link.fragment)}"' in target.read_text(encoding="utf-8")

    images = page.evaluate("[...document.images].map(image => image.currentSrc)")
    files = [path, *(Path(url2pathname(urlparse(i).path)) for i in images if i.startswith("file:"))]
    assert sum(file.stat().st_size for file in files) < 3e6
    assert [error for error in errors if "THEBE_JS_URL" not in error] == []


def test_sliders_fit_P1(page, book):
    page.goto((book / "notebooks/03-inverse-problem.html").as_uri())
    toy = page.locator(".pbn-toy")
    expect(toy).to_contain_text("sum to 0 and the residual norm is 1.3191")
    for slider, weight in zip(toy.get_by_role("slider").all(), [1, 2, 0, 1, 2, 4], strict=True):
        slider.fill(f"{weight / 10:g}")
    expect(toy).to_contain_text("An exact fit, with 5 networks")


def test_your_turn(page, book):
    page.goto((book / "notebooks/05-momp.html").as_uri())
    toy = page.get_by_role("group", name="Play MOMP yourself")

    def pick(network):
        for j, i in enumerate(network):
            toy.get_by_title(f"from {j:02b} to {i:02b}").press("Enter")

    pick([0, 0, 0, 0])
    expect(toy.locator("tr", has_text="score")).to_have_text("score0.72.2")
    for step in momp_steps(examples.P1):
        pick(step.chosen)
        expect(toy).to_contain_text("No network scores more than yours")
        shown = toy.locator("tr", has_text="residual norm").locator("td").first.inner_text()
        assert abs(float(shown) - step.residual_norm) < 1e-4
        toy.get_by_role("button", name="Keep my network").click()
    expect(toy).to_contain_text("An exact fit, with 5 networks")


def test_the_book_offers_the_student_copies_and_no_solution(book):
    offered = {path.name: path for path in book.glob("_downloads/*/*.ipynb")}
    for name in NAMES:
        assert nbformat.read(offered[f"{name}.ipynb"], 4) == read("release", name)
    everything = [p for p in book.rglob("*") if p.suffix in (".html", ".ipynb", ".md", ".txt")]
    for path in everything:
        assert "BEGIN SOLUTION" not in path.read_text(encoding="utf-8"), path


def test_the_keyboard_alone_reaches_and_works_everything(page, book):
    page.goto((book / "notebooks/05-momp.html").as_uri())
    unfold(page)
    controls = "article :is(summary, .toggle-button, .pbn-card button, .pbn-card input)"
    page.evaluate(
        "s => document.querySelectorAll(s).forEach(e => e.dataset.unreached = 1)", controls
    )
    for _ in range(350):
        page.keyboard.press("Tab")
        page.evaluate("delete document.activeElement.dataset.unreached")
    assert page.locator(controls).count() > 30 and page.locator("[data-unreached]").count() == 0
    solution = page.locator(".solution").first
    solution.locator(".toggle-button").press("Enter")
    expect(solution).not_to_have_class(re.compile("toggle-hidden"))


def test_a_click_on_a_solutions_title_opens_it(page, book):
    page.goto((book / "notebooks/05-momp.html").as_uri())
    solution = page.locator(".solution").first
    for is_hidden in (False, True):
        solution.locator(".admonition-title").click(position={"x": 130, "y": 15})
        assert ("toggle-hidden" in solution.get_attribute("class")) == is_hidden
    assert "#" not in page.url


def test_a_player_shows_another_seed(page, book):
    page.goto((book / "notebooks/02-probabilistic-networks.html").as_uri())
    unfold(page)
    player, endings = page.locator(".pbn-player:has(select)").first, set()
    for index in range(3):
        player.get_by_label("Seed").select_option(index=index)
        expect(player.locator(".pbn-now")).to_contain_text("At time 0")
        player.get_by_role("button", name="Last").click()
        endings.add(player.locator(".pbn-stage").inner_html())
    assert len(endings) > 1


def test_a_player_on_a_dark_phone(page, book):
    page.set_viewport_size({"width": 375, "height": 600})
    page.emulate_media(color_scheme="dark")
    page.goto((book / "notebooks/05-momp.html").as_uri())
    player = page.locator(".pbn-player", has_text="Iteration 1 ").first
    expect(player).to_have_css("background-color", "rgb(29, 29, 29)")
    words = player.locator(".pbn-sentences").bounding_box()
    assert words["y"] + words["height"] - player.bounding_box()["y"] < 400
