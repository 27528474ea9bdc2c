"""A farm's result in words and tables."""

from collections.abc import Iterator, Sequence

from tankframe.analyses.fleet.results import Fleet, FleetPlan, FleetTank
from tankframe.analyses.plan.baselines import SHIPPED
from tankframe.numerals import age_text, life_text, money_text, probability_text
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording

HOW_TO_READ = (
    "Life is the remaining safe life in years, even past the horizon. Risk is the mean loss in money a year, over "
    "the next ten years. Both are with no further repairs. q is the cumulative failure probability today."
)
# By the kind of caveat. Each tank's own words are in the JSON result.
_CAVEATS = {
    "scan-due": "The target is missed only for what was not read in {}: a scan is due, before any repair.",
    "method": "The probability method may understate the risk of {}.",
    "illustrative-rates": "Corrosion rates that are only illustrative govern {}.",
    "assumed-share": "The share of the area that was searched for pits is assumed in {}.",
    "unchecked-pits": "There are pits that no check reads in {}.",
    "unchecked-element": "There are parts that no check reads in {}.",
    "even-wear": "Even wear is assumed for unmeasured plates in {}.",
}
_MOST_NAMED = 6


def fleet_verdict(result: Fleet) -> list[str]:
    return [*ranking_verdict(result), *plan_sentences(result)]


def plan_sentences(result: Fleet) -> list[str]:
    if not result.plan:
        return []
    failing = [tank.name for tank in result.tanks if tank.code_failures]
    proviso = [f"The plan is not made to mend what fails the code in {_names(failing)}. Put that right first."]
    return [*(proviso if failing else ()), *_plan_verdict(result.plan, _learns(result.tanks)), *_undecided(result)]


def _learns(tanks: Sequence[FleetTank]) -> bool:
    return any(tank.plan and tank.plan.learns for tank in tanks)


def _undecided(result: Fleet) -> Iterator[str]:
    """Which visit is due first, and how the plan treats work that waits for a survey."""
    if not (result.plan and _learns(result.tanks)):
        return
    first = ordered(result, "visit")[0]
    if first.plan and first.plan.actions:
        yield f"{first.name} comes first by the next visit due ({_next_action(first)})."
    errors = [each.plan.standard_error for each in result.tanks if each.plan and each.plan.standard_error is not None]
    if errors:
        # The tanks are simulated on the same draws, so their errors may all lean one way.
        yield (
            f"That cost is an estimate, with a standard error of at most {money_text(sum(errors))}. For plans that "
            "wait for what surveys find, the yearly spend holds only what is settled today, up to the first survey: "
            "it is no budget. `tankframe plan` gives a tank's decisions."
        )
    elif result.plan.max_out is not None or any(year.budget is not None for year in result.plan.years):
        yield (
            "Under a shared limit, work that is not yet decided is budgeted as the best fixed schedule found, whose "
            "cost a survey can only be expected to lower. Add each survey's readings, and plan again."
        )
    else:
        yield "Every tank has a fixed schedule: no plan that waits for what surveys find did better."


def ranking_verdict(result: Fleet) -> list[str]:
    tanks = result.tanks
    sentences = [f"{len(result.failures):,} of the inputs FAILED, and are named with their causes."] * bool(
        result.failures
    )
    if failing := [tank.name for tank in tanks if tank.code_failures]:
        sentences.append(f"FAILS THE CODE today: {_names(failing)}. The table says how.")
    if low := [tank.name for tank in tanks if tank.below_limit]:
        sentences.append(f"A READING IS BELOW A LIMIT in {_names(low)}.")
    if partial := [tank.name for tank in tanks if tank.not_assessed]:
        sentences.append(f"NOT FULLY ASSESSED: {_names(partial)}. Their figures leave out what the table names.")
    if tanks:
        riskiest = min(tanks, key=lambda tank: tank.risk_rank)
        missing = sum(not tank.meets_target for tank in tanks)
        by_risk = "and by risk" if riskiest is tanks[0] else f"and {riskiest.name} by risk"
        sentences.append(
            f"Tanks that miss their target today: {missing:,} of {len(tanks):,}. "
            f"{tanks[0].name} comes first by remaining life, {by_risk}."
        )
    return sentences


def fleet_cautions(result: Fleet) -> Iterator[str]:
    for kind, sentence in _CAVEATS.items():
        if names := [tank.name for tank in result.tanks if any(each.kind == kind for each in tank.caveats)]:
            yield "Caution: " + sentence.format(_names(names) if len(names) <= _MOST_NAMED else f"{len(names):,} tanks")


def _names(names: Sequence[str]) -> str:
    return ", ".join(names[:30]) + (f" and {len(names) - 30:,} more" if len(names) > 30 else "")


