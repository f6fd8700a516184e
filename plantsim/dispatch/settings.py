"""The keys of `[dispatch]`."""

from dataclasses import dataclass

from plantsim.common.arrays import Ints


@dataclass(frozen=True)
class RuleSettings:
    """A rule and its setpoints: the scenario's, or those of one window of a schedule."""

    strategy: str = "follow-heat"
    setpoint_kw: float | None = None
    peak_kw: float | None = None
    allow_export: bool | None = None
    allow_dump: bool = False


@dataclass(frozen=True, eq=False)
class Schedule:
    """`rules[rule_of_step[step]]` is in force in a step."""

    rules: tuple[RuleSettings, ...]
    rule_of_step: Ints
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class DispatchSettings:
    rule: RuleSettings
    schedule: Schedule
    horizon_hours: float = 48.0
    replan_hours: float = 24.0
    forecast_error: float = 0.0
    time_limit_seconds: float = 60.0
    seed: int = 0
    baseline_strategy: str | None = None
