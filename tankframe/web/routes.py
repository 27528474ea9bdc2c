"""The pages, in the order of the journey: files, the tank, the verdict, and saving."""

import copy
import io
import threading
from collections.abc import Iterator
from typing import Any

import flask
from flask import g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from tankframe.analyses.assess.run import assess
from tankframe.analyses.fleet.run import fleet
from tankframe.analyses.report.sections import plan_section
from tankframe.analyses.sections import added_sections, sections_of
from tankframe.inputs.cells.tables import MOST_BYTES
from tankframe.inputs.files import confined_to
from tankframe.inputs.study.keys import put
from tankframe.inputs.study.layers import merge
from tankframe.inputs.study.schemas import study_schema
from tankframe.inputs.survey.draft import draft_study
from tankframe.kernel.errors import InputError, Problem, TankframeError
from tankframe.outputs.pages.rendering import fleet_page, sections_html, style_sheet
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording
from tankframe.web.folder import Folder, OpenStudy, plain_name, study_file_name
from tankframe.web.forms import Form, Group, filled, place_problems
from tankframe.web.jobs import ReportJob
from tankframe.web.sheets import corrected, file_view, series_summary

pages = flask.Blueprint("pages", __name__)
# Matplotlib's settings are the whole process's, so one figure is drawn at a time.
_drawing = threading.Lock()
_MOST_FILES_AT_ONCE = 20
# The main sections that are not folded away below the verdict.
_IN_VIEW = ("measured-verdict", "work")


def _folder() -> Folder:
    folder: Folder = flask.current_app.extensions["folder"]
    return folder


def _schema() -> dict[str, Any]:
    schema: dict[str, Any] = study_schema(_folder().registry)["properties"]
    return schema


@pages.url_value_preprocessor
def _take_key(endpoint: str | None, values: dict[str, Any] | None) -> None:
    g.key = (values or {}).pop("key", None)


@pages.url_defaults
def _give_key(endpoint: str, values: dict[str, Any]) -> None:
    if g.get("key") and flask.current_app.url_map.is_endpoint_expecting(endpoint, "key"):
        values.setdefault("key", g.key)


@pages.before_request
def _enter() -> None:
    g.confinement = confined_to(_folder().path)
    g.confinement.__enter__()
    if g.key:
        g.study = _folder().studies.get(g.key) or flask.abort(404, "This study is no longer open. Open it again.")


@pages.teardown_request
def _leave(error: BaseException | None) -> None:
    if confinement := g.pop("confinement", None):
        confinement.__exit__(None, None, None)


@pages.errorhandler(TankframeError)
@pages.errorhandler(HTTPException)
def _refusal(error: Exception) -> ResponseReturnValue:
    if isinstance(error, RequestEntityTooLarge):
        return render_template("refusal.html", problems=[f"The upload is larger than {MOST_BYTES / 1e6:g} MB."]), 413
    if isinstance(error, HTTPException):
        return render_template("refusal.html", problems=[error.description]), error.code or 400
    return render_template("refusal.html", problems=str(error).splitlines()), 422


@pages.app_template_filter("local")
def _without_folder(text: object) -> str:
    """Files by their names within the folder."""
    return str(text).replace(str(_folder().path / "_")[:-1], "")


@pages.app_template_global()
def accepted_endings() -> str:
    return ",".join(_folder().suffixes)


@pages.get("/")
def home() -> ResponseReturnValue:
    return render_template("home.html", folder=_folder().path, saved=[each.name for each in _folder().saved()])


@pages.get("/report.css")
def report_style() -> ResponseReturnValue:
    return flask.Response(style_sheet(), mimetype="text/css")


@pages.get("/ranked")
def ranked() -> ResponseReturnValue:
    # One worker stays in this thread, and so within the folder.
    result = fleet(_folder().saved(), workers=1, plugins_dirs=_folder().plugins_dirs)
    with _drawing:
        return fleet_page(result, _folder().registry)


@pages.post("/open")
def open_saved() -> ResponseReturnValue:
    return redirect(url_for(".verdict", key=_folder().add(_folder().opened(request.form["name"]))), 303)


