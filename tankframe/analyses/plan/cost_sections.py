"""What plans and designs alike say of their cost: the verdict, whose proof it is, and the saving."""

from tankframe.analyses.assess.verdict_sections import not_fully_assessed
from tankframe.analyses.design.run import Design
from tankframe.analyses.plan.baselines import SHIPPED
from tankframe.analyses.plan.results import Plan
from tankframe.kernel.messages import Message, joined, name_of, phrase
from tankframe.kernel.sections import Bullets
from tankframe.numerals import age_text, money_text, target_text


def is_outside_claim(proof_by: str | None) -> bool:
    return proof_by not in (None, SHIPPED)


def standing(result: Plan | Design) -> str:
    if result.optimal and is_outside_claim(result.proof_by):
        return phrase("claimed optimal")
    if result.optimal:
        return (
            phrase("cheapest fixed schedule")
            if isinstance(result, Plan) and result.verdict
            else phrase("proved optimal")
        )
    if isinstance(result, Plan) and result.decisions:
        return phrase("estimated")
    return phrase("feasible") if result.feasible else phrase("NOT feasible")


def not_serviceable(tank: str) -> Message:
    return Message(
        "plan-leaves-code-failure",
        "{tank} is NOT SERVICEABLE as it stands: it fails the code today, and this plan is not made to mend that.",
        tank=tank,
    )


def cost_verdict(result: Plan | Design) -> Message:
    """What a fixed schedule or a design comes down to."""
    values = {"tank": result.tank, "target": target_text(result.target)}
    if not result.feasible or result.cost is None:
        values |= {"planner": name_of("planner", result.planner), "reason": result.reason or ""}
        if isinstance(result, Plan):
            return Message(
                "plan-no-plan",
                "The planner '{planner}' gives NO FEASIBLE PLAN for {tank} at {target}: {reason}",
                **values,
            )
        return Message(
            "plan-no-design",
            "The planner '{planner}' gives NO FEASIBLE DESIGN for {tank} at {target}: {reason}",
            **values,
        )
    values |= {"age": age_text(result.times[-1]), "cost": money_text(result.cost.total)}
    if isinstance(result, Design):
        held = Message(
            "design-holds",
            "{tank} holds its target reliability of {target} up to age {age} with this design, "
            "at a total cost of {cost}.",
            **values,
        )
        return joined([held, _proof(result)], " ")
    if result.code_failures:
        held = Message(
            "plan-holds-once-mended",
            "Only once that is put right, {subject} holds its target reliability of {target} up to age {age} "
            "with this plan, at a total cost of {cost}.",
            subject=Message("assessed-part", "the assessed part") if result.not_assessed else Message("it", "it"),
            **values,
        )
        return joined([not_serviceable(result.tank), held, _proof(result)], " ")
    held = Message(
        "plan-holds",
        "{subject} holds its target reliability of {target} up to age {age} with this plan, at a total cost of {cost}.",
        subject=Message("assessed-part-opening", "The assessed part") if result.not_assessed else result.tank,
        **values,
    )
    return joined([*([not_fully_assessed(result.tank)] if result.not_assessed else []), held, _proof(result)], " ")


def _proof(result: Plan | Design) -> Message:
    is_claim = is_outside_claim(result.proof_by)
    by = {"planner": name_of("planner", result.planner), "provider": result.proof_by}
    if result.optimal and is_claim:
        return Message("claimed", "The planner '{planner}', from {provider}, claims that it is the cheapest.", **by)
    if result.optimal and isinstance(result, Plan):
        # A work list, or a plan that waits for what is found, may cost far less.
        if result.verdict:
            return Message("cheapest-fixed", "It is the cheapest fixed schedule.")
        return Message("proved-fixed", "It is proved the cheapest fixed schedule.")
    if result.optimal:
        return Message("proved", "It is proved the cheapest.")
    if not result.lower_bound:
        return Message("not-proved", "It is not proved the cheapest.")
    bound = money_text(result.lower_bound)
    if is_claim:
        return Message(
            "bound-claimed",
            "It is not proved the cheapest. The planner '{planner}', from {provider}, claims that none costs less "
            "than {bound}.",
            bound=bound,
            **by,
        )
    return Message("bound-proved", "It is not proved the cheapest. None costs less than {bound}.", bound=bound)


def savings(result: Plan | Design) -> Bullets:
    """The cost beside that of each baseline planner."""
    sentences = []
    for name, other in result.baselines.items():
        values = {"planner": name_of("planner", name), "reason": other.reason or ""}
        if other.total is None:
            sentences.append(Message("baseline-failed", "'{planner}' gives no answer: {reason}", **values))
            continue
        saving, values["cost"] = other.saving or 0.0, money_text(other.total)
        if saving > -5e-4:
            gap = Message("saves", "'{planner}' costs {cost}: this saves {share:z.1%}.", share=saving, **values)
        else:
            gap = Message("dearer", "'{planner}' costs {cost}: this costs {share:.1%} more.", share=-saving, **values)
        fault = Message("baseline-not-feasible", "'{planner}' is not feasible: {reason}.", **values)
        sentences.append(gap if other.feasible else joined([gap, fault], " "))
    return Bullets(sentences)
