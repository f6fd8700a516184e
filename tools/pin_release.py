"""Record what the installed plantsim computes: `python -m tools.pin_release FILE.csv [SEED ...]`.

Seeds that are listed are recorded without their services and outages.
"""

import sys

import pandas as pd

from tests.release.plants import SEEDS, STRATEGIES, figures, plant, undisturbed


def main(path: str, *seeds: str) -> None:
    rows = []
    for seed in map(int, seeds or SEEDS):
        scenario = undisturbed(plant(seed)) if seeds else plant(seed)
        rows += [{"seed": seed, "strategy": name, **figures(scenario, name)} for name in STRATEGIES]
    pd.DataFrame(rows).to_csv(path, index=False, float_format="%.10g", mode="x")


if __name__ == "__main__":
    main(*sys.argv[1:])
