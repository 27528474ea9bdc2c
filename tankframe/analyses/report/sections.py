"""What people see of a report: the sections of its parts in order, and those that need the study itself."""

from collections.abc import Iterator

import numpy as np
from attrs import evolve

from tankframe.analyses.analyse import analyse
from tankframe.analyses.assess.findings import everything_given
from tankframe.analyses.assess.forecast_sections import forecast_section
from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.assess.sections import (
    drawing,
    findings_section,
    reliability_section,
    remaining_lives,
    worksheet_tables,
    worksheets_section,
)
from tankframe.analyses.assess.verdict_sections import summary_section, verdict_section
from tankframe.analyses.calibrate.sections import rate_sections
from tankframe.analyses.compare.results import Comparison
from tankframe.analyses.compare.sections import code_verdict, rule_table, summary
from tankframe.analyses.design.sections import plates_section
from tankframe.analyses.load.sections import tank_summary
from tankframe.analyses.plan.budget_sections import budget_section
from tankframe.analyses.plan.cost_sections import cost_verdict
from tankframe.analyses.plan.sections import not_the_work_list, plan_verdict, schedule_section
from tankframe.analyses.report.input_sections import inputs_section, methods_section
from tankframe.analyses.report.run import Report
from tankframe.analyses.results import PluginUsed
from tankframe.analyses.sections import added_sections, sections_of
from tankframe.analyses.study import Study
from tankframe.analyses.verdict.sections import below_the_headline, first_screen, leads_with_verdict, work_section
from tankframe.display import plot
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError, PluginError
from tankframe.kernel.findings import Finding
from tankframe.kernel.messages import Message, element_name, joined, name_of
from tankframe.kernel.records import TOPICS
from tankframe.kernel.sections import Block, Bullets, Figure, Paragraph, Section, Table, paragraphs
from tankframe.numerals import life_text

_MOST_BANDS = 18
_ROOFS = {
    "fixed": "fixed cone roof",
    "external-floating": "external floating roof",
    "internal-floating": "fixed roof over an internal floating roof",
    "none": "open top",
}
_TOPIC_TITLES = {
    "foundation-settlement": "settlement surveys",
    "wind-load": "wind loads",
    "nozzle": "the nozzles",
    "annular-plate": "the annular plate",
    "earthquakes": "earthquakes",
    "fire": "fire",
    "welds": "welds",
    "floating-roof": "the floating roof's buoyancy, seals and drains",
    "brittle-fracture": "brittle fracture",
    "foundation": "the foundation",
}


def report_sections(report: Report) -> Iterator[Section]:
    result, study, plan = report.assessment, report._study, report.plan
    leads = result._leads_with_verdict
    yield from _opening(report)
    courses = [] if any(each._lists_courses for each in result.worksheets.values()) else [_course_table(result)]
    yield worksheets_section(result, [*courses, *worksheet_tables(result), *result.charts.values()])
    yield Section("The tank at a glance", [drawing(result), *_shell_map(study)], prominence="overview", anchor="tank")
    yield findings_section(result)
    if report.design:
        yield plates_section(report.design)
    if leads and plan:
        yield plan_section(report)
    if leads:
        yield forecast_section(result)
    yield reliability_section(result)
    yield _rules_section(report.comparison, is_below_verdict=leads)
    if len(result.times) > 1:
        yield Section("Thickness", _bands(result, study), prominence="overview", anchor="thickness")
    yield from rate_sections(result.calibration)
    if plan and plan.cost and not leads:
        yield plan_section(report)
    if report.sensitivity:
        caption = (
            "Measure the top ones first. Each input is changed alone, by an assumed share. "
            "No bar goes past the horizon."
        )
        figure = Figure(plot("sensitivity", report), "The safe life with each input lowered and raised", caption)
        yield Section("What moves the safe life most", [figure], prominence="overview", anchor="sensitivity")
    for part in filter(None, (result, report.comparison, report.design, plan)):
        yield from added_sections(part)
    used = list(report.provenance.plugins)
    for entry in (each for each in study.registry.of_hook("analysis") if getattr(each.plugin, "in_report", False)):
        plugin, provider = entry.plugin, entry.provider
        used.append(PluginUsed(plugin.hook, plugin.name, provider.name, provider.version, plugin.source))
        yield from _analysis_sections(study, plugin.name)
    limits = joined([not_checked(result, study), "This report does not replace a qualified inspector."], " ")
    yield Section(
        "Assumptions and warnings", [Bullets(report.warnings), limits], prominence="detail", anchor="warnings"
    )
    yield inputs_section(study)
    yield methods_section(used, study)


