"""Finding a table's header among a sheet's rows."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from attrs import frozen

from tankframe.inputs.cells.dates import possible_dates
from tankframe.inputs.survey.columns.meanings import KEYS, LOSS, heading_of, per_cent_unit, without_reading_words
from tankframe.inputs.survey.layout.grids import grid_of, radial_corner
from tankframe.inputs.survey.layout.unit_rows import bare_unit, hinted_units, is_finding, is_hint_row, is_units_row
from tankframe.inputs.survey.names import element_of, words_of
from tankframe.inputs.survey.values import is_number

Row = Sequence[str]
_HOLDS_READINGS = ("reading", "position", "doubtful", "summary")
_LOOK_AHEAD = 50
_ALTERNATIVE = re.compile(
    r"\b(?:or|або|чи|или|либо|single|spot|only|lone|одиноч\w*|одинич\w*|поодинок\w*|[еє]дин[аиыс]\w*|одна|один)\b", re.I
)


@frozen
class Header:
    """The columns' titles, the place of the header's first row, and that of the first row after it."""

    titles: tuple[str, ...]
    start: int
    end: int


def header_at(rows: Sequence[Row], place: int, named: frozenset[str]) -> Header | None:
    """The header that starts in this row, if one does. `named` are titles that the user has mapped."""
    titles, end = tuple(rows[place]), place + 1
    titles = _with_plain_corner(titles, rows[end : end + 4], named)
    if grid_of(titles):
        return Header(titles, place, end) if any(any(map(is_number, row)) for row in rows[end : end + 3]) else None
    if is_units_row(titles) and place and _reads_as_header(rows[place - 1], named) and any(titles[1:]):
        return None
    titles, end = _with_rows_under(titles, rows, end, named)
    titles = _without_alternatives(titles, named)
    if not _reads_as_header(titles, named):
        return None
    # Printed forms number their columns.
    if (
        end < len(rows)
        and len(numbers := [cell for cell in rows[end] if cell]) > 2
        and numbers == _counting(len(numbers))
    ):
        end += 1
    value_columns = [at for at, title in enumerate(titles) if heading_of(title).role not in KEYS]
    for row in rows[end : end + _LOOK_AHEAD]:
        if sum(map(bool, row)) > 1 and (_reads_as_header(row, named) or grid_of(row)):
            return None
        if not is_labelled(row) and any(is_number(row[at]) for at in value_columns if at < len(row)):
            titles_fit_row = any(titles[1:]) or not any(row[1:]) or is_number(row[0])
            return Header(titles, place, end) if titles_fit_row else None
        if sum(map(bool, titles)) == 1 and any(row):
            return None
    return None


def _with_rows_under(
    titles: tuple[str, ...], rows: Sequence[Row], end: int, named: frozenset[str]
) -> tuple[tuple[str, ...], int]:
    """The titles with their second row, their units and their hints, and the place of the row after those."""
    has_second_row = False
    for under in rows[end : end + 4]:
        if not any(map(words_of, under)) and end + 1 < len(rows) and is_units_row(rows[end + 1]):
            pass  # A rule or a gap over the units.
        elif any(titles) and is_units_row(under) and _numbers_are_labels(titles) and not is_labelled(titles):
            titles = _joined(titles, _units_under(titles, under))
        elif is_hint_row(titles, under) and _reads_as_header(titles, named) and not _names_mapped(under, named):
            titles = hinted_units(titles, under)
        elif not has_second_row and _continues(titles, under):
            titles, has_second_row = _joined(titles, under), True
        else:
            break
        end += 1
    return titles, end


def _names_mapped(row: Row, named: frozenset[str]) -> bool:
    return any(words_of(cell) in named for cell in row if cell)


def _units_under(titles: Row, units: Row) -> list[str]:
    """Under a key, a cell gives a format or labels the row, and is no part of the title."""
    return [
        cell if bare_unit(cell) and heading_of(title).role not in KEYS else ""
        for title, cell in zip_longest(titles, units, fillvalue="")
    ]


def _without_alternatives(titles: tuple[str, ...], named: frozenset[str]) -> tuple[str, ...]:
    """In a row of places, one such as "0° or single" is that place: a lone reading is written there too."""

    def is_place(title: str) -> bool:
        return heading_of(without_reading_words(words_of(title))).role == "position" and not element_of(title)

    def plain(title: str) -> str:
        heading, words = heading_of(title), words_of(title)
        if heading.role not in ("unknown", "doubtful", "location") or words in named or re.search(LOSS, words):
            return title
        place = next(filter(is_place, re.split(_ALTERNATIVE, title)), None) if re.search(_ALTERNATIVE, title) else None
        if place is None or sum(map(is_place, titles)) < 2:
            return title
        place = place.strip(" /(),-–")
        return f"{place} ({heading.unit})" if heading.unit and not heading_of(place).unit else place

    return tuple(map(plain, titles))


def _with_plain_corner(titles: tuple[str, ...], under: Sequence[Row], named: frozenset[str]) -> tuple[str, ...]:
    corner = None if _names_mapped(titles, named) else radial_corner(titles, under)
    return (corner, *titles[1:]) if corner else titles


def is_labelled(row: Row) -> bool:
    """Whether it is a label and its value, as in a title block."""
    cells = [cell for cell in row if cell]
    if len(cells) > 1 and heading_of(cells[0]).role == "date" and possible_dates(cells[1]):
        return True
    return len(cells) > 1 and cells[0].endswith(":") and not cells[1].endswith(":") and not element_of(cells[0])


def _counting(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _numbers_are_labels(row: Row) -> bool:
    """Whether its numbers are 1, 2, 3…, years or bearings, and so not readings."""
    numbers = [cell for cell in row if re.fullmatch(r"[-+]?[0-9]*[.,]?[0-9]+", cell)]
    if not all(cell.isdecimal() for cell in numbers):
        return False
    values = [int(cell[:9]) for cell in numbers if not re.fullmatch(r"(19|20)\d\d", cell)]
    counts_up = all(value in (1, before + 1) for before, value in zip([0, *values], values, strict=False))
    are_serial = len(values) > 1 and counts_up and 2 in values
    are_bearings = 180 in values and all(value % 15 == 0 for value in values)
    return not values or are_serial or are_bearings


def _reads_as_header(row: Row, named: frozenset[str]) -> bool:
    if _names_mapped(row, named):
        return True
    if not _numbers_are_labels(row) or is_labelled(row):
        return False
    row = [cell for cell in row if not is_finding(cell)]
    headings = [heading_of(cell) for cell in row if cell and not (is_number(cell) and heading_of(cell).unit)]
    key_count = sum(each.role in KEYS for each in headings) + any(
        each.axis and each.role not in KEYS for each in headings
    )
    names_readings = any(
        each.role in ("reading", "doubtful", "summary") and (each.kind or each.unit or not each.date)
        for each in headings
    )
    element_count = sum(bool(each.element) for each in headings)
    if element_count == 1 and not key_count and len(headings) > 1:
        return False
    position_count = sum(each.role == "position" for each in headings)
    has_values = any(each.role in _HOLDS_READINGS for each in headings) or any(
        per_cent_unit(words_of(cell)) for cell in row
    )
    return names_readings or element_count > 1 or position_count > 2 or key_count > 1 or (key_count == 1 and has_values)


def _fill_merged_titles(top: Row, under: Row) -> list[str]:
    """The top row, with each merged title copied into the blank cells after it."""
    titles: list[str] = []
    for title, sub in zip_longest(top, under, fillvalue=""):
        inherits = not title and sub and titles and heading_of(titles[-1]).role in _HOLDS_READINGS
        titles.append(titles[-1] if inherits else title)
    return titles


def _has_own_corner(row: Row) -> bool:
    grid = grid_of(row)
    return bool(grid and grid.axes)


def _continues(top: Row, under: Row) -> bool:
    """Whether the next row is the header's second."""
    if (
        not any(under)
        or not _numbers_are_labels(under)
        or _has_own_corner(under)
        or any(map(is_finding, under))
        or any(is_number(cell) and heading_of(cell).unit for cell in under)
    ):
        return False
    pairs = [
        (heading_of(title), heading_of(sub), title == sub)
        for title, sub in zip_longest(_fill_merged_titles(top, under), under, fillvalue="")
    ]
    clash = any(
        "blank" not in (title.role, sub.role)
        and not same
        and {title.role, sub.role} & KEYS
        and not (title.role == "age" and not sub.date)
        for title, sub, same in pairs
    )
    clash |= any(title.role in _HOLDS_READINGS and sub.role == "unknown" for title, sub, _ in pairs[:1])
    return not clash and any(title.role in _HOLDS_READINGS and sub.role in _HOLDS_READINGS for title, sub, _ in pairs)


def _joined(top: Row, under: Row) -> tuple[str, ...]:
    pairs = zip_longest(_fill_merged_titles(top, under), under, fillvalue="")
    return tuple(" ".join(dict.fromkeys(filter(None, pair))) for pair in pairs)
