"""What a plan must say of its inspection intervals, and of the prices that are only assumed."""

from collections.abc import Iterator

from tankframe.analyses.assess.caveats import Caveat
from tankframe.analyses.plan.schedule_problem import Schedule, ScheduleProblem
from tankframe.analyses.study import Study
from tankframe.numerals import money_text


def interval_caveats(problem: ScheduleProblem, schedule: Schedule) -> Iterator[Caveat]:
    dates = problem.evaluator.due_dates(schedule.visits or {})
    return (Caveat(kind="inspection-interval", text=text) for text in problem.inspections.shortfalls(dates))


def interval_notes(problem: ScheduleProblem, schedule: Schedule) -> Iterator[str]:
    taken = (action for actions in (schedule.visits or {}).values() for action in actions)
    if problem.inspections and any(action.fill_height is not None for action in taken):
        yield "The first due dates are those of today's fill. An inspection after a derating goes by the lower fill."
    if problem._learning_withheld:
        yield (
            "This is a fixed schedule: a plan that waits for what surveys find cannot keep a code's inspection "
            "intervals. Plan again after each inspection."
        )


def assumed_fees(study: Study, problem: ScheduleProblem) -> Iterator[str]:
    fees = {action.name: action.fee for action in problem.actions if action.fee_share}
    if fees and not isinstance(study.resolved["actions"], list):
        listed = ", ".join(f"{name} {money_text(fee)}" for name, fee in fees.items())
        yield f"These fees are assumed, not published: {listed}. Give your own in `actions.fees`."


def capacity_notes(problem: ScheduleProblem) -> Iterator[str]:
    if all(action.fill_height is None for action in problem.actions):
        return
    if problem.prices.capacity_price is None:
        yield f"A lower fill costs its action's fee alone: {problem._cost} gives no price for the capacity lost."
    elif problem.prices.capacity_price_is_assumed:
        yield (
            f"The price of capacity lost to a lower fill is assumed, not published: "
            f"{problem.prices.capacity_price:.3g} for a m³ and a year. Give your own in `pipeline.cost.capacity_price`."
        )


def assumed_prices(study: Study, problem: ScheduleProblem) -> Iterator[str]:
    """The assumed `value_share` of each kind of repair that the plan could choose at that price."""
    options = {
        each.plugin.name: each.plugin.options.get("value_share", {}) for each in study.registry.of_hook("repair")
    }
    assumed = {kind: option.get("default") for kind, option in options.items() if option.get("x-assumed")}
    for kind, share in assumed.items():
        repairs = (each for each in study.model.scope.repairs if (each.kind, each.effect.value_share) == (kind, share))
        if any(map(problem._pricing.goes_by_value_share, repairs)):
            yield (
                f"The price of a `{kind}` repair is assumed, not published: {share:g} of a renewal's. "
                "Give the action your own `value_share`."
            )
