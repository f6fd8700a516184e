"""The keys of cycle files."""
