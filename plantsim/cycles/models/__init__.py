"""The thermodynamics of each kind of cycle."""
