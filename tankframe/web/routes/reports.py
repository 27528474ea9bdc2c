"""The report, and saving the study."""

import io

import flask
from flask import g, render_template, request
from flask.typing import ResponseReturnValue

from tankframe.outputs.forms import MEDIA_TYPES, written
from tankframe.outputs.languages import LANGUAGES
from tankframe.web.folder import plain_name, study_file_name
from tankframe.web.routes.shared import folder, pages, slow


@pages.get("/<key>/report")
@slow
def report() -> ResponseReturnValue:
    form, language = request.args.get("format", "html"), request.args.get("language", "en")
    if form not in MEDIA_TYPES or language not in LANGUAGES:
        flask.abort(404, "There is no report in that form or language.")
    calculation = folder().calculation(g.study)
    job = calculation.job
    if not job or (job.cancelled and not job.result):
        job = calculation.start()
    job.done.wait()
    if not job.result:
        flask.abort(409, job.error or "The report was cancelled.")
    if not calculation.is_of(g.study.data):
        flask.abort(409, "The study or one of its files was changed meanwhile. Ask for the report again.")
    content = written(job.result, form, g.study.units, language)
    if form == "html" and "download" not in request.args:
        return flask.Response(content, mimetype="text/html")
    name = f"{plain_name(job.result.assessment.tank.replace('/', '-'))}.{form}"
    return flask.send_file(io.BytesIO(content), MEDIA_TYPES[form], as_attachment=True, download_name=name)


@pages.route("/<key>/save", methods=["GET", "POST"])
def save() -> ResponseReturnValue:
    study = g.study
    usual = study.file if study.file.lower().endswith((".yaml", ".yml")) else study.name
    name = study_file_name(request.form.get("name", "").strip() or usual or "study")
    state = ""
    if request.method == "POST":
        is_saved = folder().save(study, name, may_replace=request.form.get("replace") == name)
        state = "saved" if is_saved else "own" if folder().is_as_opened(study, name) else "other"
    return render_template("save.html", name=name, state=state, folder=folder().path)
