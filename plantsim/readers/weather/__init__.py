"""Weather files as ambient temperature, pressure, humidity, irradiance and wind."""
