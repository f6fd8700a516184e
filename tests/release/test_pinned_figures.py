"""Results against those of release 240b933, which `tools/pin_release.py` recorded."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from tests.release.plants import OPTIMISERS, SEEDS, STRATEGIES, figures, plant

PINS = pd.read_csv(Path(__file__).with_name("240b933.csv"), index_col=["seed", "strategy"])
# Where an optimiser misses the pin, with the reason. The test says so when one is mended.
MISSES = {
    **dict.fromkeys([(2, "optimal"), (6, "optimal")], "the pin is a lucky schedule of rolling"),
    **dict.fromkeys([(5, "economic"), (32, "economic"), (34, "economic")], "another path"),
    **dict.fromkeys([(10, "rolling"), (10, "optimal"), (41, "rolling")], "another path"),
}


@pytest.mark.parametrize("seed", SEEDS)
def test_rules_give_the_released_figures(seed):
    scenario = plant(seed)
    for strategy in [name for name in STRATEGIES if name not in OPTIMISERS]:
        pinned = PINS.loc[seed, strategy].dropna().to_dict()
        assert figures(scenario, strategy) == approx(pinned, rel=1e-6, abs=1e-6), strategy


@pytest.mark.parametrize("strategy", OPTIMISERS)
@pytest.mark.parametrize("seed", SEEDS)
def test_optimisers_save_what_they_did(seed, strategy, request):
    if reason := MISSES.get((seed, strategy)):
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    pinned, found = PINS.loc[seed, strategy], figures(plant(seed), strategy)
    assert found["unserved_kwh"] <= pinned.unserved_kwh + 1e-3
    if found["unserved_kwh"] > pinned.unserved_kwh - 1e-3:  # serving more load may cost more
        assert found["saving"] >= pinned.saving - 1e-3 * abs(pinned.saving) - 1e-6
