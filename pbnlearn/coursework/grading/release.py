"""Make an assignment's student copy from its source, with or without the hidden tests."""

import logging
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from nbgrader.converters import GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from ..._formatting import join_words
from ...errors import InputError

_WORK_CALL = re.compile(r"(\bWork\([^()]*STUDENT_ID)\)")


def nbgrader_metadata(cell: Any) -> dict[str, Any]:
    """Return a cell's ``grade_id``, role and points, or nothing if nbgrader does not track it."""
    metadata = cell.get("metadata")
    found = metadata.get("nbgrader") if isinstance(metadata, dict) else None
    return found if isinstance(found, dict) else {}


def generate(source: Path, name: str, into: Path, variant: str = "", tests: bool = False) -> Any:
    """Copy an assignment's folder without the solutions, and return its notebook.

    The hidden tests are left out too, unless ``tests`` is set.
    """
    if not (source / name / f"{name}.ipynb").is_file():
        names = join_words(sorted(path.parent.name for path in source.glob("*/*.ipynb")), 20)
        raise InputError(f"{source} has no {name}/{name}.ipynb. It has: {names or 'nothing'}.")
    if not re.fullmatch(r"[\w-]{0,40}", variant):
        raise InputError(f"The variant is {variant!r:.50}. Give one word, such as resit.")
    default_stages = GenerateAssignment.class_traits()["preprocessors"].default()
    # SaveCells fills nbgrader's database, which is not used and takes most of the time.
    skipped = ["SaveCells", "ClearHiddenTests"] if tests else ["SaveCells"]
    stages = [stage for stage in default_stages if stage.__name__ not in skipped]
    config = Config(GenerateAssignment=Config(no_database=True, preprocessors=stages))
    with TemporaryDirectory() as root:
        copy = Path(root, "source", name)
        shutil.copytree(source / name, copy, ignore=shutil.ignore_patterns(".*"))
        if variant:
            _set_variant(copy / f"{name}.ipynb", variant)
        folders = CourseDirectory(root=root, assignment_id=name)
        log = logging.Logger("", "ERROR")
        try:
            GenerateAssignment(coursedir=folders, config=config, log=log).start()
        except NbGraderException:
            raise InputError(f"nbgrader cannot use {name}.ipynb. Mend the fault above.") from None
        shutil.copytree(Path(root, "release", name), into, dirs_exist_ok=True)
    return nbformat.read(into / f"{name}.ipynb", as_version=4)


def _set_variant(path: Path, variant: str) -> None:
    """Rewrite a notebook so that each ``Work(NAME, STUDENT_ID)`` asks for this variant."""
    notebook = nbformat.read(path, as_version=4)
    cells = [cell for cell in notebook.cells if _WORK_CALL.search(cell.source)]
    if not cells:
        raise InputError(f"{path.name} never calls Work(NAME, STUDENT_ID), so it has no variants.")
    for cell in cells:
        cell.source = _WORK_CALL.sub(rf'\1, variant="{variant}")', cell.source)
    nbformat.write(notebook, path)
