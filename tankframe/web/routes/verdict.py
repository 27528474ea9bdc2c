"""The verdict, with what stands behind it, and the plan that follows when it is ready."""

from collections.abc import Iterator
from typing import Any

from flask import g, render_template, request
from flask.typing import ResponseReturnValue

from tankframe.analyses.report.cover_sections import fill_and_dates
from tankframe.analyses.report.maps import floor_map, shell_maps
from tankframe.analyses.report.outlook_sections import outlook_section
from tankframe.analyses.report.sections import plan_section
from tankframe.analyses.sections import added_sections, sections_of
from tankframe.analyses.study import Study
from tankframe.kernel.errors import InputError
from tankframe.kernel.sections import Figure, Section
from tankframe.web.forms import Form, Group, filled, place_problems
from tankframe.web.open_study import FILL, FINDINGS, rows_at
from tankframe.web.routes.shared import folder, go_to, page_of, pages, schema, shown, wording
from tankframe.web.sheets import questions

# The main sections that are not folded away below the verdict.
_IN_VIEW = ("measured-verdict", "work")


def _what_if(data: dict[str, Any], units: str, inherited: dict[str, Any], *targets: str) -> Group:
    form, fill = Form(data, units, inherited), schema()["tank"]["properties"]["product"]["properties"]["fill_height"]
    return Group(
        (), "", fields=[form.field_at(FILL, fill), *(form.field_at((each,), schema()[each]) for each in targets)]
    )


def _not_used(study: Study) -> Iterator[dict[str, Any]]:
    """Each with its file, and that file's place in the study: a `question`, or a `part` that the tank lacks."""
    for place, readings in enumerate(study.readings):
        file = {"place": place, "file": readings.file}
        yield from (file | {"question": each} for each in questions(readings))
        parts = dict.fromkeys(each.name for each in readings.other_parts if not each._is_edge)
        yield from (file | {"part": each} for each in parts)


@pages.route("/<key>/verdict", methods=["GET", "POST"])
def verdict() -> ResponseReturnValue:
    """A change that the study refuses is shown at its field, with no verdict, and is not kept."""
    study, data = g.study, g.study.data
    asked = [each for each in ("leak_target", "target") if each in request.form]
    if request.method == "POST":
        seen = g.seen.data
        data = study.with_edit(g.seen, filled(seen, [_what_if(seen, g.seen.units, {}, *asked)], request.form))
    try:
        calculation = folder().calculation(study, data)
    except InputError as error:
        if request.method == "GET":
            places = list(map(page_of, error.problems))
            return go_to("tank" if "tank" in places else places[0])
        group = _what_if(data, study.units, {}, *asked)
        return render_template("verdict.html", what_if=group, unplaced=place_problems([group], error.problems)), 422
    result = calculation.assessment
    loaded, sections = calculation.study, sections_of(result)
    folded = [each for each in sections if each.prominence == "main" and each._anchor not in _IN_VIEW]
    figures = [each for each in sections if each.prominence == "overview" and each._anchor != "summary"]
    in_view = [each for each in sections if each.prominence != "detail" and each not in (*folded, *figures)]
    lead = [each for each in in_view if each.prominence == "headline"]
    if result._leads_with_verdict:
        in_view.insert(len(lead), Section("", list(fill_and_dates(result)), anchor="dates"))
    figures.append(Section("", [*shell_maps(loaded), *floor_map(loaded)]))
    target = "leak_target" if result._leads_with_verdict else "target"
    page = render_template(
        "verdict.html",
        what_if=_what_if(data, study.units, loaded.to_dict(), target),
        lead=shown(lead, result._titles),
        not_used=list(_not_used(loaded)),
        section=shown(in_view[len(lead) :], result._titles),
        figures=shown(figures, result._titles),
        more=shown(folded, result._titles),
        name=result.tank,
        findings=rows_at(loaded.resolved, FINDINGS),
        warnings=list(map(wording(result._titles), result.warnings)),
    )
    if not calculation.job:
        calculation.start()
    return page


@pages.route("/<key>/plan", methods=["GET", "POST"])
def plan() -> ResponseReturnValue:
    study = g.study
    if request.method == "POST" and "cancel" not in request.form:
        folder().calculation(study).start()
    elif request.method == "POST" and study.calculation:
        study.calculation.stop()
    job, section = study.calculation.job if study.calculation else None, None
    if job and (made := job.result):
        leak = [each for each in outlook_section(made).blocks if isinstance(each, Figure)]
        sections = [Section("", leak), plan_section(made), *(added_sections(made.plan) if made.plan else ())]
        section = shown(sections, made._titles)
    is_running = bool(job and not job.cancelled and not job.done.is_set())
    return render_template("plan.html", job=job, section=section, is_running=is_running)
