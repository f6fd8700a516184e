"""The two examples of a whole site, as `init` writes them."""

import sys

import pytest

from plantsim import init_examples, load_scenario, simulate
from plantsim.report.charts.index import drawn
from tests.audit import audit


@pytest.mark.parametrize("name", ["wastewater", "off-grid"])
def test_it_runs_without_pvlib_against_what_the_site_has(name, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pvlib", None)
    init_examples(tmp_path)
    week = {"site.start": "2025-09-06", "site.end": "2025-09-13"}
    result = simulate(load_scenario(tmp_path / "scenarios" / f"{name}.toml", overrides=week))
    audit(result)
    assert result.summary["saving"] > 0
    assert result.summary["unserved_kwh"] == result.summary["baseline_unserved_kwh"] == 0
    assert "energy_flows" in drawn(result)
