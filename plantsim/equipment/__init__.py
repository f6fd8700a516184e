"""A file for each device: its scenario keys, its parts, its size and its words."""
