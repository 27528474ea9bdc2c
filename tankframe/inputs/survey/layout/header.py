"""Finding a table's header among a sheet's rows: its titles, and the rows of units and of hints under them."""

import re
from collections.abc import Sequence
from itertools import islice, takewhile, zip_longest

from attrs import frozen

from tankframe.inputs.cells.dates import possible_dates
from tankframe.inputs.cells.quantities import spelling
from tankframe.inputs.survey.columns.meanings import (
    KEYS,
    VALUE_ROLES,
    meaning_of,
    per_cent_unit,
    reading_unit_in,
    speaks_of_readings,
    without_reading_words,
)
from tankframe.inputs.survey.layout.grids import grid_of, radial_corner
from tankframe.inputs.survey.layout.title_block import headings_in, tank_named
from tankframe.inputs.survey.parts import element_of
from tankframe.inputs.survey.records import Hints
from tankframe.inputs.survey.values import is_no_reading, is_whole
from tankframe.inputs.words import is_just, pattern, says, words_of
from tankframe.kernel.sheets import BLANK, Cell, Row, Sheet, is_number, padded

MOST_TITLE_ROWS = 100
_LOOK_AHEAD = 50
_PARAGRAPH = re.compile(r"[1-9]\d?(?:\.\d\d?){2,}\.?(?:\s|$)|[1-9]\d?(?:\.\d\d?)+\.?\s+([^\W\d]{4,})")
_FORM_ROWS = 200
_UNITS = "mm cm m um in mil ft deg yr month mpy ipy kg g t lb psi ksi Pa kPa MPa bar bbl".split()  # noqa: SIM905
# A title is a few words, and a hint is a phrase.
_MOST_TITLE_WORDS = 3


@frozen
class Header:
    """The columns' titles, the place of the header's first row, and that of the first row after it."""

    titles: tuple[Cell, ...]
    start: int
    end: int


def first_header(sheet: Sheet, hints: Hints, start: int = 0) -> Header | None:
    """The first header of a table, in the rows from the place `start` on."""
    rows, named = sheet.rows, titles_to_find(hints)
    if hints.header_row and start < hints.header_row <= len(rows):
        width = max(1, *map(len, rows[hints.header_row - 1 : hints.header_row + _LOOK_AHEAD]))
        titles, end = _with_rows_under(tuple(padded(rows[hints.header_row - 1], width)), rows, hints.header_row, named)
        return Header(titles, hints.header_row - 1, end)
    places = [
        place
        for place, row in enumerate(rows[start : start + MOST_TITLE_ROWS], start)
        if any(row) and place + 1 not in hints.skip_rows
    ]
    headers = filter(None, (header_at(rows, place, named) for place in places))
    header = next((each for each in headers if not _heads_a_form(rows, each)), None)
    first_numbers = next((place for place in places if any(map(is_number, rows[place]))), None)
    is_lettered = any(re.fullmatch("[A-Z]+", name) for names in hints.columns.values() for name in names)
    if header or start or first_numbers is None or not hints.columns or (hints.are_partial and not is_lettered):
        return header
    # Columns mapped by letter need no header that we can read.
    return Header((BLANK,) * max(map(len, rows)), first_numbers, first_numbers)


def titles_to_find(hints: Hints) -> frozenset[str]:
    """The user's titles that mark a row as a header. Of a sheet's own, one that is known anyway may be a cell too."""
    if not hints.are_partial:
        return hints.titles
    return frozenset(each for each in hints.titles if meaning_of(each).role in ("unknown", "other"))


def header_at(rows: Sequence[Row], place: int, named: frozenset[str]) -> Header | None:
    """The header that starts in this row, if one does. `named` are titles that the user has mapped."""
    titles, end = tuple(rows[place]), place + 1
    if not _names_mapped(titles, named) and (corner := radial_corner(titles, rows[end : end + 4])):
        titles = (Cell(corner), *titles[1:])
    if grid_of(titles):
        return Header(titles, place, end) if any(any(map(is_number, row)) for row in rows[end : end + 3]) else None
    if is_units_row(titles) and place and _reads_as_header(rows[place - 1], named) and any(titles[1:]):
        return None
    titles, end = _with_rows_under(titles, rows, end, named)
    titles = _without_alternatives(titles, named)
    if not (_reads_as_header(titles, named) or _heads_thicknesses(titles, rows, place, end)):
        return None
    # Printed forms number their columns.
    numbers = [cell for row in rows[end : end + 1] for cell in row if cell]
    if len(numbers) > 2 and all(cell == str(number) for number, cell in enumerate(numbers, 1)):
        end += 1
    value_columns = [at for at, title in enumerate(titles) if meaning_of(title).role not in KEYS]
    for row in rows[end : end + _LOOK_AHEAD]:
        if sum(map(bool, row)) > 1 and (_reads_as_header(row, named) or grid_of(row)):
            return None
        cells = [row[at] for at in value_columns if at < len(row)]
        if not is_labelled(row) and any(is_number(cell) and not is_paragraph(cell) for cell in cells):
            titles_fit_row = any(titles[1:]) or not any(row[1:]) or is_number(row[0])
            return Header(titles, place, end) if titles_fit_row else None
        if sum(map(bool, titles)) == 1 and any(row):
            return None
    return None


