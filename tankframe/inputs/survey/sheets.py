"""Judging each sheet of a file, and walking the tables of those that hold readings."""

import re
from collections.abc import Sequence
from itertools import groupby

from attrs import evolve

from tankframe.inputs.survey.accounting import ON_A_COVER
from tankframe.inputs.survey.columns.column import having
from tankframe.inputs.survey.columns.meanings import meaning_of
from tankframe.inputs.survey.columns.readings import NoReadingsError, no_readings_in
from tankframe.inputs.survey.columns.table import Table
from tankframe.inputs.survey.columns.unread import is_of_paperwork
from tankframe.inputs.survey.cover.sheets import context_of_cover, covers_among, is_earlier
from tankframe.inputs.survey.gathered import Extent, Gathered, Group, Reading
from tankframe.inputs.survey.layout.header import MOST_TITLE_ROWS, Header, first_header, is_labelled, titles_to_find
from tankframe.inputs.survey.layout.side_by_side import bands_of, end_of_bands, only_band, sheet_of_band, titles_of_band
from tankframe.inputs.survey.layout.title_block import Context, context_of, context_of_sheet, headings_in, sole
from tankframe.inputs.survey.lists.search import without_lists
from tankframe.inputs.survey.parts import FITTING, element_of, is_element
from tankframe.inputs.survey.records import (
    COVER,
    IGNORE,
    LOSS_PERCENT,
    NO_TABLE,
    NOTES,
    PIT_DEPTH,
    READINGS,
    THICKNESS,
    Column,
    FoundTable,
    Hints,
)
from tankframe.inputs.survey.remarks import is_all_clear
from tankframe.inputs.survey.rows.walk import TableWalk
from tankframe.inputs.survey.scans import gather_scan
from tankframe.inputs.survey.values import millimetres_in
from tankframe.inputs.words import says, words_of
from tankframe.kernel.errors import InputError, Problem, UnsuitableError, suggest
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import BLANK, PLAIN_TITLES, Row, Sheet, column_letters, is_number

_HEADING_ROWS = 6


def gather_sheets(sheets: Sequence[Sheet], hints: Hints, gathered: Gathered) -> list[Sheet]:
    """Read the chosen sheets, and give them all without their lists of levels and of findings.

    A cover speaks for the sheets after it; the first, for those before too.
    """
    names = {sheet.name for sheet in _chosen(sheets, hints, gathered.file)}
    own = {sheet.name: _hints_of(sheet, sheets, hints) for sheet in sheets}
    names -= {name for name, each in own.items() if each.role == IGNORE}
    sheets = [
        without_lists(sheet, own[sheet.name], gathered)
        if sheet.name in names and own[sheet.name].role != NOTES and not sheet._is_plain
        else sheet
        for sheet in sheets
    ]
    covers = covers_among(sheets, [sheet for sheet in sheets if sheet.name in names], own)
    runs = [(are_covers, list(run)) for are_covers, run in groupby(sheets, covers.__contains__)]
    said = [context_of_cover(run) if are_covers else Context() for are_covers, run in runs]
    gathered.cover = cover = next((each for each in said if each != Context()), Context())
    for (are_covers, run), new in zip(runs, said, strict=True):
        cover = new if new.tanks and cover.tanks and new.tanks != cover.tanks else new.over(cover)
        for sheet in run:
            role = COVER if are_covers else own[sheet.name].role if sheet.name in names else IGNORE
            _gather_by_role(sheet, role, cover, own[sheet.name], gathered)
    return sheets


