"""Refreshing a reader's folder never costs them their work."""

import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from tools.readers.folder import RECORD, refresh


def edition(words):
    notebook = new_notebook(cells=[new_markdown_cell(words, id="only")])
    return {"a.ipynb": notebook, "more/b.ipynb": notebook}


def test_a_changed_notebook_is_kept_and_an_untouched_one_follows_the_book(tmp_path):
    mine, untouched = refresh(tmp_path, edition("first"))[0]
    mine.write_text("my work")
    (tmp_path / "notes.txt").write_text("my notes")
    assert refresh(tmp_path, edition("first")) == ([untouched], [])
    for _ in range(2):
        assert refresh(tmp_path, edition("second")) == ([untouched], [mine])
    assert mine.read_text() == "my work" and "second" in untouched.read_text()
    assert (tmp_path / "notes.txt").read_text() == "my notes"

    mine.rename(tmp_path / "old.ipynb")
    assert refresh(tmp_path, edition("second")) == ([mine, untouched], [])
    assert "second" in mine.read_text() and (tmp_path / "old.ipynb").read_text() == "my work"


@pytest.mark.parametrize("record", [None, "", "[1]", "3", '{"a.ipynb": null}'])
@pytest.mark.parametrize("work", ["", "my work"])
def test_without_a_sound_record_nothing_is_written_over(tmp_path, record, work):
    (tmp_path / "a.ipynb").write_text(work)
    if record is not None:
        (tmp_path / RECORD).write_text(record)
    for words in ("first", "second"):
        assert refresh(tmp_path, edition(words))[1] == [tmp_path / "a.ipynb"]
    assert (tmp_path / "a.ipynb").read_text() == work
