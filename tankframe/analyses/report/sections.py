"""What people see of a report: the sections of its parts in order, and those that need the study itself."""

from collections.abc import Iterator

from attrs import evolve

from tankframe.analyses.analyse import analyse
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
from tankframe.analyses.plan.budget_sections import budget_section
from tankframe.analyses.plan.cost_sections import cost_verdict
from tankframe.analyses.plan.sections import not_the_work_list, plan_verdict, schedule_section
from tankframe.analyses.report.cover_sections import cover_sections, limit_states_in_use, not_checked
from tankframe.analyses.report.file_names import without_paths
from tankframe.analyses.report.input_sections import inputs_section, methods_section
from tankframe.analyses.report.maps import floor_map, shell_maps
from tankframe.analyses.report.outlook_sections import budget_annex, outlook_section
from tankframe.analyses.report.part_sections import part_sections
from tankframe.analyses.report.reading_sections import readings_section
from tankframe.analyses.report.run import Report
from tankframe.analyses.report.tank_sections import equipment_section, files_section, tank_section
from tankframe.analyses.report.work_sections import findings_sections
from tankframe.analyses.results import PluginUsed
from tankframe.analyses.sections import added_sections, sections_of
from tankframe.analyses.study import Study
from tankframe.analyses.verdict.sections import below_the_headline, leads_with_verdict
from tankframe.display import plot
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.errors import InputError
from tankframe.kernel.messages import Message, element_name, joined, name_of, phrase
from tankframe.kernel.registry import Registered
from tankframe.kernel.sections import Block, Bullets, Figure, Paragraph, Section, Table, paragraphs
from tankframe.numerals import life_text

_MOST_BANDS = 18
# An inspection report draws fewer, in its annex.
_MOST_BANDS_IN_AN_ANNEX = 6


def report_sections(report: Report) -> list[Section]:
    sections = _inspection_report(report) if report.assessment._leads_with_verdict else _research_report(report)
    return without_paths(list(sections), report._study)


def _inspection_report(report: Report) -> Iterator[Section]:
    result, study, plan = report.assessment, report._study, report.plan
    yield from cover_sections(report)
    yield from findings_sections(report)
    yield tank_section(report)
    if report.design:
        yield plates_section(report.design)
    yield from part_sections(result, study)
    yield outlook_section(report)
    yield from _from_plugins(report)
    yield from (readings_section(study), equipment_section(study), *_assumptions(report))
    if plan:
        yield budget_annex(report) if leads_with_verdict(plan) else evolve(plan_section(report), prominence="detail")
    bands = Section(phrase("Thickness"), _bands(result, study, _MOST_BANDS_IN_AN_ANNEX))
    details = forecast_section(result), reliability_section(result), bands, *rate_sections(result.calibration)
    blocks = [block for each in details if each.blocks for block in (Paragraph(each.title, "heading"), *each.blocks)]
    yield Section(phrase("The probabilistic detail"), blocks, prominence="detail", anchor="forecast")
    yield files_section(report)


def _research_report(report: Report) -> Iterator[Section]:
    """Of a study with no readings, or under a paper's preset: the safe life leads, and the rules stand side by side."""
    result, study, plan = report.assessment, report._study, report.plan
    yield _verdict_section(report)
    first = [each for each in plan.actions if each.at == plan.actions[0].at] if plan and plan.feasible else []
    work = joined((name_of("action", each.action) for each in first), phrase(" and "))
    yield summary_section(result, (first[0].at, work) if first and not leads_with_verdict(plan) else None)
    if result.verdict:
        yield from (each for each in below_the_headline(result) if each._anchor != "work")
        yield from findings_sections(report)
    courses = [] if any(each._lists_courses for each in result.worksheets.values()) else [_course_table(result)]
    yield worksheets_section(result, [*courses, *worksheet_tables(result), *result.charts.values()])
    figures = [drawing(result), *shell_maps(study), *floor_map(study)]
    yield Section(phrase("The tank at a glance"), figures, prominence="overview", anchor="tank")
    yield findings_section(result)
    if report.design:
        yield plates_section(report.design)
    yield from (reliability_section(result), _rules_section(report.comparison))
    yield Section(phrase("Thickness"), _bands(result, study, _MOST_BANDS), prominence="overview", anchor="thickness")
    yield from rate_sections(result.calibration)
    if plan and plan.cost:
        yield plan_section(report)
    if report.sensitivity:
        caption = phrase(
            "Measure the top ones first. Each input is changed alone, by an assumed share. "
            "No bar goes past the horizon."
        )
        figure = Figure(
            plot("sensitivity", report), phrase("The safe life with each input lowered and raised"), caption
        )
        yield Section(phrase("What moves the safe life most"), [figure], prominence="overview", anchor="sensitivity")
    yield from _from_plugins(report)
    yield from (readings_section(study), equipment_section(study), *_assumptions(report), files_section(report))


def _analyses(study: Study) -> list[Registered]:
    return [each for each in study.registry.of_hook("analysis") if getattr(each.plugin, "in_report", False)]


def _from_plugins(report: Report) -> Iterator[Section]:
    study = report._study
    if any(each.provider.name != "tankframe" for each in study.registry.of_hook("section")):
        for part in filter(None, (report.assessment, report.comparison, report.design, report.plan)):
            yield from added_sections(part)
    for each in _analyses(study):
        yield from _analysis_sections(study, each.plugin.name)