@pages.post("/new")
@pages.post("/<key>/upload")
def upload() -> ResponseReturnValue:
    folder, files = _folder(), [each for each in request.files.getlist("files") if each.filename]
    if len(files) > _MOST_FILES_AT_ONCE:
        flask.abort(400, f"Give at most {_MOST_FILES_AT_ONCE} files at a time.")
    paths = [folder.keep_upload(str(each.filename), each.read()) for each in files]
    study = g.study if g.key else OpenStudy({})
    known = [entry.get("file") for entry in study.data.get("readings", ())]
    draft = draft_study([path for path in paths if path.name not in known], folder.path, folder.registry)
    # What the study says already outranks a later file. One with a base has its tank from there.
    drafted = {} if "base" in study.data or "base" in study.data.get("tank", {}) else draft.data
    readings = [*study.data.get("readings", ()), *draft.data.get("readings", ())]
    data = merge(drafted, study.data) | {"readings": readings}
    if readings and data.get("corrosion") == draft_study([], folder.path, folder.registry).data.get("corrosion"):
        # The illustrative rates of a draft with no readings have served their turn.
        data.pop("corrosion", None)
    study.change(data)
    study.origins = {**draft.origins, **study.origins} if drafted else study.origins
    study.notes.extend(draft.notes)
    if not g.key:
        study.units, study.missing = draft.units, list(draft.missing)
    return redirect(url_for(".files" if paths else ".tank", key=g.key or folder.add(study)), 303)


def _entry_groups(study: OpenStudy) -> list[Group]:
    form, schema = Form(study.data, study.units), _schema()["readings"]["items"]
    names = [name for name in schema["properties"] if name != "columns"]
    return [form.group_at(("readings", place), schema, names) for place in range(len(study.data.get("readings", ())))]


@pages.get("/<key>/files")
def files() -> ResponseReturnValue:
    views = [file_view(_folder().path, entry, _folder().plugins_dirs) for entry in g.study.data.get("readings", ())]
    roles = list(_schema()["readings"]["items"]["properties"]["columns"]["properties"])
    return render_template(
        "files.html", files=list(zip(views, _entry_groups(g.study), strict=True)), roles=roles, summary=series_summary
    )


@pages.post("/<key>/files/<int:place>")
def change_file(place: int) -> ResponseReturnValue:
    study, answers = g.study, request.form
    if place >= len(study.data.get("readings", ())):
        flask.abort(404, "The study has no such file.")
    data = copy.deepcopy(study.data)
    if "remove" in answers:
        del data["readings"][place]
    elif "sheet" in answers:
        view = file_view(_folder().path, data["readings"][place], _folder().plugins_dirs)
        sheet = next((each for each in view.sheets if each.name == answers["sheet"]), None) or flask.abort(404)
        data["readings"][place : place + 1] = corrected(data["readings"][place], view, sheet, answers)
    else:
        if answers.get("written", "").strip():
            put(
                data,
                ("readings", place, "elements", answers["written"].strip()),
                answers.get("meant", "").strip() or None,
            )
        data = filled(data, [_entry_groups(study)[place]], answers)
    study.change(data)
    return redirect(url_for(".files", _anchor=answers.get("focus") or f"file-{place}"), 303)


def _tank_groups(form: Form) -> Iterator[Group]:
    presets = [each.plugin.name for each in _folder().registry.of_hook("preset")]
    schema = _schema() | {"preset": _schema()["preset"] | {"enum": presets}}
    yield form.group_at(("tank",), schema["tank"])
    yield form.group_at(("corrosion",), schema["corrosion"])
    yield form.group_at((), {"properties": schema}, ("preset", "target", "horizon", "step", "budget"))


@pages.route("/<key>/tank", methods=["GET", "POST"])
def tank() -> ResponseReturnValue:
    study = g.study
    if request.method == "POST":
        study.change(_answered(study, list(_tank_groups(Form(study.data, study.units)))))
        study.units = request.form["units"] if request.form.get("units") in UNITS else study.units
        return redirect(url_for(".verdict" if "assess" in request.form else ".tank"), 303)
    problems: tuple[Problem, ...] = ()
    try:
        inherited = _folder().load(study).to_dict()
    except InputError as error:
        inherited, problems = {}, error.problems
    groups = list(_tank_groups(Form(study.data, study.units, inherited, study.origins)))
    unplaced = place_problems(groups, problems)
    return render_template("tank.html", groups=groups, unplaced=unplaced, has_problems=bool(problems))


