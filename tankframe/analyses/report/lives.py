"""Tables for the parts that no code gives one for: each plate's worst reading against its limit; other checks."""

from collections.abc import Collection, Iterator

import numpy as np

from tankframe.analyses.report.tables import without_empty_columns
from tankframe.analyses.verdict.defects import Condition
from tankframe.analyses.verdict.phrases import month
from tankframe.analyses.verdict.trends import Trends
from tankframe.kernel.messages import Message, Quantity, element_name, name_of, phrase
from tankframe.kernel.sections import Table, Value
from tankframe.numerals import life_text


def life_table(condition: Condition, elements: Collection[str], title: str) -> Table:
    """By the same trends and limits as the verdict and its work list."""
    rows = [row for name in elements for row in _rows(condition, name)]
    columns = [(phrase("part"), ""), *((each, "mm") for each in (phrase("nominal"), phrase("least"), phrase("limit")))]
    columns += [(phrase("rate"), "mm/yr"), (phrase("remaining life"), "years"), (phrase("set by"), "")]
    note = phrase(
        "The limit and the rate are those of the place that sets the life, which runs from its survey, with no repair. "
        "Under a pit, the plate's own thinning counts too."
    )
    is_measured = any(row[2] is not None for row in rows)
    return without_empty_columns([*columns, (phrase("remarks"), "")], rows, title, note if is_measured else "")


def _rows(condition: Condition, name: str) -> Iterator[list[Value]]:
    found = condition._trends.get(name, [])
    for of_pits in (False, True):
        if own := [each for each in found if each.of_pits == of_pits]:
            yield _row(condition, name, own)
    if not found:
        nominal = float(condition.tank.elements[name].thickness)
        remark = (
            phrase("no defect is left of those read") if name in condition.study.evidence else phrase("not measured")
        )
        yield [element_name(name), nominal, *[None] * 5, remark]


def _row(condition: Condition, name: str, found: list[Trends]) -> list[Value]:
    ages, of_pits = condition.ages, found[0].of_pits
    trends = max(found, key=lambda each: each.depths[:, 0].max())
    survey, worst = trends.survey, int(trends.depths[:, 0].argmax())
    at = int(ages.searchsorted(survey.age))
    means = np.broadcast_to(condition._state[name].mean_thickness, ages.shape)
    full = float(means[at]) if of_pits else survey.unworn
    left = (means if of_pits else full) - trends.depths[worst]
    least = max(float(left[at]), 0.0)
    rate = float(left[at] - np.interp(survey.age + 1, ages, left))
    part: str = element_name(name)
    if of_pits:
        part = Message("under-deepest-pit", "{part:label}, under the deepest pit", part=part)
    row: list[Value] = [part, survey.unworn, least]
    places = (each for each in condition.places if each.element == name and each.defect.is_pit == of_pits)
    if place := next(places, None):
        remark: str | None = None
        if abs(place.defect.left - least) > 0.005:
            other = Quantity(max(place.defect.left, 0.0), "mm")
            remark = Message("life-of-other-place", "the life is that of a place with {left} left", left=other)
        if (life := max(place.due - place.defect.survey.age, 0.0)) > 1:
            rate = (place.defect.left - place.defect.limit) / life
        return [*row, place.defect.limit, rate, life, _rule(condition, place.limit_state), remark]
    checks = [each for each in condition.checks if each.element == name and (each.local or not of_pits)]
    limits = {
        each.limit_state: condition._limit(each, of_pits, full, at) for each in checks if condition._is_by_place(each)
    }
    if not limits:
        return [*row, None, rate, None, None, phrase("no limit applies to it place by place")]
    rule = max(limits, key=limits.__getitem__)
    remark = phrase("accepted as a thin area") if least < limits[rule] else None
    return [*row, limits[rule], rate, life_text(None, ages[-1] - survey.age), _rule(condition, rule), remark]


def _rule(condition: Condition, limit_state: str) -> str:
    """The verdict has limits of its own, which no plugin titles."""
    if any(each.limit_state == limit_state for each in condition._leaks):
        return phrase("a leak")
    if any(
        each.limit_state == limit_state for each in (*condition.study.model.checks, *condition.study.model.left_out)
    ):
        return name_of("limit_state", limit_state)
    return phrase("assumed, after API 653")


def check_table(condition: Condition, elements: Collection[str]) -> Table:
    """Those of the study's checks of these elements that judge no single place, and have no table of their own."""
    breaches, rows = {each.check: each for each in condition.breaches}, list[list[Value]]()
    for check in condition.checks:
        is_listed = check.element in elements and not (check.findings or check in condition._leaks)
        is_of_plate = check.element in condition.tank.elements and check.reads == (check.element,)
        is_whole = check in breaches or not is_of_plate or condition.tank.elements[check.element].plate != check.element
        if not (is_listed and is_whole) or check.limit_state in condition._follow_ups:
            continue
        result, breach = phrase("passes"), breaches.get(check)
        if breach and breach.due <= condition.tank.age:
            result = phrase("fails, as built too") if breach.fails_as_built else phrase("fails")
        elif breach:
            result = Message("passes-until", "passes until {when}", when=month(condition.tank, breach.due))
        elif all(condition.surveyed(name) is None for name in check.reads):
            result = phrase("passes as built; not measured")
        figures = condition._figures(check) or (None, None)
        rows.append([name_of("limit_state", check.limit_state), element_name(check.element), *figures, result])
    headings = phrase("check"), phrase("part"), phrase("demand"), phrase("capacity"), phrase("result")
    return without_empty_columns(
        [(each, "") for each in headings], rows, phrase("Other checks, on the measured plates")
    )
