"""The rule strategies, and how they stage and load the units."""
