import re
from pathlib import Path

import pytest

from pbnlearn import InputWarning

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_example_prints_what_it_says(capsys):
    with pytest.warns(InputWarning, match="Fkh2"):
        exec(re.search(r"```python\n(.*?)```", README, re.DOTALL)[1], {})
    printed = capsys.readouterr().out
    assert printed.startswith("22\n9 True\n118272\nNetwork 1") and "Swi5 = Fkh2" in printed


def test_the_links_and_targets_exist():
    assert all((ROOT / link).exists() for link in re.findall(r"\]\((.*?)\)", README))
    targets = re.findall(r"(?m)^([\w-]+):", (ROOT / "Makefile").read_text())
    assert set(re.findall(r"(?m)(?:^|`)make ([\w-]+)", README)) <= set(targets)


def test_the_guide_for_contributors_names_files_and_targets_that_exist():
    guide = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    for name in re.findall(r"`([\w/]+\.(?:py|md|yml|bib))`", guide):
        assert (ROOT / name).exists() or list((ROOT / "pbnlearn").rglob(name)), name
    targets = re.findall(r"(?m)^([\w-]+):", (ROOT / "Makefile").read_text())
    assert set(re.findall(r"`make ([\w-]+)", guide)) <= set(targets)
