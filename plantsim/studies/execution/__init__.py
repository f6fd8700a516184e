"""Workers and checkpoints, for studies of many cases."""
