"""Which columns hold readings, and which their summaries or other sizes. A doubt is a question."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from tankframe.inputs.survey.columns.by_values import (
    is_counter,
    set_aside_copies,
    set_aside_counters,
    set_aside_nominal,
)
from tankframe.inputs.survey.columns.column import Columns, TableColumn, having, share_of, unmapped
from tankframe.inputs.survey.columns.meanings import VALUE_ROLES, Meaning, meaning_of, says_measured, strange_words
from tankframe.inputs.survey.columns.unread import is_harmless, is_measurement, restates_thickness
from tankframe.inputs.survey.cover.labels import column_of
from tankframe.inputs.survey.values import LOST, is_whole, says_hole
from tankframe.inputs.words import is_just, pattern, says
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import LOSS_PERCENT, PIT_DEPTH, THICKNESS, column_letters, is_number

# A column is one of numbers if more than this share of its cells are.
_NUMBER_SHARE = 0.5
# A column looks like readings if its median is between these multiples of theirs.
_ALIKE_FROM, _ALIKE_TO = 0.6, 1.4
_OF_WEAR = "{title.thickness}|{block.gauging}|{title.lost}|(?!{title.depth}){title.pit}"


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
    for column in (
        each for each in unmapped(having(columns, "reading")) if not (each.kind or each.unit or each.in_run)
    ):
        # A test's "Result" may be in words.
        if column.given and not any(is_number(cell) or says_hole(cell) for cell in column.given):
            column.role = "unknown"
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


def unit_of_nominal(column: TableColumn, columns: Columns) -> str | None:
    """That of the nominal thickness, for thicknesses that are about as large."""
    nominal = (each for each in columns if each.unit and column_of(each.title) == "nominal")
    own = _level(column) if column.kind != PIT_DEPTH else None
    return next(
        (each.unit for each in nominal if own and _ALIKE_FROM < own / (_level(each) or math.inf) < _ALIKE_TO), None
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
        if is_name and (column.at < min(first_read, 2) or is_counter(_values(column))):
            column.take(Meaning("location"))
            unknown.remove(column)
    losses = [
        each
        for each in unknown
        if says(each.words, "{title.lost}") and each.unit and not says(each.words, "{title.per-cent}")
    ]
    if len(losses) == 1 and not having(columns, *VALUE_ROLES, "fallback", "warn_only"):
        losses[0].role, losses[0].kind = "reading", PIT_DEPTH
    free = [each for each in unknown if _may_be_thicknesses(each)]
    read = [each for each in having(columns, "reading") if each.kind in (None, THICKNESS)]
    is_gauged = says(headings, "{title.thickness}|{block.gauging}") and not says(
        headings, "{sheet.summary}|{sheet.geometry}"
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


def _may_be_thicknesses(column: TableColumn) -> bool:
    is_known = is_measurement(column.title) or is_harmless(column.title) or says(column.words, "{title.loss}")
    return not (column.kind or is_known or _is_all_whole(column))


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
