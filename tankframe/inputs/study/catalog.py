"""From a study's `actions` and `budget` to the planning problem's."""

import datetime
import re
from collections.abc import Iterator
from itertools import combinations
from typing import Any

from tankframe.inputs.study.keys import Key
from tankframe.inputs.study.schemas import resolved_study_schema
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.actions import Action, Budget, Work
from tankframe.kernel.errors import UnsuitableError, suggest
from tankframe.kernel.records import Catalog
from tankframe.kernel.registry import Registry
from tankframe.kernel.tank import DAYS_PER_YEAR, element_names

MOST_ACTIONS = 2000


def build_actions(value: Any, registry: Registry, validation: Validation) -> tuple[Action, ...]:
    """Every choice that a catalog gives on this tank."""
    if value is None or not validation.courses or not validation.is_sound("actions"):
        return ()
    entries = value if isinstance(value, list) else _named_catalog(value, registry, validation)
    actions: list[Action] = []
    for place, entry in enumerate(entries):
        if any(entry["name"] == action.name for action in actions):
            validation.report(("actions", place, "name"), "another action has this name", "Rename one.")
        actions += _choices(entry, ("actions", place), validation)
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
    entries = validation.checked(list(catalog.actions), resolved_study_schema()["properties"]["actions"], ("actions",))
    if not validation.is_sound("actions"):
        return []
    fees, names = value.get("fees", {}), [entry["name"] for entry in entries]
    for name in fees.keys() - set(names):
        validation.report(("actions", "fees", name), "the catalog has no such action", suggest(name, names))
    return [entry | {"fee": fees.get(entry["name"], entry["fee"])} for entry in entries]


def _choices(entry: dict[str, Any], key: Key, validation: Validation) -> Iterator[Action]:
    work: dict[str, Work] = {}
    reinforces = False
    for name, kinds in entry["repairs"].items():
        kinds = {kinds} if isinstance(kinds, str) else set(kinds)
        reinforces |= "reinforce" in kinds
        own = Work(frozenset(kinds - {"reinforce"}), float(entry.get("thickness", 0)) * ("reinforce" in kinds))
        for element in _elements(name, (*key, "repairs", name), validation):
            work[element] = work.get(element, Work()) | own
    if reinforces != ("thickness" in entry):
        message = "is missing" if reinforces else "only an action that reinforces has a thickness"
        validation.report((*key, "thickness"), message, "Give the thickness that `reinforce` adds, in mm.")
    units = {
        unit: [element for name in names for element in _elements(name, (*key, "may_renew", unit), validation)]
        for unit, names in entry.get("may_renew", {}).items()
    }
    present = [unit for unit, elements in units.items() if elements]
    for count in range(len(present) + 1):
        for renews in combinations(present, count):
            full = Work(frozenset(["full"]))
            renewed = {element: work.get(element, full) | full for unit in renews for element in units[unit]}
            if work or renewed:
                yield Action(entry["name"], work | renewed, float(entry["fee"]), renews)


def _elements(name: str, key: Key, validation: Validation) -> tuple[str, ...]:
    """An element; `courses`; or a range of them, `course-1..2` or `course-3..`, as far as the tank has them."""
    courses = element_names(validation.courses or 0)[:-3]
    if name == "courses":
        return courses
    if span := re.fullmatch(r"course-([1-9][0-9]{0,2})\.\.([0-9]{0,3})", name):
        return courses[int(span[1]) - 1 : int(span[2] or len(courses))]
    validation.check_element(name, key, "courses")
    return (name,)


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
