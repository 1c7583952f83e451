"""Print the oldest release of each dependency that pyproject.toml allows, for pip to install."""

import re
import tomllib
from pathlib import Path


def minimum_versions() -> list[str]:
    """A requirement such as ``scipy==1.13`` for each dependency, those of the extras included."""
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8")
    project = tomllib.loads(text)["project"]
    requirements = sum(project["optional-dependencies"].values(), project["dependencies"])
    return [re.sub(r">=([\d.]+).*", r"==\1", requirement) for requirement in requirements]


if __name__ == "__main__":
    print(*minimum_versions())