def _plan_verdict(plan: FleetPlan, learns: bool) -> Iterator[str]:
    if plan.missed:
        yield f"The plan DOES NOT HOLD the target of {_names(plan.missed)}; they get no work."
    if plan.least_budget is not None:
        yield f"The least yearly budget found that makes room for them is {money_text(plan.least_budget)}."
    elif plan.missed and plan.lower_bound is None and plan.max_out is not None:
        yield f"No budget was found that makes room for them with at most {plan.max_out} out of service."
    held = "holds every target, and " if plan.feasible else ""
    cost = f"The plan {held}costs {money_text(plan.total)} with its risk."
    is_claim = plan.proof_by not in (None, SHIPPED)
    claims = f"A planner from {plan.proof_by} claims that"
    cheapest, rival = ("the cheapest fixed schedule", "fixed schedule") if learns else ("the cheapest", "plan")
    if plan.optimal:
        yield f"{cost} {claims} it is {cheapest}." if is_claim else f"{cost} It is proved {cheapest}."
    elif plan.gap is not None:
        no_plan = f"{claims} no {rival}" if is_claim else f"No {rival}"
        yield f"{cost} {no_plan} is more than {plan.gap + 5e-5:.2%} cheaper."
    else:
        yield cost


def usual_order(result: Fleet) -> str:
    return "visit" if _learns(result.tanks) else "life"


def ordered(result: Fleet, by: str | None = None) -> list[FleetTank]:
    if (by or usual_order(result)) == "visit":
        return sorted(result.tanks, key=lambda tank: tank.visit_rank or tank.life_rank)
    return sorted(result.tanks, key=lambda tank: tank.risk_rank if by == "risk" else tank.life_rank)


def tank_table(tanks: Sequence[FleetTank]) -> Table:
    planned, named_alike = any(tank.plan for tank in tanks), len({tank.name for tank in tanks}) < len(tanks)
    rows = [
        [
            str(tank.life_rank),
            str(tank.risk_rank),
            tank.name + f" ({tank.source})" * named_alike,
            age_text(tank.age),
            life_text(tank.years_left, tank.years_sought),
            probability_text(tank.failure_probability, tank.has_readings),
            money_text(tank.risk_per_year),
            _governs(tank),
            *[_next_action(tank)] * planned,
        ]
        for tank in tanks
    ]
    return Table(
        ["by\nlife", "by\nrisk", "tank", "age", "life", "q", "risk\na year", "governs", *["next action"] * planned],
        rows,
        (0, 1, 3, 4, 5, 6),
    )


def _governs(tank: FleetTank) -> str:
    words = tank._titles
    parts = [f"FAILS THE CODE: {Wording(UNITS['si'], words)(each).removesuffix('.')}" for each in tank.code_failures]
    if tank.below_limit:
        parts.append(f"A LOW READING in {words.listed(tank.below_limit)}")
    parts = parts or [words.check(tank.governing)]
    if any(each.kind == "scan-due" for each in tank.caveats):
        parts.append("A SCAN IS DUE")
    if tank.not_assessed:
        parts.append(f"NOT ASSESSED: {words.listed(tank.not_assessed)}")
    return "; ".join(parts)


def _next_action(tank: FleetTank) -> str:
    if tank.plan is None or not tank.plan.feasible:
        return "NOT HELD"
    if tank.code_failures:
        return "now: put right what fails the code"
    return next((f"year {each.year}: {tank._titles.action(each.action)}" for each in tank.plan.actions), "none")


def year_table(result: Fleet) -> Table:
    work: dict[int, dict[str, list[str]]] = {}
    for tank in result.tanks:
        for action in tank.plan.actions if tank.plan else ():
            renewing = f" (renews {', '.join(action.renews)})" if action.renews else ""
            work.setdefault(action.year, {}).setdefault(tank._titles.action(action.action) + renewing, []).append(
                tank.name
            )
    rows = [
        [
            f"{each.year} ({each.calendar_year})" if each.calendar_year else f"{each.year}",
            money_text(each.spend),
            "-" if each.budget is None else money_text(each.budget),
            str(each.out_of_service),
            "; ".join(f"{action}: {_names(names)}" for action, names in work[each.year].items()),
        ]
        for each in (result.plan.years if result.plan else ())
        if each.year in work
    ]
    return Table(["year", "spend", "budget", "out", "work"], rows, range(4))


def reasons(result: Fleet) -> list[str]:
    return [
        f"{tank.name} (years are its ages, and it is {age_text(tank.age)} now): "
        f"{Wording(UNITS['si'], tank._titles)(tank.plan.reason or '')}"
        for tank in result.tanks
        if tank.plan and not tank.plan.feasible
    ]