def _answered(study: OpenStudy, groups: list[Group]) -> dict[str, Any]:
    for each in (each for group in groups for each in group.every_field()):
        if request.form.get(each.name, each.text).strip() != each.text:
            study.origins.pop(each.name, None)
    return filled(study.data, groups, request.form)


def _what_if(study: OpenStudy, inherited: dict[str, Any]) -> Group:
    form, schema = Form(study.data, study.units, inherited), _schema()
    fill = schema["tank"]["properties"]["product"]["properties"]["fill_height"]
    fields = [form.field_at(("tank", "product", "fill_height"), fill), form.field_at(("target",), schema["target"])]
    return Group((), "", fields=fields)


@pages.route("/<key>/verdict", methods=["GET", "POST"])
def verdict() -> ResponseReturnValue:
    """A change that the study refuses is shown at its field, with no verdict, and is not kept."""
    study, trial = g.study, copy.copy(g.study)
    if request.method == "POST":
        trial.data = filled(study.data, [_what_if(study, {})], request.form)
    try:
        loaded = _folder().load(trial)
    except InputError as error:
        if request.method == "GET":
            return redirect(url_for(".tank"), 303)
        group = _what_if(trial, {})
        return render_template("verdict.html", what_if=group, unplaced=place_problems([group], error.problems)), 422
    study.change(trial.data)
    result = assess(loaded)
    sections, wording = sections_of(result), Wording(UNITS[study.units], result._titles)
    folded = [each for each in sections if each.prominence == "main" and each._anchor not in _IN_VIEW]
    with _drawing:
        section = sections_html(
            (each for each in sections if each.prominence != "detail" and each not in folded), wording
        )
        more = sections_html(folded, wording)
    warnings = list(map(wording, result.warnings))
    study.job = study.job or ReportJob(loaded, _folder().path)
    return render_template(
        "verdict.html",
        what_if=_what_if(study, loaded.to_dict()),
        section=Markup(_without_folder(section)),
        more=more,
        name=result.tank,
        warnings=warnings,
    )


@pages.route("/<key>/plan", methods=["GET", "POST"])
def plan() -> ResponseReturnValue:
    study = g.study
    if request.method == "POST":
        if "cancel" not in request.form:
            study.stop()
            study.job = ReportJob(_folder().load(study), _folder().path)
        elif study.job:
            study.job.cancel()
    job, section = study.job, None
    if job and job.result:
        made = job.result
        sections = [plan_section(made), *(added_sections(made.plan) if made.plan else ())]
        with _drawing:
            section = sections_html(sections, Wording(UNITS[study.units], made._titles))
    is_running = bool(job and not job.cancelled and not job.done.is_set())
    return render_template("plan.html", job=job, section=section, is_running=is_running)


@pages.get("/<key>/report")
def report() -> ResponseReturnValue:
    study = g.study
    if not study.job or (study.job.cancelled and not study.job.result):
        study.job = ReportJob(_folder().load(study), _folder().path)
    job = study.job
    job.done.wait()
    if not job.result:
        flask.abort(409, job.error or "The report was cancelled.")
    with _drawing:
        page = job.result.to_html(study.units)
    if "download" not in request.args:
        return str(page)
    name = f"{plain_name(job.result.assessment.tank.replace('/', '-'))}.html"
    return flask.send_file(io.BytesIO(page.encode()), "text/html", as_attachment=True, download_name=name)


@pages.route("/<key>/save", methods=["GET", "POST"])
def save() -> ResponseReturnValue:
    study = g.study
    usual = study.file if study.file.lower().endswith((".yaml", ".yml")) else study.data.get("tank", {}).get("name")
    name = study_file_name(request.form.get("name", "").strip() or str(usual or "study"))
    state = ""
    if request.method == "POST":
        state = "saved" if _folder().save(study, name, may_replace=request.form.get("replace") == name) else "exists"
    return render_template("save.html", name=name, state=state, folder=_folder().path)
