import socket
import sys

import pandas as pd
import pytest

from plantsim import load_scenario, risk, sweep, vary
from plantsim.common.errors import InputError
from plantsim.studies.execution.runner import Runner
from tests.studies import sites
from tests.studies.dask_cluster import LoopbackCluster
from tests.studies.toy_cases import slow_square


@pytest.fixture
def cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    cluster = LoopbackCluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.stop()


def squares(address, **options):
    with Runner(slow_square, scheduler=address, **options) as runner:
        return runner.run(range(30), lambda item: item)


def stop_after(count, process):
    def progress(done, total):
        if done == count:
            process.kill()

    return progress


def test_a_study_survives_its_workers_and_its_scheduler(cluster, tmp_path, monkeypatch):
    scheduler = cluster.start_scheduler()
    first, second = cluster.start_workers(2)

    scenario = load_scenario(sites.write_site(tmp_path))
    values = {"units.0.machine": ["small.toml", "reference-30kw"], "units.0.count": [1, -1, 3]}
    here = sweep(scenario, values, jobs=1).cases
    there = sweep(scenario, values, scheduler=cluster.address).cases
    pd.testing.assert_frame_equal(there, here, check_exact=True)

    machine = vary(scenario, {"units.0.machine": "small.toml"})
    expected = risk(machine, samples=3, jobs=1).summary
    for path in tmp_path.iterdir():
        path.unlink()
    assert risk(machine, samples=3, scheduler=cluster.address).summary == expected

    outcomes = squares(cluster.address, progress=stop_after(12, first))
    assert [each.summary["square"] for each in outcomes] == [n**2 for n in range(30)]
    assert outcomes[-1].summary["process"] == second.pid

    with monkeypatch.context() as patch:
        patch.setattr("plantsim.studies.execution.cluster.__version__", "0.0.1")
        with pytest.raises(InputError, match=r"Install plantsim 0\.0\.1"):
            squares(cluster.address)

    monkeypatch.setattr("plantsim.studies.execution.cluster.WORKER_WAIT_SECONDS", 0.1)
    with pytest.raises(ConnectionError, match="no workers"):
        squares(cluster.address, checkpoint=tmp_path, progress=stop_after(5, second))
    with pytest.raises(ConnectionError, match="Lost the scheduler"):
        squares(cluster.address, checkpoint=tmp_path, progress=stop_after(5, scheduler))


def test_an_unreachable_scheduler_is_an_input_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("plantsim.studies.execution.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
            squares(f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    with pytest.raises(InputError, match="tcp://HOST:8786"):
        squares("nonsense://")


def test_without_the_extra_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"plantsim\[cluster\]"):
        Runner(slow_square, scheduler="never-contacted")
