"""What every page shares: its folder and its study, the version that a form was made from, and refusals."""

import threading
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Any

import flask
from flask import g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from tankframe.analyses.titles import Titles
from tankframe.inputs.cells.tables import MOST_BYTES
from tankframe.inputs.files import confined_to
from tankframe.inputs.study.schemas import Schema, study_schema
from tankframe.kernel.errors import InputError, Problem, TankframeError
from tankframe.kernel.sections import Section
from tankframe.kernel.tank import standard_names
from tankframe.outputs.pages.rendering import sections_html
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording
from tankframe.web.folder import Folder
from tankframe.web.open_study import READINGS, rows_at
from tankframe.web.surveys import follow_files

pages = flask.Blueprint("pages", __name__)
THREADS = 6
_slow_requests = threading.Semaphore(THREADS // 3)
# These are fetched by a page that is already shown.
_PARTS_OF_PAGES = ("pages.plan", "pages.photo")
_PAGE_OF_KEY = {"readings": "files", "inspection": "findings", "prices": "prices"}


def folder() -> Folder:
    served: Folder = flask.current_app.extensions["folder"]
    return served


def schema() -> Schema:
    properties: Schema = study_schema(folder().registry)["properties"]
    return properties


def go_to(page: str, **values: Any) -> ResponseReturnValue:
    return redirect(url_for(f"pages.{page}", **values), 303)


def commit(edited: dict[str, Any]) -> None:
    """Make an edit of `g.seen.data`, which is the study as the form's page showed it."""
    g.study.change(g.study.with_edit(g.seen, edited))


def wording(titles: Titles) -> Wording:
    """With no key of a study in it, since the user has never seen one."""
    return Wording(UNITS[g.study.units], titles, to_be_signed=True, with_advice=True)


def shown(sections: Iterable[Section], titles: Titles) -> Markup:
    return Markup(without_folder(sections_html(sections, wording(titles))))


def slow(view: Callable[[], ResponseReturnValue]) -> Callable[[], ResponseReturnValue]:
    """Only a few threads may be held by such a page. Other browsers are told to ask again."""

    @wraps(view)
    def limited() -> ResponseReturnValue:
        if not _slow_requests.acquire(blocking=False):
            return render_template("waiting.html"), 503, {"Refresh": "3", "Retry-After": "3"}
        try:
            return view()
        finally:
            _slow_requests.release()

    return limited


@pages.url_value_preprocessor
def _take_key(endpoint: str | None, values: dict[str, Any] | None) -> None:
    g.key = (values or {}).pop("key", None)


@pages.url_defaults
def _give_key(endpoint: str, values: dict[str, Any]) -> None:
    if g.get("key") and flask.current_app.url_map.is_endpoint_expecting(endpoint, "key"):
        values.setdefault("key", g.key)


@pages.before_request
def _enter() -> ResponseReturnValue | None:
    g.confinement = confined_to(folder().path)
    g.confinement.__enter__()
    if not g.key:
        return None
    g.study = study = folder().find(g.key) or flask.abort(404, "This study is no longer open. Open it again.")
    if request.endpoint in _PARTS_OF_PAGES:
        return None
    if study.uploads and request.endpoint != "pages.same_name":
        return go_to("same_name")
    follow_files(folder(), study)
    if stamp := request.form.get("stamp"):
        g.seen = study.stamped(stamp) or flask.abort(409, "That page was out of date, so nothing was changed.")
    else:
        g.seen = folder().version(study)
    return None


@pages.after_request
def _keep(response: flask.Response) -> flask.Response:
    if g.get("study") and request.endpoint not in _PARTS_OF_PAGES:
        try:
            folder().keep(g.key)
        except InputError as error:
            g.study.news = [*g.study.news, f"Unsaved work will be lost when tankframe stops: {error}"]
    return response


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


@pages.app_template_global()
def page_of(problem: Problem) -> str:
    """Where it can be mended."""
    names = (Path(str(each.get("file"))).name for each in rows_at(folder().version(g.study).data, READINGS))
    return "files" if Path(problem.file).name in names else _PAGE_OF_KEY.get(problem.key.partition(".")[0], "tank")


@pages.app_template_global()
def stamp() -> Markup:
    """For every form that changes the study. A page that shows more than the usual version sets `g.version`."""
    if "stamp" not in g:
        g.stamp = g.study.stamp(g.get("version") or folder().version(g.study))
    return Markup('<input type="hidden" name="stamp" value="{}">').format(g.stamp)


@pages.app_template_global()
def element_names() -> Iterable[str]:
    """To suggest where one is asked for."""
    calculation, courses = g.study.calculation, rows_at(g.study.data, ("tank", "courses"))
    return calculation.study.tank.elements if calculation else standard_names(len(courses) or 1)


@pages.app_template_global()
def take_news() -> list[str]:
    news, g.study.news = g.study.news, []
    return list(dict.fromkeys(news))


@pages.app_template_filter("local")
def without_folder(text: object) -> str:
    """Files by their names within the folder."""
    return str(text).replace(str(folder().path / "_")[:-1], "")


@pages.app_template_global()
def accepted_endings() -> str:
    return ",".join(folder().suffixes)
