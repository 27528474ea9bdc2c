"""What people see of a farm's plan."""

from collections.abc import Iterator, Sequence
from functools import partial

from tankframe.analyses.fleet.results import Fleet, FleetPlan
from tankframe.analyses.fleet.tank_sections import is_listed, learns, next_action, ordered
from tankframe.analyses.plan.cost_sections import is_outside_claim
from tankframe.kernel.actions import within_cap
from tankframe.kernel.messages import Message, element_name, joined, key_name, phrase
from tankframe.kernel.sections import Bullets, Table
from tankframe.numerals import Numeral, age_text, money_text

_MOST_NAMED = 30


def some_names(names: Sequence[str]) -> Message:
    first, rest = joined(names[:_MOST_NAMED]), len(names) - _MOST_NAMED
    return Message("and-more", "{names} and {rest:,} more", names=first, rest=rest) if rest > 0 else first


def plan_verdict(result: Fleet) -> Iterator[Message]:
    plan = result.plan
    if plan is None:
        return
    if failing := [tank.name for tank in result.tanks if tank.code_failures and not is_listed(tank)]:
        yield Message(
            "plans-leave-code-failures",
            "The plan is not made to mend what fails the code in {tanks}. Put that right first.",
            tanks=some_names(failing),
        )
    if scheduled := [tank.name for tank in result.tanks if tank.verdict and not is_listed(tank)]:
        yield Message(
            "not-from-work-list",
            "The planner of {tanks} does not go by the work list, so that list is not in this plan.",
            tanks=some_names(scheduled),
        )
    yield from _misses(result, plan)
    if plan.least_budget is not None:
        least = money_text(plan.least_budget)
        yield Message("least-budget", "The least yearly budget found that makes room for them is {least}.", least=least)
    elif plan.max_out is not None and any(tank.plan and tank.plan.late for tank in result.tanks):
        yield Message(
            "no-budget",
            "No budget was found that makes room for them with at most {count} out of service.",
            count=plan.max_out,
        )
    currency = next((tank.currency for tank in result.tanks if tank.currency), None)
    total = joined(filter(None, [money_text(plan.total), currency]), " ")
    cost = Message("farm-cost", "The plan costs {total} with its risk.", total=total)
    if plan.feasible and any(map(is_listed, result.tanks)):
        cost = Message("farm-on-time", "All work is done on time, and costs {total} with its risk.", total=total)
    elif plan.feasible:
        cost = Message("farm-held", "The plan holds every target, and costs {total} with its risk.", total=total)
    yield joined([cost, *_proof(plan, learns(result))], " ")
    if learns(result):
        yield from _undecided(result, plan)


def _misses(result: Fleet, plan: FleetPlan) -> Iterator[Message]:
    missed = [(tank.name, tank.plan) for tank in result.tanks if tank.plan and not tank.plan.feasible]
    if late := [name for name, own in missed if own.late]:
        yield Message(
            "tanks-late",
            "Work is LATE for {tanks}: the shared limits leave no room for it on time.",
            tanks=some_names(late),
        )
    if over := [
        each.calendar_year or each.year
        for each in plan.years
        if each.budget is not None and not within_cap(each.spend, each.budget)
    ]:
        yield Message(
            "years-over-budget",
            "Some work costs more than any one year's budget, so these years go OVER IT: {years}.",
            years=some_names(list(map(str, over))),
        )
    if others := [name for name, own in missed if own.actions and not own.late]:
        yield Message(
            "tanks-not-within-limits", "The plan DOES NOT KEEP every limit for {tanks}.", tanks=some_names(others)
        )
    if idle := [name for name, own in missed if not (own.actions or own.late)]:
        yield Message(
            "tanks-not-held",
            "The plan DOES NOT HOLD the target of {tanks}: no work was found that would.",
            tanks=some_names(idle),
        )


