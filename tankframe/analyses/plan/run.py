"""`plan`: what should be surveyed or repaired, when, and at what cost."""

from collections.abc import Iterator

from tankframe.analyses.assess.caveats import SCAN_DUE, Caveat, caveats_of
from tankframe.analyses.assess.coverage import is_scan_due
from tankframe.analyses.assess.findings import code_failures
from tankframe.analyses.load.run import StudySource, as_study
from tankframe.analyses.plan.baselines import proof_by, solved, unproved_warning
from tankframe.analyses.plan.defaults import ready_to_plan
from tankframe.analyses.plan.diagnosis import obstacle
from tankframe.analyses.plan.evaluation import Evaluation
from tankframe.analyses.plan.listed_actions import listed_actions
from tankframe.analyses.plan.policies.run import with_policy
from tankframe.analyses.plan.problem import Progress
from tankframe.analyses.plan.resizing import resizing_warnings
from tankframe.analyses.plan.results import Plan, PlanCost, PlanCurve
from tankframe.analyses.plan.schedule_problem import Schedule, ScheduleProblem
from tankframe.analyses.plan.yearly_loads import why_no_repair_helps, yearly_caveats
from tankframe.analyses.results import by_time, provenance_of
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.analyses.verdict.run import judgement_of
from tankframe.kernel.actions import mends_pits
from tankframe.kernel.choice import Choice
from tankframe.kernel.messages import Message, Quantity, element_name, from_plugin, joined, key_name, name_of, phrase
from tankframe.kernel.records import WorkListPlanner
from tankframe.kernel.reliability import Reliability
from tankframe.numerals import money_text


def plan(study: StudySource, *, progress: Progress | None = None) -> Plan:
    """What to survey or repair and when, by the study's planner, priced and checked.

    A default preset supplies any costs, discounting, planner or actions that the study lacks, with a warning.

    Parameters
    ----------
    study : Study, str, path or mapping
        A loaded study, or anything that `load_study` takes.
    progress : callable, optional
        A long search calls it with a few words; "" means more of the same.

    Returns
    -------
    Plan
        If nothing holds the target it is not `feasible`, and says why.

    Raises
    ------
    InputError
        If the study is wrong, has a design planner, or leaves no time to plan for.

    References
    ----------
    docs/methods.md, "Costs" and "Schedules".

    Examples
    --------
    >>> import tankframe
    >>> result = tankframe.plan(tankframe.load_study("rvs-5000", overrides={"horizon": 20, "step": 2}))
    >>> result.feasible, result.actions[0].at
    (True, 4.0)
    """
    return planned(ready_to_plan(as_study(study)), progress, with_baselines=True)


def planned(study: Study, progress: Progress | None, *, with_baselines: bool) -> Plan:
    reliability, planner, cost = Reliability(study.model, study.pipeline), study.pipeline.planner, study.pipeline.cost
    assert planner is not None and cost is not None
    if isinstance(planner.plugin, WorkListPlanner):
        made: Plan = planner(study)
        return made
    judgement = judgement_of(study)
    problem = ScheduleProblem(study, reliability, progress)
    problem._wants_policy = True
    schedule, priced, baselines = solved(problem, planner, with_baselines=with_baselines)
    feasible = priced is not None and not priced.faults
    bound = schedule.lower_bound if feasible else None
    unrepaired = problem.evaluator.tank_curve({})
    scan_first = [SCAN_DUE] if unrepaired[0, 0] > problem.limit and is_scan_due(study) else []
    fixed = Plan(
        tank=study.tank.name,
        planner=planner.name,
        target=study.target,
        feasible=feasible,
        optimal=feasible and schedule.optimal,
        proof_by=proof_by(planner, schedule, feasible),
        reason=None if feasible else reason_of(problem, schedule, priced),
        actions=tuple(listed_actions(problem, schedule.visits or {}, priced)) if priced else (),
        cost=PlanCost(priced.repairs, priced.risk, priced.total, lower_bound=bound, capacity=priced.capacity)
        if priced
        else None,
        lower_bound=bound,
        baselines=baselines,
        times=by_time(problem.times),
        system=PlanCurve.of(priced.failure_probability if priced else unrepaired, unrepaired[0, 0]),
        calibration=study.calibration,
        not_assessed=study.not_assessed,
        code_failures=code_failures(study),
        verdict=judgement.verdict if judgement else None,
        work=judgement.work if judgement else (),
        currency=judgement.prices.currency if judgement else None,
        titles=titles_of(study),
        caveats=(
            *scan_first,
            *yearly_caveats(study),
            *_interval_caveats(problem, schedule),
            *caveats_of(study, reliability, study.model.checks),
        ),
        warnings=(
            *study.notes,
            *study.warnings,
            *reliability.warnings,
            *resizing_warnings(study.model),
            *_idle_prices(study, planner),
            *_assumed_prices(study, problem),
            *_assumed_fees(study, problem),
            *_capacity_notes(problem),
            *_assumed_searches(study, problem),
            *unproved_warning(planner, schedule),
            *_interval_notes(problem, schedule),
            *map(from_plugin, schedule.warnings),
        ),
        provenance=provenance_of(study, (*reliability.used, cost, planner)),
    )
    if schedule.policy and problem.learning:
        return with_policy(fixed, problem, problem.learning, schedule.policy)
    return fixed


