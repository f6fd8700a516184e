"""Prints each dependency at the lowest version that pyproject.toml allows, as pip constraints."""

import re
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).parent.parent / "pyproject.toml"
DEVELOPERS_EXTRAS = ("test", "lint", "docs", "benchmarks")


def lowest(requirement: str) -> str | None:
    """A constraint names no extras, and keeps its marker.

    >>> lowest("dask[distributed]>=2024.8,<2030; os_name == 'nt'"), lowest("tzdata")
    ("dask==2024.8; os_name == 'nt'", None)
    """
    specifier, semicolon, marker = requirement.partition(";")
    found = re.match(r"([\w.-]+).*?[>~=]=\s*([\w.]+)", specifier)
    return found and f"{found[1]}=={found[2]}{semicolon}{marker}"


if __name__ == "__main__":
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    for_users = [each for name in extras if name not in DEVELOPERS_EXTRAS for each in extras[name]]
    print(*filter(None, map(lowest, [*project["dependencies"], *for_users])), sep="\n")
