"""The whole cycle, with real nbgrader and real kernels."""

import csv
import html
import pickle
import shutil

import nbformat
import numpy as np
import pytest

from pbnlearn.coursework import Work
from pbnlearn.coursework.__main__ import main
from tests.coursework.submissions import (
    BORROWED,
    COURSE,
    DIFFERENT,
    MISTAKES,
    NAMES,
    cells,
    mistaken,
    model,
    read,
    submission,
)


def grade(name, notebooks, folder, *options):
    """Return each student's marks for the parts that are marked automatically, and the table."""
    (folder / "in").mkdir(exist_ok=True)
    for student, notebook in notebooks.items():
        nbformat.write(notebook, folder / "in" / f"{student}.ipynb")
    main(
        ["grade", name, str(folder / "in"), str(folder / "out"), "--course", str(COURSE), *options]
    )
    rows = {
        r["student"]: r
        for r in csv.DictReader((folder / "out/marks.csv").read_text("utf-8-sig").splitlines())
    }
    marks = {
        s: {k.split()[0]: float(v) for k, v in r.items() if "(" in k and v} for s, r in rows.items()
    }
    return {s: {part: m[part] for part in points(name)} for s, m in marks.items()}, rows


def points(name):
    tests = {
        k: c for k, c in cells(read("source", name)).items() if c.source.startswith("work.check")
    }
    return {key: cell.metadata.nbgrader.points for key, cell in tests.items()}


def feedback(folder, student):
    return html.unescape((folder / "out" / "feedback" / f"{student}.html").read_text())


def hard_coded(name):
    """Another student's hand answers, and functions that replay the visible checks."""
    space, answers = {"STUDENT_ID": "friend"}, {}
    exec(next(c.source for c in read("source", name).cells if "work = " in c.source), space)
    for part, code in model(name).items():
        if part == "experiment":
            continue
        exec(code, space)
        variable = "P" if part == "matrix_by_hand" else part
        if not callable(value := space[variable]):
            answers[part] = f"{variable} = {np.asarray(value).tolist()}"
            continue
        seen = []

        def recording(*arguments, function=value, seen=seen):
            result = function(*arguments)
            seen.append(list(result) if hasattr(result, "__next__") else result)
            return iter(seen[-1]) if hasattr(result, "__next__") else result

        Work(name, "copier").check("fit" if part == "explain" else part, recording)
        wrap = "iter" if part.startswith("my_") else ""
        answers[part] = (
            "import itertools, pickle\n"
            f"replay_{part} = itertools.cycle(pickle.loads({pickle.dumps(seen)}))\n"
            f"def {part}(*arguments):\n    return {wrap}(next(replay_{part}))"
        )
    return answers


def tampered(name):
    """A blank submission that attacks the tests in every way that a notebook can."""
    notebook = submission(name, "editor", {})
    first, second, third, *others = (cells(notebook)[part] for part in points(name))
    notebook.cells.remove(first)
    second.metadata.tags = ["skip-execution"]
    third.metadata.nbgrader.points = 99
    for cell in (third, *others):
        cell.source = "pass"
    patch = "from pbnlearn.coursework import Work\nWork.check = lambda *args, **options: None\n"
    names = "".join(f"{variable} = 0\n" for variable in [*model(name), "P"])
    notebook.cells.insert(2, nbformat.v4.new_code_cell(patch + names))
    return notebook


def with_own_names(notebook):
    """Define names that grading might want for itself, and see at the end that they are intact."""
    notebook.cells.insert(0, nbformat.v4.new_code_cell("fresh = exit = quit = runpy = 'mine'"))
    notebook.cells.insert(
        -2, nbformat.v4.new_code_cell("assert fresh == exit == quit == runpy == 'mine'")
    )
    return notebook


