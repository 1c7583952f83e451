"""One awkward class, from the download to the files that go back to the LMS."""

import csv
import io
import re
import shutil
import zipfile

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from pbnlearn.coursework import Work
from pbnlearn.coursework.__main__ import main
from pbnlearn.coursework.grading import commands
from tests.coursework.submissions import COURSE, NAMES, cells, model, read, submission

NAME, ESSAY = "3-omp", "The residual is $\\frac{1}{2}$ of it <script>alert(1)</script>."
WRITTEN = "explanation (5)"


def perfect(student, change=lambda notebook: None, **answers):
    notebook = submission(NAME, student, model(NAME) | answers)
    cells(notebook)["explanation"].source = ESSAY
    change(notebook)
    return nbformat.writes(notebook)


def retyped(notebook):
    for part in ("scores", "my_omp"):
        old = cells(notebook)[f"answer-{part}"]
        notebook.cells[notebook.cells.index(old)] = new_code_cell(old.source)


def with_an_import(notebook):
    cells(notebook)["given-2"].source += "\nfrom numpy.linalg import lstsq"
    answer = cells(notebook)["answer-my_omp"]
    answer.source = "name = input()\nexit()\n" + answer.source.replace("np.linalg.lstsq", "lstsq")
    cells(notebook)["explanation"].source = "YOUR ANSWER HERE"
    notebook.cells.append(new_markdown_cell(ESSAY))


def table(path):
    rows = csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))
    return {row.get("page") or row.get("student") or row["ID"]: row for row in rows}


def retype(path, changes, separator=","):
    rows = table(path)
    for (page, column), cell in changes.items():
        rows[page][column] = cell
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, list(rows[page]), delimiter=separator)
        writer.writeheader()
        writer.writerows(rows.values())


