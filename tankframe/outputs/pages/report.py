"""The page of one tank, for a person to sign."""

from tankframe.analyses.assessment import Assessment
from tankframe.analyses.reporting import Report
from tankframe.analyses.study import Study
from tankframe.numerals import age_text, life_text, probability_text, target_text, years_text
from tankframe.outputs import plots
from tankframe.outputs.pages.inputs import compact_json, input_tables
from tankframe.outputs.pages.methods import methods_and_sources
from tankframe.outputs.pages.rendering import render, svg
from tankframe.outputs.phrases import assessment, calibration, comparison, decisions, findings, planning, verdict
from tankframe.outputs.phrases.scope import not_checked
from tankframe.outputs.plots.charts import chart_figure
from tankframe.outputs.plots.drawing import remaining_lives, roof_title
from tankframe.outputs.plots.shell_map import placed_readings, shell_map
from tankframe.outputs.units import units_named

MOST_BANDS = 18


def report_page(report: Report, study: Study, unit_system: str) -> str:
    units = units_named(unit_system)
    result, system = report.assessment, report.assessment.system
    alarms, lives = verdict.alarm_lines(result, units), remaining_lives(result)
    most_worn = sorted((name for name in result.thinnest if name in lives), key=lives.__getitem__)[:MOST_BANDS]
    bands = [name for name in result.thickness if name in most_worn]
    watched = {check.element for check in study.model.checks if check.local}
    pitted = {name for name, band in result.deepest_pit.items() if name in watched and max(band.upper) > 0}
    methods, sources = methods_and_sources(report.provenance.plugins, study)
    placed = placed_readings(study)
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
        decisions=decisions,
        alarms=alarms,
        findings=findings,
        words=result._wording,
        verdict=verdict,
        tone="bad" if report.design and not report.design.feasible else verdict.tone(result),
        remaining=_remaining(result),
        today_probability=probability_text(system.failure_probability[0], bool(result.calibration)),
        target=target_text(result.target),
        next_action=_next_action(report, study),
        plots=plots,
        svg=svg,
        chart_figure=chart_figure,
        bands=bands,
        pitted=[name for name in bands if name in pitted],
        left_out=sum(name in lives for name in result.thickness) - len(bands),
        inputs=input_tables(study, units),
        methods=methods,
        sources=sources,
        roof=roof_title(study.tank.roof_type if study.tank.roof else "none"),
        shell_map=svg(shell_map(placed, study, units), "The readings on the unrolled shell") if placed.size else None,
        warnings=[result._wording.reworded(units.warning(each)) for each in report.warnings],
        not_checked=not_checked(result),
        study_json=compact_json(report.provenance.study),
    )


def _remaining(result: Assessment) -> str:
    if result.meets_target:
        return f"{life_text(result.system.remaining_life, result.times[-1] - result.times[0])} years"
    if result.code_failures:
        return "None as it stands"
    return "Not assured" if result.coverage and result.coverage.scan_due else "None"


def _next_action(report: Report, study: Study) -> str:
    result, system, plan = report.assessment, report.assessment.system, report.plan
    if due := verdict.due_now(result):
        return f"Now: {due}"
    steps = []
    if plan and plan.feasible and plan.actions:
        first = plan.actions[0].at
        steps.append(
            (
                first,
                " and ".join(result._wording.action(each.action) for each in plan.actions if each.at == first),
            )
        )
    elif lives := [life for life in (system.safe_life, result.normative.safe_life) if life is not None]:
        governing = system.governing if min(lives) == system.safe_life else result.normative.governing
        steps.append((min(lives), f"inspect or repair, for {result._wording.check(governing)}"))
    if result.reference_life is not None:
        steps.append((result.reference_life, "inspect or repair, for all checks counted together"))
    steps += [
        (each.value, name.removeprefix("next_").replace("_", " "))
        for name, each in result.findings.items()
        if each.unit == "yr"
    ]
    if not steps:
        gaps = result._wording.listed(result.not_assessed)
        return f"Measure what is not assessed: {gaps}" if gaps else "None is needed up to the horizon"
    age, what = min(steps)
    date = study.tank.date_at(age)
    when = (
        "Now"
        if age <= study.tank.age
        else f"At age {age_text(age) if age % 1 == 0 else years_text(age)}" + (f" ({date:%B %Y})" if date else "")
    )
    return f"{when}: {what}"
