"""What people see of a farm."""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from tankframe.analyses.assess.verdict_sections import caution, fails_the_code
from tankframe.analyses.fleet.results import Fleet, FleetPlan, FleetTank
from tankframe.analyses.plan.cost_sections import is_outside_claim
from tankframe.analyses.verdict.results import STATUSES
from tankframe.display import plot
from tankframe.kernel.actions import within_cap
from tankframe.kernel.messages import Message, Name, Quantity, check_name, element_name, joined, key_name, name_of
from tankframe.kernel.sections import Block, Bullets, Figure, Paragraph, Section, Table, Value, paragraphs
from tankframe.numerals import Numeral, age_text, life_text, money_text, probability_text, years_text

# By the kind of caveat. Each tank's own words are in the JSON result.
_CAVEATS = {
    "method": "The probability method may understate the risk of {tanks}.",
    "illustrative-rates": "Corrosion rates that are only illustrative govern {tanks}.",
    "unchecked-element": "There are parts that no check reads in {tanks}.",
    "even-wear": "Even wear is assumed for unmeasured plates in {tanks}.",
}
_MOST_IN_A_CAUTION, _MOST_NAMED = 6, 30


_STATUSES = {"not-fit": "NOT FIT", "incomplete": "INCOMPLETE", "fit": "fit"}


def fleet_sections(result: Fleet) -> Iterator[Section]:
    # A measured tank is told of by its verdict alone, and any other by its forecast.
    unmeasured = [tank for tank in result.tanks if not tank.verdict]
    sentences = [*_failed(result), *_verdicts(result), *_forecasts(unmeasured, result), *_plan_verdict(result)]
    blocks = [*paragraphs(sentences[:1], "lead"), *paragraphs(sentences[1:]), *_cautions(unmeasured)]
    yield Section("", blocks, prominence="headline", standing=_standing(result), anchor="verdict")
    if result.failures:
        rows = ((each.source, joined(each.messages, " ")) for each in result.failures)
        yield Section("Inputs that failed", [Table({"input": "", "cause": ""}, rows)], anchor="failures")
    if _has_verdicts(result):
        yield tanks_section(result)
    if result.plan:
        caption = "Undiscounted spend and outages. The red lines are the shared limits."
        figure = Figure(plot("spend_by_year", result), "Spend by year", caption)
        yield Section("Spend by year", [figure, _year_table(result, result.plan)], anchor="spend")
        yield Section("Work that is late or does not fit", [_reasons(result)], anchor="late")
    if result.tanks and not _has_verdicts(result):
        yield tanks_section(result)
    if result.warnings:
        warnings = Bullets(map(_in_plain_words, result.warnings))
        yield Section("Assumptions and warnings", [warnings], prominence="detail", anchor="warnings")


def _in_plain_words(value: Any) -> Any:
    """With no key of a study and no flag, for what only the page shows."""
    if isinstance(value, Message):
        return Message(
            value.code, value.template, **{name: _in_plain_words(each) for name, each in value.values.items()}
        )
    return value.plain_words if isinstance(value, Name) and value.kind == "key" else value


def _has_verdicts(result: Fleet) -> bool:
    return any(tank.verdict for tank in result.tanks)


def _standing(result: Fleet) -> str:
    def of(tank: FleetTank) -> str:
        if tank.verdict is None:
            return "bad" if not tank.meets_target else "partial" if tank.not_assessed else "good"
        is_due = any(each.at <= tank.age for each in tank.work)
        is_whole = tank.verdict.status == "fit" and not tank.verdict.left_out and not is_due
        return "bad" if tank.verdict.status == "not-fit" else "good" if is_whole else "partial"

    if result.failures or (result.plan and result.plan.missed):
        return "bad"
    return min(map(of, result.tanks), key=("bad", "partial", "good").index, default="good")


def _names(names: Sequence[str]) -> Message:
    first, rest = joined(names[:_MOST_NAMED]), len(names) - _MOST_NAMED
    return Message("and-more", "{names} and {rest:,} more", names=first, rest=rest) if rest > 0 else first


