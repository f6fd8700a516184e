"""A register must never be summed as a load, and a load must not be taken for a register."""

import numpy as np
import pandas as pd
import pytest

from plantsim import bill
from plantsim.common.errors import InputError
from plantsim.readers.series.read import read_series
from tests.readers.builders import assert_series, notes, stamps, timed, values

TIMES, USE = stamps("2024-01-15", 241), values(240)
HOURS = np.arange(241)


def register(use, start=50_000):
    return (start + np.cumsum(np.append(0, use))).round(2)


COUNTS = register(USE)
REGISTERS = {
    "idle": register(USE * (HOURS[1:] % 24 == 7)),
    "three pulses": register(1.0 * np.isin(HOURS[1:], (9, 99, 199))),
    "idle from zero": register(USE * (HOURS[1:] % 12 == 7), start=0),
    "dropouts": np.where(HOURS % 30 == 11, 0, COUNTS),
    "idle, with dropouts": (HOURS % 20 != 11) * register(1.0 * (HOURS[1:] % 50 == 7)),
    "reset thrice": COUNTS - COUNTS[HOURS // 70 * 70] * (HOURS >= 70),
    "daily counter": COUNTS - COUNTS[HOURS // 24 * 24],
    "steady": register(np.full(240, 5.0)),
    "short": COUNTS[:9],
}


@pytest.mark.parametrize("name", REGISTERS)
@pytest.mark.parametrize("header", ["Gas", "Energy (kWh)"])
def test_an_undeclared_register_is_refused(tmp_path, name, header):
    counts = REGISTERS[name]
    path = timed(tmp_path, TIMES[: len(counts)], counts, f"time,{header}")
    with pytest.raises(InputError, match="cumulative"):
        read_series(path)
    assert len(read_series(path, cumulative=False)) == len(counts)


def test_weaker_signs_give_a_note(tmp_path):
    idle = register(1.0 * (HOURS[1:] % 24 == 7)) - 9000 * (HOURS // 100)
    assert "cumulative" in notes(read_series(timed(tmp_path, TIMES, idle, "time,kWh")))
    one_pulse = register(1.0 * (HOURS[1:] == 99))
    assert "cumulative" in notes(read_series(timed(tmp_path, TIMES, one_pulse, "time,kWh")))
    assert "cumulative" in notes(read_series(timed(tmp_path, TIMES, COUNTS, "time,kW")))


def test_a_register_by_name_or_from_python(tmp_path):
    with pytest.raises(InputError, match="cumulative"):
        read_series(timed(tmp_path, TIMES, [2210.4] * 241, "time,Zählerstand"))
    with pytest.raises(InputError, match="cumulative"):
        bill({"import_price": 1}, pd.Series(COUNTS, TIMES), unit="kWh")


@pytest.mark.parametrize(
    "load",
    [
        np.full(241, 80.0),
        np.where(HOURS % 24 > 8, 80.0, 0),
        np.where(HOURS % 24 > 8, 80.0, 20),
        np.where(HOURS == 50, 80.0, 0),
        np.where(HOURS > 120, 80.0, 40),
        np.maximum(np.sin(HOURS * np.pi / 12), 0).round(3),
    ],
)
def test_plain_loads_pass(tmp_path, load):
    series = read_series(timed(tmp_path, TIMES, load, "time,kWh"))
    assert_series(series, TIMES, load)
    assert "register" not in notes(series)


@pytest.mark.parametrize("wrong", [0, 17, 9_000_000])
@pytest.mark.parametrize("fill", [None, "interpolate"])
def test_a_reading_that_drops_out_adds_no_energy(tmp_path, wrong, fill):
    path = timed(tmp_path, TIMES, np.where(HOURS == 50, wrong, COUNTS), "time,kWh")
    series = read_series(path, cumulative=True, fill=fill)
    assert series.sum() == pytest.approx(USE.sum())
    assert "2024-01-17 02:00" in notes(series)


def test_a_counter_for_the_day(tmp_path):
    counts = COUNTS - COUNTS[np.maximum(HOURS - 1, 0) // 24 * 24]
    series = read_series(timed(tmp_path, TIMES, counts.round(2), "time,kWh"), cumulative=True)
    assert_series(series, TIMES[:-1], USE)


def test_a_register_read_late_keeps_its_whole_period(tmp_path):
    seconds = 3600 * HOURS + np.random.default_rng(1).integers(40, 400, 241)
    times = TIMES[0] + pd.to_timedelta(seconds, "s")
    path = timed(tmp_path, times, 500 + seconds / 30, "time,kWh", spelling="%F %T")
    series = read_series(path, cumulative=True)
    assert (series.index == TIMES[:-1]).all()
    np.testing.assert_allclose(series, 120, rtol=0.02)
    assert series.sum() == pytest.approx(120 * 240, rel=1e-4)


def test_a_register_logged_at_each_pulse(tmp_path):
    gaps = np.random.default_rng(1).integers(10, 900, 300) + 40_000 * (np.arange(300) == 150)
    seconds = np.append(0, np.cumsum(gaps))
    seconds[-1] = -(-seconds[-1] // 3600) * 3600
    times = TIMES[0] + pd.to_timedelta(seconds, "s")
    path = timed(tmp_path, times, 700 + np.arange(301), "time,kWh", spelling="%F %T")
    assert read_series(path, cumulative=True, step_minutes=60).sum() == pytest.approx(300)


def test_an_idle_register_that_wobbles(tmp_path):
    use = USE * (HOURS[1:] % 24 == 7)
    path = timed(tmp_path, TIMES, register(use) + HOURS % 2 / 100, "time,kWh")
    with pytest.raises(InputError, match="cumulative"):
        read_series(path)
    np.testing.assert_allclose(read_series(path, cumulative=True), use, atol=0.011)
