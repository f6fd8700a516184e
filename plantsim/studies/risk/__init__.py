"""The tornado and the Monte Carlo study."""
