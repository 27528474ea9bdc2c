"""What people see of a plan that carries a work list on: the list, the likely repairs, the budget and the total."""

import math
from collections.abc import Iterator

from tankframe.analyses.calibrate.sections import rate_sections
from tankframe.analyses.plan.results import Plan, PlanCost
from tankframe.analyses.sections import Details, as_details
from tankframe.analyses.verdict.cautions import of_prices
from tankframe.analyses.verdict.results import LikelyRepair, YearlyCost
from tankframe.analyses.verdict.sections import cost_heading, first_screen, locations, when, work_table
from tankframe.display import plot
from tankframe.kernel.messages import Message, joined, phrase
from tankframe.kernel.sections import Block, Figure, Paragraph, Section, Table, paragraphs
from tankframe.kernel.surveys import SAME_TIME
from tankframe.numerals import Numeral, age_text, money_text, probability_text, sample_times

# Repairs that are less likely than this share one line.
_LEAST_CHANCE = 0.05


def carried_on_sections(result: Plan) -> Iterator[Section]:
    yield first_screen(result, filter(None, [result.reason]))
    yield budget_section(result, with_list=True)
    yield _curve_section(result)
    yield from as_details(rate_sections(result.calibration))


def budget_section(result: Plan, *, with_list: bool) -> Section:
    """Where the work list of `assess` stands above, only what follows it is given."""
    blocks: list[Block]
    if with_list:
        by_date = sorted(result.work, key=lambda each: each.at)
        blocks = [work_table(result, by_date), *paragraphs(locations(result.work)), *_likely_repairs(result)]
    else:
        blocks = later_work(result)
    table, *totals = budget_blocks(result)
    figures = [Figure(plot("schedule", result), phrase("The expected cost by year"))] if result.budget else []
    title = Message("plan-to-age", "The plan to age {age}", age=age_text(round(result.times[-1], 1)))
    return Section(title, [*blocks, table, *figures, *totals], anchor="schedule")


def later_work(result: Plan) -> list[Block]:
    later = work_table(result, result.work[result._listed :], phrase("Later looks, after those of the work list"))
    return [later, *_likely_repairs(result)]


def budget_blocks(result: Plan) -> list[Block]:
    """The table by year, the total, and what they rest on."""
    assert result.cost is not None
    total, notes = _total(result, result.cost), joined(_notes(result), " ")
    return [_budget_table(result), *paragraphs(_not_listed(result)), Paragraph(total, "lead"), Paragraph(notes, "note")]


def _not_listed(result: Plan) -> Iterator[Message]:
    """Without this, the budget would hold sums that the work list does not explain."""
    if likely := [each for each in result.likely_repairs if not each._is_unlikely]:
        yield Message(
            "likely-in-budget",
            "Of the repairs, {cost} are not on the work list, but likely to be called for by a look: {tasks}.",
            cost=money_text(sum(each._expected_cost for each in likely)),
            tasks=joined(dict.fromkeys(each._task for each in likely), "; "),
        )


def _likely_repairs(result: Plan) -> Iterator[Block]:
    def chance(repair: LikelyRepair) -> Numeral:
        # A forecast makes nothing certain.
        return Numeral(">99 %" if repair.chance > 0.99 else f"{100 * repair.chance:.0f} %", repair.chance)

    rows = [
        (when(each.at, each.date), each._task, chance(each), money_text(each.cost))
        for each in result.likely_repairs
        if each.chance >= _LEAST_CHANCE
    ]
    columns = dict.fromkeys((phrase("about"), phrase("repair"), phrase("chance"), cost_heading(result.currency)), "")
    note = phrase("Each cost is that if it is needed. They are for the budget: only a measurement calls for a repair.")
    yield Table(columns, rows, title=phrase("Repairs that later looks may find"), note=note)
    if rest := [each for each in result.likely_repairs if each.chance < _LEAST_CHANCE]:
        yield Paragraph(
            Message(
                "unlikely-repairs",
                "Repairs with a chance under {least:.0f} % each ({count:,} in all) add {cost} to the reserve.",
                least=100 * _LEAST_CHANCE,
                count=len(rest),
                cost=money_text(sum(each._expected_cost for each in rest)),
            )
        )


def year_of(spend: YearlyCost) -> int:
    """The calendar year, or else the year of service."""
    return spend.year or math.floor(spend.at + SAME_TIME)


def _budget_table(result: Plan) -> Table:
    rows = (
        (
            Numeral(str(year_of(each)), year_of(each)),
            *map(money_text, (each.looks, each.repairs, each.reserve, each.looks + each.repairs + each.reserve)),
        )
        for each in result.budget
        if each.looks or each.repairs or each.reserve
    )
    heading = phrase("year") if any(each.year for each in result.budget) else phrase("age")
    title = Message("budget-by-year", "Budget by year, in {currency}", currency=result.currency)
    note = phrase(
        "It is undiscounted, and counts each repair by its chance. The reserve is for those under 50 %. "
        "Later looks may find wear that today's readings do not show, so a worn tank is likely to cost more."
    )
    return Table(
        dict.fromkeys((heading, phrase("looks"), phrase("repairs"), phrase("reserve"), phrase("total")), ""),
        rows,
        title=title,
        note=note,
    )


def _total(result: Plan, cost: PlanCost) -> Message:
    terms = [Message("cost-of-work", "work {cost}", cost=money_text(cost.repairs))]
    if cost.capacity:
        terms.append(Message("cost-of-capacity", "capacity lost {cost}", cost=money_text(cost.capacity)))
    return Message(
        "expected-total",
        "Expected total, discounted: {terms} + reserve and risk of a leak {risk} = {total} {currency}.",
        terms=joined(terms, " + "),
        risk=money_text(cost.risk),
        total=money_text(cost.total),
        currency=result.currency,
    )


def _notes(result: Plan) -> Iterator[str]:
    horizon = result.times[-1]
    if any(each.at >= horizon - SAME_TIME for each in result.work):
        yield Message("past-horizon", "Work due at age {age} or later is not counted.", age=age_text(round(horizon, 1)))
    for each in (each for each in result.work if each.do == "open" and each.at >= horizon - SAME_TIME):
        yield Message(
            "opening-past-horizon",
            "So the internal inspection due by {when} comes on top, at {cost} {currency}.",
            when=when(each.at, each.date),
            cost=money_text(each.cost),
            currency=result.currency,
        )
    if any(each.do == "other" and not each.cost for each in result.work):
        yield Message("unpriced-left-out", "Work that is not priced comes on top.")
    yield from of_prices(result.warnings) or [Message("own-prices", "The prices are the study's own.")]
    yield Message("plan-again", "Plan again after each look.")


def _curve_section(result: Plan) -> Section:
    curve = dict(zip(result.times, result.system.before_action, strict=True))
    rows = ((age_text(time), probability_text(curve[time], True)) for time in sample_times(result.times))
    lead = phrase(
        "The chance that some place, read or not, is under a limit, just before any work at that age. It is not the "
        "chance of a leak. Scans are taken to find nothing worse, and each opening to leave the tank as today's does."
    )
    table = Table(dict.fromkeys((phrase("age"), phrase("chance")), ""), rows)
    return Details(phrase("The chance that a repair is due, under the plan"), [lead, table])
