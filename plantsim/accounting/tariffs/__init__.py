"""Electricity tariffs: their file formats, their bills and their marginal prices."""
