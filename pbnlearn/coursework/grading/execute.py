"""Run notebooks, several at a time, each in a process that is killed if it does not end."""

import json
import logging
import multiprocessing
import os
import re
import shutil
import signal
from collections.abc import Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from pathlib import Path
from tempfile import mkdtemp
from time import monotonic
from typing import Any, NamedTuple

import nbformat
from nbgrader.preprocessors import Execute
from traitlets.config import Config

from ..work import STUDENT_VARIABLE, VARIANT_VARIABLE
from .restore_tests import is_students

MAX_KEPT_OUTPUTS = 300  # of one cell
# An expression that gives the module in_kernel, without defining a name in the notebook.
_IMPORT_IN_KERNEL = "__import__('importlib').import_module('pbnlearn.coursework.grading.in_kernel')"
# In older course folders the hidden tests assign to "fresh", a name that a student may be using.
_OLD_TEST_NAME = re.compile(r'\bfresh(?= = __import__\("runpy"\)|\["Work"\])')


class Job(NamedTuple):
    """A restored notebook to run, with the ID and variant that seed it. ``key`` is its page."""

    key: str
    student: str
    variant: str
    notebook: Any


class _CappedExecute(Execute):
    """nbgrader's executor, keeping only the errors and first outputs of each cell."""

    def output(self, outs: list[Any], msg: Any, display_id: Any, cell_index: int) -> Any:
        if len(outs) < MAX_KEPT_OUTPUTS or msg["msg_type"] == "error":
            return super().output(outs, msg, display_id, cell_index)
        return None


def _run_job(job: Job, folder: Path, timeout: int) -> None:
    """Run a notebook and save it in ``folder``, even if its kernel dies.

    This changes the environment and redirects the output, so it needs a process of its own.
    """
    os.environ.update({STUDENT_VARIABLE: job.student, VARIANT_VARIABLE: job.variant})
    os.environ["OMP_NUM_THREADS"] = "1"
    with (folder / "log").open("w") as log:
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
    cells = job.notebook.cells
    sources = [cell.source for cell in cells]
    for cell in cells:
        if cell.cell_type == "code" and is_students(cell):
            cell.source = f"{_IMPORT_IN_KERNEL}.run(get_ipython(), {cell.source!r})"
        else:
            cell.source = _OLD_TEST_NAME.sub("_pbnlearn", cell.source)
    cells.insert(0, nbformat.v4.new_code_cell(f"STUDENT_ID = {job.student!r}"))
    # Sockets in the folder, unlike ports, cannot be taken by a kernel that starts at the same time.
    sockets = {} if os.name == "nt" else {"transport": "ipc", "ip": str(folder / "k")}
    config = Config(KernelManager=sockets)
    executor = _CappedExecute(timeout=timeout, config=config, startup_timeout=120)
    executor.log = logging.Logger("nbgrader", "ERROR")
    executor.store_widget_state, executor.shutdown_kernel = False, "immediate"
    pid_file = folder / "pid"  # so that the parent can kill the kernel
    executor.on_notebook_start = lambda **_: pid_file.write_text(str(executor.km.provisioner.pid))
    try:
        executor.preprocess(job.notebook, {"metadata": {"path": str(folder / "work")}})
    finally:
        for cell, source in zip(cells[1:], sources, strict=True):
            cell.source = source
        del cells[0]
        (folder / "notebook").write_text(json.dumps(job.notebook), encoding="utf-8")


def _stop(process: multiprocessing.Process, folder: Path) -> Any:
    """Stop a process and its kernel. Return the notebook as far as it was run, if it was saved."""
    process.kill()
    process.join()
    with suppress(OSError, ValueError):
        if process.exitcode:
            os.kill(int((folder / "pid").read_text()), getattr(signal, "SIGKILL", signal.SIGTERM))
    notebook = None
    with suppress(OSError, ValueError):
        notebook = nbformat.from_dict(json.loads((folder / "notebook").read_text(encoding="utf-8")))
    shutil.rmtree(folder, ignore_errors=True)
    return notebook


def run_all(
    jobs: Iterable[Job], files: Path, timeout: int, at_once: int
) -> Iterator[tuple[Job, Any, bool]]:
    """Yield each job as it ends, with its notebook and whether it was run to the end.

    Each has its own copy of the folder ``files`` to work in.
    """
    waiting = iter(jobs)
    running: dict[int, tuple[Job, multiprocessing.Process, Path, float]] = {}  # by sentinel
    try:
        while True:
            while len(running) < at_once and (job := next(waiting, None)):
                folder = Path(mkdtemp())
                shutil.copytree(files, folder / "work")
                process = multiprocessing.Process(target=_run_job, args=(job, folder, timeout))
                process.start()
                cells = sum(cell.cell_type == "code" for cell in job.notebook.cells)
                deadline = monotonic() + 120 + timeout * min(cells, 20)
                running[process.sentinel] = job, process, folder, deadline
            if not running:
                return
            ended = wait(list(running), timeout=1)
            for sentinel, (job, process, folder, deadline) in list(running.items()):
                if sentinel in ended or monotonic() > deadline:
                    process.join(1)
                    del running[sentinel]
                    notebook = _stop(process, folder)
                    yield job, notebook or job.notebook, bool(notebook) and not process.exitcode
    finally:
        for _, process, folder, _ in running.values():
            _stop(process, folder)