def subtitle(report: Report) -> Message:
    """What stands under the tank's name."""
    tank = report._study.tank
    values = {"tank": tank_summary(tank), "roof": _ROOFS[tank.roof_type if tank.roof else "none"], "age": tank.age}
    if date := tank.date_at(tank.age):
        return Message("assessed-on", "{tank}; {roof}. Assessed at age {age:.1f}, on {date}.", date=date, **values)
    return Message("assessed-at", "{tank}; {roof}. Assessed at age {age:.1f}.", **values)


def _opening(report: Report) -> Iterator[Section]:
    result, plan = report.assessment, report.plan
    if result._leads_with_verdict:
        yield first_screen(result, [plan.reason] if plan and plan.reason and leads_with_verdict(plan) else [])
        yield work_section(result)
        return
    yield _verdict_section(report)
    first = [each for each in plan.actions if each.at == plan.actions[0].at] if plan and plan.feasible else []
    work = joined((name_of("action", each.action) for each in first), " and ")
    yield summary_section(result, (first[0].at, work) if first and not leads_with_verdict(plan) else None)
    yield from below_the_headline(result)


def _verdict_section(report: Report) -> Section:
    design, plan, before, after = report.design, report.plan, [], []
    if design:
        before.append(Paragraph(cost_verdict(design), "lead"))
        if not design.courses:
            before.append(Paragraph("The rest of this report is about the study's own plates."))
    if plan and not plan.feasible:
        after.append(plan.reason if plan.reason and leads_with_verdict(plan) else cost_verdict(plan))
    if plan and plan.decisions:
        after += plan_verdict(plan)[:-1]
    section = verdict_section(report.assessment, before, after)
    return evolve(section, standing="bad") if design and not design.feasible else section


def plan_section(report: Report) -> Section:
    """The schedule, or why there is none."""
    plan, coverage = report.plan, report.assessment.coverage
    if plan and leads_with_verdict(plan):
        section = budget_section(plan, with_list=False)
        return evolve(section, blocks=[*paragraphs(filter(None, [plan.reason]), "alarm"), *section.blocks])
    aside = list(not_the_work_list(plan)) if plan else []
    if plan and plan.cost:
        scan = ["Scan first: that shows what needs repair."] if coverage and coverage.scan_due else []
        return schedule_section(plan, plan.cost, [*aside, joined([*plan_verdict(plan), *scan], " ")])
    if answer := plan or report.design:
        return Section("The plan", [*aside, cost_verdict(answer)])
    presets = (each.plugin for each in report._study.registry.of_hook("preset"))
    planning = joined(each.name for each in presets if "planner" in getattr(each, "pipeline", ()))
    text = Message(
        "no-planner", "These methods make no plan. These presets have a planner: {presets}.", presets=planning
    )
    return Section("The plan", [text])


def _analysis_sections(study: Study, name: str) -> list[Section]:
    """Those of an outside analysis. Its headline does not stand beside the tank's verdict."""
    try:
        sections = sections_of(analyse(study, name))
    except InputError as error:
        why = error.problems[0].message
        text = Message("analysis-left-out", "{name} is left out: {why}.", name=name_of("analysis", name), why=why)
        return [Section("", [Paragraph(text, "note")])]
    return [evolve(each, prominence="main") if each.prominence == "headline" else each for each in sections]


def not_checked(result: Assessment, study: Study) -> Message:
    """What a reader may expect to find, and neither a limit state nor the part of a checked element covers."""
    tank = study.tank
    in_use = {each.limit_state for each in result.checks}
    in_use |= {choice.name for choice, _, _, given in everything_given(study) if isinstance(given, Finding)}
    covered = {topic for each in study.pipeline.limit_states if each.name in in_use for topic in _covers(each, study)}
    covered |= {tank.elements[each.element].part for each in result.checks if each.element in tank.elements}
    if "floating" not in tank.roof_type:
        covered.add("floating-roof")
    topics = [_TOPIC_TITLES[topic] for topic in TOPICS if topic not in covered]
    if not topics:
        return Message("all-checked", "This study checks every topic that a report lists.")
    return Message("not-checked", "Not checked in this study: {topics}.", topics=joined(topics, "; "))


def _covers(limit_state: Choice, study: Study) -> list[str]:
    covers = limit_state.plugin.covers
    with limit_state.blamed():
        topics = list(covers(study.tank) if callable(covers) else covers)
    for topic in (each for each in topics if each not in TOPICS):
        raise PluginError(f"{limit_state} covers {topic!r}, which is not one of {', '.join(TOPICS)}")
    return topics


