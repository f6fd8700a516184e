"""Results against those of release 240b933, which `tools/pin_release.py` recorded."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from tests.release.plants import OPTIMISERS, SEEDS, STRATEGIES, figures, plant, undisturbed

PINS, UNDISTURBED_PINS = (
    pd.read_csv(Path(__file__).with_name(name), index_col=["seed", "strategy"])
    for name in ("240b933.csv", "240b933-undisturbed.csv")
)
# Where the release was wrong. These plants are held to its figures without services and outages.
CORRECTED = {
    **dict.fromkeys([6, 7, 16, 17, 22, 33, 38, 40], "it serviced several units at once"),
    **dict.fromkeys([20, 28, 41], "in an outage it kept off units that the critical load needed"),
    26: "in a blackout it ran the absorption chiller's pumps on no power",
}
# Where an optimiser misses its pin, and why. The test says so when one is mended.
MISSES = {
    (2, "optimal"): "the pin is the schedule of rolling, which is no longer a rival",
    (2, "rolling"): "finer levels of the store lead to another peak",
    (33, "optimal"): "the release chose its schedule after it had seen the failures",
    (34, "economic"): "a cheaper step leaves the units placed worse for later ones",
    (9, "rolling"): "other run hours bring the services at worse times",
    (9, "optimal"): "other run hours bring the services at worse times",
    (41, "optimal"): "without its outages, the plan saves 0.9% less than that of the release",
}


def plant_and_pins(seed):
    if seed in CORRECTED:
        return undisturbed(plant(seed)), UNDISTURBED_PINS.loc[seed]
    return plant(seed), PINS.loc[seed]


@pytest.mark.parametrize("seed", SEEDS)
def test_rules_give_the_released_figures(seed):
    scenario, pins = plant_and_pins(seed)
    for strategy in [name for name in STRATEGIES if name not in OPTIMISERS]:
        pinned = pins.loc[strategy].dropna().to_dict()
        assert figures(scenario, strategy) == approx(pinned, rel=1e-6, abs=1e-6), strategy


@pytest.mark.parametrize("strategy", OPTIMISERS)
@pytest.mark.parametrize("seed", SEEDS)
def test_optimisers_save_what_they_did(seed, strategy, request):
    if reason := MISSES.get((seed, strategy)):
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    scenario, pins = plant_and_pins(seed)
    pinned, found = pins.loc[strategy], figures(scenario, strategy)
    assert found["unserved_kwh"] <= pinned.unserved_kwh + 1e-3
    if found["unserved_kwh"] > pinned.unserved_kwh - 1e-3:  # serving more load may cost more
        assert found["saving"] >= pinned.saving - 1e-3 * abs(pinned.saving) - 1e-6