def _assumptions(report: Report) -> Iterator[Section]:
    result, study = report.assessment, report._study
    # An inspection report says on its cover what was not checked.
    limits: list[str] = [] if result._leads_with_verdict else [not_checked(result, study)]
    limits.append(phrase("This report does not replace a qualified inspector's judgement."))
    blocks = Bullets(report.warnings), joined(limits, " ")
    yield Section(phrase("Assumptions and warnings"), blocks, prominence="detail", anchor="warnings")
    yield inputs_section(study)
    outside = (
        PluginUsed(each.plugin.hook, each.plugin.name, each.provider.name, each.provider.version, each.plugin.source)
        for each in _analyses(study)
    )
    in_use = limit_states_in_use(result, study)
    used = (each for each in report.provenance.plugins if each.hook != "limit_state" or each.name in in_use)
    yield methods_section([*used, *outside], study)


def _verdict_section(report: Report) -> Section:
    design, plan, before, after = report.design, report.plan, [], []
    if design:
        before.append(Paragraph(cost_verdict(design), "lead"))
        if not design.courses:
            before.append(Paragraph(phrase("The rest of this report is about the study's own plates.")))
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
        scan = [phrase("Scan first: that shows what needs repair.")] if coverage and coverage.scan_due else []
        return schedule_section(plan, plan.cost, [*aside, joined([*plan_verdict(plan), *scan], " ")])
    if answer := plan or report.design:
        return Section(phrase("The plan"), [*aside, cost_verdict(answer)])
    presets = (each.plugin for each in report._study.registry.of_hook("preset"))
    planning = joined(each.name for each in presets if "planner" in getattr(each, "pipeline", ()))
    text = Message(
        "no-planner", "These methods make no plan. These presets have a planner: {presets}.", presets=planning
    )
    return Section(phrase("The plan"), [text])


def _analysis_sections(study: Study, name: str) -> list[Section]:
    """Those of an outside analysis. Its headline does not stand beside the tank's verdict."""
    try:
        sections = sections_of(analyse(study, name))
    except InputError as error:
        why = error.problems[0].message
        text = Message("analysis-left-out", "{name} is left out: {why}.", name=name_of("analysis", name), why=why)
        return [Section("", [Paragraph(text, "note")])]
    return [evolve(each, prominence="main") if each.prominence == "headline" else each for each in sections]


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
        life = (
            life_text(min(lives, default=None), result.times[-1] - result.times[0]) if checks else phrase("not checked")
        )
        rows.append((element_name(name), *sizes, life))
    read = (phrase("least before"), phrase("least, last survey")) if surveys else ()
    titles = phrase("nominal"), *read, phrase("forecast today"), phrase("required")
    columns = {phrase("course"): "", **dict.fromkeys(titles, "mm"), phrase("safe life left"): "years"}
    return Table(columns, rows, title=phrase("Shell courses"))


def _rules_section(comparison: Comparison) -> Section:
    blocks: list[Block | str] = [rule_table(comparison), code_verdict(comparison)]
    if len(comparison.times) > 1:
        description = phrase("Failure probability by each rule")
        blocks.insert(0, Figure(plot("aggregation_rules", comparison), description, summary(comparison)))
    return Section(phrase("The aggregation rules side by side"), blocks, anchor="rules")


def _bands(result: Assessment, study: Study, most: int) -> Iterator[Block]:
    """The forecasts of thickness and of the deepest pit, for the elements with the shortest lives."""
    lives = remaining_lives(result)
    most_worn = sorted((name for name in result.thinnest if name in lives), key=lives.__getitem__)[:most]
    names = [name for name in result.thickness if name in most_worn]
    if not names or len(result.times) < 2:
        return
    for name in names:
        description = Message("thickness-figure", "Thickness of {element}", element=element_name(name))
        yield Figure(plot("thickness_forecast", result, [name]), description, small=True)
    notes = [
        phrase(
            "The median and its 90 % band, at the thinnest place of a measured plate. The dotted line is its mean. "
            "Each survey shows its mean and its range."
        )
        if result.calibration
        else phrase("The median and its 90 % band."),
        phrase("The dashed line is the thickness required today."),
    ]
    if rest := sum(name in lives for name in result.thickness) - len(names):
        notes.append(Message("not-drawn", "Parts with longer lives are not drawn: {count}.", count=rest))
    yield Paragraph(joined(notes, " "), "note")
    watched = {check.element for check in study.model.checks if check.local} & result.deepest_pit.keys()
    if pitted := [name for name in names if name in watched and max(result.deepest_pit[name].upper) > 0]:
        yield Paragraph(phrase("The deepest pit"), "heading")
        for name in pitted:
            description = Message("pit-figure", "Deepest pit of {element}", element=element_name(name))
            yield Figure(plot("pit_forecast", result, [name]), description, small=True)
        notes = [
            phrase(
                "The median and its 90 % band. The dashed line is the plate's mean thickness, where a pit goes through."
            )
        ]
        notes += [phrase("A dot is the deepest pit of a survey.")] if result.calibration else []
        yield Paragraph(joined(notes, " "), "note")
