"""Plans or designs side by side: those of several planners or targets, or those that keep to one kind of remedy."""

import math
from collections.abc import Collection, Mapping, Sequence

from attrs import evolve

from tankframe.analyses.assess.coverage import code_check
from tankframe.analyses.assess.findings import code_failures
from tankframe.analyses.compare.results import Comparison, Outcome
from tankframe.analyses.design.run import Design, designed
from tankframe.analyses.load.model import load_recipe
from tankframe.analyses.plan.baselines import refuse_beaten_claims
from tankframe.analyses.plan.defaults import designs, ready_to_design, ready_to_plan, with_schedule_planner
from tankframe.analyses.plan.problem import Progress
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.plan.run import planned
from tankframe.analyses.results import ByTime, by_time
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.kernel.actions import Action
from tankframe.kernel.choice import unplaced
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.messages import Message, joined, name_of
from tankframe.kernel.records import DesignPlanner
from tankframe.numerals import age_text, money_text

REMEDIES = {
    "derate": Message("derate", "derate"),
    "line": Message("line", "line"),
    "patch": Message("patch", "patch"),
    "renew": Message("renew", "renew"),
    "reinforce": Message("reinforce", "reinforce"),
}
ALL_ACTIONS = "all actions"


def compare_plans(
    study: Study, planners: Sequence[str], targets: Sequence[float], progress: Progress | None
) -> Comparison:
    sizing = _sizes_plates(study, planners)
    study = ready_to_design(study) if sizing else ready_to_plan(study)
    assert study.pipeline.planner is not None
    own, results = study.pipeline.planner.name, dict[str, Plan | Design]()
    for planner in planners or [own]:
        for target in targets or [study.target]:
            changes = ({"target": target} if targets else {}) | (
                {} if planner == own else {"pipeline.planner": planner}
            )
            changed = load_recipe(study.recipe.changed(changes), study.registry)
            label: str = name_of("planner", planner) if planners else str(target)
            if planners and targets:
                label = Message("planner-at-target", "{planner} at {target}", planner=label, target=target)
            results[label] = (designed if sizing else planned)(changed, progress, with_baselines=False)
    _check_claims(results.values())
    varied = " and ".join(["planner"] * bool(planners) + ["target"] * bool(targets))
    return _comparison_of(study, results, varied, _cost_spread(results))


def _comparison_of(study: Study, results: Mapping[str, Plan | Design], varied: str, summary: str) -> Comparison:
    plugins = (plugin for result in results.values() for plugin in result.provenance.plugins)
    return Comparison(
        tank=study.tank.name,
        varied=varied,
        reference=None,
        times=by_time(study.times),
        rules={str(label): _outcome(result) for label, result in results.items()},
        code_check=code_check(study),
        calibration=study.calibration,
        code_failures=() if designs(study) else code_failures(study),
        titles=titles_of(study),
        summary=summary,
        warnings=tuple(
            dict.fromkeys([*study.notes, *(each for result in results.values() for each in result.warnings)])
        ),
        provenance=evolve(
            next(iter(results.values())).provenance, study=study.to_dict(), plugins=tuple(dict.fromkeys(plugins))
        ),
    )


def _check_claims(results: Collection[Plan | Design]) -> None:
    """No planner's claim may be beaten by another's answer at the same target."""
    for own in (each for each in results if each.proof_by):
        rivals = (each for each in results if each.target == own.target and each.feasible)
        # A proof about fixed schedules says nothing of a policy, or of a work list.
        rivals = (
            each for each in rivals if not (isinstance(each, Plan) and (each.decisions or each._listed is not None))
        )
        totals = {each.planner: each.cost.total for each in rivals if each.cost}
        bound = totals[own.planner] if own.optimal else own.lower_bound if own.feasible else math.inf
        refuse_beaten_claims(f"the planner '{own.planner}'", bound, own.optimal or not own.feasible, totals)


def _sizes_plates(study: Study, planners: Sequence[str]) -> bool:
    try:
        kinds = {isinstance(study.registry.find("planner", name).plugin, DesignPlanner) for name in planners}
    except UnsuitableError as error:
        raise InputError(unplaced(error)) from None
    if len(kinds) > 1:
        raise InputError(Problem("some of these planners make schedules, and some designs", "Compare one kind."))
    return kinds.pop() if kinds else designs(study)


def _outcome(result: Plan | Design) -> Outcome:
    def outcome(curve: ByTime, ends: ByTime) -> Outcome:
        intervals = zip(result.times, curve, ends[1:], strict=False)
        life = next((time for time, *both in intervals if max(both) > 1 - result.target), None)
        return Outcome(result.times, curve, life, None, None)

    if isinstance(result, Plan):
        return evolve(outcome(result.system.failure_probability, result.system.before_action), plan=result)
    if result.system is None:
        return Outcome((), (), result.times[0], None, None, design=result)
    return evolve(outcome(result.system.failure_probability, result.system.failure_probability), design=result)