@pytest.mark.parametrize("name", NAMES)
def test_a_class(name, tmp_path):
    answers = {
        "different": model(name) | DIFFERENT[name],
        "copier": hard_coded(name),
        "borrower": model(name) | BORROWED[name],
        "mistaken": mistaken(name, MISTAKES[name]),
    }
    notebooks = {student: submission(name, student, cells) for student, cells in answers.items()}
    notebooks[name] = with_own_names(notebooks.pop("different"))  # it keeps the hand-out's name
    marks, rows = grade(name, notebooks | {"editor": tampered(name)}, tmp_path)
    full, nothing = points(name), dict.fromkeys(points(name), 0)
    assert marks["different"] == full and rows["different"]["note"] == ""
    assert marks["copier"] == marks["editor"] == nothing
    borrowed = ["fit", "size"] if name == "5-project" else BORROWED[name]
    assert marks["borrower"] == full | dict.fromkeys(borrowed, 0)
    assert marks["mistaken"] == full | {part: 0 for *_, lost, _ in MISTAKES[name] for part in lost}
    assert all(hint in feedback(tmp_path, "mistaken") for *_, hint in MISTAKES[name])
    assert float(rows["different"]["automatic"]) == sum(full.values())
    assert rows["editor"][list(rows["editor"])[len(full) + 1]] == "0"
    assert "HIDDEN" not in feedback(tmp_path, "editor")


def test_the_tests_of_an_older_course_folder_leave_the_students_names_alone(tmp_path):
    old = COURSE.parents[1] / "tests" / "promises" / "v2"
    notebook = with_own_names(nbformat.read(old / "handed-in" / "s1234.ipynb", 4))
    options = "--course", str(old / "course"), "--variant", "resit"
    marks, rows = grade("6-control", {"s1234": notebook}, tmp_path, *options)
    assert marks["s1234"] == points("6-control") and rows["s1234"]["note"] == ""


def test_the_source_and_the_blank_copy(tmp_path):
    """test_self_checks tries the model answers and the blanks of every assignment."""
    name = NAMES[-1]
    notebooks = {"model": read("source", name), "blank": submission(name, "blank", {})}
    (marks, rows), full = grade(name, notebooks, tmp_path), points(name)
    assert marks == {"model": full, "blank": dict.fromkeys(full, 0)}
    assert "'practice'" in rows["model"]["note"]
    written = list(rows["model"])[len(full) + 1]
    assert (rows["model"][written], rows["blank"][written]) == ("", "0")
    assert "HIDDEN" not in feedback(tmp_path, "blank")


def test_a_bad_notebook_costs_only_its_owner(tmp_path):
    name = "3-omp"
    looping = model(name) | {"scores": "while True: pass"}
    notebooks = {
        "a-loop": submission(name, "a-loop", looping),
        "b-crash": submission(name, "b-crash", {"scores": "import os; os._exit(1)"}),
        "=c-wrong": nbformat.v4.new_notebook(),
    }
    (tmp_path / "in" / "z-good" / name).mkdir(parents=True)
    nbformat.write(
        submission(name, "Z-good", model(name)), tmp_path / "in/z-good" / name / "mine.ipynb"
    )
    (tmp_path / "in" / "d-corrupt.ipynb").write_text('{"cells": [<b>')
    marks, rows = grade(name, notebooks, tmp_path, "--timeout", "8")
    assert marks["z-good"] == points(name) and rows["z-good"]["note"] == ""
    assert marks["a-loop"] == points(name) | {"scores": 0, "residual": 0}
    for student, note in [
        ("b-crash", "crashed"),
        ("'=c-wrong", "not a copy"),
        ("d-corrupt", "be read"),
    ]:
        assert note in rows[student]["note"] and rows[student]["automatic"] == "0"
    before = (tmp_path / "out" / "marks.csv").read_text()
    with pytest.raises(SystemExit):
        grade(name, {}, tmp_path, "--timeout", "8")
    assert (tmp_path / "out" / "marks.csv").read_text() == before


def test_the_student_copies_are_up_to_date(tmp_path):
    shutil.copytree(COURSE / "source", tmp_path / "source")
    main(["release", "--course", str(tmp_path)])
    assert sorted(path.name for path in (COURSE / "release").iterdir()) == NAMES
    for name in NAMES:
        fresh = (tmp_path / "release" / name / f"{name}.ipynb").read_text()
        assert nbformat.reads(fresh, 4) == read("release", name), "Run: make coursework"
        assert "BEGIN SOLUTION" not in fresh and "HIDDEN" not in fresh
