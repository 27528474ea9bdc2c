"""What people see of a farm."""

from collections.abc import Iterator, Sequence
from functools import partial

from tankframe.analyses.assess.verdict_sections import caution, fails_the_code
from tankframe.analyses.fleet.results import Fleet, FleetPlan, FleetTank
from tankframe.analyses.plan.cost_sections import is_outside_claim
from tankframe.display import plot
from tankframe.kernel.messages import Message, check_name, element_name, joined, key_name, name_of
from tankframe.kernel.sections import Block, Bullets, Figure, Paragraph, Section, Table, Value, paragraphs
from tankframe.numerals import Numeral, age_text, life_text, money_text, probability_text

# By the kind of caveat. Each tank's own words are in the JSON result.
_CAVEATS = {
    "scan-due": "The target is missed only for what was not read in {tanks}: a scan is due, before any repair.",
    "method": "The probability method may understate the risk of {tanks}.",
    "illustrative-rates": "Corrosion rates that are only illustrative govern {tanks}.",
    "assumed-share": "The share of the area that was searched for pits is assumed in {tanks}.",
    "unchecked-pits": "There are pits that no check reads in {tanks}.",
    "unchecked-element": "There are parts that no check reads in {tanks}.",
    "even-wear": "Even wear is assumed for unmeasured plates in {tanks}.",
}
_MOST_IN_A_CAUTION, _MOST_NAMED = 6, 30


def fleet_sections(result: Fleet) -> Iterator[Section]:
    sentences = [*_ranking(result), *_plan_verdict(result)]
    blocks = [*paragraphs(sentences[:1], "lead"), *paragraphs(sentences[1:]), *_cautions(result.tanks)]
    is_troubled = any(tank.below_limit or not tank.meets_target for tank in result.tanks)
    is_bad = is_troubled or result.failures or (result.plan and result.plan.missed)
    standing = "bad" if is_bad else "partial" if any(tank.not_assessed for tank in result.tanks) else "good"
    yield Section("", blocks, prominence="headline", standing=standing, anchor="verdict")
    if result.failures:
        rows = ((each.source, joined(each.messages, " ")) for each in result.failures)
        yield Section("Inputs that failed", [Table({"input": "", "cause": ""}, rows)], anchor="failures")
    if result.plan:
        caption = "Undiscounted spend and visits. The red lines are the shared limits."
        figure = Figure(plot("spend_by_year", result), "Spend by year", caption)
        yield Section("Spend by year", [figure, _year_table(result, result.plan), _reasons(result)], anchor="spend")
    if result.tanks:
        yield tanks_section(result)
    if result.warnings:
        yield Section("Assumptions and warnings", [Bullets(result.warnings)], prominence="detail", anchor="warnings")


def _names(names: Sequence[str]) -> Message:
    first, rest = joined(names[:_MOST_NAMED]), len(names) - _MOST_NAMED
    return Message("and-more", "{names} and {rest:,} more", names=first, rest=rest) if rest > 0 else first


def learns(result: Fleet) -> bool:
    """Whether any tank's planner would wait for what surveys find."""
    return any(tank.plan and tank.plan.learns for tank in result.tanks)


def ordered(result: Fleet, by: str | None = None) -> list[FleetTank]:
    """By `life`, `risk` or `visit`; unless told, by the visit if plans learn, and else by life."""
    if by == "visit" or (by is None and learns(result)):
        return sorted(result.tanks, key=lambda tank: tank.visit_rank or tank.life_rank)
    return sorted(result.tanks, key=lambda tank: tank.risk_rank if by == "risk" else tank.life_rank)


def _ranking(result: Fleet) -> Iterator[Message]:
    tanks = result.tanks
    if result.failures:
        count = len(result.failures)
        yield Message("inputs-failed", "{count:,} of the inputs FAILED, and are named with their causes.", count=count)
    if failing := [tank.name for tank in tanks if tank.code_failures]:
        yield Message("tanks-fail-code", "FAILS THE CODE today: {tanks}. The table says how.", tanks=_names(failing))
    if low := [tank.name for tank in tanks if tank.below_limit]:
        yield Message("tanks-below-limit", "A READING IS BELOW A LIMIT in {tanks}.", tanks=_names(low))
    if in_part := [tank.name for tank in tanks if tank.not_assessed]:
        yield Message(
            "tanks-not-fully-assessed",
            "NOT FULLY ASSESSED: {tanks}. Their figures leave out what the table names.",
            tanks=_names(in_part),
        )
    if not tanks:
        return
    riskiest, missing = min(tanks, key=lambda tank: tank.risk_rank), sum(not tank.meets_target for tank in tanks)
    first = Message("first-by-both", "{tank} comes first by remaining life, and by risk.", tank=tanks[0].name)
    if riskiest is not tanks[0]:
        names = {"tank": tanks[0].name, "riskiest": riskiest.name}
        first = Message("first-by-each", "{tank} comes first by remaining life, and {riskiest} by risk.", **names)
    yield Message(
        "tanks-missing-target",
        "Tanks that miss their target today: {missing:,} of {count:,}. {first}",
        missing=missing,
        count=len(tanks),
        first=first,
    )


def _cautions(tanks: Sequence[FleetTank]) -> Iterator[Paragraph]:
    for kind, template in _CAVEATS.items():
        if names := [tank.name for tank in tanks if any(each.kind == kind for each in tank.caveats)]:
            count = Message("tank-count", "{count:,} tanks", count=len(names))
            yield caution(Message(kind, template, tanks=_names(names) if len(names) <= _MOST_IN_A_CAUTION else count))


