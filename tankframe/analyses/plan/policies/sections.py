"""What people see of a plan that waits for what surveys find. Its costs are estimates, and never called proved."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, takewhile

from attrs import evolve

from tankframe.analyses.plan.policies.appraisal import PolicyAppraisal
from tankframe.analyses.plan.policies.decision_tables import DecisionRow, DecisionTable
from tankframe.analyses.plan.results import Plan
from tankframe.display import plot
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.messages import Message, Quantity, element_name, joined, name_of
from tankframe.kernel.sections import Block, Bullets, Figure, Paragraph, Table, Value
from tankframe.numerals import Numeral, age_text, money_text

TABLES_IN_FULL = 2
# In mm: no gauge tells closer results apart.
_GAUGE_STEP = 0.01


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


def row_repairs(row: DecisionRow) -> Message:
    return repairs_text(row.repairs.items()) or Message("no-repair", "no repair")


def table_title(table: DecisionTable) -> Message:
    return Message("by-result", "By the {result}", result=_subject(table))


def _subject(table: DecisionTable) -> Message:
    if table.quantity == THICKNESS:
        return Message("policies-thickness-of", "thickness of {element}", element=element_name(table.element))
    return Message("deepest-pit-in", "deepest pit in {element}", element=element_name(table.element))


def _threshold(table: DecisionTable, bound: float) -> Quantity:
    """It is rounded toward the cautious side."""
    return Quantity(bound, "mm", rounding="up" if table.quantity == THICKNESS else "down")


def _readable_rows(table: DecisionTable) -> list[DecisionRow]:
    """A row too narrow to be read gives its results to the worse row before it, and its chance to the next."""
    sign, rows, chance = 1 if table.quantity == THICKNESS else -1, list[DecisionRow](), 0.0
    for row in table.rows:
        chance += row.chance
        low, high = (
            None if each is None else math.ceil(sign * each / _GAUGE_STEP - 1e-6) for each in (row.low, row.high)
        )
        if low is None or low != high:
            rows.append(evolve(row, chance=chance))
            chance = 0.0
        elif rows:
            rows[-1] = evolve(rows[-1], high=row.high) if sign > 0 else evolve(rows[-1], low=row.low)
    return rows


def first_decision(table: DecisionTable) -> Message:
    """One threshold is named only if it parts all the results that renew the element from all the others."""

    def renews(row: DecisionRow) -> bool:
        return row.repairs.get(table.element) == "full"

    rows = _readable_rows(table)
    worst = list(takewhile(renews, rows))
    rest = rows[len(worst) :]
    bound = (worst[-1].high if table.quantity == THICKNESS else worst[-1].low) if worst else None
    if bound is None or not rest or any(map(renews, rest)):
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


def _work(row: DecisionRow, table: DecisionTable) -> Message:
    added = (name_of("action", name) for name in row.actions if name != table.action)
    return joined([row_repairs(row), *(Message("also", "also {action}", action=each) for each in added)], "; ")


def _next_visit(row: DecisionRow, table: DecisionTable) -> str:
    if row.next_at is None:
        return "not before the horizon"
    return Message(
        "next-visit",
        "{wait} ({date}): {action}",
        wait=_wait(table, [row]),
        date=row.next_year or Message("age", "age {age}", age=age_text(row.next_at)),
        action=name_of("action", row.next_action or ""),
    )


def _range(table: DecisionTable, rows: Sequence[DecisionRow]) -> str:
    """Of rows that adjoin."""
    low = min(-math.inf if row.low is None else row.low for row in rows)
    high = max(math.inf if row.high is None else row.high for row in rows)
    bounds = {
        name: _threshold(table, each).number for name, each in (("low", low), ("high", high)) if math.isfinite(each)
    }
    if "low" not in bounds:
        return Message("under", "under {high}", **bounds) if bounds else "any"
    return (
        Message("range", "{low} to {high}", **bounds)
        if "high" in bounds
        else Message("over", "{low} or more", **bounds)
    )


def _chance(share: float) -> Numeral:
    return Numeral("<0.1%" if 0 < share < 0.001 else f"{share:.1%}", share)


def decision_tables(result: Plan) -> Iterator[Table]:
    """The first in full. The rest share one table, with a row for each run of results that get the same work."""
    columns = {"result": "mm", "chance": "", "work at that visit": ""}
    for table in result.decisions[:TABLES_IN_FULL]:
        rows = (
            (
                _range(table, [row]),
                _chance(row.chance),
                _work(row, table),
                money_text(row.cost),
                _next_visit(row, table),
            )
            for row in _readable_rows(table)
        )
        yield Table({**columns, "cost": "", "come back": ""}, rows, title=table_title(table))
    if brief := [row for table in result.decisions[TABLES_IN_FULL:] for row in _brief_rows(table)]:
        yield Table({"of": "", **columns, "next visit": ""}, brief, title="By the other results, in brief")


def _brief_rows(table: DecisionTable) -> Iterator[list[Value]]:
    subject: str = _subject(table)
    for work, run in groupby(_readable_rows(table), lambda row: _work(row, table)):
        rows, visit = list(run), "not before the horizon"
        if kinds := dict.fromkeys(name_of("action", row.next_action) for row in rows if row.next_action):
            visit = joined([joined(kinds, " or "), _wait(table, rows)])
        yield [subject, _range(table, rows), _chance(sum(row.chance for row in rows)), work, visit]
        subject = ""


def decision_blocks(result: Plan, policy: PolicyAppraisal) -> Iterator[Block]:
    yield Paragraph("What to do about what is found", "heading")
    yield Figure(
        plot("decision", result),
        "The work and the next visit, by the survey's result",
        "Find the survey's result on the axis. The colour gives the work, and the height the years "
        "until the next visit.",
    )
    yield from decision_tables(result)
    yield Paragraph(
        "Each table holds while the survey's other results are as expected. On a plate with readings, the result is "
        "the thinnest reading or the deepest pit. After the survey, add its readings to the study and plan again.",
        "note",
    )
    if policy.surveys:
        yield Paragraph("What the inspection is worth", "heading")
        yield Bullets(_survey_worth(policy))
    yield Paragraph("What it may cost", "heading")
    yield Figure(
        plot("cost_spread", result),
        "The spread of the total cost",
        "The total cost in each simulated future. The last bar also holds the dearest 0.5 %.",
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
        if abs(each.extra_cost) <= 2 * each.standard_error:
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
