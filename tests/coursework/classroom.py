"""A marks folder, driven as an instructor would drive it, but with no kernel to wait for."""

import csv
import io
import re
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat.v4 import new_output

from pbnlearn.coursework.grading import commands
from pbnlearn.coursework.grading.finishing import finish
from pbnlearn.coursework.grading.marking import marks_of
from pbnlearn.coursework.grading.release import generate
from tests.coursework.submissions import COURSE, cells, model, submission


@cache
def blank(name):
    with TemporaryDirectory() as folder:
        return generate(COURSE / "source", name, Path(folder), tests=True)


def pretend_to_generate(source, name, into, variant, tests):
    (into / f"{name}.ipynb").touch()
    return blank(name)


def pretend_to_run(jobs, *options):
    """Pass every test but those that the notebook says it fails."""
    for job in jobs:
        text = "\n".join(cell.source for cell in job.notebook.cells)
        for part, cell in cells(job.notebook).items():
            if cell.cell_type == "code":
                cell.execution_count = 1
                if part in re.findall(r"# fails (\w+)", text):
                    cell.outputs = [new_output("error", ename="Mistake", evalue="", traceback=[])]
        yield job, job.notebook, True


def read_sheet(path):
    """A table as a spreadsheet holds it: the rows, by student."""
    return {row["student"]: row for row in csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))}


def save_sheet(sheet, path, separator=",", encoding="utf-8-sig"):
    header = dict.fromkeys(column for row in sheet.values() for column in row)
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.DictWriter(file, header, delimiter=separator)
        writer.writeheader()
        writer.writerows(sheet.values())


class Classroom:
    def __init__(self, name, folder, monkeypatch):
        monkeypatch.setattr(commands, "generate", pretend_to_generate)
        monkeypatch.setattr(commands, "run_all", pretend_to_run)
        monkeypatch.setattr(commands, "marker_page", lambda *facts: "")
        self.name, self.folder, self.downloads = name, folder, 0
        self.out, self.table = folder / "out", folder / "out" / "marks.csv"
        *self.parts, self.essay = marks_of(blank(name))
        self.most = sum(part.points for part in self.parts)

    def notebook(self, student, fails=(), essay=""):
        """A notebook that differs from that of any earlier download."""
        code = "".join(f"# fails {part.part}\n" for part in fails) + f"{self.downloads}"
        notebook = submission(self.name, student, {next(iter(model(self.name))): code})
        if essay:
            cells(notebook)[self.essay.part].source = essay
        return nbformat.v4.writes(notebook)

    def grade(self, files, **options):
        self.downloads += 1
        download = self.folder / f"download{self.downloads}"
        download.mkdir()
        for file, text in files.items():
            (download / file).write_text(text, encoding="utf-8")
        return commands.grade(COURSE, self.name, download, self.out, **options)

    def hand_in(self, student, fails=(), essay=""):
        self.grade({f"{student}.ipynb": self.notebook(student, fails, essay)})

    def sheet(self):
        return read_sheet(self.table)

    def type(self, student, column, cell):
        sheet = self.sheet()
        sheet[student][column] = cell
        save_sheet(sheet, self.table)

    def finish(self, table=None, **options):
        finish(self.out, table, **options)
        return read_sheet(self.out / "final" / "totals.csv")

    def total(self, student):
        return float(self.finish()[student]["total"])