def _gather_by_role(sheet: Sheet, role: str | None, cover: Context, hints: Hints, gathered: Gathered) -> None:
    name = sheet.name
    gathered.tanks[name] = sole(context_of(sheet.rows[:_HEADING_ROWS]).over(context_of_sheet(name)).over(cover).tanks)
    if role == IGNORE:
        gathered.roles[name] = IGNORE
        gathered.unread_sheets[name] = (
            "its sheet is to be ignored" if hints.role == IGNORE else "another sheet was chosen"
        )
        return
    gather_scan(sheet, hints, gathered)
    if role == COVER:
        gathered.roles[name] = COVER
        _pass_over_cover(sheet, hints, gathered)
    elif sheet._is_plain:
        _gather_plain(sheet, hints, gathered)
    elif role not in (None, READINGS):
        gathered.unread_sheets[name] = NO_TABLE
    elif is_earlier(name):
        dates = (cover.previous,) if cover.previous and says(words_of(name), "{date.previous}") else ()
        _gather(sheet, evolve(cover, dates=dates, previous=None), hints, gathered)
    else:
        _gather(sheet, cover, hints, gathered)


def _hints_of(sheet: Sheet, sheets: Sequence[Sheet], hints: Hints) -> Hints:
    """An entry's `columns` hold on the sheets that have any of their titles, if some have."""

    def has_titles(each: Sheet) -> bool:
        return any(words_of(cell) in hints.titles for row in each.rows[:MOST_TITLE_ROWS] for cell in row if cell)

    own = hints.for_sheet(sheet.name)
    if hints.titles and not (own.are_partial or hints.sheet or has_titles(sheet)) and any(map(has_titles, sheets)):
        return evolve(own, columns={})
    return own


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
    if terms := gathered.scan_cells[sheet.name]:
        # Under a table, a coverage of 96% could pass for a pit.
        rows = [*sheet.rows]
        for place, at in terms:
            rows[place] = [*rows[place][:at], BLANK, *rows[place][at + 1 :]]
        sheet = evolve(sheet, rows=rows)
    header = first_header(sheet, hints)
    context = context_of_sheet(sheet.name).over(cover)
    is_scan = hints.scan_threshold or any(
        each.threshold
        for name, each in gathered.scans.items()
        if name == sheet.name or gathered.roles.get(name) == COVER
    )
    if header is None:
        gathered.unread_sheets[sheet.name] = NO_TABLE
        if is_scan:
            _gather_clean_scan(sheet, context, hints, gathered)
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
    context, named = context_of(above).over(earlier), titles_to_find(hints)
    # A column that is mapped by its letter is in only one table.
    by_letter = any(
        re.fullmatch("[A-Z]", name)
        for role, names in hints.columns.items()
        for name in names
        if role != IGNORE or not hints.are_partial
    )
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
        own_hints, headings = _with_element_column(sheet, header, hints), headings_in(above[-_HEADING_ROWS:])
        table = _table(sheet, header, context, headings, own_hints, gathered)
        if table is None:
            # Columns that are named by their letters may have a header of no rows.
            end, header = header.end, first_header(sheet, hints, max(header.end, header.start + 1))
            above = sheet.rows[max(end, header.start - 3) : header.start] if header else []
            context = context_of(above).over(context)
            continue
        # A first column such as "Annular plate" names the part, unless the title says more.
        named_by = [[each.title] for each in having(table.columns, "location") if each.element]
        if named_by and not context_of(above).elements:
            context = context_of(named_by[:1]).over(context)
        walk = TableWalk(table, context, own_hints, gathered)
        header, said = walk.walk()
        doubts = {each.at: each.doubt for each in table.columns if each.doubt}
        gathered.extents.append(evolve(_extent(sheet, table.header), table=table.found(), doubts=doubts))
        context, earlier = said.over(walk.subjects.context), evolve(walk.subjects.context, elements=(), names=())
        above = _titles_over(sheet.rows, header) if header else []


def _extent(sheet: Sheet, header: Header) -> Extent:
    first_title = next((at for at, title in enumerate(header.titles) if title), 0)
    columns = range(first_title, len(header.titles))
    return Extent(sheet=sheet.name, start=header.start, body=header.end, columns=columns, titles=header.titles)


