"""The page on which an owner ticks off the work list, and corrects what is on record."""

from contextlib import suppress
from typing import Any

from flask import g, request
from flask.typing import ResponseReturnValue

from tankframe.inputs.study.keys import put
from tankframe.kernel.errors import InputError
from tankframe.web.fields import Field
from tankframe.web.forms import Form, Group
from tankframe.web.history import Task, age_of, bring_forward, record, tasks
from tankframe.web.open_study import AGE, HISTORY
from tankframe.web.routes.shared import folder, go_to, pages, wording
from tankframe.web.routes.study_forms import answered, form_page, history_schema

_ASKED: dict[str, dict[str, Any]] = {
    "done_on": {"type": ["number", "string"], "description": "A date, as 2026-05-31, or the years in service."},
    "lining_life": {"type": "number", "description": "The years that it is expected to last."},
}


def _history_groups(form: Form) -> list[Group]:
    return [form.group_at(HISTORY, history_schema())]


def _tasks() -> list[Task]:
    """There are none while the study is refused."""
    with suppress(InputError):
        calculation = folder().calculation(g.study)
        result = calculation.assessment
        return list(tasks(result.work, calculation.study.resolved, wording(result._titles)))
    return []


@pages.route("/<key>/work", methods=["GET", "POST"])
def work_done() -> ResponseReturnValue:
    g.version = folder().version_with_findings(g.study)
    listed, form = _tasks(), Form({}, g.study.units)
    when, life = (form.field_at((name,), each) for name, each in _ASKED.items())
    errors: list[str] = []
    if request.method == "POST":
        when.value, life.value = (each.parsed(request.form.get(each.name, "")) for each in (when, life))
        errors = _record(listed, when, life)
        if not (errors or when.errors or life.errors):
            return go_to("verdict")
    page = form_page("work_done", _history_groups, tasks=listed, when=when, life=life, errors=errors)
    return page, 200 if request.method == "GET" else 422


def _record(listed: list[Task], when: Field, life: Field) -> list[str]:
    """Why nothing was recorded, beside what is said at the two fields."""
    if request.form.get("stamp") and g.seen != g.version:
        return ["The study was changed meanwhile. Check the list, and record the work again."]
    ticked = [tick for task in listed for tick in task.ticks if tick.value in request.form.getlist(tick.name)]
    data: dict[str, Any] = g.version.data
    whole = folder().stack(g.study).merged()
    if age_of(when.value, whole) is None:
        when.errors.append("Give the day as year-month-day, or the tank's years in service if it has no dates.")
    if life.value is None and any(each.name.startswith("lining:") for each in ticked):
        life.errors.append("Give the lining's life in years.")
    if when.errors or life.errors or not ticked:
        return [] if ticked else ["Tick what was done."]
    record(data, ticked, when.value, life.value)
    # With no age of its own, the tank is assessed at its latest survey.
    put(whole, AGE, folder().calculation(g.study).study.tank.age)
    news = ["The work is recorded.", *bring_forward(data, whole, when.value)]
    try:
        folder().calculation(g.study, g.version.as_own(data))
    except InputError as error:
        return [f"Nothing was recorded: {each.message}. {each.fix}" for each in error.problems]
    g.study.news += news
    return []


@pages.post("/<key>/history")
def change_history() -> ResponseReturnValue:
    return answered("work_done", _history_groups, g.seen.data)