def learns(result: Fleet) -> bool:
    """Whether any tank's planner would wait for what surveys find."""
    return any(tank.plan and tank.plan.learns for tank in result.tanks)


def _usual_order(result: Fleet) -> str:
    if result._sort == "life" or _has_verdicts(result):
        return result._sort
    return "visit" if learns(result) else "life"


def ordered(result: Fleet, by: str | None = None) -> list[FleetTank]:
    """By `status`, `life`, `risk` or `visit`. Unless told, a farm with no readings goes by the visit if plans learn."""
    rank = {"status": "rank", "life": "life_rank", "risk": "risk_rank", "visit": "visit_rank"}[
        by or _usual_order(result)
    ]
    return sorted(result.tanks, key=lambda tank: getattr(tank, rank) or tank.life_rank)


def next_work(tank: FleetTank) -> Message | None:
    """All that is due on the first date of its work list."""
    first = [each._task or each.do for each in tank.work if each.at == tank.work[0].at]
    return tank._titles.attached_to(joined(first, "; ")) if first else None


def verdict_columns(tanks: Sequence[FleetTank | None]) -> dict[str, list[Any]]:
    """For the CSV and for `table`; none if no tank has readings. None stands for a tank that failed."""
    if not any(tank and tank.verdict for tank in tanks):
        return {}
    firsts = [tank.work[0] if tank and tank.work else None for tank in tanks]
    columns: dict[str, list[Any]] = {
        "status": [tank.verdict.status if tank and tank.verdict else None for tank in tanks],
        "next_work": [str(next_work(tank)) if tank and tank.work else None for tank in tanks],
        "next_work_date": [each and each.date for each in firsts],
        "next_work_age": [each and each.at for each in firsts],
        "rank": [tank and tank.rank for tank in tanks],
    }
    if any(tank and tank.plan for tank in tanks):
        late = [tank.plan.late if tank and tank.plan else () for tank in tanks]
        columns["late_work"] = [" ".join(each.text for each in own) or None for own in late]
    return columns


def _due(tank: FleetTank) -> Message | None:
    if not tank.work:
        return None
    first = tank.work[0]
    when = Message("age", "age {age}", age=years_text(first.at))
    if first.date:
        when = Message("month", "{date:%B %Y}", date=datetime.date.fromisoformat(first.date))
    return Message("now-as-of", "now ({when})", when=when) if first.at <= tank.age else when


def _failed(result: Fleet) -> Iterator[Message]:
    if result.failures:
        count = len(result.failures)
        yield Message("inputs-failed", "{count:,} of the inputs FAILED, and are named with their causes.", count=count)


def _verdicts(result: Fleet) -> Iterator[Message]:
    names: dict[tuple[str, bool], list[str]] = {}
    for tank in ordered(result, "status"):
        if verdict := tank.verdict:
            names.setdefault((verdict.status, verdict.status == "fit" and bool(verdict.left_out)), []).append(tank.name)
    for (status, is_in_part), own in sorted(names.items(), key=lambda each: (STATUSES.index(each[0][0]), each[0][1])):
        if status == "not-fit":
            yield Message("tanks-not-fit", "NOT FIT for service: {tanks}.", tanks=_names(own))
        elif status == "incomplete":
            yield Message("tanks-incomplete", "The assessment is INCOMPLETE for {tanks}.", tanks=_names(own))
        elif is_in_part:
            yield Message("tanks-fit-in-part", "Fit as far as checked: {tanks}.", tanks=_names(own))
        else:
            yield Message("tanks-fit", "Fit for service: {tanks}.", tanks=_names(own))


