"""Finished cases on disk, so that an interrupted study can resume."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from plantsim.common.arguments import as_path
from plantsim.common.errors import InputError
from plantsim.common.fingerprint import fingerprint

FILE_NAME = ".plantsim-cases.jsonl"


def case_key(case: Any) -> str | None:
    """The same for equal content and the same plantsim; None if unknowable."""
    return fingerprint(case, _program_hash())


@cache
def _program_hash() -> bytes:
    """Of the source, version included: an install from git changes without a new number."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[2].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


class Checkpoint:
    """Summaries by fingerprint. Each is appended as one line, so a kill can tear only the last."""

    def __init__(self, directory: str | Path | None) -> None:
        self._path = None if directory is None else as_path(directory) / FILE_NAME
        self._offsets: dict[str, int] = {}
        if self._path is None:
            return
        try:
            if self._path.exists():
                self._index(self._path)
        except OSError as error:
            raise self._unusable(error) from error

    def _index(self, path: Path) -> None:
        with path.open("rb") as file:
            offset = 0
            for line in file:
                if entry := _entry(line):
                    self._offsets[entry["case"]] = offset
                offset += len(line)

    @property
    def is_empty(self) -> bool:
        """Of cases from earlier studies."""
        return not self._offsets

    def find(self, key: str | None) -> dict[str, Any] | None:
        """The summary that an earlier study left."""
        if self._path is None or key not in self._offsets:
            return None
        with self._path.open("rb") as file:
            file.seek(self._offsets[key])
            entry = _entry(file.readline())
        return entry["summary"] if entry and entry["case"] == key else None

    def add(self, key: str | None, summary: dict[str, Any]) -> None:
        if self._path is None or key is None:
            return
        # The line feed comes first, to close a line that a kill left open.
        line = "\n" + json.dumps({"case": key, "summary": summary})
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab") as file:
                file.write(line.encode())
        except (PermissionError, NotADirectoryError, FileExistsError, FileNotFoundError) as error:
            raise self._unusable(error) from error
        except OSError as error:
            error.filename = str(self._path)  # A full disk names no file.
            raise

    def _unusable(self, error: OSError) -> InputError:
        return InputError(
            f"Cannot keep finished cases in {self._path}: {error.strerror}. "
            "Choose a folder that you can write to."
        )


def _entry(line: bytes) -> dict[str, Any] | None:
    try:
        entry = json.loads(line)
        whole = isinstance(entry["case"], str) and isinstance(entry["summary"], dict)
    except (ValueError, TypeError, KeyError):
        return None
    return entry if whole else None
