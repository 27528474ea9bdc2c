"""The columns whose numbers show that they are no further readings: a counter, a copy, or the nominal thickness."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

from tankframe.inputs.survey.columns.column import Columns, TableColumn, having, keys_by_row, unmapped
from tankframe.inputs.survey.columns.meanings import Meaning
from tankframe.inputs.survey.records import keys_named
from tankframe.inputs.survey.values import figures_of, millimetres_in
from tankframe.inputs.words import says
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import LOSS_PERCENT, THICKNESS

# A column is a copy if this share of its rows agree. The rest may have been typed over.
_COPY_SHARE = 0.8
# No plate reads this many times as thick in one column as in all the others.
_IMPLAUSIBLE_RATIO = 4
_FEWEST_COUNTED = 3
# A nominal thickness is less than this many times its readings.
_MOST_OVER_READINGS = 2
_STATISTICS: dict[str, Callable[[Sequence[float]], float]] = {
    "the least of its row's readings": min,
    "the mean of its row's readings": fmean,
    "the greatest of its row's readings": max,
    "the median of its row's readings": median,
}


def is_counter(values: Sequence[float]) -> bool:
    return len(values) >= _FEWEST_COUNTED and list(values) == list(range(1, len(values) + 1))


class _Number(NamedTuple):
    """A cell's value, and the most that rounding may have changed it by."""

    value: float
    rounding: float


# By the row's index.
_Numbers = dict[int, _Number]


def _numbers(column: TableColumn, unit: str | None = None) -> _Numbers:
    """A column's positive numbers; in mm, if there is a unit."""
    scale = millimetres_in(unit) if unit else 1.0
    numbers = {}
    for row, cell in enumerate(column.cells):
        if cell.kind == "number" and 0 < cell.value < 1e9:
            # A whole number has more likely lost its ".0" than been rounded.
            decimals = len(re.sub(r"^[^.,]*[.,]?", "", figures_of(cell))) or 1
            numbers[row] = _Number(cell.value * scale, 0.501 * 10.0**-decimals * scale)
    return numbers


def _lengths(columns: Columns, *roles: str) -> list[TableColumn]:
    return [each for each in having(columns, *roles) if each.kind != LOSS_PERCENT]


def _counts(values: Sequence[float]) -> bool:
    """Whether they go 1, 2, 3…, perhaps starting again or repeating, or go up by one from anywhere."""
    steps = list(pairwise(values))
    if values[0] == 1 and all(after in (1, before, before + 1) for before, after in steps):
        return True
    return len(values) >= _FEWEST_COUNTED and all(after == before + 1 for before, after in steps)


def set_aside_counters(columns: Columns) -> None:
    """A vague title with no unit, such as "Reading", may stand over a counter, a year or a gauge's setting."""
    numbers = {
        each: [one.value for one in _numbers(each).values()] for each in _lengths(columns, "reading", "doubtful")
    }
    whole = {each for each, values in numbers.items() if all(value.is_integer() for value in values)}
    for column in unmapped(numbers):
        values = numbers[column]
        if not values or column.kind or column.unit or column.element or column.date:
            continue
        if column.in_run:
            if is_counter(values):
                column.take(Meaning("location"))
            continue
        sure = [
            each
            for each in numbers
            if each is not column and numbers[each] and (each.kind or each.unit or each not in whole)
        ]
        thicknesses = [each for each in sure if each.kind in (None, THICKNESS)]
        if column in whole and _counts(values) and (sure or len(set(values)) >= _FEWEST_COUNTED):
            column.take(Meaning("location"))
        elif column in whole and all(1900 <= value <= 2100 for value in values):
            column.take(Meaning("unknown"), reason="a year")
        elif column.role == "reading" and thicknesses:
            is_far_larger = min(values) > _IMPLAUSIBLE_RATIO * max(max(numbers[each]) for each in thicknesses)
            if is_far_larger or (column in whole and not whole.issuperset(thicknesses)):
                both = f"'{column.title}' or '{thicknesses[0].title}'"
                raise UnsuitableError(
                    f"{both} could hold the thicknesses, and their numbers differ",
                    "Name the measured one as `thickness` under `columns`.",
                )


