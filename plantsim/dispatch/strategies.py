"""The strategies by name."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from plantsim.common.errors import InputError, suggest
from plantsim.dispatch.custom import Custom, StrategyFunction
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.optimise.economic import economic
from plantsim.dispatch.optimise.rehearsal import Rehearse
from plantsim.dispatch.optimise.rolling import Rolling
from plantsim.dispatch.protocol import Controller
from plantsim.dispatch.rules.controller import RULES, RuleController
from plantsim.dispatch.rules.schedule import Scheduled
from plantsim.dispatch.settings import DispatchSettings, RuleSettings

Strategy = str | StrategyFunction
Rehearser = Callable[[DispatchInputs], Rehearse]

_PLAIN_RULES = tuple(name for name in RULES if name != "off")
STRATEGIES = (*_PLAIN_RULES, "schedule", "economic", "optimal", "rolling")
WINDOW_STRATEGIES = (*_PLAIN_RULES, "economic", "off")


def strategy_name(strategy: Strategy) -> str:
    """The name under which results appear. An unknown name is refused."""
    if callable(strategy):
        return str(getattr(strategy, "__name__", type(strategy).__name__))
    if strategy not in STRATEGIES:
        raise InputError(f"'{strategy}' is not a strategy. {suggest(str(strategy), STRATEGIES)}")
    return strategy


def build_controller(
    strategy: Strategy, inputs: DispatchInputs, settings: DispatchSettings, rehearser: Rehearser
) -> Controller:
    """For all but `optimal`, which takes several runs."""
    if callable(strategy):
        return Custom(strategy, inputs)
    if strategy == "schedule":
        return Scheduled(settings.schedule, partial(_for_rule, inputs, rehearser))
    if strategy == "rolling":
        return Rolling(inputs, settings, rehearser(inputs))
    return _for_rule(inputs, rehearser, replace(settings.rule, strategy=strategy))


def _for_rule(inputs: DispatchInputs, rehearser: Rehearser, rule: RuleSettings) -> Controller:
    if rule.strategy == "economic":
        return economic(inputs, rehearser(inputs))
    return RuleController(inputs, rule)
