"""What people see of a plan."""

from collections.abc import Iterable, Iterator

from tankframe.analyses.assess.verdict_sections import alarms, cautions, not_assessed, not_fully_assessed
from tankframe.analyses.calibrate.sections import rate_sections
from tankframe.analyses.plan.budget_sections import carried_on_sections
from tankframe.analyses.plan.cost_sections import cost_verdict, not_serviceable, savings
from tankframe.analyses.plan.policies.sections import (
    decision_blocks,
    estimate_text,
    first_decision,
    repairs_text,
    spread_of_cost,
)
from tankframe.analyses.plan.results import Plan, PlanCost, PlannedAction
from tankframe.analyses.verdict.sections import leads_with_verdict
from tankframe.display import plot
from tankframe.kernel.messages import Message, Quantity, check_name, element_name, joined, key_name, name_of, phrase
from tankframe.kernel.sections import Block, Figure, Paragraph, Section, Table, paragraphs
from tankframe.numerals import Numeral, age_text, money_text, probability_text, target_text


def plan_sections(result: Plan) -> Iterator[Section]:
    if leads_with_verdict(result):
        yield from carried_on_sections(result)
        return
    blocks = [
        *alarms(result.code_failures, result.calibration),
        *paragraphs(plan_verdict(result), "lead"),
        *paragraphs(not_assessed(result.not_assessed)),
        *cautions(result.caveats),
        *paragraphs(not_the_work_list(result), "note"),
    ]
    standing = "good" if result.feasible and not result.code_failures else "bad"
    yield Section("", blocks, prominence="headline", standing=standing, anchor="verdict")
    if result.cost:
        yield schedule_section(result, result.cost)
        yield _curve_section(result)
        yield from rate_sections(result.calibration)


def not_the_work_list(result: Plan) -> Iterator[Message]:
    if result.verdict:
        yield Message(
            "not-the-work-list",
            "This plan is made to hold the target, and is not the work list of {assess}, which says: {verdict}",
            assess=key_name("`assess`", phrase("the verdict")),
            verdict=result.verdict.headline,
        )


def plan_verdict(result: Plan) -> list[Message]:
    """What any plan comes down to, the gravest sentence first."""
    cost, policy = result.cost, result.policy
    if not (result.decisions and cost and policy):
        if not policy or policy.followed:
            return [cost_verdict(result)]
        tried = Message(
            "policy-not-followed",
            "A plan that waits for what surveys find was tried, but {why}.",
            why=policy.reason or "",
        )
        best = Message("best-fixed-schedule", "This is the best fixed schedule found.")
        return [cost_verdict(result), joined([best, tried], " ") if result.feasible else tried]
    sentences = []
    if result.code_failures:
        only_then = Message("holds-once-mended", "What follows holds only once that is put right.")
        sentences.append(joined([not_serviceable(result.tank), only_then], " "))
    if result.not_assessed:
        in_part = Message("for-assessed-part", "What follows is for the assessed part.")
        sentences.append(joined([not_fully_assessed(result.tank), in_part], " "))
    expected = estimate_text(cost.total, cost.standard_error)
    if policy.fixed_total is None:
        price = Message(
            "expected-cost",
            "That is expected to cost {cost}. No fixed schedule was found that holds the target.",
            cost=expected,
        )
    else:
        price = Message(
            "expected-cost-against-fixed",
            "That is expected to cost {cost}, against {fixed} for the best fixed schedule found.",
            cost=expected,
            fixed=money_text(policy.fixed_total),
        )
    held = Message(
        "policy-holds",
        "Followed to age {age}, the plan keeps {subject} at its target reliability of {target}, by what is known at "
        "each time. Its cost is an estimate, by simulation.",
        age=age_text(result.times[-1]),
        subject=Message("assessed-part", "the assessed part") if result.not_assessed else result.tank,
        target=target_text(result.target),
    )
    return [*sentences, joined([*_first_steps(result), price], " "), held]


def _first_steps(result: Plan) -> Iterator[Message]:
    """Of a plan that waits for a survey."""

    def when(at: float, year: int | None) -> Message:
        if at == result.times[0]:
            return Message("now", "now")
        return (
            Message("in-year", "in {year}", year=year) if year else Message("at-age", "at age {age}", age=age_text(at))
        )

    table, earlier = result.decisions[0], result.actions[:-1]
    for each in earlier:
        work = work_text(each) or name_of("action", each.action)
        yield Message("work-to-do", "Work to do {when}: {work}.", when=when(each.at, each.year), work=work)
    values = {
        "parts": element_name(table.element) if table._is_only_part else Message("whole-tank", "the tank"),
        "when": when(table.at, table.year),
        "action": name_of("action", table.action),
    }
    if earlier:
        yield Message("then-inspect", "Then inspect {parts} {when} ({action}).", **values)
    else:
        yield Message("inspect", "Inspect {parts} {when} ({action}).", **values)
    rows = [row for each in result.decisions for row in each.rows]
    if certain := [name for name in rows[0].repairs if all(row.repairs.get(name) == "full" for row in rows)]:
        yield Message("renew-anyway", "Whatever that finds, renew {elements}.", elements=element_name(*certain))
    yield first_decision(table)
    if len(result.decisions) > 1:
        yield Message("other-tables", "Other results may call for more work or an earlier visit, by their own tables.")


