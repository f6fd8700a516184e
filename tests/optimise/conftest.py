import pytest

from plantsim.simulation import optimal_run


@pytest.fixture(autouse=True)
def no_rivals(monkeypatch):
    """So that `optimal` gives the planner's own plan, and no rule can cover for it."""
    monkeypatch.setattr(optimal_run, "RIVALS", ())
