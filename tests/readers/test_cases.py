"""Synthetic files in the layouts of real exports, each with what `inspect` should find."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_a_case(cli, name):
    options, expected = CASES[name]["options"], CASES[name]["expected"]
    if name == "register_idle_gas.csv":  # Only the user can say that it is a register.
        assert "--cumulative" in cli("inspect", FOLDER / name, *options).err
        options = [*options, "--cumulative"]
    result = cli("inspect", FOLDER / name, *options, "--json")
    if "refusal_names" in expected:
        assert result.status == 2
        assert f"--{expected['refusal_names']}" in result.err
    else:
        assert result.status == 0, result.err
        for key, value in expected.items():
            assert result.json[key] == (
                value if isinstance(value, str) else pytest.approx(value, rel=2e-5)
            ), key


def test_a_filter_that_thins_out_energy_is_refused(cli):
    result = cli("inspect", FOLDER / "two_unit_columns.csv", "--column=6", "--where=4=kwh")
    assert result.status == 2
    assert "too long a step" in result.err


def test_an_hourly_column_among_quarter_hours(cli):
    path = FOLDER / "two_unit_columns.csv"
    cells = [line.split(",")[2] for line in path.read_text().splitlines()[1::4]]
    found = cli("inspect", path, "--column=3", "--json").json
    assert found["step_minutes"] == 60
    assert found["total_kwh"] == pytest.approx(sum(map(float, cells)))
