"""Prints lists of requirements from pyproject.toml, so that pip can install them without building Hubbub.

Each argument is `build-system`, `dependencies`, an extra or a dependency group.
"""

import sys
import tomllib
from pathlib import Path


def requirement_lists() -> dict[str, list[str]]:
    pyproject = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
    return {
        "build-system": pyproject["build-system"]["requires"],
        "dependencies": pyproject["project"]["dependencies"],
        **pyproject["project"]["optional-dependencies"],
        **pyproject["dependency-groups"],
    }


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(*requirement_lists()[name], sep="\n")
