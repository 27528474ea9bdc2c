"""From a study's `actions` and `budget` to the planning problem's."""

import datetime
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, product
from typing import Any

from tankframe.inputs.study.keys import Key
from tankframe.inputs.study.repairs import RepairEntry, check_new_plate, is_repair
from tankframe.inputs.study.schemas import study_schema
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.actions import Action, Budget, Measurement, Work, work_with
from tankframe.kernel.errors import UnsuitableError, suggest
from tankframe.kernel.records import Catalog
from tankframe.kernel.registry import Registry
from tankframe.kernel.tank import DAYS_PER_YEAR, Element, Tank, standard_names

MOST_ACTIONS = 2000


def build_actions(value: Any, tank: Tank | None, validation: Validation) -> tuple[Action, ...]:
    """Every choice that a list of actions, or a catalog, gives on this tank. `tank` is None if it is not sound."""
    if value is None or tank is None or not validation.is_sound("actions"):
        return ()
    is_own = isinstance(value, list)
    actions: list[Action] = []
    for place, entry in enumerate(value if is_own else _named_catalog(value, validation.registry, validation)):
        if any(entry["name"] == action.name for action in actions):
            validation.report(("actions", place, "name"), "another action has this name", "Rename one.")
        key = ("actions", place)
        if not entry.keys() & {"repairs", "measures", "may_renew", "fill_height", "fill_share"}:
            validation.report(key, "this action does nothing", "Give it `repairs`, `measures` or a `fill_height`.")
        fill = _lower_fill(entry, key, tank, is_own, validation)
        actions += _choices(entry, key, partial(_elements, tank, is_own, validation), validation, fill)
    if len(actions) > MOST_ACTIONS:
        validation.report(("actions",), f"these give more choices than the limit of {MOST_ACTIONS:,}", "List fewer.")
    return tuple(actions)


def _named_catalog(value: dict[str, Any], registry: Registry, validation: Validation) -> list[dict[str, Any]]:
    try:
        catalog = registry.find("catalog", value["use"]).plugin
    except UnsuitableError as error:
        validation.report(("actions", "use"), error.message, error.fix)
        return []
    assert isinstance(catalog, Catalog)
    entries = validation.checked(list(catalog.actions), study_schema(registry)["properties"]["actions"], ("actions",))
    if not validation.is_sound("actions"):
        return []
    fees, names = value.get("fees", {}), [entry["name"] for entry in entries]
    for name in fees.keys() - set(names):
        validation.report(("actions", "fees", name), "the catalog has no such action", suggest(name, names))
    own_fees = {name: {"fee": fee, "fee_share": 0.0} for name, fee in fees.items()}
    return [entry | own_fees.get(entry["name"], {}) for entry in entries]


def _lower_fill(entry: dict[str, Any], key: Key, tank: Tank, is_own: bool, validation: Validation) -> float | None:
    """In mm. A catalog serves many tanks, so its fill may be no lower than this one's."""
    given, today = [name for name in ("fill_height", "fill_share") if name in entry], tank.product.fill_height
    if not given:
        return None
    if len(given) > 1:
        validation.report((*key, "fill_share"), "the action has a `fill_height` too", "Keep one.")
    fill = float(entry["fill_height"] * 1000 if "fill_height" in entry else entry["fill_share"] * today)
    if fill < today * (1 - 1e-9):
        return fill
    if is_own:
        message = f"{fill / 1000:g} m is not below today's fill of {today / 1000:g} m"
        validation.report((*key, given[0]), message, "An action can only lower the fill.")
    return None


