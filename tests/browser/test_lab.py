import zipfile

import numpy as np
from playwright.sync_api import expect

from pbnlearn import read_result
from pbnlearn.files.tables.formats import MAX_FILE_BYTES
from tests.browser.driving import jupyter_lab, read_without_running, scroll_to_cell


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        page.locator(".pbn-card").get_by_role("button", name="Upload").click()
    chooser.value.set_files(path)


def test_make_lab_opens_the_readers_copies(page, tmp_path, tmp_path_factory):
    (mine := tmp_path / "my-notebooks" / "05-momp.ipynb").parent.mkdir()
    mine.write_text("my work")
    with jupyter_lab(tmp_path, tmp_path_factory.mktemp("own"), "tools.lab") as (_, port, token):
        page.goto(f"http://127.0.0.1:{port}/?token={token}")
        page.get_by_text("03-inverse-problem.ipynb").dblclick()
        page.get_by_role("link", name="inverse problem", exact=True).click()
        expect(page.get_by_role("heading", name="inverse problem").last).to_be_in_viewport()
        page.wait_for_function("jupyterapp.shell.currentWidget.context.path.includes('glossary')")
        page.get_by_role("tab", name="03-inverse-problem.ipynb").click()
        read_without_running(page)
        scroll_to_cell(page, "## Further reading")
        page.get_by_role("link", name="Tibshirani (1996)").click()
        expect(page.locator("li", has_text="Regression shrinkage")).to_be_in_viewport()
    assert mine.read_text() == "my work"


def test_live_stepper(page, run_in_lab):
    run_in_lab("from pbnlearn import *\nStepper(momp_steps(examples.P1))")
    card = page.locator(".pbn-card")
    sentence, picture = card.locator(".pbn-sentence"), card.locator(".pbn-picture")
    expect(sentence).to_contain_text("Iteration 1 ")
    before, height = picture.inner_html(), card.bounding_box()["height"]
    for button, iteration in [("Next", 2), ("Last", 5), ("Back", 4), ("First", 1), ("Play", 5)]:
        card.get_by_role("button", name=button, exact=True).click()
        expect(sentence).to_contain_text(f"Iteration {iteration} ")
    assert picture.inner_html() != before and card.bounding_box()["height"] == height

    card.get_by_text("Change the matrix or the start").click()
    for typed, shown in [("1 -1\n0 2", "negative"), ("0.8 0.2\n0.2 0.8", "network [0, 1]")]:
        card.locator("textarea").fill(typed)
        card.get_by_role("button", name="Restart").click()
        expect(card).to_contain_text(shown)


def test_a_live_trajectory_on_a_dark_phone(page, run_in_lab):
    run_in_lab(
        "from pbnlearn import *\nStepper(examples.three_gene_pbn().trajectory(4, seed=1))",
        "_ = plots.matrix(examples.P1)",
    )
    card, figure = page.locator(".pbn-card"), page.locator(".jp-RenderedImage img")
    expect(figure).to_have_css("filter", "none")
    page.evaluate("document.body.dataset.jpThemeLight = false")
    expect(card).to_have_css("background-color", "rgb(29, 29, 29)")
    expect(figure).not_to_have_css("filter", "none")
    page.set_viewport_size({"width": 420, "height": 740})
    card.get_by_role("button", name="Next", exact=True).click()
    expect(card).to_contain_text("Drawn: ")
    words = card.locator(".pbn-sentence").bounding_box()
    assert words["y"] + words["height"] - card.bounding_box()["y"] < 500
    card.get_by_role("button", name="Another seed").click()
    expect(card).to_contain_text("At time 0")
    expect(card.get_by_label("Seed", exact=True)).to_have_value("2")


def test_live_omp_stepper(page, run_in_lab):
    run_in_lab("from pbnlearn import *\nStepper(omp_steps([[1, 0], [0, 1]], [1, 2]))")
    expect(page.locator(".pbn-sentence")).to_contain_text("atom 1")
    page.get_by_role("button", name="Next", exact=True).click()
    expect(page.locator(".pbn-sentence")).to_contain_text("atom 0")