def work_text(action: PlannedAction) -> Message:
    """It reads as `full: bottom; partial: course-1..10`, and people see "renewal: floor; pit repair: ..."."""
    repairs = repairs_text(
        (element, each)
        for element, kind in action.repairs.items()
        for each in (kind, *action.other_repairs.get(element, ()))
    )
    if action.fill_height is None:
        return repairs
    fill = Message("new-fill", "fill height: {height:g}", height=Quantity(action.fill_height, "m"))
    return joined([repairs, fill], "; ") if repairs else fill


def purpose_text(action: PlannedAction) -> str:
    checks = joined(map(check_name, action.called_for_by))
    if action.due_by_code:
        *others, last = (name_of("inspection", each) for each in action.due_by_code)
        due = Message("code-inspection", "the code's {kind} inspection", kind=last)
        if others:
            due = Message(
                "code-inspections", "the code's {kinds} and {last} inspections", kinds=joined(others), last=last
            )
        return joined([due, checks]) if checks else due
    if checks and not action.required:
        return Message("less-risk", "less risk: {checks}", checks=checks)
    return checks or "-"


def schedule_section(result: Plan, cost: PlanCost, lead: Iterable[str] = ()) -> Section:
    blocks: list[Block | str] = [*lead]
    if result.actions:
        caption = (
            phrase(
                "Repairs by element, the undiscounted cost of each visit, and the failure probability under the plan, "
                "as an average over what surveys may find."
            )
            if result.decisions
            else phrase(
                "Repairs by element, the undiscounted cost of each visit, and the failure probability under the plan."
            )
        )
        description = phrase("The schedule, its costs and the failure probability under it")
        blocks += [Figure(plot("schedule", result), description, caption), _action_table(result)]
    else:
        blocks.append(phrase("It has no action."))
    if result.decisions and result.policy:
        blocks += [
            *decision_blocks(result, result.policy),
            _cost_sum(result, cost),
            *spread_of_cost(result, result.policy),
        ]
    else:
        blocks.append(_cost_sum(result, cost))
    blocks += [savings(result), Paragraph(phrase("Money is in the currency of the study's prices."), "note")]
    return Section(phrase("Schedule"), blocks, anchor="schedule")


def _action_table(result: Plan) -> Table:
    is_dated = any(action.year for action in result.actions)
    rows = (
        [
            age_text(each.at),
            *([Numeral(str(each.year), each.year)] if each.year else []),
            name_of("action", each.action),
            work_text(each),
            money_text(each.cost),
            purpose_text(each),
        ]
        for each in result.actions
    )
    columns = dict.fromkeys(
        [
            phrase("age"),
            *[phrase("year")] * is_dated,
            phrase("action"),
            phrase("repairs"),
            phrase("cost"),
            phrase("called for by"),
        ],
        "",
    )
    return Table(columns, rows, title=phrase("Settled today") if result.decisions else "")


def _cost_sum(result: Plan, cost: PlanCost) -> Message:
    repairs = money_text(cost.repairs)
    if result.decisions:
        terms = [Message("mean-repair-cost", "On average: visits and repairs {cost} (discounted)", cost=repairs)]
    else:
        terms = [Message("repair-cost", "Repairs {cost} (discounted)", cost=repairs)]
    if cost.capacity:
        terms.append(Message("capacity-cost", "capacity lost {cost} (discounted)", cost=money_text(cost.capacity)))
    amounts = {"risk": money_text(cost.risk), "total": money_text(cost.total)}
    return Message("plan-cost", "{terms} + risk {risk} = {total}.", terms=joined(terms, " + "), **amounts)


def _curve_section(result: Plan) -> Section:
    shown = {result.times[0], *(action.at for action in result.actions), result.times[-1]}
    curve = zip(result.times, result.system.before_action, result.system.failure_probability, strict=True)
    rows = (
        [age_text(time), *(probability_text(each, bool(result.calibration)) for each in both)]
        for time, *both in curve
        if time in shown
    )
    lead = (
        phrase(
            "The tank's failure probability under the plan, cumulative since the last repair, averaged over what "
            "surveys may find:"
        )
        if result.decisions
        else phrase("The tank's failure probability under the plan, cumulative since the last repair:")
    )
    return Section(
        "", [lead, Table(dict.fromkeys((phrase("age"), phrase("before the action"), phrase("after")), ""), rows)]
    )
