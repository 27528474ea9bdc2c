"""The page of one tank, for a person to sign."""

from tankframe.analyses.reporting import Report
from tankframe.analyses.study import Study
from tankframe.numerals import age_text, life_text, probability_text, target_text, years_text
from tankframe.outputs import plots
from tankframe.outputs.pages.inputs import compact_json, input_tables
from tankframe.outputs.pages.rendering import render, svg
from tankframe.outputs.phrases import assessment, calibration, comparison, planning
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.plots.drawing import remaining_lives
from tankframe.outputs.units import units_named

MOST_BANDS = 18


def report_page(report: Report, study: Study, unit_system: str) -> str:
    units = units_named(unit_system)
    result, system = report.assessment, report.assessment.system
    alarms, lives = calibration.alarms(result.calibration, units), remaining_lives(result)
    most_worn = sorted((name for name in result.thickness if name in lives), key=lives.__getitem__)[:MOST_BANDS]
    bands = [name for name in result.thickness if name in most_worn]
    used = [
        [each.hook.replace("_", " "), each.name, f"{each.provider} {each.version}", each.source]
        for each in report.provenance.plugins
    ]
    return render(
        "report.html",
        report=report,
        result=result,
        tank=study.tank,
        units=units,
        assessment=assessment,
        calibration=calibration,
        comparison=comparison,
        planning=planning,
        alarms=alarms,
        shorter=comparison.reference_caution(report.comparison, system.safe_life),
        is_sound=result.meets_target
        and result.normative.serviceable
        and not alarms
        and (not report.design or report.design.feasible),
        illustrative=study.resolved["corrosion"]["illustrative"],
        remaining="Not assured"
        if alarms
        else f"{life_text(system.remaining_life, study.horizon - study.tank.age)} years",
        today_probability=probability_text(system.failure_probability[0]),
        target=target_text(result.target),
        next_action=_next_action(report, study),
        plots=plots,
        svg=svg,
        bands=bands,
        left_out=sum(name in lives for name in result.thickness) - len(bands),
        inputs=input_tables(study, units),
        methods=Table(["step", "method", "from", "source"], used),
        study_json=compact_json(report.provenance.study),
    )


def _next_action(report: Report, study: Study) -> str:
    result, system, plan = report.assessment, report.assessment.system, report.plan
    if result.calibration and result.calibration.below_limit:
        low = ", ".join(dict.fromkeys(each.element for each in result.calibration.below_limit))
        return f"Now: confirm the reading of {low}, and repair it"
    steps = []
    if plan and plan.feasible and plan.actions:
        first = plan.actions[0].at
        steps.append(
            (
                first,
                "the plan's " + " and ".join(f"'{each.action}'" for each in plan.actions if each.at == first),
            )
        )
    elif lives := [life for life in (system.safe_life, result.normative.safe_life) if life is not None]:
        governing = system.governing if min(lives) == system.safe_life else result.normative.governing
        steps.append((min(lives), f"inspect or repair, for {governing}"))
    steps += [
        (each.value, name.removeprefix("next_").replace("_", " "))
        for name, each in result.findings.items()
        if each.unit == "yr"
    ]
    if not steps:
        return "None is needed up to the horizon"
    age, what = min(steps)
    date = study.tank.date_at(age)
    when = (
        "Now"
        if age <= study.tank.age
        else f"At age {age_text(age) if age % 1 == 0 else years_text(age)}" + (f" ({date:%B %Y})" if date else "")
    )
    return f"{when}: {what}"
