"""A plan that waits for what surveys find, in words and tables. Its costs are estimates, and never called proved."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, takewhile

from attrs import evolve

from tankframe.analyses.plan.policies.decision_tables import DecisionRow, DecisionTable
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.titles import Titles
from tankframe.inputs.survey.records import THICKNESS
from tankframe.numerals import age_text, money_text, target_text
from tankframe.outputs.phrases import planning
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import UNITS, Unit, Units
from tankframe.outputs.wording import Wording

TABLES_IN_FULL = 2
HOW_TO_READ = (
    "Each table holds while the survey's other results are as expected. On a plate with readings, the result is the "
    "thinnest reading or the deepest pit. After the survey, add its readings to the study and plan again."
)


def plan_verdict(result: Plan, units: Units) -> list[str]:
    """What any plan comes down to, the gravest sentence first."""
    cost, policy = result.cost, result.policy
    if not (result.decisions and cost and policy):
        fixed = [planning.cost_verdict(result, units)]
        if policy and not policy.followed:
            kind = "This is the best fixed schedule found. " if result.feasible else ""
            why = Wording(UNITS["si"], result._titles)(policy.reason or "")
            fixed.append(f"{kind}A plan that waits for what surveys find was tried, but {why}.")
        return fixed
    rival = "No fixed schedule was found that holds the target."
    expected = f"That is expected to cost {estimate_text(cost.total, cost.standard_error)}"
    if policy.fixed_total is None:
        price = f"{expected}. {rival}"
    else:
        price = f"{expected}, against {money_text(policy.fixed_total)} for the best fixed schedule found."
    subject = "the assessed part" if result.not_assessed else result.tank
    steps = [*_first_steps(result), _decision(result.decisions[0], result._titles, units.thickness)]
    if len(result.decisions) > 1:
        steps.append("Other results may call for more work or an earlier visit, by their own tables.")
    return [
        *_provisos(result),
        " ".join([*steps, price]),
        f"Followed to age {age_text(result.times[-1])}, the plan keeps {subject} at its target reliability of "
        f"{target_text(result.target)}, by what is known at each time. Its cost is an estimate, by simulation.",
    ]


def estimate_text(amount: float, error: float) -> str:
    """With its standard error, both rounded to the error's first digit: "21,120 ± 60"."""
    if error < 1:
        return f"{money_text(amount)} ± {money_text(error)}"
    digits = 1 - len(str(int(error)))
    return f"{round(amount, digits):,.0f} ± {round(error, digits):,.0f}"


def _provisos(result: Plan) -> Iterator[str]:
    if result.code_failures:
        yield (
            f"{result.tank} is NOT SERVICEABLE as it stands: it fails the code today, and this plan is not made to "
            "mend that. What follows holds only once that is put right."
        )
    if result.not_assessed:
        yield f"{result.tank} is NOT FULLY ASSESSED. What follows is for the assessed part."


def _first_steps(result: Plan) -> Iterator[str]:
    def when(at: float, year: int | None) -> str:
        if at == result.times[0]:
            return "now"
        return f"in {year}" if year else f"at age {age_text(at)}"

    words, table = result._titles, result.decisions[0]
    earlier = result.actions[:-1]
    for each in earlier:
        work = planning.work_text(each, words) or words.action(each.action)
        yield f"Work to do {when(each.at, each.year)}: {work}."
    parts = words.element(table.element) if len({each.element for each in result.decisions}) == 1 else "the tank"
    verb = "Then inspect" if earlier else "Inspect"
    yield f"{verb} {parts} {when(table.at, table.year)} ({words.action(table.action)})."
    rows = [row for each in result.decisions for row in each.rows]
    if certain := [name for name in rows[0].repairs if all(row.repairs.get(name) == "full" for row in rows)]:
        yield f"Whatever that finds, renew {words.listed(certain)}."


