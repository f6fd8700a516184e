"""Why a unit is off. Kernels pass a reason's number, and results show its words."""

REASONS: list[str] = []


def _reason(words: str) -> int:
    REASONS.append(words)
    return len(REASONS) - 1


NO_REASON = _reason("")

NOT_NEEDED = _reason("not needed")
BELOW_MIN_POWER = _reason("power wanted is below minimum load")
BELOW_MIN_HEAT = _reason("heat wanted is below minimum load")
NO_HEAT = _reason("it recovers no heat")
EXPORT_LIMIT = _reason("export limit")
UNDER_THRESHOLD = _reason("import is under the threshold")
SCHEDULE = _reason("schedule")
NOT_WORTH_RUNNING = _reason("not worth running")
NO_GAS = _reason("not enough gas")

WEATHER = _reason("weather")
COOLING_DOWN = _reason("cooling down")
MIN_DOWN_TIME = _reason("minimum down time")
DUE_OUT = _reason("due to be unavailable within its minimum up time")

MAINTENANCE = _reason("maintenance")
FAILURE = _reason("failure")
SERVICE = _reason("service")
OVERHAUL = _reason("overhaul")
GRID_OUTAGE = _reason("grid outage")
KEPT_FOR_OUTAGES = _reason("kept for outages")