def _forecasts(tanks: Sequence[FleetTank], result: Fleet) -> Iterator[Message]:
    """Of the `tanks` with no readings."""
    if failing := [tank.name for tank in tanks if tank.code_failures]:
        yield Message("tanks-fail-code", "FAILS THE CODE today: {tanks}. The table says how.", tanks=_names(failing))
    if in_part := [tank.name for tank in tanks if tank.not_assessed]:
        yield Message(
            "tanks-not-fully-assessed",
            "NOT FULLY ASSESSED: {tanks}. Their figures leave out what the table names.",
            tanks=_names(in_part),
        )
    if not tanks:
        return
    if _has_verdicts(result):
        yield Message(
            "tanks-unmeasured", "No readings, and so no verdict: {tanks}.", tanks=_names([tank.name for tank in tanks])
        )
        if short := [tank.name for tank in tanks if not (tank.meets_target or tank.code_failures)]:
            yield Message(
                "measure-first",
                "Measure {tanks} first: by the forecast alone, no safe life is left.",
                tanks=_names(short),
            )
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
    if failing := [tank.name for tank in result.tanks if tank.code_failures and not _is_listed(tank)]:
        yield Message(
            "plans-leave-code-failures",
            "The plan is not made to mend what fails the code in {tanks}. Put that right first.",
            tanks=_names(failing),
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
    if plan.feasible and any(map(_is_listed, result.tanks)):
        cost = Message("farm-on-time", "All work is done on time, and costs {total} with its risk.", total=total)
    elif plan.feasible:
        cost = Message("farm-held", "The plan holds every target, and costs {total} with its risk.", total=total)
    yield joined([cost, *_proof(plan, learns(result))], " ")
    if learns(result):
        yield from _undecided(result, plan)


def _is_listed(tank: FleetTank) -> bool:
    """Whether its plan is made from its work list."""
    return tank.plan is not None and tank.plan._likely_repairs is not None


def _misses(result: Fleet, plan: FleetPlan) -> Iterator[Message]:
    missed = [(tank.name, tank.plan) for tank in result.tanks if tank.plan and not tank.plan.feasible]
    if late := [name for name, own in missed if own.late]:
        yield Message(
            "tanks-late",
            "Work is LATE for {tanks}: the shared limits leave no room for it on time.",
            tanks=_names(late),
        )
    if over := [
        each.calendar_year or each.year
        for each in plan.years
        if each.budget is not None and not within_cap(each.spend, each.budget)
    ]:
        yield Message(
            "years-over-budget",
            "Some work costs more than any one year's budget, so these years go OVER IT: {years}.",
            years=_names(list(map(str, over))),
        )
    if others := [name for name, own in missed if own.actions and not own.late]:
        yield Message(
            "tanks-not-within-limits", "The plan DOES NOT KEEP every limit for {tanks}.", tanks=_names(others)
        )
    if idle := [name for name, own in missed if not (own.actions or own.late)]:
        yield Message(
            "tanks-not-held",
            "The plan DOES NOT HOLD the target of {tanks}: no work was found that would.",
            tanks=_names(idle),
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
    by = by or _usual_order(result)
    counts = Counter(tank.name for tank in tanks)
    names = {tank.rank: f"{tank.name} ({tank.source})" if counts[tank.name] > 1 else tank.name for tank in tanks}
    blocks: list[Block | str] = [_status_table(tanks, names, result.plan is not None)] if _has_verdicts(result) else []
    if forecast := [tank for tank in tanks if by in ("life", "risk") or not tank.verdict]:
        # A measured tank's figures are shown only where they set the order.
        blocks += _forecast_table(forecast, names, result.plan is not None and not _has_verdicts(result))
    if rest := len(result.tanks) - len(tanks):
        blocks.append(Message("more-in-csv", "And {rest:,} more: --csv lists them all.", rest=rest))
    titles = {
        "status": "The tanks, by status and by the first work due",
        "life": "The tanks, by remaining life",
        "risk": "The tanks, by risk",
        "visit": "The tanks, by the next visit due",
    }
    return Section(titles[by], blocks, anchor="tanks")


def _status_table(tanks: Sequence[FleetTank], names: Mapping[int, str], is_planned: bool) -> Table:
    rows = (
        [tank.rank, names[tank.rank], _status(tank), _due(tank), next_work(tank), *[_in_the_plan(tank)] * is_planned]
        for tank in tanks
    )
    return Table(dict.fromkeys(["rank", "tank", "status", "due", "next work", *["in the plan"] * is_planned], ""), rows)


def _status(tank: FleetTank) -> str:
    if tank.verdict is None:
        return "no readings"
    status = _STATUSES[tank.verdict.status]
    if not tank.verdict.left_out:
        return status
    parts = element_name(*tank.verdict.left_out)
    return tank._titles.attached_to(
        Message("status-leaves-out", "{status}; not checked: {parts}", status=status, parts=parts)
    )


def _in_the_plan(tank: FleetTank) -> str:
    if not (tank.plan and (tank.plan.late or (_is_listed(tank) and tank.plan.feasible))):
        return _next_action(tank)
    if not tank.plan.late:
        return "on time"
    delays = [each.years_late for each in tank.plan.late if each.years_late is not None]
    if len(delays) < len(tank.plan.late):
        return "NO YEAR for some work"
    return Message("late-by", "up to {years} LATE", years=Quantity(max(delays), "years", rounding="up"))


def _forecast_table(tanks: Sequence[FleetTank], names: Mapping[int, str], is_planned: bool) -> list[Block]:
    rows: Iterator[list[Value]] = (
        [
            tank.life_rank,
            tank.risk_rank,
            names[tank.rank],
            age_text(tank.age),
            life_text(tank.years_left, tank.years_sought),
            probability_text(tank.failure_probability, tank.has_readings),
            money_text(tank.risk_per_year),
            _governs(tank),
            *[_in_the_plan(tank)] * is_planned,
        ]
        for tank in tanks
    )
    headings = ["by\nlife", "by\nrisk", "tank", "age", "life", "q", "risk\na year", "governs"]
    table = Table(dict.fromkeys([*headings, *["next action"] * is_planned], ""), rows)
    how_to_read = (
        "Life is the remaining safe life in years, even past the horizon. Risk is the mean loss in money a year, over "
        "the next ten years. Both are with no further repairs. q is the cumulative failure probability today."
    )
    if any(tank.verdict for tank in tanks):
        how_to_read += " They forecast when a repair may be due at some place, read or not, and are no verdict."
    return [table, Paragraph(how_to_read, "note")]


def _governs(tank: FleetTank) -> Message:
    parts: list[str] = []
    if tank.below_limit:
        parts.append(Message("low-reading-in", "A LOW READING in {elements}", elements=element_name(*tank.below_limit)))
    elif not tank.code_failures:
        parts.append(check_name(tank.governing))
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
            what = each._task
            if each.renews and not _is_listed(tank):
                what = Message("renews", "{action} (renews {parts})", action=what, parts=element_name(*each.renews))
            key = tank._titles.action(each._task), each.renews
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
    note = ""
    if likely := sum(tank.plan._likely_repairs or 0 for tank in result.tanks if tank.plan):
        note = Message(
            "likely-repairs-left-out",
            "Each year runs from the day of the assessment. The spend leaves out the repairs that later looks may "
            "find, which are expected to cost {cost} in all.",
            cost=money_text(likely),
        )
    return Table(dict.fromkeys(("year", "spend", "budget", "out", "work"), ""), rows, note=note)


def _reasons(result: Fleet) -> Bullets:
    lines = []
    for tank, plan in ((tank, tank.plan) for tank in ordered(result) if tank.plan and not tank.plan.feasible):
        name: str = tank.name
        if not _is_listed(tank):
            name = Message(
                "tank-at-age", "{tank} (years are its ages, and it is {age} now)", tank=name, age=age_text(tank.age)
            )
        if plan.reason and not (plan.late and getattr(plan.reason, "code", "") == "no-room"):
            lines.append(joined([name, tank._titles.attached_to(plan.reason)], ": "))
        lines += [joined([tank.name, tank._titles.attached_to(each.text)], ": ") for each in plan.late]
    return Bullets(lines)