def _heads_thicknesses(titles: Row, rows: Sequence[Row], place: int, end: int) -> bool:
    """Whether words that are not understood stand between a title that speaks of thicknesses and a row of decimals."""
    if sum(map(bool, titles)) < 3 or any(map(is_number, titles)) or is_labelled(titles) or end >= len(rows):
        return False
    decimals = sum(
        bool(title) and cell.kind == "number" and not is_whole(cell)
        for title, cell in zip(titles, rows[end], strict=False)
    )
    return decimals > 1 and bool(
        says(headings_in(rows[max(place - 4, 0) : place]), "{title.thickness}|{block.gauging}")
    )


def _with_rows_under(
    titles: tuple[Cell, ...], rows: Sequence[Row], end: int, named: frozenset[str]
) -> tuple[tuple[Cell, ...], int]:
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


def _units_under(titles: Row, units: Row) -> list[Cell]:
    """Under a key, a cell gives a format or labels the row, and is no part of the title."""
    return [
        cell if bare_unit(cell) and meaning_of(title).role not in KEYS else BLANK
        for title, cell in zip_longest(titles, units, fillvalue=BLANK)
    ]


def _without_alternatives(titles: tuple[Cell, ...], named: frozenset[str]) -> tuple[Cell, ...]:
    """In a row of places, one such as "0° or single" is that place: a lone reading is written there too."""

    def is_place(title: str) -> bool:
        return meaning_of(without_reading_words(title)).role == "position" and not element_of(title)

    def plain(title: Cell) -> Cell:
        meaning, words = meaning_of(title), words_of(title)
        if meaning.role not in ("unknown", "doubtful", "location") or words in named or says(words, "{title.loss}"):
            return title
        choices = pattern(r"\b{word.or}\b").split(title)
        place = next(filter(is_place, choices), None) if len(choices) > 1 else None
        if place is None or sum(map(is_place, titles)) < 2:
            return title
        place = place.strip(" /(),-–")
        return Cell(f"{place} ({meaning.unit})" if meaning.unit and not meaning_of(place).unit else place)

    return tuple(map(plain, titles))


def is_paragraph(cell: Cell) -> bool:
    """Whether it is, or begins with, the number of a paragraph: "2.3.1", "2.3 Other"."""
    found = _PARAGRAPH.match(cell) if cell.kind in ("text", "numeral") else None
    return bool(found and not possible_dates(cell) and not bare_unit(found[1] or ""))


def is_labelled(row: Row) -> bool:
    """Whether it is a label and its value, as in a title block."""
    cells = [cell for cell in row if cell]
    if len(cells) > 1 and meaning_of(cells[0]).role == "date" and possible_dates(cells[1]):
        return True
    if len(cells) == 2 and tank_named(*cells, is_alone=False) == cells[1] and meaning_of(cells[1]).role == "position":
        return True
    return len(cells) > 1 and cells[0].endswith(":") and not cells[1].endswith(":") and not element_of(cells[0])


def _numbers_are_labels(row: Row) -> bool:
    """Whether its numbers are 1, 2, 3…, years or bearings, and so not readings."""
    numbers = [cell for cell in row if cell.kind == "number"]
    if not all(map(is_whole, numbers)):
        return False
    values = [cell.value for cell in numbers if not 1900 <= cell.value < 2100]
    counts_up = all(value in (1, before + 1) for before, value in zip([0, *values], values, strict=False))
    are_serial = len(values) > 1 and counts_up and 2 in values
    are_bearings = 180 in values and all(value % 15 == 0 for value in values)
    return not values or are_serial or are_bearings


