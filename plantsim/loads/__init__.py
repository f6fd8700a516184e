"""Hourly loads made from bills and weather, for sites with no meter data."""
