"""The microturbine that is solved from its components, and its file format."""
