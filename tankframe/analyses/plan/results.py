"""The result of `plan`."""

from collections.abc import Mapping

import numpy as np
from attrs import field, frozen

from tankframe.analyses.assess.caveats import Caveat
from tankframe.analyses.calibrate.results import CalibrationResult
from tankframe.analyses.plan.baselines import Baseline, PlannerResult
from tankframe.analyses.plan.policies.appraisal import PolicyAppraisal
from tankframe.analyses.plan.policies.decision_tables import DecisionTable
from tankframe.analyses.results import ByTime, CheckName, by_time
from tankframe.analyses.verdict.results import LikelyRepair, Verdict, WorkItem, YearlyCost
from tankframe.kernel.arrays import Array


@frozen
class PlannedAction:
    """An action at the service age `at`, and its undiscounted `cost`. `year` is the calendar year, if known.

    `repairs` gives each element's weightiest repair, and `other_repairs` any more that it gets.
    If it is `required`, the checks `called_for_by` need it for the target; if not, that is the check that gains most.
    `fill_height` is the lower fill from then on, in m; its `cost` leaves out the capacity lost.
    `due_by_code` names the inspections, such as `external`, whose interval the plan would miss without it. Such an
    action is `required` too, and is `called_for_by` no check unless the target also needs it.
    """

    at: float
    year: int | None
    action: str
    renews: tuple[str, ...]
    repairs: Mapping[str, str]
    other_repairs: Mapping[str, tuple[str, ...]]
    cost: float
    required: bool
    called_for_by: tuple[CheckName, ...]
    fill_height: float | None = field(default=None, kw_only=True)
    due_by_code: tuple[str, ...] = field(default=(), kw_only=True)


@frozen
class PlanCost:
    """Discounted repairs, the risk, and their sum. Those of a policy are expected values, with a `standard_error`.

    `lower_bound` is the plan's own. The total includes the discounted price of the `capacity` that a lower fill loses.
    Under `condition-based` the risk is that of a leak, and of the repairs that are less likely than not.
    """

    repairs: float
    risk: float
    total: float
    standard_error: float = field(default=0.0, kw_only=True)
    lower_bound: float | None = field(default=None, kw_only=True)
    capacity: float = field(default=0.0, kw_only=True)


@frozen
class PlanCurve:
    """The tank's failure probability at each time: after that time's action, and just before it."""

    failure_probability: ByTime
    before_action: ByTime

    @classmethod
    def of(cls, curve: Array, today: float) -> "PlanCurve":
        """From the probabilities at both ends of each interval, and that before any action."""
        return cls(by_time(np.append(curve[0], curve[1, -1])), by_time(np.append(today, curve[1])))


@frozen(kw_only=True)
class Plan(PlannerResult):
    """The result of `plan`. Times are service ages in years, and money is in the cost model's currency.

    Attributes
    ----------
    tank, planner : str
        Their names.
    target : float
        The reliability to be held.
    feasible, optimal : bool
        Whether the answer holds the target and keeps every other limit, and whether it is proved to be the cheapest.
    proof_by : str or None
        Whose claim the proof, the lower bound, or that nothing is feasible, is: `tankframe`, or an outside planner's
        provider.
    reason : str or None
        Why it is not feasible.
    actions : tuple of PlannedAction
        In the order of time. Under a policy they are those that are settled today, and end with the first survey.
    cost : PlanCost or None
        None if there is no schedule. Under a policy it is an average over what surveys may find, as `system` is.
    lower_bound : float or None
        No plan costs less.
    baselines : mapping of str to Baseline
        The simple planners' answers to the same problem.
    times : tuple of float
        The control points and the horizon.
    system : PlanCurve
        The tank's failure probability under the plan; with no repairs, if there is no schedule. `condition-based`
        takes each listed scan to find nothing worse, and each later opening to leave the tank as today's work does.
    calibration : CalibrationResult or None
        What the readings gave.
    not_assessed : mapping of str to str
        The elements of which the plan says nothing, each with the reason.
    caveats : tuple of Caveat
        The warnings that change the meaning of its verdict.
    code_failures : tuple of str
        How the tank fails a code today. The plan is not made to put them right.
    verdict : Verdict or None
        As in `assess`. None with no readings.
    work : tuple of WorkItem
        Under `condition-based`: the list of `assess`, and then the later looks. Under any other planner, that list.
    likely_repairs : tuple of LikelyRepair
        Under `condition-based`: what the later looks may find, by date.
    budget : tuple of YearlyCost
        Under `condition-based`: the expected cost of each year that has work.
    currency : str or None
        That of `work`, `likely_repairs` and `budget`.
    decisions : tuple of DecisionTable
        What to do about each result of the first survey. Empty unless the plan follows a policy.
    policy : PolicyAppraisal or None
        How the planner's policy fared in simulated futures, if it offered one.
    format, warnings, provenance
        The version of the JSON's layout; what is assumed or doubtful; and enough to repeat the run.
    """

    actions: tuple[PlannedAction, ...]
    cost: PlanCost | None
    lower_bound: float | None
    baselines: Mapping[str, Baseline]
    times: ByTime
    system: PlanCurve
    calibration: CalibrationResult | None
    not_assessed: Mapping[str, str] = field(factory=dict)
    caveats: tuple[Caveat, ...] = ()
    code_failures: tuple[str, ...] = ()
    verdict: Verdict | None = None
    work: tuple[WorkItem, ...] = ()
    likely_repairs: tuple[LikelyRepair, ...] = ()
    budget: tuple[YearlyCost, ...] = ()
    currency: str | None = None
    # How many items of `work` are those of `assess`. None if the plan is not made from that list.
    _listed: int | None = field(default=None, repr=False)
    decisions: tuple[DecisionTable, ...] = ()
    policy: PolicyAppraisal | None = None
