"""What a column's numbers say of it: that it counts the rows, copies another column, or gives a design value."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

from attrs import evolve

from tankframe.inputs.survey.columns.meanings import Heading, is_one_of_a_run
from tankframe.inputs.survey.layout.header import Row
from tankframe.inputs.survey.names import words_of
from tankframe.inputs.survey.records import LOSS_PERCENT, THICKNESS
from tankframe.inputs.survey.values import millimetres_in
from tankframe.kernel.errors import UnsuitableError

# A column is a copy if this share of its rows agree. The rest may have been typed over.
_COPY_SHARE = 0.8
# No plate reads this many times as thick in one column as in all the others.
_IMPLAUSIBLE_RATIO = 4
_FEWEST_COUNTED = 3
# Beside a run of readings, API 653's "actual" thickness is worked out from them.
_ACTUAL = r"\bt?act(?:ual)?\b"
# A nominal thickness is less than this many times its readings.
_MOST_OVER_READINGS = 2
_STATISTICS: dict[str, Callable[[Sequence[float]], float]] = {
    "least": min,
    "mean": fmean,
    "greatest": max,
    "median": median,
}


class _Number(NamedTuple):
    """A cell's value, and the most that rounding may have changed it by."""

    value: float
    rounding: float


# By the row's index.
_Numbers = dict[int, _Number]


def _numbers(sample: Sequence[Row], at: int, unit: str | None = None) -> _Numbers:
    """A column's positive numbers; in mm, if there is a unit."""
    scale = millimetres_in(unit) if unit else 1.0
    numbers = {}
    for place, row in enumerate(sample):
        found = re.fullmatch(r"\d{1,9}|\d{0,9}[.,](\d+)", row[at])
        if found and (value := float(row[at].replace(",", "."))):
            # A whole number has more likely lost its ".0" than been rounded.
            decimals = len(found[1] or "0")
            numbers[place] = _Number(value * scale, 0.501 * 10.0**-decimals * scale)
    return numbers


def settle_by_values(headings: list[Heading], titles: Row, sample: Sequence[Row], mapped: Mapping[int, str]) -> None:
    """Of the columns whose titles suggest readings, set aside those whose numbers say otherwise."""
    free = [at for at, each in enumerate(headings) if at not in mapped and each.kind != LOSS_PERCENT]
    _settle_labels(headings, titles, sample, free)
    _settle_copies(headings, titles, sample, free)


def _counts(values: Sequence[float]) -> bool:
    """Whether they go 1, 2, 3…, perhaps starting again or repeating, or go up by one from anywhere."""
    steps = list(pairwise(values))
    if values[0] == 1 and all(after in (1, before, before + 1) for before, after in steps):
        return True
    return len(values) >= _FEWEST_COUNTED and all(after == before + 1 for before, after in steps)


def _settle_labels(headings: list[Heading], titles: Row, sample: Sequence[Row], free: Sequence[int]) -> None:
    """A vague title with no unit, such as "Reading", may stand over a counter, a year or a gauge's setting."""
    columns = {
        at: [each.value for each in _numbers(sample, at).values()]
        for at, heading in enumerate(headings)
        if heading.role in ("reading", "doubtful") and heading.kind != LOSS_PERCENT
    }
    for at, values in columns.items():
        own = headings[at]
        if at not in free or not values or own.kind or own.unit or own.element or own.date:
            continue
        are_whole = all(value.is_integer() for value in values)
        if is_one_of_a_run(titles, at):
            if len(values) >= _FEWEST_COUNTED and values == list(range(1, len(values) + 1)):
                headings[at] = Heading("location")
            continue
        sure = [
            other
            for other, own_values in columns.items()
            if other != at
            and own_values
            and (headings[other].kind or headings[other].unit or not all(each.is_integer() for each in own_values))
        ]
        thicknesses = [other for other in sure if headings[other].kind in (None, THICKNESS)]
        if are_whole and _counts(values) and (sure or len(set(values)) >= _FEWEST_COUNTED):
            headings[at] = Heading("location")
        elif are_whole and all(1900 <= value <= 2100 for value in values):
            headings[at] = Heading("unknown", reason="a year")
        elif (
            own.role == "reading"
            and thicknesses
            and (
                (are_whole and not all(value.is_integer() for other in thicknesses for value in columns[other]))
                or min(values) > _IMPLAUSIBLE_RATIO * max(max(columns[other]) for other in thicknesses)
            )
        ):
            raise UnsuitableError(
                f"'{titles[at]}' or '{titles[thicknesses[0]]}' could hold the thicknesses, and their numbers differ",
                "Name the measured one as `thickness` under `columns`.",
            )


