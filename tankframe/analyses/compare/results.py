"""The result of `compare`."""

from collections.abc import Mapping

from attrs import field, frozen

from tankframe.analyses.assess.mean_rates import CodeCheck
from tankframe.analyses.calibrate.results import CalibrationResult
from tankframe.analyses.design.run import Design
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.results import ByTime, CheckName, Interval, Result
from tankframe.display import short_repr


@frozen
class RuleError:
    """How a rule departs from the reference rule.

    `direction` is `unsafe` if it ever understates the failure probability, `safe` if it only overstates it, or `equal`.
    `probability` is its largest relative error, with its sign, and `safe_life` its error in years.
    """

    direction: str
    probability: float
    safe_life: float | None


@frozen(repr=False)
class Outcome:
    """What one rule, preset or value says. It has its own `times`, which a varied key may change.

    Where planners or targets are compared, it holds their `plan` or `design`, and the curve is the one under that.
    `safe_life` is then the last control point before a target is missed, and null if none is.
    """

    times: ByTime
    failure_probability: ByTime
    safe_life: float | None
    governing: CheckName | None
    interval: Interval | None
    error: RuleError | None = None
    plan: Plan | None = None
    design: Design | None = None
    # The varied key's value, if it is a number. Its label may be rounded.
    _number: float | None = field(default=None, kw_only=True, repr=False)

    __repr__ = short_repr


@frozen(kw_only=True)
class Comparison(Result):
    """The result of `compare`. `rules` holds what is compared; `varied` says what.

    That is `rule`, `preset`, `planner`, `target`, `planner and target`, `remedy` or a key.
    `code_failures` say how the tank fails a code today; one that holds for only some of what is compared names them.
    """

    tank: str
    varied: str
    reference: str | None
    times: ByTime
    rules: Mapping[str, Outcome]
    code_check: CodeCheck
    summary: str
    calibration: CalibrationResult | None
    not_assessed: Mapping[str, str] = field(factory=dict)
    code_failures: tuple[str, ...] = ()
