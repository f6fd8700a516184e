"""The generation bonus, the tax basis, replacements and avoided capital."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from plantsim import simulate
from tests.life.sites import YEAR, site, worth

BONUS = {"generation_bonus_per_kwh": 0.08}


def test_a_bonus_does_not_rise_with_the_electricity_price():
    result = simulate(site(grid=BONUS, finance={"electricity_escalation": 0.03}))
    assert result.summary["npv"] == approx(2_015_291, abs=1)
    assert result.cashflow["generation_bonus"][1:].tolist() == approx([70_080] * 20)


@settings(max_examples=12)
@given(
    st.floats(-0.05, 0.05),
    st.none() | st.integers(1, 12),
    st.none() | st.floats(1e4, 1e5),
    st.none() | st.floats(1e3, 9e4),
)
def test_a_bonus_is_paid_within_its_term_and_caps(rise, term, cap, full_load_hours):
    keys = {
        "generation_bonus_escalation": rise,
        "generation_bonus_years": term,
        "generation_bonus_cap_per_year": cap,
        "generation_bonus_full_load_hours": full_load_hours,
    }
    result = simulate(site(grid=BONUS, finance={"years": 10, **keys}))
    paid, hours_left = [], full_load_hours or np.inf
    for year in range(10):
        hours = min(8760, hours_left) if year < (term or 10) else 0
        hours_left -= hours
        paid.append(min(hours * 8 * (1 + rise) ** year, cap or np.inf))
    assert result.cashflow["generation_bonus"][1:].tolist() == approx(paid)
    assert result.summary["npv"] == approx(worth(np.add(paid, YEAR)) - 300_000)
    assert result.summary["annual_saving"] == approx(YEAR + paid[0])
    is_capped = paid[0] < 70_079.99
    assert any("over the cap" in text for text in result.summary["warnings"]) == is_capped


@pytest.mark.parametrize(
    ("keys", "npv", "basis"),
    [
        ({}, 703_705, 255_000),
        ({"depreciable_fraction": 1}, 711_762, 300_000),
    ],
)
def test_half_of_a_credit_comes_off_the_macrs_basis(keys, npv, basis):
    terms = {"tax_rate": 0.21, "tax_credit": 0.3, "depreciation": "macrs"}
    result = simulate(site(finance=terms | keys))
    assert result.summary["npv"] == approx(npv, abs=1)
    assert result.cashflow["depreciation"].sum() == approx(basis)
    assert any("MACRS basis" in note for note in result.summary["notes"]) == (not keys)


def test_a_credit_leaves_a_straight_line_basis_whole():
    result = simulate(site(finance={"tax_rate": 0.21, "tax_credit": 0.3}))
    assert result.cashflow["depreciation"].sum() == approx(300_000)


def test_replacements_fall_in_their_years_escalated_and_after_tax():
    terms = {"om_escalation": 0.02, "tax_rate": 0.25}
    parts = [{"cost": 1000, "years": [3, 10]}, {"cost_per_kw": 50, "every_years": 5}]
    plain, result = (simulate(site(finance=terms | more)) for more in ({}, {"replacements": parts}))
    costs = np.zeros(20)
    costs[[2, 4, 9, 14]] = 1000, 5000, 6000, 5000
    costs *= 1.02 ** np.arange(20)
    assert result.cashflow["replacements"][1:].tolist() == approx(-costs)
    assert plain.summary["npv"] - result.summary["npv"] == approx(0.75 * worth(costs))


def test_capital_avoided_today_is_worth_as_much_as_a_cheaper_plant():
    terms = {"tax_rate": 0.3, "depreciation": "macrs"}
    avoided, cheaper = (
        simulate(site(finance=terms | more)).summary
        for more in ({"avoided_capital": 80_000}, {"capital_cost": 220_000})
    )
    for key in ("npv", "irr", "payback_years", "electricity_cost_per_kwh"):
        assert avoided[key] == approx(cheaper[key])
    assert avoided["capital_cost"] == 300_000


def test_capital_avoided_later_gives_up_its_later_depreciation():
    terms = {"years": 6, "tax_rate": 0.5, "depreciation_years": 4}
    later = {"avoided_capital": 1000, "avoided_capital_year": 3}
    plain, result = (simulate(site(finance=terms | more)) for more in ({}, later))
    gain = result.cashflow["net"] - plain.cashflow["net"]
    assert gain.tolist() == approx([0, 0, 0, 1000, -125, -125, -250])
