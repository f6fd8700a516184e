"""Machines and weather for the tests of the physical model."""

import numpy as np

from plantsim.machines.loading import build_machine, machine_path
from plantsim.readers.checking import apply_overrides, read_toml


def machine(name="reference-30kw", **changes):
    """A catalogue machine with some keys changed. Two underscores stand for a dot."""
    dotted = {key.replace("__", "."): value for key, value in changes.items()}
    return build_machine(apply_overrides(read_toml(machine_path(name)), dotted))


def any_weather(count, seed=0):
    """From -40 to 50 C, sea level to 4,000 m, and dry to saturated. The corners come first."""
    shares = np.random.default_rng(seed).uniform(size=(3, count))
    shares[:, :8] = np.indices((2, 2, 2)).reshape(3, 8)
    return {
        "ambient_c": -40 + 90 * shares[0],
        "pressure_kpa": 61.64 + (101.325 - 61.64) * shares[1],
        "humidity_pct": 100 * shares[2],
    }
