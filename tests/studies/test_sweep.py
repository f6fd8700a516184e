import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from plantsim import InputError, load_scenario, simulate, sweep, vary
from plantsim.studies.execution.checkpoint import FILE_NAME
from plantsim.studies.execution.runner import MANY_CASES
from tests.studies import sites

GRID = {"units.0.count": [1, 3], "fuel.price_per_kwh_lhv": [0.02, 0.05]}


def test_each_row_is_the_run_of_its_combination():
    scenario = sites.scenario()
    rows = sweep(scenario, GRID, jobs=1).cases
    assert rows[list(GRID)].to_numpy().tolist() == [[1, 0.02], [1, 0.05], [3, 0.02], [3, 0.05]]
    for row in rows.to_dict("records"):
        alone = simulate(vary(scenario, {key: row[key] for key in GRID})).summary
        assert {key: row[key] for key in alone if alone[key] is not None} == {
            key: value for key, value in alone.items() if value is not None
        }


def test_two_processes_give_the_same_table_under_a_users_own_strategy(tmp_path):
    def flat_out(situation):
        return 1e3

    one, two = (
        sweep(sites.scenario(), GRID, strategy=flat_out, jobs=jobs, checkpoint=tmp_path)
        for jobs in (1, 2)
    )
    pd.testing.assert_frame_equal(one.cases, two.cases, check_exact=True)
    assert two.summary["reused"] == 0  # the function's code may have changed


def test_the_command_writes_a_row_for_every_case_failed_or_not(cli, tmp_path):
    site = sites.write_site(tmp_path)
    done = cli("sweep", site, "--vary", "units.0.count=1,-1,2", "--jobs", 1, "--out", "o", "--json")
    table = pd.read_csv(tmp_path / "o" / "sweep.csv")
    assert (done.status, done.json["cases"], done.json["failed"]) == (0, 3, 1)
    assert table["units.0.count"].tolist() == [1, -1, 2]
    assert table["saving"].isna().tolist() == [False, True, False]
    assert "units.0.count" in table["error"][1]
    assert table["npv"][2] == pytest.approx(done.json["rows"][2]["npv"])
    printed = cli("sweep", site, "--vary", "units.0.count=1,-1,2", "--jobs", 1, "--out", "o").out
    assert "2 from an earlier run" in printed
    assert "1 of 3 cases failed" in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", "units.0.cont=1,2"], "Did you mean 'count'"),
        (["--vary", "units.4.count=1,2"], "not a position"),
        (["--vary", "units.0.count"], "KEY=A,B,C"),
        (["--vary", "units.0.count=1,,2"], "KEY=A,B,C"),
        (["--vary", "seed=1", "--vary", "seed=2"], "twice"),
        (["--vary", "units.0.count=-1,-2"], "No case could be run"),
        (["--vary", "seed=1", "--strategy", "folow-heat"], "follow-heat"),
        (["--vary", "dispatch.strategy=economic", "--strategy", "base-load"], "Keep one"),
        ([], "nothing to vary"),
    ],
)
def test_bad_arguments_stop_the_sweep(cli, tmp_path, arguments, message):
    done = cli("sweep", sites.write_site(tmp_path), *arguments, "--out", "o")
    assert done.status == 2
    assert message in done.err
    assert not (tmp_path / "o").exists()


def test_a_users_file_is_refused_before_any_case_runs(cli, tmp_path):
    (tmp_path / "sweep.csv").write_text("mine")
    done = cli("sweep", sites.write_site(tmp_path), "--vary", "seed=1", "--out", ".")
    assert (done.status, (tmp_path / "sweep.csv").read_text()) == (2, "mine")
    assert not (tmp_path / FILE_NAME).exists()


@pytest.mark.parametrize(
    "values", [{"seed": "12"}, {"seed": []}, {"seed": range(10**12)}, {"seed": 3}, ["seed"]]
)
def test_bad_values_from_python_are_refused(values):
    with pytest.raises(InputError):
        sweep(sites.scenario(), values)


def test_only_unchanged_cases_are_reused(tmp_path):
    def reused(site, counts=(1, 2), **overrides):
        scenario = load_scenario(site, overrides=overrides)
        study = sweep(scenario, {"units.0.count": counts}, jobs=1, checkpoint=tmp_path / "out")
        return study.summary["reused"]

    site = sites.write_site(tmp_path)
    assert reused(site) == 0
    assert reused(site, (2, 3, 1)) == 2
    assert reused(site, **{"finance.years": 16}) == 0
    assert reused(sites.write_site(tmp_path, heat_scale=1.01)) == 0
    machine = tmp_path / "linear.toml"
    machine.write_text(machine.read_text().replace("223.75", "223.76"))
    assert reused(site) == 0
    assert reused(sites.write_site(tmp_path)) == 2


def test_plants_of_different_size_at_one_price_are_pointed_out():
    lump_sum = sites.scenario({"capital_cost": 3e5})
    for values, expected in (({"units.0.count": [1, 2]}, True), ({"seed": [1, 2]}, False)):
        warnings = sweep(lump_sum, values, jobs=1).summary["warnings"]
        assert any("share one finance.capital_cost" in text for text in warnings) == expected


def test_warnings_that_differ_only_in_their_figures_are_given_once():
    values = {"units.0.count": [1], "boiler.capacity_kw": [0, 10, 20]}
    warnings = sweep(sites.scenario(), values, jobs=1).summary["warnings"]
    (unserved,) = (text for text in warnings if "went unserved" in text)
    assert unserved.startswith("3 of 3 cases, such as: ")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_killed_sweep_resumes_and_leaves_no_process_behind(cli, tmp_path):
    site, checkpoint = sites.write_site(tmp_path), tmp_path / "out" / FILE_NAME
    prices = "grid.import_price=" + ",".join(str(cents / 100) for cents in range(24, 40))
    arguments = ["sweep", site, "--vary", prices, "--json", "--out", checkpoint.parent]
    command = [sys.executable, "-m", "plantsim", *arguments, "--jobs", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        while process.poll() is None and not (checkpoint.exists() and checkpoint.stat().st_size):
            time.sleep(0.005)
        process.send_signal(signal.SIGKILL)
        process.communicate(timeout=60)  # the pipe stays open while any worker lives
    kept = checkpoint.read_text().count("}}")
    resumed = cli(*arguments, "--jobs", 1).json
    assert resumed["reused"] == kept > 0
    last = simulate(load_scenario(site, overrides={"grid.import_price": 0.39})).summary
    assert resumed["rows"][-1]["saving"] == last["saving"]


def test_a_long_sweep_whose_processes_make_the_cases_is_the_same_and_resumes(tmp_path):
    site = load_scenario(sites.write_site(tmp_path))
    values = {"units.0.count": [*range(1, MANY_CASES), -1]}
    apart = sweep(site, values, jobs=2, checkpoint=tmp_path)
    again = sweep(site, values, jobs=1, checkpoint=tmp_path)
    assert (apart.summary["failed"], again.summary["reused"]) == (1, MANY_CASES - 1)
    alone = sweep(site, values, jobs=1)
    assert apart.cases["error"].iloc[-1] == alone.cases["error"].iloc[-1]
    assert apart.cases["saving"][:-1].tolist() == pytest.approx(alone.cases["saving"][:-1].tolist())