def _choices(
    entry: dict[str, Any],
    key: Key,
    elements: Callable[[str, Key], list[Element]],
    validation: Validation,
    fill: float | None,
) -> Iterator[Action]:
    repairs = {name: [kinds] if isinstance(kinds, str) else kinds for name, kinds in entry.get("repairs", {}).items()}
    known = [is_repair(kind, (*key, "repairs", name), validation) for name in repairs for kind in repairs[name]]
    if not all(known):
        return
    kinds = [*(kind for each in repairs.values() for kind in each), *(["full"] if entry.get("may_renew") else [])]
    named = RepairEntry(entry, dict.fromkeys(kinds), key, validation)

    def add(work: dict[str, Work], kind: str, element: Element) -> None:
        if effect := named.effect(kind, element):
            check_new_plate(effect, element, key, validation)
            work[element.name] = work.get(element.name, Work()) | work_with(effect, kind)

    work: dict[str, Work] = {}
    for name in repairs:
        for element, kind in product(elements(name, (*key, "repairs", name)), repairs[name]):
            add(work, kind, element)
    renewals: dict[str, dict[str, Work]] = {}
    for unit, names in entry.get("may_renew", {}).items():
        for element in (each for name in names for each in elements(name, (*key, "may_renew", unit))):
            renewals.setdefault(unit, {})[element.name] = work.get(element.name, Work())
            add(renewals[unit], "full", element)
    measures = {
        element.name: Measurement(**errors)
        for name, errors in entry.get("measures", {}).items()
        for element in elements(name, (*key, "measures", name))
    }
    for count in range(len(renewals) + 1):
        for renews in combinations(renewals, count):
            renewed = {element: each for unit in renews for element, each in renewals[unit].items()}
            if work or renewed or measures or fill is not None:
                yield Action(
                    entry["name"],
                    work | renewed,
                    float(entry["fee"]),
                    renews,
                    title=entry.get("title", ""),
                    measures=measures,
                    fee_share=entry.get("fee_share", 0.0),
                    fill_height=fill,
                )


def _elements(tank: Tank, must_exist: bool, validation: Validation, name: str, key: Key) -> list[Element]:
    """An element; `courses`; or a range of them, `course-1..2` or `course-3..`, as far as the tank has them;
    or a kind of element, for all of that kind.

    A catalog serves many tanks, so it may name a standard element that this one lacks.
    """
    courses = list(tank.select(["courses"]))
    if name == "courses":
        return courses
    if span := re.fullmatch(r"course-([1-9][0-9]{0,2})\.\.([0-9]{0,3})", name):
        return courses[int(span[1]) - 1 : int(span[2] or len(courses))]
    if name not in tank.elements and any(name == each.plugin.name for each in validation.registry.of_hook("element")):
        return [each for each in tank.elements.values() if each.kind == name]
    validation.check_element(name, key, "courses", *(() if must_exist else standard_names(0)))
    return [tank.elements[name]] if name in tank.elements else []


def build_budget(study: dict[str, Any], validation: Validation) -> Budget:
    """Also fills in the study's budget mode."""
    if not validation.is_sound("budget"):
        return Budget("none", 0.0)
    budget = study["budget"]
    mode = budget.setdefault("mode", "amounts" if "amounts" in budget else "accumulated")
    if mode == "amounts" and "amounts" not in budget:
        validation.report(
            ("budget", "amounts"), "is missing", "Give the cap from each year on, as {0: 5000, 20: 9000}."
        )
    if mode != "amounts":
        if "amounts" in budget and validation.stack.rank(("budget", "amounts")) >= validation.stack.rank(
            ("budget", "mode")
        ):
            validation.report(("budget", "amounts"), f"has no effect in the mode '{mode}'", "Set `mode: amounts`.")
        return Budget(mode, budget["share"])
    amounts = []
    for year, amount in budget.get("amounts", {}).items():
        age = float(year)
        if age > 300:
            if validation.commissioned is None or age < 1850 or age % 1:
                validation.report(
                    ("budget", "amounts", year), "is not a service age", "Calendar years need tank.commissioned."
                )
                continue
            # Half a day's grace, since control points are whole years of 365.25 days.
            age = ((datetime.date(int(age), 1, 1) - validation.commissioned).days - 0.5) / DAYS_PER_YEAR
        amounts.append((age, float(amount)))
    return Budget(mode, budget["share"], tuple(amounts))
