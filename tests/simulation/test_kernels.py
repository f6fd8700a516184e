"""The kernels are compiled once, and give the same figures as plain Python."""

import json
import os
import subprocess
import sys

import pytest
from pytest import approx

from plantsim import compare
from plantsim.common import kernel_cache
from plantsim.common.compiled import COMPILING
from tests.plants import scenario

KEYS = {
    "electric": [90, 30, 120, 60, 10, 80],
    "heat": [40, 150, 20, 200, 90, 10],
    "cooling": 50,
    "unit": {"count": 2, "min_up_hours": 2, "start_cost": 1},
    "grid": {"export_limit_kw": 10, "demand_per_kw_month": 10},
    "heat_store": {"capacity_kwh": 100},
    "absorption_chiller": {"capacity_kw": 30},
}
PROGRAM = f"""
import json, sys
from plantsim import compare
from tests.plants import scenario
print(json.dumps([compare(scenario(**{KEYS})).table["saving"].tolist(), "numba" in sys.modules]))
"""


@pytest.mark.parametrize("is_compiled", [False, True])
def test_another_process_compiles_nothing_and_gives_the_same(root, is_compiled):
    savings = compare(scenario(**KEYS)).table["saving"].tolist()
    variables = os.environ | {"NUMBA_DISABLE_JIT": "0" if is_compiled else "1"}
    command = [sys.executable, "-c", PROGRAM]
    done = subprocess.run(command, cwd=root, env=variables, capture_output=True, text=True)
    assert COMPILING not in done.stderr
    assert json.loads(done.stdout) == [approx(savings, rel=1e-9), is_compiled]


def test_a_cache_that_cannot_be_written_is_copied_to_one_that_can(tmp_path, monkeypatch):
    install, home = tmp_path / "install" / "kernels-1", tmp_path / "home"
    (install / "simulation").mkdir(parents=True)
    (install / "simulation" / "advance.nbc").write_text("code")
    (install / "done").touch()
    writable = kernel_cache.tempfile.TemporaryFile

    def refusing(dir):
        if dir == install:
            raise PermissionError
        return writable(dir=dir)

    monkeypatch.setattr(kernel_cache, "_places", lambda: [install.parent, home])
    monkeypatch.setattr(kernel_cache.tempfile, "TemporaryFile", refusing)
    folder = kernel_cache.cache_folder("1")
    assert folder == home / "kernels-1"
    assert (folder / "done").exists()
    assert (folder / "simulation" / "advance.nbc").read_text() == "code"


def test_only_the_newest_caches_are_kept(tmp_path):
    for age, name in enumerate([*(f"kernels-{n}" for n in range(6)), "other"]):
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, (1000 - age, 1000 - age))
    kernel_cache.prune(tmp_path / "kernels-0")
    kept = sorted(path.name for path in tmp_path.iterdir())
    assert kept == ["kernels-0", "kernels-1", "kernels-2", "kernels-3", "other"]
