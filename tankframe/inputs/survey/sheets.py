"""Judging each sheet of a file, and walking the tables of those that hold readings."""

import re
from collections.abc import Sequence
from itertools import groupby

from attrs import evolve

from tankframe.inputs.survey.accounting import NO_TABLE, ON_A_COVER
from tankframe.inputs.survey.columns.keys import NoReadingsError
from tankframe.inputs.survey.columns.meanings import NOT_MEASURED, heading_of, says_measured
from tankframe.inputs.survey.columns.table import named_columns
from tankframe.inputs.survey.cover.sheets import context_of_cover, has_cover_name, is_form, states_facts
from tankframe.inputs.survey.gathered import Extent, Gathered, Group, Reading
from tankframe.inputs.survey.layout.header import Header, Row, header_at, is_labelled
from tankframe.inputs.survey.layout.side_by_side import bands_of, end_of_bands, only_band, sheet_of_band, titles_of_band
from tankframe.inputs.survey.layout.title_block import Context, context_of, context_of_sheet, sole
from tankframe.inputs.survey.names import element_of, words_of
from tankframe.inputs.survey.records import LOSS_PERCENT, PIT_DEPTH, Hints, place_text
from tankframe.inputs.survey.rows.walk import TableWalk
from tankframe.inputs.survey.values import is_number
from tankframe.kernel.errors import InputError, Problem, UnsuitableError, suggest
from tankframe.kernel.sheets import Sheet

MOST_TITLE_ROWS = 100


def gather_sheets(sheets: Sequence[Sheet], hints: Hints, gathered: Gathered) -> None:
    """Read the chosen sheets. A cover speaks for the sheets after it; the first, for those before too."""
    chosen = _chosen(sheets, hints, gathered.file)
    is_cover = {sheet: len(sheets) > 1 and _is_cover(sheet, hints) for sheet in sheets}
    if all(is_cover[sheet] for sheet in chosen):
        is_cover |= dict.fromkeys(chosen, False)
    runs = [(are_covers, list(run)) for are_covers, run in groupby(sheets, is_cover.__getitem__)]
    covers = [context_of_cover([row for sheet in run for row in sheet.rows[:100]]) for are, run in runs if are]
    cover, later = next(filter(_says_anything, covers), Context()), iter(covers)
    for are_covers, run in runs:
        if are_covers:
            said = next(later)
            cover = said if said.tanks and cover.tanks and said.tanks != cover.tanks else said.over(cover)
        for sheet in run:
            if are_covers:
                _pass_over_cover(sheet, hints, gathered)
            elif sheet in chosen:
                # A sheet of previous readings is not of the survey that the cover dates.
                is_earlier = re.search(NOT_MEASURED, words_of(sheet.name))
                _gather(sheet, evolve(cover, dates=()) if is_earlier else cover, hints, gathered)
            else:
                gathered.unread_sheets[sheet.name] = "another sheet was chosen"


def _says_anything(context: Context) -> bool:
    return context != Context()


def _is_cover(sheet: Sheet, hints: Hints) -> bool:
    """A cover has no table of readings. On a sheet that is named as one, a bare "Thickness" is the design's."""
    unmapped = evolve(hints, skip_rows=frozenset(), columns={})
    header = _first_header(sheet, unmapped)
    named = named_columns(hints)
    if any(words_of(cell) in named for row in sheet.rows[:MOST_TITLE_ROWS] for cell in row if cell and named):
        return False
    if header is None:
        has_rows_of_numbers = sum(sum(map(is_number, row)) > 2 for row in sheet.rows[:MOST_TITLE_ROWS]) > 1
        lists_pits = hints.scan_threshold is not None and not has_cover_name(sheet.name)
        is_described = has_cover_name(sheet.name) or (states_facts(sheet.rows) and not has_rows_of_numbers)
        return is_described and not lists_pits and not (hints.columns and not has_cover_name(sheet.name))
    while header:
        values = [title for title in header.titles if heading_of(title).role in ("reading", "position", "summary")]
        if has_cover_name(sheet.name):
            if len(values) > 1 or any(says_measured(title) or heading_of(title).kind == PIT_DEPTH for title in values):
                return False
        elif values or not re.search(NOT_MEASURED, words_of(" ".join(header.titles))):
            return False
        header = _first_header(sheet, unmapped, header.end)
    return has_cover_name(sheet.name) or states_facts(sheet.rows)


