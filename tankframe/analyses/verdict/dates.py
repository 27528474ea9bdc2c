"""When the code wants the next look of each kind, and when the last one was made."""

import math
from collections.abc import Iterator

from attrs import frozen

from tankframe.analyses.verdict.defects import Condition
from tankframe.analyses.verdict.leaks import checked_parts
from tankframe.kernel.messages import Message
from tankframe.kernel.surveys import last_renewal
from tankframe.kernel.tank import Element, Tank

LOOK_OF_INSPECTION = {"external": "visit", "ultrasonic": "read", "internal": "open"}
# API 653's intervals, for a pipeline that has none: the share of the remaining life, and the most years.
_ASSUMED = {"visit": (1 / 4, 5.0), "read": (1 / 2, 15.0), "open": (1.0, 20.0)}
_FIRST_INTERNAL = 10.0
# In years. So long after it was last seen inside, a tank is taken to be still open.
OUTAGE = 0.25


@frozen(kw_only=True)
class DueLook:
    """`why` is a few words, and `element` the part that sets the date."""

    do: str
    at: float
    because: str
    why: str
    element: str | None = None


def is_inside(tank: Tank, element: Element) -> bool:
    """Whether the tank must be opened to look at it."""
    floats_inside = tank.roof_type == "internal-floating" and element.part in ("floating-deck", "pontoon")
    return element.group == "bottom" or floats_inside


def last_opened(condition: Condition) -> float | None:
    """The latest survey of the floor, look inside, or repair with new steel."""
    tank = condition.tank
    ages = [each.at for each in tank.looks if each.kind == "open"]
    ages += [each.at for each in tank.history if each.effect.renews or each.effect.replaces or each.element == "bottom"]
    surveyed = condition.surveyed("bottom")
    return max(ages if surveyed is None else [*ages, surveyed], default=None)


def is_open(condition: Condition) -> bool:
    opened = last_opened(condition)
    return opened is not None and condition.tank.age - opened < OUTAGE


def longest_interval(condition: Condition, do: str) -> float:
    """In years, if wear sets no limit."""
    rules = (rule for check in condition.checks for rule in check.inspections)
    longest = min((each.longest for each in rules if LOOK_OF_INSPECTION.get(each.name) == do), default=math.inf)
    return longest if math.isfinite(longest) else _ASSUMED[do][1]


def code_looks(condition: Condition) -> dict[str, DueLook]:
    """By kind. Where no limit state gives a date for a part that the study checks, API 653's is assumed."""
    dates = (each for each in condition.code.findings.values() if each._given.role == "inspection-due")
    given = [
        DueLook(
            do=LOOK_OF_INSPECTION.get(each._given.inspection, each._given.inspection),
            at=each.value,
            because="code",
            why=each.basis,
            element=each.element,
        )
        for each in dates
    ]
    dated = {(LOOK_OF_INSPECTION.get(each._given.inspection), each.element) for _, each in condition.code.every}
    assumed = [each for each in _assumed_looks(condition) if not _is_dated(each, dated, condition.tank)]
    return {each.do: each for each in sorted([*given, *assumed], key=lambda each: -each.at)}


def _is_dated(look: DueLook, dated: set[tuple[str | None, str]], tank: Tank) -> bool:
    return any((look.do, name) in dated for name in (["bottom"] if look.do == "open" else tank.course_names))


def _assumed_looks(condition: Condition) -> Iterator[DueLook]:
    tank, checked = condition.tank, checked_parts(condition.study)
    looked = [each.at for each in tank.looks]
    read = {
        name: age for name in tank.course_names if name in checked and (age := condition.surveyed(name)) is not None
    }
    for name, age in read.items():
        yield _by_life(condition, "read", name, age)
        yield _by_life(condition, "visit", name, max([*read.values(), *looked]))
    if not read and not set(checked).isdisjoint(tank.course_names):
        surveyed = (age for name in condition.study.evidence if (age := condition.surveyed(name)) is not None)
        yield _by_life(condition, "visit", tank.course_names[0], max([*surveyed, *looked]))
    if "bottom" in checked:
        renewed, opened = last_renewal("bottom", tank.history), condition.surveyed("bottom")
        opened = max([opened or 0.0, *(each.at for each in tank.looks if each.kind == "open")])
        if opened > renewed:
            yield _by_life(condition, "open", "bottom", opened)
        else:
            why = Message(
                "assumed-first-interval",
                "assumed as in API 653: {years:g} years from new",
                years=_FIRST_INTERNAL,
            )
            yield DueLook(do="open", at=renewed + _FIRST_INTERNAL, because="code", why=why, element="bottom")


def _by_life(condition: Condition, do: str, element: str, since: float) -> DueLook:
    share, longest = _ASSUMED[do]
    life = max(next((each.due for each in condition.places if each.element == element), math.inf) - since, 0.0)
    why = Message("assumed-longest", "assumed as in API 653: at most {years:g} years", years=longest)
    if share * life < longest:
        why = Message("assumed-by-life", "assumed as in API 653, for a remaining life of {years:.1f} years", years=life)
    return DueLook(do=do, at=since + min(share * life, longest), because="code", why=why, element=element)
