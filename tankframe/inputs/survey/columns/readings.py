"""Which columns hold readings, and which their summaries, a count, a copy or a design value. A doubt is refused."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

from tankframe.inputs.survey.columns.column import Columns, TableColumn, having, keys_by_row, share_of, unmapped
from tankframe.inputs.survey.columns.meanings import VALUE_ROLES, Meaning, meaning_of, says_measured, strange_words
from tankframe.inputs.survey.columns.unread import is_harmless, is_measurement, restates_thickness
from tankframe.inputs.survey.cover.labels import column_of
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
_OF_WEAR = "{title.thickness}|{block.gauging}|{title.lost}|(?!{title.depth}){title.pit}"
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


def settle_readings(columns: Columns, headings: str) -> None:
    """`headings` are the words of the table's titles and of its sheet's name."""
    # Beside S, E or W, a column "N" is north, and not a serial number.
    has_compass = any(is_just(each.words.partition(" ")[0], "{place.other-winds}") for each in columns)
    for column in unmapped(columns):
        is_numeric = share_of([cell for cell in column.filled if cell.kind != "error"], is_number) > _NUMBER_SHARE
        has_no_words = column.role == "blank" or (column.role == "position" and column.title.isdecimal())
        if is_numeric and has_no_words and column.at and (before := columns[column.at - 1]).role == "reading":
            column.take(before.meaning)
            column.dated_by = before.dated_by
        elif (column.role == "position" and is_just(column.words, "{place.north-or-number}") and not has_compass) or (
            column.role == "position" and _names_places(column, columns)
        ):
            column.role = "location"
        elif column.role == "position":
            column.role = "reading" if is_numeric or not column.filled else "unknown"
    _set_aside_other_lengths(columns, headings)
    set_aside_counters(columns)
    _set_aside_repairs(columns)
    set_aside_copies(columns)
    if says(headings, "{sheet.summary}"):
        _take_as_summary(columns)
    for kind in (THICKNESS, PIT_DEPTH):
        of_kind = [each for each in unmapped(columns) if (each.kind or THICKNESS) == kind]
        for survey in dict.fromkeys((each.dated_by, bool(each.date)) for each in of_kind):
            _settle_doubts([each for each in of_kind if (each.dated_by, bool(each.date)) == survey])
        _settle_summaries(columns, having(of_kind, "summary"), kind)
    set_aside_nominal(columns)
    _take_by_values(columns, headings)
    _refuse_split_decimals(columns)
    if not having(columns, "reading", "fallback", "warn_only"):
        raise no_readings_in(columns)


def no_readings_in(columns: Columns) -> NoReadingsError:
    listed = ", ".join(f"'{each.title}'" for each in columns if each.title)
    return NoReadingsError(
        Message("no-column-of-readings", "none of {titles} is known to hold readings", titles=listed[:300]),
        "Name them under `columns`, as `thickness` or `pit_depth`.",
    )


def _set_aside_other_lengths(columns: Columns, headings: str) -> None:
    """A unit or a place in a title does not make a thickness of a size, or of what tells of the tank's shape."""
    is_of_shape = says(headings, "{sheet.geometry}|{settlement.subject}") and not says(headings, _OF_WEAR)
    for column in unmapped(having(columns, "reading", "doubtful", "summary")):
        is_size = is_measurement(column.title) or column_of(column.title) or says(column.words, "{title.harmless}")
        is_shape = (is_of_shape or says(column.words, "{sheet.geometry}")) and not says(column.words, _OF_WEAR)
        if is_shape or (is_size and column.role == "doubtful" and not column.kind):
            column.role = "unknown"


def _set_aside_repairs(columns: Columns) -> None:
    """A thickness among the sizes of a repair, and only in the rows that have one, is that of the patch."""
    for repair in (each for each in columns if says(each.words, "{title.repair}")):
        if not any(each.filled for each in having(columns[: repair.at], "reading")):
            continue
        for column in unmapped(having(columns[repair.at :], "reading", "doubtful")):
            is_measured = (
                column.in_run or column.kind != THICKNESS or says(column.words, "{title.measured}|{title.left}")
            )
            is_beside = column is repair or any(says(each.words, "{title.size}") for each in columns[repair.at :])
            if (
                is_beside
                and not is_measured
                and all(mark for mark, cell in zip(repair.cells, column.cells, strict=True) if cell)
            ):
                column.take(Meaning("other"), reason="the size of a repair")


def _take_as_summary(columns: Columns) -> None:
    """In a summary or a calculation, a lone column of thicknesses restates the readings, and so does their loss."""
    for column in unmapped(having(columns, "reading")):
        if is_just(column.words, "{title.count}") and all(map(is_whole, column.filled)):
            column.take(Meaning("other"), reason="a count of the readings")
    titled = [each for each in unmapped(having(columns, "reading")) if not (each.in_run or each.element or each.date)]
    if not (titled or having(columns, "summary")) or having(columns, "location", "coordinate"):
        return
    for column in unmapped(having(columns, "reading")):
        if column.kind == LOSS_PERCENT and restates_thickness(column, columns):
            column.take(Meaning("other"), reason="worked out from the readings")
        elif column in titled and column.kind != LOSS_PERCENT:
            column.role = "fallback"
        elif titled and len(column.title) == 1:
            # As S and E are in a code's formula.
            column.take(Meaning("other"))


