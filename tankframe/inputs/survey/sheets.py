"""Judging each sheet of a file, and walking the tables of those that hold readings."""

import re
from collections.abc import Sequence
from itertools import groupby

from attrs import evolve

from tankframe.inputs.survey.accounting import ON_A_COVER
from tankframe.inputs.survey.columns.meanings import meaning_of
from tankframe.inputs.survey.columns.readings import NoReadingsError
from tankframe.inputs.survey.columns.table import Table
from tankframe.inputs.survey.cover.sheets import context_of_cover, covers_among, is_earlier
from tankframe.inputs.survey.gathered import Extent, Gathered, Group, Reading
from tankframe.inputs.survey.layout.header import Header, first_header, is_labelled
from tankframe.inputs.survey.layout.side_by_side import bands_of, end_of_bands, only_band, sheet_of_band, titles_of_band
from tankframe.inputs.survey.layout.title_block import Context, context_of, context_of_sheet, sole
from tankframe.inputs.survey.parts import FITTING, element_of, is_element
from tankframe.inputs.survey.records import LOSS_PERCENT, NO_TABLE, PIT_DEPTH, THICKNESS, Column, FoundTable, Hints
from tankframe.inputs.survey.rows.walk import TableWalk
from tankframe.inputs.survey.values import millimetres_in
from tankframe.inputs.words import words_of
from tankframe.kernel.errors import InputError, Problem, UnsuitableError, suggest
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import PLAIN_TITLES, Row, Sheet, column_letters, is_number


def gather_sheets(sheets: Sequence[Sheet], hints: Hints, gathered: Gathered) -> None:
    """Read the chosen sheets. A cover speaks for the sheets after it; the first, for those before too."""
    chosen = _chosen(sheets, hints, gathered.file)
    covers = covers_among(sheets, chosen, hints)
    runs = [(are_covers, list(run)) for are_covers, run in groupby(sheets, covers.__contains__)]
    said = [context_of_cover(run) if are_covers else Context() for are_covers, run in runs]
    cover = next((each for each in said if each != Context()), Context())
    for (are_covers, run), new in zip(runs, said, strict=True):
        cover = new if new.tanks and cover.tanks and new.tanks != cover.tanks else new.over(cover)
        for sheet in run:
            if are_covers:
                _pass_over_cover(sheet, hints, gathered)
            elif sheet not in chosen:
                gathered.unread_sheets[sheet.name] = "another sheet was chosen"
            elif sheet._is_plain:
                _gather_plain(sheet, hints, gathered)
            else:
                _gather(sheet, evolve(cover, dates=()) if is_earlier(sheet.name) else cover, hints, gathered)


def _pass_over_cover(sheet: Sheet, hints: Hints, gathered: Gathered) -> None:
    gathered.unread_sheets[sheet.name] = ON_A_COVER
    header = None if hints.sheet else first_header(sheet, Hints())
    if header and any(meaning_of(title).role == "reading" for title in header.titles):
        warning = Message(
            "thicknesses-on-a-cover",
            "this is a cover sheet, so its thicknesses are taken to be the design's, and are not read. "
            "If they were measured, write 'Measured' in their title.",
        )
        gathered.warn(sheet.name, header.start + 1, warning)


def _gather_plain(sheet: Sheet, hints: Hints, gathered: Gathered) -> None:
    """Take the rows of `Sheet.of_readings` as they are. Only the user may rename or leave out any."""
    titles, *rows = sheet.rows
    at, names = PLAIN_TITLES.index("value"), {words_of(name): each for name, each in hints.elements.items()}
    kind = sole(tuple({str(row[2]) for row in rows})) or THICKNESS
    columns = [
        Column(column_letters(place), str(each), kind if place == at else str(each), None)
        for place, each in enumerate(titles)
    ]
    table = FoundTable(sheet.name, 1, tuple(columns))
    gathered.extents.append(Extent(sheet=sheet.name, start=0, body=1, columns=range(len(titles)), table=table))
    for number, (name, location, own_kind, value, unit, date) in enumerate(rows, 2):
        if number in hints.skip_rows:
            continue
        if not value:
            gathered.no_reading += 1
            continue
        element = names.get(words_of(name), str(name)) or hints.element
        element = FITTING if element == "ignore" else element
        # An element's name is not passed on, since its words could make it another part.
        written = "" if is_element(element) else name
        size = value.value * (1 if own_kind == LOSS_PERCENT else millimetres_in(unit))
        group = Group(sheet.name, None, element, written, str(own_kind), date or None, None)
        gathered.groups[group].append(
            Reading(float(f"{size:.12g}"), number, f"{location} 0" if location else "", column=at)
        )


