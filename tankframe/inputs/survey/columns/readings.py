"""Which columns hold readings, and which hold their summaries. What could be either is refused."""

from itertools import pairwise
from statistics import median

from tankframe.inputs.survey.columns.column import Columns, TableColumn, having, share_of, unmapped
from tankframe.inputs.survey.columns.meanings import Meaning, meaning_of, says_measured, strange_words
from tankframe.inputs.survey.columns.numbers import set_aside_copies, set_aside_counters, set_aside_nominal
from tankframe.inputs.survey.values import LOST, is_whole
from tankframe.inputs.words import is_just, pattern, says
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import LOSS_PERCENT, PIT_DEPTH, THICKNESS, column_letters, is_number

# A column is one of numbers if more than this share of its cells are.
_NUMBER_SHARE = 0.5
# A column looks like readings if its median is between these multiples of theirs.
_ALIKE_FROM, _ALIKE_TO = 0.6, 1.4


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
