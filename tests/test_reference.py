"""The reference lists everything public."""

import re
from pathlib import Path

from tools.check_docstrings import public_objects

BOOK = Path(__file__).parents[1] / "book"


def test_everything_public_is_in_a_table_and_has_an_entry():
    front = (BOOK / "api.md").read_text("utf-8")
    tables = re.findall(r"(?s)currentmodule:: (\S+)\n.*?\n\n(.*?)```", front)
    in_tables = {f"{module}.{name}" for module, names in tables for name in names.split()}
    with_entries = set()
    for page in BOOK.glob("api-*.md"):
        module, *names = re.findall(r"(?m)^\.\. \w+:: ([\w.]+)", page.read_text("utf-8"))
        with_entries |= {f"{module}.{name}" for name in names}
    public = {name for name, _ in public_objects()}
    assert in_tables == with_entries == public - {"pbnlearn.Segment"}  # listed under theory