def _subject(heading: Heading) -> tuple[object, ...]:
    return heading.kind or THICKNESS, heading.element, heading.date, heading.date_column, heading.face


def _agree(own: _Numbers, expected: _Numbers) -> bool:
    rows = own.keys() & expected.keys()
    same = sum(abs(own[row].value - expected[row].value) <= own[row].rounding + expected[row].rounding for row in rows)
    return bool(rows) and same >= _COPY_SHARE * len(rows)


def _settle_copies(headings: list[Heading], titles: Row, sample: Sequence[Row], free: Sequence[int]) -> None:
    """A column that repeats another, or the least or the mean of a run, is no further reading."""
    units = {each.unit for each in headings if each.role == "reading" and each.kind != LOSS_PERCENT} - {None}
    shared = next(iter(units)) if len(units) == 1 else None
    numbers = {
        at: _numbers(sample, at, each.unit or shared)
        for at, each in enumerate(headings)
        if each.role in ("reading", "doubtful", "unknown") and each.kind != LOSS_PERCENT
    }
    in_run = {at for at in numbers if is_one_of_a_run(titles, at)}

    def copied_by(at: int) -> str | None:
        own = headings[at]
        read = [
            other
            for other in numbers
            if other != at and headings[other].role == "reading" and _subject(headings[other]) == _subject(own)
        ]
        for other in (other for other in read if other < at or own.role != "reading"):
            if own.unit and headings[other].unit and own.unit != headings[other].unit:
                if _agree(numbers[at], numbers[other]):
                    return f"'{titles[other]}' in another unit"
            elif not in_run & {at, other} and titles[at] != titles[other] and _is_same(numbers[at], numbers[other]):
                return f"a copy of '{titles[other]}'"
        run = [numbers[other] for other in read if other in in_run]
        if at in in_run or len(run) < 2:
            return None
        rows = {row: values for row in numbers[at] if (values := [each[row].value for each in run if row in each])}
        for name, statistic in _STATISTICS.items():
            if _agree(numbers[at], {row: _Number(statistic(values), 0.0) for row, values in rows.items()}):
                return f"the {name} of its row's readings"
        if own.role == "reading" and re.search(_ACTUAL, words_of(titles[at])):
            return "the governing value of its row's readings" if rows else None
        return None

    for at in (at for at in numbers if at in free and numbers[at]):
        if reason := copied_by(at):
            headings[at] = evolve(headings[at], role="fallback", restates=True, reason=reason)


def _is_same(first: _Numbers, second: _Numbers) -> bool:
    rows = first.keys() & second.keys()
    return bool(rows) and all(first[row].value == second[row].value for row in rows)


def settle_design_values(
    headings: list[Heading], titles: Row, sample: Sequence[Row], mapped: Mapping[int, str]
) -> None:
    """An unknown column that is constant on each plate, and never below its varying readings, is the nominal one."""
    keys = [at for at, each in enumerate(headings) if each.role in ("tank", "element", "course")]
    read = [at for at, each in enumerate(headings) if each.role == "reading" and each.kind in (None, THICKNESS)]
    plates: dict[tuple[str, ...], list[int]] = {}
    plate: tuple[str, ...] = ("",) * len(keys)
    for place, row in enumerate(sample):
        plate = tuple(row[at] or above for at, above in zip(keys, plate, strict=True))
        plates.setdefault(plate, []).append(place)
    readings = [_numbers(sample, at) for at in read]
    for at, heading in enumerate(headings):
        if at in mapped or heading.role != "unknown" or not (own := _numbers(sample, at)):
            continue
        is_constant, is_telling, ratios = True, False, []
        for rows in plates.values():
            values = [own[row].value for row in rows if row in own]
            measured = [each[row].value for each in readings for row in rows if row in each]
            if values and measured:
                is_constant &= len(set(values)) == 1
                is_telling |= len(values) > 1 and len(set(measured)) > 1
                ratios.append(values[0] / median(measured))
        if is_constant and is_telling and all(1 <= ratio < _MOST_OVER_READINGS for ratio in ratios):
            warning = (
                f"'{titles[at]}' is the same all over each plate, so it is taken as the nominal thickness, and is not "
                "used. If it was measured, name it as `thickness` under `columns`."
            )
            headings[at] = Heading("other", reason="the nominal thickness, by its values", warning=warning)