def _level(column: TableColumn) -> float | None:
    values = _values(column)
    return median(values) if len(values) > len(column.filled) / 2 else None


def _is_all_whole(column: TableColumn) -> bool:
    return all(map(is_whole, column.filled))


def _are_alike(first: TableColumn, second: TableColumn) -> bool:
    own, other = _level(first), _level(second)
    return bool(own and other and _ALIKE_FROM < own / other < _ALIKE_TO) and _is_all_whole(first) == _is_all_whole(
        second
    )


def _take_by_values(columns: Columns, headings: str) -> None:
    """Settle the columns whose titles are not understood, where their numbers leave little doubt.

    Whole numbers at a row's start name it. Numbers side by side that are all alike are a run of readings, if two of
    them are known to be, or if the table is said to be of thicknesses. A lone loss is a depth.
    """
    unknown = [each for each in unmapped(having(columns, "unknown")) if _values(each) and not each.reason]
    first_read = min((each.at for each in having(columns, *VALUE_ROLES, "fallback")), default=2)
    for column in list(unknown):
        is_name = _is_all_whole(column) and not (column.unit or column.kind or is_measurement(column.title))
        if is_name and (column.at < min(first_read, 2) or _is_counter(_values(column))):
            column.take(Meaning("location"))
            unknown.remove(column)
    losses = [
        each
        for each in unknown
        if says(each.words, "{title.lost}") and each.unit and not says(each.words, "{title.per-cent}")
    ]
    if len(losses) == 1 and not having(columns, *VALUE_ROLES, "fallback", "warn_only"):
        losses[0].role, losses[0].kind = "reading", PIT_DEPTH
    free = [
        each
        for each in unknown
        if not (
            each.kind
            or _is_all_whole(each)
            or is_measurement(each.title)
            or is_harmless(each.title)
            or says(each.words, "{title.loss}")
        )
    ]
    read = [each for each in having(columns, "reading") if each.kind in (None, THICKNESS)]
    is_gauged = says(headings, "{title.thickness}|{block.gauging}") and not says(
        headings, "{sheet.geometry}|{sheet.summary}"
    )
    run = sorted([*read, *free], key=lambda each: each.at)
    is_run = len(run) > 1 and run[-1].at - run[0].at == len(run) - 1 and all(_are_alike(run[0], each) for each in run)
    if is_run and all(each.in_run for each in read) and (is_gauged or len(read) > 1):
        for column in free:
            column.role, column.in_run = "reading", True
            column.warning = Message(
                "readings-by-their-values",
                "'{title}' is read as thicknesses, since its numbers are like those beside it.",
                title=column.title,
            )


def _is_counter(values: Sequence[float]) -> bool:
    return len(values) >= _FEWEST_COUNTED and list(values) == list(range(1, len(values) + 1))


def _names_places(column: TableColumn, columns: Columns) -> bool:
    """Whether a first column that is titled by a part, as "Annular plate", holds the names of its plates."""
    is_first = column.element and not column.unit and not any(each.title for each in columns[: column.at])
    are_names = all(is_whole(cell) or not is_number(cell) for cell in column.filled)
    return bool(is_first and are_names and not any(each.element for each in columns if each is not column))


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


def lookalikes(columns: Columns) -> Iterator[tuple[TableColumn, UnsuitableError]]:
    """A column of unknown title whose numbers look like the readings is neither taken nor dropped on a guess."""
    for column in having(columns, "unknown", "blank"):
        is_titled = meaning_of(column.title).role == "reading" and column.kind == THICKNESS
        for other in having(columns, "reading"):
            own, level = _level(column), _level(other)
            # What is called the thickness, and is less than the readings, is no nominal one.
            is_less = is_titled and own and level and own < level and other.kind != PIT_DEPTH
            if is_less or (_are_alike(column, other) and not restates_thickness(column, columns)):
                fix = "Name it under `columns`, as `thickness`, `pit_depth` or `ignore`."
                yield (
                    column,
                    UnsuitableError(f"column {column_letters(column.at)}, '{column.title}', may hold readings", fix),
                )
                break


def _refuse_split_decimals(columns: Columns) -> None:
    read = having(columns, "reading")
    for column, after in pairwise(columns):
        # As in `roof,2,9` under `element,thickness,note`.
        is_noted = column in read and after.filled and pattern("{title.remark}").match(after.words)
        if is_noted and _is_all_whole(column) and _is_all_whole(after):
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
            if _is_counter(values):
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