def _proof(plan: FleetPlan, of_fixed_schedules: bool) -> Iterator[Message]:
    cheapest, rival = Message("cheapest", "the cheapest"), Message("rival-plan", "plan")
    if of_fixed_schedules:
        cheapest = Message("cheapest-fixed", "the cheapest fixed schedule")
        rival = Message("rival-fixed", "fixed schedule")
    say = partial(Message, cheapest=cheapest, rival=rival, provider=plan.proof_by, gap=(plan.gap or 0) + 5e-5)
    is_claim = is_outside_claim(plan.proof_by)
    if plan.optimal and is_claim:
        yield say("farm-claimed", "A planner from {provider} claims that it is {cheapest}.")
    elif plan.optimal:
        yield say("farm-proved", "It is proved {cheapest}.")
    elif plan.gap is not None and is_claim:
        yield say(
            "farm-gap-claimed", "A planner from {provider} claims that no {rival} is more than {gap:.2%} cheaper."
        )
    elif plan.gap is not None:
        yield say("farm-gap", "No {rival} is more than {gap:.2%} cheaper.")


def _undecided(result: Fleet, plan: FleetPlan) -> Iterator[Message]:
    """Which visit is due first, and how the plan treats work that waits for a survey."""
    first = ordered(result, "visit")[0]
    if first.plan and first.plan.actions:
        visit = next_action(first)
        yield Message(
            "first-visit", "{tank} comes first by the next visit due ({visit}).", tank=first.name, visit=visit
        )
    errors = [each.plan.standard_error for each in result.tanks if each.plan and each.plan.standard_error is not None]
    if errors:
        yield Message(
            "farm-cost-estimated",
            "That cost is an estimate, with a standard error of at most {error}. For plans that wait for what surveys "
            "find, the yearly spend holds only what is settled today, up to the first survey: it is no budget. "
            "{command} gives a tank's decisions.",
            # The tanks are simulated on the same draws, so their errors may all lean one way.
            error=money_text(sum(errors)),
            command=key_name("`tankframe plan`", phrase("Its own plan")),
        )
    elif plan.max_out is not None or any(year.budget is not None for year in plan.years):
        yield Message(
            "budgeted-as-fixed",
            "Under a shared limit, work that is not yet decided is budgeted as the best fixed schedule found, whose "
            "cost a survey can only be expected to lower. Add each survey's readings, and plan again.",
        )
    else:
        yield Message(
            "all-fixed", "Every tank has a fixed schedule: no plan that waits for what surveys find did better."
        )


def year_table(result: Fleet, plan: FleetPlan) -> Table:
    # By year, then by the action's title and what it renews: the work in words, and the tanks that get it.
    work: dict[int, dict[object, tuple[str, list[str]]]] = {}
    for tank in result.tanks:
        for each in tank.plan.actions if tank.plan else ():
            what = each._task
            if each.renews and not is_listed(tank):
                what = Message("renews", "{action} (renews {parts})", action=what, parts=element_name(*each.renews))
            key = tank._titles.action(each._task), each.renews
            work.setdefault(each.year, {}).setdefault(key, (tank._titles.attached_to(what), []))[1].append(tank.name)
    rows = (
        [
            Numeral(f"{each.year} ({each.calendar_year})" if each.calendar_year else str(each.year), each.year),
            money_text(each.spend),
            None if each.budget is None else money_text(each.budget),
            each.out_of_service,
            joined((joined([what, some_names(names)], ": ") for what, names in work[each.year].values()), "; "),
        ]
        for each in plan.years
        if each.year in work
    )
    note = ""
    if likely := sum(tank.plan._likely_repairs or 0 for tank in result.tanks if tank.plan):
        note = Message(
            "likely-repairs-left-out",
            "Each year runs from the day of the assessment. The spend leaves out the repairs that later looks may "
            "find, which are expected to cost {cost} in all.",
            cost=money_text(likely),
        )
    return Table(
        dict.fromkeys((phrase("year"), phrase("spend"), phrase("budget"), phrase("out"), phrase("work")), ""),
        rows,
        note=note,
    )


def what_does_not_fit(result: Fleet) -> Bullets:
    lines = []
    for tank, plan in ((tank, tank.plan) for tank in ordered(result) if tank.plan and not tank.plan.feasible):
        name: str = tank.name
        if not is_listed(tank):
            name = Message(
                "tank-at-age", "{tank} (years are its ages, and it is {age} now)", tank=name, age=age_text(tank.age)
            )
        if plan.reason and not (plan.late and getattr(plan.reason, "code", "") == "no-room"):
            lines.append(joined([name, tank._titles.attached_to(plan.reason)], ": "))
        lines += [joined([tank.name, tank._titles.attached_to(each.text)], ": ") for each in plan.late]
    return Bullets(lines)