def _decision(table: DecisionTable, words: Titles, unit: Unit) -> str:
    """One threshold is named only if it parts all the results that renew the element from all the others."""

    def renews(row: DecisionRow) -> bool:
        return row.repairs.get(table.element) == "full"

    rows = list(_readable_rows(table, unit))
    worst = list(takewhile(renews, rows))
    rest = rows[len(worst) :]
    if not (worst and rest) or any(map(renews, rest)):
        return f"What to repair, and when to come back, then follows from {_subject(table, words)}, by the table."
    element = words.element(table.element)
    if table.quantity == THICKNESS:
        finding = f"{element} is thinner than {unit.number(worst[-1].high)}"
    else:
        finding = f"{element} has a pit deeper than {unit.number(worst[-1].low)}"
    return f"If {finding} {unit.name}, renew it; if not, {_return_text(table, rest)}, by the table."


def _return_text(table: DecisionTable, rows: Sequence[DecisionRow]) -> str:
    waits = sorted({row.next_at - table.at for row in rows if row.next_at is not None})
    if not waits:
        return "no other visit is needed before the horizon"
    span = _years(waits[0]) if len(waits) == 1 else f"{age_text(waits[0])} to {_years(waits[-1])}"
    never = " or not before the horizon" if any(row.next_at is None for row in rows) else ""
    return f"come back in {span}{never}"


def _years(count: float) -> str:
    return "1 year" if age_text(count) == "1" else f"{age_text(count)} years"


def _subject(table: DecisionTable, words: Titles) -> str:
    quantity = "thickness of" if table.quantity == THICKNESS else "deepest pit in"
    return f"the {quantity} {words.element(table.element)}"


def table_title(table: DecisionTable, words: Titles) -> str:
    return f"By {_subject(table, words)}"


def repairs_text(repairs: Mapping[str, str], words: Titles) -> str:
    """As "renewal: floor; pit repair: roof"."""
    kinds = sorted(set(repairs.values()))
    named = (
        f"{words.repair(kind)}: {words.labels(name for name in repairs if repairs[name] == kind)}" for kind in kinds
    )
    return "; ".join(named) or "no repair"


def _work(row: DecisionRow, table: DecisionTable, words: Titles) -> str:
    added = [f"also {words.action(name)}" for name in row.actions if name != table.action]
    return "; ".join([repairs_text(row.repairs, words), *added])


def _next_visit(row: DecisionRow, table: DecisionTable, words: Titles) -> str:
    if row.next_at is None:
        return "not before the horizon"
    date = row.next_year or f"age {age_text(row.next_at)}"
    return f"in {_years(row.next_at - table.at)} ({date}): {words.action(row.next_action or '')}"


def _range(rows: Sequence[DecisionRow], unit: Unit) -> str:
    """Of rows that adjoin."""
    lows, highs = [row.low for row in rows], [row.high for row in rows]
    low = None if None in lows else min(each for each in lows if each is not None)
    high = None if None in highs else max(each for each in highs if each is not None)
    if low is None:
        return "any" if high is None else f"under {unit.number(high)}"
    return f"{unit.number(low)} or more" if high is None else f"{unit.number(low)} to {unit.number(high)}"


def _chance(share: float) -> str:
    return "<0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def _readable_rows(table: DecisionTable, unit: Unit) -> Iterator[DecisionRow]:
    """With thresholds rounded toward the cautious side. A row that this leaves empty gives its chance to the next."""
    step, sign = unit.size / 10**unit.decimals, 1 if table.quantity == THICKNESS else -1

    def rounded(bound: float | None) -> float | None:
        return None if bound is None else sign * math.ceil(sign * bound / step - 1e-6) * step

    chance = 0.0
    for row in table.rows:
        chance += row.chance
        low, high = rounded(row.low), rounded(row.high)
        if low is None or low != high:
            yield evolve(row, low=low, high=high, chance=chance)
            chance = 0.0