def _reads_as_header(row: Row, named: frozenset[str]) -> bool:
    if _names_mapped(row, named):
        return True
    if not _numbers_are_labels(row) or is_labelled(row) or any(map(is_paragraph, row)):
        return False
    row = [cell for cell in row if not is_finding(cell)]
    meanings = [meaning_of(cell) for cell in row if cell and not (is_number(cell) and meaning_of(cell).unit)]
    key_count = sum(each.role in KEYS for each in meanings) + any(
        each.axis and each.role not in KEYS for each in meanings
    )
    names_readings = any(
        each.role in ("reading", "doubtful", "summary") and (each.kind or each.unit or not each.date)
        for each in meanings
    )
    element_count = sum(bool(each.element) for each in meanings)
    # "Roof, thickness" is a label and its value, but "Annular plate, 2016, 2026" is a header.
    if element_count == 1 and not key_count and len(meanings) > 1:
        return bool(meanings[0].element) and sum(each.role in ("reading", "position") for each in meanings[1:]) > 1
    position_count = sum(each.role == "position" for each in meanings)
    has_values = any(each.role in VALUE_ROLES for each in meanings) or any(
        per_cent_unit(words_of(cell)) for cell in row
    )
    return names_readings or element_count > 1 or position_count > 2 or key_count > 1 or (key_count == 1 and has_values)


def _fill_merged_titles(top: Row, under: Row) -> list[Cell]:
    """The top row, with each merged title copied into the blank cells after it."""
    titles: list[Cell] = []
    for title, sub in zip_longest(top, under, fillvalue=BLANK):
        inherits = not title and sub and titles and meaning_of(titles[-1]).role in VALUE_ROLES
        titles.append(titles[-1] if inherits else title)
    return titles


def _continues(top: Row, under: Row) -> bool:
    """Whether the next row is the header's second."""
    if (
        not any(under)
        or not _numbers_are_labels(under)
        or ((grid := grid_of(under)) and grid.axes)
        or any(map(is_finding, under))
        or any(is_number(cell) and meaning_of(cell).unit for cell in under)
    ):
        return False
    pairs = [
        (meaning_of(title), meaning_of(sub), title == sub)
        for title, sub in zip_longest(_fill_merged_titles(top, under), under, fillvalue=BLANK)
    ]
    clash = any(
        "blank" not in (title.role, sub.role)
        and not same
        and {title.role, sub.role} & KEYS
        and not (title.role == "age" and not sub.date)
        for title, sub, same in pairs
    )
    # A table's title may stand over the names of its rows, as "Annular plate UT" does over "Annular plate".
    clash |= any(
        title.role in VALUE_ROLES
        and (sub.role == "unknown" or (sub.element and sub.element == title.element and not same))
        for title, sub, same in pairs[:1]
    )
    return not clash and any(title.role in VALUE_ROLES and sub.role in VALUE_ROLES for title, sub, _ in pairs)


def _joined(top: Row, under: Row) -> tuple[Cell, ...]:
    pairs = zip_longest(_fill_merged_titles(top, under), under, fillvalue=BLANK)
    return tuple(Cell(" ".join(dict.fromkeys(filter(None, pair)))) for pair in pairs)


def fact_asked(label: str) -> str | None:
    """What a label asks about the tank or the job. "Height 2 m" is a place, and asks nothing."""
    found = None if re.search(r"\d(?<![mм]3)", label) else pattern(r"\b{cover.fact}").search(words_of(label))
    return found[0] if found else None


def _heads_a_form(rows: Sequence[Row], header: Header) -> bool:
    """Whether what looks like a header stands over labels and their values, as `Item, Value` may."""
    columns = [at for at, title in enumerate(header.titles) if at and meaning_of(title).role in VALUE_ROLES]
    following = (row for row in rows[header.end : header.end + _FORM_ROWS] if any(row))
    pairs = [
        (next((cell for cell in reversed(row[:at]) if cell and not reading_unit_in(words_of(cell)[:4])), ""), row[at])
        for row in islice(following, 30)
        for at in columns
        if at < len(row) and not is_no_reading(row[at])
    ]
    if not pairs:
        return False
    facts = {fact_asked(label) for label, _ in pairs} - {None}
    if is_number(pairs[0][1]) and not fact_asked(pairs[0][0]):
        # It starts as a table does, so the labels may be those of its signatures.
        says_what = any(meaning_of(header.titles[at]).kind or meaning_of(header.titles[at]).unit for at in columns)
        counted = {fact_asked(label) for label, value in pairs if is_number(value)} - {None}
        return not says_what and len(counted) > 1
    leading = list(takewhile(lambda pair: fact_asked(pair[0]) or not is_number(pair[1]), pairs))
    words = [value for label, value in leading if label and not is_number(value) and not element_of(label)]
    return (len(facts) > 1 and any(fact_asked(label) for label, _ in leading)) or (bool(facts) and len(set(words)) > 2)


