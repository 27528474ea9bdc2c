"""Taking files in, and correcting how they were read."""

from typing import Any

import flask
from flask import g, render_template, request
from flask.typing import ResponseReturnValue

from tankframe.inputs.study.keys import put
from tankframe.inputs.study.layers import merge
from tankframe.web.folder import plain_name
from tankframe.web.forms import Form, Group, filled
from tankframe.web.open_study import READINGS, OpenStudy, rows_at
from tankframe.web.routes.shared import commit, folder, go_to, pages, schema
from tankframe.web.sheets import corrected, file_view, series_summary
from tankframe.web.surveys import catch_up, take_in

_MOST_FILES_AT_ONCE = 20


@pages.post("/new")
@pages.post("/<key>/upload")
def upload() -> ResponseReturnValue:
    files = [each for each in request.files.getlist("files") if each.filename]
    if len(files) > _MOST_FILES_AT_ONCE:
        flask.abort(400, f"Give at most {_MOST_FILES_AT_ONCE} files at a time.")
    study, before = g.study if g.key else OpenStudy({}), set(folder().path.iterdir())
    uploads: list[dict[str, Any]] = []
    for each in files:
        path = folder().keep_upload(str(each.filename), each.read())
        name = path.name if path.name in study.digests else plain_name(str(each.filename))
        uploads.append({"name": name, "kept_as": path.name, "is_new": path not in before})
    if not g.key:
        g.key, g.study = folder().add(study), study
    if any(each["name"] != each["kept_as"] for each in uploads):
        study.uploads = uploads
        return go_to("same_name")
    if files or not study.data:
        take_in(folder(), study, list(dict.fromkeys(each["name"] for each in uploads)))
    return go_to("files" if files else "tank")


@pages.route("/<key>/same-name", methods=["GET", "POST"])
def same_name() -> ResponseReturnValue:
    """Asks, of one upload at a time, whether it replaces the file of its name."""
    study = g.study
    asked = next((each for each in study.uploads if each["name"] != each["kept_as"]), None)
    if asked and request.form.get("replace") == asked["kept_as"]:
        folder().replace(asked["name"], asked["kept_as"], moves=asked["is_new"])
        asked["kept_as"] = asked["name"]
    elif asked and request.form.get("keep") == asked["kept_as"]:
        asked["name"] = asked["kept_as"]
    elif asked:
        return render_template("same_name.html", upload=asked)
    if any(each["name"] != each["kept_as"] for each in study.uploads):
        return go_to("same_name")
    names, study.uploads = list(dict.fromkeys(each["name"] for each in study.uploads)), []
    if names:
        take_in(folder(), study, names)
    return go_to("files")


def _entry_groups() -> list[Group]:
    data, entry = g.seen.data, schema()["readings"]["items"]
    form, names = Form(data, g.seen.units), [name for name in entry["properties"] if name != "columns"]
    return [form.group_at(("readings", place), entry, names) for place in range(len(data.get("readings", ())))]


@pages.get("/<key>/files")
def files() -> ResponseReturnValue:
    entries = rows_at(g.seen.data, READINGS)
    views = [file_view(folder().path, entry, folder().plugins_dirs) for entry in entries]
    roles = list(schema()["readings"]["items"]["properties"]["columns"]["properties"])
    return render_template(
        "files.html", files=list(zip(views, _entry_groups(), entries, strict=True)), roles=roles, summary=series_summary
    )


@pages.post("/<key>/files/<int:place>")
def change_file(place: int) -> ResponseReturnValue:
    answers, data = request.form, g.seen.data
    if place >= len(data.get("readings", ())):
        flask.abort(404, "The study has no such file.")
    name = str(data["readings"][place].get("file"))
    if "remove" in answers:
        del data["readings"][place]
        g.study.digests.pop(name, None)
    elif "sheet" in answers:
        view = file_view(folder().path, data["readings"][place], folder().plugins_dirs)
        sheet = next((each for each in view.sheets if each.name == answers["sheet"]), None) or flask.abort(404)
        data["readings"][place : place + 1] = corrected(data["readings"][place], view, sheet, answers)
    else:
        if written := answers.get("written", "").strip():
            put(data, ("readings", place, "elements", written), answers.get("meant", "").strip() or None)
        data = filled(data, [_entry_groups()[place]], answers)
    whole = merge(folder().stack(g.study).merged(), data)
    g.study.news += catch_up(folder(), data, whole, [name])
    commit(data)
    return go_to("files", _anchor=answers.get("focus") or f"file-{place}")
