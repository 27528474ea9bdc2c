"""The inspection: who made it, and its findings with their photographs."""

import io
from functools import lru_cache
from pathlib import Path
from typing import Any

import flask
from flask import g, request
from flask.typing import ResponseReturnValue

from tankframe.analyses.study import Study
from tankframe.inputs import pictures
from tankframe.inputs.files import file_in
from tankframe.inputs.study.keys import Key, dotted, lookup, put
from tankframe.inputs.study.pictures import LOGO
from tankframe.kernel.errors import InputError, UnsuitableError
from tankframe.kernel.sections import Picture
from tankframe.web.folder import PICTURE_ENDINGS
from tankframe.web.forms import Form, Group
from tankframe.web.open_study import FINDINGS, rows_at
from tankframe.web.routes.shared import commit, folder, go_to, pages, schema
from tankframe.web.routes.study_forms import answered, form_page


def _inspection_groups(form: Form) -> list[Group]:
    return [form.group_at(("inspection",), schema()["inspection"])]


def _with_dates(study: Study) -> dict[str, Any]:
    data = study.to_dict()
    for finding in rows_at(data, FINDINGS):
        dates = {name: study.tank.date_at(finding[name]) for name in ("found", "done") if name in finding}
        finding |= {name: date.isoformat() for name, date in dates.items() if date}
    return data


@pages.route("/<key>/findings", methods=["GET", "POST"])
def findings() -> ResponseReturnValue:
    if request.method == "GET":
        g.version = folder().version_with_findings(g.study)
        rows, logo = rows_at(g.version.data, FINDINGS), lookup(g.version.data, LOGO)
        logos = [logo] if isinstance(logo, str) else []
        return form_page(
            "findings", _inspection_groups, _with_dates, rows=rows, logos=logos, endings=",".join(PICTURE_ENDINGS)
        )
    data = g.seen.data
    (inspection,) = _inspection_groups(Form(data, g.seen.units))
    for row in (row for group in inspection.groups if group.key == FINDINGS for row in group.rows):
        key = (*row.key, "photos")
        had = held if isinstance(held := lookup(data, key), list) else []
        kept = [each for each in had if each not in request.form.getlist(f"without-{dotted(key)}")]
        if (photos := list(dict.fromkeys([*kept, *_uploaded(key)]))) != had:
            put(data, key, photos or None)
    if (logos := _uploaded(LOGO)) or f"without-{dotted(LOGO)}" in request.form:
        put(data, LOGO, logos[0] if logos else None)
    return answered("findings", _inspection_groups, data)


@pages.post("/<key>/findings/new")
def add_finding() -> ResponseReturnValue:
    """From a remark in a file. It then wants a priority."""
    data = g.seen.data
    rows = [*rows_at(data, FINDINGS), {"text": request.form["text"]}]
    put(data, FINDINGS, rows)
    commit(data)
    g.study.news.append("The remark is now a finding. Give it a priority.")
    return go_to("findings")


def _uploaded(key: Key) -> list[str]:
    """A picture that is refused is told of, and the rest of the form is kept."""
    names = []
    for each in (each for each in request.files.getlist(dotted(key)) if each.filename):
        try:
            names.append(folder().keep_picture(str(each.filename), each.read()).name)
        except InputError as error:
            g.study.news.append(f"Not added: {error}")
    return names


@pages.get("/<key>/photo")
def photo() -> ResponseReturnValue:
    """Always drawn anew from its pixels, so that no other file can be fetched here."""
    try:
        path = file_in(folder().path, request.args["name"])
    except UnsuitableError:
        flask.abort(404, "There is no such picture.")
    picture = _picture(path, path.stat().st_mtime_ns)
    return flask.send_file(io.BytesIO(picture.content), f"image/{picture.kind}")


@lru_cache(maxsize=200)
def _picture(path: Path, changed_at: int) -> Picture:
    return pictures.read_picture(path)