def test_sliders_are_alive_in_a_notebook(page, run_in_lab):
    run_in_lab("from pbnlearn import *\nFitByHand([[0, 1], [1, 0]], [[1, 0]])")
    page.locator(".pbn-toy").get_by_role("slider").fill("1")
    expect(page.locator(".pbn-toy")).to_contain_text("An exact fit")


def test_workbench_with_an_uploaded_file(page, run_in_lab, tmp_path):
    folder = run_in_lab("from pbnlearn import *\nWorkbench()")
    card = page.locator(".pbn-card").first
    (tmp_path / "mine.csv").write_text(";<b>up;down\n<b>up;0,9;0,1\ndown;0,4;0,6", "utf-16")
    upload(page, tmp_path / "mine.csv")
    expect(card).to_contain_text("the matrix was transposed")
    card.get_by_role("button", name="Run").click()
    expect(card).to_contain_text("3 networks on 2 states")
    expect(card.locator("table")).to_contain_text("<b>up")
    with page.expect_download() as download:
        card.get_by_role("link", name="or download").click()
    assert "network_3.bnet" in zipfile.ZipFile(download.value.path()).namelist()
    card.get_by_role("button", name="Save").click()
    expect(card).to_contain_text("Saved 5 files")
    assert read_result(folder / "my-pbn" / "result.csv").labels == ("<b>up", "down")


def test_workbench_stops_a_long_run(page, run_in_lab):
    run_in_lab("from pbnlearn import *\nWorkbench(examples.random_matrix(3000))")
    card = page.locator(".pbn-card").first
    card.get_by_role("button", name="Run").click()
    expect(card).to_contain_text("Iteration")
    card.get_by_role("button", name="Stop").click()
    expect(card).to_contain_text("the run was interrupted")


def test_a_large_upload_arrives_or_is_refused(page, run_in_lab, tmp_path):
    """The server has its default settings, and so drops any message over 10 MiB."""
    folder = run_in_lab("from pbnlearn import *\nWorkbench(examples.P1)")
    card = page.locator(".pbn-card").first
    expect(card).to_contain_text("4 states")
    successors = np.random.default_rng(0).permutation(1300)
    np.save(tmp_path / "large.npy", np.ascontiguousarray(np.eye(1300)[:, successors]))
    assert (tmp_path / "large.npy").stat().st_size > 12 * 2**20
    upload(page, tmp_path / "large.npy")
    expect(card).to_contain_text("large.npy: 1,300 states")
    card.get_by_role("button", name="Run").click()
    expect(card).to_contain_text("1 network on 1,300 states")
    card.get_by_label("Folder").fill("large")
    card.get_by_role("button", name="Save").click()
    expect(card).to_contain_text("Saved 1 file")
    assert np.array_equal(read_result(folder / "large" / "result.csv").successors, [successors])

    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    upload(page, tmp_path / "huge.csv")
    expect(card).to_contain_text("huge.csv is over the limit of 150 MB")
    expect(card).not_to_contain_text("1,300 states")

    for text, shown in [("", "again.csv: not read"), ("0,1\n1,0", "again.csv: 2 states")]:
        (tmp_path / "again.csv").write_text(text)
        upload(page, tmp_path / "again.csv")
        expect(card).to_contain_text(shown)


def test_workbench_from_measurements_to_rules(page, run_in_lab, tmp_path):
    run_in_lab("from pbnlearn import *\nWorkbench()")
    card = page.locator(".pbn-card").first
    rows = [f"{t},{1 + 4 * (t % 4 < 2) + t / 99},{2 + 4 * (0 < t % 4 < 3)}" for t in range(30)]
    (tmp_path / "mine.csv").write_text("\n".join(["time,a,b", *rows]))
    upload(page, tmp_path / "mine.csv")
    expect(card).to_contain_text("measurements of 2 genes, 1 run, 29 transitions")
    expect(card.locator("img")).to_be_visible()
    card.get_by_role("button", name="Run").click()
    expect(card.locator("table", has_text="network 1")).to_contain_text("!b")
    card.get_by_role("button", name="Find edges").click()
    expect(card.locator("table", has_text="regulator")).to_contain_text("1.00")
    with page.expect_download() as download:
        card.get_by_role("link", name="or download").click()
    assert "thresholds.csv" in zipfile.ZipFile(download.value.path()).namelist()
