"""Results are whole or untouched."""

import errno
import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock

from plantsim import InputError
from plantsim.common import result_folder
from plantsim.common.output import check_folder, write_file, write_folder

OLD = {"summary.json": "old", "a.csv": "old", "same.csv": "same", "stale.html": "old"}
NEW = {"summary.json": "new", "a.csv": "new", "same.csv": "same", "added.csv": "new"}
BYSTANDERS = {"other.csv": "another kind", "mine.txt": "mine"}


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "results"
    write_folder(folder, OLD, kind="run")
    write_folder(folder, {"other.csv": "another kind"}, kind="compare")
    (folder / "mine.txt").write_text("mine")
    return folder


def shown(folder):
    return {path.name: path.read_text() for path in folder.glob("[!.]*")}


def hidden(folder):
    return {path.name for path in folder.glob(".*")} - {result_folder.LOCK, result_folder.MANIFEST}


def before_each_change(patch, action):
    def watched(real):
        def call(*paths, **options):
            action(*map(Path, paths))
            return real(*paths, **options)

        return call

    for name in ("rename", "replace", "unlink", "rmdir"):
        patch.setattr(os, name, watched(getattr(os, name)))


def states_while(work, folder, monkeypatch):
    """A copy of the folder as a kill would leave it, at each point of the work."""
    copies = []

    def copy(*paths):
        name = folder.with_name(f"{folder.name}-{len(copies)}")
        lock = shutil.ignore_patterns(result_folder.LOCK)
        copies.append(shutil.copytree(folder, name, ignore=lock))

    with monkeypatch.context() as patch:
        before_each_change(patch, copy)
        work(folder)
    return copies


def assert_of_one_run(folder):
    files = shown(folder)
    assert any(files.items() <= (run | BYSTANDERS).items() for run in (OLD, NEW))
    assert BYSTANDERS.items() <= files.items()
    if "summary.json" in files:
        assert files in (OLD | BYSTANDERS, NEW | BYSTANDERS)


def test_a_kill_at_any_point_mixes_nothing_even_during_recovery(folder, monkeypatch):
    killed = states_while(lambda at: write_folder(at, NEW, kind="run"), folder, monkeypatch)
    assert len(killed) > len(OLD) + len(NEW)
    for first in killed:
        assert_of_one_run(first)
        for second in [*states_while(lambda at: check_folder(at, NEW), first, monkeypatch), first]:
            assert_of_one_run(second)
            check_folder(second, NEW)
            assert shown(second) in (OLD | BYSTANDERS, NEW | BYSTANDERS)
            write_folder(second, NEW, kind="run")
            assert shown(second) == NEW | BYSTANDERS
            assert not hidden(second)


def test_recovery_keeps_what_the_user_wrote_after_the_kill(folder, monkeypatch):
    for killed in states_while(lambda at: write_folder(at, NEW, kind="run"), folder, monkeypatch):
        (killed / "a.csv").write_text("mine")
        with pytest.raises(InputError, match=r"a\.csv exists"):
            write_folder(killed, NEW, kind="run")
        assert shown(killed)["a.csv"] == "mine"


@pytest.mark.parametrize("held", [*OLD, result_folder.MANIFEST])
def test_a_file_held_open_changes_nothing_and_the_retry_works(folder, monkeypatch, held):
    def as_windows(*paths):
        if folder / held in paths:
            raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch:
        before_each_change(patch, as_windows)
        with pytest.raises(InputError, match=f"{held}.*close any program"):
            write_folder(folder, NEW, kind="run")
    assert shown(folder) == OLD | BYSTANDERS
    assert not hidden(folder)
    write_folder(folder, NEW, kind="run")
    assert shown(folder) == NEW | BYSTANDERS


@pytest.mark.parametrize("step", range(len(OLD) + len(NEW) + 1))
def test_ctrl_c_among_the_renames_leaves_the_last_results(folder, monkeypatch, step):
    count = itertools.count()

    def interrupt(*paths):
        if next(count) == step:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        before_each_change(patch, interrupt)
        with pytest.raises(KeyboardInterrupt):
            write_folder(folder, NEW, kind="run")
    assert shown(folder) == OLD | BYSTANDERS


WRITER = """
import sys
from plantsim.common.output import check_folder, write_folder
files = {f"{n}.csv": sys.argv[2] for n in range(8)}
print(flush=True)
for line in sys.stdin:
    check_folder(sys.argv[1], files)
    write_folder(sys.argv[1], files, kind="run")
    print("done", flush=True)
"""


def test_two_processes_take_turns(tmp_path, root):
    write_folder(tmp_path, {}, kind="run")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0, "cwd": root}
    command = [sys.executable, "-c", WRITER, tmp_path]
    with (
        subprocess.Popen([*command, "a"], **pipes) as one,
        subprocess.Popen([*command, "b"], **pipes) as other,
    ):
        assert all(each.stdout.readline() for each in (one, other))
        for _ in range(30):
            for each in (one, other):
                each.stdin.write(b"\n")
            assert [each.stdout.readline().strip() for each in (one, other)] == [b"done"] * 2
            assert list(shown(tmp_path).values()) in (["a"] * 8, ["b"] * 8)


def test_a_writer_that_never_finishes_is_named(folder, monkeypatch):
    monkeypatch.setattr(result_folder, "LOCK_WAIT_SECONDS", 0)
    with FileLock(folder / result_folder.LOCK), pytest.raises(InputError, match="Another run"):
        write_folder(folder, NEW, kind="run")


def test_stray_temporary_files_are_cleared_but_not_the_users(folder):
    for name in (".a.csv.0123abcd.tmp", ".one.csv.0123abcd.tmp", ".mine.txt.0123abcd.tmp"):
        (folder / name).write_text("half")
    write_folder(folder, NEW, kind="run")
    write_file(folder / "one.csv", "1")
    assert hidden(folder) == {".mine.txt.0123abcd.tmp"}


def test_a_failed_write_leaves_the_last_results_whole(tmp_path, monkeypatch):
    write_folder(tmp_path, {"a.csv": "old", "b.csv": "old"}, kind="run")
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    write_bytes = Path.write_bytes

    def disk_fills(path, content):
        if "b.csv" in path.name:
            raise OSError(28, "No space left on device")
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", disk_fills)
    with pytest.raises(OSError, match=r"No space.*b\.csv'"):
        write_folder(tmp_path, {"a.csv": "new", "b.csv": "new"}, kind="run")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_only_untouched_leftovers_of_the_same_kind_are_cleared(tmp_path):
    write_folder(tmp_path, {"a": "1", "stale": "1", "edited": "1"}, kind="run")
    write_folder(tmp_path, {"other": "1"}, kind="compare")
    (tmp_path / "edited").write_text("mine")
    write_folder(tmp_path, {"a": "2"}, kind="run")
    assert {path.name for path in tmp_path.glob("[!.]*")} == {"a", "edited", "other"}


def test_a_name_that_is_too_long_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="Cannot write"):
        write_folder(tmp_path / ("x" * 300), {"a.csv": "1"}, kind="run")


def test_a_file_in_the_way_is_refused(tmp_path):
    taken = write_file(tmp_path / "taken", "mine")
    with pytest.raises(InputError, match="--force"):
        write_file(taken, "new")
    with pytest.raises(InputError, match="not a folder"):
        write_folder(taken / "results", {"a": "1"}, kind="run")
    assert taken.read_text() == "mine"