def bare_unit(cell: str) -> str | None:
    """The unit that is all of a cell, such as `(in)` or `kg/m3`, without its brackets."""
    words = words_of(cell).split()
    are_units = all(is_just(word, spelling(*_UNITS) + "|{header.among-units}") for word in words)
    # A lone A is far more likely a place than a year.
    if words and are_units and not words[0].isdecimal() and "a" not in words:
        return cell.strip("()[]*_ ").removeprefix("in ")
    return None


def is_units_row(row: Row) -> bool:
    """Whether it holds mostly units, and besides them only dashes and remarks."""
    cells = [cell for cell in row if words_of(cell) and not is_just(words_of(cell), "{title.units}")]
    others = [cell for cell in cells if not bare_unit(cell) and not re.fullmatch(r"[(\[]\D*[)\]]", cell)]
    if any(is_number(cell) or is_no_reading(cell) or element_of(cell) or _is_title(cell) for cell in others):
        return False
    # Any lone letter but the metre's may be a place, such as the point C.
    units = [
        cell for cell in cells if bare_unit(cell) and (len(cell) > 1 or not cell.isalpha() or is_just(cell, "{unit.m}"))
    ]
    return len(units) > len(others)


def is_hint_row(titles: Row, row: Row) -> bool:
    """Whether the row under these titles tells whoever fills in a template what to write in each column."""
    pairs = [(title, cell) for title, cell in zip_longest(titles, row, fillvalue=BLANK) if cell]
    filled = [title for title in titles if title]
    if len(pairs) < 2 or any(is_number(cell) or not title for title, cell in pairs) or len(set(filled)) < len(filled):
        return False
    under_values = [words_of(cell) for title, cell in pairs if meaning_of(title).role in VALUE_ROLES]
    if (
        not under_values
        or any(is_just(words, "{cell.no-reading}") for words in under_values)
        or any(map(is_finding, under_values))
    ):
        return False
    if any(meaning_of(title).role in KEYS and _is_key_value(cell) for title, cell in pairs):
        return False
    # "Nominal" under "Thickness" is the rest of the title.
    if any(says(words, "{title.not-measured}") and not is_just(words, "{header.required}") for words in under_values):
        return False
    explains = any(
        speaks_of_readings(words) or reading_unit_in(words) or says(words, "{header.asks}") for words in under_values
    )
    are_phrases = len(pairs) > 2 and all(len(cell.split()) >= _MOST_TITLE_WORDS for _, cell in pairs)
    return (explains or are_phrases) and _share_of_titles([cell for _, cell in pairs]) < _share_of_titles(filled)


def is_finding(cell: str) -> bool:
    """Whether it tells of a hole or a leak, in place of a reading."""
    return not meaning_of(cell).kind and bool(says(words_of(cell), "{cell.finding}"))


def hinted_units(titles: Row, hints: Row) -> tuple[Cell, ...]:
    """The titles, each column of readings with the unit that only its hint gives."""
    return tuple(
        Cell(f"{title} ({unit})")
        if meaning_of(title).role in VALUE_ROLES
        and not meaning_of(title).unit
        and (unit := reading_unit_in(pattern(r"\b{word.in} (?=\d)").sub("", words_of(hint))))
        else title
        for title, hint in zip_longest(titles, hints[: len(titles)], fillvalue=BLANK)
    )


def _is_key_value(cell: str) -> bool:
    is_short = len(cell.split()) < _MOST_TITLE_WORDS
    return (
        is_short and not says(words_of(cell), "{header.example}") and bool(element_of(cell) or re.search(r"\d", cell))
    )


def _is_title(cell: str) -> bool:
    words = words_of(cell)
    is_short = len(re.findall(r"[^\W\d]{3,}", words)) <= _MOST_TITLE_WORDS
    return is_short and meaning_of(cell).role not in ("unknown", "doubtful") and not says(words, "{header.asks}")


def _share_of_titles(cells: Sequence[str]) -> float:
    return sum(map(_is_title, cells)) / len(cells)
