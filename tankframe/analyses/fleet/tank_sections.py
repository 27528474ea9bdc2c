"""A farm's tanks as a table, and their order there."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from tankframe.analyses.assess.verdict_sections import fails_the_code
from tankframe.analyses.fleet.results import Fleet, FleetTank
from tankframe.analyses.verdict.results import WorkItem
from tankframe.analyses.verdict.sections import _why, is_due, is_priced, when
from tankframe.kernel.messages import Message, Quantity, check_name, element_name, joined, name_of, phrase
from tankframe.kernel.sections import Block, Listing, Paragraph, Section, Table, Value
from tankframe.numerals import age_text, life_text, money_text, probability_text

_STATUSES = {"not-fit": phrase("NOT FIT"), "incomplete": phrase("INCOMPLETE"), "fit": phrase("fit")}


def has_verdicts(result: Fleet) -> bool:
    return any(tank.verdict for tank in result.tanks)


def learns(result: Fleet) -> bool:
    """Whether any tank's planner would wait for what surveys find."""
    return any(tank.plan and tank.plan.learns for tank in result.tanks)


def is_listed(tank: FleetTank) -> bool:
    """Whether its plan is made from its work list."""
    return tank.plan is not None and tank.plan._likely_repairs is not None


def _usual_order(result: Fleet) -> str:
    if result._sort == "life" or has_verdicts(result):
        return result._sort
    return "visit" if learns(result) else "life"


def ordered(result: Fleet, by: str | None = None) -> list[FleetTank]:
    """By `status`, `life`, `risk` or `visit`. Unless told, a farm with no readings goes by the visit if plans learn."""
    rank = {"status": "rank", "life": "life_rank", "risk": "risk_rank", "visit": "visit_rank"}[
        by or _usual_order(result)
    ]
    return sorted(result.tanks, key=lambda tank: getattr(tank, rank) or tank.life_rank)


def tanks_section(result: Fleet, by: str | None = None, most: int | None = None) -> Section:
    """The tanks in the order of `ordered`, and no more than `most` of them."""
    tanks = ordered(result, by)[:most]
    by = by or _usual_order(result)
    counts = Counter(tank.name for tank in tanks)
    names = {tank.rank: f"{tank.name} ({tank.source})" if counts[tank.name] > 1 else tank.name for tank in tanks}
    blocks: list[Block | str] = [_status_table(tanks, names, result.plan is not None)] if has_verdicts(result) else []
    if forecast := [tank for tank in tanks if by in ("life", "risk") or not tank.verdict]:
        # A measured tank's figures are shown only where they set the order.
        blocks += _forecast_table(forecast, names, result.plan is not None and not has_verdicts(result))
    if rest := len(result.tanks) - len(tanks):
        blocks.append(Message("more-in-csv", "And {rest:,} more: --csv lists them all.", rest=rest))
    titles = {
        "status": phrase("The tanks, by status and by the first work due"),
        "life": phrase("The tanks, by remaining life"),
        "risk": phrase("The tanks, by risk"),
        "visit": phrase("The tanks, by the next visit due"),
    }
    return Section(titles[by], blocks, anchor="tanks")


def _status_table(tanks: Sequence[FleetTank], names: Mapping[int, str], is_planned: bool) -> Listing:
    def table(due: Callable[[FleetTank], Value]) -> Table:
        rows = (
            [
                each.rank,
                names[each.rank],
                _status(each),
                due(each),
                _next_work(each),
                *[_in_the_plan(each)] * is_planned,
            ]
            for each in tanks
        )
        headings = phrase("rank"), phrase("tank"), phrase("status"), phrase("due"), phrase("next work")
        return Table(dict.fromkeys([*headings, *[phrase("in the plan")] * is_planned], ""), rows)

    shown, dated = table(_due), partial(table, lambda tank: _date(tank.work[0]) if tank.work else None)
    return Listing(shown.columns, shown.rows, sheet=phrase("Tanks"), whole=dated)


def _date(item: WorkItem) -> Value:
    return datetime.date.fromisoformat(item.date) if item.date else when(item.at, None)


def work_section(result: Fleet) -> Section:
    """Every tank's work list, for a workbook alone: a page has no room for them."""
    headings = phrase("tank"), phrase("due"), phrase("work"), phrase("why"), phrase("cost"), phrase("currency")

    def row(tank: FleetTank, item: WorkItem) -> list[Value]:
        texts = map(tank._titles.attached_to, (item._task, _why(item) or item.text))
        return [tank.name, _date(item), *texts, money_text(item.cost) if is_priced(item) else None, tank.currency]

    def whole() -> Table:
        return Table(dict.fromkeys(headings, ""), (row(tank, each) for tank in ordered(result) for each in tank.work))

    return Section("", [Listing((), (), sheet=phrase("Work"), whole=whole)], prominence="detail")