def _gather(sheet: Sheet, cover: Context, hints: Hints, gathered: Gathered) -> None:
    header = first_header(sheet, hints)
    context = context_of_sheet(sheet.name).over(cover)
    if header is None:
        gathered.unread_sheets[sheet.name] = NO_TABLE
        if hints.scan_threshold is not None and _gather_clean_scan(sheet, context, hints, gathered):
            return
        if any(any(map(is_number, row)) for row in sheet.rows):
            where = {"file": gathered.file, "sheet": sheet.name}
            warning = Message("no-table", "{file}: no table of readings was found on the sheet '{sheet}'.", **where)
            gathered.warnings.append(warning)
        return
    above = sheet.rows[: header.start]
    numeric = (
        number for number, row in enumerate(above, 1) if sum(map(is_number, row)) > 2 and number not in hints.skip_rows
    )
    if number := next(numeric, None):
        gathered.warn(sheet.name, number, Message("numbers-above-header", "numbers above the header were not read."))
    labelled = Context(units=context_of_cover([evolve(sheet, rows=above)]).units)
    _walk(sheet, header, above, labelled.over(context), hints, gathered)


def _walk(
    sheet: Sheet, first: Header, above: Sequence[Row], earlier: Context, hints: Hints, gathered: Gathered
) -> None:
    """Read the table under this header, and those after it. `above` are its title rows."""
    header: Header | None = first
    context, named = context_of(above).over(earlier), hints.titles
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
                names_elements |= any(meaning_of(header.titles[at]).role in ("element", "course") for at in band)
                part = sheet_of_band(sheet, range(header.end, end), band, bands, names_elements=names_elements)
                _walk(part, own, titles_of_band(above, band, bands), shared, hints, gathered)
            header = first_header(sheet, hints, end)
            above = sheet.rows[end : header.start] if header else []
            context = context_of(above).over(shared)
            continue
        first_title = next((at for at, title in enumerate(header.titles) if title), 0)
        columns = range(first_title, len(header.titles))
        extent = Extent(sheet=sheet.name, start=header.start, body=header.end, columns=columns)
        own_hints = _with_element_column(sheet, header, hints)
        try:
            table = Table(sheet, header, context, own_hints)
        except NoReadingsError as error:
            gathered.unread_tables.append((sheet.name, gathered.problem(error, sheet.name, header.start + 1)))
            gathered.extents.append(extent)
            end, header = header.end, first_header(sheet, hints, header.end)
            above = sheet.rows[max(end, header.start - 3) : header.start] if header else []
            context = context_of(above).over(context)
            continue
        except UnsuitableError as error:
            gathered.refuse(error, sheet.name, header.start + 1)
            return
        gathered.extents.append(evolve(extent, table=table.found()))
        walk = TableWalk(table, context, own_hints, gathered)
        header, said = walk.walk()
        context, earlier = said.over(walk.subjects.context), evolve(walk.subjects.context, elements=(), names=())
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


def _with_element_column(sheet: Sheet, header: Header, hints: Hints) -> Hints:
    """The hints, naming as the element's the one column that holds names from `elements`.

    Such names are in no dictionary, so a column of places such as "bottom" would otherwise be taken for it.
    """
    if not hints.elements or "element" in hints.columns:
        return hints
    roles = [meaning_of(title).role for title in header.titles]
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
    lists_pits = any(meaning_of(each).kind in (PIT_DEPTH, LOSS_PERCENT) or words_of(each) in mapped for each in titles)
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
    warning = Message(
        "clean-scan", "the list is empty, so the scan is taken to have found nothing above its threshold."
    )
    gathered.warn(sheet.name, last + 1, warning)
    return True
