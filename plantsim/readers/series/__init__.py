"""Load and price files as regular series, and their alignment in time."""
