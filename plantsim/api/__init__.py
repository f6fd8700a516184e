"""The public functions that simulate, and their results, which can write themselves."""
