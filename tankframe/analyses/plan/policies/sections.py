"""What people see of a plan that waits for what surveys find. Its costs are estimates, and never called proved."""

from collections.abc import Iterable, Iterator, Sequence

from tankframe.analyses.plan.policies.appraisal import CLEAR_DIFFERENCE, PolicyAppraisal
from tankframe.analyses.plan.policies.decision_tables import DecisionRow, DecisionTable
from tankframe.analyses.plan.results import Plan
from tankframe.display import plot
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.messages import Message, Quantity, element_name, joined, name_of, phrase
from tankframe.kernel.sections import Block, Bullets, Figure, Paragraph, Table
from tankframe.numerals import Numeral, age_text, money_text


def estimate_text(amount: float, error: float) -> str:
    """With its standard error, both rounded to the error's first digit: "21,120 ± 60"."""
    if error < 1:
        return joined([money_text(amount), money_text(error)], " ± ")
    digits = 1 - len(str(int(error)))
    return joined([Numeral(f"{round(each, digits):,.0f}", each) for each in (amount, error)], " ± ")


def repairs_text(repairs: Iterable[tuple[str, str]]) -> Message:
    """From pairs of an element and a kind of repair: "renewal: floor; pit repair: roof"."""
    by_kind: dict[str, list[str]] = {}
    for element, kind in repairs:
        by_kind.setdefault(kind, []).append(element)
    parts = (
        Message("repair-of", "{kind}: {elements:label}", kind=name_of("repair", kind), elements=element_name(*names))
        for kind, names in sorted(by_kind.items())
    )
    return joined(parts, "; ")


def row_repairs(row: DecisionRow, table: DecisionTable, tables: Sequence[DecisionTable]) -> str:
    """Less those that another of the `tables` decides: this row has them only as that result is expected to be."""

    def decided_by(each: DecisionTable) -> set[str]:
        return {name for name, kind in each.rows[0].repairs.items() if each.rows[-1].repairs.get(name) != kind}

    elsewhere = set[str]().union(*map(decided_by, tables)) - decided_by(table) - {table.element}
    if own := repairs_text(each for each in row.repairs.items() if each[0] not in elsewhere):
        return own
    return phrase("none for this result") if row.repairs else Message("no-repair", "no repair")


def table_title(table: DecisionTable) -> Message:
    return Message("by-result", "By the {result}", result=_subject(table))


def _subject(table: DecisionTable) -> Message:
    if table.quantity == THICKNESS:
        return Message("policies-thickness-of", "thickness of {element}", element=element_name(table.element))
    return Message("deepest-pit-in", "deepest pit in {element}", element=element_name(table.element))


def _threshold(table: DecisionTable, bound: float) -> Quantity:
    """It is rounded toward the cautious side."""
    return Quantity(bound, "mm", rounding="up" if table.quantity == THICKNESS else "down")


def first_decision(table: DecisionTable) -> Message:
    """The threshold for renewing the element, if the table has one."""
    rest = [row for row in table.rows if row.repairs.get(table.element) != "full"]
    bound = (rest[0].low if table.quantity == THICKNESS else rest[0].high) if rest else None
    if len(table.rows) == 1:
        return Message(
            "one-answer", "Whatever it finds within the table's range, the work and the next visit are the same."
        )
    if bound is None:
        return Message(
            "follows-from-table",
            "What to repair, and when to come back, then follows from the {result}, by the table.",
            result=_subject(table),
        )
    wait = _wait(table, rest)
    values = {
        "element": element_name(table.element),
        "bound": _threshold(table, bound),
        "otherwise": Message("come-back", "come back {when}", when=wait)
        if wait
        else Message("no-other-visit", "no other visit is needed before the horizon"),
    }
    if table.quantity == THICKNESS:
        return Message(
            "renew-if-thin",
            "If {element} is thinner than {bound}, renew it; if not, {otherwise}, by the table.",
            **values,
        )
    return Message(
        "renew-if-pitted",
        "If {element} has a pit deeper than {bound}, renew it; if not, {otherwise}, by the table.",
        **values,
    )


def _wait(table: DecisionTable, rows: Sequence[DecisionRow]) -> Message | None:
    """When the next visit is, after these results; None if none has one."""
    waits = sorted({row.next_at - table.at for row in rows if row.next_at is not None})
    if not waits:
        return None
    if len(waits) > 1:
        wait = Message(
            "in-years-range", "in {least} to {most} years", least=age_text(waits[0]), most=age_text(waits[-1])
        )
    elif age_text(waits[0]) == "1":
        wait = Message("in-a-year", "in 1 year")
    else:
        wait = Message("in-years", "in {years} years", years=age_text(waits[0]))
    if any(row.next_at is None for row in rows):
        return Message("or-never", "{when} or not before the horizon", when=wait)
    return wait


def _work(row: DecisionRow, table: DecisionTable, tables: Sequence[DecisionTable]) -> Message:
    added = (Message("also", "also {action}", action=name_of("action", name)) for name in row._inspections)
    return joined([row_repairs(row, table, tables), *added], "; ")


def _next_visit(row: DecisionRow, table: DecisionTable) -> str:
    if row.next_at is None:
        return phrase("not before the horizon")
    return Message(
        "next-visit",
        "{wait} ({date}): {action}",
        wait=_wait(table, [row]),
        date=row.next_year or Message("age", "age {age}", age=age_text(row.next_at)),
        action=name_of("action", row.next_action or ""),
    )


