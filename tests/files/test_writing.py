"""Each write and rename fails in turn, and the folder is looked at between any two of them."""

import itertools
import os
from pathlib import Path

import pytest

from pbnlearn import PBN, BooleanNetwork, InputError, read_network, write_constituents
from pbnlearn.files.atomic_write import write_files


def mixture(arrays, weights):
    return PBN.mixture([BooleanNetwork.from_successors(array) for array in arrays], weights)


OLD = mixture([[0, 0], [1, 0]], [0.75, 0.25])
NEW = mixture([[1, 1], [0, 1], [1, 0]], [0.5, 0.375, 0.125])


def contents(folder):
    return {str(p.relative_to(folder)): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


def around_each_change(patch, hook):
    """Call ``hook`` before and after everything that alters a file."""

    def hooked(real):
        def call(*args, **options):
            hook()
            real(*args, **options)
            hook()

        return call

    for owner, name in [(Path, "write_bytes"), (os, "replace"), (os, "rename"), (os, "unlink")]:
        patch.setattr(owner, name, hooked(getattr(owner, name)))


@pytest.fixture
def folder(tmp_path):
    write_constituents(OLD, tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    return tmp_path


@pytest.mark.parametrize("fault", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failure_anywhere_leaves_the_old_folder(folder, fault, monkeypatch):
    before = contents(folder)
    for failing in range(2 * (4 + 3 + 4)):  # four drafts, three files out, four files in

        def hook(calls=itertools.count(-failing)):  # noqa: B008
            if next(calls) == 0:
                raise fault

        with monkeypatch.context() as patch, pytest.raises((InputError, KeyboardInterrupt)):
            around_each_change(patch, hook)
            write_constituents(NEW, folder, overwrite=True)
        assert contents(folder) == before


def test_a_process_killed_anywhere_leaves_no_third_pbn(folder, monkeypatch):
    seen = []

    def look():
        try:
            seen.append(read_network(folder).transition_matrix().tolist())
        except InputError:
            seen.append(None)

    around_each_change(monkeypatch, look)
    write_constituents(NEW, folder, overwrite=True)
    old, new = OLD.transition_matrix().tolist(), NEW.transition_matrix().tolist()
    assert [state for state, _ in itertools.groupby(seen)] == [old, None, new]
    assert len(contents(folder)) == 5 and (folder / "notes.txt").read_text() == "mine"


def test_old_files_that_cannot_be_put_back_are_kept(folder, monkeypatch):
    before, real = contents(folder), os.replace

    def refuse(*_):
        raise OSError(5, "Input/output error")

    monkeypatch.setattr("shutil.move", refuse)
    monkeypatch.setattr(os, "replace", lambda a, b: (refuse if b.parent == folder else real)(a, b))
    with pytest.raises(InputError, match="now missing are in .*pbnlearn-"):
        write_constituents(NEW, folder, overwrite=True)
    assert set(before.values()) <= set(contents(folder).values())


def test_a_folder_is_never_replaced_by_a_file(folder):
    (folder / "network_3.bnet").mkdir()
    (folder / "network_3.bnet" / "thesis").write_text("mine")
    before = contents(folder)
    with pytest.raises(InputError, match="is a folder"):
        write_constituents(NEW, folder, overwrite=True)
    assert contents(folder) == before


def test_text_and_bytes_in_several_folders(tmp_path):
    write_files({tmp_path / "a" / "x": "é\n", tmp_path / "x": b"\0"}, overwrite=False)
    assert contents(tmp_path) == {"a": False, "a/x": b"\xc3\xa9\n", "x": b"\0"}