def _pass_over_cover(sheet: Sheet, hints: Hints, gathered: Gathered) -> None:
    gathered.unread_sheets[sheet.name] = ON_A_COVER
    header = None if hints.sheet else _first_header(sheet, Hints())
    if header and any(heading_of(title).role == "reading" for title in header.titles):
        gathered.warnings.append(
            f"{place_text(gathered.file, sheet.name, header.start + 1)}: this is a cover sheet, so its thicknesses "
            "are taken to be the design's, and are not read. If they were measured, write 'Measured' in their title."
        )


def _gather(sheet: Sheet, cover: Context, hints: Hints, gathered: Gathered) -> None:
    header = _first_header(sheet, hints)
    context = context_of_sheet(sheet.name).over(cover)
    if header is None:
        gathered.unread_sheets[sheet.name] = NO_TABLE
        if hints.scan_threshold is not None and _gather_clean_scan(sheet, context, hints, gathered):
            return
        if any(any(map(is_number, row)) for row in sheet.rows):
            gathered.warnings.append(f"{gathered.file}: no table of readings was found on the sheet '{sheet.name}'.")
        return
    above = sheet.rows[: header.start]
    numeric = next(
        (place for place, row in enumerate(above, 1) if sum(map(is_number, row)) > 2 and place not in hints.skip_rows),
        None,
    )
    if numeric:
        gathered.warnings.append(
            f"{place_text(gathered.file, sheet.name, numeric)}: numbers above the header were not read."
        )
    labelled = evolve(context_of_cover(above), dates=(), tanks=())
    _walk(sheet, header, above, labelled.over(context), hints, gathered)


def _walk(
    sheet: Sheet, first: Header, above: Sequence[Row], earlier: Context, hints: Hints, gathered: Gathered
) -> None:
    """Read the table under this header, and those after it. `above` are its title rows."""
    header: Header | None = first
    context, named = context_of(above).over(earlier), named_columns(hints)
    # A column that is mapped by its letter is in only one table.
    by_letter = any(re.fullmatch("[A-Z]", name) for names in hints.columns.values() for name in names)
    while header:
        bands = [] if by_letter else bands_of(header.titles, named)
        if bands and all(named <= set(map(words_of, only_band(header.titles, each, bands))) for each in bands):
            end = end_of_bands(sheet.rows, header, bands, named)
            shared = evolve(context, elements=earlier.elements, names=earlier.names, kinds=earlier.kinds)
            for band in bands:
                own = evolve(header, titles=tuple(only_band(header.titles, band, bands)))
                names_elements = any(element_of(cell) for row in above for cell in row[band.start : band.stop])
                names_elements |= any(heading_of(header.titles[at]).role in ("element", "course") for at in band)
                part = sheet_of_band(sheet, range(header.end, end), band, bands, names_elements=names_elements)
                _walk(part, own, titles_of_band(above, band, bands), shared, hints, gathered)
            header = _first_header(sheet, hints, end)
            above = sheet.rows[end : header.start] if header else []
            context = context_of(above).over(shared)
            continue
        first_title = next((at for at, title in enumerate(header.titles) if title), 0)
        columns = range(first_title, len(header.titles))
        extent = Extent(sheet=sheet.name, start=header.start, body=header.end, columns=columns)
        try:
            table = TableWalk(sheet, header, context, _with_element_column(sheet, header, hints), gathered)
        except NoReadingsError as error:
            key = f"sheet '{sheet.name}'" if sheet.name else ""
            gathered.unread_tables.append(Problem(error.message, error.fix, gathered.file, header.start + 1, key))
            gathered.extents.append(extent)
            end, header = header.end, _first_header(sheet, hints, header.end)
            above = sheet.rows[max(end, header.start - 3) : header.start] if header else []
            context = context_of(above).over(context)
            continue
        except UnsuitableError as error:
            gathered.refuse(error, sheet.name, header.start + 1)
            return
        gathered.extents.append(evolve(extent, table=table.layout.table))
        header, said = table.walk()
        context, earlier = said.over(table.context), evolve(table.context, elements=(), names=())
        above = _titles_over(sheet.rows, header) if header else []