def reason_of(problem: ScheduleProblem, schedule: Schedule, priced: Evaluation | None) -> str:
    """Why the planner's answer is not feasible."""
    general = why_no_repair_helps(problem._study) or obstacle(problem)
    if not priced:
        return general or schedule.reason or Message("no-plan", "The planner found no plan.")
    own = Message("faulty-schedule", "In this schedule {faults}.", faults=joined(priced.faults, "; "))
    return Message("no-other-schedule", "{own} No other would do: {why}", own=own, why=general) if general else own


def _interval_caveats(problem: ScheduleProblem, schedule: Schedule) -> Iterator[Caveat]:
    dates = problem.evaluator.due_dates(schedule.visits or {})
    return (Caveat(kind="inspection-interval", text=text) for text in problem.inspections.shortfalls(dates))


def _interval_notes(problem: ScheduleProblem, schedule: Schedule) -> Iterator[str]:
    taken = (action for actions in (schedule.visits or {}).values() for action in actions)
    if problem.inspections and any(action.fill_height is not None for action in taken):
        yield Message(
            "due-dates-at-todays-fill",
            "The first due dates are those of today's fill. An inspection after a derating goes by the lower fill.",
        )
    if problem._learning_withheld:
        yield Message(
            "fixed-for-inspections",
            "This is a fixed schedule: a plan that waits for what surveys find cannot keep a code's inspection "
            "intervals. Plan again after each inspection.",
        )


def _idle_prices(study: Study, planner: Choice) -> Iterator[str]:
    if "prices" in study.resolved:
        yield Message(
            "idle-prices",
            "The planner {planner} goes by the cost model and the actions' fees, and not by {key}.",
            planner=planner.quoted,
            key=key_name("`prices`", phrase("the prices of the work list")),
        )


def _assumed_fees(study: Study, problem: ScheduleProblem) -> Iterator[str]:
    fees = {
        key_name(each.name, phrase(each.title or each.name)): each.fee for each in problem.actions if each.fee_share
    }
    if fees and not isinstance(study.resolved["actions"], list):
        listed = joined(
            (Message("fee", "{fee} for {action}", action=name, fee=money_text(fee)) for name, fee in fees.items()), "; "
        )
        yield Message(
            "assumed-fees",
            "These fees are assumed, not published: {fees}. {advice}",
            advice=Message("advice", "Give your own in {key}.", key=key_name("`actions.fees`", phrase("the study"))),
            fees=listed,
        )


def _assumed_searches(study: Study, problem: ScheduleProblem) -> Iterator[str]:
    pitted = (name for name, measured in study.model.measured.items() if measured.pitting)
    if names := [
        name for name in pitted if any(mends_pits(each, name) and name not in each.measures for each in problem.actions)
    ]:
        yield Message(
            "assumed-search",
            "A planned repair of the pits of {elements} is taken to follow a search of the whole area. "
            "A narrower one leaves pits behind: give its share in the action's {key}.",
            elements=element_name(*names),
            key=key_name("`measures`", phrase("measurements")),
        )


def _capacity_notes(problem: ScheduleProblem) -> Iterator[str]:
    if all(action.fill_height is None for action in problem.actions):
        return
    if problem.prices.capacity_price is None:
        yield Message(
            "unpriced-capacity",
            "A lower fill costs its action's fee alone: the cost model {cost} gives no price for the capacity lost.",
            cost=problem._cost.quoted,
        )
    elif problem.prices.capacity_price_is_assumed:
        yield Message(
            "assumed-capacity-price",
            "The price of capacity lost to a lower fill is assumed, not published: {price:.3g} a year for "
            "each {volume}. {advice}",
            advice=Message(
                "advice",
                "Give your own, per cubic metre, in {key}.",
                key=key_name("`pipeline.cost.capacity_price`", phrase("the study")),
            ),
            price=Quantity(problem.prices.capacity_price, "1/m^3").number,
            volume=name_of("unit", "m^3", "m³"),
        )


def _assumed_prices(study: Study, problem: ScheduleProblem) -> Iterator[str]:
    """A warning for each kind of repair that is priced by a `value_share` left at its assumed default."""
    options = {
        each.plugin.name: each.plugin.options.get("value_share", {}) for each in study.registry.of_hook("repair")
    }
    assumed = {kind: option.get("default") for kind, option in options.items() if option.get("x-assumed")}
    for kind, share in assumed.items():
        repairs = (each for each in study.model.scope.repairs if (each.kind, each.effect.value_share) == (kind, share))
        if any(map(problem._pricing.goes_by_value_share, repairs)):
            yield Message(
                "assumed-repair-price",
                "The price of a {kind} repair is assumed, not published: {share:g} of a renewal's. {advice}",
                advice=Message(
                    "advice", "Give the action your own {key}.", key=key_name("`value_share`", phrase("share"))
                ),
                kind=name_of("repair", kind, f"`{kind}`"),
                share=share,
            )