def set_aside_copies(columns: Columns) -> None:
    """A column that repeats another, or the least or the mean of a run, is no further reading."""
    units = {each.unit for each in _lengths(columns, "reading")} - {None}
    shared = units.pop() if len(units) == 1 else None
    numbers = {
        each: _numbers(each, each.unit or shared) for each in _lengths(columns, "reading", "doubtful", "unknown")
    }
    for column in unmapped(numbers):
        if numbers[column] and (reason := _what_it_copies(column, numbers)):
            column.role, column.restates, column.reason = "fallback", True, reason


def _what_it_copies(column: TableColumn, numbers: dict[TableColumn, _Numbers]) -> str | None:
    own = numbers[column]
    read = [
        each
        for each in having(numbers, "reading")
        if each is not column and (each.subject, each.face) == (column.subject, column.face)
    ]
    for other in (each for each in read if each.at < column.at or column.role != "reading"):
        if column.unit and other.unit and column.unit != other.unit:
            if _agree(own, numbers[other]):
                return Message("in-another-unit", "'{title}' in another unit", title=other.title)
        elif not (column.in_run or other.in_run) and column.title != other.title and _is_same(own, numbers[other]):
            return Message("copy-of-a-column", "a copy of '{title}'", title=other.title)
    run = [numbers[each] for each in read if each.in_run]
    if column.in_run or len(run) < 2:
        return None
    rows = {row: values for row in own if (values := [each[row].value for each in run if row in each])}
    for reason, statistic in _STATISTICS.items():
        if _agree(own, {row: _Number(statistic(values), 0.0) for row, values in rows.items()}):
            return reason
    is_actual = column.role == "reading" and says(column.words, "{title.actual}")
    return "the governing value of its row's readings" if is_actual and rows else None


def _agree(own: _Numbers, expected: _Numbers) -> bool:
    rows = own.keys() & expected.keys()
    same = sum(abs(own[row].value - expected[row].value) <= own[row].rounding + expected[row].rounding for row in rows)
    return bool(rows) and same >= _COPY_SHARE * len(rows)


def _is_same(first: _Numbers, second: _Numbers) -> bool:
    rows = first.keys() & second.keys()
    return bool(rows) and all(first[row].value == second[row].value for row in rows)


def set_aside_nominal(columns: Columns) -> None:
    """An unknown column that is constant on each plate, and never below its varying readings, is the nominal one."""
    plates: dict[tuple[str, ...], list[int]] = {}
    plate: tuple[str, ...] = ()
    for row, keys in enumerate(keys_by_row(columns, "tank", "element", "course")):
        plate = tuple(key or above for key, above in zip(keys, plate or keys, strict=True))
        plates.setdefault(plate, []).append(row)
    readings = [_numbers(each) for each in having(columns, "reading") if each.kind in (None, THICKNESS)]
    for column in unmapped(having(columns, "unknown")):
        own, is_constant, is_telling, ratios = _numbers(column), True, False, []
        for rows in plates.values():
            values = [own[row].value for row in rows if row in own]
            measured = [each[row].value for each in readings for row in rows if row in each]
            if values and measured:
                is_constant &= len(set(values)) == 1
                is_telling |= len(values) > 1 and len(set(measured)) > 1
                ratios.append(values[0] / median(measured))
        if is_constant and is_telling and all(1 <= ratio < _MOST_OVER_READINGS for ratio in ratios):
            warning = Message(
                "nominal-by-its-values",
                "'{title}' is the same all over each plate, so it is taken as the nominal thickness, and is not "
                "used. If it was measured, name it as {thickness} under {columns}.",
                title=column.title,
                **keys_named("thickness", "columns"),
            )
            column.take(Meaning("other"), reason="the nominal thickness, by its values", warning=warning)
