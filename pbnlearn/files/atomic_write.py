"""Writing a set of files atomically: all of them or none, and over others only if asked."""

import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from .._formatting import join_words
from ..errors import InputError, advise_option

Target = str | os.PathLike[str]
# A file's destination, and where its new and its old contents are kept meanwhile.
_Move = tuple[Path, Path, Path]


def write_files(contents: Mapping[Path, str | bytes], overwrite: bool) -> None:
    """Write several files so that, after a failure or an interruption, all are old or all new.

    The new contents go to a hidden folder first, and are then renamed into place. Old and new files
    never stand side by side, and the last one is there only while all the others are. So list an
    index last: a killed process then leaves no index to an incomplete set.
    """
    for path in contents:
        if os.path.isdir(path):
            raise InputError(f"{path} is a folder. Choose another name.")
        if os.path.lexists(path) and not overwrite:
            remedy = advise_option("overwrite", True)
            raise InputError(f"{path} already exists. Choose another name, or {remedy}.")
    staging: dict[Path, Path] = {}  # a hidden folder inside each folder that is written to
    moves: list[_Move] = []
    is_consistent = True  # the destinations are all old or all new
    try:
        for k, (path, data) in enumerate(contents.items()):
            if path.parent not in staging:
                path.parent.mkdir(parents=True, exist_ok=True)
                staging[path.parent] = Path(tempfile.mkdtemp(prefix=".pbnlearn-", dir=path.parent))
                (staging[path.parent] / "old").mkdir()
            new = staging[path.parent] / str(k)
            new.write_bytes(data.encode() if isinstance(data, str) else data)
            moves.append((path, new, new.parent / "old" / path.name))
        is_consistent = len(moves) == 1  # one rename happens or does not, and needs no undoing
        try:
            for path, _, old in reversed(moves):
                if not is_consistent and os.path.lexists(path):
                    path.replace(old)
            for path, new, _ in moves:
                new.replace(path)
        except BaseException:
            if not is_consistent:
                _undo(moves)
            is_consistent = True
            raise
        is_consistent = True
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        message = f"Cannot write {path}: {why}. Choose another place."
        if not is_consistent:
            message += f" Any old files now missing are in {join_words(staging.values())}."
        raise InputError(message) from None
    finally:
        if is_consistent:
            for folder in staging.values():
                shutil.rmtree(folder, ignore_errors=True)


def _undo(moves: list[_Move]) -> None:
    """Remove the new files that are in place, and put the old ones back.

    This goes by what is on the disk, since an interruption can fall on either side of a rename.
    """
    for path, new, _ in reversed(moves):
        if not new.exists():
            path.unlink()
    for path, _, old in moves:
        if os.path.lexists(old):
            shutil.move(old, path)  # which copies, if it cannot rename
