"""Tables that stand side by side under one header row. Each takes up a band of columns."""

from collections.abc import Sequence
from itertools import pairwise

from attrs import evolve

from tankframe.inputs.survey.columns.meanings import KEYS, VALUE_ROLES, meaning_of
from tankframe.inputs.survey.layout.header import Header, header_at, is_labelled
from tankframe.inputs.survey.parts import element_of
from tankframe.inputs.words import says, words_of
from tankframe.kernel.sheets import BLANK, Cell, Row, Sheet, is_number


def bands_of(titles: Row, named: frozenset[str]) -> list[range]:
    """The columns of each table, if there are several. Those before the first, such as a date, belong to all.

    A table starts where a key's title comes again, or with a key after an empty column.
    `named` are the titles that the user has mapped.
    """
    roles, words = [meaning_of(title).role for title in titles], [words_of(title) for title in titles]
    keys = [at for at, role in enumerate(roles) if role in KEYS]
    repeated = next((words[at] for at in keys if words.count(words[at]) > 1), None)
    after_gaps = [at for at in keys if at and not titles[at - 1] and any(titles[:at])]
    for starts in ([0, *after_gaps], [at for at in keys if words[at] == repeated]):
        bands = [range(start, stop) for start, stop in pairwise([*starts, len(titles)])]
        are_tables = all(
            any(roles[at] in VALUE_ROLES or words[at] in named for at in band) and any(at in band for at in keys)
            for band in bands
        )
        if len(bands) > 1 and are_tables:
            return bands
    return []


def end_of_bands(rows: Sequence[Row], header: Header, bands: Sequence[range], named: frozenset[str]) -> int:
    """The place of the row after these tables: that of the title of the next one that is as wide as several."""
    after_numbers = header.end
    for place in range(header.end, len(rows)):
        row = rows[place]
        if any(map(is_number, row)):
            after_numbers = place + 1
        elif sum(any(row[band.start : band.stop]) for band in bands) > 1 and header_at(rows, place, named):
            return after_numbers
    return len(rows)


def only_band(row: Row, band: range, bands: Sequence[range]) -> list[Cell]:
    """The row with the other tables' cells blank, so that each column keeps its letter."""
    stop = len(row) if band is bands[-1] else band.stop
    shared = bands[0].start
    return [*row[:shared], *[BLANK] * (band.start - shared), *row[band.start : stop]]


def sheet_of_band(sheet: Sheet, body: range, band: range, bands: Sequence[range], *, names_elements: bool) -> Sheet:
    """The sheet with only this table, whose rows are `body`.

    A label such as "Total" at a row's start holds for each table. So does a heading, unless this names its elements.
    """
    rows = [only_band(row, band, bands) for row in sheet.rows[: body.stop]]
    for place in body if band is not bands[0] else ():
        first, own = [cell for cell in sheet.rows[place][: bands[0].stop] if cell], rows[place]
        if not first or is_number(first[0]) or any(own[band.start : band.start + 1]):
            continue
        is_heading = not any(sheet.rows[place][bands[0].stop :]) and (len(first) == 1 or is_labelled(first))
        if is_heading and not (names_elements and element_of(first[0])):
            rows[place] = [*[BLANK] * band.start, *first[: len(band)]]
        elif any(own[band.start :]) and says(words_of(first[0]), "{title.summary}|{title.not-measured}"):
            own[band.start] = first[0]
    return evolve(sheet, rows=rows)


def titles_of_band(above: Sequence[Row], band: range, bands: Sequence[range]) -> list[Row]:
    """The title rows of one table. A row that is written over only the first table speaks of them all."""
    return [only_band(row, band, bands) if any(row[bands[1].start :]) else row for row in above]
