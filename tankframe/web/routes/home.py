"""The first page: the folder's studies, saved or not, their ranking, and the crew's blank workbook."""

import datetime
import io

import flask
from flask import render_template, request
from flask.typing import ResponseReturnValue

from tankframe.analyses.fleet.run import fleet
from tankframe.outputs.crew_template import template_workbook
from tankframe.outputs.forms import MEDIA_TYPES
from tankframe.outputs.languages import in_language
from tankframe.outputs.pages.rendering import fleet_page, style_sheet
from tankframe.outputs.units import UNITS
from tankframe.web.routes.shared import folder, go_to, pages, slow


@pages.get("/")
def home() -> ResponseReturnValue:
    unsaved = [(key, study, datetime.datetime.fromtimestamp(time)) for key, study, time in folder().unsaved()]
    saved = [each.name for each in folder().saved()]
    return render_template("home.html", folder=folder().path, saved=saved, unsaved=unsaved)


@pages.get("/report.css")
def report_style() -> ResponseReturnValue:
    return flask.Response(style_sheet(), mimetype="text/css")


@pages.get("/ranked")
@slow
def ranked() -> ResponseReturnValue:
    # One worker stays in this thread, and so within the folder.
    result = fleet(folder().saved(), workers=1, plugins_dirs=folder().plugins_dirs)
    return fleet_page(result, folder().registry)


@pages.get("/template")
def crew_template() -> ResponseReturnValue:
    units = UNITS.get(request.args.get("units", "si")) or flask.abort(404, "There are no such units.")
    with in_language(request.args.get("language", "en")):
        content = io.BytesIO(template_workbook(units))
    return flask.send_file(content, MEDIA_TYPES["xlsx"], as_attachment=True, download_name="inspection.xlsx")


@pages.post("/open")
def open_saved() -> ResponseReturnValue:
    return go_to("verdict", key=folder().add(folder().opened(request.form["name"])))


@pages.post("/discard")
def discard() -> ResponseReturnValue:
    folder().discard(request.form["study"])
    return go_to("home")
