"""The result of `compare`."""

from collections.abc import Mapping

from attrs import field, frozen

from tankframe.analyses.assess.coverage import CodeCheck
from tankframe.analyses.assess.normative import NormativeVerdict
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
    """The result of `compare`. Times and lives are service ages in years.

    Attributes
    ----------
    tank : str
        Its name.
    varied : str
        What is compared: `rule`, `preset`, `planner`, `target`, `planner and target`, `remedy`, or a key.
    reference : str or None
        The rule against which the other rules are judged.
    times : tuple of float
        The study's own.
    rules : mapping of str to Outcome
        Each case, by its label.
    normative : NormativeVerdict or None
        As in `assess`: each check held to its own target. None unless rules are compared.
    code_check : CodeCheck
        The deterministic check at the mean rates.
    summary : str
        How the cases differ, and why.
    calibration : CalibrationResult or None
        What the readings gave.
    not_assessed : mapping of str to str
        The elements that are left out, each with the reason.
    code_failures : tuple of str
        How the tank fails a code today. One that holds in only some cases names them.
    format, warnings, provenance
        The version of the JSON's layout; what is assumed or doubtful; and enough to repeat the run.
    """

    tank: str
    varied: str
    reference: str | None
    times: ByTime
    rules: Mapping[str, Outcome]
    normative: NormativeVerdict | None = None
    code_check: CodeCheck
    summary: str
    calibration: CalibrationResult | None
    not_assessed: Mapping[str, str] = field(factory=dict)
    code_failures: tuple[str, ...] = ()
    # How the normative life differs from the weakest link's, in words.
    _normative_difference: str = field(default="", repr=False)