def test_from_the_download_to_the_upload(tmp_path, monkeypatch, capsys):
    plot = "import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.title('mine')\nplt.show()"
    files = {
        "studenta_11_901_s1-1.ipynb": perfect("s1", retyped, experiment=plot),
        "studentb_LATE_12_902_3-omp.IPYNB": perfect("s2", with_an_import),
        "studentc_13_903_s3.ipynb.txt": perfect("s3", scores="scores = [0, 0, 0]"),
        "studentd_14_904_s4.pdf": "%PDF-1.4",
    }
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    people = [f"Étudiant {k},{10 + k},s{k},s{k},A" for k in range(1, 6)]
    roster = "\n".join(["Student,ID,SIS User ID,SIS Login ID,Section,3-omp (77)", *people])
    (tmp_path / "roster.csv").write_text(roster, encoding="utf-8")
    out, marks = tmp_path / "out", tmp_path / "out" / "marks.csv"

    def grade(source, *options):
        main(["grade", NAME, str(tmp_path / source), str(out), "--course", str(COURSE), *options])

    def interrupted(*arguments, run_all=commands.run_all):
        yield next(run_all(*arguments))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="130"):
        patch.setattr(commands, "run_all", interrupted)
        grade("download.zip", "--roster", str(tmp_path / "roster.csv"))
    with pytest.raises(SystemExit):
        main(["finish", str(out)])
    assert "not finished" in capsys.readouterr().err
    grade("download.zip", "--roster", str(tmp_path / "roster.csv"))
    assert "[2/2]" in capsys.readouterr().out

    rows = table(marks)
    assert (
        marks.read_bytes().startswith(b"\xef\xbb\xbf") and rows["s1.html"]["name"] == "Étudiant 1"
    )
    assert [row["automatic"] for row in rows.values()] == ["15", "15", "11", "0", ""]
    assert [row["late"] for row in rows.values()][:3] == ["no", "yes", "no"]
    assert [row[WRITTEN] for row in rows.values()] == ["", "", "", "0", ""]
    assert "input()" in rows["s2.html"]["note"] and "pdf" in rows["s4.html"]["note"].lower()
    page = (out / "notebooks" / "s1.html").read_text("utf-8")
    assert page.count("data:image/png") == 1 and "<mfrac>" in page and "<script" not in page
    assert 'id="explanation"' in page and 'href="#explanation"' in page

    typed = {("s1.html", WRITTEN): "6", ("s3.html", WRITTEN): "2,5"}
    retype(marks, typed | {("s3.html", "comment"): "Très bien"}, ";")
    with pytest.raises(SystemExit):
        main(["finish", str(out)])
    assert re.search(r"s1.*'6' is not.*\n.*s2.*not been marked", capsys.readouterr().err)
    assert not (out / "final").exists()

    # A correction and a late notebook come by hand, while the table is open in a spreadsheet.
    still_open = marks.read_bytes()
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "s3.ipynb").write_text(perfect("s3"))
    (tmp_path / "more" / "s5.ipynb").write_text(perfect("s5"))
    grade("more")
    assert [table(marks)["s3.html"][key] for key in ("automatic", WRITTEN)] == ["15", "2,5"]
    now = marks.read_bytes()
    marks.write_bytes(still_open)
    with pytest.raises(SystemExit, match="0"), pytest.warns(UserWarning) as caught:
        grade("download.zip")
    assert re.search("s3 and s5.*later notebook from s3", str([w.message for w in caught]))
    assert table(marks)["s3.html"]["automatic"] == "15"
    marks.write_bytes(now)
    typed = {(f"s{k}.html", WRITTEN): "4" for k in (1, 2, 5)}
    retype(marks, typed | {("s4.html", "scores (2)"): "1"})
    main(["finish", str(out)])

    totals = {"s1": "19", "s2": "19", "s3": "17.5", "s4": "1", "s5": "19"}
    assert {s: row["total"] for s, row in table(out / "final" / "totals.csv").items()} == totals
    canvas = table(out / "final" / "canvas.csv")
    assert [list(canvas[str(10 + k)].values())[-1] for k in range(1, 6)] == list(totals.values())
    feedback = (out / "final" / "feedback" / "s3.html").read_text("utf-8")
    assert "17.5 of 20" in feedback and "Très bien" in feedback and "marking" not in feedback
    assert (out / "final" / "moodle.csv").exists()


def test_a_variant_has_new_numbers(tmp_path):
    shutil.copytree(COURSE / "source" / NAME, tmp_path / "source" / NAME)
    main(["release", "--course", str(tmp_path), "--variant", "resit"])
    copy = nbformat.read(tmp_path / "release-resit" / NAME / f"{NAME}.ipynb", 4)
    for part, code in model(NAME).items():
        cells(copy)[f"answer-{part}"].source = code
    copy.cells[2].source = 'STUDENT_ID = "new"'
    space = {"STUDENT_ID": "old"}
    exec(
        "\n".join([cells(read("release", NAME))["given-2"].source, *model(NAME).values()][:3]),
        space,
    )
    by_hand = {part: f"{part} = {space[part].tolist()}" for part in ("scores", "residual")}
    (tmp_path / "in").mkdir()
    nbformat.write(copy, tmp_path / "in" / "new.ipynb")
    (tmp_path / "in" / "old.ipynb").write_text(perfect("old", **by_hand))
    command = [
        "grade",
        NAME,
        str(tmp_path / "in"),
        str(tmp_path / "out"),
        "--course",
        str(tmp_path),
    ]
    main([*command, "--variant", "resit"])
    rows = table(tmp_path / "out" / "marks.csv")
    assert (rows["new.html"]["automatic"], rows["new.html"]["note"]) == ("15", "")
    assert rows["old.html"]["automatic"] == "11" and "usual copy" in rows["old.html"]["note"]
    with pytest.raises(SystemExit, match="1"):
        main(command)


@pytest.mark.parametrize("name", NAMES)
def test_every_assignment_has_variants(name):
    assert len({repr(Work(name, "s1", word).mine) for word in ("", "exam", "resit")}) == 3
