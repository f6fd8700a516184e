"""Where the compiled kernels are kept between runs."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

PREFIX = "kernels-"
KEPT_VERSIONS = 4
BESIDE_THE_CODE = Path(__file__).parents[1] / "__pycache__"


def cache_folder(version: str) -> Path:
    """In the first place that can be written to. It starts as a copy of a read-only one."""
    read_only = None
    for place in _places():
        folder = place / f"{PREFIX}{version}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            read_only = folder if os.access(folder / "done", os.R_OK) else read_only
            continue
        if read_only and not (folder / "done").exists():
            _copy(read_only, folder)
        return folder
    return Path(tempfile.mkdtemp(prefix=f"plantsim-{PREFIX}"))


def prune(newest: Path) -> None:
    """Each upgrade leaves a folder behind. A few stay, as installs may share the place."""
    folders = sorted(newest.parent.glob(f"{PREFIX}*"), key=os.path.getmtime)
    for folder in folders[:-KEPT_VERSIONS]:
        shutil.rmtree(folder, ignore_errors=True)


def _places() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "plantsim"
    else:
        yield BESIDE_THE_CODE
    from platformdirs import user_cache_path

    yield user_cache_path("plantsim", appauthor=False)
    if hasattr(os, "getuid"):
        # The cache holds code to run, so in a shared folder it must be this user's alone.
        private = Path(tempfile.gettempdir()) / f"plantsim-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private


def _copy(source: Path, target: Path) -> None:
    """Without the permissions, and with the mark of a whole cache last."""
    for path in [*source.glob("*/*"), source / "done"]:
        copy = target / path.relative_to(source)
        copy.parent.mkdir(exist_ok=True)
        partial = copy.with_name(f"{copy.name}.{os.getpid()}")
        shutil.copyfile(path, partial)
        partial.replace(copy)
