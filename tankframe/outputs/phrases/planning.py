"""A plan or a design in words."""

from tankframe.analyses.design.run import Design
from tankframe.analyses.plan.baselines import SHIPPED
from tankframe.analyses.plan.results import Plan, PlanCost, PlannedAction
from tankframe.analyses.titles import Titles
from tankframe.numerals import age_text, elements_text, money_text, target_text
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.phrases.verdict import caveat_lines, not_assessed
from tankframe.outputs.units import UNITS, Units
from tankframe.outputs.wording import Wording


def _is_outside_claim(result: Plan | Design) -> bool:
    return result.proof_by not in (None, SHIPPED)


def standing(result: Plan | Design) -> str:
    if result.optimal:
        return "claimed optimal" if _is_outside_claim(result) else "proved optimal"
    if isinstance(result, Plan) and result.decisions:
        return "estimated"
    return "feasible" if result.feasible else "NOT feasible"


def _proof(result: Plan | Design) -> str:
    claims = f"The planner '{result.planner}', from {result.proof_by}, claims that"
    if result.optimal:
        return f"{claims} it is the cheapest." if _is_outside_claim(result) else "It is proved the cheapest."
    if not result.lower_bound:
        return "It is not proved the cheapest."
    none = f"{claims} none" if _is_outside_claim(result) else "None"
    return f"It is not proved the cheapest. {none} costs less than {money_text(result.lower_bound)}."


def cost_verdict(result: Plan | Design, units: Units) -> str:
    """The one sentence that a plan or a design comes down to."""
    noun, target = "plan" if isinstance(result, Plan) else "design", target_text(result.target)
    if not result.feasible or result.cost is None:
        reason = Wording(units, result._titles)(result.reason or "")
        return f"'{result.planner}' gives NO FEASIBLE {noun.upper()} for {result.tank} at {target}: {reason}"
    is_partial = isinstance(result, Plan) and result.not_assessed
    subject = f"{result.tank} is NOT FULLY ASSESSED. The assessed part" if is_partial else result.tank
    if isinstance(result, Plan) and result.code_failures:
        scope = "the assessed part" if is_partial else "it"
        subject = (
            f"{result.tank} is NOT SERVICEABLE as it stands: it fails the code today, and this plan is not made to "
            f"mend that. Only once that is put right, {scope}"
        )
    return (
        f"{subject} holds its target reliability of {target} up to age {age_text(result.times[-1])} "
        f"with this {noun}, at a total cost of {money_text(result.cost.total)}. {_proof(result)}"
    )


def plan_cautions(result: Plan, units: Units) -> list[str]:
    """They follow the verdict."""
    return [*not_assessed(result.not_assessed, result._titles), *caveat_lines(result.caveats, units, result._titles)]


def savings(result: Plan | Design) -> list[str]:
    sentences = []
    for name, other in result.baselines.items():
        if other.total is None:
            sentences.append(f"'{name}' gives no answer: {Wording(UNITS['si'], result._titles)(other.reason or '')}")
        else:
            saving = other.saving or 0.0
            gap = f"this saves {saving:z.1%}" if saving > -5e-4 else f"this costs {-saving:.1%} more"
            fault = (
                ""
                if other.feasible
                else f" '{name}' is not feasible: {Wording(UNITS['si'], result._titles)(other.reason or '')}."
            )
            sentences.append(f"'{name}' costs {money_text(other.total)}: {gap}.{fault}")
    return sentences


def work_text(action: PlannedAction, words: Titles | None = None, units: Units | None = None) -> str:
    """As `full: bottom; partial: course-1..10`, or in `words`: "renewal: floor; pit repair: courses 1 to 10"."""
    elements: dict[str, list[str]] = {}
    for element, kind in action.repairs.items():
        for each in (kind, *action.other_repairs.get(element, ())):
            elements.setdefault(each, []).append(element)
    parts = [
        f"{words.repair(kind)}: {words.labels(names)}" if words else f"{kind}: {elements_text(names)}"
        for kind, names in sorted(elements.items())
    ]
    if action.fill_height is not None:
        parts.append(f"fill height: {units.length.text(action.fill_height) if units else f'{action.fill_height:g} m'}")
    return "; ".join(parts)


def purpose_text(action: PlannedAction, words: Titles | None = None) -> str:
    checks = ", ".join(map(words.check if words else str, action.called_for_by))
    if action.due_by_code:
        *others, last = action.due_by_code
        due = f"the code's {', '.join(others)} and {last} inspections" if others else f"the code's {last} inspection"
        return f"{due}, {checks}" if checks else due
    checks = checks or "-"
    return checks if action.required or not action.called_for_by else f"less risk: {checks}"


def plate_sizes(result: Design) -> dict[str, float]:
    """The courses from the bottom up, the bottom and any roof."""
    courses = {f"course-{number}": size for number, size in enumerate(result.courses, 1)}
    return courses | {name: size for name, size in (("bottom", result.bottom), ("roof", result.roof)) if size}


def plate_table(result: Design, units: Units) -> Table:
    return Table(
        ["plate", units.thickness.name],
        [[result._titles.label(name), units.thickness.plate(size)] for name, size in plate_sizes(result).items()],
        (1,),
    )


def action_table(result: Plan, units: Units | None = None) -> Table:
    dated = any(action.year for action in result.actions)
    rows = [
        [
            age_text(each.at),
            *[str(each.year)] * dated,
            result._titles.action(each.action),
            work_text(each, result._titles, units),
            money_text(each.cost),
            purpose_text(each, result._titles),
        ]
        for each in result.actions
    ]
    return Table(["age", *["year"] * dated, "action", "repairs", "cost", "called for by"], rows, (0, 3 + dated))


def cost_sum(result: Plan | Design) -> str:
    cost = result.cost
    if cost is None:
        return ""
    if isinstance(cost, PlanCost):
        parts = f"Repairs {money_text(cost.repairs)} (discounted)"
        if cost.capacity:
            parts += f" + capacity lost {money_text(cost.capacity)} (discounted)"
    else:
        parts = f"Construction {money_text(cost.construction)} + upkeep {money_text(cost.upkeep)}"
    return f"{parts} + risk {money_text(cost.risk)} = {money_text(cost.total)}."