def _status(tank: FleetTank) -> str:
    if tank.verdict is None:
        return phrase("no readings")
    status = _STATUSES[tank.verdict.status]
    if not tank.verdict.left_out:
        return status
    parts = element_name(*tank.verdict.left_out)
    return tank._titles.attached_to(
        Message("status-leaves-out", "{status}; not checked: {parts}", status=status, parts=parts)
    )


def _next_work(tank: FleetTank) -> Message | None:
    """All that is due on the first date of its work list."""
    first = [each._task or each.do for each in tank.work if each.at == tank.work[0].at]
    return tank._titles.attached_to(joined(first, "; ")) if first else None


def _due(tank: FleetTank) -> Message | None:
    if not tank.work:
        return None
    first = tank.work[0]
    date = when(first.at, first.date)
    return Message("now-as-of", "now ({when})", when=date) if is_due(first, tank.age) else date


def verdict_columns(tanks: Sequence[FleetTank | None]) -> dict[str, list[Any]]:
    """For the CSV and for `table`; none if no tank has readings. None stands for a tank that failed."""
    if not any(tank and tank.verdict for tank in tanks):
        return {}
    firsts = [tank.work[0] if tank and tank.work else None for tank in tanks]
    columns: dict[str, list[Any]] = {
        "status": [tank.verdict.status if tank and tank.verdict else None for tank in tanks],
        "next_work": [str(_next_work(tank)) if tank and tank.work else None for tank in tanks],
        "next_work_date": [each and each.date for each in firsts],
        "next_work_age": [each and each.at for each in firsts],
        "rank": [tank and tank.rank for tank in tanks],
    }
    if any(tank and tank.plan for tank in tanks):
        late = [tank.plan.late if tank and tank.plan else () for tank in tanks]
        columns["late_work"] = [" ".join(each.text for each in own) or None for own in late]
    return columns


def _in_the_plan(tank: FleetTank) -> str:
    if tank.plan and tank.plan.actions and not (tank.plan.feasible or tank.plan.late):
        return phrase("on time, but BREAKS A LIMIT")
    if not (tank.plan and (tank.plan.late or (is_listed(tank) and tank.plan.feasible))):
        return next_action(tank)
    if not tank.plan.late:
        return phrase("on time")
    delays = [each.years_late for each in tank.plan.late if each.years_late is not None]
    if len(delays) < len(tank.plan.late):
        return phrase("NO YEAR for some work")
    return Message("late-by", "up to {years} LATE", years=Quantity(max(delays), "years", rounding="up"))


def _forecast_table(tanks: Sequence[FleetTank], names: Mapping[int, str], is_planned: bool) -> list[Block]:
    rows: Iterator[list[Value]] = (
        [
            tank.life_rank,
            tank.risk_rank,
            names[tank.rank],
            age_text(round(tank.age, 1)),
            life_text(tank.years_left, tank.years_sought),
            probability_text(tank.failure_probability, tank.has_readings),
            money_text(tank.risk_per_year),
            _governs(tank),
            *[_in_the_plan(tank)] * is_planned,
        ]
        for tank in tanks
    )
    headings = [
        phrase("by\nlife"),
        phrase("by\nrisk"),
        phrase("tank"),
        phrase("age"),
        phrase("life"),
        "q",
        phrase("risk\na year"),
        phrase("governs"),
    ]
    table = Table(dict.fromkeys([*headings, *[phrase("next action")] * is_planned], ""), rows)
    how_to_read = phrase(
        "Life is the remaining safe life in years, even past the horizon. Risk is the mean loss in money a year, over "
        "the next ten years. Both are with no further repairs. q is the cumulative failure probability today."
    )
    if any(tank.verdict for tank in tanks):
        no_verdict = phrase("They forecast when a repair may be due at some place, read or not, and are no verdict.")
        how_to_read = joined([how_to_read, no_verdict], " ")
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


def next_action(tank: FleetTank) -> Message:
    if tank.plan is None or not tank.plan.feasible:
        return Message("not-held", "NOT HELD")
    if tank.code_failures:
        return Message("mend-now", "now: put right what fails the code")
    if not tank.plan.actions:
        return Message("no-action", "none")
    first = tank.plan.actions[0]
    visit = Message("action-in-year", "year {year}: {action}", year=first.year, action=name_of("action", first.action))
    return tank._titles.attached_to(visit)