def _table(
    sheet: Sheet, header: Header, context: Context, headings: str, hints: Hints, gathered: Gathered
) -> Table | None:
    """None if it is not to be read. Then `gathered` has its extent, and any fault."""
    extent, number = _extent(sheet, header), header.start + 1
    if _is_of_no_steel(sheet, header, headings, hints):
        gathered.extents.append(evolve(extent, reason="of an instrument or a coating"))
        return None
    try:
        table = Table(sheet, header, evolve(context, headings=f"{words_of(sheet.name)} {headings}"), hints)
    except UnsuitableError as error:
        if isinstance(error, NoReadingsError):
            gathered.unread_tables.append((sheet.name, gathered.problem(error, sheet.name, number)))
        else:
            gathered.refuse(error, sheet.name, number)
        gathered.extents.append(extent)
        return None
    if not table.ranks:
        gathered.unread_tables.append((sheet.name, gathered.problem(no_readings_in(table.columns), sheet.name, number)))
    for question in table.lookalikes.values():
        gathered.refuse(question, sheet.name, number)
    return table


def _is_of_no_steel(sheet: Sheet, header: Header, headings: str, hints: Hints) -> bool:
    """Whether a table's readings are of paint, or of a gauge's block: by its titles, unless its rows name parts."""
    if (
        hints.header_row
        or not hints.titles.isdisjoint(map(words_of, header.titles))
        or (hints.columns and not hints.titles)
    ):
        return False
    name = "" if hints.role or hints.sheet else words_of(sheet.name)
    titled = [each for each in (name, headings) if is_of_paperwork(each)]
    if any(says(each, "{sheet.protection}") for each in titled):
        return True
    if (
        any(meaning_of(each).role == "course" for each in header.titles)
        or element_of(sheet.name)
        or element_of(headings)
    ):
        return False
    if says(" ".join(map(words_of, header.titles)), "{title.block}"):
        return True
    rows = sheet.rows[header.end : header.end + _HEADING_ROWS]
    return bool(titled) and not any(element_of(cell) for row in rows for cell in row if cell.kind == "text")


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


def _gather_clean_scan(sheet: Sheet, earlier: Context, hints: Hints, gathered: Gathered) -> None:
    """A list of pits that ends with its header, or says that it is empty, is a scan that found none: one pit of 0."""
    places = [at for at, row in enumerate(sheet.rows) if any(row) and at + 1 not in hints.skip_rows]
    if places and sum(map(bool, sheet.rows[places[-1]])) == 1 and is_all_clear(max(sheet.rows[places[-1]])):
        places.pop()
    if not places:
        return
    last = places[-1]
    above, titles = sheet.rows[:last], sheet.rows[last]
    mapped = {words_of(name) for role in (PIT_DEPTH, LOSS_PERCENT) for name in hints.columns.get(role, ())}
    lists_pits = any(meaning_of(each).kind in (PIT_DEPTH, LOSS_PERCENT) or words_of(each) in mapped for each in titles)
    # Numbers that were not understood must not pass for a clean floor.
    unlabelled = (
        row for at, row in enumerate(above, 1) if not is_labelled(row) and at not in gathered.scan_rows[sheet.name]
    )
    if not lists_pits or any(map(is_number, titles)) or any(any(map(is_number, row)) for row in unlabelled):
        return
    # A cover's threshold does not make a scan of each empty table that has a column for pits.
    is_own = hints.scan_threshold or sheet.name in gathered.scans
    if not is_own and any(
        meaning_of(each).kind == THICKNESS or (meaning_of(each).role == "reading" and not meaning_of(each).kind)
        for each in titles
    ):
        return
    context = context_of(above).over(earlier)
    date = None if hints.date or hints.age is not None else sole(context.dates)
    group = Group(sheet.name, sole(context.tanks), hints.element or sole(context.elements), "", PIT_DEPTH, date, None)
    gathered.groups[group].append(Reading(0.0, last + 1, ""))
    warning = Message(
        "clean-scan", "the list is empty, so the scan is taken to have found nothing above its threshold."
    )
    gathered.warn(sheet.name, last + 1, warning)