def decision_tables(result: Plan, units: Units) -> list[Table]:
    """The first in full. The rest share one table, with a row for each run of results that get the same work."""
    words, unit, tables = result._titles, units.thickness, []
    for table in result.decisions[:TABLES_IN_FULL]:
        rows = [
            [
                _range([row], unit),
                _chance(row.chance),
                _work(row, table, words),
                money_text(row.cost),
                _next_visit(row, table, words),
            ]
            for row in _readable_rows(table, unit)
        ]
        header = [f"result, {unit.name}", "chance", "work at that visit", "cost", "come back"]
        tables.append(Table(header, rows, (0, 1, 3), title=table_title(table, words)))
    if brief := [row for table in result.decisions[TABLES_IN_FULL:] for row in _brief_rows(table, words, unit)]:
        header = ["of", f"result, {unit.name}", "chance", "work at that visit", "next visit"]
        tables.append(Table(header, brief, (1, 2), title="By the other results, in brief"))
    return tables


def _brief_rows(table: DecisionTable, words: Titles, unit: Unit) -> Iterator[list[str]]:
    subject = _subject(table, words).removeprefix("the ")
    for work, run in groupby(_readable_rows(table, unit), lambda row: _work(row, table, words)):
        rows = list(run)
        kinds = " or ".join(dict.fromkeys(words.action(row.next_action) for row in rows if row.next_action))
        when = _return_text(table, rows).removeprefix("come back ")
        visit = f"{kinds}, {when}" if kinds else "not before the horizon"
        yield [subject, _range(rows, unit), _chance(sum(row.chance for row in rows)), work, visit]
        subject = ""


def survey_worth(result: Plan) -> list[str]:
    """What the next inspection's readings save, and which kind of inspection pays."""
    if not (result.decisions and result.policy and result.policy.surveys):
        return []
    chosen, *others = result.policy.surveys
    name = result._titles.action
    worth = f"are worth about {money_text(chosen.worth)}" if chosen.worth > 0 else "save nothing that can be measured"
    sentences = [
        f"The readings of the next inspection ({name(chosen.action)}) {worth}, against its fee of "
        f"{money_text(chosen.fee)}. Both are discounted to today."
    ]
    if chosen.worth < chosen.fee:
        sentences.append("The readings alone do not pay for that visit.")
    for each in others:
        gap = estimate_text(abs(each.extra_cost), each.standard_error)
        outcome = f"{gap} {'more' if each.extra_cost > 0 else 'less'}"
        if abs(each.extra_cost) <= 2 * each.standard_error:
            outcome = "about the same"
        sentences.append(
            f"With another kind on that date ({name(each.action)}, for a fee of {money_text(each.fee)}), "
            f"the whole plan would cost {outcome}."
        )
    return sentences


def cost_notes(result: Plan) -> list[str]:
    """The sum of any plan; and of a policy, the spread, the bound and how the simulated futures fared."""
    cost, policy = result.cost, result.policy
    if not (result.decisions and cost and policy):
        return [planning.cost_sum(result)]
    spread = policy.spread
    notes = [
        f"On average: {planning.cost_sum(result).replace('Repairs', 'visits and repairs', 1)}",
        f"Nine futures in ten cost between {money_text(spread.low)} and {money_text(spread.high)}, "
        f"and half cost less than {money_text(spread.median)}.",
    ]
    if cost.lower_bound:
        notes.append(
            f"Even with the corrosion rates known today, the expected cost would be at least "
            f"{money_text(cost.lower_bound)}."
        )
    notes.append(
        f"A limit was truly broken at some time in {_chance(policy.failed)} of {policy.draws:,} simulated futures. "
        f"At any one time no check was broken in more than {_chance(policy.worst_failing)}; "
        f"the target allows {100 * (1 - result.target):.3g}%."
    )
    if policy.unheld:
        notes.append(f"In {_chance(policy.unheld)} of them no action held the target within the budget.")
    return notes
