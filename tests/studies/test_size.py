from itertools import product

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plantsim import InputError, load_scenario, simulate, size, sweep
from plantsim.studies.sizing.search import Candidate, next_candidates
from tests.plants import LINEAR
from tests.studies import sites

PRICED = sites.FINANCE | {"capital_per_kw": 2600, "store_per_kwh": 25, "absorption_per_kw": 300}


def test_size_finds_the_best_plant_of_an_exhaustive_sweep(tmp_path):
    sites.write_site(tmp_path)
    lists = {
        "machines": ["small.toml", "linear.toml"],
        "store_kwh": [0, 900],
        "absorption_kw": [0, 150],
    }
    store = {"capacity_kwh": 300, "loss_per_hour": 0.002}
    scenario = sites.scenario(PRICED, tmp_path, size=lists, heat_store=store)
    grid = {
        "units.0.machine": lists["machines"],
        "units.0.count": range(1, 9),
        "heat_store.capacity_kwh": lists["store_kwh"],
        "absorption_chiller.capacity_kw": lists["absorption_kw"],
    }
    rows = sweep(scenario, grid, jobs=1).cases
    top = rows.loc[rows["npv"].idxmax()]
    study = size(scenario, strategy="follow-heat", jobs=1)
    best = study.summary["best"]
    assert [best[key] for key in ("machine", "count", "store_kwh", "absorption_kw")] == list(
        top[list(grid)]
    )
    assert best["npv"] == pytest.approx(top["npv"])
    assert 1 < best["count"] < 8
    assert study.summary["cases"] < len(rows)
    assert study.result.summary["npv"] == pytest.approx(top["npv"])
    assert study.cashflow["discounted"].sum() == pytest.approx(top["npv"])


@given(st.lists(st.tuples(st.floats(0, 40), st.floats(-50, 50)), min_size=1, max_size=4), st.data())
def test_the_search_equals_brute_force_where_each_machine_has_one_peak(machines, data):
    sizes = [0.0, 1.0, 2.0]
    store, chiller = (data.draw(st.floats(0, 2)) for _ in range(2))

    def npv(plant):
        peak, height = machines[int(plant.machine)]
        parts = (plant.sizes[0] - store) ** 2 + (plant.sizes[1] - chiller) ** 2
        return height - (plant.units - peak - 2 * plant.sizes[1]) ** 2 / 50 - 9 * parts

    names = [str(number) for number in range(len(machines))]
    tried, waiting = {}, [Candidate(name, n, (0.0, 0.0)) for name in names for n in (1, 3, 9)]
    while waiting:
        tried |= {plant: npv(plant) for plant in waiting}
        waiting = next_candidates(tried, [sizes, sizes])
    everything = product(names, range(1, 60), product(sizes, sizes))
    assert max(tried.values()) == pytest.approx(
        max(npv(Candidate(*p)) for p in everything), abs=0.4
    )


def test_listed_counts_are_all_tried_and_a_best_at_the_edge_is_pointed_out():
    study = size(sites.scenario(size={"counts": [0, 1, 2], "machines": ["reference-30kw"]}), jobs=1)
    assert study.candidates["count"].tolist() == [2, 1]
    assert any("largest of size.counts" in text for text in study.summary["warnings"])


def test_a_lump_sum_is_scaled_with_size_and_says_so():
    scenario = sites.scenario({"capital_cost": 260_000}, heat_store={"capacity_kwh": 200})
    study = size(scenario, jobs=1)
    plants = study.candidates
    assert plants["capital_cost"].tolist() == pytest.approx(2000 * plants["installed_kw"])
    assert set(plants["store_kwh"]) == {200}
    own = plants[plants["in_scenario"]].iloc[0]
    assert own["npv"] == simulate(scenario, own["strategy"]).summary["npv"]
    notes = " ".join(study.summary["notes"])
    assert "in proportion, at 2,000 per kW" in notes
    assert "finance.store_per_kwh" in notes


def test_a_mixed_plant_competes_with_plants_of_one_kind():
    units = [{"machine": LINEAR | {"name": "big"}}, {"machine": sites.SMALL | {"name": "small"}}]
    plants = size(sites.scenario({"capital_cost": 2e5}, units=units), jobs=1).candidates
    own = plants[plants["in_scenario"]].iloc[0]
    assert (own["machine"], own["installed_kw"], own["capital_cost"]) == ("big + small", 95, 2e5)
    assert set(plants["machine"]) == {"big", "small", "big + small"}


def test_a_machine_may_have_its_own_price(tmp_path):
    machines = {"machines": ["linear.toml", "small.toml"], "capital_per_kw": {"small.toml": 900}}
    site = sites.write_site(tmp_path, size=machines | {"counts": [1]})
    plants = size(load_scenario(site), jobs=1).candidates.set_index("machine")
    assert plants["capital_cost"].to_dict() == {"linear.toml": 130_000, "small.toml": 27_000}


def test_the_command_says_when_building_nothing_is_best(cli, tmp_path):
    site = sites.write_site(tmp_path, finance={"capital_cost": 5e6})
    arguments = ("size", site, "--jobs", 1, "--no-report", "--out", "o")
    assert "Building nothing is best" in cli(*arguments).out
    summary = cli(*arguments, "--json").json
    assert (summary["build_nothing"], summary["best"]) == (True, None)
    assert summary["reused"] == summary["cases"]
    table = pd.read_csv(tmp_path / "o" / "size.csv")
    assert table["npv"].is_monotonic_decreasing
    assert summary["runners_up"][0]["npv"] == pytest.approx(table["npv"][0])
    assert "Best: " in cli(*arguments, "--set", "finance.capital_cost=1e5").out


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"finance": None}, r"needs a \[finance\] table"),
        ({"size": {"store_kwh": [0, 500]}}, "finance.store_per_kwh"),
        ({"size": {"machines": ["reference-31kw"]}}, "size.machines"),
        ({"size": {"counts": [0]}}, "0 plants"),
        ({"size": {"capital_per_kw": {"other": 1}}}, "not in size.machines"),
        ({"units": []}, r"\[\[units\]\]"),
    ],
)
def test_what_cannot_be_sized_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        size(sites.scenario(**tables), jobs=1)
