"""Users' tables, series, weather and TOML keys. The readers know nothing of plants."""
