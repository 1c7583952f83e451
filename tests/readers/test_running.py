"""The reader's copies run under nbval, and give their stored outputs."""

import subprocess
import sys

import pytest

from tools.readers.chapters import SOURCES, readers_copy
from tools.readers.folder import as_bytes


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.stem)
def test_a_copy_runs_away_from_the_project(path, tmp_path):
    (tmp_path / path.name).write_bytes(as_bytes(readers_copy(path)))
    nbval = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", path.name]
    done = subprocess.run(nbval, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]
