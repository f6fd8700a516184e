"""The report shows the years."""

from pytest import approx

from plantsim import charts, simulate
from tests.life.sites import RATCHET, site
from tests.report.pages import Page


def test_years_that_differ_are_named_at_the_top_and_shown():
    service = {"maintenance": [{"start": "11-10 08:00", "hours": 8}]}
    result = simulate(site(service, grid=RATCHET))
    page = Page(result)
    page.check_sound()
    assert "falls by 116,672 in the first year" in page.opening
    assert "the mean saving is 101,472 a year" in page.opening
    assert page.figures("20*") == approx([8752, 1, 875.2, 2625.6, 100_672], abs=0.5)
    assert "Operation year by year" in page.text


def test_years_that_are_alike_have_no_chart():
    assert "years" not in charts(simulate(site()))
