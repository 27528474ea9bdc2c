"""Which columns hold readings, and which their summaries, a count, a copy or a design value. A doubt is refused."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

from tankframe.inputs.survey.columns.column import Columns, TableColumn, having, keys_by_row, share_of, unmapped
from tankframe.inputs.survey.columns.meanings import Meaning, meaning_of, says_measured, strange_words
from tankframe.inputs.survey.records import keys_named
from tankframe.inputs.survey.values import LOST, figures_of, is_whole, millimetres_in
from tankframe.inputs.words import is_just, pattern, says
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import LOSS_PERCENT, PIT_DEPTH, THICKNESS, column_letters, is_number

# A column is one of numbers if more than this share of its cells are.
_NUMBER_SHARE = 0.5
# A column looks like readings if its median is between these multiples of theirs.
_ALIKE_FROM, _ALIKE_TO = 0.6, 1.4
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


class NoReadingsError(UnsuitableError):
    """A table has no column of readings. That is a fault only if no other table has."""


def _values(column: TableColumn) -> list[float]:
    return [cell.value for cell in column.cells if cell.kind == "number" and cell.value >= 0]


def refuse_shares(columns: Columns) -> None:
    """A share of 0.35 in a cell that is not shown as a per cent must not pass for a loss of 0.35%."""
    has_lengths = any(each.kind != LOSS_PERCENT and each.filled for each in having(columns, "reading"))
    for column in unmapped(having(columns, "reading")):
        if column.kind != LOSS_PERCENT or not 0 < (most := max(_values(column), default=0)) <= 1:
            continue
        if not has_lengths:
            roles = (
                "`loss_share` or `loss_percent`" if column.unit == LOST else "`remaining_percent` if it is in per cent"
            )
            raise UnsuitableError(
                f"'{column.title}' has no value above 1, so {most:g} could mean {100 * most:g}%",
                f"Write the cells as text with a % sign, or name the column under `columns`, as {roles}.",
            )
        column.take(Meaning("unknown"))


def settle_readings(columns: Columns) -> None:
    # Beside S, E or W, a column "N" is north, and not a serial number.
    has_compass = any(is_just(each.words.partition(" ")[0], "{place.other-winds}") for each in columns)
    for column in unmapped(columns):
        is_numeric = share_of([cell for cell in column.filled if cell.kind != "error"], is_number) > _NUMBER_SHARE
        has_no_words = column.role == "blank" or (column.role == "position" and column.title.isdecimal())
        if is_numeric and has_no_words and column.at and (before := columns[column.at - 1]).role == "reading":
            column.take(before.meaning)
            column.dated_by = before.dated_by
        elif column.role == "position" and is_just(column.words, "{place.north-or-number}") and not has_compass:
            column.role = "location"
        elif column.role == "position":
            column.role = "reading" if is_numeric or not column.filled else "unknown"
    set_aside_counters(columns)
    set_aside_copies(columns)
    for kind in (THICKNESS, PIT_DEPTH):
        of_kind = [each for each in unmapped(columns) if (each.kind or THICKNESS) == kind]
        for survey in dict.fromkeys((each.dated_by, bool(each.date)) for each in of_kind):
            _settle_doubts([each for each in of_kind if (each.dated_by, bool(each.date)) == survey])
        _settle_summaries(columns, having(of_kind, "summary"), kind)
    set_aside_nominal(columns)
    _refuse_lookalikes(columns)
    if not having(columns, "reading", "fallback"):
        listed = ", ".join(f"'{each.title}'" for each in columns if each.title)
        raise NoReadingsError(
            Message("no-column-of-readings", "none of {titles} is known to hold readings", titles=listed[:300]),
            "Name them under `columns`, as `thickness` or `pit_depth`.",
        )


def _settle_doubts(of_survey: Columns) -> None:
    """A doubtful title holds readings if nothing else does.

    Beside "Measured", or beside a run such as "North" and "South", a bare "Thickness" is doubtful too.
    """
    read = having(of_survey, "reading")
    run = [each for each in read if each.in_run]
    # A lone "t" says no more than "Thickness" does.
    symbols = [each for each in read if is_just(each.words, "{title.thickness-symbol}")]
    measured = [each for each in read if says_measured(each.title) and each not in symbols]
    bare = [each for each in read if not (each in measured or each.in_run or each.element or each.date)]
    if symbols and not measured and (others := [each for each in bare if each not in symbols]):
        raise UnsuitableError(
            f"'{symbols[0].title}' or '{others[0].title}' could hold the thicknesses",
            "Name the measured one as `thickness` under `columns`.",
        )
    if len(run) > 1 or measured:
        for column in (each for each in bare if each.kind == THICKNESS or each in symbols):
            column.role = "unknown"
            if not any(each.unit for each in run):
                for each in run:
                    each.unit = column.unit
    doubtful = having(of_survey, "doubtful")
    are_alike = len({tuple(strange_words(each.words)) for each in doubtful}) == 1
    for column in doubtful:
        column.role = "reading" if are_alike and not read else "unknown"


def _settle_summaries(columns: Columns, summaries: Columns, kind: str) -> None:
    """The worst summary is a `fallback` if it is surely measured. A plain "minimum" may be the required one."""
    least = [each for each in summaries if says(each.words, "{title.least}")]
    greatest = [each for each in summaries if says(each.words, "{title.greatest}")]
    means = [each for each in summaries if each not in least + greatest]
    has_readings = any(each.kind in (None, THICKNESS) for each in having(columns, "reading"))
    if kind == PIT_DEPTH:
        fallbacks = greatest
    else:
        fallbacks = [each for each in least if says_measured(each.title) or (means and not has_readings)]
        fallbacks = fallbacks if fallbacks or has_readings else means
        for column in least:
            column.role = "warn_only"
    for column in fallbacks:
        column.role = "fallback"


def _refuse_lookalikes(columns: Columns) -> None:
    """A column of unknown title whose numbers look like the readings is neither taken nor dropped on a guess."""

    def level_of(column: TableColumn) -> float | None:
        values = _values(column)
        return median(values) if len(values) > len(column.filled) / 2 else None

    def is_all_whole(column: TableColumn) -> bool:
        return all(map(is_whole, column.filled))

    read = having(columns, "reading")
    for column in having(columns, "unknown", "blank"):
        is_titled = meaning_of(column.title).role == "reading" and column.kind == THICKNESS
        own = level_of(column)
        for other in read:
            if not (own and (level := level_of(other))):
                continue
            # What is called the thickness, and is less than the readings, is no nominal one.
            is_less = is_titled and own < level and other.kind != PIT_DEPTH
            if is_less or (_ALIKE_FROM < own / level < _ALIKE_TO and is_all_whole(column) == is_all_whole(other)):
                fix = "Name it under `columns`, as `thickness`, `pit_depth` or `ignore`."
                raise UnsuitableError(f"column {column_letters(column.at)}, '{column.title}', may hold readings", fix)
    for column, after in pairwise(columns):
        # As in `roof,2,9` under `element,thickness,note`.
        is_noted = column in read and after.filled and pattern("{title.remark}").match(after.words)
        if is_noted and is_all_whole(column) and is_all_whole(after):
            raise UnsuitableError(
                f"'{after.title}' holds only digits, as if decimal commas had split the readings", "Use semicolons."
            )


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
            if len(values) >= _FEWEST_COUNTED and values == list(range(1, len(values) + 1)):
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
