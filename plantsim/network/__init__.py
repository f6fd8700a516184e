"""The plant as buses and parts, their flat arrays, and the balance of one step."""
