import json
from pathlib import Path

import pytest

from validation.sam_bills import DAYTIME, FLAT

RECORD = FLAT | {
    "energyratestructure": [[{"rate": 0.1}], [{"rate": 0.25, "adj": 0.05}], [{"rate": 9}]],
    "energyweekdayschedule": DAYTIME,
    "fixedchargefirstmeter": 12,
    "fixedchargeunits": "$/day",
    "fixedchargeeaaddl": 1,
}
KEYS = """[grid]
demand_per_kw_month = 10
fixed_per_month = 365
energy = [{ hours = [8, 20], price = 0.3 }, { hours = [20, 8], price = 0.1 }]
"""


@pytest.mark.parametrize(
    ("name", "text", "form"),
    [
        ("a.json", json.dumps({"items": [RECORD]}), "URDB"),
        ("a.txt", json.dumps([RECORD], indent=1), "URDB"),
        ("a.toml", KEYS, "TOML"),
    ],
    ids=["URDB", "URDB as text", "TOML"],
)
def test_inspect_recognises_a_tariff(cli, name, text, form):
    Path(name).write_text(text, encoding="utf-16")
    found = cli("inspect", name, "--json").json
    assert (found["kind"], found["format"]) == ("tariff", form)
    figures = "energy_min_per_kwh energy_max_per_kwh demand_max_per_kw_month fixed_per_month"
    assert [found[key] for key in figures.split()] == pytest.approx([0.1, 0.3, 10, 365])
    shown = cli("inspect", name).out
    assert "0.1 to 0.3 per kWh" in shown
    assert ("Warning: " in shown) == (form == "URDB")
    assert "column does not apply to a tariff" in cli("inspect", name, "--column", "2").err


def test_a_broken_tariff_is_refused_as_a_tariff(cli):
    Path("a.json").write_text(json.dumps(RECORD | {"energyweekendschedule": None}))
    assert "energyweekendschedule is missing" in cli("inspect", "a.json").err