def _course_table(result: Assessment) -> Table:
    """For a study whose codes give no table of the courses."""
    surveys, rows = result.calibration.surveys if result.calibration else (), []
    for name in result._tank.course_names:
        own = [each for each in result.checks if each.element == name]
        checks = own + [each for each in result.checks if each.element == "shell"]
        least = [each.least for each in surveys if (each.element, each.kind) == (name, THICKNESS)]
        lives = [each.safe_life - result.times[0] for each in checks if each.safe_life is not None]
        sizes = [
            float(result._tank.elements[name].thickness),
            *([None, None, *least][-2:] if surveys else ()),
            min((each.thickness for each in own if each.thickness is not None), default=None),
            max((each.required_thickness for each in own if each.required_thickness), default=None),
        ]
        life = life_text(min(lives, default=None), result.times[-1] - result.times[0]) if checks else "not checked"
        rows.append((element_name(name), *sizes, life))
    titles = ["nominal", *(["least before", "least, last survey"] if surveys else ()), "forecast today", "required"]
    columns = {"course": "", **dict.fromkeys(titles, "mm")}
    if result._leads_with_verdict:
        # The forecast and its lives have their own section.
        del columns["forecast today"]
        return Table(columns, ((*row[:-3], row[-2]) for row in rows), title="Shell courses")
    return Table(columns | {"safe life left": "years"}, rows, title="Shell courses")


def placed_readings(study: Study) -> Array:
    """A row for each of the courses' latest readings: x, y and thickness in mm, and the per cent that is lost."""
    placed = [np.empty((0, 4))]
    for name in study.tank.course_names:
        evidence = study.evidence.get(name)
        if evidence is None or not evidence.thickness:
            continue
        survey = evidence.thickness[-1]
        if survey.positions is not None and survey.renewed == evidence.renewed:
            rows = np.column_stack([survey.positions, survey.values, 100 * (1 - survey.values / survey.unworn)])
            placed.append(rows[np.isfinite(rows).all(axis=1)])
    return np.concatenate(placed)


def _shell_map(study: Study) -> Iterator[Figure]:
    if (placed := placed_readings(study)).size:
        caption = "The shell, unrolled: the latest readings of each course whose positions are known."
        yield Figure(plot("shell_map", placed, study.tank), "The readings on the unrolled shell", caption)


def _rules_section(comparison: Comparison, *, is_below_verdict: bool) -> Section:
    """The comparison's own conclusions rest on the forecast, and must not rival a verdict."""
    blocks: list[Block | str] = [rule_table(comparison), *([] if is_below_verdict else [code_verdict(comparison)])]
    if len(comparison.times) > 1:
        caption = "The chance that a repair is due, with no further work." if is_below_verdict else summary(comparison)
        blocks.insert(0, Figure(plot("aggregation_rules", comparison), "Failure probability by each rule", caption))
    return Section("The aggregation rules side by side", blocks, anchor="rules")


def _bands(result: Assessment, study: Study) -> Iterator[Block]:
    """The forecasts of thickness and of the deepest pit, for the elements with the shortest lives."""
    lives = remaining_lives(result)
    most_worn = sorted((name for name in result.thinnest if name in lives), key=lives.__getitem__)[:_MOST_BANDS]
    names = [name for name in result.thickness if name in most_worn]
    if not names:
        return
    for name in names:
        description = Message("thickness-figure", "Thickness of {element}", element=element_name(name))
        yield Figure(plot("thickness_forecast", result, [name]), description, small=True)
    notes = [
        "The median and its 90 % band, at the thinnest place of a measured plate. The dotted line is its mean. "
        "Each survey shows its mean and its range."
        if result.calibration
        else "The median and its 90 % band.",
        "The dashed line is the thickness required today.",
    ]
    if rest := sum(name in lives for name in result.thickness) - len(names):
        notes.append(Message("not-drawn", "{count} elements with longer lives are not drawn.", count=rest))
    yield Paragraph(joined(notes, " "), "note")
    watched = {check.element for check in study.model.checks if check.local} & result.deepest_pit.keys()
    if pitted := [name for name in names if name in watched and max(result.deepest_pit[name].upper) > 0]:
        yield Paragraph("The deepest pit", "heading")
        for name in pitted:
            description = Message("pit-figure", "Deepest pit of {element}", element=element_name(name))
            yield Figure(plot("pit_forecast", result, [name]), description, small=True)
        notes = [
            "The median and its 90 % band. The dashed line is the plate's mean thickness, where a pit goes through."
        ]
        notes += ["A dot is the deepest pit of a survey."] if result.calibration else []
        yield Paragraph(joined(notes, " "), "note")