def _plan_verdict(result: Fleet) -> Iterator[Message]:
    plan = result.plan
    if plan is None:
        return
    if failing := [tank.name for tank in result.tanks if tank.code_failures]:
        yield Message(
            "plans-leave-code-failures",
            "The plan is not made to mend what fails the code in {tanks}. Put that right first.",
            tanks=_names(failing),
        )
    if plan.missed:
        missed = _names(plan.missed)
        yield Message("tanks-not-held", "The plan DOES NOT HOLD the target of {tanks}; they get no work.", tanks=missed)
    if plan.least_budget is not None:
        least = money_text(plan.least_budget)
        yield Message("least-budget", "The least yearly budget found that makes room for them is {least}.", least=least)
    elif plan.missed and plan.lower_bound is None and plan.max_out is not None:
        yield Message(
            "no-budget",
            "No budget was found that makes room for them with at most {count} out of service.",
            count=plan.max_out,
        )
    total = money_text(plan.total)
    cost = Message("farm-cost", "The plan costs {total} with its risk.", total=total)
    if plan.feasible:
        cost = Message("farm-held", "The plan holds every target, and costs {total} with its risk.", total=total)
    yield joined([cost, *_proof(plan, learns(result))], " ")
    if learns(result):
        yield from _undecided(result, plan)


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
        visit = _next_action(first)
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
            command=key_name("`tankframe plan`", "Its own plan"),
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


def tanks_section(result: Fleet, by: str | None = None, most: int | None = None) -> Section:
    """The tanks in the order of `ordered`, and no more than `most` of them."""
    tanks = ordered(result, by)[:most]
    is_planned, named_alike = result.plan is not None, len({tank.name for tank in tanks}) < len(tanks)
    rows: Iterator[list[Value]] = (
        [
            tank.life_rank,
            tank.risk_rank,
            f"{tank.name} ({tank.source})" if named_alike else tank.name,
            age_text(tank.age),
            life_text(tank.years_left, tank.years_sought),
            probability_text(tank.failure_probability, tank.has_readings),
            money_text(tank.risk_per_year),
            _governs(tank),
            *[_next_action(tank)] * is_planned,
        ]
        for tank in tanks
    )
    headings = ["by\nlife", "by\nrisk", "tank", "age", "life", "q", "risk\na year", "governs"]
    blocks: list[Block | str] = [Table(dict.fromkeys([*headings, *["next action"] * is_planned], ""), rows)]
    if rest := len(result.tanks) - len(tanks):
        blocks.append(Message("more-in-csv", "And {rest:,} more: --csv lists them all.", rest=rest))
    how_to_read = (
        "Life is the remaining safe life in years, even past the horizon. Risk is the mean loss in money a year, over "
        "the next ten years. Both are with no further repairs. q is the cumulative failure probability today."
    )
    titles = {
        "life": "The tanks, by remaining life",
        "risk": "The tanks, by risk",
        "visit": "The tanks, by the next visit due",
    }
    title = titles[by or ("visit" if learns(result) else "life")]
    return Section(title, [*blocks, Paragraph(how_to_read, "note")], anchor="tanks")


def _governs(tank: FleetTank) -> Message:
    parts: list[str] = []
    if tank.below_limit:
        parts.append(Message("low-reading-in", "A LOW READING in {elements}", elements=element_name(*tank.below_limit)))
    elif not tank.code_failures:
        parts.append(check_name(tank.governing))
    if any(each.kind == "scan-due" for each in tank.caveats):
        parts.append(Message("tank-needs-scan", "A SCAN IS DUE"))
    if tank.not_assessed:
        parts.append(
            Message("parts-not-assessed", "NOT ASSESSED: {elements}", elements=element_name(*tank.not_assessed))
        )
    sentences = [*map(fails_the_code, tank.code_failures), *([joined(parts, "; ")] if parts else [])]
    return tank._titles.attached_to(joined(sentences, " "))


def _next_action(tank: FleetTank) -> Message:
    if tank.plan is None or not tank.plan.feasible:
        return Message("not-held", "NOT HELD")
    if tank.code_failures:
        return Message("mend-now", "now: put right what fails the code")
    if not tank.plan.actions:
        return Message("no-action", "none")
    first = tank.plan.actions[0]
    visit = Message("action-in-year", "year {year}: {action}", year=first.year, action=name_of("action", first.action))
    return tank._titles.attached_to(visit)


def _year_table(result: Fleet, plan: FleetPlan) -> Table:
    # By year, then by the action's title and what it renews: the work in words, and the tanks that get it.
    work: dict[int, dict[object, tuple[str, list[str]]]] = {}
    for tank in result.tanks:
        for each in tank.plan.actions if tank.plan else ():
            what: str = name_of("action", each.action)
            if each.renews:
                what = Message("renews", "{action} (renews {parts})", action=what, parts=element_name(*each.renews))
            key = tank._titles.action(each.action), each.renews
            work.setdefault(each.year, {}).setdefault(key, (tank._titles.attached_to(what), []))[1].append(tank.name)
    rows = (
        [
            Numeral(f"{each.year} ({each.calendar_year})" if each.calendar_year else str(each.year), each.year),
            money_text(each.spend),
            None if each.budget is None else money_text(each.budget),
            each.out_of_service,
            joined((joined([what, _names(names)], ": ") for what, names in work[each.year].values()), "; "),
        ]
        for each in plan.years
        if each.year in work
    )
    return Table(dict.fromkeys(("year", "spend", "budget", "out", "work"), ""), rows)


def _reasons(result: Fleet) -> Bullets:
    return Bullets(
        Message(
            "why-not-held",
            "{tank} (years are its ages, and it is {age} now): {reason}",
            tank=tank.name,
            age=age_text(tank.age),
            reason=tank._titles.attached_to(tank.plan.reason or ""),
        )
        for tank in result.tanks
        if tank.plan and not tank.plan.feasible
    )