def _range(row: DecisionRow, table: DecisionTable) -> str:
    given = {"low": row.low, "high": row.high}
    bounds = {name: _threshold(table, each).number for name, each in given.items() if each is not None}
    if "low" not in bounds:
        return Message("under", "under {high}", **bounds) if bounds else phrase("any")
    return (
        Message("range", "{low} to {high}", **bounds)
        if "high" in bounds
        else Message("over", "{low} or more", **bounds)
    )


def _chance(share: float) -> Numeral:
    return Numeral("<0.1%" if 0 < share < 0.001 else f"{share:.1%}", share)


def decision_tables(result: Plan) -> Iterator[Table]:
    headings = phrase("chance"), phrase("work at that visit"), phrase("cost"), phrase("come back")
    for table in result.decisions:
        rows = (
            (
                _range(row, table),
                _chance(row.chance),
                _work(row, table, result.decisions),
                money_text(row.cost),
                _next_visit(row, table),
            )
            for row in table.rows
        )
        columns = [(phrase("result"), "mm"), *((each, "") for each in headings)]
        yield Table(columns, rows, title=table_title(table), note=_reach(table))


def _reach(table: DecisionTable) -> Message:
    worst, first = _threshold(table, table._worst), table.rows[0]
    if table._worst == (first.high if table.quantity == THICKNESS else first.low):
        return Message("first-row-unheld", "After a result in the first row, no work may hold the target: plan again.")
    if table.quantity == THICKNESS:
        return Message("table-down-to", "The table holds down to {worst}.", worst=worst)
    return Message("table-up-to", "The table holds up to {worst}.", worst=worst)


def decision_blocks(result: Plan, policy: PolicyAppraisal) -> Iterator[Block]:
    yield Paragraph(phrase("What to do about what is found"), "heading")
    yield Figure(
        plot("decision", result),
        phrase("The work and the next visit, by the survey's result"),
        phrase(
            "Find the survey's result on the axis. The colour gives the work, and the height the years "
            "until the next visit."
        ),
    )
    yield from decision_tables(result)
    yield Paragraph(
        phrase(
            "Do the work of each table, and take the earliest of their visits, or the fuller on one date. "
            "A row is safe for its worst result, "
            "and its cost is for the whole visit, with the other results as expected. "
            "On a plate with readings, the result is the thinnest reading or the deepest pit. "
            "After the survey, add its readings to the study and plan again, as the expected cost assumes: "
            "that weighs all the results together, and may allow a later visit."
        ),
        "note",
    )
    if policy.surveys:
        yield Paragraph(phrase("What the inspection is worth"), "heading")
        yield Bullets(_survey_worth(policy))
    yield Paragraph(phrase("What it may cost"), "heading")
    yield Figure(
        plot("cost_spread", result),
        phrase("The spread of the total cost"),
        phrase("The total cost in each simulated future. The last bar also holds the dearest 0.5 %."),
    )


def _survey_worth(policy: PolicyAppraisal) -> Iterator[Message]:
    """What the next inspection's readings save, and which kind of inspection pays."""
    chosen, *others = policy.surveys
    values = {"action": name_of("action", chosen.action), "fee": money_text(chosen.fee)}
    if chosen.worth > 0:
        yield Message(
            "readings-worth",
            "The readings of the next inspection ({action}) are worth about {worth}, against its fee of {fee}. "
            "Both are discounted to today.",
            worth=money_text(chosen.worth),
            **values,
        )
    else:
        yield Message(
            "readings-worth-nothing",
            "The readings of the next inspection ({action}) save nothing that can be measured, against its fee of "
            "{fee}. Both are discounted to today.",
            **values,
        )
    if chosen.worth < chosen.fee:
        yield Message("readings-do-not-pay", "The readings alone do not pay for that visit.")
    for each in others:
        gap = estimate_text(abs(each.extra_cost), each.standard_error)
        outcome = (
            Message("more", "{gap} more", gap=gap) if each.extra_cost > 0 else Message("less", "{gap} less", gap=gap)
        )
        if abs(each.extra_cost) <= CLEAR_DIFFERENCE * each.standard_error:
            outcome = Message("the-same", "about the same")
        yield Message(
            "other-inspection",
            "With another kind on that date ({action}, for a fee of {fee}), the whole plan would cost {outcome}.",
            action=name_of("action", each.action),
            fee=money_text(each.fee),
            outcome=outcome,
        )


def spread_of_cost(result: Plan, policy: PolicyAppraisal) -> Iterator[Message]:
    """The spread, the bound, and how the simulated futures fared."""
    yield Message(
        "cost-spread",
        "Nine futures in ten cost between {low} and {high}, and half cost less than {median}.",
        **{name: money_text(getattr(policy.spread, name)) for name in ("low", "high", "median")},
    )
    if result.cost and result.cost.lower_bound:
        yield Message(
            "cost-with-rates-known",
            "Even with the corrosion rates known today, the expected cost would be at least {bound}.",
            bound=money_text(result.cost.lower_bound),
        )
    yield Message(
        "futures-failed",
        "A limit was truly broken at some time in {failed} of {draws:,} simulated futures. At any one time no check "
        "was broken in more than {worst}; the target allows {allowed:.3g}%.",
        failed=_chance(policy.failed),
        draws=policy.draws,
        worst=_chance(policy.worst_failing),
        allowed=100 * (1 - result.target),
    )
    if policy.unheld:
        yield Message(
            "futures-unheld",
            "In {share} of them no action held the target within the budget.",
            share=_chance(policy.unheld),
        )
