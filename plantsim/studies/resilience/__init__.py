"""How long the critical load would be carried in a grid outage."""
