"""Machines that follow a maker's figures: tables and EnergyPlus curves."""