def _cost_spread(results: Mapping[str, Plan | Design]) -> Message:
    totals = {label: result.cost.total for label, result in results.items() if result.feasible and result.cost}
    if not totals:
        return Message("none-feasible", "None is feasible.")
    cheapest, dearest = min(totals, key=totals.__getitem__), max(totals, key=totals.__getitem__)
    low, high = money_text(totals[cheapest]), money_text(totals[dearest])
    if low != high:
        spread = Message(
            "totals-range",
            "The total ranges from {low} ({cheapest}) to {high} ({dearest}); the first is {saving:.1%} less.",
            low=low,
            cheapest=cheapest,
            high=high,
            dearest=dearest,
            saving=1 - totals[cheapest] / totals[dearest],
        )
    elif len(totals) > 1:
        spread = Message("totals-equal", "The total is {total} for all.", total=low)
    else:
        spread = Message("one-total", "The total is {total}.", total=low)
    if failing := [label for label in results if label not in totals]:
        return Message("some-infeasible", "{spread} Not feasible: {cases}.", spread=spread, cases=joined(failing))
    return spread


def compare_alternatives(study: Study, progress: Progress | None) -> Comparison:
    study = ready_to_plan(with_schedule_planner(study))
    assert study.pipeline.planner is not None
    if "schedule" in study.pipeline.planner.options:
        message = f"{study.pipeline.planner} prices one schedule, and cannot plan each remedy"
        raise InputError(
            Problem(message, "Choose one that searches.", study.recipe.document.name, key="pipeline.planner")
        )
    offered = [remedy for remedy in REMEDIES if any(_remedies(action) == {remedy} for action in study.actions)]
    plans = {ALL_ACTIONS: planned(study, progress, with_baselines=False)}
    for remedy in offered:
        actions = tuple(action for action in study.actions if _remedies(action) <= {remedy})
        plans[remedy] = planned(evolve(study, actions=actions), progress, with_baselines=False)
    summary = _answer(plans)
    if missing := [verb for remedy, verb in REMEDIES.items() if remedy not in offered]:
        summary = Message(
            "remedies-not-compared",
            "{summary} Not compared, since no action does that alone: {remedies}.",
            summary=summary,
            remedies=joined(missing),
        )
    return _comparison_of(study, plans, "remedy", summary)


def _remedies(action: Action) -> set[str]:
    """Empty for a survey that only measures. Mending pits or cracks is part of any heavier remedy."""
    effects = [repair.effect for element, work in action.work.items() for repair in work.repairs(element, 0.0)]
    heavy = {
        "derate": action.fill_height is not None,
        "line": any(each.protects_for for each in effects),
        "renew": any(each.renews for each in effects),
        "reinforce": any(each.adds for each in effects),
    }
    return {remedy for remedy, is_done in heavy.items() if is_done} or ({"patch"} if effects else set())


def _answer(plans: Mapping[str, Plan]) -> Message:
    totals = {name: plan.cost.total for name, plan in plans.items() if plan.feasible and plan.cost}
    together = totals.pop(ALL_ACTIONS, None)
    if together is not None and not plans[ALL_ACTIONS].actions:
        return Message("no-remedy-needed", "No remedy is needed up to the horizon.")
    if not totals:
        if together is None:
            return Message("no-remedy-feasible", "No feasible plan was found, with one remedy or with all actions.")
        return Message(
            "only-a-mix",
            "No remedy gives a feasible plan alone; together they do, for {cost}.",
            cost=money_text(together),
        )
    best, *others = sorted(totals, key=totals.__getitem__)
    remedy, cost = REMEDIES[best], money_text(totals[best])
    answer = Message(
        "only-remedy", "The only feasible single remedy is to {remedy}, for {cost}", remedy=remedy, cost=cost
    )
    if others:
        answer = Message(
            "cheapest-remedy", "The cheapest single remedy is to {remedy}, for {cost}", remedy=remedy, cost=cost
        )
    clauses = [answer]
    if actions := plans[best].actions:
        clauses.append(Message("starting-at", "starting at age {age}", age=age_text(actions[0].at)))
    if others:
        clauses.append(
            Message(
                "next-remedy",
                "against {cost} to {remedy}",
                cost=money_text(totals[others[0]]),
                remedy=REMEDIES[others[0]],
            )
        )
    if together is not None and together < totals[best] and money_text(together) != cost:
        return Message(
            "mix-is-cheaper",
            "{answer}; a mix of remedies is cheaper still, at {cost}.",
            answer=joined(clauses),
            cost=money_text(together),
        )
    return Message("no-cheaper-mix", "{answer}; no cheaper mix was found.", answer=joined(clauses))
