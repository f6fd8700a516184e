"""Weather files as ambient temperature, pressure and humidity."""
