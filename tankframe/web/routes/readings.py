"""Taking files in, and correcting how they were read."""

from collections.abc import Sequence
from typing import Any

import flask
from flask import g, render_template, request
from flask.typing import ResponseReturnValue

from tankframe.analyses.titles import Titles
from tankframe.inputs.study.keys import put
from tankframe.inputs.study.roles import with_role
from tankframe.inputs.survey.records import SHEET_ROLES, Readings
from tankframe.inputs.survey.reports import SheetReport
from tankframe.kernel.errors import InputError, Problem
from tankframe.web.folder import plain_name
from tankframe.web.forms import Form, Group, filled, place_problems
from tankframe.web.jobs import digest_of
from tankframe.web.open_study import READINGS, OpenStudy, rows_at
from tankframe.web.routes.shared import commit, folder, go_to, page_of, pages, schema, wording
from tankframe.web.sheets import file_view, questions, series_summary, sheet_keys, with_choices
from tankframe.web.surveys import take_in

_MOST_FILES_AT_ONCE = 20
_ROLE_TITLES = {"cover": "the tank's data", "notes": "notes, only searched for defects", "ignore": "dismissed"}
# By a sheet's role, the keys that bear on it. All do on a sheet of readings.
_KEYS_OF_A_SHEET: dict[str | None, tuple[str, ...]] = {
    "settlement": ("header_row", "unit", "date", "skip_rows"),
    "findings": ("header_row", "date", "skip_rows"),
    **dict.fromkeys(("cover", "notes", "ignore"), ("skip_rows",)),
}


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


@pages.post("/<key>/files")
def list_file() -> ResponseReturnValue:
    """One in which no readings were found, so that its sheets can be given roles."""
    data = g.seen.data
    if (name := request.form["name"]) in _only_drafted():
        commit(data | {"readings": [*rows_at(data, READINGS), {"file": name}]})
    return go_to("files")


def _only_drafted() -> list[str]:
    listed = [each.get("file") for each in rows_at(g.seen.data, READINGS)]
    return [name for name in g.study.digests if name not in listed]


def _entry_group(data: dict[str, Any], place: int) -> Group:
    entry = schema()["readings"]["items"]
    names = [name for name in entry["properties"] if name not in ("columns", "sheets")]
    return Form(data, g.seen.units).group_at((*READINGS, place), entry, names)


def _sheet_group(keys: dict[str, Any], report: SheetReport) -> Group:
    """Of what an entry says of one sheet, beside the roles."""
    options = schema()["readings"]["items"]["properties"]["sheets"]["additionalProperties"]
    form = Form(keys, g.seen.units, {"priorities": dict(report.priorities)})
    names = _KEYS_OF_A_SHEET.get(report.role) or [
        each for each in options["properties"] if each not in ("role", "columns")
    ]
    group, priority = form.group_at((), options, names), options["properties"]["priorities"]["additionalProperties"]
    group.fields += [
        form.field_at(("priorities", word), priority | {"description": "What this priority of the firm's means."})
        for word in report.priorities
    ]
    return group


@pages.get("/<key>/files")
def files() -> ResponseReturnValue:
    data, entries = g.seen.data, rows_at(g.seen.data, READINGS)
    views = [file_view(folder().path, entry, folder().plugins_dirs) for entry in entries]
    read: Sequence[Readings | None] = [each.readings for each in views]
    problems: list[Problem] = []
    try:
        # Some questions arise only where a file meets the tank.
        read = folder().calculation(g.study).study.readings
    except InputError as error:
        told = {(each.message, each.line) for view in views for each in view.problems}
        problems = [
            each for each in error.problems if page_of(each) == "files" and (each.message, each.line) not in told
        ]
    shown: list[dict[str, Any]] = [
        {
            "view": view,
            "entry": entry,
            "group": _entry_group(data, place),
            "sheets": [_sheet_group(sheet_keys(entry, each.name), each.report) for each in view.sheets],
            "asked": list(questions(readings)) if readings else [],
        }
        for place, (entry, view, readings) in enumerate(zip(entries, views, read, strict=True))
    ]
    return render_template(
        "files.html",
        files=shown,
        unplaced=place_problems([each["group"] for each in shown], problems),
        only_drafted=_only_drafted(),
        summary=series_summary,
        words=wording(Titles()),
    )


@pages.post("/<key>/files/<int:place>")
def change_file(place: int) -> ResponseReturnValue:
    answers, data, entries = request.form, g.seen.data, rows_at(g.seen.data, READINGS)
    if place >= len(entries):
        flask.abort(404, "The study has no such file.")
    name = str(entries[place].get("file"))
    if "remove" in answers:
        del data["readings"][place]
    elif "sheet" in answers:
        data["readings"][place] = _with_sheet_answers(entries[place])
    else:
        _put_meaning(data["readings"][place])
        data = filled(data, [_entry_group(data, place)], answers)
    commit(data)
    if name not in (each.get("file") for each in rows_at(folder().version(g.study).data, READINGS)):
        g.study.digests.pop(name, None)
    elif digest_of(folder().path / name):
        take_in(folder(), g.study, [name])
    if "assess" in answers:
        return go_to("verdict")
    return go_to("files", _anchor=answers.get("focus") or f"file-{place}")


def _with_sheet_answers(entry: dict[str, Any]) -> dict[str, Any]:
    view = file_view(folder().path, entry, folder().plugins_dirs)
    sheet = next((each for each in view.sheets if each.name == request.form["sheet"]), None)
    if sheet is None:
        flask.abort(404, "The file has no such sheet.")
    before = sheet_keys(entry, sheet.name)
    after = filled(before, [_sheet_group(before, sheet.report)], request.form)
    changes = {key: after.get(key) for key in before | after if before.get(key) != after.get(key)}
    entry = with_choices(entry, sheet, request.form)
    return with_role(entry, sheet.report, **changes) if changes else entry


def _put_meaning(entry: dict[str, Any]) -> None:
    if written := request.form.get("written", "").strip():
        put(entry, ("elements", written), request.form.get("meant", "").strip() or None)


@pages.app_template_global()
def sheet_roles() -> dict[str, str]:
    return {role: _ROLE_TITLES.get(role, role) for role in SHEET_ROLES}
