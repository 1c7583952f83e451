"""What the marker sees of a notebook, read back by an HTML parser."""

import base64
import copy
import io
import re

import pytest
from bs4 import BeautifulSoup
from nbformat import v4
from PIL import Image

from pbnlearn.coursework.grading.feedback import rendering
from pbnlearn.coursework.grading.feedback.rendering import html_page, markdown_html, notebook_html

buffer = io.BytesIO()
Image.new("RGB", (3, 2)).save(buffer, "png")
PNG = base64.b64encode(buffer.getvalue()).decode()


def read(html):
    return BeautifulSoup(html, "html.parser")


def shown(*outputs):
    return read(notebook_html({"cells": [{"cell_type": "code", "outputs": list(outputs)}]}))


def display(data):
    return v4.new_output("display_data", data)


def printed(text):
    return v4.new_output("stream", text=text)


@pytest.mark.parametrize(
    "text, tag, content",
    [
        (r"so $\frac{a}{b}$ is", "mfrac", "ab"),
        ("$a_1 * b_2 * c$", "msub", "a1"),
        ("$ a<b $", "math", "a<b"),
        ("$$\na\n+ b\n=\nc\n$$", "math[display=block]", "a+b=c"),
        (r"\begin{pmatrix}1 & 2\\3 & 4\end{pmatrix}", "mtr + mtr", "34"),
        (r"$$\begin{aligned}a &= b\\c &= d\end{aligned}$$", "mtr + mtr", "c=d"),
        ("| a | b |\n|-|-|\n| $|x|$ | 2 |", "td math", "|x|"),
        ("`$x$` and $y$", "math", "y"),
        ("    $x$", "pre", "$x$\n"),
        ("```\n$x$\n\n$y$\n```", "pre", "$x$\n\n$y$\n"),
        ("$50% of x$", "code", "$50% of x$"),
        (r"$50\%$", "math", "50%"),
        ("$x^$", "code", "$x^$"),
        (r"$\def\a{\a\a}\a$", "code", r"$\def\a{\a\a}\a$"),
        ("x<sub>2</sub>", "sub", "2"),
    ],
)
def test_markdown_and_formulas(text, tag, content):
    assert read(markdown_html(text)).select_one(tag).text == content


@pytest.mark.parametrize(
    "text", ["From $5 to $10.", "if a<b then c>d", "<my answer>", "<!-- aside -->", "[1]: Norris"]
)
def test_no_word_of_an_essay_is_lost(text):
    assert read(markdown_html(text)).text.strip() == text


@pytest.mark.parametrize(
    "text",
    [
        "<script>document.title = 1</script>",
        '<img src="plot.png" onerror="document.title = 1">',
        '<a href="javascript:void 0">a</a> <a href="data:text/html,a">b</a>',
        '<style>p {display: none}</style><p id="account" style="position: fixed">a</p>',
        '<iframe src="a.html"></iframe><meta http-equiv="refresh" content="0"><form></form>',
        r"$\text{<script>1</script>} \href{javascript:void 0}{a} \style{color:red}{b}$",
        '![$"onerror="1$](data:image/png;base64,AA) <b alt="<img src=a>">a</b>',
        '"><script>1</script></section></pre>\ue0009\ue001&#xe000;9\ue001',
    ],
)
def test_student_html_is_inert_in_every_place(text):
    kinds = "text/html", "text/markdown", "text/latex", "text/plain", "image/png", "image/svg+xml"
    outputs = [printed(text), *(display({kind: text}) for kind in kinds)]
    cells = [v4.new_markdown_cell(text), v4.new_code_cell(text, outputs=outputs)]
    soup = read(notebook_html({"cells": cells}))
    assert len(soup.find_all("section", recursive=False)) == 2
    assert not soup.select("script, style, iframe, meta, form, [id], [style], [href], [onerror]")
    assert all(tag["src"].startswith("data:image/") for tag in soup.select("[src]"))


def test_a_long_broken_tag_is_shown_as_typed():
    text = "<b" + ' a="1"' * 60 + " x>"
    assert read(markdown_html(text)).text.strip() == text


