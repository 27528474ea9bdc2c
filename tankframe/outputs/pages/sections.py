"""The sections that the report and the local page share: the verdict, the drawing and the schedule."""

from typing import Any

from markupsafe import Markup

from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.design.run import Design
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.report.run import Report
from tankframe.analyses.study import Study
from tankframe.numerals import age_text, life_text, probability_text, target_text, years_text
from tankframe.outputs import plots
from tankframe.outputs.pages.rendering import render, svg
from tankframe.outputs.phrases import decisions, planning, verdict
from tankframe.outputs.units import Units, units_named


def verdict_section(result: Assessment, study: Study, unit_system: str) -> Markup:
    """With the drawing, and before any plan is known."""
    values = section_values(result, study, units_named(unit_system), None, None)
    return Markup(render("verdict.html", **values) + render("drawing.html", **values))


def plan_section(report: Report, unit_system: str) -> Markup:
    """The schedule, or why there is none."""
    units, plan = units_named(unit_system), report.plan
    if plan and plan.cost:
        return Markup(render("schedule.html", **section_values(report.assessment, report._study, units, plan, None)))
    answer = plan or report.design
    text = planning.cost_verdict(answer, units) if answer else "These methods make no plan. `recommended` does."
    return Markup("<h2>The plan</h2><p>{}</p>").format(text.replace("`", ""))


def section_values(
    result: Assessment, study: Study, units: Units, plan: Plan | None, design: Design | None
) -> dict[str, Any]:
    return {
        "result": result,
        "plan": plan,
        "design": design,
        "tank": study.tank,
        "units": units,
        "words": result._titles,
        "alarms": verdict.alarm_lines(result, units),
        "tone": "bad" if design and not design.feasible else verdict.tone(result),
        "remaining": _remaining(result),
        "today_probability": probability_text(result.system.failure_probability[0], bool(result.calibration)),
        "target": target_text(result.target),
        "next_action": _next_action(result, plan, study),
        "verdict": verdict,
        "planning": planning,
        "decisions": decisions,
        "plots": plots,
        "svg": svg,
    }


def _remaining(result: Assessment) -> str:
    if result.meets_target:
        return f"{life_text(result.system.remaining_life, result.times[-1] - result.times[0])} years"
    if result.code_failures:
        return "None as it stands"
    return "Not assured" if result.coverage and result.coverage.scan_due else "None"


def _next_action(result: Assessment, plan: Plan | None, study: Study) -> str:
    system = result.system
    if due := verdict.due_now(result):
        return f"Now: {due}"
    steps = []
    if plan and plan.feasible and plan.actions:
        first = plan.actions[0].at
        steps.append(
            (
                first,
                " and ".join(result._titles.action(each.action) for each in plan.actions if each.at == first),
            )
        )
    elif lives := [life for life in (system.safe_life, result.normative.safe_life) if life is not None]:
        governing = system.governing if min(lives) == system.safe_life else result.normative.governing
        steps.append((min(lives), f"inspect or repair, for {result._titles.check(governing)}"))
    if result.reference_life is not None:
        steps.append((result.reference_life, "inspect or repair, for all checks counted together"))
    steps += [
        (each.value, f"{each._given.inspection} inspection" if each._given.inspection else each._given.title)
        for each in result.findings.values()
        if each.unit == "yr"
    ]
    if not steps:
        gaps = result._titles.listed(result.not_assessed)
        return f"Measure what is not assessed: {gaps}" if gaps else "None is needed up to the horizon"
    age, what = min(steps)
    date = study.tank.date_at(age)
    when = (
        "Now"
        if age <= study.tank.age
        else f"At age {age_text(age) if age % 1 == 0 else years_text(age)}" + (f" ({date:%B %Y})" if date else "")
    )
    return f"{when}: {what}"
