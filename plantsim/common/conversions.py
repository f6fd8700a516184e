"""Units of energy in which fuel is sold."""

KWH_PER_MMBTU = 293.07107017
KWH_PER_THERM = KWH_PER_MMBTU / 10