def _titles_over(rows: Sequence[Row], header: Header) -> Sequence[Row]:
    start = header.start
    while start and not any(map(is_number, rows[start - 1])):
        start -= 1
    return rows[start : header.start]


def _chosen(sheets: Sequence[Sheet], hints: Hints, file: str) -> list[Sheet]:
    chosen = [sheet for sheet in sheets if hints.sheet is None or sheet.name.casefold() == hints.sheet.casefold()]
    if not chosen and hints.sheet is not None:
        fix = suggest(hints.sheet, (sheet.name for sheet in sheets if sheet.name))
        raise InputError(Problem(f"there is no sheet '{hints.sheet}'", fix, file))
    return chosen


def _first_header(sheet: Sheet, hints: Hints, start: int = 0) -> Header | None:
    places = [
        place
        for place, row in enumerate(sheet.rows[start : start + MOST_TITLE_ROWS], start)
        if any(row) and place + 1 not in hints.skip_rows
    ]
    named = named_columns(hints)
    headers = filter(None, (header_at(sheet.rows, place, named) for place in places))
    header = next((each for each in headers if not is_form(sheet.rows, each)), None)
    first_numbers = next((place for place in places if any(map(is_number, sheet.rows[place]))), None)
    if header or start or first_numbers is None or not hints.columns:
        return header
    # Columns mapped by letter need no header that we can read.
    return Header(("",) * max(map(len, sheet.rows)), first_numbers, first_numbers)


def _with_element_column(sheet: Sheet, header: Header, hints: Hints) -> Hints:
    """The hints, naming as the element's the one column that holds names from `elements`.

    Such names are in no dictionary, so a column of places such as "bottom" would otherwise be taken for it.
    """
    if not hints.elements or "element" in hints.columns:
        return hints
    roles = [heading_of(title).role for title in header.titles]
    wanted = "element" if "element" in roles else "unknown"
    names, rows = {words_of(name) for name in hints.elements}, sheet.rows[header.end :]
    holding = [
        title
        for at, title in enumerate(header.titles)
        if roles[at] == wanted and not names.isdisjoint(map(words_of, {row[at] for row in rows if at < len(row)}))
    ]
    if len(holding) != 1 or header.titles.count(holding[0]) > 1:
        return hints
    return evolve(hints, columns={**hints.columns, "element": (holding[0],)})


def _gather_clean_scan(sheet: Sheet, earlier: Context, hints: Hints, gathered: Gathered) -> bool:
    """A list of pits that ends with its header is a scan that found none: one pit depth of 0. Says whether it is."""
    last = max((at for at, row in enumerate(sheet.rows) if any(row) and at + 1 not in hints.skip_rows), default=None)
    if last is None:
        return False
    above, titles = sheet.rows[:last], sheet.rows[last]
    mapped = {words_of(name) for role in (PIT_DEPTH, LOSS_PERCENT) for name in hints.columns.get(role, ())}
    lists_pits = any(heading_of(each).kind in (PIT_DEPTH, LOSS_PERCENT) or words_of(each) in mapped for each in titles)
    # Numbers that were not understood must not pass for a clean floor.
    if (
        not lists_pits
        or any(map(is_number, titles))
        or any(any(map(is_number, row)) and not is_labelled(row) for row in above)
    ):
        return False
    context = context_of(above).over(earlier)
    date = None if hints.date or hints.age is not None else sole(context.dates)
    group = Group(sheet.name, sole(context.tanks), hints.element or sole(context.elements), "", PIT_DEPTH, date, None)
    gathered.groups[group].append(Reading(0.0, last + 1, ""))
    place = place_text(gathered.file, sheet.name, last + 1)
    gathered.warnings.append(
        f"{place}: the list is empty, so the scan is taken to have found nothing above its threshold."
    )
    return True