def test_page_has_a_policy_and_its_title_is_text():
    soup = read(html_page("</title><b>Zoë", "<p>a\ud800</p>").encode())
    assert soup.title.text == "</title><b>Zoë"
    policy = soup.select_one("meta[http-equiv=Content-Security-Policy]")["content"]
    assert policy.startswith("default-src 'none'") and "script-src" not in policy


def test_pictures_and_anchors():
    essay = v4.new_markdown_cell(
        '![](attachment:my%20é.png) <img src="attachment:my é.png"> ![](lost.png)',
        attachments={"my é.png": {"image/png": PNG}},
        metadata={"nbgrader": {"grade_id": 'a"b'}},
    )
    plots = [display({"image/png": PNG + "\n"}), display({"image/svg+xml": "<svg/>"})]
    soup = read(notebook_html({"cells": [essay, v4.new_code_cell(outputs=plots)]}))
    pictures = [base64.b64decode(tag["src"].split(",")[1]) for tag in soup("img")]
    assert pictures == [buffer.getvalue()] * 3 + [b"<svg/>"]
    assert "Missing picture: lost.png" in soup.find(id='a"b').text


def test_tables_widgets_and_errors():
    soup = shown(
        display({"text/html": "<table><tr><td>0.25</td></tr></table>", "text/plain": "hidden"}),
        display({"text/html": "<script>1</script>", "text/plain": "YourTurn(4 states)"}),
        display({"application/vnd.jupyter.widget-view+json": {"a": 1}, "text/plain": "Stepper"}),
        display({"text/html": "<video></video>", "text/plain": "A film"}),
        v4.new_output("error", ename="E", evalue="", traceback=["\x1b[0;31mKeyError\x1b[0m", "k"]),
    )
    assert soup.td.text == "0.25" and soup.text.count("interactive") == 2
    texts = [tag.text.strip() for tag in soup("pre")]
    assert texts == ["YourTurn(4 states)", "Stepper", "A film", "KeyError\nk"]


@pytest.mark.parametrize("over", [0, 1])
def test_both_sides_of_each_cap(over):
    text = shown(*[printed("x" * 100)] * 99, printed("x" * (99 + over) + "Z")).text
    assert text.count("x") == rendering.MAX_OUTPUT_CHARS - 1 and text.endswith("Z")
    assert ("left out: 1." in text) == over
    count = rendering.MAX_SHOWN_OUTPUTS + over
    text = shown(*(display({"text/plain": f"#{k}"}) for k in range(count))).text
    assert len(re.findall("#", text)) == rendering.MAX_SHOWN_OUTPUTS and text.endswith(
        f"#{count - 1}"
    )
    assert ("left out: 1." in text) == over
    written = "x" * (rendering.MAX_CELL_CHARS + over)
    assert ("left out: 1." in markdown_html(written)) == over
    assert ("too large" in shown(display({"text/html": written})).text) == over
    picture = display({"image/png": "A" * (rendering.MAX_PICTURE_CHARS + over)})
    assert ("too large" in shown(picture).text) == over


def test_junk_in_any_place_spares_the_other_cells():
    error = v4.new_output("error", ename="E", evalue="e", traceback=["t"])
    outputs = [printed("a"), error, display({"text/html": "b"}), display({"image/png": PNG})]
    cells = [
        v4.new_code_cell("1", outputs=outputs, metadata={"nbgrader": {"grade_id": "a"}}),
        v4.new_markdown_cell("![](attachment:a)", attachments={"a": {"image/png": PNG}}),
    ]

    def spoiled(value):
        yield from (None, 3, "\ud800", [None, 1], {"a": []})
        if isinstance(value, dict | list):
            for key in value if isinstance(value, dict) else range(len(value)):
                for junk in spoiled(value[key]):
                    changed = copy.copy(value)
                    changed[key] = junk
                    yield changed

    for cell in cells:
        for junk in spoiled(cell):
            assert (
                b"My essay"
                in notebook_html({"cells": [junk, v4.new_markdown_cell("My essay")]}).encode()
            )
