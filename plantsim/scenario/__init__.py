"""The scenario file: its schema, its checks, and its assembly into a Scenario."""
