"""The forms that describe the tank and the owner's prices, and what all such forms share."""

from collections.abc import Callable
from typing import Any

from flask import g, render_template, request
from flask.typing import ResponseReturnValue

from tankframe.analyses.study import Study
from tankframe.analyses.verdict.prices import work_prices
from tankframe.inputs.study.schemas import Schema
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.repairs import STANDARD_REPAIRS
from tankframe.outputs.units import UNITS
from tankframe.web.forms import Form, Group, filled, place_problems
from tankframe.web.routes.shared import commit, folder, go_to, pages, schema

_TARGETS = ("preset", "leak_target", "target", "hold_target", "horizon", "step", "budget")


def form_page(
    page: str,
    groups_of: Callable[[Form], list[Group]],
    defaults_of: Callable[[Study], dict[str, Any]] = Study.to_dict,
    **values: Any,
) -> str:
    """With each of the study's problems at its field, or else with the way to the page that has it."""
    problems: tuple[Problem, ...] = ()
    try:
        inherited = defaults_of(folder().calculation(g.study).study)
    except InputError as error:
        inherited, problems = folder().stack(g.study).merged(), error.problems
    groups = groups_of(
        Form((g.get("version") or folder().version(g.study)).data, g.study.units, inherited, g.study.origins)
    )
    unplaced = place_problems(groups, problems)
    return render_template(f"{page}.html", groups=groups, unplaced=unplaced, **values)


def answered(page: str, groups_of: Callable[[Form], list[Group]], data: dict[str, Any]) -> ResponseReturnValue:
    """Take the form's answers into this copy of the data that its page showed."""
    groups = groups_of(Form(g.seen.data, g.seen.units))
    for each in (each for group in groups for each in group.every_field()):
        # The rows after one that is removed move up, and their origins would not.
        has_moved = "remove" in request.form and each.name.startswith(f"{request.form['remove'].rpartition('.')[0]}.")
        if has_moved or each.parsed(request.form.get(each.name, each.text)) != each.value:
            g.study.origins.pop(each.name, None)
    commit(filled(data, groups, request.form))
    if "assess" in request.form:
        return go_to("verdict")
    return go_to(page, _anchor=request.form.get("at") or request.form.get("empty") or None)


def history_schema() -> Schema:
    """With the kinds of repair as choices, and their options typed: the study's schema leaves both open."""
    history, kinds = (
        schema()["tank"]["properties"]["history"],
        [each.plugin for each in folder().registry.of_hook("repair")],
    )
    fields = dict(history["items"]["properties"])
    fields |= {name: option for kind in kinds for name, option in kind.options.items() if "type" not in fields[name]}
    fields["repair"] = fields["repair"] | {"enum": [*(kind.name for kind in kinds), *STANDARD_REPAIRS]}
    return dict(history, items=history["items"] | {"properties": fields})


def _tank_groups(form: Form) -> list[Group]:
    study = dict(schema())
    study["preset"] = study["preset"] | {"enum": [each.plugin.name for each in folder().registry.of_hook("preset")]}
    tank = study["tank"] | {"properties": study["tank"]["properties"] | {"history": history_schema()}}
    return [
        form.group_at(("tank",), tank),
        form.group_at(("corrosion",), study["corrosion"]),
        form.group_at((), {"properties": study}, _TARGETS),
    ]


@pages.route("/<key>/tank", methods=["GET", "POST"])
def tank() -> ResponseReturnValue:
    if request.method == "GET":
        return form_page("tank", _tank_groups)
    if request.form.get("units") in UNITS.keys() - {g.seen.units}:
        g.study.units = request.form["units"]
    return answered("tank", _tank_groups, g.seen.data)


def _price_groups(form: Form) -> list[Group]:
    return [form.group_at(("prices",), schema()["prices"])]


def _prices_in_use(study: Study) -> dict[str, Any]:
    prices = work_prices(study)
    return {"prices": {"currency": prices.currency} | {name: round(each, 2) for name, each in prices.each.items()}}


@pages.route("/<key>/prices", methods=["GET", "POST"])
def prices() -> ResponseReturnValue:
    if request.method == "GET":
        return form_page("prices", _price_groups, _prices_in_use)
    return answered("prices", _price_groups, g.seen.data)
