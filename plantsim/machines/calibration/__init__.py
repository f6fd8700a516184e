"""Fitting a physical machine to a datasheet or a log."""
