"""The example scenarios and profiles, copied out for the user to edit."""

import os
from pathlib import Path

from plantsim.common.output import check_new_file, write_together

_PACKAGE = Path(__file__).parent.parent
_FOLDERS = ("scenarios", "profiles")


def init_examples(directory: str | os.PathLike[str], *, overwrite: bool = False) -> list[Path]:
    """Write `scenarios/` and `profiles/` under a folder. If a file is in the way, write nothing."""
    # A wheel holds the examples inside the package, and a checkout beside it.
    origin = _PACKAGE / "example_files"
    origin = origin if origin.is_dir() else _PACKAGE.parent
    contents = {
        Path(directory) / path.relative_to(origin): path.read_bytes()
        for folder in _FOLDERS
        for path in sorted((origin / folder).rglob("*.*"))
        if path.suffix in (".toml", ".csv", ".json", ".md")
    }
    for path, content in contents.items():
        if not (path.is_file() and path.read_bytes() == content):
            check_new_file(path, overwrite=overwrite)
    write_together(contents)
    return list(contents)
